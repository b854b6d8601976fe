import math

import pytest

from tests.engine.balancing.simulation import CONVENTIONS, Rig, fan, polar, read, solve

WHEEL = {
    "mass_kg": 19,
    "service_speed_rpm": 1300,
    "grade": "G40",
    "bearings_mm": [0, 200],
    "wheel": {"rim_diameter_mm": "16 in", "rim_width_mm": "7 in", "offset_mm": 300},
}
WHEEL_PLANES = [
    {"name": "Inner", "position_mm": 300, "radius_mm": 203.2},
    {"name": "Outer", "position_mm": 477.8, "radius_mm": 203.2},
]


def forces(rig, kind, speed_rpm, added=None):
    newtons = 1e-6 * (speed_rpm * math.pi / 30) ** 2 * rig.bearing_unbalances_gmm(added)
    return read(
        kind, [], speed_rpm, **{name: (abs(each), rig.angle(each)) for name, each in zip("AB", newtons, strict=True)}
    )


@pytest.mark.parametrize(("phase", "sense"), CONVENTIONS)
@pytest.mark.parametrize(("unit", "per_gram"), [("g", 1), ("g·mm", 300), ("gmm", 300), ("oz-in", 300 / 720.0779)])
def test_a_machine_s_angle_is_the_heavy_spot_whatever_the_phase_sense(phase, sense, unit, per_gram):
    rig = Rig(phase=phase, sense=sense)
    shown = {plane: (abs(heavy) * per_gram, rig.angle(heavy)) for plane, heavy in rig.heavy_g.items()}
    result = rig.solve([read("initial", **shown)], method="machine", unit=unit)
    assert rig.fit(result.corrections) == pytest.approx(rig.cure())


@pytest.mark.parametrize(("phase", "sense"), CONVENTIONS)
def test_bearing_forces_give_the_planes_at_each_run_s_own_speed(phase, sense):
    rig = Rig(fan(bearings_mm=[1000, 0]), phase=phase, sense=sense)
    runs = [forces(rig, "initial", 200), forces(rig, "check", 600, rig.cure(P2=polar(4, 30)))]
    result = rig.solve(runs, method="machine", unit="N")
    assert rig.fit(result.corrections) == pytest.approx(rig.cure())
    assert rig.fit(result.trim) == pytest.approx({"P1": 0, "P2": -polar(4, 30)}, abs=1e-9)
    assert (result.verdict, result.warnings) == ("pass", [])


def test_one_plane_takes_the_resultant_of_the_bearing_forces():
    rig = Rig()
    result = rig.solve(
        [forces(rig, "initial", 300)], fan() | {"planes": fan()["planes"][:1]}, method="machine", unit="N"
    )
    assert rig.fit(result.corrections) == pytest.approx({"P1": -sum(rig.heavy_g.values())})


@pytest.mark.parametrize(("step", "masses_g"), [(5, [45, 25]), ("¼ oz", [6 * 7.08738, 4 * 7.08738])])
def test_wheel_weights_come_in_steps_and_leave_the_rounding(step, masses_g):
    rig = Rig(WHEEL | {"planes": WHEEL_PLANES}, heavy_g={"Inner": polar(43, 70), "Outer": polar(26, 200)})
    wheel = WHEEL | {"wheel": WHEEL["wheel"] | {"weight_step_g": step}}
    result = rig.solve([forces(rig, "initial", 200)], wheel, method="machine", unit="N")
    placed = {each.plane: each.placement.weights[0] for each in result.corrections}
    assert [weight.mass_g for weight in placed.values()] == pytest.approx(masses_g)
    left = rig.bearing_unbalances_gmm(
        {plane: rig.weight(each.mass_g, each.angle_deg) for plane, each in placed.items()}
    )
    assert [each.unbalance_gmm for each in result.after_placement.bearings] == pytest.approx(abs(left).tolist())


def test_an_inspection_is_one_check_run():
    result = solve(fan(), method="machine", unit="g", runs=[read("check", P1=(4, 80), P2=(5, 300))])
    assert (result.verdict, result.next_step.code, result.as_found, result.corrections) == ("pass", "done", None, [])


def test_without_a_radius_the_correction_is_an_unbalance():
    runs = [read("initial", P1=(500, 30)), read("check", [("P1", 5, 210)], P1=(20, 0))]
    result = solve(
        {"planes": [{"name": "P1"}]}, method="machine", unit="g·mm", weight_angles="with_rotation", runs=runs
    )
    (weight,) = result.corrections
    assert (weight.mass_g, weight.unbalance_gmm, weight.angle_deg) == pytest.approx((None, 500, 210))
    assert not result.warnings


def test_the_rotor_as_found_is_the_one_before_any_work():
    runs = [read("initial", P1=(90, 0), P2=(0, 0)), read("check", P1=(30, 0), P2=(0, 0))]
    result = solve(fan(), method="machine", unit="g", runs=[*runs, read("initial", P1=(29, 0), P2=(0, 0))])
    assert (result.as_found.planes[0].mass_g, result.corrections[0].mass_g) == pytest.approx((90, 29))
