"""A person as the company's provider describes them."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

from django.conf import settings

from ..engine.core.lines import on_one_line

_LONGEST_SUBJECT = 191
"""Of allauth's column."""


@dataclass(frozen=True)
class Identity:
    subject: str
    """With the issuer, it alone says who this is. Names and mail addresses can be changed, or given to another."""
    username: str
    full_name: str
    email: str
    groups: frozenset[str] | None
    """None if the provider sent no such claim."""
    used_second_factor: bool
    logged_in_at: datetime | None
    """Only of a login that was checked to be fresh."""

    @classmethod
    def of(cls, claims: dict[str, Any], *, logged_in_at: datetime | None = None) -> Self:
        subject, groups = claims["sub"], _groups(claims)
        if not (isinstance(subject, str) and subject.isprintable() and 0 < len(subject) <= _LONGEST_SUBJECT):
            raise ValueError(f"sub must be a text of 1 to {_LONGEST_SUBJECT} characters.")
        username, name, email = (_text(claims.get(claim)) for claim in ("preferred_username", "name", "email"))
        return cls(
            subject=subject,
            username=re.sub(r"[^\w.@+-]+", "-", unicodedata.normalize("NFKC", username or email or subject))[:150],
            full_name=name[:200],
            email="" if claims.get("email_verified") in (False, "false") else email,
            groups=groups,
            used_second_factor=isinstance(claims.get("amr"), list) and "mfa" in claims["amr"],
            logged_in_at=logged_in_at,
        )

    @staticmethod
    def is_complete(claims: dict[str, Any]) -> bool:
        return _groups(claims) is not None and {"preferred_username", "name"} <= claims.keys()


def _text(claim: object) -> str:
    return on_one_line(claim) if isinstance(claim, str) else ""


def _groups(claims: dict[str, Any]) -> frozenset[str] | None:
    """The claim's name may hold dots itself, or lead into an object: `realm_access.roles`."""
    name = settings.OIDC_GROUPS_CLAIM
    found: Any = claims
    for step in [name] if name in claims else name.split("."):
        found = found.get(step) if isinstance(found, dict) else None
    if isinstance(found, str):
        return frozenset([found])
    return frozenset(map(str, found)) if isinstance(found, list) else None
