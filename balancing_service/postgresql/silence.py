"""A server that has frozen keeps its connections open, and enforces none of its own time-outs.

Silence alone proves nothing, since a migration may take an hour. So a statement that has had no answer for
DATABASE_TIMEOUT_SECONDS makes us ask, over a new connection, whether the server is still working on it.
"""

import time
from collections.abc import Generator
from contextlib import closing, suppress
from typing import Any

import psycopg
from django.conf import settings

from ..outages import longest_silence_s

# A pooler makes up its process ids, and then the answer itself is all that can be known.
_IS_WORKING = """
    SELECT pg_backend_pid() <> %(asking)s OR EXISTS (
        SELECT FROM pg_stat_activity
        WHERE pid = %(silent)s AND (state NOT LIKE 'idle%%' OR state_change > now() - %(seconds)s * interval '1 s')
    )
"""
_FULL = ("too many", "connection slots", "no more connections")


class WatchedConnection(psycopg.Connection[Any]):
    parameters: dict[str, Any] | None = None
    """How to reach the server again. Without them, the first silence ends a statement."""

    def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
        """psycopg waits here for every answer, and calls back ten times a second while there is none."""
        return super().wait(self._watched(gen), *arguments, **options)

    def _watched(self, exchange: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        silent_since = asked_at = 0.0
        try:
            wanted = next(exchange)
            while True:
                if is_ready := (yield wanted):
                    silent_since = 0.0
                elif not silent_since:
                    silent_since = asked_at = time.monotonic()
                elif time.monotonic() - asked_at > settings.DATABASE_TIMEOUT_SECONDS:
                    self._end_unless_working(time.monotonic() - silent_since)
                    asked_at = time.monotonic()
                wanted = exchange.send(is_ready)
        except StopIteration as end:
            return end.value

    def _end_unless_working(self, silence_s: float) -> None:
        if silence_s > longest_silence_s.get():
            with suppress(psycopg.Error):  # Or it would run on, and keep its locks.
                self.cancel_safe(timeout=1)
        elif self._is_working():
            return
        self.pgconn.finish()
        raise psycopg.OperationalError(f"PostgreSQL has not answered for {silence_s:.0f} s")

    def _is_working(self) -> bool:
        if self.parameters is None:
            return False
        try:
            with closing(connect(self.parameters | {"autocommit": True})) as second:
                ids = {"asking": second.info.backend_pid, "silent": self.info.backend_pid}
                answer = second.execute(_IS_WORKING, ids | {"seconds": settings.DATABASE_TIMEOUT_SECONDS})
                return answer.fetchone() == (True,)
        except psycopg.Error as error:
            return any(words in str(error) for words in _FULL)


_refused_until: dict[tuple[object, object], float] = {}


def connect(parameters: dict[str, Any]) -> WatchedConnection:
    """Once a server has let a connection time out, one thread at a time tries it. The others fail at once."""
    server = parameters.get("host"), parameters.get("port")
    if server in _refused_until:
        if time.monotonic() < _refused_until.get(server, 0):
            raise psycopg.OperationalError("PostgreSQL did not answer a moment ago")
        _refused_until[server] = time.monotonic() + settings.DATABASE_TIMEOUT_SECONDS
    try:
        connection = WatchedConnection.connect(**parameters)
    except psycopg.errors.ConnectionTimeout:
        _refused_until[server] = time.monotonic() + 1
        raise
    except psycopg.Error:
        _refused_until.pop(server, None)
        raise
    _refused_until.pop(server, None)
    return connection
