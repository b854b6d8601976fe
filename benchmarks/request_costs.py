"""Where the throughput benchmark's time goes: each step in one thread, without HTTP, on a scratch SQLite database.

python -m benchmarks.request_costs
"""

import io
import json
import os
import statistics
import tempfile
import time
from collections.abc import Callable
from typing import Any

import django

from tests import simulated_fan

from .timing import duration, report

_ROUNDS, _CALLS = 30, 15
_EMPTY, _ENGINE, _CALCULATION = "empty view", "engine alone: validate, solve, write JSON", "calculations/balance/"
_IN_TURN = "empty view, then engine"
_TASK, _JOB = "one-row task: queue and write", "job: store, solve and archive"


def steps() -> dict[str, Callable[[], object]]:
    from django.core.management import call_command
    from django.test import Client

    from balancing_service.engine import calculate
    from balancing_service.jobs.models import Analysis
    from balancing_service.queueing.lifecycle import perform

    from .baseline.models import write_row

    call_command("create_token", "admin", "--role", "admin", stdout=(printed := io.StringIO()))
    client = Client(headers={"Authorization": f"Bearer {printed.getvalue().strip()}", "Host": "localhost"})

    def post(path: str, body: Any) -> Any:
        reply = client.post(f"/api/v1/{path}", body, "application/json")
        assert reply.status_code < 300, reply.content
        return reply

    machine = post("machines/", {"site": post("sites/", {"code": "A"}).json()["id"], "tag": "A"}).json()
    rotor = post("rotors/", {"machine": machine["id"], **simulated_fan.ROTOR}).json()
    job = simulated_fan.job()
    # Writing a request is the client's work.
    calculation, session = json.dumps(job), json.dumps({"rotor": rotor["id"], **job["session"]})

    def empty() -> object:
        return client.get("/api/v1/baseline/empty/")

    def engine() -> object:
        return calculate("balance", job).model_dump_json()

    def store() -> str:
        return post("sessions/", session).json()["latest_analysis"]["id"]

    return {
        _EMPTY: empty,
        _ENGINE: engine,
        _IN_TURN: lambda: (empty(), engine()),
        _CALCULATION: lambda: post("calculations/balance/", calculation),
        _TASK: lambda: (post("baseline/queue_row/", {}), write_row()),
        "job: store": store,
        _JOB: lambda: perform(Analysis, store()),
    }


def _cpu_s(step: Callable[[], object]) -> float:
    step()
    start = time.thread_time()
    for _ in range(_CALLS):
        step()
    return (time.thread_time() - start) / _CALLS


def _statements(step: Callable[[], object]) -> int:
    from django.db import connection

    seen: list[str] = []
    with connection.execute_wrapper(lambda run, sql, *rest: seen.append(sql) or run(sql, *rest)):
        step()
    return len(seen)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(BALANCING_DATA_DIR=folder, DATABASE_URL="", REDIS_URL="", BALANCING_RATE_LIMIT="0")
        os.environ["DJANGO_SETTINGS_MODULE"] = "benchmarks.baseline.settings"
        django.setup()
        calls = steps()
        # In turns, so that a busy moment hits them all.
        rounds = [{label: _cpu_s(step) for label, step in calls.items()} for _ in range(_ROUNDS)]
        for label, step in calls.items():
            seconds = statistics.median(each[label] for each in rounds)
            print(f"{label:<45} {duration(seconds):>9} of CPU, {_statements(step):>2} statements")

    def median(ratio: Callable[[dict[str, float]], float]) -> float:
        return statistics.median(map(ratio, rounds))

    between = median(lambda s: (s[_CALCULATION] - s[_EMPTY] - s[_ENGINE]) / s[_EMPTY])
    report("between view and engine ÷ empty view", between, at_most=0.5)
    caches = median(lambda s: (s[_IN_TURN] - s[_EMPTY] - s[_ENGINE]) / s[_EMPTY])
    report("  the processor's caches", caches, note="the two merely take turns")
    report("  the route, the body and the limits", between - caches)
    report("archived job ÷ one-row task, by CPU", median(lambda s: s[_TASK] / s[_JOB]))


if __name__ == "__main__":
    main()
