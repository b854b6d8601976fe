"""Reading settings from the environment. An empty variable counts as unset."""

import difflib
import ipaddress
import math
import os
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

PASSWORD_ADVICE = "In a password, write / as %2F, # as %23 and ? as %3F."

_PREFIX = "BALANCING_"
_asked_for: set[str] = set()


def text(name: str, default: str = "") -> str:
    _asked_for.add(name)
    return os.environ.get(name, "").strip() or default


def words(name: str) -> list[str]:
    return text(name).replace(",", " ").split()


def switch(name: str) -> bool:
    if (value := text(name, "0")) not in ("0", "1"):
        raise ImproperlyConfigured(f"{name} must be 0 or 1, not {value!r}.")
    return value == "1"


def is_address(url: str) -> bool:
    """False if its host or port cannot be read, as with a bare / or # in a password."""
    try:
        return urlsplit(url).port != 0
    except ValueError:
        return False


def likely_typos() -> list[str]:
    """A warning for each variable that is nearly a setting. Others are left alone: Kubernetes adds its own."""
    known = {name.removeprefix(_PREFIX): name for name in _asked_for}
    return [
        f"{name} is not a setting, and is ignored. Did you mean {known[meant]}?"
        for name in sorted(os.environ.keys() - _asked_for)
        if name.startswith("BALANC")
        for meant in difflib.get_close_matches(name.partition("_")[2], known, n=1, cutoff=0.85)
    ]


def networks(name: str) -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
    try:
        return [ipaddress.ip_network(word, strict=False) for word in words(name)]
    except ValueError as error:
        raise ImproperlyConfigured(f"{name} must list addresses or networks, such as 10.20.0.0/16: {error}") from None


def number(name: str, default: float) -> float:
    try:
        value = float(text(name, str(default)))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise ImproperlyConfigured(f"{name} must be a number, zero or more, not {text(name)!r}.")
    return value
