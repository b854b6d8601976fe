import pickle
import tempfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import psycopg
from django.db.backends.postgresql import base

from . import silence

_ROWS_AT_ONCE = 100
_IN_MEMORY_BYTES = 2**20


class _Driver:
    """psycopg, as Django sees it."""

    def __getattr__(self, name: str) -> Any:
        return getattr(psycopg, name)

    def connect(self, **parameters: Any) -> silence.WatchedConnection:
        connection = silence.connect(parameters)
        connection.parameters = parameters
        return connection


class _SpooledCursor:
    """Outside a transaction, a pooler may send each FETCH to another server process, which has no such cursor.

    So the rows are fetched in one transaction, and wait in a temporary file. Memory stays flat.
    """

    def __init__(self, connection: psycopg.Connection[Any], cursor: Any) -> None:
        self._connection, self._cursor = connection, cursor
        self._spool = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._rows: Iterator[Any] = iter(())

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cursor, name)

    def execute(self, sql: str, parameters: Any = None) -> None:
        batches = 0
        with self._connection.transaction(), self._cursor:
            self._cursor.execute(sql, parameters)
            while batch := self._cursor.fetchmany(_ROWS_AT_ONCE):
                pickle.dump(batch, self._spool)
                batches += 1
        self._spool.seek(0)
        self._rows = (row for _ in range(batches) for row in pickle.load(self._spool))

    def fetchmany(self, size: int) -> list[Any]:
        return list(islice(self._rows, size))

    def close(self) -> None:
        self._spool.close()


class DatabaseWrapper(base.DatabaseWrapper):
    Database = _Driver()
    _keeps_plans: bool | None = None

    def create_cursor(self, name: str | None = None) -> Any:
        if name and self.connection.autocommit and self._is_pooled():
            cursor = base.ServerSideCursor(self.connection, name, scrollable=False)  # type: ignore[attr-defined]
            return _SpooledCursor(self.connection, cursor)
        return super().create_cursor(name)

    def cursor_that_keeps_plans(self) -> Any:
        """For `statements`, where planning costs more than running. A pooler would lose the plans, so it gets none."""
        self.close_if_health_check_failed()
        self.ensure_connection()
        if self._keeps_plans is None:
            with self.wrap_database_errors:
                self._keeps_plans = not self._is_pooled()
        if not self._keeps_plans:
            return self.cursor()
        self.connection.prepare_threshold = 2  # Django's own cursors never prepare.
        with self.wrap_database_errors:
            return self._prepare_cursor(base.ServerBindingCursor(self.connection))  # type: ignore[attr-defined]

    def init_connection_state(self) -> None:
        super().init_connection_state()
        self._keeps_plans = None

    def _is_pooled(self) -> bool:
        """A pooler greets its clients with a process id of its own making."""
        return self.connection.execute("SELECT pg_backend_pid()").fetchone()[0] != self.connection.info.backend_pid
