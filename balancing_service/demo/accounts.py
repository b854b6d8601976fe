"""The demo's users. Their password is printed, so they never reach beyond the simulated data."""

import secrets
from dataclasses import dataclass
from uuid import UUID

from django.contrib.auth.hashers import make_password
from django.core.management.base import CommandError
from django.utils import timezone

from ..accounts.access import Role
from ..accounts.lockout import forget_failures
from ..accounts.models import User
from ..accounts.selectors import company_links, with_password
from ..accounts.services.users import save_user, set_roles
from ..assets.models import Site
from ..assets.schemas import SiteInput
from ..assets.services.sites import create_site

SITE_CODE = "DEMO"
# Fixed ids tell the demo's users from real ones of the same name.
_ADMIN_ID = UUID("de300000-0000-4000-8000-000000000001")
_INSPECTOR_ID = UUID("de300000-0000-4000-8000-000000000002")
_ELSEWHERE = "Run the demo in a folder of its own: set BALANCING_DATA_DIR, and leave DATABASE_URL unset."


@dataclass(frozen=True)
class DemoAccounts:
    admin: User
    inspector: User
    password: str
    site: Site
    is_new: bool
    is_confined: bool
    """The database holds other sites or logins, so the admin's role is for the demo's site alone."""


def open_accounts() -> DemoAccounts:
    """Gives both users a new password. Call it in a transaction."""
    password = "-".join(secrets.token_hex(2) for _ in range(4))
    hashed = make_password(password)
    admin = _user(_ADMIN_ID, "demo", "Demo technician", hashed)
    inspector = _user(_INSPECTOR_ID, "demo-quality", "Demo inspector", hashed)
    created = Site.history.filter(history_user=admin, history_type="+").order_by("history_date").first()
    site = Site.objects.get(pk=created.id) if created else _new_site(admin)
    other_logins = with_password(User.objects.exclude(pk__in=[admin.pk, inspector.pk]))
    is_confined = Site.objects.exclude(pk=site.pk).exists() or other_logins.exists() or company_links().exists()
    set_roles(admin, [(Role.ADMIN, site.pk if is_confined else None)], by=None)
    set_roles(inspector, [(Role.QUALITY, site.pk)], by=None)
    return DemoAccounts(admin, inspector, password, site, is_new=not created, is_confined=is_confined)


def _user(pk: UUID, username: str, full_name: str, hashed_password: str) -> User:
    if User.objects.filter(username__iexact=username).exclude(pk=pk).exists():
        raise CommandError(f"This database has a user called {username}, who is not the demo's. {_ELSEWHERE}")
    user = User.objects.filter(pk=pk).first() or User(pk=pk, username=username, full_name=full_name)
    if not user.is_active:
        raise CommandError(f"An admin has deactivated the user {username}. {_ELSEWHERE}")
    user.password, user.password_set_at = hashed_password, timezone.now()
    save_user(user, by=None, reason="Password generated for the demo")
    forget_failures(username)
    return user


def _new_site(admin: User) -> Site:
    if Site.objects.filter(code=SITE_CODE).exists():
        raise CommandError(f"This database has a site with the code {SITE_CODE}, which is not the demo's. {_ELSEWHERE}")
    set_roles(admin, [(Role.ADMIN, None)], by=None)
    return create_site(SiteInput(code=SITE_CODE, name="Simulated plant", check_interval_days=550), by=admin)
