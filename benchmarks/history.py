"""Years of records in minutes: one real job, logged run by run, is copied with new ids, days and true hashes."""

import hashlib
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from typing import Any

import psycopg

from tests import simulated_fan
from tests.servers import Deployment

Row = dict[str, Any]

ENTRIES_PER_JOB = 1 + len(simulated_fan.PASSING)
_PER_MACHINE = ("assets_machine", "assets_rotor", "archive_chain")
_PER_JOB = ("jobs_session", "jobs_run", "jobs_analysis", "archive_entry", "jobs_outcome", "quality_jobstanding")
_FIRST_DAY = date(2001, 1, 1)
# Stand-ins, in the copied text, for the first eight digits of a machine's and a job's ids, and for an entry's link.
_MACHINE, _JOB, _LINK = "\x01", "\x02", "\x03"


class _Database:
    def __init__(self, service: Deployment) -> None:
        self.is_postgres = bool(service.database)
        self.connection: Any
        if self.is_postgres:
            self.connection = psycopg.connect(service.env["DATABASE_URL"])
            self.connection.execute("SET session_replication_role = replica")  # No foreign-key checks.
        else:
            self.connection = sqlite3.connect(service.folder / "data" / "balancing.sqlite3")
            self.connection.executescript("PRAGMA journal_mode=OFF; PRAGMA synchronous=OFF; PRAGMA cache_size=-1000000")

    def read(self, table: str) -> list[Row]:
        cursor = self.connection.execute(f"SELECT * FROM {table}")
        names = [column[0] for column in cursor.description]
        plain = lambda value: value if isinstance(value, int | float | None) else str(value)  # noqa: E731
        return [dict(zip(names, map(plain, row), strict=True)) for row in cursor]

    def write(self, table: str, rows: list[Row]) -> None:
        columns = ", ".join(f'"{name}"' for name in rows[0])
        if self.is_postgres:
            with self.connection.cursor().copy(f"COPY {table} ({columns}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(tuple(row.values()))
        else:
            statement = f"INSERT INTO {table} ({columns}) VALUES ({', '.join('?' * len(rows[0]))})"
            self.connection.executemany(statement, (tuple(row.values()) for row in rows))

    def close(self) -> None:
        if self.is_postgres:
            self.connection.execute("ANALYZE")
        self.connection.commit()
        self.connection.close()


def _log_one_job(service: Deployment) -> str:
    rotor = service.new_fan()
    service.call("PATCH", f"machines/{rotor['machine']}/", {"tag": f"FAN-{rotor['machine'][:8]}"})
    setup = {"rotor": rotor["id"], **simulated_fan.SETUP}
    service.analysed(session := service.call("POST", "sessions/", setup))
    for run in simulated_fan.PASSING:
        service.call("POST", f"sessions/{session['id']}/runs/", run)
        service.analysed(session)
    return rotor["machine"]


def _replaced(rows: Iterable[Row], replacements: dict[str, str]) -> Iterator[Row]:
    for row in rows:
        copy = dict(row)
        for name, value in row.items():
            if isinstance(value, str):
                for old, new in replacements.items():
                    value = value.replace(old, new)
                copy[name] = value
        yield copy


def _template(database: _Database) -> dict[str, list[Row]]:
    tables = {table: database.read(table) for table in _PER_MACHINE + _PER_JOB}
    for row in tables["jobs_outcome"] + tables["quality_jobstanding"]:
        del row["id"]
    for row in tables["archive_entry"]:
        row["text"] = re.sub(r'"sequence":\d+,"previous_hash":"\w+"', _LINK, row["text"], count=1)
    tables["archive_entry"].sort(key=lambda row: row["sequence"])
    marks = {
        row["id"][:8]: _MACHINE if table in _PER_MACHINE else _JOB
        for table, rows in tables.items()
        for row in rows
        if isinstance(row.get("id"), str)
    }
    return {table: list(_replaced(rows, marks)) for table, rows in tables.items()}


def _link(entries: list[Row], chain: Row) -> None:
    previous_hash = "0" * 64
    for sequence, entry in enumerate(entries, 1):
        text = entry["text"].replace(_LINK, f'"sequence":{sequence},"previous_hash":"{previous_hash}"')
        entry.update(sequence=sequence, previous_hash=previous_hash, text=text)
        entry["hash"] = previous_hash = hashlib.sha256(text.encode()).hexdigest()
    chain.update(length=len(entries), last_hash=previous_hash)
    # Signing years of history at once would be measured along with the pages.
    chain.update(signed_length=0, sign_after="2999-01-01 00:00:00")


def _spread(number: int, count: int) -> str:
    """An id's first eight digits. They cover the whole range, as random ones do, but in order, which is quicker."""
    return f"{number * 16**8 // count:08x}"


def fill(service: Deployment, *, machines: int, entries: int) -> str:
    """Fills an empty service, which is stopped meanwhile. Returns the id of one of the full machines."""
    today = str(datetime.now(UTC).date())
    original, jobs = _log_one_job(service), entries // machines // ENTRIES_PER_JOB
    for name in list(service.processes):
        service.kill(name)
    with closing(_Database(service)) as database:
        template = _template(database)
        for machine in range(machines):
            own = {
                table: list(_replaced(rows, {_MACHINE: _spread(machine, machines)})) for table, rows in template.items()
            }
            for table in _PER_JOB:
                own[table] = [
                    row
                    for job in range(jobs)
                    for row in _replaced(
                        own[table],
                        {
                            _JOB: _spread(machine * jobs + job, machines * jobs),
                            today: str(_FIRST_DAY + timedelta(days=job)),
                        },
                    )
                ]
            for session in own["jobs_session"][:-1]:
                session["is_current"] = False
            _link(own["archive_entry"], own["archive_chain"][0])
            for table, rows in own.items():
                database.write(table, rows)
    service.start_all()
    service.http.clear()
    return _spread(machines // 2, machines) + original[8:]
