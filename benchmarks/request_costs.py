"""Where the throughput benchmark's time goes: each step in one thread, without HTTP, on a scratch SQLite database.

python -m benchmarks.request_costs
"""

import io
import os
import tempfile
from collections.abc import Callable
from typing import Any

import django

from tests import simulated_fan

from .timing import duration, seconds_per_call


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

    def store() -> str:
        return post("sessions/", {"rotor": rotor["id"], **job["session"]}).json()["latest_analysis"]["id"]

    return {
        "empty view": lambda: client.get("/api/v1/baseline/empty/"),
        "engine alone: validate, solve, write JSON": lambda: calculate("balance", job).model_dump_json(),
        "calculations/balance/": lambda: post("calculations/balance/", job),
        "one-row task: queue and write": lambda: (post("baseline/queue_row/", {}), write_row()),
        "job: store": store,
        "job: store, solve and archive": lambda: perform(Analysis, store()),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(BALANCING_DATA_DIR=folder, DATABASE_URL="", REDIS_URL="", BALANCING_RATE_LIMIT="0")
        os.environ["DJANGO_SETTINGS_MODULE"] = "benchmarks.baseline.settings"
        django.setup()
        from django.db import connection

        queries: list[str] = []
        for label, step in steps().items():
            seconds = seconds_per_call(step, budget_s=1.5)
            queries.clear()
            with connection.execute_wrapper(lambda run, sql, *rest: queries.append(sql) or run(sql, *rest)):
                step()
            print(f"{label:<45} {duration(seconds):>9} of CPU, {len(queries):>2} statements")


if __name__ == "__main__":
    main()
