"""A planned job is no performed job until it has a run."""

from datetime import datetime, timedelta

import pytest
from django.utils import timezone

from balancing_service.events.models import Event
from balancing_service.jobs.models import Session
from tests import simulated_fan as fan
from tests.archive.tampering import faults, sql, verify_archive
from tests.quality.conftest import approver, bench, instrument
from tests.quality.instruments import calibrate

__all__ = ["approver", "bench", "instrument"]


@pytest.fixture
def days_pass(monkeypatch):
    """Moves Django's clock, which the service stamps its rows with, to so many days ago."""
    real = timezone.datetime

    def move(days_ago):
        class Then(real):
            @classmethod
            def now(cls, tz=None):
                return real.now(tz) - timedelta(days=days_ago)

        monkeypatch.setattr(timezone, "datetime", Then)

    return move


def read(api, job):
    return api.get(f"sessions/{job['id']}/")


def current(api):
    return [job["id"] for job in api.get("sessions/?current=true")["results"]]


def test_a_plan_changes_nothing_until_its_first_run_which_gives_it_its_date(bench, technician, days_pass):
    days_pass(20)
    failed = bench.start(fan.FAILING)
    before = bench.row()
    days_pass(10)
    plan = bench.start([], due_on="2031-03-01", assignee=technician.user.username)
    assert (plan["planned"], plan["assignee"], plan["due_on"]) == (True, str(technician.user.pk), "2031-03-01")
    assert (bench.row(), current(technician)) == (before, [failed["id"]])
    assert verify_archive()[0]

    days_pass(0)
    for run in fan.PASSING:
        bench.add(plan, run)
    done = read(technician, plan)
    assert (done["planned"], done["performed_at"]) == (False, done["runs"][0]["created_at"])
    assert (bench.status(), current(technician)) == (["pass"], [plan["id"]])
    assert bench.follows_from_the_archive()
    assert verify_archive()[0], faults()


def test_a_rotor_with_only_a_plan_has_no_job(bench, technician):
    before = bench.row()
    plan = bench.start([], planned=True)
    assert (bench.row(), current(technician)) == (before, [])
    bench.discard(plan)
    assert bench.row() == before
    assert verify_archive()[0], faults()


def test_a_job_without_runs_and_without_a_plan_is_current_at_once(bench, technician):
    job = bench.start([])
    assert (job["planned"], current(technician)) == (False, [job["id"]])


@pytest.mark.parametrize("how", ["first run's time", "date changed"])
def test_an_old_pass_that_is_typed_into_an_older_plan_does_not_clear_a_later_failure(bench, days_pass, how):
    days_pass(10)
    plan = bench.start([], planned=True)
    days_pass(2)
    bench.start(fan.FAILING)
    days_pass(0)
    then = (timezone.now() - timedelta(days=5)).isoformat()
    bench.add(plan, fan.PASSING[0] | ({"measured_at": then} if how == "first run's time" else {}))
    if how == "date changed":
        bench.edit(plan, performed_at=then)
    for run in fan.PASSING[1:]:
        bench.add(plan, run)
    assert bench.status()[0] == "fail"
    assert Session.objects.get(pk=plan["id"]).latest_analysis.session_record.entered_late


def test_a_recall_goes_by_when_a_planned_job_was_measured(bench, approver, instrument, days_pass):
    days_pass(10)
    waiting, done_later, done_then = (bench.start([], planned=True, instrument=instrument["id"]) for _ in range(3))
    bench.add(done_then, fan.TRIALS[0])
    days_pass(0)
    failure = calibrate(approver, instrument, -5, due=100, outcome="adjusted")
    bench.add(done_later, fan.TRIALS[0])
    affected = approver.get(f"instruments/{instrument['id']}/calibrations/{failure['id']}/affected/")["results"]
    listed = str(affected)
    assert [job["id"] in listed for job in (waiting, done_later, done_then)] == [False, False, True]


def test_what_a_plan_cannot_have_is_refused_by_name(technician, rotor, api_as, admin, site):
    job = {"rotor": rotor["id"], "planned": True}
    stranger = api_as("technician", admin.post("sites/", {"code": "SOUTH"}))
    gone = api_as("technician", site)
    admin.patch(f"users/{gone.user.pk}/", {"is_active": False})
    for field, value, pointer in (
        ("runs", fan.TRIALS, "/planned"),
        ("performed_at", "2020-01-01T00:00:00Z", "/performed_at"),
        ("due_on", "soon", "/due_on"),
        ("key_convention", "quarter", "/key_convention"),
        *(("assignee", each, "/assignee") for each in ("nobody", stranger.user.pk, gone.user.pk)),
        ("assignee", api_as("quality", site).user.username, "/assignee"),
    ):
        assert pointer in technician.refusal("POST", "sessions/", job | {field: value})
    assert not Session.objects.exists()
    plan = technician.post("sessions/", job)
    path = f"sessions/{plan['id']}/"
    assert "/performed_at" in technician.refusal("PATCH", path, {"performed_at": "2020-01-01T00:00:00Z"})
    assert technician.patch(path, {"performed_at": plan["performed_at"], "notes": "Sent back whole."})["planned"]


