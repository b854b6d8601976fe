"""A request's body while it arrives. A large one is kept only for a known caller, and within that caller's share."""

import io
import tempfile
import threading
from collections import Counter
from contextlib import suppress
from typing import IO

from balancing_service.api.problems import Busy, Unavailable

LARGEST_BYTES = 210 * 2**20
SMALL_BYTES = 2**16
"""This much is taken from anyone, and held in memory."""
SHARE_BYTES = 2**30

_held: Counter[str] = Counter()
_lock = threading.Lock()


class Body:
    """Takes the place of waitress's buffer. What may not be kept is read and dropped, so that the sender, who is still
    sending, gets to read the answer.
    """

    def __init__(self) -> None:
        self.refusal: Exception | None = None
        self._file: IO[bytes] | None = tempfile.SpooledTemporaryFile(2 * SMALL_BYTES)  # noqa: SIM115
        self._length = self._charged = 0
        self._caller = ""
        self._most_bytes = 2 * SMALL_BYTES

    def __len__(self) -> int:
        return self._length

    @property
    def is_kept(self) -> bool:
        return self._file is not None

    def allow(self, caller: str, most_bytes: int) -> None:
        self._caller, self._most_bytes = caller, most_bytes

    def append(self, data: bytes) -> None:
        self._length += len(data)
        if self._length > self._most_bytes:
            self.close()
        if not self._file:
            return
        if self._caller and not self._charge(len(data)):
            self.refuse(Busy(f"You are sending over {SHARE_BYTES >> 20} MB at once. Let the other uploads finish."))
            return
        try:
            self._file.write(data)
        except OSError:
            self.refuse(Unavailable("The server has no room for this upload just now. Send it again later."))

    def _charge(self, count: int) -> bool:
        with _lock:
            self._charged += count
            _held[self._caller] += count
            return _held[self._caller] <= SHARE_BYTES

    def refuse(self, refusal: Exception) -> None:
        self.refusal = refusal
        self.close()

    def getfile(self) -> IO[bytes]:
        """A dropped body is empty, and the view turns its sender away as it would have done anyway."""
        if not self._file:
            return io.BytesIO()
        self._file.seek(0)
        return self._file

    def close(self) -> None:
        with _lock:
            file, self._file = self._file, None
            if self._charged:
                _held[self._caller] -= self._charged
                self._charged = 0
                if not _held[self._caller]:
                    del _held[self._caller]
        if file:
            with suppress(OSError):
                file.close()
