"""The company's OpenID Connect provider, and the roles that its groups give."""

import json
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from . import environment

_ROLES = ("viewer", "technician", "quality", "admin")


def _group_roles(text: str) -> dict[str, list[tuple[str, str]]]:
    """Each group's roles, with the site where each holds, or "" for all sites.

    >>> _group_roles('{"QA North": ["quality@NORTH", "viewer"], "IT": "admin"}')
    {'QA North': [('quality', 'NORTH'), ('viewer', '')], 'IT': [('admin', '')]}
    """
    try:
        given = {group: [roles] if isinstance(roles, str) else list(roles) for group, roles in json.loads(text).items()}
        parts = {group: [role.partition("@") for role in roles] for group, roles in given.items()}
    except (ValueError, TypeError, AttributeError):
        raise ImproperlyConfigured(
            'BALANCING_OIDC_GROUPS must be JSON such as {"QA North": ["quality@NORTH", "viewer"]}.'
        ) from None
    for group, roles in parts.items():
        if not 0 < len(group) <= 255:
            raise ImproperlyConfigured("BALANCING_OIDC_GROUPS: a group's name must have 1 to 255 characters.")
        for role, at, site in roles:
            if role not in _ROLES or (at and not site):
                raise ImproperlyConfigured(
                    f"BALANCING_OIDC_GROUPS gives {group!r} the role {role + at + site!r}. "
                    f"Write ROLE or ROLE@SITE, with one of {', '.join(_ROLES)}."
                )
    return {group: [(role, site) for role, _, site in roles] for group, roles in parts.items()}


OIDC_ISSUER = environment.text("BALANCING_OIDC_ISSUER").rstrip("/")
OIDC_CLIENT_ID = environment.text("BALANCING_OIDC_CLIENT_ID")
OIDC_CLIENT_SECRET = environment.text("BALANCING_OIDC_CLIENT_SECRET")
OIDC_SCOPES = ["openid", *(environment.words("BALANCING_OIDC_SCOPES") or ["profile", "email"])]
OIDC_GROUPS_CLAIM = environment.text("BALANCING_OIDC_GROUPS_CLAIM", "groups")
OIDC_GROUPS = _group_roles(environment.text("BALANCING_OIDC_GROUPS", "{}"))
OIDC_SECOND_FACTOR = environment.text("BALANCING_OIDC_SECOND_FACTOR", "here").lower()
OIDC_ROLE_DAYS = min(environment.number("BALANCING_OIDC_ROLE_DAYS", 30), 36_500)
SOCIALACCOUNT_REQUESTS_TIMEOUT = 5

if OIDC_SECOND_FACTOR not in ("here", "amr", "provider"):
    raise ImproperlyConfigured(
        f"BALANCING_OIDC_SECOND_FACTOR must be here, amr or provider, not {OIDC_SECOND_FACTOR!r}."
    )
if any(_needed := (OIDC_ISSUER, OIDC_CLIENT_ID, OIDC_CLIENT_SECRET)) and not all(_needed):
    raise ImproperlyConfigured(
        "Set all of BALANCING_OIDC_ISSUER, BALANCING_OIDC_CLIENT_ID and BALANCING_OIDC_CLIENT_SECRET, or none."
    )
if OIDC_ISSUER:
    _issuer = urlsplit(OIDC_ISSUER)
    _is_local = _issuer.scheme == "http" and _issuer.hostname in ("localhost", "127.0.0.1", "::1")
    if not (_is_local or _issuer.scheme == "https") or "/.well-known/" in OIDC_ISSUER or len(OIDC_ISSUER) > 200:
        raise ImproperlyConfigured(
            "BALANCING_OIDC_ISSUER must look like https://login.example.com/realms/plant, in at most 200 characters."
        )
