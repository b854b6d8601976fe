import math

import pytest

from balancing_service.assets.models import Rotor
from balancing_service.jobs.models import Session
from tests import simulated_fan
from tests.exchange.files import codes, counted, items, sheet, upload

LIGHT = sheet({"Rotor mass (kg)": 15})


def judged_mass_kg():
    """From the limit U = G·m/Ω."""
    limit = Session.objects.latest("created_at").latest_analysis.result["tolerance"]["permissible_gmm"]
    return round(limit * (1500 * math.pi / 30) / 6300)


def test_a_sheet_that_agrees_goes_to_the_stored_rotor_and_says_what_that_adds(imported, technician, rotor):
    (item,) = items(technician, imported(sheet()))
    assert item["rotor"] == {"id": rotor["id"], "name": "Impeller", "action": "match"}
    assert "bearings_mm" in item["remarks"][0]


def test_other_rotor_data_are_a_question(imported, technician, rotor):
    source = imported(LIGHT)
    assert (codes(source), Session.objects.count()) == (["rotor_differs"], 0)
    assert items(technician, source)[0]["differences"] == [{"field": "mass_kg", "in_file": 15, "stored": 150}]


@pytest.mark.parametrize(
    ("choice", "judged", "masses"),
    [("keep_stored", 150, [150]), ("update_stored", 15, [15]), ("new_rotor", 15, [150, 15])],
)
def test_the_user_chooses_whose_data_hold(imported, rotor, choice, judged, masses):
    imported(LIGHT + sheet({"Rotor mass (kg)": 15, "Date": "2024-04-01"}), {"rotor_data": choice})
    rotors = Rotor.objects.order_by("created_at")
    assert (Session.objects.count(), judged_mass_kg()) == (2, judged)
    assert [each.properties["mass_kg"] for each in rotors] == masses
    assert rotors[0].properties["planes"][1]["position_mm"] == 700


def test_a_grade_in_the_sheet_is_not_quietly_replaced_by_another_criterion(imported, technician, rotor):
    technician.patch(f"rotors/{rotor['id']}/", {"criterion": "api"})
    assert codes(imported(sheet())) == ["rotor_differs"]


def test_jobs_of_one_file_that_disagree_are_a_question(imported):
    assert codes(imported(sheet({"Date": "2023-01"}) + LIGHT)) == ["rotor_differs"]


def test_a_rotor_edited_after_the_preview_refuses_the_job(technician, site, rotor, work):
    source = upload(technician, site, sheet(), confirm=True)
    technician.patch(f"rotors/{rotor['id']}/", {"mass_kg": 1500})
    work()
    (item,) = items(technician, source)
    assert (item["outcome"], Session.objects.count()) == ("refused", 0)
    assert "mass_kg is 150 in the file and 1500 on record" in item["errors"][0]["detail"]


def test_planes_take_the_stored_rotors_spelling(imported, technician, rotor):
    planes = [{"name": f"Plane {number}", "radius_mm": 300} for number in (1, 2)]
    technician.patch(f"rotors/{rotor['id']}/", {"planes": planes})
    assert counted(imported(sheet())) == {"created": 1}
    assert Session.objects.get().runs.all()[1].measurement["weights"][0]["plane"] == "Plane 1"


def test_planes_that_the_rotor_lacks_cannot_be_judged_by_it(imported, technician, rotor):
    technician.patch(f"rotors/{rotor['id']}/", {"planes": [{"name": "Inner"}, {"name": "Outer"}]})
    (question,) = imported(sheet(), {"rotor_data": "keep_stored"})["preview"]["questions"]
    assert question["choices"] == ["update_stored", "new_rotor"]


def test_twin_rotors_are_told_apart_by_the_user(imported, technician, machine, rotor):
    twin = technician.post("rotors/", {"machine": machine["id"], "name": "Twin", **simulated_fan.ROTOR})
    (question,) = imported(sheet())["preview"]["questions"]
    assert question["choices"] == [rotor["id"], twin["id"]]
    imported(sheet(), {"jobs": {question["job"]: {"rotor_id": twin["id"]}}})
    assert Session.objects.get().rotor.name == "Twin"


def test_a_serial_number_finds_a_rotor_that_has_moved(imported, technician, rotor):
    technician.patch(f"rotors/{rotor['id']}/", {"serial_number": "007"})
    imported(sheet({"Machine": "FAN-102", "Serial number": "007"}))
    session = Session.objects.get()
    assert (session.machine.tag, session.rotor.machine.tag) == ("FAN-102", "FAN-101")


def test_a_retired_machine_is_named_in_the_preview(imported, technician, machine):
    technician.patch(f"machines/{machine['id']}/", {"retired": True})
    assert "retired" in imported(sheet())["preview"]["questions"][0]["message"]
