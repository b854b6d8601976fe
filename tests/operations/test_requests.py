"""Request ids, logs, problem documents, probes and metrics, in process."""

import io
import json
import logging
import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from balancing_service.jobs.models import Analysis
from balancing_service.operations import heartbeats
from balancing_service.operations.logs import JSONFormatter, TextFormatter
from tests import simulated_fan as fan

METRICS_TOKEN = "simulated-metrics-token"
SECRET = "s3cr3t-S3CR3T-s3cr3t"


@pytest.fixture
def log(caplog):
    caplog.set_level(logging.INFO)
    handler = logging.StreamHandler(written := io.StringIO())
    handler.setFormatter(JSONFormatter())
    logging.root.addHandler(handler)
    yield lambda: [json.loads(line) for line in written.getvalue().splitlines()]
    logging.root.removeHandler(handler)


def test_a_requests_id_is_echoed_and_reaches_the_task(technician, rotor, work, log):
    job = {"rotor": rotor["id"], **fan.SETUP, "runs": fan.PASSING}
    assert technician.send("POST", "sessions/", job, headers={"X-Request-ID": "cmms-17"})["X-Request-ID"] == "cmms-17"
    work()
    request, task = [line for line in log() if line.get("request_id") == "cmms-17"]
    assert (request["path"], request["status"]) == ("/api/v1/sessions/", 201)
    assert "succeeded" in task["message"]


@pytest.mark.parametrize("given", ["", "x" * 65, "two words", "line\n", "é"])
def test_an_unusable_id_is_replaced(given):
    assert re.fullmatch("[0-9a-f]{32}", Client().get("/api/none/", headers={"X-Request-ID": given})["X-Request-ID"])


def test_logins_and_links_leave_no_secret_in_the_log(admin, technician, log):
    link = admin.post(f"users/{technician.user.pk}/password-link/")["url"]
    assert Client().post(link, {"password": SECRET, "password_again": SECRET}).status_code == 302
    Client().post("/login/", {"username": admin.user.username, "password": SECRET + "x"})
    written = json.dumps(log())
    assert "/set-password/" in written
    assert not [secret for secret in (SECRET, admin.token, link.split("=")[1]) if secret in written]


@pytest.mark.parametrize("formatter", [JSONFormatter, TextFormatter])
@pytest.mark.parametrize(
    "text",
    [
        "postgres://user:{}@database/name",
        "redis://:p@{}@broker/0",
        "<WSGIRequest: GET '/setup/?key={}'>",
        "Authorization: Bearer {}",
        "bal_{}",
        "whsec_{}",
        "host=database password={} port=1",
        "{{'password_again': ['a {}']}}",
        "DETAIL: Failing row contains (1, {}).",
        "-----BEGIN PRIVATE KEY-----\nMC4CAQAw\n-----END PRIVATE KEY-----",
        "the key {key}",
    ],
)
def test_a_secret_is_hidden_in_messages_and_tracebacks(formatter, text, settings):
    text = text.format(SECRET, key=settings.SECRET_KEY)
    record = logging.makeLogRecord({"msg": "Saw %s", "args": (text,), "exc_info": (OSError, OSError(text), None)})
    line = formatter().format(record)
    assert line.count("[hidden]") >= 2
    assert not [secret for secret in (SECRET, settings.SECRET_KEY, "MC4CAQAw") if secret in line]


def test_a_host_that_django_refuses_gets_a_problem_on_the_api_and_an_answer_from_the_probe():
    stranger = Client(headers={"Host": "unlisted.invalid"})
    refused = stranger.get("/api/v1/sites/")
    assert (refused.status_code, refused["Content-Type"]) == (400, "application/problem+json")
    assert "BALANCING_ALLOWED_HOSTS" in json.loads(refused.content)["detail"]
    assert stranger.get("/healthz").status_code == 200


def test_a_crash_outside_a_view_is_a_problem_and_is_logged_with_its_id(admin, monkeypatch, log):
    monkeypatch.setattr("rest_framework.renderers.JSONRenderer.render", lambda *_: 1 / 0)
    admin.client.raise_request_exception = False
    reply = admin.client.get("/api/v1/sites/")
    assert (reply.status_code, json.loads(reply.content)["status"]) == (500, 500)
    [crash] = [line for line in log() if "ZeroDivisionError" in line.get("exception", "")]
    assert crash["request_id"] == reply["X-Request-ID"]


def test_readiness_names_what_is_silent(db, monkeypatch):
    monkeypatch.setattr(heartbeats, "_alive_until", {})
    heartbeats.beat(heartbeats.PARTS)
    with CaptureQueriesContext(connection) as queries:
        assert Client().get("/readyz").status_code == 200
    assert not queries, "the request's own thread never waits for the database"
    monkeypatch.setattr(heartbeats, "SILENCE_S", 0)
    heartbeats.beat(["sweep"])
    reply = Client().get("/readyz")
    assert reply.status_code == 503
    assert {part: state for part, state in reply.json().items() if state != "ok"} == {
        "status": "degraded",
        "sweep": "down",
    }


def scrape(token=METRICS_TOKEN):
    return Client().get("/metrics", headers={"Authorization": f"Bearer {token}"})


def samples():
    families = text_string_to_metric_families(scrape().content.decode())
    return {
        (sample.name, *sorted(sample.labels.values())): sample.value for each in families for sample in each.samples
    }


def test_metrics_need_their_own_token(admin, settings):
    assert scrape("").status_code == 404
    settings.METRICS_TOKEN = METRICS_TOKEN
    assert [scrape(token).status_code for token in ("", "é", admin.token, METRICS_TOKEN)] == [401, 401, 401, 200]


def test_metrics_show_the_queue_its_age_failures_and_requests(technician, rotor, settings):
    settings.METRICS_TOKEN = METRICS_TOKEN
    posted = ("balancing_requests_total", "201", "POST", "api:session-list")
    before = samples().get(posted, 0)
    for _ in range(4):
        technician.post("sessions/", {"rotor": rotor["id"], **fan.SETUP, "runs": fan.PASSING})
    old, running, failed, _ = (Analysis.objects.filter(pk=row.pk) for row in Analysis.objects.all())
    old.update(not_before=timezone.now() - timedelta(hours=1), attempts=1)
    running.update(status="running")
    failed.update(status="failed", wake_at=None)
    found = samples()
    assert [found[f"balancing_queue_{state}", "quick"] for state in ("waiting", "running", "retrying")] == [2, 1, 1]
    assert 3600 <= found["balancing_queue_oldest_seconds", "quick"] < 3900
    assert found["balancing_queue_waiting", "heavy"] == found["balancing_queue_oldest_seconds", "heavy"] == 0
    assert found["balancing_work_failed", "jobs.analysis"] == 1
    assert found[posted] == before + 4


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL rightly scans an empty table")
def test_metrics_scan_none_of_the_large_tables(db, settings):
    settings.METRICS_TOKEN = METRICS_TOKEN
    with CaptureQueriesContext(connection) as queries:
        scrape()
    with connection.cursor() as cursor:
        steps = [step[-1] for query in queries for step in cursor.execute(f"EXPLAIN QUERY PLAN {query['sql']}")]
    large = [step for step in steps if "jobs_analysis" in step or "webhooks_delivery" in step]
    assert len(large) == 4
    assert not [step for step in large if step.startswith("SCAN") and not step.endswith("_wake")]
