"""Real Celery workers and the sweep as threads of the server, for a service without Redis."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from celery.worker import state

from balancing_service.queueing.models import Lane
from balancing_service.queueing.sweep import make_all_due

from .celery import make_app
from .housekeeping import keep_house

_START_TIMEOUT_S = 30
_STOP_TIMEOUT_S = 8


@contextmanager
def embedded_workers() -> Iterator[None]:
    make_all_due()
    stop = threading.Event()
    threads = [_start_worker(lane) for lane in Lane.values]
    threads.append(threading.Thread(target=keep_house, args=(stop,), name="sweep", daemon=True))
    threads[-1].start()
    try:
        yield
    finally:
        # Work in hand gets a moment to finish. What does not is taken up at the next start.
        stop.set()
        state.should_stop = 0
        for thread in threads:
            thread.join(_STOP_TIMEOUT_S / len(threads))


def _start_worker(lane: str) -> threading.Thread:
    ready = threading.Event()
    # An app for each lane: a worker's choice of queues is a setting of its app.
    worker = make_app().WorkController(
        hostname=f"{lane}@embedded",
        queues=[lane],
        pool_cls="solo",
        concurrency=1,
        ready_callback=lambda consumer: ready.set(),
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )

    def work() -> None:
        worker.app.set_current()  # The solo pool looks tasks up in its own thread's current app.
        worker.start()

    thread = threading.Thread(target=work, name=f"worker-{lane}", daemon=True)
    thread.start()
    if not ready.wait(_START_TIMEOUT_S):
        raise RuntimeError(f"The embedded worker for the {lane} queue did not start.")
    return thread
