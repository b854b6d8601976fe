"""The search and the list of jobs with 100,000 jobs against 1,000, on SQLite and on PostgreSQL.

    .venv/bin/python -m benchmarks.job_search [sqlite|postgresql] [JOBS]

Whole requests. Each size has a process and a scratch database of its own. They take turns, and each request's fastest
turn counts, in CPU time with PostgreSQL's own. The rows are simulated, and are written in bulk: the jobs have no runs
and no archive. PostgreSQL is found at TEST_POSTGRES_URL.
"""

import multiprocessing
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import timedelta
from itertools import islice
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any
from uuid import uuid4

import django
import psycopg

from .timing import duration, report

_FEW, _MANY, _TURNS, _SITES = 1000, 100_000, 5, 4
_POSTGRES_URL = os.environ.get("TEST_POSTGRES_URL", "postgres://127.0.0.1:5432/postgres")
PAGES = {
    "search, no match": "/search/?text=nothing",
    "search, nearly all match": "/search/?text=simul",
    "search, a word inside": "/search/?text=works",
    "search, serial numbers": "/search/?text=sn",
    "search, one letter": "/search/?text=w",
    "search, an exact hit": "/search/?text=wo-000040",
    "search, all jobs that match": "/search/?text=simul&kind=session",
    **{f"jobs, {show}": f"/jobs/?show={show}" for show in ("mine", "due", "planned", "approval", "all")},
}
USERS = ("all sites", "one site", "two sites", "a quiet site")
"""The last one's site has only the ten oldest jobs, and none of them is theirs."""


