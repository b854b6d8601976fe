"""The real server against clients that never finish, never stop, or send the most that they may."""

import io
import json
import re
import socket
import sqlite3
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection, HTTPResponse
from pathlib import Path

import psutil
import pytest
from PIL import Image

from tests import simulated_fan as fan
from tests.servers import Deployment, wait_for

pytestmark = pytest.mark.xdist_group("hostile-clients")

MB = 2**20
METRICS_TOKEN = "only-for-this-test"
SETTINGS = {
    "BALANCING_WORK_MEMORY_MB": "450",
    "BALANCING_RESEND_SECONDS": "600",
    "BALANCING_METRICS_TOKEN": METRICS_TOKEN,
}


@pytest.fixture(scope="module")
def service():
    with Deployment(settings=SETTINGS) as service:
        yield service
        assert "Traceback" not in service.logs()


@pytest.fixture
def connect(service):
    with ExitStack() as links:

        def connect(sent):
            link = links.enter_context(socket.create_connection(("127.0.0.1", service.port), timeout=90))
            link.sendall(sent)
            return link

        yield connect


def head(length, token=None, path="/api/v1/sites/", content_type="application/json"):
    framing = f"Content-Length: {length}" if length else "Transfer-Encoding: chunked"
    lines = [f"POST {path} HTTP/1.1", "Host: localhost", f"Content-Type: {content_type}", framing]
    return "\r\n".join([*lines, *([f"Authorization: Bearer {token}"] if token else []), "", ""]).encode()


def reply_on(link):
    reply = HTTPResponse(link)
    reply.begin()
    return reply.status, reply.read()


def server_of(service):
    return psutil.Process(service.processes["server"].pid)


def spooled_bytes(service):
    """In files that the server holds open under no name."""
    total = 0
    for descriptor in Path(f"/proc/{server_of(service).pid}/fd").iterdir():
        with suppress(OSError):
            total += descriptor.stat().st_size if str(descriptor.readlink()).endswith("(deleted)") else 0
    return total


