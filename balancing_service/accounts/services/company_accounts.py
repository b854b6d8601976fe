"""Accounts that the company's provider vouches for, and the roles that its groups give."""

import logging
from contextlib import suppress
from datetime import timedelta
from uuid import UUID

from allauth.socialaccount.models import SocialAccount
from django.conf import settings
from django.db import IntegrityError, transaction
from django.utils import timezone

from ...conflicts import Conflict
from ...engine import InputError
from ...engine.core.sentence import Sentence
from ..identity import Identity
from ..models import Grant, User
from ..schemas import Preferences
from ..selectors import company_links, sites_by_name
from .users import held_for_admin, save_user, store_new_user

GroupRoles = dict[tuple[str, UUID | None], str]
"""Roles at sites, each with the group that gives it."""

DEACTIVATED = Sentence("Your account here is deactivated. Ask an admin.")
NO_GROUPS_CLAIM = Sentence("The company login named none of your groups, so they give you no role here. Ask an admin.")
_NO_MAPPED_GROUP = Sentence("None of your groups in the company has a role here. Ask an admin.")

log = logging.getLogger("balancing_service.logins")


def user_for(identity: Identity) -> User:
    """The linked user, or a new one, with the roles that their groups give now. A refusal keeps the loss of roles."""
    roles = _roles_of(identity)
    with transaction.atomic():
        links = company_links().filter(uid=identity.subject)
        user = User.objects.select_for_update(no_key=True).filter(pk__in=links.values("user")).first()
        if user and not user.is_active:
            raise Conflict(DEACTIVATED)
        user = user or (_new_user(identity) if roles else None)
        if user:
            _follow_groups(user, roles)
            links.update(last_login=timezone.now())
    if user is None or not user.access.grants:
        raise Conflict(NO_GROUPS_CLAIM if lacks_groups(identity) else _NO_MAPPED_GROUP)
    return user


def lacks_groups(identity: Identity) -> bool:
    return identity.groups is None and bool(settings.OIDC_GROUPS)


def is_same_person(user: User, identity: Identity) -> bool:
    return company_links().filter(user=user, uid=identity.subject).exists()


@transaction.atomic
def renew_roles(user: User, identity: Identity) -> bool:
    """For a linked user who has logged in again to confirm something. Says whether they have lost a role."""
    user = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    before = set(user.grants.values_list("role", "site"))
    _follow_groups(user, _roles_of(identity))
    company_links().filter(user=user).update(last_login=timezone.now())
    return bool(before - set(user.grants.values_list("role", "site")))


@transaction.atomic
def link(user: User, identity: Identity) -> None:
    """For a user who has just proved who they are, both here and at the provider."""
    user = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    if company_links().filter(user=user).exists():
        raise Conflict(Sentence("Your account is linked to a company login already."))
    _store_link(user, identity)
    save_user(user, by=user, reason=_linked(identity))
    _follow_groups(user, _roles_of(identity))


@transaction.atomic
def unlink(user: User, *, by: User) -> None:
    user = held_for_admin(user, by)
    if SocialAccount.objects.filter(user=user).delete()[0]:
        save_user(user, by=by, reason="Company login unlinked")
        _follow_groups(user, {}, why="The company login was unlinked", by=by)


def require_way_in_without_provider(user: User) -> None:
    """Nobody would learn that such a user had left their groups."""
    groups = set(user.grants.values_list("from_group", flat=True))
    if groups and "" not in groups and company_links().filter(user=user).exists():
        raise Conflict(Sentence("Your roles come from your groups in the company, so use the company login."))


@transaction.atomic
def withdraw_group_roles(user: User) -> bool:
    """For a login that the provider had no part in. Says whether there were any."""
    if not user.grants.exclude(from_group="").exists():
        return False
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    _follow_groups(user, {}, why="Logged in without the provider")
    return True


def withdraw_unconfirmed_roles() -> None:
    """Someone who has left the company never logs in again, and their tokens would keep their roles."""
    if not (settings.OIDC_ISSUER and settings.OIDC_ROLE_DAYS):
        return
    recent = company_links().filter(last_login__gte=timezone.now() - timedelta(days=settings.OIDC_ROLE_DAYS))
    absent = Grant.objects.exclude(from_group="").exclude(user__in=recent.values("user"))
    for pk in set(absent.values_list("user", flat=True)):
        with transaction.atomic():
            user = User.objects.select_for_update(no_key=True).get(pk=pk)
            if not recent.filter(user=user).exists():
                _follow_groups(user, {}, why=f"No company login for {settings.OIDC_ROLE_DAYS:g} days")


def _roles_of(identity: Identity) -> GroupRoles:
    if lacks_groups(identity):
        log.warning("The provider sent no claim %r for %s", settings.OIDC_GROUPS_CLAIM, identity.username)
    sites = sites_by_name()
    roles: GroupRoles = {}
    for group in sorted(settings.OIDC_GROUPS.keys() & (identity.groups or set())):
        for role, site in settings.OIDC_GROUPS[group]:
            if site and site not in sites:
                log.warning("BALANCING_OIDC_GROUPS gives %r a role at %r, and there is no such site", group, site)
            else:
                roles.setdefault((role, sites.get(site)), group)
    return roles


def _follow_groups(user: User, roles: GroupRoles, *, why: str = "", by: User | None = None) -> None:
    """Roles that an admin gave stay as they are. Hold the user's lock."""
    held = {(grant.role, grant.site_id): grant for grant in Grant.objects.filter(user=user)}
    for place in sorted(held.keys() | roles.keys(), key=str):
        grant, group = held.get(place) or Grant(user=user, role=place[0], site_id=place[1]), roles.get(place)
        if place in held and grant.from_group in ("", group):
            continue
        reason = f"In the group {group}" if group else why or f"The group {grant.from_group} no longer gives it"
        grant._history_user, grant._change_reason = by, reason  # type: ignore[attr-defined]
        log.info("Role %s of %s %s: %s", grant.role, user.username, "given" if group else "taken", reason)
        if group:
            grant.from_group = group
            grant.save()
        else:
            grant.delete()
    vars(user).pop("access", None)


def _new_user(identity: Identity) -> User:
    user = User(username=identity.username, full_name=identity.full_name)
    with suppress(InputError):
        user.email = Preferences.parse({"email": identity.email}).email
    try:
        store_new_user(user, by=None, reason=f"Created. {_linked(identity)}")
    except InputError:
        raise Conflict(
            Sentence(
                "There is an account called {name} already. If it is yours, log in with its password, "
                "and link the company login on the Account page. Otherwise ask an admin.",
                name=identity.username,
            )
        ) from None
    _store_link(user, identity)
    return user


def _store_link(user: User, identity: Identity) -> None:
    try:
        with transaction.atomic():
            SocialAccount.objects.create(user=user, provider=settings.OIDC_ISSUER, uid=identity.subject)
    except IntegrityError:
        raise Conflict(Sentence("This company login belongs to another account here. Ask an admin.")) from None


def _linked(identity: Identity) -> str:
    return f"Linked to {identity.subject} at {settings.OIDC_ISSUER}"
