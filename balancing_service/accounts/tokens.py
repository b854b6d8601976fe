"""API tokens. Only a hash is stored; the secret is shown once."""

import hashlib
import secrets
from collections.abc import Collection
from datetime import datetime
from uuid import UUID

from django.utils import timezone

from .models import Token, User

_PREFIX = "bal_"


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow password hash would only cost every request time.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def issue_token(
    user: User,
    *,
    name: str = "",
    role: str = "",
    site_ids: Collection[UUID] | None = None,
    expires_at: datetime | None = None,
) -> tuple[Token, str]:
    """The stored token and its secret."""
    secret = _PREFIX + secrets.token_urlsafe(32)
    token = Token.objects.create(
        user=user,
        name=name,
        digest=_digest(secret),
        prefix=secret[: len(_PREFIX) + 6],
        role=role,
        site_ids=None if site_ids is None else sorted(map(str, site_ids)),
        expires_at=expires_at,
    )
    return token, secret


def revoke_token(token: Token) -> None:
    Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())


def find_token(secret: str) -> Token | None:
    """The token if it is in force, with its user's access narrowed to the token's."""
    try:
        token = Token.objects.select_related("user").get(digest=_digest(secret))
    except Token.DoesNotExist:
        return None
    if token.revoked_at or not token.user.is_active or (token.expires_at and token.expires_at <= timezone.now()):
        return None
    token.user.access.narrow(token.role, None if token.site_ids is None else {UUID(site) for site in token.site_ids})
    return token
