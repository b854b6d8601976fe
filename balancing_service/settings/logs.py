"""Logging, to standard error, and metrics."""

from django.core.exceptions import ImproperlyConfigured

from . import environment

_FORMATTERS = {"json": "JSONFormatter", "text": "TextFormatter"}
_LEVELS = ("DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL")
# Below WARNING these repeat our own lines, or print addresses and signed headers.
_TALKATIVE = ("amqp", "boto3", "botocore", "celery", "kombu", "s3transfer", "urllib3")

_format = environment.text("BALANCING_LOG_FORMAT", "json").lower()
if _format not in _FORMATTERS:
    raise ImproperlyConfigured(f"BALANCING_LOG_FORMAT must be json or text, not {_format!r}.")
_level = environment.text("BALANCING_LOG_LEVEL", "WARNING").upper()
if _level not in _LEVELS:
    raise ImproperlyConfigured(f"BALANCING_LOG_LEVEL must be one of {', '.join(_LEVELS)}, not {_level!r}.")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": f"balancing_service.operations.logs.{_FORMATTERS[_format]}"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line", "level": _level}},
    "root": {"handlers": ["stderr"], "level": _level},
    "loggers": {
        **{name: {"level": "WARNING"} for name in _TALKATIVE},
        "axes": {"level": "ERROR"},
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}

METRICS_TOKEN = environment.text("BALANCING_METRICS_TOKEN")
if 0 < len(METRICS_TOKEN) < 16:
    raise ImproperlyConfigured(f"BALANCING_METRICS_TOKEN must have at least 16 characters, not {len(METRICS_TOKEN)}.")
