import json
import math
from pathlib import Path

import pytest

from balancing_service.engine import KINDS, calculate, rigid
from balancing_service.engine.balancing import Rotor

EXAMPLES = Path(__file__).parents[3] / "examples"
BODY = {"parts": [{"shape": "cylinder", "mass_kg": 20, "diameter_mm": 400, "length_mm": 40, "radius_mm": 0.1}]}


def example(kind, name):
    return calculate(kind, json.loads((EXAMPLES / kind / f"{name}.json").read_text(encoding="utf-8")))


def from_rotor(kind, **fields):
    rotor = {"body": BODY, "bearings_mm": [-100, 100], "service_speed_rpm": 3000, "grade": "G6.3"} | fields
    return KINDS[kind].from_rotor(Rotor.parse(rotor).stored())


@pytest.mark.parametrize("kind", rigid.KINDS, ids=lambda kind: kind.name)
def test_each_kind_solves_describes_and_stores_its_example(kind):
    given = kind.input_model.parse(kind.example)
    result = kind.solve(given)
    assert result.warnings == []
    assert all(line.endswith(".") for line in kind.describe(given, result))
    assert kind.input_model.parse(json.loads(json.dumps(given.stored()))) == given


def test_the_car_wheel():
    result = example("rigid-correction", "car-wheel")
    tyre, valve = 9000 * 0.6, 35 * 195
    assert result.static_unbalance.unbalance_gmm == pytest.approx(math.sqrt(tyre**2 + valve**2 - tyre * valve))
    assert result.unbalance_type == "dynamic"


def test_the_turbomolecular_pump():
    result = example("rigid-correction", "turbomolecular-pump")
    assert result.reactions_before.pivot.rotating_force_n == pytest.approx(4.2 * 1.5e-6 * (600 * math.tau) ** 2)
    assert result.reactions_after.pivot.rotating_force_n == pytest.approx(0, abs=1e-9)
    assert not result.iso_comparison.calculated_within_limit


def test_the_overhung_fan():
    far, near = example("reactions", "overhung-fan-with-belt").bearings
    assert [far.static_n[0], near.static_n[0]] == pytest.approx([-1500, 300])
    assert near.rotating_n == pytest.approx(1.5 * 0.04 * 0.32 * (1480 * math.pi / 30) ** 2)


def test_the_two_stage_reducer():
    result = example("gear-train", "two-stage-reducer")
    assert [result.ratio, result.equivalent_inertia_kgm2] == pytest.approx([20, 0.02 + 0.003 + 0.01])
    assert result.load_at_input_nm == pytest.approx(30 / 0.98**2)


def test_a_stored_rotor_supplies_reactions_and_a_run_up():
    force_n = 20 * 1e-4 * (100 * math.pi) ** 2 / 2
    assert calculate("reactions", from_rotor("reactions")).bearings[0].rotating_n == pytest.approx(force_n)
    drive = {"drive_torque_nm": 4, "target_speed_rpm": 3000, "gravity_m_s2": [0, 0, -9.81]}
    run = calculate("run-up", from_rotor("run-up") | drive)
    assert run.time_to_target_s == pytest.approx(10 * math.pi)
    assert run.bearings[0].peak_radial_n == pytest.approx(force_n, rel=1e-3)


def test_a_stored_rotor_is_corrected_in_its_outermost_planes():
    planes = [
        {"name": name, "position_mm": place, "radius_mm": 200, "action": "remove", "position_count": 12}
        for name, place in [("Middle", 0), ("Right", 20), ("Left", -20)]
    ]
    result = calculate("rigid-correction", from_rotor("rigid-correction", planes=planes))
    assert [(fix.plane, fix.action) for fix in result.corrections] == [("Left", "remove"), ("Right", "remove")]
    assert [fix.mass_g for fix in result.corrections] == pytest.approx([5, 5])
    assert result.iso_comparison.grade == "G6.3"


def test_a_stored_wheel_supplies_its_planes():
    wheel = {"rim_diameter_mm": 400, "rim_width_mm": 180, "offset_mm": -90}
    result = calculate("rigid-correction", from_rotor("rigid-correction", wheel=wheel, criterion="api"))
    assert [fix.mass_g for fix in result.corrections] == pytest.approx([5, 5])
    assert result.iso_comparison is None
