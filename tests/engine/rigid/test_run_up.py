import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.special import ellipk

from balancing_service.engine import KINDS, InputError, calculate
from balancing_service.engine.rigid import trajectory
from tests.engine.bodies.clouds import Cloud

RPM = 30 / math.pi
MOTOR = [{"speed_rpm": 0, "torque_nm": 30}, {"speed_rpm": 3000, "torque_nm": 0}]


def heavy_sided(gravity_torque_nm=1.0, **fields):
    """An inertia of 2 kg·m² whose heavy side is level, on +x, at angle 0."""
    inertia = {"about": "origin", "zz": 2, "xz": 0, "yz": 0}
    body = {"mass_kg": 100, "centre_of_mass_mm": [gravity_torque_nm, 0, 0], "inertia_kgm2": inertia}
    return {"body": body, "gravity_m_s2": [0, -10, 0]} | fields


def run(**fields):
    return calculate("run-up", heavy_sided(**fields))


def flywheel(**fields):
    return calculate("run-up", {"equivalent_inertia_kgm2": 2} | fields)


def test_a_constant_torque_gives_a_steady_acceleration():
    result = flywheel(drive_torque_nm=13, load_torque_nm=2, friction_torque_nm=1, target_speed_rpm="100 rad/s")
    assert [result.time_to_target_s, result.turns] == pytest.approx([20, 1000 / math.tau])
    assert result.history.speed_rpm == pytest.approx([5 * RPM * time for time in result.history.time_s])


def test_the_time_under_tables_and_drag_is_the_integral_of_inertia_over_torque():
    speeds, torques = [0, 600, 2400, 3000], [40, 30, 70, 0]
    result = flywheel(
        drive_table=[{"speed_rpm": n, "torque_nm": t} for n, t in zip(speeds, torques, strict=True)],
        load_table=[{"speed_rpm": 0, "torque_nm": 1}, {"speed_rpm": 3000, "torque_nm": 4}],
        fan_load={"speed_rpm": 3000, "torque_nm": 9},
        viscous_friction={"speed_rpm": 1000, "torque_nm": 0.5},
        target_speed_rpm=2800,
    )
    expected, _ = quad(
        lambda n: 2 / RPM / (np.interp(n, speeds, torques) - 1 - n / 1000 - 9 * (n / 3000) ** 2 - n / 2000),
        *(0, 2800),
        points=speeds[1:3],
    )
    assert result.time_to_target_s == pytest.approx(expected)
    assert result.warnings == []


@pytest.mark.parametrize("seed", range(8))
def test_energy_is_conserved_without_friction(seed):
    rng = np.random.default_rng(seed)
    cloud, gravity, torque = Cloud.random(rng), rng.normal(0, 6, 3), rng.normal(0, 5) * (seed % 2)
    start = {"speed_rpm": rng.normal(0, 50), "angle_deg": rng.uniform(0, 360), "gravity_m_s2": gravity.tolist()}
    history = calculate("run-up", {"body": cloud.body(), "drive_torque_nm": torque, "duration_s": 6, **start}).history
    turned = math.tau * np.array(history.turns)
    points = np.outer(np.exp(1j * (math.radians(start["angle_deg"]) + turned)), cloud.points[:, :2] @ [1, 1j])
    kinetic = np.abs(points) ** 2 @ cloud.masses * (np.array(history.speed_rpm) / RPM) ** 2 / 2
    potential = -(points.real * gravity[0] + points.imag * gravity[1]) @ cloud.masses
    assert np.ptp(kinetic + potential - torque * turned) < 1e-5 * kinetic.max()


def test_a_pendulum_keeps_its_exact_period_for_hours():
    period = 4 * math.sqrt(2) * ellipk(0.5)
    result = run(drive_torque_nm=0, duration_s=5000.25 * period)
    assert [result.final_speed_rpm, result.turns] == pytest.approx([-RPM, -0.25], rel=1e-4)


def test_hours_at_high_speed_keep_the_count_of_turns():
    result = run(drive_table=MOTOR, load_torque_nm=1, duration_s="10 h", speed_rpm=1000)
    time_constant = 2 * 3000 / RPM / 30
    assert result.final_speed_rpm == pytest.approx(2900, rel=1e-5)
    assert result.turns == pytest.approx((2900 * 36000 - 1900 * time_constant) / 60, abs=0.01)


