"""The local file storage."""

import os
from pathlib import Path

from django.core.files import File
from django.core.files.storage import FileSystemStorage

from ..secret_files import sync_folder


class DurableStorage(FileSystemStorage):
    """A file is on the disk before the row that names it commits, so a power cut cannot part them."""

    def answers(self) -> bool:
        """A shared folder that has gone away fails here, or blocks. The folder itself comes with the first file."""
        try:
            os.scandir(self.location).close()
        except OSError as error:
            return isinstance(error, FileNotFoundError)
        return True

    def _save(self, name: str, content: File) -> str:
        saved = super()._save(name, content)  # type: ignore[misc]
        path = Path(self.path(saved))
        with path.open("rb+") as file:
            os.fsync(file.fileno())
        for folder in path.parents[: len(Path(saved).parts)]:
            sync_folder(folder)
        return saved
