"""Asking a service that may never answer."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from django.db import connection

PATIENCE_S = 2.0

log = logging.getLogger(__name__)


class Question:
    """Asked in a thread of its own. While that hangs, nobody asks again, and nobody waits again."""

    def __init__(self, ask: Callable[[], object]) -> None:
        self._ask, self._lock = ask, threading.Lock()
        self._thread: threading.Thread | None = None
        self._answer: object = None

    def start(self) -> None:
        with self._lock:
            if not (self._thread and self._thread.is_alive()):
                self._deadline = time.monotonic() + PATIENCE_S
                self._thread = threading.Thread(target=self._run, name="probe", daemon=True)
                self._thread.start()

    def answer(self) -> Any:
        """None if it is late, or has failed."""
        thread = self._thread
        assert thread
        thread.join(max(0, self._deadline - time.monotonic()))
        return None if thread.is_alive() else self._answer

    def _run(self) -> None:
        try:
            self._answer = self._ask()
        except Exception as error:
            log.debug("A probe failed: %s", error)
            self._answer = None
        finally:
            connection.close()