def fill(jobs: int) -> dict[str, Any]:
    """Five jobs to a rotor, two rotors to a machine, and a certificate for each tenth job. Returns the `USERS`."""
    from django.apps import apps
    from django.db import connection, transaction
    from django.utils import timezone

    from balancing_service.accounts.models import Grant, User
    from balancing_service.assets.models import Machine, Rotor, Site
    from balancing_service.certificates.models import Certificate
    from balancing_service.jobs.models import Session
    from balancing_service.search.indexing import index_everything
    from balancing_service.statements import insert

    quiet, *busy = (Site.objects.create(code=f"S{number}") for number in range(_SITES + 1))
    users = {name: User.objects.create(username=name) for name in USERS}
    for user, sites in zip(users.values(), ([None], busy[:1], busy[:2], [quiet]), strict=True):
        for site in sites:
            Grant.objects.create(user=user, role="technician", site=site)
    workers, now = list(users.values())[:3], timezone.now()
    machines = [
        Machine(site_id=(busy[n % _SITES] if n else quiet).pk, tag=f"FAN-{n:05}", name="Simulated fan")
        for n in range(jobs // 10)
    ]
    rotors = [
        Rotor(site_id=each.site_id, machine_id=each.pk, name="Impeller", serial_number=f"SN-{n}-{side}", properties={})
        for n, each in enumerate(machines)
        for side in "AB"
    ]
    stages = [
        {"state": "approved", "verdict": "pass"},
        {"state": "submitted", "verdict": "pass"},
        {"state": "open", "verdict": "pass"},
        {"state": "open", "verdict": "not_assessed", "planned": True},
        {"state": "open", "verdict": "fail"},
    ]
    sessions = [
        Session(
            rotor_id=rotors[n // 5].pk,
            machine_id=rotors[n // 5].machine_id,
            site_id=rotors[n // 5].site_id,
            created_at=now - timedelta(minutes=jobs - n),
            created_by_id=workers[n % 3].pk,
            assignee_id=workers[n % 3].pk if n % 2 else None,
            due_on=now.date() + timedelta(days=n % 40 - 30),
            work_order=f"WO-{n:06}",
            customer="Simulated Works" if n % 100 else "Other",
            setup={},
            **stages[n % 5],
        )
        for n in range(jobs)
    ]
    certificates = [
        Certificate(
            session_id=job.pk,
            machine_id=job.machine_id,
            site_id=job.site_id,
            status="succeeded",
            number=f"BC-{n:06}",
            requested_by={},
            particulars={"customer": {"name": job.customer}},
        )
        for n, job in enumerate(sessions[::10])
    ]
    with transaction.atomic():
        for rows in map(iter, (machines, rotors, sessions, certificates)):
            while batch := list(islice(rows, 5000)):
                insert(*batch)
        index_everything(apps)
    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE")  # As its autovacuum does within a minute.
    return users


def _clock() -> Callable[[], float]:
    """CPU time, which a busy machine barely disturbs. The wall's, if PostgreSQL's cannot be read."""
    from django.db import connection

    if connection.vendor != "postgresql":
        return time.process_time
    backend = Path(f"/proc/{connection.connection.info.backend_pid}")
    with suppress(OSError):
        if (backend / "comm").read_text().startswith("postgres") and (backend / "schedstat").exists():
            return lambda: time.process_time() + int((backend / "schedstat").read_text().split()[0]) / 1e9
    return time.perf_counter


def _serve(jobs: int, environment: dict[str, str], asker: Connection) -> None:
    for name in ("DATABASE_URL", "REDIS_URL", "BALANCING_PUBLIC_URL"):
        os.environ.pop(name, None)
    os.environ.update(environment, DJANGO_SETTINGS_MODULE="balancing_service.settings", BALANCING_LOG_LEVEL="WARNING")
    django.setup()
    from django.test import Client

    from balancing_service.accounts.migrating import migrate

    migrate()
    clients = {}
    for name, user in fill(jobs).items():
        clients[name] = Client(headers={"Host": "localhost"})
        clients[name].force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    clock = _clock()
    while asked := asker.recv():
        start = clock()
        reply = clients[asked[0]].get(asked[1])
        seconds = clock() - start
        assert reply.status_code == 200 or reply["Location"].startswith("/jobs/"), reply
        asker.send((seconds, reply.content.count(b'class="row"')))


@contextmanager
def _service(vendor: str, jobs: int) -> Iterator[Connection]:
    with ExitStack() as stack:
        environment = {"BALANCING_DATA_DIR": stack.enter_context(tempfile.TemporaryDirectory())}
        if vendor == "postgresql":
            name, admin = f"search_{uuid4().hex}", stack.enter_context(psycopg.connect(_POSTGRES_URL, autocommit=True))
            admin.execute(f"CREATE DATABASE {name}")
            stack.callback(admin.execute, f"DROP DATABASE {name} WITH (FORCE)")
            environment["DATABASE_URL"] = f"{_POSTGRES_URL.rpartition('/')[0]}/{name}"
        ours, theirs = multiprocessing.Pipe()
        process = multiprocessing.get_context("spawn").Process(target=_serve, args=(jobs, environment, theirs))
        process.start()
        theirs.close()
        stack.callback(process.join)
        stack.callback(process.terminate)
        yield ours


def _ask(service: Connection, user: str, path: str) -> tuple[float, int]:
    service.send((user, path))
    return service.recv()


def measure(vendor: str, jobs: int) -> bool:
    met = []
    with _service(vendor, _FEW) as small, _service(vendor, jobs) as large:
        for user in USERS:
            print(f"\n{vendor}, a user of {user}: time with {jobs:,} jobs over time with {_FEW:,}")
            for name, path in PAGES.items():
                turns = [(_ask(small, user, path), _ask(large, user, path)) for _ in range(_TURNS)]
                (before, rows_before), (after, rows) = map(min, zip(*turns, strict=True))
                note = f"{duration(after)}; rows: {rows_before} and {rows}"
                met.append(report(name, after / before, at_most=1.5, note=note))
    return all(met)


if __name__ == "__main__":
    vendors = [each for each in sys.argv[1:] if not each.isdigit()] or ["sqlite", "postgresql"]
    size = next((int(each) for each in sys.argv[1:] if each.isdigit()), _MANY)
    results = [measure(vendor, size) for vendor in vendors]
    sys.exit(0 if all(results) else 1)
