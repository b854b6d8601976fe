"""The backend against a cluster of its own, directly and through PgBouncer."""

import tracemalloc
from contextlib import closing

import psutil
import pytest
from django.db import OperationalError
from django.db.utils import ConnectionHandler

from balancing_service.operations.middleware import impatient
from balancing_service.settings.storage import postgresql_settings
from tests.neighbours import pgbouncer
from tests.own_postgres import OwnPostgres, require_program
from tests.servers import wait_for

pytestmark = pytest.mark.xdist_group("postgresql-backend")


@pytest.fixture(scope="module")
def postgres():
    require_program("initdb")
    with OwnPostgres(settings={"timezone": "Asia/Kolkata"}) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def urls(postgres):
    with pgbouncer(postgres) as pooled:
        yield {"direct": postgres.url(), "pooled": pooled}


@pytest.fixture
def database(request, urls, settings, django_db_blocker):
    settings.DATABASE_TIMEOUT_SECONDS = 0.5
    url = urls[getattr(request, "param", "direct")] + "?connect_timeout=2"
    wrapper = ConnectionHandler({"default": postgresql_settings(url)})["default"]
    with django_db_blocker.unblock(), closing(wrapper):
        yield wrapper


both_ways = pytest.mark.parametrize("database", ["direct", "pooled"], indirect=True)


def answer(database, statement):
    with database.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchone()[0]


def answers_again(database):
    database.close_if_unusable_or_obsolete()  # As before each request and task.
    try:
        return answer(database, "SELECT 1")
    except OperationalError:
        return False


@both_ways
def test_a_frozen_server_fails_the_statement_and_is_used_again_when_it_wakes(database, postgres):
    answer(database, "SELECT 1")
    with postgres.frozen(), pytest.raises(OperationalError, match="has not answered"):
        answer(database, "SELECT 1")
    wait_for(lambda: answers_again(database))


def test_while_a_server_is_known_to_be_frozen_nobody_else_waits_for_it(database, postgres):
    with postgres.frozen():
        with pytest.raises(OperationalError, match="timeout expired"):
            database.ensure_connection()
        with pytest.raises(OperationalError, match="a moment ago"):
            database.ensure_connection()
    wait_for(lambda: answers_again(database))


def test_one_frozen_connection_of_a_sound_server_is_given_up(database):
    (backend := psutil.Process(answer(database, "SELECT pg_backend_pid()"))).suspend()
    try:
        with pytest.raises(OperationalError, match="has not answered"):
            answer(database, "SELECT 1")
        assert answers_again(database)
    finally:
        backend.resume()


@both_ways
def test_a_slow_statement_of_a_sound_server_is_waited_for(database):
    assert answer(database, "SELECT 7 FROM pg_sleep(1.5)") == 7


def test_a_request_does_not_wait_for_ever_and_leaves_nothing_running(database, postgres, settings):
    settings.DATABASE_TIMEOUT_SECONDS = 0.1
    with pytest.raises(OperationalError, match="has not answered"):
        impatient(lambda request: answer(database, "SELECT pg_sleep(600)"))(None)
    wait_for(lambda: not postgres.execute("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'"), seconds=20)


@pytest.mark.parametrize("database", ["pooled"], indirect=True)
def test_a_cursor_outlives_a_poolers_transactions_in_flat_memory(database):
    tracemalloc.start()
    with database.chunked_cursor() as cursor:
        cursor.execute("SELECT n, repeat('x', %s) FROM generate_series(1, 3000) n", [10_000])
        numbers = []
        while rows := cursor.fetchmany(70):
            numbers += [number for number, _ in rows]
            assert answer(database, "SELECT 1")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert numbers == list(range(1, 3001))
    assert peak < 10 * 2**20


@both_ways
def test_times_are_utc_whatever_the_servers_zone(database):
    for _ in range(3):
        assert answer(database, "SELECT '2026-01-01 23:00+00'::timestamptz::date::text") == "2026-01-01"
