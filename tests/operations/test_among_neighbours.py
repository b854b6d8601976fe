"""One server behind nginx with TLS, on PostgreSQL behind PgBouncer, with its files in an S3 store."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager

import psutil
import pytest
import urllib3

from tests import neighbours
from tests.compatibility.releases import RELEASES, losses, unpack
from tests.operations.installations import installation
from tests.own_postgres import OwnPostgres, require_program
from tests.servers import Deployment, free_port, wait_for

pytestmark = pytest.mark.xdist_group("neighbours")

CLIENT = "127.0.0.7"
PAGE_HEADERS = {"Cookie": f"sessionid={'a' * 32}", "Accept-Language": "en"}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """It holds an earlier release's data, which was restored and migrated through the pooler."""
    require_program("initdb")
    folder, port = tmp_path_factory.mktemp("neighbours"), free_port()
    with ExitStack() as stack:
        postgres = stack.enter_context(OwnPostgres(settings={"timezone": "Asia/Kolkata", "fsync": "off"}))
        store, settings = stack.enter_context(neighbours.s3_store(folder))
        settings |= {
            "DATABASE_URL": stack.enter_context(neighbours.pgbouncer(postgres)),
            "BALANCING_PUBLIC_URL": f"https://localhost:{port}",
            "BALANCING_DATABASE_TIMEOUT_SECONDS": "2",
            "BALANCING_FILES_TIMEOUT_SECONDS": "2",
            "BALANCING_SEND_WEBHOOKS": "0",
            "BALANCING_LOG_LEVEL": "INFO",
        }
        service = stack.enter_context(closing(Deployment(settings=settings)))
        with installation("sqlite") as earlier:
            service.replies, service.token = unpack(RELEASES[-1], earlier), earlier.token
            earlier.manage("backup", folder / "earlier.tar.gz")
        service.manage("restore", folder / "earlier.tar.gz")
        service.start("server")
        certificate = neighbours.certificate_for("localhost", folder)
        stack.enter_context(neighbours.nginx(port, service.port, certificate))
        service.url, service.postgres, service.store = settings["BALANCING_PUBLIC_URL"], postgres, store
        service.http = urllib3.PoolManager(
            maxsize=16, retries=False, timeout=50, ca_certs=certificate, source_address=(CLIENT, 0)
        )
        yield service


@contextmanager
def frozen(process):
    psutil.Process(process.pid).suspend()
    try:
        yield
    finally:
        psutil.Process(process.pid).resume()


def get(service, path, **headers):
    return service.http.request("GET", service.url + path, headers=headers)


def test_every_old_reply_comes_through_the_pooler(service):
    for path, expected in service.replies.items():
        reply = service.send("GET", path)
        assert reply.status == 200, service.logs()[-3000:]
        if reply.headers["Content-Type"].startswith("application/json"):
            text = re.sub(r"http://127\.0\.0\.1:\d+", "", reply.data.decode().replace(service.url, ""))
            assert list(losses(expected, json.loads(text), path)) == []


def test_a_job_its_exports_and_a_backup_work_through_the_pooler(service, tmp_path):
    rotor = service.new_fan()
    assert service.analysed(service.start_job(rotor), pause=0.2)["result"]["verdict"] == "pass"
    assert service.call("GET", f"machines/{rotor['machine']}/verification/")["whole"]
    assert b"FAN-101" in service.send("GET", "compliance/export/?file_format=csv").data
    assert " rows, " in service.manage("backup", tmp_path / "copy.tar.gz").stdout
    assert service.postgres.execute("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'") == [(0,)]


def test_links_keep_the_port_and_hsts_claims_only_this_host(service):
    reply = service.send("GET", "machines/?page_size=1")
    assert reply.json()["next"].startswith(f"{service.url}/api/v1/machines/")
    assert reply.headers["Strict-Transport-Security"] == "max-age=31536000"


def test_the_lock_out_and_the_log_get_the_clients_address_and_not_its_claim(service):
    token = re.search("csrftoken=(\\w+)", get(service, "/login/").headers["Set-Cookie"])[1]
    headers = {"Cookie": f"csrftoken={token}", "Origin": service.url, "X-Forwarded-For": "192.0.2.1"}
    form = {"csrfmiddlewaretoken": token, "username": "nobody", "password": "not the password"}
    reply = service.http.request("POST", f"{service.url}/login/", fields=form, headers=headers)
    assert reply.status == 200
    assert service.postgres.execute("SELECT host(ip_address) FROM axes_accessattempt") == [(CLIENT,)]
    [line] = [line for line in service.logs().splitlines() if "POST /login/ 200" in line]
    assert CLIENT in line


def test_a_nul_never_reaches_postgresql(service):
    assert get(service, "/machines/", Cookie='sessionid="abcdefgh\\000ijklmnop"').status == 302
    assert get(service, "/login/?next=%00").status == 400
    token = "a" * 32
    for form in ({"username": "a\0b", "password": "c"}, {"username": "a", "password": "b\0", "other\0": "\0"}):
        headers, fields = {"Cookie": f"csrftoken={token}", "Origin": service.url}, {"csrfmiddlewaretoken": token}
        assert service.http.request("POST", f"{service.url}/login/", fields=fields | form, headers=headers).status < 500
    assert service.send("GET", "machines/?tag=a%00").status == 400


def test_a_frozen_store_gives_503_and_readiness_tells(service):
    download = next(path for path in service.replies if path.endswith("/pdf/"))
    with frozen(service.store):
        refused = service.send("GET", download)
        assert (refused.status, "file store" in refused.json()["detail"]) == (503, True)
        ready = get(service, "/readyz")
        assert (ready.status, ready.json()["files"], ready.json()["database"]) == (503, "down", "ok")
        assert service.send("GET", "sites/").status == 200
    wait_for(lambda: get(service, "/readyz").status == 200, pause=0.3)
    assert service.send("GET", download).data.startswith(b"%PDF")


def test_a_frozen_database_gives_503_and_the_service_recovers(service):
    rotor = service.new_fan()
    with service.postgres.frozen():
        with ThreadPoolExecutor(12) as pool:  # More than the server has threads.
            waiting = [pool.submit(service.send, "GET", "sites/") for _ in range(11)]
            page = pool.submit(get, service, "/machines/", **PAGE_HEADERS)
            wait_for(lambda: get(service, "/readyz").json()["database"] == "down")
            assert get(service, "/healthz").status == 200
            assert not all(each.done() for each in waiting)
        assert {each.result().json()["status"] for each in waiting} == {503}
        page = page.result()
        assert (page.status, b"cannot reach its database" in page.data) == (503, True)
        assert "default-src" in page.headers["Content-Security-Policy"]
    wait_for(lambda: service.send("GET", "sites/").status == 200, pause=0.3)
    assert service.analysed(service.start_job(rotor), pause=0.2)["result"]["verdict"] == "pass"


def test_without_the_database_pages_and_their_parts_give_503_and_nobody_is_logged_out(service):
    service.postgres.crash()
    for extra in ({}, {"HX-Request": "true"}):
        page = get(service, "/machines/", **PAGE_HEADERS, **extra)
        assert (page.status, b"<html" in page.data, "Set-Cookie" in page.headers) == (503, not extra, False)