def test_an_assignee_is_named_in_any_case(technician, rotor):
    plan = technician.post("sessions/", {"rotor": rotor["id"], "assignee": technician.user.username.upper()})
    assert plan["assignee"] == str(technician.user.pk)


def test_a_job_is_planned_before_its_rotor_is_described_and_measured_only_after(technician, machine, work):
    bare = technician.post("rotors/", {"machine": machine["id"], "name": "From the asset list"})
    plan = technician.post("sessions/", {"rotor": bare["id"], "planned": True, **fan.SETUP})
    work()
    analysed = read(technician, plan)
    assert (analysed["latest_analysis"]["result"]["tolerance"], analysed["rotor_changed"]) == (None, False)
    runs = f"sessions/{plan['id']}/runs/"
    assert "correction plane" in str(technician.refusal("POST", runs, fan.TRIALS[0]))
    assert read(technician, plan)["planned"]
    technician.patch(f"rotors/{bare['id']}/", fan.ROTOR)
    for run in fan.PASSING:
        technician.post(runs, run)
    work()
    assert [row["status"] for row in technician.get("compliance/rotors/")["results"]] == ["pass"]


def test_an_external_id_names_one_job_of_a_site_and_its_amendments(bench, technician, admin, rotor):
    job, other = bench.start(fan.PASSING, external_id="E-1", assignee=technician.user.pk), bench.start([])
    refusal = technician.refusal("POST", "sessions/", {"rotor": rotor["id"], "external_id": "E-1"})
    assert job["id"] in refusal["/external_id"]
    assert "/external_id" in technician.refusal("PATCH", f"sessions/{other['id']}/", {"external_id": "E-1"})
    assert current(technician) == [other["id"]]
    there = admin.post("machines/", {"site": admin.post("sites/", {"code": "SOUTH"})["id"], "tag": "FAN-2"})
    twin = admin.post("rotors/", {"machine": there["id"], "name": "Impeller", **fan.ROTOR})
    admin.post("sessions/", {"rotor": twin["id"], "external_id": "E-1"})

    bench.sign(job)
    amendment = read(technician, bench.amend(job))
    assert (amendment["external_id"], amendment["assignee"]) == ("E-1", None)
    assert "/external_id" in technician.refusal("PATCH", f"sessions/{amendment['id']}/", {"external_id": "E-2"})


def test_each_new_assignee_is_announced_once(bench, technician, admin):
    plan = bench.start([], assignee=technician.user.pk)
    for changes in ({"notes": "x"}, {"assignee": technician.user.username}, {"assignee": admin.user.pk}):
        bench.edit(plan, **changes)
    bench.edit(plan, assignee=None)
    events = Event.objects.filter(type="session.assigned").order_by("pk")
    mine, theirs = str(technician.user.pk), str(admin.user.pk)
    assert [(each.data["assignee"], each.data["previous_assignee"]) for each in events] == [
        (mine, None),
        (theirs, mine),
    ]


def test_a_run_a_worker_and_a_signature_each_move_the_time_of_the_last_change(bench, technician, work):
    job = bench.start(fan.TRIALS)
    steps = (lambda: technician.post(f"sessions/{job['id']}/runs/", fan.PASSING[3]), work, lambda: bench.sign(job))
    for step in steps:
        before = timezone.now()
        step()
        assert datetime.fromisoformat(read(technician, job)["updated_at"]) >= before


def test_shop_details_are_archived_only_when_stated_kept_by_an_amendment_and_verified(bench, technician, machine):
    details = {"customer": "Mill", "drawing_number": "Z-1", "key_convention": "half_key", "tooling": "Arbor 3"}
    details["fitted_parts"] = "Coupling half"
    bench.start(fan.PASSING)
    job = bench.start(fan.PASSING, rotation="anticlockwise", **details)
    stated, plain = (each["session"] for each in technician.get(f"machines/{machine['id']}/archive/")["results"])
    assert {name: stated[name] for name in stated.keys() - plain.keys()} == details
    bench.sign(job)
    amendment = read(technician, bench.amend(job))
    assert amendment | details | {"rotation": "anticlockwise"} == amendment
    assert verify_archive()[0]
    sql("UPDATE jobs_session SET key_convention = 'no_key', customer = '' WHERE customer = 'Mill'")
    assert "customer, key_convention" in faults()
