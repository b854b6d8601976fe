"""One's own account: units, password and API tokens."""

from datetime import timedelta
from typing import Any
from uuid import UUID, uuid4

from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from balancing_service.accounts import passwords, selectors, tokens
from balancing_service.accounts.addresses import public_url
from balancing_service.accounts.schemas import TokenInput
from balancing_service.accounts.users import change_preferences
from balancing_service.api.idempotency import once
from balancing_service.assets.selectors import sites_of

from ..forms import ChoiceCards, PageForm
from ..paging import paginate
from ..requests import PageRequest
from .password_forms import PasswordChangeForm

_LIFETIMES = [("30", "In 30 days"), ("90", "In 90 days"), ("365", "In a year"), ("", "Never")]


class UnitsForm(PageForm):
    unit_system = forms.ChoiceField(
        label="Pages show and read quantities in",
        choices=[("metric", "Metric"), ("imperial", "Imperial")],
        widget=ChoiceCards(notes={"metric": "g, kg, mm, g·mm", "imperial": "oz, lb, in, oz·in"}),
    )


class TokenForm(PageForm):
    marks_optional = False

    name = forms.CharField(help_text="What it is for, such as the program that will use it.")
    role = forms.ChoiceField(label="Rights", required=False)
    site = forms.ChoiceField(label="Sites", required=False)
    days = forms.ChoiceField(label="Expires", required=False, choices=_LIFETIMES, initial="365")
    key = forms.CharField(widget=forms.HiddenInput, initial=uuid4)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        roles = [(role, f"At most those of the role {role}") for role in tokens.token_roles(self.user)]
        sites = [(site.pk, f"Only {site}") for site in sites_of(self.user).filter(retired=False).order_by("code")]
        self.fields["role"].choices = [("", "All of mine"), *roles]  # type: ignore[attr-defined]
        self.fields["site"].choices = [("", "All of mine"), *sites]  # type: ignore[attr-defined]

    def token_input(self) -> TokenInput:
        name, role, site, days = (self.cleaned_data[field] for field in ("name", "role", "site", "days"))
        expires_at = timezone.now() + timedelta(days=int(days)) if days else None
        return TokenInput.parse(
            {"name": name, "role": role or None, "sites": [site] if site else None, "expires_at": expires_at}
        )


def account(request: PageRequest) -> HttpResponse:
    user = request.user
    form = UnitsForm(request.POST or None, initial={"unit_system": user.unit_system})
    if form.is_valid():
        change_preferences(user, form.cleaned_data)
        messages.success(request, f"Pages now use {user.unit_system} units.")
        return redirect("account")
    page = paginate(request, selectors.tokens_of(user), ("-created_at", "-id"), size=10)
    site_names = {str(site.pk): str(site) for site in sites_of(user)}
    context = {
        "form": form,
        "grants": user.grants.select_related("site").order_by("site__code", "role"),
        "link": passwords.link_behind_password(user),
        "page": page,
        "tokens": [(token, [site_names.get(site, "a former site") for site in token.site_ids or []]) for token in page],
    }
    return render(request, "web/accounts/account.html", context)


def password(request: PageRequest) -> HttpResponse:
    form = PasswordChangeForm(request.POST or None)
    if form.is_valid():
        with form.catching_refusals():
            given = {name: form.cleaned_data[name] for name in ("old_password", "password")}
            passwords.change_password(request, request.user, **given)
            update_session_auth_hash(request, request.user)
            messages.success(request, "Your password is changed. Your other devices are logged out.")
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

            once(request.user, form.cleaned_data["key"], ["token", form.cleaned_data], create)
            if not secrets:
                messages.warning(request, "This token was already made, and its secret cannot be shown again.")
                return redirect("account")
            context = {"name": given.name, "secret": secrets[0], "api": public_url(request, "/api/v1/")}
            return render(request, "web/accounts/token_made.html", context)
    return render(request, "web/accounts/token_new.html", {"form": form})


@require_POST
def revoke(request: PageRequest, pk: UUID) -> HttpResponse:
    token = get_object_or_404(selectors.tokens_of(request.user), pk=pk)
    tokens.revoke_token(token)
    messages.success(request, f"The token {token.name or token.prefix} is revoked.")
    return redirect("account")
