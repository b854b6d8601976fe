"""Which workers and sweep are alive. Beats go to Redis, or stay in the embedded process; never to the database."""

import logging
import math
import socket
import time
from collections.abc import Iterable

from django.conf import settings

from ..queueing.models import Lane
from ..redis_client import redis_client

SWEEP = "sweep"
PARTS = (*Lane.values, SWEEP)
BEAT_S = 2
SILENCE_S = 10
"""A part that has been silent for this long counts as down."""
_BETWEEN_WARNINGS_S = 60

log = logging.getLogger(__name__)
_alive_until: dict[str, float] = {}
_quiet_until = 0.0


class BrokerDown(Exception):
    pass


def beat(parts: Iterable[str]) -> None:
    if not settings.REDIS_URL:
        _alive_until.update(dict.fromkeys(parts, time.monotonic() + SILENCE_S))
        return
    from redis import RedisError

    try:
        with redis_client().pipeline(transaction=False) as batch:
            for part in parts:
                for on_this_host in (False, True):
                    batch.set(_key(part, on_this_host), 1, ex=SILENCE_S)
            batch.execute()
    except RedisError as error:
        _log_cause(error)


def set_thread_alive(part: str, is_alive: bool) -> None:
    """For an embedded worker, which cannot beat while it works, but whose end is seen at once."""
    _alive_until[part] = math.inf if is_alive else 0


def living_parts(*, on_this_host: bool = False) -> set[str]:
    if not settings.REDIS_URL:
        return {part for part in PARTS if _alive_until.get(part, 0) > time.monotonic()}
    from redis import RedisError

    try:
        beats = redis_client().mget([_key(part, on_this_host) for part in PARTS])
    except RedisError as error:
        _log_cause(error)
        raise BrokerDown from error
    return {part for part, found in zip(PARTS, beats, strict=True) if found}  # type: ignore[arg-type]


def _log_cause(error: Exception) -> None:
    global _quiet_until
    if time.monotonic() > _quiet_until:
        _quiet_until = time.monotonic() + _BETWEEN_WARNINGS_S
        log.warning("Redis cannot be used. Check REDIS_URL, and with TLS BALANCING_REDIS_CA_FILE: %s", error)


def _key(part: str, on_this_host: bool) -> str:
    return f"balancing:alive:{part}" + (f"@{socket.gethostname()}" if on_this_host else "")
