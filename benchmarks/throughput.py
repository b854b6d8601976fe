"""Requests and jobs against the least that the same server can do, and 50 clients writing at once.

python -m benchmarks.throughput [embedded] [production]
"""

import statistics
import sys
import time
from collections.abc import Callable

from tests import simulated_fan
from tests.servers import Deployment, wait_for

from .timing import duration, report
from .traffic import drain, fan_jobs, per_second, progress, seconds_to_result, send_many, with_baseline

_ROUNDS = 9


def _compare(label: str, ours: Callable[[], float], least: Callable[[], float], target: float) -> bool:
    """In turns, so that a busy moment hits both. The first round warms up."""
    rounds = [(ours(), least()) for _ in range(_ROUNDS + 1)][1:]
    our_rate, least_rate = (statistics.median(rates) for rates in zip(*rounds, strict=True))
    ratio = statistics.median(our / other for our, other in rounds)
    return report(label, ratio, at_least=target, note=f"{our_rate:.0f}/s against {least_rate:.0f}/s")


def calculations(service: Deployment) -> bool:
    return _compare(
        "calculations/balance/ ÷ empty view",
        lambda: per_second(service, "calculations/balance/", [simulated_fan.job()], 600),
        lambda: per_second(service, "baseline/empty/", None, 600),
        0.6,
    )


def jobs(service: Deployment) -> bool:
    bodies = fan_jobs(service)

    def rows_per_second() -> float:
        wanted = progress(service)["rows"] + 400
        written = lambda: wait_for(lambda: progress(service)["rows"] >= wanted)  # noqa: E731
        return per_second(service, "baseline/queue_row/", [{}], 400, written)

    return _compare(
        "archived job ÷ one-row task",
        lambda: per_second(service, "sessions/", bodies, 200, lambda: drain(service)),
        rows_per_second,
        0.3,
    )


def latency(service: Deployment) -> bool:
    rotor, waits, gets = service.new_fan(), [], []
    for _ in range(60):
        waits.append(seconds_to_result(service, rotor))
        start = time.perf_counter()
        service.call("GET", f"sites/{rotor['site']}/")
        gets.append(time.perf_counter() - start)
    wait, get = statistics.median(waits), statistics.median(gets)
    return report("POST to archived result ÷ GET", wait / get, at_most=20, note=f"{duration(wait)}, {duration(get)}")


def fifty_writers(service: Deployment) -> bool:
    statuses = send_many(service, "sessions/", fan_jobs(service, machines=3), 1000, clients=50)
    drain(service)
    failed = len(service.everything("analyses/?status=failed"))
    locked = service.logs().count("database is locked")
    print(f"50 clients, 1000 jobs: statuses {dict(statuses)}, {failed} failed, {locked} × 'database is locked'")
    return set(statuses) == {201} and not failed and not locked


def main() -> int:
    met = []
    for mode in sys.argv[1:] or ["embedded", "production"]:
        print(mode)
        with with_baseline(mode) as service:
            met += [measure(service) for measure in (calculations, jobs, latency, fifty_writers)]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
