"""A form that has been open for a while does not undo what someone else has saved meanwhile."""

from tests import simulated_fan as fan
from tests.web.html_forms import form_values
from tests.web.jobs.bench import CONVENTIONS


def test_picking_a_job_up_keeps_the_planners_later_changes(pages_of, technician, admin, rotor, start_job, work):
    start_job(fan.PASSING, drawing_number="D-1", customer="Last mill")
    plan = admin.post("sessions/", {"rotor": rotor["id"], "planned": True, "work_order": "WO-1"})
    pages, url = pages_of(technician), f"/jobs/{plan['id']}/set-up/"
    shown = form_values(pages.get(url))
    later = {"work_order": "WO-2", "customer": "New mill", "notes": "Lock it out first."}
    admin.patch(f"sessions/{plan['id']}/", later)
    assert pages.post(url, shown | CONVENTIONS | {"tooling": "Arbor 7"}).status_code == 302
    expected = later | {"drawing_number": "D-1", "tooling": "Arbor 7"}
    assert expected.items() <= admin.get(f"sessions/{plan['id']}/").items()


def test_details_change_only_what_was_typed_also_after_a_refusal(pages_of, technician, admin, start_job):
    job = start_job(fan.PASSING, work_order="WO-1", customer="Mill", notes="One\ntwo")
    pages, url = pages_of(technician), f"/jobs/{job['id']}/details/"
    shown = form_values(pages.get(url))
    later = {"assignee": str(admin.user.pk), "performed_at": "2024-05-06T07:08:09Z", "notes": "Three"}
    admin.patch(f"sessions/{job['id']}/", later)
    refused = pages.post(url, shown | {"work_order": "WO-2", "customer": "", "due_on": "soon"})
    assert pages.post(url, form_values(refused) | {"due_on": "2031-03-01"}).status_code == 302
    expected = later | {"work_order": "WO-2", "customer": "", "due_on": "2031-03-01"}
    assert expected.items() <= admin.get(f"sessions/{job['id']}/").items()
