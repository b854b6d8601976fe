"""Who sent a request. A header is believed only from a trusted proxy, and only as far as that proxy wrote it."""

from collections.abc import Mapping
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import Any

from django.conf import settings
from django.http.request import split_domain_port

_Address = IPv4Address | IPv6Address


def client_address(environ: Mapping[str, Any]) -> str:
    """Each proxy appends its peer. So the last address that is no proxy is the client, who wrote all before it.

    Past the first middleware, REMOTE_ADDR holds this.
    """
    client = environ.get("REMOTE_ADDR", "")
    if is_forwarded(environ):
        for text in reversed(environ.get("HTTP_X_FORWARDED_FOR", "").split(",")):
            if (address := _parsed(text.strip())) is None:
                break
            client = str(address)
            if not _is_listed(address):
                break
    return client


def is_forwarded(environ: Mapping[str, Any]) -> bool:
    """Whether a trusted proxy passed the request on. With none listed, a public https:// address implies one."""
    if "HTTP_X_FORWARDED_FOR" not in environ and "HTTP_X_FORWARDED_PROTO" not in environ:
        return False
    if not settings.TRUSTED_PROXIES:
        return settings.BEHIND_TLS_PROXY
    peer = _parsed(environ.get("REMOTE_ADDR", ""))
    return peer is not None and _is_listed(peer)


def _is_listed(address: _Address) -> bool:
    return any(address in network for network in settings.TRUSTED_PROXIES)


def _parsed(text: str) -> _Address | None:
    """Some proxies add the port. A zone after % could be any text."""
    for candidate in (text, split_domain_port(text)[0].strip("[]")):
        with suppress(ValueError):
            address = ip_address(candidate.partition("%")[0])
            return getattr(address, "ipv4_mapped", None) or address
    return None
