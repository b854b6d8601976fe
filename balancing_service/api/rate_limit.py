"""A limit on each token's or visitor's requests, counted in memory; with several server processes, in Redis."""

import ipaddress
import threading
import time
from collections.abc import Hashable
from contextlib import suppress
from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from ..client_address import client_address
from ..redis_client import redis_client

_MINUTE_S = 60.0
_REDIS_PAUSE_S = 10
# `Allowances.take`, as one step in Redis.
_TAKE = """
local clock, cost, minute = redis.call('TIME'), tonumber(ARGV[1]), tonumber(ARGV[2])
local now = clock[1] + clock[2] / 1e6
local backlog = math.max((redis.call('GET', KEYS[1]) or now) - now, 0) + cost
local excess = backlog - math.max(minute, cost)
if excess > cost * 1e-3 then return tostring(excess) end
redis.call('SET', KEYS[1], string.format('%.6f', now + backlog), 'EX', math.ceil(backlog))
return 0
"""


class Allowances:
    """Leaky buckets that hold a minute's requests. Each is kept as the moment when it will be empty again."""

    def __init__(self) -> None:
        self._empty_at: dict[Hashable, float] = {}
        self._tidy_at = 0.0
        self._lock = threading.Lock()

    def take(self, key: Hashable, per_minute: float, now: float) -> float:
        """0 if the request may pass, or else the seconds until one may. A refused request is not counted."""
        with self._lock:
            if now >= self._tidy_at:
                self._empty_at = {other: moment for other, moment in self._empty_at.items() if moment > now}
                self._tidy_at = now + _MINUTE_S
            cost_s = _MINUTE_S / per_minute
            backlog_s = max(self._empty_at.get(key, now) - now, 0.0)
            excess_s = backlog_s + cost_s - max(_MINUTE_S, cost_s)
            if excess_s > cost_s * 1e-3:  # Rounding must not cost the last request of a burst.
                return excess_s
            self._empty_at[key] = now + backlog_s + cost_s
            return 0.0


_allowances = Allowances()
_redis_paused_until = 0.0


def _wait_s(key: Hashable, per_minute: float) -> float:
    global _redis_paused_until
    if settings.SHARES_RATE_LIMITS and time.monotonic() > _redis_paused_until:
        from redis import RedisError

        try:
            return float(_take_in_redis()([f"balancing:allowance:{key}"], [_MINUTE_S / per_minute, _MINUTE_S]))
        except RedisError:  # Meanwhile each process counts for itself.
            _redis_paused_until = time.monotonic() + _REDIS_PAUSE_S
    return _allowances.take(key, per_minute, time.monotonic())


@cache
def _take_in_redis() -> Any:
    return redis_client().register_script(_TAKE)


class TokenRateLimit(BaseThrottle):
    wait_s = 0.0

    def allow_request(self, request: Request, view: object) -> bool:
        if settings.RATE_LIMIT and (token_id := getattr(request.auth, "pk", None)):
            self.wait_s = _wait_s(token_id, settings.RATE_LIMIT)
        return not self.wait_s

    def wait(self) -> float:
        return self.wait_s


def visitor_wait_s(request: HttpRequest, per_minute: float) -> float:
    """For pages without a login: 0 if this visitor may pass, or else the seconds until they may."""
    return _wait_s(network_of(client_address(request.META)), per_minute) if per_minute else 0.0


def network_of(text: str) -> str:
    """One IPv6 connection comes with a whole /64 of addresses.

    >>> network_of("2001:db8::7"), network_of("::ffff:10.0.0.7")
    ('2001:db8::/64', '10.0.0.7')
    """
    with suppress(ValueError):
        address = ipaddress.ip_address(text)
        address = getattr(address, "ipv4_mapped", None) or address
        return str(address if address.version == 4 else ipaddress.IPv6Network((int(address), 64), strict=False))
    return "unknown"