@pytest.mark.parametrize(
    ("fields", "torque"),
    [
        ({"drive_torque_nm": 1.5, "speed_rpm": 0}, lambda speed: 1.5),
        ({"drive_torque_nm": 0, "friction_torque_nm": 0.6, "speed_rpm": -200}, lambda speed: 0.6),
        ({"drive_torque_nm": 0, "speed_rpm": 60}, lambda speed: 0),
        (
            {"drive_torque_nm": 4, "viscous_friction": {"speed_rpm": "8 rad/s", "torque_nm": 4}, "speed_rpm": 0},
            lambda speed: 4 - speed / 2,
        ),
    ],
    ids=["speeding up", "coasting backward", "free", "settling"],
)
def test_averaged_and_repeated_turns_match_following_every_turn(fields, torque):
    result = run(duration_s=65, **fields)
    followed = solve_ivp(
        lambda _, y: (y[1], (torque(y[1]) - math.cos(y[0])) / 2),
        (0, 65),
        [0, fields["speed_rpm"] / RPM],
        method="DOP853",
        t_eval=result.history.time_s,
        rtol=1e-10,
        atol=1e-10,
    )
    assert result.history.turns == pytest.approx(followed.y[0] / math.tau, abs=5e-3)
    assert result.history.speed_rpm == pytest.approx(followed.y[1] * RPM, abs=0.03)


def test_the_target_is_met_when_the_ripple_first_touches_it():
    result = run(drive_torque_nm=0.01, speed_rpm="10 rad/s", target_speed_rpm="11 rad/s")
    angles = np.linspace(0, 2200, 2_000_001)
    speeds = np.sqrt(100 + 0.01 * angles - np.sin(angles))
    assert result.time_to_target_s == pytest.approx((angles[1] / speeds[: np.argmax(speeds >= 11)]).sum(), rel=1e-4)


@pytest.mark.parametrize("gravity", [[0, -9.81, 0], [0, 0, -9.81]], ids=["horizontal", "vertical"])
def test_peak_bearing_loads_are_those_of_newtons_law_along_the_way(gravity):
    cloud = Cloud.random(np.random.default_rng(3))
    table = [{"speed_rpm": 0, "torque_nm": 90}, {"speed_rpm": 200, "torque_nm": 0}]
    loads = [{"force_n": [300, 0, 50], "at_mm": [0, 40, 700]}]
    given = {"body": cloud.body(), "gravity_m_s2": gravity, "drive_table": table, "loads": loads}
    result = calculate("run-up", given | {"bearings_mm": [0, 600], "duration_s": 0.8, "history_points": 500})
    history = result.history
    states = zip(history.turns, history.speed_rpm, history.acceleration_rad_s2, strict=True)
    _, moments, forces = zip(*(cloud.supports(360 * n, *motion, gravity, loads) for n, *motion in states), strict=True)
    radial = np.linalg.norm(np.array(forces)[:, :, :2], axis=2)
    assert history.drive_torque_nm == pytest.approx(np.array(moments)[:, 2], abs=1e-6)
    assert [peak.peak_radial_n for peak in result.bearings] == pytest.approx(radial.max(axis=0), rel=1e-3)
    assert (radial - 1e-6 <= np.array([bearing.envelope_n for bearing in history.bearings]).T).all()


def test_dry_friction_stops_a_rotor_and_holds_it():
    coasting = {"drive_torque_nm": 0, "friction_torque_nm": 4, "speed_rpm": "-100 rad/s"}
    assert flywheel(target_speed_rpm=0, **coasting).time_to_target_s == pytest.approx(50)
    result = flywheel(duration_s=1000, **coasting)
    assert [result.final_speed_rpm, result.turns] == pytest.approx([0, -2500 / math.tau])


def test_a_swinging_rotor_comes_to_rest_where_friction_can_hold_it():
    result = run(drive_torque_nm=0, friction_torque_nm=0.05, duration_s="1 h")
    assert result.final_speed_rpm == 0
    assert abs(math.cos(math.radians(result.final_angle_deg))) <= 0.05


