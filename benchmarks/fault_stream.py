"""A stream of jobs from patient clients, a webhook receiver, and the audit of what became of both."""

import itertools
import json
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

import urllib3

from tests import simulated_fan
from tests.servers import Deployment, wait_for

_CLIENTS, _MACHINES = 4, 5
_LONGEST_OUTAGE_S = 180


@contextmanager
def webhook_receiver(service: Deployment) -> Iterator[list[dict[str, Any]]]:
    """The messages that a receiver on this machine gets about finished analyses."""
    received: list[dict[str, Any]] = []

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            with suppress(ValueError, OSError):  # The sender may be killed halfway.
                received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
                self.send_response(204)
                self.end_headers()

        def log_message(self, *details: object) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        target = {"url": f"http://127.0.0.1:{server.server_port}/", "event_types": ["analysis.succeeded"]}
        service.call("POST", "webhooks/", target)
        try:
            yield received
        finally:
            server.shutdown()


class JobStream:
    """Sends each job until it is acknowledged, with one Idempotency-Key, as a careful integrator would."""

    def __init__(self, service: Deployment) -> None:
        self.service = service
        self.rotors = [service.new_fan() for _ in range(_MACHINES)]
        self.acknowledged: list[str] = []
        self.refusals: Counter[str] = Counter()
        self._numbers, self._stop = itertools.count(), threading.Event()
        self._clients = [threading.Thread(target=self._send_jobs, daemon=True) for _ in range(_CLIENTS)]

    def __enter__(self) -> "JobStream":
        for client in self._clients:
            client.start()
        return self

    def __exit__(self, error_type: object, *error: object) -> None:
        self._stop.set()
        for client in self._clients:
            client.join(0 if error_type else _LONGEST_OUTAGE_S)

    def wait_until(self, jobs: int) -> None:
        wait_for(lambda: len(self.acknowledged) >= jobs, _LONGEST_OUTAGE_S, f"{jobs} acknowledged jobs", 0.005)

    def _send_jobs(self) -> None:
        while not self._stop.is_set():
            number = next(self._numbers)
            job = {"rotor": self.rotors[number % _MACHINES]["id"], **simulated_fan.job()["session"]}
            deadline = time.monotonic() + _LONGEST_OUTAGE_S
            while not self._try(job, f"job-{number}") and time.monotonic() < deadline:
                time.sleep(0.2)

    def _try(self, job: dict[str, Any], key: str) -> bool:
        try:
            reply = self.service.send("POST", "sessions/", job, headers={"Idempotency-Key": key})
        except urllib3.exceptions.HTTPError:
            self.refusals["no answer"] += 1
            return False
        if reply.status == 201:
            self.acknowledged.append(reply.json()["latest_analysis"]["id"])
        else:
            self.refusals[f"HTTP {reply.status}"] += 1
        return reply.status == 201


def audit(stream: JobStream, messages: list[dict[str, Any]], patience_s: float) -> dict[str, int]:
    """Waits for the backlog, then counts each kind of loss. All should be zero."""
    service, acknowledged = stream.service, set(stream.acknowledged)

    def announced() -> set[str]:
        return {message["data"]["analysis"] for message in list(messages)}

    with suppress(TimeoutError):
        wait_for(lambda: acknowledged <= announced(), patience_s, pause=0.25)
    service.http.clear()
    entries = [
        entry
        for rotor in stream.rotors
        for entry in service.everything(f"machines/{rotor['machine']}/archive/?page_size=200")
    ]
    archived = Counter(entry["source_id"] for entry in entries)
    return {
        "acknowledged jobs without an entry": len(acknowledged - set(archived)),
        "jobs with more than one entry": sum(count > 1 for count in archived.values()),
        "entries of jobs that were not acknowledged": len(set(archived) - acknowledged),
        "wrong results": sum(
            simulated_fan.weights_of(entry["result"]["corrections"]) != simulated_fan.CORRECTIONS for entry in entries
        ),
        "webhook events lost": len(acknowledged - announced()),
        "answers of HTTP 500": stream.refusals["HTTP 500"],
        "verify_archive's exit code": service.manage("verify_archive", check=False).returncode,
    }
