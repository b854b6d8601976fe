"""Where things are kept: the data folder, the database, files and the broker."""

from pathlib import Path
from typing import Any

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from . import environment

_checkout = Path(__file__).resolve().parents[2]
_default_folder = _checkout / "data" if (_checkout / "manage.py").exists() else Path("~/.balancing-service")

DATA_DIR = Path(environment.text("BALANCING_DATA_DIR") or _default_folder).expanduser().resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)


def _postgresql(url: str) -> dict[str, Any]:
    if not url.startswith(("postgres://", "postgresql://")):
        raise ImproperlyConfigured("DATABASE_URL must look like postgres://user:password@host:5432/name.")
    try:
        database = dict(dj_database_url.parse(url, conn_max_age=600, conn_health_checks=True))
    except ValueError as error:
        raise ImproperlyConfigured(f"DATABASE_URL cannot be read: {error}") from None
    return database | {"OPTIONS": {"connect_timeout": 5, **database.get("OPTIONS", {})}}  # type: ignore[dict-item]


def _sqlite() -> dict[str, Any]:
    return {
        "ENGINE": "balancing_service.sqlite",
        "NAME": DATA_DIR / "balancing.sqlite3",
        "CONN_MAX_AGE": None,
        "OPTIONS": {
            # A deferred transaction that later writes fails at once when another writer got there first.
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            # FULL: what was acknowledged survives a power cut.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
        },
    }


_database_url = environment.text("DATABASE_URL")
DATABASES = {"default": _postgresql(_database_url) if _database_url else _sqlite()}

REDIS_URL = environment.text("REDIS_URL")
if REDIS_URL and not REDIS_URL.startswith(("redis://", "rediss://")):
    raise ImproperlyConfigured("REDIS_URL must look like redis://host:6379/0.")

LEASE_SECONDS = max(1.0, environment.number("BALANCING_LEASE_SECONDS", 60))
RESEND_SECONDS = max(0.1, environment.number("BALANCING_RESEND_SECONDS", 10))
