"""Which workers and sweep are alive. Beats go to Redis, or stay in the embedded process; never to the database."""

import math
import socket
import time
from collections.abc import Iterable
from contextlib import suppress

from django.conf import settings

from ..queueing.models import Lane
from ..redis_client import redis_client

SWEEP = "sweep"
PARTS = (*Lane.values, SWEEP)
BEAT_S = 2
SILENCE_S = 10
"""A part that has been silent for this long counts as down."""

_alive_until: dict[str, float] = {}


class BrokerDown(Exception):
    pass


def beat(parts: Iterable[str]) -> None:
    if not settings.REDIS_URL:
        _alive_until.update(dict.fromkeys(parts, time.monotonic() + SILENCE_S))
        return
    from redis import RedisError

    with suppress(RedisError), redis_client().pipeline(transaction=False) as batch:  # The silence is the report.
        for part in parts:
            for on_this_host in (False, True):
                batch.set(_key(part, on_this_host), 1, ex=SILENCE_S)
        batch.execute()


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
        raise BrokerDown from error
    return {part for part, found in zip(PARTS, beats, strict=True) if found}  # type: ignore[arg-type]


def _key(part: str, on_this_host: bool) -> str:
    return f"balancing:alive:{part}" + (f"@{socket.gethostname()}" if on_this_host else "")
