from django.db import connection
from django.test.utils import CaptureQueriesContext


def test_each_event_names_the_records_that_it_has_in_a_fixed_number_of_queries(admin, machine, rotor, start_job):
    admin.patch(f"machines/{machine['id']}/", {"external_id": "M"})
    admin.patch(f"rotors/{rotor['id']}/", {"external_id": "R"})
    counts = []
    for number in range(3):
        start_job(work_order="W", external_id=f"J{number}")
        with CaptureQueriesContext(connection) as queries:
            events = admin.get("changes/")["results"]
        counts.append(len(queries))
    assert counts[1] == counts[2]
    named = {event["type"]: list(event["references"].values()) for event in events}
    assert named["site.created"] == [None] * 4
    assert named["machine.changed"] == [None, None, None, "M"]
    assert named["rotor.created"] == [None, None, "R", "M"]
    assert named["session.created"] == named["analysis.succeeded"] == named["verdict.reached"] == ["W", "J2", "R", "M"]


def test_a_site_does_not_learn_what_a_rotor_is_called_after_it_has_left(admin, technician, rotor, start_job):
    start_job()
    south = admin.post("sites/", {"code": "SOUTH"})["id"]
    admin.patch(f"rotors/{rotor['id']}/", {"site": south, "machine": None, "external_id": "OF-THE-SOUTH"})
    assert "OF-THE-SOUTH" in str(admin.get("changes/"))
    assert "OF-THE-SOUTH" not in str(technician.get("changes/"))
