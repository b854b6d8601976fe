"""The database's schema against this release's migrations."""

import sqlite3
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress

from django.conf import settings
from django.core.management.base import CommandError
from django.db import Error, connection
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from .. import __version__

MigrationKey = tuple[str, str]

_ADVISORY_LOCK = int.from_bytes(b"balance")


def applied_migrations() -> set[MigrationKey]:
    return set(MigrationRecorder(connection).applied_migrations())


def is_up_to_date(applied: set[MigrationKey]) -> bool:
    return applied >= set(MigrationLoader(None).graph.nodes)


def refuse_if_newer(applied: Iterable[MigrationKey], what: str = "The database") -> None:
    """Older code would write rows that the newer schema misreads."""
    known = MigrationLoader(None).disk_migrations
    replaced = {key for migration in known.values() for key in migration.replaces}
    if unknown := sorted(set(applied) - set(known) - replaced):
        raise CommandError(
            f"{what} is from a newer release than this one ({__version__}): it has the migration"
            f" {'.'.join(unknown[0])}. Install that release or a later one."
        )


def refuse_newer_database() -> None:
    """For a worker or the sweep, which wait for a database that is down rather than end."""
    with suppress(Error):
        refuse_if_newer(applied_migrations())
    connection.close()  # A worker is about to fork.


def tables_at(applied: set[MigrationKey]) -> dict[str, type[Model]]:
    """The models as those migrations left them, by table."""
    loader = MigrationLoader(None, replace_migrations=False)
    nodes = sorted(applied & set(loader.graph.nodes))
    models = loader.graph.make_state(nodes).apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}


@contextmanager
def schema_lock() -> Iterator[None]:
    """Makes processes that change the schema take turns. It ends with its holder, however that dies."""
    if connection.vendor == "postgresql":
        with closing(connection.copy()) as holder:
            _take_advisory_lock(holder)
            try:
                yield
            finally:
                with suppress(Error):
                    holder.rollback()
    else:
        # An empty SQLite file is a lock that works on every system.
        with closing(sqlite3.connect(settings.DATA_DIR / "schema.lock", timeout=24 * 3600)) as lock:
            lock.execute("PRAGMA journal_mode=OFF")  # A full disk must not keep the service from starting.
            lock.execute("BEGIN EXCLUSIVE")
            yield


def _take_advisory_lock(holder: BaseDatabaseWrapper) -> None:
    """A transaction holds it, since behind a pooler a session belongs to nobody. Those who wait hold no connection."""
    holder.set_autocommit(False)
    with holder.cursor() as cursor:
        while True:
            cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [_ADVISORY_LOCK])
            if cursor.fetchone()[0]:
                break
            holder.rollback()
            time.sleep(0.2)
        cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
