"""One user sends the worst that is allowed, of each kind in turn, while another does small jobs. All under 1 GB.

python -m benchmarks.fairness [errors] [calculations] [jobs] [largest] [reads] [backlog] [uploads] [strangers]

The embedded mode, where everything shares one server. Its children get 750 MB, and the memory is that of them all.
"""

import json
import multiprocessing
import socket
import sqlite3
import statistics
import sys
import threading
import time
import uuid
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from typing import Any

import psutil
from urllib3 import encode_multipart_formdata

from tests import simulated_fan
from tests.engine.balancing.stock_jobs import stock_job
from tests.servers import Deployment, wait_for

from .balance_cost import largest_job
from .timing import duration, report
from .traffic import seconds_to_result
from .workers import _recording as recording

_CAP_MB, _CHILDREN_MB = 1024, 750
_CLIENTS, _SECONDS = 12, 10

Request = tuple[str, bytes, str]
"""A path, a body and its type."""
Ids = dict[str, str]


def _json(path: str, body: Any) -> Request:
    return path, json.dumps(body, separators=(",", ":")).encode(), "application/json"


def errors(ids: Ids) -> list[Request]:
    def faulty(runs: int) -> Request:
        return _json("sessions/", {"rotor": ids["rotor"], "runs": [{"kind": "trial", "readings": [{}] * 1000}] * runs})

    return [faulty(500), faulty(4), faulty(80), ("sites/", b"[" + b"[]," * 11_000_000 + b"[]]", "application/json")]


def calculations(ids: Ids) -> list[Request]:
    return [_json("calculations/balance/", stock_job(planes, sizes=30)) for planes in (30, 15, 4, 2)]


def jobs(ids: Ids) -> list[Request]:
    return [_json("analyses/", {"kind": "balance", "machine": ids["machine"], "input": stock_job(30, sizes=50)})]


def largest(ids: Ids) -> list[Request]:
    return [_json("analyses/", {"kind": "balance", "machine": ids["machine"], "input": largest_job(typo=True)})]


def reads(ids: Ids) -> list[Request]:
    return [(f"analyses/{ids['largest']}/", b"", "")]


def backlog(ids: Ids) -> list[Request]:
    return [_json("sessions/", {"rotor": ids["rotor"], **simulated_fan.job()["session"]})]


def uploads(ids: Ids) -> list[Request]:
    form = encode_multipart_formdata({"file": ("fan.wav", recording(seconds=100) + bytes(189 * 2**20))})
    return [(f"sessions/{ids['session']}/recordings/", *form)]


def strangers(ids: Ids) -> list[Request]:
    return []


_KINDS = {kind.__name__: kind for kind in (errors, calculations, jobs, largest, reads, backlog, uploads, strangers)}


def _send(kind: str, ids: Ids, port: int, token: str, started: Any, stop: Any, answers: Any) -> None:
    """In a process that gives way, as a sender on another computer would take no processor from the server."""
    requests = _KINDS[kind](ids)
    psutil.Process().nice(10)

    def client(number: int) -> None:
        path, body, content_type = requests[number % len(requests)]
        while not stop.is_set():
            headers = {"Authorization": f"Bearer {token}", "Content-Type": content_type}
            with suppress(OSError, HTTPException):
                link = HTTPConnection("127.0.0.1", port)
                link.request(
                    "POST" if body else "GET", f"/api/v1/{path}", body, headers | {"Idempotency-Key": str(uuid.uuid4())}
                )
                reply = link.getresponse()
                reply.read()
                answers.put(reply.status)

    def never_finish() -> None:
        head = b"POST /api/v1/imports/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: 200000000\r\n\r\n"
        links: list[socket.socket] = []
        while not stop.wait(0.005 * (len(links) > 1000)):
            with suppress(OSError):
                links.append(socket.create_connection(("127.0.0.1", port)))
                links[-1].sendall(head + bytes(2**16))
                answers.put("unfinished")
            del links[:-1500]

    for number in range(_CLIENTS if requests else 1):
        threading.Thread(target=client if requests else lambda _: never_finish(), args=(number,), daemon=True).start()
    started.set()
    stop.wait()


