"""The users, tokens and sites that a user may see."""

from collections.abc import Collection
from typing import Any
from uuid import UUID

from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.apps import apps
from django.conf import settings
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models import Exists, OuterRef, Prefetch, QuerySet

from .access import Right, Role, roles_within
from .lockout import with_failures
from .models import Grant, SecondFactorRule, Token, User


def all_sites() -> QuerySet[Any]:
    # Sites belong to a package above this one.
    return apps.get_model("assets.Site").objects.all()


def sites_by_name() -> dict[str, UUID]:
    """Each site's id, under its code and under the id as text."""
    return {name: pk for pk, code in all_sites().values_list("pk", "code") for name in (code, str(pk))}


def users_within(site_ids: Collection[UUID | str] | None) -> QuerySet[User]:
    """Those with a role at one of the sites and none anywhere else. None stands for all sites, and so for everyone."""
    if site_ids is None:
        return User.objects.all()
    grants = Grant.objects.filter(user=OuterRef("pk"))
    return User.objects.filter(Exists(grants), ~Exists(grants.exclude(site__in=site_ids)))


def users_managed_by(admin: User) -> QuerySet[User]:
    return users_within(admin.access.sites(Right.ADMINISTER))


def in_full(users: QuerySet[User]) -> QuerySet[User]:
    """With their roles, failed logins and ways in, in a fixed number of queries."""
    grants = Grant.objects.select_related("site").order_by("role", "site__code")
    users = users.annotate(
        has_second_factor=Exists(Authenticator.objects.filter(user=OuterRef("pk"))),
        has_company_login=Exists(SocialAccount.objects.filter(user=OuterRef("pk"), provider=settings.OIDC_ISSUER)),
    )
    return with_failures(users).prefetch_related(Prefetch("grants", grants))


def admins_of_all_sites() -> QuerySet[User]:
    """Those whom an admin gave the role. One that comes from a group can go at any login."""
    grants = Grant.objects.filter(role=Role.ADMIN, site=None, from_group="")
    return User.objects.filter(is_active=True, pk__in=grants.values("user"))


def second_factors_of(user: User) -> QuerySet[Authenticator]:
    """The passkeys and the authenticator app."""
    return Authenticator.objects.filter(user=user).exclude(type=Authenticator.Type.RECOVERY_CODES).order_by("pk")


def rules_for(user: User) -> QuerySet[SecondFactorRule]:
    return SecondFactorRule.objects.filter(role__in=Grant.objects.filter(user=user).values("role"))


def must_show_second_factor(user: User) -> bool:
    """Because they have one, or their role needs one. It is one query, since each page asks."""
    return User.objects.filter(Exists(rules_for(user)) | Exists(second_factors_of(user)), pk=user.pk).exists()


def company_links() -> QuerySet[SocialAccount]:
    """Links to an earlier provider open nothing: another one could give the same subject to someone else."""
    links = SocialAccount.objects
    return links.filter(provider=settings.OIDC_ISSUER) if settings.OIDC_ISSUER else links.none()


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
