"""Where things are kept: the data folder and the database."""

import math
from pathlib import Path
from typing import Any

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from . import environment

_checkout = Path(__file__).resolve().parents[2]
_default_folder = _checkout / "data" if (_checkout / "manage.py").exists() else Path("~/.balancing-service")

DATA_DIR = Path(environment.text("BALANCING_DATA_DIR") or _default_folder).expanduser().resolve()
try:
    DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
except OSError as _refusal:
    raise ImproperlyConfigured(
        f"BALANCING_DATA_DIR: {DATA_DIR} cannot be made a folder: {_refusal.strerror}."
    ) from None

DATABASE_TIMEOUT_SECONDS = max(0.2, environment.number("BALANCING_DATABASE_TIMEOUT_SECONDS", 5))


def postgresql_settings(url: str) -> dict[str, Any]:
    advice = f"DATABASE_URL must look like postgres://user:password@host:5432/name. {environment.PASSWORD_ADVICE}"
    if not url.startswith(("postgres://", "postgresql://")):
        raise ImproperlyConfigured(advice)
    try:
        database = dict(dj_database_url.parse(url, conn_max_age=600, conn_health_checks=True))
    except ValueError:
        raise ImproperlyConfigured(advice) from None
    # Keep-alives end a connection whose path has gone, where the system would wait for two hours.
    options = {"connect_timeout": math.ceil(DATABASE_TIMEOUT_SECONDS), "keepalives_idle": 30, "keepalives_interval": 5}
    options |= database.get("OPTIONS", {})  # type: ignore[call-overload]
    return database | {"ENGINE": "balancing_service.postgresql", "OPTIONS": options}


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
DATABASES = {"default": postgresql_settings(_database_url) if _database_url else _sqlite()}

LEASE_SECONDS = max(1.0, environment.number("BALANCING_LEASE_SECONDS", 60))
RESEND_SECONDS = max(0.1, environment.number("BALANCING_RESEND_SECONDS", 10))
