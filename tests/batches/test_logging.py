import cmath
import math

import pytest
from django.core.management import call_command

from tests.batches.shop import ARMATURE, BAD, FOUND, GOOD, LIMIT_G, ON_MACHINE, ON_STAND, Shop, result_of, spin, vector


def test_a_rotor_needs_only_its_serial_number_and_readings(technician, site, work):
    shop = Shop(technician, site, work, ON_MACHINE | {"drawing_number": "D-7", "key_convention": "half_key"})
    job = shop.log("A-1")
    assert result_of(job)["verdict"] == "pass"
    assert result_of(job)["as_left"]["checks"][0]["ratio"] == pytest.approx(0.4)
    details = [job[name] for name in ("place", "work_order", "customer", "drawing_number", "key_convention")]
    assert details == ["shop", "WO-1", "Pumps Ltd", "D-7", "half_key"]
    rotor = technician.get(f"rotors/{job['rotor']}/")
    assert (rotor["machine"], rotor["serial_number"], rotor["model"]) == (None, "A-1", "Armature 90")
    assert technician.get("machines/")["results"] == []
    assert technician.get(f"machines/{job['machine']}/")["is_workshop"]
    call_command("verify_archive")


def test_a_loose_rotor_goes_to_the_workshop_which_is_no_machine(technician, admin, site):
    admin.post("machines/", {"site": site["id"], "tag": "Workshop"})
    rotor = technician.post("rotors/", {"site": site["id"], **ARMATURE})
    job = {"rotor": rotor["id"], **ON_MACHINE}
    assert "/machine" in technician.refusal("POST", "sessions/", job)
    first, second = (technician.post("sessions/", job | {"place": "shop"}) for _ in range(2))
    assert first["machine"] == second["machine"]
    assert technician.get(f"machines/{first['machine']}/")["tag"] == "Workshop 2"
    assert technician.send("PATCH", f"machines/{first['machine']}/", {"retired": True}).status_code == 409
    assert technician.patch(f"rotors/{rotor['id']}/", {"machine": first["machine"]})["machine"] is None


def test_a_known_serial_number_needs_an_answer(shop, technician, site, work):
    first = shop.log("A-1", FOUND, BAD)
    again = {"serial_number": " a-1 ", "runs": [FOUND, GOOD]}
    refused = technician.send("POST", f"{shop.batch}rotors/", again)
    assert (refused.status_code, "known_as: rework" in refused.json()["detail"]) == (409, True)
    assert shop.log("a-1", known_as="rework")["rotor"] == first["rotor"]
    assert "/serial_number" in technician.refusal(
        "POST", f"{shop.batch}rotors/", again | {"serial_number": "A-9", "known_as": "rework"}
    )

    other = Shop(technician, site, work, name="Armature 112")
    assert technician.send("POST", f"{other.batch}rotors/", again | {"known_as": "rework"}).status_code == 409
    twin = other.log("A-1", known_as="other_rotor")
    assert twin["rotor"] != first["rotor"]
    assert other.log("A-1", known_as="rework")["rotor"] == twin["rotor"]


def test_a_refused_rotor_leaves_nothing_behind(shop, technician):
    no_angle = {"kind": "check", "readings": [{"point": at, "amplitude": 1} for at in ("Left", "Right")]}
    refusal = technician.refusal("POST", f"{shop.batch}rotors/", {"serial_number": "A-1", "runs": [FOUND, no_angle]})
    assert "/runs/1/readings/0/phase_deg" in refusal
    technician.patch(shop.batch, {"closed": True})
    assert technician.send("POST", f"{shop.batch}rotors/", {"serial_number": "A-1", "runs": [GOOD]}).status_code == 409
    assert technician.get("rotors/")["results"] == []


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"setup": ON_MACHINE | {"weight_angles": None}}, "/setup/weight_angles"),
        ({"setup": ON_STAND}, "/balancing_speed_rpm"),
        (
            {"setup": ON_MACHINE | {"tooling_index": [{"point": "Middle", "amplitude": 1, "phase_deg": 0}]}},
            "/setup/tooling_index",
        ),
        ({"rotor": ARMATURE | {"grade": "Fine"}}, "/rotor/grade"),
        ({"rotor": ARMATURE | {"mass_kg": None}}, "/rotor/mass_kg"),
    ],
)
def test_a_type_that_no_job_could_use_is_refused(shop, technician, change, pointer):
    assert next(iter(technician.refusal("PATCH", shop.type, change))).startswith(pointer)


def test_a_loosened_type_changes_no_batch_and_passes_no_failed_rotor_unsigned(shop, technician):
    failed = shop.log("A-1", FOUND, BAD)
    technician.patch(shop.type, {"rotor": ARMATURE | {"grade": "G6.3"}})
    assert technician.get(shop.batch)["type_changed"]
    assert shop.read(failed) == failed
    assert result_of(shop.log("A-2", FOUND, BAD))["verdict"] == "fail"

    shop.open_batch()
    again = shop.log("A-1", FOUND, BAD, known_as="rework")
    assert result_of(again)["verdict"] == "pass"
    assert [each["code"] for each in technician.get(f"sessions/{again['id']}/review/")["exceptions"]] == [
        "limit_loosened"
    ]
    assert (shop.report()["jobs"][0]["outcome"], shop.report()["batch_yield"]["passed"]) == ("held", 0)


def test_the_yield_counts_rotors_and_forgets_no_failure(shop, technician):
    shop.log("first time")
    shop.add_run(shop.log("second check", FOUND, BAD), spin("check", vector(0.3 * LIMIT_G, 100)))
    shop.log("second job", FOUND, BAD)
    shop.log("second job", known_as="rework")
    shop.log("unfinished", FOUND)
    for job in (shop.log("scrapped", FOUND, BAD), shop.log("mistaken", FOUND)):
        technician.post(f"sessions/{job['id']}/discard/", {"reason": "Not wanted."})
    assert shop.report()["batch_yield"] == {
        "rotors": 5,
        "judged": 4,
        "first_pass": 1,
        "passed": 3,
        "first_pass_percent": 25,
        "final_percent": 75,
    }


def test_an_error_of_the_tooling_shows_in_its_plane_until_it_is_indexed_out(shop, technician):
    arbor, own = vector(3, 70), [cmath.rect(1, 2 * math.pi * n / 8) for n in range(8)]

    def found(prefix):
        for number, each in enumerate(own):
            shop.log(f"{prefix}-{number}", spin("initial", each + arbor, each))
        return shop.report()["planes"]

    left, right = found("A")
    assert (left["mean_gmm"], left["mean_angle_deg"]) == pytest.approx((3 * 40, 70))
    assert (left["suggests_tooling"], right["suggests_tooling"]) == (True, False)

    index = [{"point": "Left", "amplitude": 3, "phase_deg": 70}, {"point": "Right", "amplitude": 0, "phase_deg": 0}]
    technician.patch(shop.type, {"setup": ON_MACHINE | {"tooling_index": index}})
    shop.open_batch()
    assert found("B")[0]["mean_gmm"] == pytest.approx(0, abs=1e-6)


def test_another_site_sees_nothing_and_a_viewer_writes_nothing(shop, api_as, admin, site):
    stranger = api_as("technician", admin.post("sites/", {"code": "SOUTH"}))
    for path in (shop.type, f"{shop.type}pool/", shop.batch, f"{shop.batch}report/"):
        assert stranger.send("GET", path).status_code == 404
    rotor = {"serial_number": "A-1", "runs": [GOOD]}
    assert api_as("viewer", site).send("POST", f"{shop.batch}rotors/", rotor).status_code == 403
