"""Bringing a backup into an empty installation: all of it, or nothing."""

import secrets
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.base import CommandError
from django.core.management.color import no_style
from django.core.management.commands import migrate
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

from ...archive.register.writing import take_in
from ...postgresql.roles import as_owner
from ...queueing.sweep import make_all_due
from ...secret_files import read_or_create
from ..schema import MigrationKey, applied_migrations, refuse_if_newer, schema_lock, tables_at
from . import age, container, rows
from .container import Damaged, Manifest

# Every record belongs to a site or was made by a user.
_SIGNS_OF_USE = {"accounts_user": "users", "assets_site": "sites"}

Tables = dict[str, type[Model]]


def check_backup(file: IO[bytes], identities: Sequence[object] = ()) -> Manifest:
    with age.plain(file, identities) as content:
        manifest = container.verified_manifest(content)
    refuse_if_newer(manifest.migrations, f"The backup, of release {manifest.release},")
    return manifest


def restore_backup(file: IO[bytes], identities: Sequence[object] = ()) -> Manifest:
    """The schema is rebuilt as the backup knew it, filled, and migrated to this release, in one transaction."""
    manifest = check_backup(file, identities)
    with schema_lock(), as_owner(), ExitStack() as undo:
        with _schema_transaction():
            _drop_unused_schema()
            tables = _build_schema(manifest)
            with age.plain(file, identities) as backup:
                _restore_members(backup, manifest, tables, undo)
            _settle(manifest, tables)
            call_command(migrate.Command(), interactive=False, verbosity=0, skip_checks=True)
            take_in()
            make_all_due()
        undo.pop_all()
    return manifest


def _restore_members(backup: IO[bytes], manifest: Manifest, tables: Tables, undo: ExitStack) -> None:
    for name, content in container.members(backup):
        section, _, rest = name.partition("/")
        if section == container.TABLES:
            _insert(rest.partition("/")[0], content, manifest, tables)
        elif section == container.FILES:
            _restore_file(rest, content, undo)
        elif section == container.KEYS:
            _restore_key(rest, content.read(), undo)


@contextmanager
def _schema_transaction() -> Iterator[None]:
    # SQLite changes a schema inside a transaction only if its foreign keys were switched off before it.
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield


def _drop_unused_schema() -> None:
    """A first start or a migration step may have made tables already, perhaps newer ones than the backup's."""
    applied = applied_migrations()
    refuse_if_newer(applied)
    tables = tables_at(applied)
    for table, things in _SIGNS_OF_USE.items():
        if table in tables and tables[table]._base_manager.exists():
            raise CommandError(f"This installation already has {things}. Restore into a new data folder and database.")
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for table in [*tables, "django_migrations"]:
            cursor.execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(table)}{cascade}")


def _build_schema(manifest: Manifest) -> Tables:
    applied = set(manifest.migrations)
    _apply(applied)
    tables = tables_at(applied)
    expected = {name: set(rows.fields_of(model)) for name, model in tables.items()}
    listed = {name: set(table.columns) for name, table in manifest.tables.items()}
    if odd := sorted(name for name in expected | listed if expected.get(name) != listed.get(name)):
        raise Damaged(f"its table {odd[0]} is not as its migrations make it")
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")  # A migration leaves the keys that it adds immediate.
        for name, model in tables.items():
            if model._base_manager.exists():  # Rows from migrations, such as the ISO grades: the backup has its own.
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(name)}")
    return tables


def _apply(wanted: set[MigrationKey]) -> None:
    executor = MigrationExecutor(connection)
    executor.loader = MigrationLoader(connection, replace_migrations=False)
    whole_plan = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    plan = [step for step in whole_plan if (step[0].app_label, step[0].name) in wanted]
    executor.migrate(None, plan=plan)


def _insert(table: str, lines: IO[bytes], manifest: Manifest, tables: Tables) -> None:
    if table not in tables:
        raise Damaged(f"its manifest does not list the table {table}")
    try:
        rows.insert(tables[table], manifest.tables[table].columns, lines)
    except (DataError, IntegrityError, ValueError, ValidationError) as error:
        raise Damaged(f"this database refuses a row of {table} ({str(error).splitlines()[0]})") from None


def _settle(manifest: Manifest, tables: Tables) -> None:
    for name, model in tables.items():
        if (found := model._base_manager.count()) != manifest.tables[name].rows:
            raise Damaged(f"it has {found} rows of {name}, and its manifest says {manifest.tables[name].rows}")
    try:
        connection.check_constraints()
    except IntegrityError as error:
        raise Damaged(f"a row refers to one that is missing ({str(error).splitlines()[0]})") from None
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)


def _restore_file(name: str, content: IO[bytes], undo: ExitStack) -> None:
    if default_storage.exists(name):  # An object store outlives its database.
        with default_storage.open(name) as present:
            if container.sha256_of(present) != container.sha256_of(content):
                raise CommandError(f"The file storage has another {name} than the backup. Move it away, and try again.")
        return
    undo.callback(default_storage.delete, name)
    with tempfile.TemporaryFile() as copy:  # A storage may seek.
        shutil.copyfileobj(content, copy)
        default_storage.save(name, File(copy, name))


def _restore_key(name: str, key: bytes, undo: ExitStack) -> None:
    path: Path = settings.KEYS_DIR / name
    if path.exists():
        if path.read_bytes() == key:
            return
        # A key is never destroyed: it may be newer than the backup.
        kept = settings.DATA_DIR / "replaced-keys" / f"{path.name}.{secrets.token_hex(4)}"
        kept.parent.mkdir(mode=0o700, exist_ok=True)
        shutil.move(path, kept)
        undo.callback(shutil.move, kept, path)
    undo.callback(path.unlink, missing_ok=True)
    read_or_create(path, lambda: key)
