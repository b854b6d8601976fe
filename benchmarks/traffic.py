"""Sending bounded load to a service that the benchmark started."""

import json
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from typing import Any

import psutil

from tests import simulated_fan
from tests.servers import Deployment, wait_for


def with_baseline(mode: str, **options: Any) -> Deployment:
    settings = {"DJANGO_SETTINGS_MODULE": "benchmarks.baseline.settings", "BALANCING_RATE_LIMIT": "10000000"}
    return Deployment(mode, settings=settings, **options)


def fan_jobs(service: Deployment, machines: int = 10) -> list[dict[str, Any]]:
    return [{"rotor": service.new_fan()["id"], **simulated_fan.job()["session"]} for _ in range(machines)]


def send_many(service: Deployment, path: str, bodies: list[Any] | None, count: int, clients: int = 4) -> Counter[int]:
    """POSTs the bodies in turn, or GETs without any. Counts the statuses. The plainest client leaves the most CPU."""
    encoded = [json.dumps(body).encode() for body in bodies] if bodies else [None]
    headers = {"Authorization": f"Bearer {service.token}", "Content-Type": "application/json"}

    def client(first: int) -> Counter[int]:
        connection, statuses = HTTPConnection("127.0.0.1", service.port, timeout=120), Counter[int]()
        for number in range(first, count, clients):
            connection.request("POST" if bodies else "GET", f"/api/v1/{path}", encoded[number % len(encoded)], headers)
            reply = connection.getresponse()
            reply.read()
            statuses[reply.status] += 1
        connection.close()
        return statuses

    with ThreadPoolExecutor(clients) as pool:
        return sum(pool.map(client, range(clients)), Counter())


def progress(service: Deployment) -> dict[str, int]:
    return service.call("GET", "baseline/progress/")


def drain(service: Deployment, pause: float = 0.05) -> None:
    wait_for(lambda: not progress(service)["unfinished_analyses"], 1800, "the analyses", pause)


def per_second(
    service: Deployment, path: str, bodies: list[Any] | None, count: int, until: Callable[[], object] = lambda: None
) -> float:
    start = time.perf_counter()
    statuses = send_many(service, path, bodies, count)
    until()
    assert max(statuses) < 300, statuses
    return count / (time.perf_counter() - start)


def seconds_to_result(service: Deployment, rotor: dict[str, Any]) -> float:
    """From the POST of a two-plane job to reading its archived result."""
    start = time.perf_counter()
    analysis = service.finished(f"analyses/{service.start_job(rotor)['latest_analysis']['id']}/", pause=0.002)
    assert analysis["result"]["verdict"] == "pass"
    return time.perf_counter() - start


def megabytes(service: Deployment, name: str = "server") -> float:
    """Resident memory of a process and its children."""
    process = psutil.Process(service.processes[name].pid)
    return sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]) / 2**20
