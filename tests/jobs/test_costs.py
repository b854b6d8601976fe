"""What a job may ask of the database, and what must wait until its locks are free."""

import sys
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.db.transaction import Atomic

from balancing_service.accounts.models import User
from balancing_service.engine import Kind
from balancing_service.exchange.models import Import
from balancing_service.jobs.models import Analysis
from balancing_service.queueing.lifecycle import perform
from balancing_service.queueing.sweep import make_all_due, sweep
from tests import simulated_fan as fan
from tests.archive.tampering import verify_archive
from tests.exchange.files import many, upload


def statements(action):
    """Without those that begin and end transactions, which are savepoints in a test."""
    seen = []
    with connection.execute_wrapper(lambda run, sql, *rest: seen.append(sql) or run(sql, *rest)):
        action()
    return [sql for sql in seen if "SAVEPOINT" not in sql]


def test_an_ordinary_job_takes_few_statements(technician, rotor, start_job):
    start_job()
    job = {"rotor": rotor["id"], **fan.SETUP, "runs": fan.PASSING}
    assert len(statements(lambda: technician.post("sessions/", job))) <= 10
    queued = Analysis.objects.get(status="queued")
    rotors_lock = connection.features.has_select_for_update
    assert len(statements(lambda: perform(Analysis, queued.pk))) <= 12 + rotors_lock
    assert Analysis.objects.get(pk=queued.pk).result["verdict"] == "pass"


def test_a_list_reads_its_results_together(technician, start_job):
    def counts():
        return [len(statements(lambda path=path: technician.get(path))) for path in ("sessions/", "analyses/")]

    start_job()
    start_job()
    for_two = counts()
    start_job()
    assert counts() == for_two


@pytest.fixture
def engine(db, monkeypatch):
    """Notes how many transactions are open at each estimate and solution. Every estimate is `seconds`."""
    seen = SimpleNamespace(seconds=0.0, estimates=[], solutions=[], woken=[])
    of_test, solve, leave = len(connection.atomic_blocks), Kind.solve, Atomic.__exit__

    def depth():
        return len(connection.atomic_blocks) - of_test

    def leave_and_commit(block, *error):
        """A test never commits, so what waits for a commit runs where the service's own transaction ends."""
        leave(block, *error)
        if not depth():
            waiting, connection.run_on_commit = connection.run_on_commit, []
            for _, action, _ in waiting:
                action()

    monkeypatch.setattr(Atomic, "__exit__", leave_and_commit)
    monkeypatch.setattr(Kind, "seconds", lambda *_: seen.estimates.append(depth()) or seen.seconds)
    monkeypatch.setattr(Kind, "solve", lambda *given: seen.solutions.append(depth()) or solve(*given))
    monkeypatch.setattr("balancing_service.queueing.lifecycle.wake_worker", lambda row: seen.woken.append(row.lane))
    return seen


@pytest.mark.parametrize(("seconds", "lane"), [(0.01, "quick"), (5, "heavy")])
def test_the_lane_is_chosen_after_the_commit(seconds, lane, technician, rotor, engine):
    engine.seconds = seconds
    job = technician.post("sessions/", {"rotor": rotor["id"], **fan.SETUP, "runs": fan.TRIALS})
    technician.post(f"sessions/{job['id']}/runs/", fan.PASSING[-1], headers={"Idempotency-Key": "run"})
    technician.post("analyses/", {"kind": "tolerance", "rotor": rotor["id"]}, headers={"Idempotency-Key": "limit"})
    assert engine.estimates == [0, 0, 0]
    assert engine.woken == [*Analysis.objects.values_list("lane", flat=True)] == [lane] * 3


@pytest.mark.parametrize(("seconds", "status", "lane"), [(0.01, "succeeded", "quick"), (5, "queued", "heavy")])
def test_an_import_solves_its_quick_jobs_outside_any_transaction(seconds, status, lane, technician, site, engine):
    engine.seconds = seconds
    perform(Import, upload(technician, site, many(3), confirm=True)["id"])
    assert engine.estimates == [0, 0, 0]
    assert engine.solutions == [0, 0, 0] * (lane == "quick")
    assert list(Analysis.objects.values_list("status", "lane")) == [(status, lane)] * 3


def test_jobs_whose_import_dies_before_it_solves_them_go_to_a_worker(technician, site, work, monkeypatch):
    source = upload(technician, site, many(2), confirm=True)
    with monkeypatch.context() as dying:
        dying.setattr("balancing_service.exchange.services.storing.compute_together", sys.exit)
        with pytest.raises(SystemExit):
            perform(Import, source["id"])
    make_all_due()
    sweep()
    work()
    assert technician.get(f"imports/{source['id']}/")["stage"] == "imported"
    assert list(Analysis.objects.values_list("session__verdict", flat=True)) == ["pass", "pass"]
    assert verify_archive()[0]


@pytest.mark.skipif(connection.vendor != "sqlite", reason="counts the steps of SQLite's virtual machine")
def test_storing_a_job_takes_no_more_steps_for_the_jobs_and_signatures_before_it(technician, rotor):
    def store_and_discard():
        steps = []
        connection.connection.set_progress_handler(lambda: steps.append(1), 1)
        job = technician.post("sessions/", {"rotor": rotor["id"], **fan.SETUP, "runs": fan.TRIALS})
        connection.connection.set_progress_handler(None, 1)
        perform(Analysis, job["latest_analysis"]["id"])
        technician.post(f"sessions/{job['id']}/discard/", {"reason": "Entered by mistake"})
        return len(steps)

    _, _, early, *_, late = (store_and_discard() for _ in range(10))
    assert late <= early + 10  # An index may end where a search does. A scan takes three steps for each row.


@pytest.mark.skipif(connection.vendor != "sqlite", reason="only SQLite searches them on an insert")
def test_every_reference_to_a_record_has_an_index(db):
    """While a deferred reference is open, SQLite looks for the rows that refer to each new one."""
    scanned = []
    for model in apps.get_models():
        for field in model._meta.concrete_fields:
            if field.is_relation and field.db_constraint and field.related_model is not User:
                query = f'EXPLAIN QUERY PLAN SELECT 1 FROM "{model._meta.db_table}" WHERE "{field.column}" = 1'
                scanned += [field] * ("SCAN" in connection.cursor().execute(query).fetchone()[3])
    assert scanned == []
