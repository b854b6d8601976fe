import pytest

from balancing_service.engine.balancing import ISO_GRADES
from tests import simulated_fan as fan


def test_a_tag_is_unique_in_its_site_only(admin, site, machine):
    assert "/tag" in admin.refusal("POST", "machines/", {"site": site["id"], "tag": machine["tag"]})
    other = admin.post("sites/", {"code": "SOUTH"})
    assert admin.post("machines/", {"site": other["id"], "tag": machine["tag"]})["tag"] == machine["tag"]


def test_an_external_id_is_text_and_finds_its_machine(admin, machine):
    admin.patch(f"machines/{machine['id']}/", {"external_id": "00042"})
    assert [found["id"] for found in admin.get("machines/?external_id=00042")["results"]] == [machine["id"]]
    assert admin.get("machines/?external_id=42")["results"] == []


def test_an_unknown_time_zone_is_refused(admin):
    assert "/time_zone" in admin.refusal("POST", "sites/", {"code": "X", "time_zone": "Mars/Olympus"})


def test_a_rotor_is_stored_in_its_fields_own_units(admin, machine):
    given = {"mass_kg": "1000 lb", "service_speed_rpm": "25 Hz", "grade": "g 6,3"}
    rotor = admin.post("rotors/", {"machine": machine["id"], **given})
    assert (rotor["mass_kg"], rotor["service_speed_rpm"]) == pytest.approx((453.59237, 1500))
    assert rotor["grade"] == "G6.3"


@pytest.mark.parametrize(
    "change", [{"mass_kg": -1}, {"bearings_mm": [5, 5]}, {"grade": "G63"}, {"colour": None}, {"retired": "no"}]
)
def test_a_bad_change_to_a_rotor_is_refused_by_field_and_changes_nothing(admin, rotor, change):
    assert list(admin.refusal("PATCH", f"rotors/{rotor['id']}/", {"name": "New", **change})) == [
        f"/{next(iter(change))}"
    ]
    assert admin.get(f"rotors/{rotor['id']}/") == rotor


def test_a_change_leaves_the_other_fields_and_null_empties_one(admin, rotor):
    changed = admin.patch(f"rotors/{rotor['id']}/", {"mass_kg": None, "machine": None})
    assert changed == rotor | {"mass_kg": None, "machine": None}
    assert admin.get("rotors/?spare=true")["results"] == [changed]


def test_records_are_retired_not_deleted(admin, machine, rotor):
    assert admin.send("DELETE", f"machines/{machine['id']}/").status_code == 405
    admin.patch(f"machines/{machine['id']}/", {"retired": True})
    assert "retired" in admin.refusal("POST", "sessions/", {"rotor": rotor["id"]})["/machine"]
    assert admin.get(f"machines/{machine['id']}/archive/")["results"] == []


def test_the_iso_grades_are_loaded_and_read_only(admin):
    grades = admin.get("grades/")["results"]
    assert [grade["value_mm_s"] for grade in grades] == [0.4, 1, 2.5, 6.3, 16, 40, 100, 250, 630, 1600, 4000]
    assert [grade["name"] for grade in grades] == [grade.name for grade in ISO_GRADES]
    admin.refusal("PATCH", f"grades/{grades[0]['id']}/", {"value_mm_s": 400}, status=409)


@pytest.mark.parametrize("name", ["G6.3", "g 4", "4"])
def test_an_own_grade_cannot_pose_as_another_value(admin, name):
    assert "/name" in admin.refusal("POST", "grades/", {"name": name, "value_mm_s": 40})


def test_an_own_grade_sets_the_limit_and_changing_it_leaves_past_results(admin, rotor, start_job):
    grade = admin.post("grades/", {"name": "House fans", "value_mm_s": 3.15})
    admin.patch(f"rotors/{rotor['id']}/", {"grade": "house fans"})
    session = start_job()
    admin.patch(f"grades/{grade['id']}/", {"value_mm_s": 0.1})
    result = admin.get(f"sessions/{session['id']}/")["latest_analysis"]["result"]
    assert result["tolerance"]["permissible_gmm"] == pytest.approx(fan.PERMISSIBLE_GMM / 2)
    assert start_job()["latest_analysis"]["result"]["verdict"] == "fail"
