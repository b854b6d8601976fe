"""Where a webhook may go: to public addresses, and to the networks that the operator lists."""

import re
import socket
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from urllib.parse import urlsplit

from django.conf import settings

_GLOBAL_UNICAST_V6 = ip_network("2000::/3")
# Python's `is_global` lets some of these through, depending on its version.
_NOT_PUBLIC = [
    ip_network(network)
    for network in (
        "192.0.0.0/24",  # Protocol assignments
        "192.88.99.0/24",  # 6to4 relays
        "168.63.129.16/32",  # Azure's address for its own host
        "2001::/23",  # Protocol assignments, with Teredo, which wraps an IPv4 address
        "2002::/16",  # 6to4, which wraps an IPv4 address
        "3fff::/20",  # Documentation
    )
]
_HOST_NAME = re.compile(r"(?=.{1,253}$)([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}\.?")


@dataclass(frozen=True)
class Target:
    host: str
    port: int
    path: str
    uses_tls: bool


def is_allowed(text: str) -> bool:
    address = ip_address(text)
    if isinstance(address, IPv6Address) and address.ipv4_mapped:
        address = address.ipv4_mapped
    if any(address in network for network in settings.WEBHOOK_ALLOWED_NETWORKS):
        return True
    if isinstance(address, IPv6Address) and address not in _GLOBAL_UNICAST_V6:
        return False
    return address.is_global and not address.is_multicast and not any(address in network for network in _NOT_PUBLIC)


def not_allowed(host: str) -> str:
    return (
        f"{host} is not a public address. To send there, ask the service's operator to add its network"
        " to BALANCING_WEBHOOK_ALLOWED_NETWORKS."
    )


def target_of(url: str) -> Target:
    """Raises ValueError, in words for the user."""
    if not re.fullmatch(r"[!-\[\]-~]+", url):
        raise ValueError("Write the URL without spaces or backslashes, and percent-encode letters beyond ASCII.")
    try:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port
    except ValueError:
        host = ""
    if not (_HOST_NAME.fullmatch(host) or _literal(host)) or parts.scheme not in ("http", "https") or port == 0:
        raise ValueError("Must be an http or https URL, such as https://cmms.example.com/hooks/balancing.")
    if "@" in parts.netloc:
        raise ValueError("Leave the user name and password out. The receiver knows the sender by its signature.")
    uses_tls = parts.scheme == "https"
    path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    return Target(host, port or (443 if uses_tls else 80), path, uses_tls)


def checked_url(url: str) -> str:
    """Refuses early what is plain without a look-up. The check that counts is made at each connection."""
    host = target_of(url).host
    is_local = f".{host.rstrip('.')}".endswith(".localhost")
    addresses = ["127.0.0.1", "::1"] if is_local else [_literal(host)]
    if all(address and not is_allowed(address) for address in addresses):
        raise ValueError(not_allowed(host))
    return url


def _literal(host: str) -> str | None:
    """The address that `host` spells, also in the old forms that resolvers accept, such as 127.1."""
    with suppress(ValueError):
        return str(ip_address(host))
    with suppress(OSError):
        return str(IPv4Address(socket.inet_aton(host.rstrip("."))))
    return None
