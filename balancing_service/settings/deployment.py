"""How the service is reached, and its secret key."""

import secrets
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from ..secret_files import read_or_create
from . import environment
from .storage import DATA_DIR

DEBUG = False
KEYS_DIR = DATA_DIR / "keys"
SECRET_KEY = (
    environment.text("BALANCING_SECRET_KEY")
    or read_or_create(KEYS_DIR / "secret-key", lambda: secrets.token_urlsafe(48).encode()).decode().strip()
)

PUBLIC_URL = environment.text("BALANCING_PUBLIC_URL").rstrip("/")
_public = urlsplit(PUBLIC_URL)
if PUBLIC_URL and (_public.scheme not in ("http", "https") or not _public.hostname or _public.path):
    raise ImproperlyConfigured("BALANCING_PUBLIC_URL must look like https://balancing.example.com, with no path.")

NAMED_HOSTS = environment.words("BALANCING_ALLOWED_HOSTS") + ([_public.hostname] if _public.hostname else [])
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *NAMED_HOSTS]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []

BEHIND_TLS_PROXY = _public.scheme == "https"
if BEHIND_TLS_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
