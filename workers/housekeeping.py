"""What has to happen now and then, whether or not a message arrives."""

import logging
import threading
import time
from collections.abc import Callable, Iterable

from django.core.management import call_command
from django.db import close_old_connections, connection

from balancing_service.accounts.services.company_accounts import withdraw_unconfirmed_roles
from balancing_service.api.idempotency import forget_old_keys
from balancing_service.archive.checkpoints import sign_grown_chains, sign_grown_register
from balancing_service.mail.due_dates import announce_due_dates
from balancing_service.mail.outbox import dispatch_mail
from balancing_service.operations import heartbeats
from balancing_service.queueing.sweep import sweep
from balancing_service.webhooks.outbox import dispatch

_RARE_S = 600
_AFTER_FAILURE_S = 60

log = logging.getLogger(__name__)


def sweep_and_beat() -> None:
    sweep()
    heartbeats.beat([heartbeats.SWEEP])


def forget_old_logins() -> None:
    call_command("clearsessions")


# Each chore, and the seconds between its runs.
CHORES: list[tuple[Callable[[], object], float]] = [
    (sweep_and_beat, 1),
    (dispatch, 1),
    (dispatch_mail, 1),
    (announce_due_dates, 3600),
    (sign_grown_chains, 10),
    (sign_grown_register, 10),
    (forget_old_keys, 3600),
    (withdraw_unconfirmed_roles, 3600),
    (forget_old_logins, 24 * 3600),
]


def start_chores(stop: threading.Event) -> list[threading.Thread]:
    """A thread for each, so that a slow chore holds up no other."""
    threads = [
        threading.Thread(target=_repeat, args=(chore, period_s, stop), name=chore.__name__, daemon=True)
        for chore, period_s in CHORES
    ]
    for thread in threads:
        thread.start()
    return threads


def join_all(threads: Iterable[threading.Thread], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    for thread in threads:
        thread.join(max(0, deadline - time.monotonic()))


def _repeat(chore: Callable[[], object], period_s: float, stop: threading.Event) -> None:
    while not stop.is_set():
        pause_s = period_s
        try:
            close_old_connections()
            chore()
        except Exception:  # An outage must not end the loop that repairs its damage.
            log.exception("The chore %s failed", chore.__name__)
            pause_s = min(period_s, _AFTER_FAILURE_S)
        if period_s >= _RARE_S:
            connection.close()
        stop.wait(pause_s)
