"""Copying a running service, without holding up its writers."""

import io
import json
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.core.files.storage import FileSystemStorage, Storage, default_storage
from django.core.management.base import CommandError
from django.db import connection
from django.db.models import Model
from django.utils import timezone

from ... import __version__
from ...archive import checkpoint_files
from ...archive.reading import one_instant
from ...archive.signing_key import fingerprints_at_hand
from ...encryption import missing_keys
from ...secret_files import sync_folder
from ..schema import applied_migrations, refuse_if_newer, tables_at
from . import age, container, rows
from .container import Manifest, Table, Writer

_CHECKPOINT_TABLES = ("archive_checkpoint", "archive_registercheckpoint")


def take_backup(path: Path, public_keys: Sequence[str] = ()) -> Manifest:
    """The file appears whole or not at all, and only its owner can read it."""
    recipients = age.recipients_of(public_keys)
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=f"{path.name}.", suffix=".partial")
    try:
        with os.fdopen(descriptor, "wb") as file:
            with age.encrypting(file, recipients) as sink, container.writing(sink) as backup:
                manifest = _write(backup)
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
        sync_folder(path.parent)
    finally:
        Path(draft).unlink(missing_ok=True)
    return manifest


def _write(backup: Writer) -> Manifest:
    applied = applied_migrations()
    if not applied:
        raise CommandError("There is nothing to back up. Check BALANCING_DATA_DIR and DATABASE_URL.")
    refuse_if_newer(applied)
    models = tables_at(applied)
    # The order matters. A checkpoint that is newer than the rows would say that the archive had been cut,
    # while every other file is written before its row, and so is certain to be there only afterwards.
    files = _copy(backup, container.FILES, default_storage, _names(default_storage, f"{checkpoint_files.FOLDER}/"))
    with _snapshot(models):
        if applied_migrations() != applied:
            raise CommandError("The database was being migrated. Take the backup again.")
        taken_at, tables, lost = timezone.now(), {}, set()
        for name, model in sorted(models.items()):
            table = tables[name] = Table(columns=list(rows.fields_of(model)), rows=0)
            for number, part in enumerate(rows.parts_of(model), 1):
                backup.add(f"{container.TABLES}/{name}/{number:06}.jsonl", io.BytesIO(lines := b"".join(part)))
                lost |= missing_keys(lines.decode())
                table.rows += len(part)
        signers = _signers_of_checkpoints(models)
    files += _copy(backup, container.FILES, default_storage, _names(default_storage, without=checkpoint_files.FOLDER))
    key_folder = FileSystemStorage(settings.KEYS_DIR)
    manifest = Manifest(
        format_version=container.FORMAT_VERSION,
        release=__version__,
        taken_at=taken_at,
        migrations=sorted(applied),
        tables=tables,
        files=files,
        keys=_copy(backup, container.KEYS, key_folder, _names(key_folder)),
        missing_keys=sorted(lost),
        missing_archive_keys=sorted(signers - fingerprints_at_hand()),
        lacks_files=bool(signers) and not files and not any(_names(default_storage)),
    )
    backup.finish(manifest)
    return manifest


def _signers_of_checkpoints(models: dict[str, type[Model]]) -> set[str]:
    signers = set()
    for table in models.keys() & _CHECKPOINT_TABLES:
        for text in models[table]._base_manager.values_list("text", flat=True).iterator():
            with suppress(ValueError, LookupError, TypeError):  # A damaged archive must be copied too.
                signers.add(str(json.loads(text)["key"]))
    return signers


@contextmanager
def _snapshot(tables: Iterable[str]) -> Iterator[None]:
    with one_instant(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":  # Only a migration has to wait for this lock.
            cursor.execute(f"LOCK TABLE {', '.join(map(connection.ops.quote_name, tables))} IN ACCESS SHARE MODE")
        yield


def _names(storage: Storage, folder: str = "", *, without: str = "") -> Iterator[str]:
    try:
        folders, files = storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (folder + name for name in sorted(files))
    for name in sorted(set(folders) - {without}):
        yield from _names(storage, f"{folder}{name}/")


def _copy(backup: Writer, section: str, storage: Storage, names: Iterable[str]) -> int:
    copied = 0
    for name in names:
        try:
            content = storage.open(name)
        except FileNotFoundError:  # Deleted since it was listed.
            continue
        with content:
            backup.add(f"{section}/{name}", content)
        copied += 1
    return copied
