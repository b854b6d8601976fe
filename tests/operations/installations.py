"""Installations that have not started, and a look into their databases from outside."""

import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg

from tests.servers import Deployment, require_services


@contextmanager
def installation(database, **settings):
    """On "sqlite" or "postgresql". Its server has the embedded workers either way."""
    if database == "postgresql":
        require_services()
    with closing(Deployment("production" if database == "postgresql" else "embedded", settings=settings)) as service:
        service.env.pop("REDIS_URL", None)
        service.create_database()
        yield service


def data_of(service):
    return Path(service.env["BALANCING_DATA_DIR"])


def sql(service, statement):
    if service.database:
        database = psycopg.connect(service.env["DATABASE_URL"], autocommit=True)
    else:
        database = sqlite3.connect(data_of(service) / "balancing.sqlite3", isolation_level=None)
    with closing(database):
        cursor = database.execute(statement)
        return cursor.fetchall() if cursor.description else None


def refusal(service, *arguments):
    done = service.manage(*arguments, check=False)
    assert done.returncode
    assert "Traceback" not in done.stderr, done.stderr
    return done.stderr
