"""Results that the engine of release 1.0.0 gave for simulated jobs. They are a record: never renew them."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest

RESULTS = json.loads(Path(__file__).with_name("results-1.0.0.json").read_bytes())


@pytest.fixture
def archived_by_1_0_0(technician, rotor, start_job, work, monkeypatch):
    """`archive(name)` stores one of `RESULTS` with that release's answer, and returns its session or analysis."""

    def archive(name):
        kind, given, result = RESULTS[name].values()
        answer = SimpleNamespace(model_dump=lambda mode: result)
        if kind == "balance":
            technician.patch(f"rotors/{rotor['id']}/", given["rotor"])
        else:
            queued = technician.post("analyses/", {"kind": kind, "machine": rotor["machine"], "input": given})
        with monkeypatch.context() as then:
            then.setattr("balancing_service.jobs.services.analyses.solve_queued", lambda _: answer)
            then.setattr("balancing_service.archive.services.ENGINE_VERSION", "1.0.0")
            then.setattr("balancing_service.jobs.services.analyses.ENGINE_VERSION", "1.0.0")
            work()
            return start_job(**given["session"]) if kind == "balance" else queued

    return archive
