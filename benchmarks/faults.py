"""Kills and starves a real service under a stream of jobs, then checks that nothing acknowledged was lost.

python -m benchmarks.faults production|embedded|full-disk [--jobs 2000] [--faults 50] [--seed 1]

`full-disk` mounts a small tmpfs as the data folder, which needs root on Linux.
"""

import argparse
import random
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

import psycopg
import redis

from tests.own_postgres import OwnPostgres
from tests.servers import Deployment, wait_for

from .fault_stream import JobStream, audit, webhook_receiver

_SETTINGS = {
    "BALANCING_LEASE_SECONDS": "3",
    "BALANCING_RESEND_SECONDS": "2",
    "BALANCING_WEBHOOK_ALLOWED_NETWORKS": "127.0.0.1/32",
}

Fault = Callable[[JobStream, random.Random], None]


def kill_a_worker_mid_task(stream: JobStream, chance: random.Random) -> None:
    service = stream.service
    with psycopg.connect(service.env["DATABASE_URL"], autocommit=True) as database, suppress(TimeoutError):
        running = "SELECT 1 FROM jobs_analysis WHERE status = 'running' AND started_at > now() - interval '0.2 s'"
        wait_for(lambda: database.execute(running).fetchone(), 10, pause=0.002)
    _restart(service, chance.choice(["worker-1", "worker-2"]))


def restart_redis(stream: JobStream, chance: random.Random) -> None:
    _restart(stream.service, "redis", down_s=chance.uniform(0, 2))


def empty_redis(stream: JobStream, chance: random.Random) -> None:
    def emptied() -> bool:
        with suppress(redis.ConnectionError), redis.Redis.from_url(stream.service.env["REDIS_URL"]) as broker:
            return bool(broker.flushall())
        return False

    wait_for(emptied)


def cut_database_connections(stream: JobStream, chance: random.Random) -> None:
    ours = f"FROM pg_stat_activity WHERE datname = '{stream.service.database}'"
    stream.service.postgres.execute(f"SELECT pg_terminate_backend(pid) {ours}")


def crash_postgresql(stream: JobStream, chance: random.Random) -> None:
    stream.service.postgres.crash()
    time.sleep(chance.uniform(0, 2))
    stream.service.postgres.start()


def kill_the_server(stream: JobStream, chance: random.Random) -> None:
    _restart(stream.service, "server")


def kill_the_sweep(stream: JobStream, chance: random.Random) -> None:
    _restart(stream.service, "sweep")


def fill_the_disk(stream: JobStream, chance: random.Random) -> None:
    ballast, refused = stream.service.folder / "data" / "ballast", stream.refusals.total()
    with suppress(OSError), ballast.open("wb", buffering=0) as file:
        while True:
            file.write(bytes(2**20))
    # The write-ahead log is reused, so writes go on for a while before one meets the full disk.
    wait_for(lambda: stream.refusals.total() > refused, what="a write to fail")
    time.sleep(chance.uniform(0, 1))
    ballast.unlink()


def _restart(service: Deployment, name: str, down_s: float = 0) -> None:
    service.kill(name)
    time.sleep(down_s)
    service.start(name)


FAULTS: dict[str, list[Fault]] = {
    "production": [
        kill_a_worker_mid_task,
        restart_redis,
        cut_database_connections,
        empty_redis,
        crash_postgresql,
        kill_the_server,
        kill_the_sweep,
    ],
    "embedded": [kill_the_server],
    "full-disk": [fill_the_disk],
}


@dataclass(frozen=True)
class Outcome:
    jobs: int
    faults: Counter[str]
    refusals: Counter[str]
    losses: dict[str, int]


@contextmanager
def _small_disk(service: Deployment) -> Iterator[None]:
    (folder := service.folder / "data").mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=256m", "tmpfs", folder], check=True)
    try:
        yield
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


def run(scenario: str, jobs: int, faults: int, seed: int) -> Outcome:
    chance, kinds = random.Random(seed), FAULTS[scenario]
    plan = [kinds[number % len(kinds)] for number in range(faults)]
    chance.shuffle(plan)
    with ExitStack() as stack:
        postgres = stack.enter_context(OwnPostgres()) if scenario == "production" else None
        service = Deployment("production" if postgres else "embedded", workers=2, settings=_SETTINGS, postgres=postgres)
        stack.callback(service.close)
        if scenario == "full-disk":
            stack.enter_context(_small_disk(service))
        stack.enter_context(service)
        messages = stack.enter_context(webhook_receiver(service))
        with JobStream(service) as stream:
            for number, fault in enumerate(plan, 1):
                stream.wait_until(max(number * jobs // (faults + 1), len(stream.acknowledged) + 1))
                time.sleep(chance.uniform(0, 0.05))
                fault(stream, chance)
            stream.wait_until(max(jobs, len(stream.acknowledged) + 1))
        losses = audit(stream, messages, patience_s=90 + jobs / 5)
        if any(losses.values()):
            print(service.logs()[-8000:], file=sys.stderr)
    return Outcome(len(stream.acknowledged), Counter(fault.__name__ for fault in plan), stream.refusals, losses)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenario", choices=FAULTS)
    parser.add_argument("--jobs", type=int, default=2000)
    parser.add_argument("--faults", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    outcome = run(**vars(parser.parse_args()))
    print(f"{outcome.jobs} jobs acknowledged through {outcome.faults.total()} faults: {dict(outcome.faults)}")
    print(f"Requests that had to be sent again: {dict(outcome.refusals)}")
    for loss, count in outcome.losses.items():
        print(f"{loss:<45} {count}")
    return int(any(outcome.losses.values()))


if __name__ == "__main__":
    sys.exit(main())
