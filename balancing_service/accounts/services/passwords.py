"""Passwords sign approvals, so nobody sets one for someone else: an admin hands out a link, which goes on record."""

from datetime import timedelta
from typing import Any

from django.contrib.auth import authenticate
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from ...conflicts import Conflict
from ...engine import InputError, Problem
from ...engine.core.sentence import Sentence
from ..access import Right
from ..digests import digest_of, new_secret
from ..lockout import forget_failures, lock_message, without_fields
from ..models import PasswordLink, User
from ..selectors import users_managed_by, users_within
from .users import end_password_links, held_for_admin, save_user

LINK_LIFETIME = timedelta(days=3)
LINK_ENDED = Sentence("This link has been used, or has expired. Ask for a new one.")
# Django's own sentence names a database field.
_TOO_SIMILAR = Sentence("The password is too similar to your name or username.")


def confirm_password(request: HttpRequest, user: User, password: str, field: str = "password") -> None:
    """A wrong one counts towards the lock, as at the login. Call it outside a transaction, which would undo that."""
    if authenticate(without_fields(request), username=user.username, password=password) is None:
        raise InputError(lock_message(user.username) or Sentence("This is not your password."), field)
    forget_failures(user.username)


def change_password(request: HttpRequest, user: User, *, old_password: str, password: str) -> None:
    """The user's other logins end. The caller keeps this one with `update_session_auth_hash`."""
    confirm_password(request, user, old_password, "old_password")
    with transaction.atomic():
        user.refresh_from_db(from_queryset=User.objects.select_for_update(no_key=True))
        store_password(user, password, reason="Password changed")


def store_password(user: User, password: str, *, reason: str) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        details = [
            _TOO_SIMILAR if each.code == "password_too_similar" else each.messages[0] for each in error.error_list
        ]
        raise InputError.of([Problem(("password",), detail) for detail in details]) from None
    user.set_password(password)
    user.password_set_at = timezone.now()
    save_user(user, by=user, reason=reason)
    end_password_links(user)
    forget_failures(user.username)


@transaction.atomic
def issue_password_link(user: User, *, by: User | None) -> tuple[PasswordLink, str]:
    """The stored link and its path. The old password works until the link is used. `by` is None on the command line."""
    if by:
        user = held_for_admin(user, by)
    if user == by:
        # Or a stolen token, or a screen left unlocked, would be enough to sign.
        raise Conflict("Change your own password on your account page, or ask another admin for a link.")
    if not user.is_active:
        raise Conflict(f"{user} is deactivated. Activate the user first.")
    end_password_links(user)
    sites = by.access.sites(Right.ADMINISTER) if by else None
    link, secret = new_link(user=user, issued_by=by, site_ids=None if sites is None else sorted(map(str, sites)))
    save_user(user, by=by, reason=f"Password link issued by {link.issuer}")
    return link, f"/set-password/?key={secret}"


def new_link(**fields: Any) -> tuple[PasswordLink, str]:
    secret, expires_at = new_secret(), timezone.now() + LINK_LIFETIME
    return PasswordLink.objects.create(digest=digest_of(secret), expires_at=expires_at, **fields), secret


def unused_links(secret: str) -> QuerySet[PasswordLink]:
    return PasswordLink.objects.filter(digest=digest_of(secret), used_at=None, expires_at__gt=timezone.now())


def find_password_link(secret: str) -> PasswordLink | None:
    """The link if it is in force: its issuer must still be allowed to issue it."""
    link = unused_links(secret).filter(user__is_active=True).select_related("user", "issued_by").first()
    if link is None or link.issued_by is None:
        return link
    allowed = users_managed_by(link.issued_by) & users_within(link.site_ids)
    return link if allowed.filter(pk=link.user_id).exists() else None  # type: ignore[misc]


@transaction.atomic
def use_password_link(secret: str, password: str) -> User:
    holders = User.objects.filter(pk__in=unused_links(secret).values("user"))
    user = holders.select_for_update(no_key=True).first()
    if user is None or (link := find_password_link(secret)) is None:
        raise Conflict(LINK_ENDED)
    unused_links(secret).update(used_at=timezone.now())
    store_password(user, password, reason=f"Password set with a link from {link.issuer}")
    return user


def link_behind_password(user: User) -> PasswordLink | None:
    """The latest link that gave the user a password. Whoever issued it could have used it."""
    return user.password_links.exclude(used_at=None).select_related("issued_by").order_by("-used_at").first()
