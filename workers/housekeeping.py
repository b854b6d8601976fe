"""What has to happen now and then, whether or not a message arrives."""

import logging
import math
import threading
import time
from collections.abc import Callable

from django.core.management import call_command
from django.db import close_old_connections

from balancing_service.api.idempotency import forget_old_keys
from balancing_service.queueing.sweep import sweep

_TICK_S = 0.5

# Each chore, and the seconds between its runs.
CHORES: list[tuple[Callable[[], object], float]] = [
    (sweep, 1),
    (forget_old_keys, 3600),
    (lambda: call_command("clearsessions"), 24 * 3600),
]

log = logging.getLogger(__name__)


def keep_house(stop: threading.Event) -> None:
    last_run: dict[Callable[[], object], float] = {}
    while not stop.is_set():
        for chore, period_s in CHORES:
            if time.monotonic() - last_run.get(chore, -math.inf) >= period_s:
                last_run[chore] = time.monotonic()
                close_old_connections()
                try:
                    chore()
                except Exception:  # An outage must not end the loop that repairs its damage.
                    log.exception("The chore %s failed", chore.__name__)
        stop.wait(_TICK_S)
