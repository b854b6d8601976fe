"""The backup file: a .tar.gz that ends with its manifest and SHA256SUMS. Memory does not grow with its size."""

import gzip
import hashlib
import io
import re
import tarfile
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import zip_longest
from typing import IO

from django.core.management.base import CommandError
from pydantic import BaseModel, ValidationError

from ...encryption import describe_missing_key

FORMAT_VERSION = 1
TABLES, FILES, KEYS = "tables", "files", "keys"

_MANIFEST, _SUMS = "manifest.json", "SHA256SUMS"
_START = "its start"
_CHUNK = 2**20
_LARGEST_MANIFEST = 4 * 2**20


class Table(BaseModel):
    columns: list[str]
    rows: int


class Manifest(BaseModel):
    format_version: int
    release: str
    taken_at: datetime
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]
    files: int
    keys: int
    missing_keys: list[str] = []
    """Encryption keys that secrets in the rows need, and that were not in the data folder."""
    missing_archive_keys: list[str] = []
    """Likewise, the fingerprints of keys that signed checkpoints."""
    lacks_files: bool = False
    """The database had checkpoints, and the file storage was empty: so it was not this database's."""

    @property
    def summary(self) -> str:
        rows = sum(table.rows for table in self.tables.values())
        return f"{rows} rows, {self.files} files and {self.keys} keys as of {self.taken_at:%Y-%m-%d %H:%M:%S} UTC"

    @property
    def warnings(self) -> list[str]:
        found = [describe_missing_key(name) for name in self.missing_keys]
        found += [
            f"The backup lacks the key {fingerprint}, which signed checkpoints: it was not in the keys folder."
            for fingerprint in self.missing_archive_keys
        ]
        if self.lacks_files:
            found.append("The backup lacks all certificates, recordings and other files: the file storage was empty.")
        return found


class _Versioned(BaseModel):
    format_version: int


class Damaged(CommandError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"The backup cannot be used: {cause}. Nothing was restored. Use another copy.")


class Writer:
    def __init__(self, archive: tarfile.TarFile, sums: IO[bytes]) -> None:
        self._archive, self._sums = archive, sums

    def add(self, name: str, content: IO[bytes]) -> None:
        if not _is_portable(name):
            raise CommandError(f"The name {name!r} cannot be restored on every system. Rename or remove that file.")
        digest = hashlib.sha256()
        # A tar header needs the size first, and a file may still be growing.
        with tempfile.SpooledTemporaryFile(16 * _CHUNK) as copy:
            while chunk := content.read(_CHUNK):
                digest.update(chunk)
                copy.write(chunk)
            self._append(name, copy)
        self._sums.write(f"{digest.hexdigest()}  {name}\n".encode())

    def finish(self, manifest: Manifest) -> None:
        self.add(_MANIFEST, io.BytesIO(manifest.model_dump_json(indent=1).encode()))
        self._append(_SUMS, self._sums)

    def _append(self, name: str, written: IO[bytes]) -> None:
        header = tarfile.TarInfo(name)
        header.size, header.mode, header.mtime = written.tell(), 0o600, int(time.time())
        written.seek(0)
        self._archive.addfile(header, written)
        _forget_headers(self._archive)


@contextmanager
def writing(file: IO[bytes]) -> Iterator[Writer]:
    with (
        gzip.GzipFile("", "wb", compresslevel=3, fileobj=file) as packed,
        tarfile.open(fileobj=packed, mode="w|") as archive,
        tempfile.TemporaryFile() as sums,
    ):
        yield Writer(archive, sums)


def members(file: IO[bytes]) -> Iterator[tuple[str, IO[bytes]]]:
    with gzip.GzipFile(fileobj=file, mode="rb") as packed, tarfile.open(fileobj=packed, mode="r|") as archive:
        while header := archive.next():
            content = archive.extractfile(header) if header.isfile() and _is_portable(header.name) else None
            if content is None:
                raise Damaged(f"{header.name!r} is not a plain file inside it")
            yield header.name, content
            _forget_headers(archive)
        while packed.read(_CHUNK):  # gzip's own checksum comes last.
            pass


def verified_manifest(file: IO[bytes]) -> Manifest:
    """Reads the whole file, and checks each member against its hash."""
    name, manifest, is_checked = _START, b"", False
    try:
        with tempfile.TemporaryFile() as found:
            for name, content in members(file):
                is_checked = name == _SUMS
                if is_checked:
                    _compare_sums(found, content)
                    continue
                if name == _MANIFEST:
                    content = io.BytesIO(manifest := content.read(_LARGEST_MANIFEST))
                found.write(f"{sha256_of(content)}  {name}\n".encode())
    except EOFError:
        raise Damaged(f"it is cut short, after {name}") from None
    except (tarfile.TarError, gzip.BadGzipFile, zlib.error) as error:
        if name == _START and "Not a gzipped file" in str(error):
            raise Damaged("it is not a file that `backup` wrote") from None
        raise Damaged(f"it is corrupt at or after {name} ({error})") from None
    if not (manifest and is_checked):
        raise Damaged(f"it does not end with {_MANIFEST} and {_SUMS}")
    return _parse(manifest)


def sha256_of(content: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while chunk := content.read(_CHUNK):
        digest.update(chunk)
    return digest.hexdigest()


def _compare_sums(found: IO[bytes], listed: IO[bytes]) -> None:
    found.seek(0)
    for actual, expected in zip_longest(found, listed, fillvalue=b""):
        if actual != expected:
            has, wants = (line.decode(errors="replace").strip().partition("  ")[2] for line in (actual, expected))
            if has == wants:
                raise Damaged(f"{has} does not match its SHA-256")
            raise Damaged(f"it has {has or 'nothing'} where {_SUMS} lists {wants or 'nothing'}")


def _parse(manifest: bytes) -> Manifest:
    try:
        if (version := _Versioned.model_validate_json(manifest).format_version) > FORMAT_VERSION:
            raise CommandError(f"The backup has format {version}, from a newer release. Install that release.")
        return Manifest.model_validate_json(manifest)
    except ValidationError as error:
        raise Damaged(f"{_MANIFEST} cannot be read ({error.errors()[0]['msg']})") from None


def _is_portable(name: str) -> bool:
    """Whether it stays inside its folder everywhere, and fits on a line of SHA256SUMS."""
    leaves = {"", ".", ".."} & set(name.split("/"))
    return not (leaves or re.search(r"[\\\x00-\x1f\ud800-\udfff]|/[A-Za-z]:", name))


def _forget_headers(archive: tarfile.TarFile) -> None:
    archive.members.clear()  # type: ignore[attr-defined]