@pytest.mark.parametrize("gravity_torque_nm", [0, 1])
@pytest.mark.parametrize(
    ("fields", "cause", "limit_rpm"),
    [
        ({"drive_table": MOTOR, "load_torque_nm": 10}, "levels off", 2000),
        ({"drive_table": MOTOR, "target_speed_rpm": 3500}, "levels off", 3000),
        ({"drive_table": MOTOR, "target_speed_rpm": 3500, "duration_s": "24 h"}, "levels off", 3000),
        ({"drive_torque_nm": 3, "friction_torque_nm": 5}, "at rest", None),
        ({"drive_torque_nm": 3, "load_torque_nm": 9}, "the other way", None),
    ],
)
def test_a_target_out_of_reach_is_an_answer(gravity_torque_nm, fields, cause, limit_rpm):
    result = run(gravity_torque_nm=gravity_torque_nm, **{"target_speed_rpm": 2500} | fields)
    assert (result.target_reached, result.time_to_target_s) == (False, None)
    assert result.limiting_speed_rpm == (limit_rpm and pytest.approx(limit_rpm, rel=1e-4))
    assert cause in result.warnings[0].message
    assert result.duration_s <= (86400 if "duration_s" in fields else 200)


def test_a_speed_that_is_only_approached_is_never_reached():
    assert flywheel(drive_table=MOTOR, target_speed_rpm=3000).target_reached is False
    drag = {"drive_torque_nm": 0, "viscous_friction": {"speed_rpm": 100, "torque_nm": 9}, "speed_rpm": 100}
    result = flywheel(target_speed_rpm=0, duration_s=1e5, **drag)
    assert (result.target_reached, result.limiting_speed_rpm) == (False, 0)


def test_a_drive_must_lift_the_heavy_side_over_the_top():
    """From the bottom, torque·θ must stay above 1 − cos θ, which takes 0.7246 of gravity's greatest torque."""
    weak, enough = (run(drive_torque_nm=torque, angle_deg=270, target_speed_rpm=100) for torque in (0.72, 0.73))
    assert "swings to and fro" in weak.warnings[0].message
    assert enough.target_reached


def test_a_rotor_that_starts_at_its_target_takes_no_time():
    assert run(drive_torque_nm=5, speed_rpm=80, target_speed_rpm=80, bearings_mm=[-1, 1]).time_to_target_s == 0


def test_a_light_rotor_on_a_steep_motor_curve_is_followed_for_hours():
    result = flywheel(equivalent_inertia_kgm2=1e-6, drive_table=MOTOR, load_torque_nm=10, duration_s="5 h")
    assert [result.final_speed_rpm, result.turns] == pytest.approx([2000, 2000 * 300])


def test_leaving_the_table_is_warned_of():
    result = flywheel(drive_table=MOTOR, load_torque_nm=-5, duration_s=100)
    assert [warning.code for warning in result.warnings] == ["speed_outside_table"]


def test_endless_slow_swings_are_foreseen_and_refused(monkeypatch):
    kind = KINDS["run-up"]
    endless = heavy_sided(drive_torque_nm=0, fan_load={"speed_rpm": 1000, "torque_nm": 1}, duration_s=1e6)
    assert kind.seconds(kind.input_model.parse(endless)) > 2 > kind.seconds(kind.input_model.parse(kind.example))
    monkeypatch.setattr(trajectory, "MAX_EVALUATIONS", 2000)
    with pytest.raises(InputError, match=r"^duration_s: .* friction_torque_nm"):
        kind.calculate(endless)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"drive_table": MOTOR}, "drive_torque_nm"),
        ({"drive_torque_nm": None, "drive_table": MOTOR[::-1]}, "drive_table/1/speed_rpm"),
        ({"duration_s": None}, "duration_s"),
        ({"equivalent_inertia_kgm2": 1}, "equivalent_inertia_kgm2"),
        ({"body": None}, "body"),
        ({"body": {"parts": [{"shape": "point", "mass_kg": 1}]}}, "body"),
        ({"body": None, "equivalent_inertia_kgm2": 1, "bearings_mm": [0, 1]}, "body"),
    ],
)
def test_an_incomplete_run_up_is_refused_by_field(fields, field):
    with pytest.raises(InputError, match=f"^{field}:"):
        run(**{"drive_torque_nm": 1, "duration_s": 1} | fields)
