"""Two server processes and one worker, on PostgreSQL and Redis."""

import json
import re
import socket
from contextlib import closing, contextmanager
from http.client import HTTPConnection

import psutil
import psycopg
import pytest
import urllib3

from tests import simulated_fan as fan
from tests.engine.balancing.stock_jobs import stock_job
from tests.servers import Deployment, require_services, wait_for

pytestmark = pytest.mark.xdist_group("server-processes")

METRICS_TOKEN = "only-for-this-test"
SETTINGS = {
    "BALANCING_METRICS_TOKEN": METRICS_TOKEN,
    "BALANCING_PUBLIC_CHECK_RATE_LIMIT": "1",
    "BALANCING_LEASE_SECONDS": "3",
    "BALANCING_WORK_SECONDS": "5",
}


@pytest.fixture(scope="module")
def service():
    require_services()
    with Deployment("production", settings=SETTINGS, serve_arguments=["--processes", "2"]) as service:
        yield service


def servers_of(service):
    children = psutil.Process(service.processes["server"].pid).children()
    return [each for each in children if each.status() != "zombie" and "spawn_main" in " ".join(each.cmdline())]


@contextmanager
def only(service, number):
    other = servers_of(service)[1 - number]
    other.suspend()
    try:
        yield lambda path, **headers: urllib3.PoolManager(timeout=90, retries=False).request(
            "GET", service.url + path, headers=headers
        )
    finally:
        other.resume()


def test_the_processes_share_rate_limits_and_metrics(service):
    for number, status in enumerate((404, 429)):
        with only(service, number) as get:
            assert get("/check/unknown/").status == status
            metrics = get("/metrics", Authorization=f"Bearer {METRICS_TOKEN}").data.decode()
    counted = re.findall(r'balancing_requests_total{.*certificate-public.*status="(\d+)"} 1.0', metrics)
    assert sorted(counted) == ["404", "429"]


def test_one_users_backlog_does_not_stand_in_front_of_anothers_job(service):
    rotor = service.new_fan()
    token = service.manage("create_token", "modest", "--role", "technician").stdout.split()[-1]
    service.analysed(service.start_job(rotor))
    with service.paused("worker-1"):
        backlog = [service.start_job(rotor) for _ in range(8)]
        modest = service.start_job(rotor, token=token)
    finished = [service.analysed(session)["finished_at"] for session in (modest, *backlog)]
    assert sorted(finished).index(finished[0]) <= 1
    assert finished[1:] == sorted(finished[1:])


def test_a_slow_job_keeps_its_lease_in_the_quick_lane(service):
    rotor, url = service.new_fan(), service.env["DATABASE_URL"]
    with psycopg.connect(url) as blocker, psycopg.connect(url, autocommit=True) as reader:
        with service.paused("worker-1"):
            session = service.start_job(rotor)
            blocker.execute("LOCK TABLE assets_machine")

        def row(columns):
            query = f"SELECT {columns} FROM jobs_analysis WHERE id = %s"
            return reader.execute(query, [session["latest_analysis"]["id"]]).fetchone()

        wait_for(lambda: row("status = 'running' AND wake_at > started_at + interval '4 s'")[0], 30, pause=0.2)
        assert row("lane, attempts") == ("quick", 1)
    assert service.analysed(session)["status"] == "succeeded"


def test_a_job_that_takes_too_long_fails_with_the_reason_and_the_worker_goes_on(service):
    rotor = service.new_fan()
    asked = {"kind": "balance", "machine": rotor["machine"], "input": stock_job(40, sizes=50, heavy_g=2000)}
    analysis = service.finished(f"analyses/{service.call('POST', 'analyses/', asked)['id']}/", seconds=240, pause=0.3)
    assert analysis["error"]["detail"] == "This was stopped after 5 s of work. Split it into smaller parts."
    assert service.analysed(service.start_job(rotor))["status"] == "succeeded"


def test_a_process_that_dies_is_replaced_and_a_stop_answers_the_request_in_flight(service):
    servers_of(service)[0].kill()
    wait_for(lambda: "Another takes its place" in service.logs() and len(servers_of(service)) == 2)
    service.http.clear()
    body = json.dumps({"rotor": service.new_fan()["id"], **fan.SETUP, "runs": fan.PASSING}).encode()
    headers = {"Authorization": f"Bearer {service.token}", "Content-Type": "application/json"}
    servers = servers_of(service)

    def refuses_connections():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", service.port)) != 0

    with closing(HTTPConnection("127.0.0.1", service.port, timeout=90)) as link:
        link.request(
            "POST", "/api/v1/sessions/", body[:10], headers | {"Content-Length": len(body), "Expect": "100-continue"}
        )
        assert link.sock.recv(100).startswith(b"HTTP/1.1 100")
        service.processes["server"].terminate()
        wait_for(refuses_connections, pause=0.2)
        link.send(body[10:])
        assert link.getresponse().status == 201
    assert service.processes["server"].wait(60) == 0
    assert not any(each.is_running() for each in servers)
    assert "Traceback" not in service.logs()
