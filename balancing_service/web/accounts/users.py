"""An admin's pages for users and their roles."""

from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from django.views.decorators.vary import vary_on_headers

from balancing_service.accounts import selectors
from balancing_service.accounts.access import Right, Role
from balancing_service.accounts.addresses import public_url
from balancing_service.accounts.lockout import is_locked
from balancing_service.accounts.models import Grant, User
from balancing_service.accounts.schemas import UserInput
from balancing_service.accounts.services import company_accounts, second_factors, users
from balancing_service.accounts.services.passwords import issue_password_link
from balancing_service.accounts.services.tokens import in_force
from balancing_service.assets.models import Site

from ..forms import PageForm
from ..live_search import matching, search_field
from ..paging import paginate
from ..requests import PageRequest, is_fragment
from .password_forms import USERNAME_ATTRIBUTES

_HISTORY_SHOWN = 20


class UserSearch(PageForm):
    q = search_field("Username or name")


class UserForm(PageForm):
    username = forms.CharField(widget=forms.TextInput(USERNAME_ATTRIBUTES | {"autocomplete": "off"}))
    full_name = forms.CharField(required=False, help_text="As it should appear on approvals and certificates.")
    email = forms.EmailField(label="Mail address", required=False, max_length=254)
    is_active = forms.BooleanField(label="Active", required=False, help_text="Deactivating also revokes all tokens.")
    roles = forms.MultipleChoiceField(required=False, widget=forms.CheckboxSelectMultiple)

    def __init__(self, *args: Any, person: User | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        del self.fields["username" if person else "is_active"]
        sites = self.user.access.visible(Site.objects.order_by("retired", "code"), "pk", Right.ADMINISTER)
        places = [("", "All sites")] if self.user.access.allows(Right.ADMINISTER, None) else []
        places += [(str(site.pk), str(site)) for site in sites]
        self.fields["roles"].choices = [  # type: ignore[attr-defined]
            (name, [(f"{role}:{site}", label) for role, label in Role.choices]) for site, name in places
        ]
        grants = person.grants.all() if person else []
        self.groups = {f"{grant.role}:{grant.site_id or ''}": grant.from_group for grant in grants}
        if person:
            self.initial = {name: getattr(person, name) for name in ("full_name", "email", "is_active")}
            self.initial["roles"] = list(self.groups)

    def clean_roles(self) -> list[dict[str, str | None]]:
        # As they are now: a page that was opened earlier must not give for good what a group has taken since.
        from_groups = [choice for choice, group in self.groups.items() if group]
        pairs = (choice.split(":") for choice in self.cleaned_data["roles"] + from_groups)
        return [{"role": role, "site": site or None} for role, site in pairs]

    def places(self) -> list[tuple[str, list[tuple[str, str, bool, str]]]]:
        """Each site with its roles: value, label, whether it is ticked, and the group that gives it."""
        ticked = set(self["roles"].value() or [])
        return [
            (name, [(value, label, value in ticked, self.groups.get(value, "")) for value, label in roles])
            for name, roles in self.fields["roles"].choices  # type: ignore[attr-defined]
        ]


class Change(NamedTuple):
    when: datetime
    what: str
    who: User | None


def _managed(request: PageRequest) -> QuerySet[User]:
    request.user.access.require_somewhere(Right.ADMINISTER)
    return selectors.in_full(selectors.users_managed_by(request.user))


@vary_on_headers("HX-Request")
def user_list(request: PageRequest) -> HttpResponse:
    form = UserSearch(request.GET)
    text = form.cleaned_data["q"] if form.is_valid() else ""
    page = paginate(request, _managed(request).filter(matching(text, "username", "full_name")), ("username",))
    context: dict[str, Any] = {"form": form, "page": page, "people": [(person, is_locked(person)) for person in page]}
    context["sets_rules"] = request.user.access.allows(Right.ADMINISTER, None)
    return render(request, f"web/accounts/{'user_rows' if is_fragment(request) else 'users'}.html", context)


@never_cache
def new_user(request: PageRequest) -> HttpResponse:
    request.user.access.require_somewhere(Right.ADMINISTER)
    form = UserForm(request.POST or None, user=request.user)
    if form.is_valid():
        with form.catching_refusals():
            return _show_link(request, users.create_user(UserInput.parse(form.cleaned_data), by=request.user))
    return render(request, "web/accounts/user.html", {"form": form})


def edit_user(request: PageRequest, pk: UUID) -> HttpResponse:
    person = get_object_or_404(_managed(request), pk=pk)
    form = UserForm(request.POST or None, user=request.user, person=person)
    if form.is_valid():
        with form.catching_refusals():
            changed = users.change_user(person, form.cleaned_data, by=request.user)
            messages.success(request, f"{changed} is saved.")
            gave_it_up = changed == request.user and not changed.access.allows_somewhere(Right.ADMINISTER)
            return redirect("account" if gave_it_up else "user-list")
    context = {
        "form": form,
        "person": person,
        "locked": is_locked(person),
        "tokens": in_force(person.tokens.all()).count(),
        "changes": _history(person, request.user),
    }
    return render(request, "web/accounts/user.html", context)


@require_POST
@never_cache
def password_link(request: PageRequest, pk: UUID) -> HttpResponse:
    return _show_link(request, get_object_or_404(_managed(request), pk=pk))


@require_POST
def unlock(request: PageRequest, pk: UUID) -> HttpResponse:
    person = get_object_or_404(_managed(request), pk=pk)
    users.unlock(person, by=request.user)
    messages.success(request, f"{person} can log in again.")
    return redirect("user-edit", pk)


@require_POST
def revoke_tokens(request: PageRequest, pk: UUID) -> HttpResponse:
    person = get_object_or_404(_managed(request), pk=pk)
    users.revoke_all_tokens(person, by=request.user)
    messages.success(request, f"All tokens of {person} are revoked.")
    return redirect("user-edit", pk)


@require_POST
def reset_second_factors(request: PageRequest, pk: UUID) -> HttpResponse:
    person = get_object_or_404(_managed(request), pk=pk)
    second_factors.reset_second_factors(person, by=request.user)
    messages.success(request, f"The second factors of {person} are removed.")
    return redirect("user-edit", pk)


@require_POST
def unlink(request: PageRequest, pk: UUID) -> HttpResponse:
    person = get_object_or_404(_managed(request), pk=pk)
    company_accounts.unlink(person, by=request.user)
    messages.success(request, f"{person} is no longer linked to the company login.")
    return redirect("user-list")


def _show_link(request: PageRequest, person: User) -> HttpResponse:
    link, path = issue_password_link(person, by=request.user)
    context = {"person": person, "url": public_url(request, path), "expires_at": link.expires_at}
    return render(request, "web/accounts/password_link.html", context)


def _history(person: User, admin: User) -> list[Change]:
    """The latest changes to the user, and to their roles at the admin's sites."""
    versions = list(person.history.select_related("history_user")[: _HISTORY_SHOWN + 1])
    changes = [
        Change(version.history_date, _what_changed(version, before), version.history_user)
        for version, before in zip(versions, [*versions[1:], None], strict=True)
    ]
    grants = admin.access.visible(Grant.history.filter(user=person), "site", Right.ADMINISTER)
    for grant in grants.select_related("history_user", "site")[:_HISTORY_SHOWN]:
        what = f"Role {grant.role} at {grant.site or 'all sites'} {'taken' if grant.history_type == '-' else 'given'}"
        what += f". {grant.history_change_reason}" if grant.history_change_reason else ""
        changes.append(Change(grant.history_date, what, grant.history_user))
    return sorted(changes, key=lambda change: change.when, reverse=True)[:_HISTORY_SHOWN]


def _what_changed(version: Any, before: Any) -> str:
    if version.history_change_reason or before is None:
        return version.history_change_reason or "Created"
    told = [f"Name changed to {version.full_name or 'none'}"] if version.full_name != before.full_name else []
    if version.is_active != before.is_active:
        told.append("Activated" if version.is_active else "Deactivated")
    return ". ".join(told) or "Preferences changed"
