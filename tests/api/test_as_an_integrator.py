"""The guide's commands and a generated client, against a real server."""

import importlib
import json
import os
import re
import subprocess
import sys

import pytest

from balancing_service.events.catalogue import as_table
from tests import simulated_fan as fan
from tests.api_client import openapi_document
from tests.servers import ROOT, Deployment, wait_for
from tests.webhooks.receivers import Receiver

pytestmark = pytest.mark.xdist_group("integrator")

GUIDE = (ROOT / "docs" / "integrator.md").read_text("utf-8")


@pytest.fixture(scope="module")
def service():
    with Deployment(settings={"BALANCING_WEBHOOK_ALLOWED_NETWORKS": "127.0.0.1"}) as running:
        yield running


def blocks(language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", GUIDE, re.DOTALL | re.MULTILINE))


def test_the_guide_lists_every_type_of_event():
    assert as_table() in GUIDE


def test_the_guides_commands_print_what_it_shows(service, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Receiver() as receiver:
        given = {"PATH": os.environ["PATH"], "SERVICE": service.url, "TOKEN": service.token, "RECEIVER": receiver.url}
        done = subprocess.run(["sh", "-euc", blocks("sh")], env=given, capture_output=True, text=True, timeout=180)
    assert (done.returncode, done.stdout) == (0, blocks("text")), done.stderr
    exec(blocks("python"), names := {})
    assert names["event_in"](receiver.messages[0].body, receiver.messages[0].headers)["type"] == "webhook.ping"


def test_a_generated_client_has_every_operation_and_runs_a_whole_job(service, tmp_path, monkeypatch):
    (tmp_path / "openapi.json").write_bytes(service.send("GET", "schema/").data)
    # The generator's hooks only format the code. It has no reader of its own for other kinds of file.
    files = {
        media_type: "application/octet-stream"
        for item in openapi_document()["paths"].values()
        for operation in item.values()
        for reply in operation["responses"].values()
        for media_type in reply.get("content", ())
        if not re.search("json$|^text/", media_type)
    }
    (tmp_path / "config.json").write_text(json.dumps({"post_hooks": [], "content_type_overrides": files}))
    options = "--path openapi.json --config config.json --meta none --output-path generated --fail-on-warning"
    command = [sys.executable, "-m", "openapi_python_client", "generate", *options.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    operations = sum(map(len, openapi_document()["paths"].values()))
    assert len(list(tmp_path.glob("generated/api/*/[a-z]*.py"))) == operations

    monkeypatch.syspath_prepend(tmp_path)
    models = importlib.import_module("generated.models")
    client = importlib.import_module("generated").AuthenticatedClient(
        service.url, service.token, raise_on_unexpected_status=True, httpx_args={"trust_env": False}
    )

    def call(operation, *path, **given):
        return importlib.import_module(f"generated.api.{operation}").sync(*path, client=client, **given)

    def result_of(session):
        return wait_for(lambda: call("sessions.sessions_retrieve", session.id).latest_analysis.result)

    with client:
        site = call("sites.sites_create", body=models.SiteInput(code="GENERATED"))
        machine = call("machines.machines_create", body=models.MachineInput(site=site.id, tag="FAN-101"))
        rotor = call(
            "rotors.rotors_create", body=models.RotorInput.from_dict({"machine": str(machine.id), **fan.ROTOR})
        )
        start = models.SessionInput.from_dict({"rotor": str(rotor.id), **fan.SETUP, "runs": fan.TRIALS})
        session = call("sessions.sessions_create", body=start, idempotency_key="job-1")
        assert fan.weights_of(weight.to_dict() for weight in result_of(session).corrections) == fan.CORRECTIONS
        call("sessions.sessions_runs_create", session.id, body=models.RunInput.from_dict(fan.PASSING[-1]))
        assert result_of(session).verdict == "pass"
        assert call("machines.machines_archive_list", machine.id).results[0].result["verdict"] == "pass"
        assert call("changes.changes_list", site=site.id).results[-1].type_ == "verdict.reached"
