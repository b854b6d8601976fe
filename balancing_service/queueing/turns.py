"""Whose work comes next. Users take turns in each lane, so one's backlog does not stand in front of another's job.

A message says only that there is work: its worker does the row whose turn it is. Like the messages, the turns may be
lost. The worker then does the row that its message names, and the sweep sends the others again.
"""

import threading
from collections import defaultdict
from functools import cache
from typing import Any, NamedTuple

from django.conf import settings

from ..redis_client import redis_client

# A row's score is its round: the one after its owner's last, but not before the round that is being served.
_ADD = """
if redis.call('ZSCORE', KEYS[1], ARGV[1]) then return 0 end
local serving = redis.call('ZRANGE', KEYS[1], 0, 0, 'WITHSCORES')[2]
if not serving then redis.call('DEL', KEYS[2]) end
local round = math.max((redis.call('HGET', KEYS[2], ARGV[2]) or 0) + 1, tonumber(serving or 0))
redis.call('HSET', KEYS[2], ARGV[2], round)
redis.call('ZADD', KEYS[1], round, ARGV[1])
return redis.call('ZCARD', KEYS[1])
"""


class Work(NamedTuple):
    model_label: str
    row_id: str


class TurnsInMemory:
    def __init__(self) -> None:
        self._lanes: defaultdict[str, dict[str, dict[Work, None]]] = defaultdict(dict)
        self._lock = threading.Lock()

    def add(self, lane: str, owner: str, work: Work) -> int:
        """How many now wait in the lane; 0 if this row was waiting already."""
        with self._lock:
            if work in (waiting := self._lanes[lane].setdefault(owner, {})):
                return 0
            waiting[work] = None
            return sum(map(len, self._lanes[lane].values()))

    def take(self, lane: str, most: int) -> list[Work]:
        taken: list[Work] = []
        with self._lock:
            while (owners := self._lanes[lane]) and len(taken) < most:
                waiting = owners.pop(owner := next(iter(owners)))
                del waiting[work := next(iter(waiting))]
                taken.append(work)
                if waiting:
                    owners[owner] = waiting
        return taken


class TurnsInRedis:
    def __init__(self) -> None:
        self._redis = redis_client()
        self._add = self._redis.register_script(_ADD)

    def add(self, lane: str, owner: str, work: Work) -> int:
        return self._add([f"balancing:turns:{lane}", f"balancing:rounds:{lane}"], [" ".join(work), owner])

    def take(self, lane: str, most: int) -> list[Work]:
        from redis import RedisError

        try:
            first: Any = self._redis.zpopmin(f"balancing:turns:{lane}", most)
        except RedisError:
            return []
        return [Work(*text.decode().split()) for text, _ in first]


@cache
def turns() -> TurnsInMemory | TurnsInRedis:
    return TurnsInRedis() if settings.REDIS_URL else TurnsInMemory()
