"""One's own account: language, units, mail, password and API tokens."""

from datetime import timedelta
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone, translation
from django.utils.translation import gettext, gettext_lazy, pgettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from balancing_service.accounts import selectors
from balancing_service.accounts.addresses import public_url
from balancing_service.accounts.schemas import Preferences, TokenInput
from balancing_service.accounts.services import passwords, tokens
from balancing_service.accounts.services.users import change_preferences
from balancing_service.assets.selectors import sites_of
from balancing_service.engine.words import LANGUAGES
from balancing_service.engine.words.display_units import shown_unit

from ..double_submit import key_field, write_once
from ..forms import ChoiceCards, PageForm
from ..language import language_for
from ..paging import paginate
from ..requests import PageRequest
from .password_forms import PasswordChangeForm

_LIFETIMES = [
    ("30", gettext_lazy("In 30 days")),
    ("90", gettext_lazy("In 90 days")),
    ("365", gettext_lazy("In a year")),
    ("", gettext_lazy("Never")),
]
_ROLES = {
    "viewer": pgettext_lazy("role", "Viewer"),
    "technician": pgettext_lazy("role", "Technician"),
    "quality": pgettext_lazy("role", "Quality"),
    "admin": pgettext_lazy("role", "Admin"),
}


class PreferencesForm(PageForm):
    marks_optional = False

    language = forms.ChoiceField(
        label=gettext_lazy("Language"),
        required=False,
        choices=[("", gettext_lazy("Follow the browser")), *LANGUAGES.items()],
        help_text=gettext_lazy(
            "The translations were written by a language model, and no native speaker has checked them."
        ),
    )
    unit_system = forms.ChoiceField(
        label=gettext_lazy("Units"),
        choices=[("metric", gettext_lazy("Metric")), ("imperial", gettext_lazy("Imperial"))],
        widget=ChoiceCards(
            notes={
                system: ", ".join(shown_unit(unit, system) for unit in ("g", "kg", "mm", "g·mm"))
                for system in ("metric", "imperial")
            }
        ),
    )
    email = forms.EmailField(label=gettext_lazy("Mail address"), required=False, max_length=254)
    wants_mail = forms.BooleanField(
        label=gettext_lazy("Send me mail about my jobs, approvals and due dates"), required=False
    )


class TokenForm(PageForm):
    marks_optional = False

    name = forms.CharField(
        label=gettext_lazy("Name"), help_text=gettext_lazy("What it is for, such as the program that will use it.")
    )
    role = forms.ChoiceField(label=gettext_lazy("Rights"), required=False)
    site = forms.ChoiceField(label=gettext_lazy("Sites"), required=False)
    days = forms.ChoiceField(label=gettext_lazy("Expires"), required=False, choices=_LIFETIMES, initial="365")
    key = key_field()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        at_most, only = gettext("At most those of the role %(role)s"), gettext("Only %(site)s")
        roles = [(role, at_most % {"role": _ROLES[role]}) for role in tokens.token_roles(self.user)]
        sites = [
            (site.pk, only % {"site": site}) for site in sites_of(self.user).filter(retired=False).order_by("code")
        ]
        self.fields["role"].choices = [("", gettext("All your roles")), *roles]  # type: ignore[attr-defined]
        self.fields["site"].choices = [("", gettext("All your sites")), *sites]  # type: ignore[attr-defined]

    def token_input(self) -> TokenInput:
        name, role, site, days = (self.cleaned_data[field] for field in ("name", "role", "site", "days"))
        expires_at = timezone.now() + timedelta(days=int(days)) if days else None
        return TokenInput.parse(
            {"name": name, "role": role or None, "sites": [site] if site else None, "expires_at": expires_at}
        )


def account(request: PageRequest) -> HttpResponse:
    user = request.user
    form = PreferencesForm(
        request.POST or None, initial={name: getattr(user, name) for name in Preferences.model_fields}
    )
    if form.is_valid():
        change_preferences(user, form.cleaned_data)
        with translation.override(language_for(request)):
            messages.success(request, gettext("Your preferences are saved."))
        return redirect("account")
    page = paginate(request, selectors.tokens_of(user), ("-created_at", "-id"), size=10)
    site_names, former = {str(site.pk): str(site) for site in sites_of(user)}, gettext("a former site")
    grants = user.grants.select_related("site").order_by("site__code", "role")
    context = {
        "form": form,
        "grants": [(_ROLES[grant.role], grant.site, grant.from_group) for grant in grants],
        "link": passwords.link_behind_password(user),
        "page": page,
        "tokens": [
            (token, _ROLES.get(token.role), [site_names.get(site, former) for site in token.site_ids or []])
            for token in page
        ],
    }
    return render(request, "web/accounts/account.html", context)


def password(request: PageRequest) -> HttpResponse:
    form = PasswordChangeForm(request.POST or None)
    if form.is_valid():
        with form.catching_refusals():
            given = {name: form.cleaned_data[name] for name in ("old_password", "password")}
            passwords.change_password(request, request.user, **given)
            update_session_auth_hash(request, request.user)
            messages.success(request, gettext("Your password is changed. Your other devices are logged out."))
            return redirect("account")
    return render(request, "web/accounts/password.html", {"form": form})


@never_cache
def new_token(request: PageRequest) -> HttpResponse:
    form = TokenForm(request.POST or None, user=request.user)
    if form.is_valid():
        with form.catching_refusals():
            given, secrets = form.token_input(), []

            def create() -> None:
                secrets.append(tokens.create_token(given, by=request.user)[1])

            write_once(request, create)
            if not secrets:
                messages.warning(request, gettext("This token was already made, and its secret cannot be shown again."))
                return redirect("account")
            context = {"name": given.name, "secret": secrets[0], "api": public_url(request, "/api/v1/")}
            return render(request, "web/accounts/token_made.html", context)
    return render(request, "web/accounts/token_new.html", {"form": form})


@require_POST
def revoke(request: PageRequest, pk: UUID) -> HttpResponse:
    token = get_object_or_404(selectors.tokens_of(request.user), pk=pk)
    tokens.revoke_token(token)
    messages.success(request, gettext("The token %(name)s is revoked.") % {"name": token.name or token.prefix})
    return redirect("account")
