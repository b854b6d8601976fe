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
_public = urlsplit(PUBLIC_URL if environment.is_address(PUBLIC_URL) else "")
if PUBLIC_URL and (_public.scheme not in ("http", "https") or not _public.hostname or _public.path):
    raise ImproperlyConfigured("BALANCING_PUBLIC_URL must look like https://balancing.example.com, with no path.")

NAMED_HOSTS = environment.words("BALANCING_ALLOWED_HOSTS") + ([_public.hostname] if _public.hostname else [])
LOOPBACK_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS = [*LOOPBACK_HOSTS, *NAMED_HOSTS]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []

BEHIND_TLS_PROXY = _public.scheme == "https"
TRUSTED_PROXIES = environment.networks("BALANCING_TRUSTED_PROXIES")
# operations/arrival.py removes the header unless a trusted proxy sent it.
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
_hsts_seconds = int(environment.number("BALANCING_HSTS_SECONDS", 365 * 24 * 3600))
# These bind other people's hosts, and browsers do not forget them for a year.
SECURE_HSTS_INCLUDE_SUBDOMAINS = environment.switch("BALANCING_HSTS_SUBDOMAINS")
SECURE_HSTS_PRELOAD = environment.switch("BALANCING_HSTS_PRELOAD")
if BEHIND_TLS_PROXY:
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = _hsts_seconds
    if SECURE_HSTS_PRELOAD and not SECURE_HSTS_INCLUDE_SUBDOMAINS:
        raise ImproperlyConfigured("Browsers take BALANCING_HSTS_PRELOAD=1 only with BALANCING_HSTS_SUBDOMAINS=1.")
