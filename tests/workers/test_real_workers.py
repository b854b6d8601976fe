"""Real processes: the embedded mode on SQLite, and the production mode on PostgreSQL, Redis and Celery workers."""

import hashlib
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest
import redis
from celery import Celery

from tests import simulated_fan as fan
from tests.servers import Deployment, require_services, wait_for

pytestmark = pytest.mark.xdist_group("real-workers")

_SETTINGS = {"BALANCING_RESEND_SECONDS": "1"}


@pytest.fixture(scope="module")
def embedded():
    with Deployment("embedded", settings=_SETTINGS) as service:
        yield service


@pytest.fixture(scope="module")
def production():
    require_services()
    with Deployment("production", workers=2, settings=_SETTINGS) as service:
        yield service


@pytest.fixture(params=["embedded", "production"])
def service(request):
    return request.getfixturevalue(request.param)


def archive_of(service, rotor):
    return service.everything(f"machines/{rotor['machine']}/archive/")[::-1]


def test_a_job_reaches_the_archive(service):
    rotor = service.new_fan()
    service.analysed(service.start_job(rotor))
    [entry] = archive_of(service, rotor)
    assert entry["result"]["verdict"] == "pass"
    assert fan.weights_of(entry["result"]["corrections"]) == fan.CORRECTIONS


def test_twenty_jobs_at_once_on_one_machine_leave_an_unbroken_chain(service):
    rotor = service.new_fan()
    with ThreadPoolExecutor(20) as pool:
        analyses = list(pool.map(lambda _: service.analysed(service.start_job(rotor)), range(20)))
    entries = archive_of(service, rotor)
    hashes = [hashlib.sha256(entry["text"].encode()).hexdigest() for entry in entries]
    assert [entry["sequence"] for entry in entries] == list(range(1, 21))
    assert [entry["previous_hash"] for entry in entries] == ["0" * 64, *hashes[:-1]]
    assert {entry["source_id"] for entry in entries} == {analysis["id"] for analysis in analyses}
    assert "is whole" in service.manage("verify_archive").stdout


def test_runs_sent_at_once_are_all_kept_and_the_last_analysis_has_them_all(service):
    session = service.start_job(service.new_fan(), fan.TRIALS)
    with ThreadPoolExecutor(8) as pool:
        runs = list(
            pool.map(lambda run: service.call("POST", f"sessions/{session['id']}/runs/", run), fan.PASSING[-1:] * 8)
        )
    assert sorted(run["number"] for run in runs) == list(range(4, 12))
    assert len(service.analysed(session)["input"]["session"]["runs"]) == 11


def test_one_key_sent_eight_times_at_once_stores_one_job(service):
    rotor, key = service.new_fan(), {"Idempotency-Key": uuid.uuid4().hex}
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda _: service.start_job(rotor, headers=key)["id"], range(8)))
    assert ids == {session["id"] for session in service.everything(f"sessions/?rotor={rotor['id']}")}
    assert len(ids) == 1


def test_a_message_delivered_again_makes_one_entry(production):
    rotor, url = production.new_fan(), production.env["REDIS_URL"]
    session = production.start_job(rotor)
    with Celery(broker=url, set_as_current=False, fixups=[]) as sender:
        for _ in range(6):
            sender.send_task("balancing.perform", ("jobs.analysis", session["latest_analysis"]["id"]), queue="quick")
    wait_for(lambda: redis.Redis.from_url(url).llen("quick") == 0)
    production.analysed(production.start_job(production.new_fan()))
    production.analysed(session)
    assert len(archive_of(production, rotor)) == 1
    assert "Traceback" not in production.logs()


def test_a_backlog_needs_few_messages_and_no_sweep(production):
    rotor, broker = production.new_fan(), redis.Redis.from_url(production.env["REDIS_URL"])
    with production.paused("sweep"):
        with production.paused("worker-1", "worker-2"):
            sessions = [production.start_job(rotor) for _ in range(40)]
            assert broker.llen("quick") <= len([1, 2, 4, 8, 16, 32])
            broker.ltrim("quick", 0, 0)  # One is enough.
        assert {production.analysed(session)["status"] for session in sessions} == {"succeeded"}
    assert len(archive_of(production, rotor)) == 40


def test_a_backlog_whose_messages_are_lost_is_sent_again(production):
    rotor, broker = production.new_fan(), redis.Redis.from_url(production.env["REDIS_URL"])
    with production.paused("sweep"):
        for name in ("worker-1", "worker-2"):
            production.kill(name)
        sessions = [production.start_job(rotor) for _ in range(3)]
        assert broker.delete("quick")
    for name in ("worker-1", "worker-2"):
        production.start(name)
    assert {production.analysed(session)["status"] for session in sessions} == {"succeeded"}


def test_a_job_sent_while_no_worker_or_broker_is_up_gets_there_later(production):
    rotor = production.new_fan()
    for name in ("worker-1", "worker-2"):
        production.kill(name)
    without_worker = production.start_job(rotor)
    production.kill("redis")
    without_broker = production.start_job(rotor)
    assert archive_of(production, rotor) == []
    for name in ("redis", "worker-1", "worker-2"):
        production.start(name)
    assert [production.analysed(job)["status"] for job in (without_worker, without_broker)] == ["succeeded"] * 2
    assert len(archive_of(production, rotor)) == 2


def test_jobs_acknowledged_before_the_embedded_server_is_killed_are_archived_after_it(embedded):
    rotor = embedded.new_fan()
    with ThreadPoolExecutor(8) as pool:
        sessions = list(pool.map(lambda _: embedded.start_job(rotor), range(16)))
    embedded.kill("server")
    embedded.start("server")
    embedded.http.clear()
    assert {embedded.analysed(session)["status"] for session in sessions} == {"succeeded"}
    assert len(archive_of(embedded, rotor)) == 16
