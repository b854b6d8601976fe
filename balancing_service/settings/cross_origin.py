"""Which other sites' pages may call the API. They send a token: cookies are never accepted across origins."""

import re

from django.core.exceptions import ImproperlyConfigured

from . import environment


def _as_browsers_send_it(given: str) -> str:
    if not (parts := re.fullmatch(r"(https?)://([a-z0-9._-]+|\[[0-9a-f:]+\])(:[0-9]{1,5})?/?", given.lower())):
        raise ImproperlyConfigured(
            f"BALANCING_CORS_ORIGINS must be * or list origins such as https://portal.example.com, not {given!r}."
        )
    scheme, host, port = parts.groups("")
    return f"{scheme}://{host}{'' if (scheme, port) in (('http', ':80'), ('https', ':443')) else port}"


_origins = environment.words("BALANCING_CORS_ORIGINS")

CORS_ALLOW_ALL_ORIGINS = "*" in _origins
CORS_ALLOWED_ORIGINS = [_as_browsers_send_it(origin) for origin in _origins if origin != "*"]
CORS_URLS_REGEX = r"^/api/"
CORS_ALLOW_HEADERS = ["Authorization", "Content-Type", "Idempotency-Key", "If-Match", "If-None-Match", "X-Request-ID"]
CORS_EXPOSE_HEADERS = [
    "Content-Disposition", "Date", "ETag", "Ignored-Parameters", "Location", "Retry-After", "WWW-Authenticate",
    "X-Request-ID",
]  # fmt: skip
