"""An attempt on another system, which may hang, so the worker does not wait for it. Mail is sent this way too."""

import random
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from datetime import datetime

from django.conf import settings
from django.db import connection

from ..queueing.lifecycle import LeaseLost, after, update_held
from ..queueing.models import QueuedWork, Status
from .models import RETRY_AFTER_S
from .transport import Value


def when_done(row: QueuedWork, attempt: Future[Value], record: Callable[[Value], None], *, limit_s: float) -> None:
    """Records an attempt that takes at most `limit_s`: here if it is quick, and otherwise on its own thread."""
    if wait([attempt], settings.WEBHOOK_WORKER_WAIT_SECONDS).done:
        record(attempt.result())
        return
    # If the process ends meanwhile, the lease runs out.
    if 2 * limit_s > settings.LEASE_SECONDS:
        update_held(row, wake_at=after(limit_s + settings.LEASE_SECONDS))

    def record_late(done: Future[Value]) -> None:
        try:
            with suppress(LeaseLost):
                record(done.result())
        finally:
            connection.close()

    attempt.add_done_callback(record_late)


def hand_back(row: QueuedWork) -> None:
    """Returns a row that was not attempted to its outbox, where it waits to be released."""
    update_held(row, status=Status.QUEUED, wake_at=None, attempts=row.attempts - 1)


def next_attempt_at(row: QueuedWork, asked_pause_s: float = 0) -> datetime:
    # Spread out, so that what failed together does not come back together.
    return after(max(RETRY_AFTER_S[row.attempts - 1] * random.uniform(0.9, 1.1), asked_pause_s))