def _sampled(measure: Callable[[], float], is_over: Callable[[], bool]) -> list[float]:
    samples: list[float] = []
    while not (samples and is_over()):
        samples.append(measure())
        time.sleep(0.2)
    return samples


def _probe_s(service: Deployment) -> float:
    start, link = time.perf_counter(), HTTPConnection("127.0.0.1", service.port)
    link.request("GET", "/healthz")
    assert link.getresponse().status == 200
    link.close()
    return time.perf_counter() - start


def _megabytes(service: Deployment) -> float:
    server, total = psutil.Process(service.processes["server"].pid), 0
    for each in [server, *server.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            total += each.memory_info().rss
    return total / 2**20


def _answers_until_felt(kind: str, service: Deployment, answers: Any) -> Counter[Any]:
    """However slow the machine, the run lasts until the sender's work has been done several times."""
    statuses, end = Counter[Any](), time.monotonic() + _SECONDS
    while time.monotonic() < end or statuses.total() - statuses[429] < (1200 if kind == "strangers" else 3):
        statuses[answers.get(timeout=600)] += 1
    if kind in ("jobs", "largest"):
        with closing(sqlite3.connect(service.folder / "data/balancing.sqlite3")) as database:
            ended = "SELECT status FROM jobs_analysis WHERE lane = 'heavy' AND finished_at IS NOT NULL"
            statuses.update(status for (status,) in wait_for(lambda: database.execute(ended).fetchall(), 600, pause=1))
    return statuses


def measure(kind: str) -> bool:
    with Deployment(settings={"BALANCING_WORK_MEMORY_MB": str(_CHILDREN_MB)}) as service:
        token = service.manage("create_token", "greedy", "--role", "technician").stdout.split()[-1]
        rotor, theirs = service.new_fan(), service.new_fan()
        ids = {"rotor": theirs["id"], "machine": theirs["machine"], "session": service.start_job(theirs, [])["id"]}
        if kind == "reads":
            ids["largest"] = service.call("POST", "analyses/", json.loads(largest(ids)[0][1]), token=token)["id"]
            service.finished(f"analyses/{ids['largest']}/", seconds=600, pause=2)
        seconds_to_result(service, rotor)
        idle_until = time.monotonic() + 4
        idle = _sampled(lambda: seconds_to_result(service, rotor), lambda: time.monotonic() > idle_until)
        context = multiprocessing.get_context("spawn")
        started, stop, answers = context.Event(), context.Event(), context.Queue()
        sender = context.Process(target=_send, args=(kind, ids, service.port, token, started, stop, answers))
        sender.start()
        with ThreadPoolExecutor() as pool:
            try:
                wait_for(started.is_set, what="the sender")
                waits, probes, sizes = (
                    pool.submit(_sampled, each, stop.is_set)
                    for each in (
                        lambda: seconds_to_result(service, rotor),
                        lambda: _probe_s(service),
                        lambda: _megabytes(service),
                    )
                )
                statuses = _answers_until_felt(kind, service, answers)
            finally:
                stop.set()
                sender.kill()
        lost = service.logs().count("was lost")
    print(f"{kind}: the sender got {dict(statuses)}; {lost} child processes were ended")
    wait, idle_s = statistics.median(waits.result()), statistics.median(idle)
    probe, size = max(probes.result()), max(sizes.result())
    note = f"median {duration(wait)} against {duration(idle_s)}; longest {duration(max(waits.result()))}"
    met = [
        report("  another user's job ÷ idle", wait / idle_s, at_most=3, note=note),
        report("  longest /healthz ÷ 1 s", probe, at_most=1, note=duration(probe)),
        report("  most memory ÷ 1 GB", size / _CAP_MB, at_most=1, note=f"{size:.0f} MB"),
    ]
    return all(met) and not statuses.keys() & {500, "failed"}


if __name__ == "__main__":
    raise SystemExit(not all([measure(kind) for kind in sys.argv[1:] or _KINDS]))  # noqa: C419
