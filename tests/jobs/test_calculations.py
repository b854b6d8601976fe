import pytest

from balancing_service.archive.models import Entry
from balancing_service.engine import KINDS
from balancing_service.jobs.models import Analysis
from tests import simulated_fan as fan


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_gives_one_answer_at_once_and_through_a_worker(technician, machine, work, kind):
    example = dict(KINDS[kind].example)
    at_once = technician.post(f"calculations/{kind}/", example)
    assert not Analysis.objects.exists()
    queued = technician.send("POST", "analyses/", {"kind": kind, "machine": machine["id"], "input": example})
    assert (queued.status_code, queued.json()["status"]) == (202, "queued")
    work()
    assert technician.get(queued["Location"])["result"] == at_once == Entry.objects.get().content["result"]


def test_an_analysis_can_name_a_rotor_instead_of_repeating_it(technician, rotor, work):
    queued = technician.post("analyses/", {"kind": "tolerance", "rotor": rotor["id"]})
    work()
    result = technician.get(f"analyses/{queued['id']}/")["result"]
    assert result["permissible_gmm"] == pytest.approx(fan.PERMISSIBLE_GMM)


def test_a_stored_body_gives_the_centrifugal_force(technician, machine, work):
    parts = [{"shape": "point", "mass_kg": 2, "radius_mm": 10, "angle_deg": 0, "position_mm": 50}]
    rotor = technician.post("rotors/", {"machine": machine["id"], "body": {"parts": parts}})
    given = {"speed_rpm": "100 rad/s", "gravity_m_s2": [0, 0, 0]}
    queued = technician.post("analyses/", {"kind": "reactions", "rotor": rotor["id"], "input": given})
    work()
    force = technician.get(f"analyses/{queued['id']}/")["result"]["pivot"]["force_n"]
    assert force == pytest.approx([-2 * 0.01 * 100**2, 0, 0])


def test_bad_input_is_refused_before_it_is_queued(technician, machine):
    body = {"kind": "tolerance", "machine": machine["id"], "input": {"rotor": {**fan.ROTOR, "mass_kg": -1}}}
    assert "/input/rotor/mass_kg" in technician.refusal("POST", "analyses/", body)
    assert "balance" in technician.refusal("POST", "analyses/", {**body, "kind": "horoscope"})["/kind"]
    assert not Analysis.objects.exists()
