"""A result is kept once, and only a change earns another."""

import pytest

from balancing_service.archive.models import Entry
from balancing_service.jobs.models import Analysis
from balancing_service.queueing.lifecycle import claim, give_up
from tests import simulated_fan as fan
from tests.archive.tampering import drop_triggers, faults, sql, verify_archive
from tests.quality.instruments import add_instrument, calibrate


def test_a_result_is_stored_in_its_entry_alone(technician, start_job):
    analysis = start_job()["latest_analysis"]
    assert sql("SELECT result FROM jobs_analysis") == [(None,)]
    expected = technician.post("calculations/balance/", technician.get(f"analyses/{analysis['id']}/")["input"])
    assert analysis["result"] == technician.get("analyses/")["results"][0]["result"] == expected


def test_a_copy_is_shown_only_if_its_entry_cannot_be_read(technician, start_job):
    path = f"sessions/{start_job(fan.FAILING)['id']}/"
    sql("""UPDATE jobs_analysis SET result = '{"verdict":"pass"}'""")
    assert technician.get(path)["latest_analysis"]["result"]["verdict"] == "fail"
    assert "the result of analysis" in faults()
    drop_triggers()
    sql("UPDATE archive_entry SET text = 'not JSON'")
    assert Analysis.objects.get().result == {"verdict": "pass"}
    sql("UPDATE jobs_analysis SET result = NULL")
    assert technician.get(path)["latest_analysis"]["result"] is None


def test_an_unchanged_job_keeps_its_analysis(technician, admin, start_job, work):
    job = start_job(notes="As found.")
    path, events = f"sessions/{job['id']}/", admin.get("changes/")
    assert admin.post(f"{path}analyse/") == job
    assert technician.patch(path, {}) == job
    assert technician.patch(path, {"notes": "As found.", "unit": job["unit"]}) == job
    work()
    assert Analysis.objects.count() == Entry.objects.count() == 1
    assert admin.get("changes/") == events
    assert verify_archive()[0]


def test_a_job_that_is_waiting_is_not_queued_twice_but_one_that_failed_is(technician, rotor):
    job = technician.post("sessions/", {"rotor": rotor["id"], **fan.SETUP, "runs": fan.PASSING})
    path = f"sessions/{job['id']}/"
    assert technician.post(f"{path}analyse/") == technician.get(path) == job
    give_up(claim(Analysis, job["latest_analysis"]["id"]))
    again = technician.post(f"{path}analyse/")
    assert (again["revision"], again["latest_analysis"]["status"]) == (2, "queued")


@pytest.mark.parametrize(
    "change", ["mass", "serial number", "machine", "rule", "policy", "calibration", "engine", "notes", "set-up"]
)
def test_a_change_earns_one_more_analysis(change, admin, api_as, site, machine, rotor, start_job, work, monkeypatch):
    instrument, quality = add_instrument(admin, site), api_as("quality", site)
    path = f"sessions/{start_job(instrument=instrument['id'])['id']}/"

    def upgrade():
        for module in ("archive.services", "jobs.services.analyses"):
            monkeypatch.setattr(f"balancing_service.{module}.ENGINE_VERSION", "99.0.0")

    {
        "mass": lambda: admin.patch(f"rotors/{rotor['id']}/", {"mass_kg": 100}),
        "serial number": lambda: admin.patch(f"rotors/{rotor['id']}/", {"serial_number": "S-2"}),
        "machine": lambda: admin.patch(f"machines/{machine['id']}/", {"tag": "FAN-102"}),
        "rule": lambda: admin.patch(f"sites/{site['id']}/", {"decision_rule": "guarded"}),
        "policy": lambda: quality.patch(f"sites/{site['id']}/", {"calibration_required": True}),
        "calibration": lambda: calibrate(admin, instrument, -10, due=100),
        "engine": upgrade,
        "notes": lambda: admin.patch(path, {"notes": "Weights welded."}),
        # The site's rule is the same, so the engine's input stays as it was.
        "set-up": lambda: admin.patch(path, {"decision_rule": "simple"}),
    }[change]()
    for _ in range(2):
        assert admin.post(f"{path}analyse/")["revision"] == 2
        work()
    assert Entry.objects.filter(kind="balance").count() == 2
