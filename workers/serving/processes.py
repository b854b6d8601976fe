"""Several server processes on the same sockets. They are spawned, not forked, which works on every system."""

import logging
import multiprocessing
import os
import socket
import tempfile
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import django
from django.conf import settings

from ..stopping import stop_on_signal

_LOOK_S = 0.5
_STOP_TIMEOUT_S = 25

log = logging.getLogger(__name__)


def serve_in_processes(listeners: list[socket.socket], count: int, threads: int, stop: threading.Event) -> None:
    """Replaces a process that dies. Each stops cleanly when this one stops, or is killed."""
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)

    def start() -> Any:
        process = context.Process(target=_serve, args=(listeners, threads, lifeline, settings.ALLOWED_HOSTS))
        process.start()
        return process

    with tempfile.TemporaryDirectory(prefix="balancing-metrics-", ignore_cleanup_errors=True) as metrics_folder:
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = metrics_folder
        processes = [start() for _ in range(count)]
        while not stop.is_set():
            for number, process in enumerate(processes):
                if not process.is_alive():
                    log.error("A server process ended with status %s. Another takes its place.", process.exitcode)
                    processes[number] = start()
            time.sleep(_LOOK_S)  # Not stop.wait(): the signal handler would need the lock that it holds.
        held_end.close()
        for listener in listeners:
            listener.close()
        deadline = time.monotonic() + _STOP_TIMEOUT_S
        for process in processes:
            process.join(max(0, deadline - time.monotonic()))
            process.kill()


def _serve(listeners: list[socket.socket], threads: int, lifeline: Connection, allowed_hosts: list[str]) -> None:
    stop = stop_on_signal()
    django.setup()
    settings.ALLOWED_HOSTS, settings.SHARES_RATE_LIMITS = allowed_hosts, True
    from .server import HttpServer

    def stop_with_parent() -> None:
        with suppress(OSError):
            lifeline.poll(None)
        stop.set()

    threading.Thread(target=stop_with_parent, name="lifeline", daemon=True).start()
    HttpServer(listeners, threads).run_until(stop)
