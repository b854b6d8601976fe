"""The address of Redis. Whatever connects to it takes the checks of its certificate from here."""

import re
import ssl
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.core.exceptions import ImproperlyConfigured

from . import environment


def checked_redis_url(url: str, ca_file: str = "") -> str:
    """Left to itself, Celery takes any certificate. Only the address itself can switch a check off."""
    if url and not (re.fullmatch(r"rediss?://[^/?]*(/+\d*)?(\?.*)?", url) and environment.is_address(url)):
        raise ImproperlyConfigured(f"REDIS_URL must look like redis://host:6379/0. {environment.PASSWORD_ADVICE}")
    if not url.startswith("rediss://"):
        if url and ca_file:
            raise ImproperlyConfigured("BALANCING_REDIS_CA_FILE is set, but REDIS_URL does not start with rediss://.")
        return url
    given = dict(parse_qsl(urlsplit(url).query))
    level = given.pop("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if level not in ("required", "optional", "none"):
        raise ImproperlyConfigured("In REDIS_URL, ssl_cert_reqs must be required, optional or none.")
    options = {"ssl_cert_reqs": level, "ssl_check_hostname": str(level != "none").lower()} | given
    if ca_file:
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(ca_file)
        except OSError as _unreadable:
            raise ImproperlyConfigured(
                f"BALANCING_REDIS_CA_FILE must be a file of PEM certificates: {_unreadable}"
            ) from None
        options["ssl_ca_certs"] = ca_file
    return f"{url.partition('?')[0]}?{urlencode(options)}"


REDIS_URL = checked_redis_url(environment.text("REDIS_URL"), environment.text("BALANCING_REDIS_CA_FILE"))
