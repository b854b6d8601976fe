"""Secrets that are generated on first use and kept in a file."""

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path


def read_or_create(path: Path, generate: Callable[[], bytes]) -> bytes:
    """Processes that start together all end up with the same secret, and never see half of it."""
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        descriptor, draft = tempfile.mkstemp(dir=path.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(generate())
                file.flush()
                os.fsync(file.fileno())
            os.link(draft, path)  # Unlike a rename, a link never replaces the winner's file.
            sync_folder(path.parent)  # What the secret protects must not outlive it in a power cut.
            sync_folder(path.parent.parent)
        except FileExistsError:
            pass
        finally:
            Path(draft).unlink()
    return path.read_bytes()


def sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder, and does not need to.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
