"""The users, tokens and sites that a user may see."""

from collections.abc import Collection
from typing import Any
from uuid import UUID

from django.apps import apps
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models import Exists, OuterRef, Prefetch, QuerySet

from .access import Right, Role, roles_within
from .lockout import with_failures
from .models import Grant, Token, User


def all_sites() -> QuerySet[Any]:
    # Sites belong to a package above this one.
    return apps.get_model("assets.Site").objects.all()


def users_within(site_ids: Collection[UUID | str] | None) -> QuerySet[User]:
    """Those with a role at one of the sites and none anywhere else. None stands for all sites, and so for everyone."""
    if site_ids is None:
        return User.objects.all()
    grants = Grant.objects.filter(user=OuterRef("pk"))
    return User.objects.filter(Exists(grants), ~Exists(grants.exclude(site__in=site_ids)))


def users_managed_by(admin: User) -> QuerySet[User]:
    return users_within(admin.access.sites(Right.ADMINISTER))


def in_full(users: QuerySet[User]) -> QuerySet[User]:
    """With their roles and failed logins, in a fixed number of queries."""
    grants = Grant.objects.select_related("site").order_by("role", "site__code")
    return with_failures(users).prefetch_related(Prefetch("grants", grants))


def admins_of_all_sites() -> QuerySet[User]:
    return User.objects.filter(is_active=True, pk__in=Grant.objects.filter(role=Role.ADMIN, site=None).values("user"))


def with_password(users: QuerySet[User]) -> QuerySet[User]:
    return users.exclude(password="").exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX)


def tokens_of(user: User, using: Token | None = None) -> QuerySet[Token]:
    """A narrowed token neither sees nor revokes a wider one."""
    tokens = Token.objects.filter(user=user)
    if using and using.role:
        tokens = tokens.filter(role__in=roles_within(using.role))
    if using and using.site_ids is not None:
        scopes = tokens.values_list("site_ids", flat=True).distinct()
        tokens = tokens.filter(site_ids__in=[sites for sites in scopes if sites and set(sites) <= set(using.site_ids)])
    return tokens
