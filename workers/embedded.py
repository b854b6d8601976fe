"""Real Celery workers and the chores as threads of the server, for a service without Redis."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from celery.worker import state
from django.db import OperationalError

from balancing_service.operations.heartbeats import set_thread_alive
from balancing_service.queueing.models import Lane
from balancing_service.queueing.sweep import make_all_due

from .celery import make_app
from .housekeeping import join_all, start_chores

_START_TIMEOUT_S = 30
_STOP_TIMEOUT_S = 8
_RESTART_PAUSE_S = 2

log = logging.getLogger(__name__)


@contextmanager
def embedded_workers() -> Iterator[None]:
    try:
        make_all_due()
    except OperationalError as error:  # On a full disk the records can still be read.
        log.error("Unfinished work has to wait for the sweep: %s", error)
    stop = threading.Event()
    threads = [_start_worker(lane, stop) for lane in Lane.values] + start_chores(stop)
    try:
        yield
    finally:
        # Work in hand gets a moment to finish. What does not is taken up at the next start.
        stop.set()
        state.should_stop = 0
        join_all(threads, _STOP_TIMEOUT_S)


def _start_worker(lane: str, stop: threading.Event) -> threading.Thread:
    ready = threading.Event()
    thread = threading.Thread(target=_keep_working, args=(lane, ready, stop), name=f"worker-{lane}", daemon=True)
    thread.start()
    if not ready.wait(_START_TIMEOUT_S):
        raise RuntimeError(f"The embedded worker for the {lane} queue did not start.")
    return thread


def _keep_working(lane: str, ready: threading.Event, stop: threading.Event) -> None:
    while not stop.is_set():
        try:
            _work(lane, ready)
        except BaseException:  # Celery ends a worker with SystemExit.
            log.exception("The embedded worker for the %s queue failed", lane)
        set_thread_alive(lane, False)
        if not stop.is_set():
            log.error("The embedded worker for the %s queue has ended. It is started again.", lane)
            stop.wait(_RESTART_PAUSE_S)


def _work(lane: str, ready: threading.Event) -> None:
    def on_ready(consumer: object) -> None:
        set_thread_alive(lane, True)
        ready.set()

    # An app for each lane: a worker's choice of queues is a setting of its app.
    app = make_app()
    app.set_current()  # The solo pool looks tasks up in its own thread's current app.
    app.WorkController(
        hostname=f"{lane}@embedded",
        queues=[lane],
        pool_cls="solo",
        concurrency=1,
        ready_callback=on_ready,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    ).start()
