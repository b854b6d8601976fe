"""Renews the lease of all work in hand, in any lane. So leases can be short, and a dead worker is noticed soon."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.db import Error, connection

_LONGEST_RUN_S = 2 * 3600

_began: dict[Callable[[], object], float] = {}
_renewer: threading.Thread | None = None
_lock = threading.Lock()


@contextmanager
def renewing(renew: Callable[[], object]) -> Iterator[None]:
    """One thread serves the whole process, so short work pays for none."""
    global _renewer
    with _lock:
        if not (_renewer and _renewer.is_alive()):
            _renewer = threading.Thread(target=_keep_renewing, name="leases", daemon=True)
            _renewer.start()
    _began[renew] = time.monotonic()
    try:
        yield
    finally:
        del _began[renew]


def _keep_renewing() -> None:
    while True:
        time.sleep(period_s := settings.LEASE_SECONDS / 4)
        for renew, began in _began.copy().items():
            if period_s < time.monotonic() - began < max(_LONGEST_RUN_S, settings.WORK_SECONDS):
                with suppress(Error):
                    renew()
                connection.close()