def test_more_unfinished_requests_than_select_can_watch_lock_nobody_out(service, connect):
    resource = pytest.importorskip("resource")
    ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(ceiling, 8192), ceiling))
    service.call("GET", "sites/")
    upload = json.dumps({"code": "PATIENT"}).encode().ljust(MB)
    patient = connect(head(MB, service.token) + upload[: MB // 2])
    wait_for(lambda: spooled_bytes(service) >= MB // 4)
    for number in range(1200):
        connect([b"", b"POST /login/ HTTP/1.1\r\nHo", head(100) + b"{", head(200 * MB) + b"{"][number % 4])
    assert reply_on(connect(b"GET /healthz HTTP/1.1\r\n\r\n"))[0] == 200
    assert service.analysed(service.start_job(service.new_fan()))["status"] == "succeeded"
    patient.sendall(upload[MB // 2 :])
    assert reply_on(patient)[0] == 201


@pytest.mark.skipif(not psutil.LINUX, reason="reads /proc")
@pytest.mark.parametrize("token", [None, "wrong"])
@pytest.mark.parametrize("is_chunked", [False, True])
def test_a_strangers_upload_is_not_kept_and_still_gets_its_answer(service, connect, token, is_chunked):
    wait_for(lambda: not spooled_bytes(service))
    part = b"%x\r\n%s\r\n" % (MB, b" " * MB) if is_chunked else b" " * MB
    link = connect(head(None if is_chunked else 25 * MB, token) + 24 * part)  # More than the sockets' buffers hold.
    assert not spooled_bytes(service)
    link.sendall(b"0\r\n\r\n" if is_chunked else part)
    assert reply_on(link)[0] == 401


def test_an_endless_chunk_header_is_refused(connect):
    assert reply_on(connect(head(None) + b"1" * 8300))[0] == 400


def test_only_so_many_pipelined_requests_are_taken(connect):
    with connect(b"GET /healthz HTTP/1.1\r\n\r\n" * 200).makefile("rb") as replies:
        assert 16 <= replies.read().count(b"200 OK") < 200


def test_half_a_million_faulty_readings_are_refused_in_little_memory(service):
    runs = [{"kind": "trial", "readings": [{}] * 1000}] * 500
    reply = service.send("POST", "sessions/", {"rotor": service.new_fan()["id"], **fan.SETUP, "runs": runs})
    assert reply.status == 422
    assert reply.json()["errors"][0]["pointer"] == "/runs/0/readings/0/point"


def test_a_large_document_is_stored_once_and_wakes_the_embedded_worker(service):
    rotor, key = service.new_fan(), str(uuid.uuid4())
    body = json.dumps({"rotor": rotor["id"], **fan.SETUP, "runs": fan.PASSING}).encode().ljust(MB)
    headers = {"Authorization": f"Bearer {service.token}", "Content-Type": "application/json", "Idempotency-Key": key}
    first, again = (
        service.http.request("POST", f"{service.url}/api/v1/sessions/", body=body, headers=headers) for _ in range(2)
    )
    assert (first.status, first.json()["id"]) == (201, again.json()["id"])
    assert service.analysed(first.json())["result"]["verdict"] == "pass"


def answered_apart(service):
    metrics = service.send("GET", f"{service.url}/metrics", token=METRICS_TOKEN).data.decode()
    return sum(map(float, re.findall(r'seconds_count{route="large-document"} (.*)', metrics)))


def test_a_small_file_that_unpacks_to_a_huge_photo_is_unpacked_by_a_child(service):
    Image.new("1", (4000, 3000)).save(photo := io.BytesIO(), "PNG")
    fields, before = {"rotor": service.new_fan()["id"], "file": ("fan.png", photo.getvalue())}, answered_apart(service)
    headers = {"Authorization": f"Bearer {service.token}", "Idempotency-Key": "photo"}
    reply = service.http.request("POST", f"{service.url}/api/v1/attachments/", fields=fields, headers=headers)
    assert (reply.status, answered_apart(service) - before) == (201, 1)


def test_small_requests_about_a_huge_job_are_answered_by_a_child_and_store_once(service):
    readings = [{"point": f"{at:_>200}", "amplitude": 1, "phase_deg": 0} for at in range(1000)]
    run = {"kind": "initial", "readings": readings}
    session = service.start_job(service.new_fan(), [run] * 10)
    before = answered_apart(service)
    assert service.call("POST", f"sessions/{session['id']}/runs/", run)["number"] == 11
    assert len(service.call("GET", f"sessions/{session['id']}/")["runs"]) == 11
    assert answered_apart(service) - before == 2
    service.analysed(session, pause=0.5)


def test_a_request_that_needs_too_much_memory_is_stopped_and_the_server_keeps_its_size(service):
    before = server_of(service).memory_info().rss
    readings = [{"point": f"S{number}", "amplitude": 1.5, "phase_deg": 2.5} for number in range(1000)]
    runs = [{"kind": "initial", "readings": readings}] * 500
    reply = service.send("POST", "sessions/", {"rotor": service.new_fan()["id"], **fan.SETUP, "runs": runs})
    assert (reply.status, "450 MB" in reply.json()["detail"]) == (413, True)
    assert server_of(service).memory_info().rss - before < 100 * MB


def upload_recording(service, session, content, **headers):
    return service.http.request(
        "POST",
        f"{service.url}/api/v1/sessions/{session['id']}/recordings/",
        fields={"file": ("fan.csv", content)},
        headers={"Authorization": f"Bearer {service.token}", **headers},
    )


def test_a_file_that_kills_its_worker_leaves_the_server_up_and_twins_store_it_once(service):
    session = service.start_job(service.new_fan(), runs=[])
    content = "time,a,tach\n" + "".join(f"{at / 1000},{at % 7},{at % 40 < 2:d}\n" for at in range(100_000))
    key = {"Idempotency-Key": str(uuid.uuid4())}
    with ThreadPoolExecutor(3) as pool:
        replies = list(pool.map(lambda _: upload_recording(service, session, content, **key), range(3)))
    [path] = {f"sessions/{session['id']}/recordings/{reply.json()['id']}/" for reply in replies}
    assert len([each for each in (service.folder / "data/files/recordings").rglob("*") if each.is_file()]) == 1

    def latest():
        return service.call("GET", path)["latest_analysis"]

    wait_for(lambda: latest()["status"] != "queued", pause=0.05)
    for child in server_of(service).children():
        child.kill()
    wait_for(lambda: latest()["status"] == "succeeded", pause=0.5)
    assert service.processes["server"].poll() is None
    assert "was lost (Crashed)" in service.logs()


def test_a_kept_connection_outlives_its_refused_upload(service):
    with closing(HTTPConnection("127.0.0.1", service.port, timeout=90)) as link:
        link.request("POST", "/login/", b"a" * MB, {"Content-Type": "application/x-www-form-urlencoded"})
        refusal = link.getresponse()
        assert (refusal.status, bool(refusal.read())) == (403, True)
        link.request("GET", "/login/")
        assert link.getresponse().status == 200


def test_an_upload_under_a_key_is_stored_before_it_needs_the_write_lock(service):
    session = service.start_job(service.new_fan(), runs=[])
    with (
        ThreadPoolExecutor() as pool,
        closing(sqlite3.connect(service.folder / "data/balancing.sqlite3", 60)) as writer,
    ):
        writer.execute("BEGIN IMMEDIATE")
        upload = pool.submit(upload_recording, service, session, "a\n1\n", **{"Idempotency-Key": "locked"})
        wait_for((service.folder / "data/files/recordings" / session["id"]).exists, 30)
        assert not upload.done()
        writer.rollback()
        assert upload.result().status == 202
