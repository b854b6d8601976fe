"""The SMTP server that takes the service's mail. Without one, none is written."""

from email.utils import parseaddr

from django.core.exceptions import ImproperlyConfigured

from ..engine.words import catalogues
from . import environment

_PORTS = {"starttls": 587, "tls": 465, "none": 25}
_security = environment.text("BALANCING_SMTP_SECURITY", "starttls").lower()
if _security not in _PORTS:
    raise ImproperlyConfigured(f"BALANCING_SMTP_SECURITY must be starttls, tls or none, not {_security!r}.")

EMAIL_HOST = environment.text("BALANCING_SMTP_HOST")
EMAIL_PORT = int(environment.number("BALANCING_SMTP_PORT", _PORTS[_security]))
EMAIL_USE_TLS, EMAIL_USE_SSL = _security == "starttls", _security == "tls"
EMAIL_HOST_USER = environment.text("BALANCING_SMTP_USER")
EMAIL_HOST_PASSWORD = environment.text("BALANCING_SMTP_PASSWORD")
EMAIL_TIMEOUT = max(1.0, environment.number("BALANCING_SMTP_TIMEOUT_SECONDS", 30))
DEFAULT_FROM_EMAIL = environment.text("BALANCING_MAIL_FROM")

if EMAIL_HOST and ("@" not in parseaddr(DEFAULT_FROM_EMAIL)[1] or not DEFAULT_FROM_EMAIL.isprintable()):
    raise ImproperlyConfigured("BALANCING_SMTP_HOST needs BALANCING_MAIL_FROM, such as balancing@example.com.")
if not 0 < EMAIL_PORT < 2**16:
    raise ImproperlyConfigured(f"BALANCING_SMTP_PORT must be from 1 to 65535, not {EMAIL_PORT}.")

MAIL_LANGUAGE = environment.text("BALANCING_MAIL_LANGUAGE", "en")
if MAIL_LANGUAGE not in catalogues.LANGUAGES:
    raise ImproperlyConfigured(f"BALANCING_MAIL_LANGUAGE must be one of {', '.join(catalogues.LANGUAGES)}.")

DUE_NOTICE_DAYS = min(int(environment.number("BALANCING_DUE_NOTICE_DAYS", 14)), 365)

# What happens within this time goes into one message, and nobody gets two within the longer time.
MAIL_GATHER_SECONDS = environment.number("BALANCING_MAIL_GATHER_SECONDS", 60)
MAIL_PAUSE_SECONDS = environment.number("BALANCING_MAIL_PAUSE_SECONDS", 900)
