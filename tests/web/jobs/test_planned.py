"""Planning a job, picking it up, its details and its tooling index, on the pages."""

from datetime import UTC, datetime

import pytest

from balancing_service.jobs.models import Session
from tests import simulated_fan
from tests.web.html_forms import form_values
from tests.web.jobs.bench import CONVENTIONS, typed, words


def send(client, url, **answers):
    return client.post(url, form_values(client.get(url)) | answers)


def test_a_planner_needs_no_set_up_and_the_technician_picks_the_job_up(pages_of, admin, technician, tech, fan, rotor):
    planner = pages_of(admin)
    assert f"/rotors/{rotor['id']}/plan/" in planner.get("/jobs/plan/?text=fan 101").text
    plan = {"due_on": "2031-03-01", "work_order": "WO-5", "customer": "Simulated mill", "key_convention": "half_key"}
    tech.open(send(planner, f"/rotors/{rotor['id']}/plan/", **plan).url)
    assert 'id="run"' not in tech.page.text, "No reading is taken under conventions that nobody chose."
    assert "already planned" in words(tech.client.get(f"/machines/{rotor['machine']}/jobs/new/"))

    setup = f"{tech.url}set-up/"
    assert "performed_at" not in form_values(tech.follow("Start the job"))
    assert "Choose the way you count" in words(send(tech.client, setup))
    assert send(tech.client, setup, **CONVENTIONS).status_code == 302
    tech.look()
    assert (tech.session.planned, tech.session.assignee) == (True, technician.user)
    tech.run_trials(fan)
    job = technician.get(f"sessions/{tech.session.pk}/")
    assert job | plan | {"planned": False, "rotation": "clockwise"} == job
    assert "Half key (ISO 21940-32)" in tech.text


def test_picking_up_keeps_what_the_planner_stated_and_offers_the_rotors_last_set_up(tech, technician, admin, rotor):
    tech.start(rotor, phase="lead", points="H, V", customer="Old customer", work_order="WO-1")
    stated = {"assignee": admin.user.pk, "unit": "µm pk-pk", "decision_rule": "guarded", "customer": "New customer"}
    tech.open(f"/jobs/{admin.post('sessions/', {'rotor': rotor['id'], **stated})['id']}/")
    assert send(tech.client, f"{tech.url}set-up/").status_code == 302
    job = technician.get(f"sessions/{tech.session.pk}/")
    assert job | stated | {"assignee": str(admin.user.pk), "phase": "lead", "work_order": ""} == job
    assert [point["name"] for point in job["points"]] == ["H", "V"]


def test_a_plan_for_a_rotor_without_planes_leads_to_the_rotor(tech, technician, machine):
    bare = technician.post("rotors/", {"machine": machine["id"], "name": "From the asset list"})
    tech.open(send(tech.client, f"/rotors/{bare['id']}/plan/").url)
    assert "needs its correction planes first" in tech.text
    assert tech.client.get(f"/field/machines/{machine['id']}/").json()["jobs"] == []


def test_a_refused_plan_keeps_what_was_typed(tech, technician, rotor):
    technician.post("sessions/", {"rotor": rotor["id"], "external_id": "E-1"})
    reply = send(tech.client, f"/rotors/{rotor['id']}/plan/", external_id="E-1", notes="Bring the long ladder.")
    assert "is already in use" in str(reply.context["form"].errors["external_id"])
    assert (form_values(reply)["notes"], Session.objects.count()) == ("Bring the long ladder.", 1)


@pytest.mark.parametrize("page", ["set-up", "details"])
def test_the_date_is_typed_in_the_sites_time_and_stays_exact_if_left_alone(tech, rotor, page):
    started = tech.start(rotor).session.performed_at
    send(tech.client, f"{tech.url}{page}/", notes="Only a note.")
    assert (tech.session.performed_at, tech.session.notes) == (started, "Only a note.")
    send(tech.client, f"{tech.url}{page}/", performed_at="2020-07-01T09:30")
    assert tech.session.performed_at == datetime(2020, 7, 1, 7, 30, tzinfo=UTC), "Paris is two hours ahead in July."
    for wrong in ("2999-01-01T00:00", "2020-03-29T02:30", "0001-01-01T00:00", "yesterday"):
        assert "performed_at" in send(tech.client, f"{tech.url}{page}/", performed_at=wrong).context["form"].errors


def test_a_new_job_takes_a_date_and_the_api_a_rotation(tech, technician, rotor):
    assert tech.start(rotor, performed_at="2020-01-01T09:30").session.performed_at.hour == 8
    assert form_values(tech.client.get(f"/machines/{rotor['machine']}/jobs/new/"))["performed_at"] == ""
    job = technician.post("sessions/", {"rotor": rotor["id"], **simulated_fan.SETUP, "rotation": "anticlockwise"})
    assert form_values(tech.client.get(f"/jobs/{job['id']}/set-up/"))["rotation"] == "anticlockwise"


def test_the_index_is_half_the_sum_of_two_readings_and_the_next_job_does_not_inherit_it(tech, rotor):
    tech.start(rotor, method="inspection", machine_unit="g·mm")
    url, pair = f"{tech.url}tooling/", {"first-0": "6200@40", "turned-0": "5800@40"}
    assert "Give both readings" in words(send(tech.client, url, **{"first-0": "6200@40", "known-1": "0"}))
    assert "not both" in words(send(tech.client, url, **pair, **{"known-0": "1@0", "known-1": "0"}))
    assert send(tech.client, url, **pair, **{"known-1": "0"}).status_code == 302
    tech.look()
    tech.record(typed([(6200, 40), (100, 0)]))
    assert tech.verdict == "pass"
    assert "P1: 6000 g·mm at 40°" in tech.text
    assert "only after the tooling index is subtracted" in tech.text
    assert send(tech.client, f"{tech.url}set-up/", notes="It stays.").status_code == 302
    assert tech.session.setup["tooling_index"]
    send(tech.client, url, remove="1")
    tech.look()
    assert tech.verdict == "fail"
    send(tech.client, url, **pair, **{"known-1": "0"})
    assert "tooling_index" not in tech.start(rotor).session.setup
