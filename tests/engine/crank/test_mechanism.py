import cmath
import math

import numpy as np
import pytest

from tests.engine.crank.machines import NEWTONS_PER_KG, OMEGA, ROD, codes, engine, mechanism

CRANK = {"mass_kg": 2, "centre_radius_mm": -8, "inertia_kgm2": 0.004}


def vector(value):
    return complex(value.along, value.across)


def cross(arm, force):
    return arm.real * force.imag - arm.imag * force.real


def random_state(seed):
    rng = np.random.default_rng(seed)
    return {
        "rod_length_mm": rng.uniform(55, 300),
        "speed_rpm": rng.uniform(50, 400),
        "acceleration_rad_s2": rng.uniform(-900, 900),
        "angle_deg": [0, 90, 180, 270][seed] if seed < 4 else rng.uniform(-720, 720),
        "crank": CRANK,
        "steps": 4,
    }


def differentiated(state, step=3e-5):
    """Pin, piston, rod centre, rod angle and crank angle by central differences of the bare geometry."""

    def pose(time):
        turned = state["speed_rpm"] * math.pi / 30 * time + state["acceleration_rad_s2"] * time**2 / 2
        theta, length = math.radians(state["angle_deg"]) + turned, state["rod_length_mm"] / 1000
        pin = cmath.rect(0.05, theta)
        piston = pin.real + math.sqrt(length**2 - pin.imag**2)
        return np.array([pin, piston, pin + (piston - pin) * 0.045 / length, cmath.phase(piston - pin), theta])

    before, now, after = pose(-step), pose(0), pose(step)
    return now, (after - before) / (2 * step), (after - 2 * now + before) / step**2


@pytest.mark.parametrize("seed", range(16))
def test_motion_matches_numerical_derivatives(seed):
    state = random_state(seed)
    result, (position, velocity, acceleration) = mechanism(**state), differentiated(state)
    for index, point in enumerate([result.pin, result.piston_pin, result.rod.centre]):
        assert vector(point.position_mm) == pytest.approx(1000 * position[index])
        assert vector(point.velocity_m_s) == pytest.approx(velocity[index], abs=1e-5)
        assert vector(point.acceleration_m_s2) == pytest.approx(acceleration[index], abs=1e-3)
    rod = result.rod
    assert [math.radians(rod.angle_deg), rod.speed_rad_s, rod.acceleration_rad_s2] == pytest.approx(
        [position[3].real, velocity[3].real, acceleration[3].real], rel=1e-5, abs=1e-3
    )
    assert result.piston.travel_mm == pytest.approx(50 + state["rod_length_mm"] - 1000 * position[1].real, abs=1e-9)
    assert result.piston.velocity_m_s == pytest.approx(-velocity[1].real, abs=1e-5)


@pytest.mark.parametrize("seed", range(16))
def test_the_joint_forces_deliver_the_power_that_each_link_gains(seed):
    state = random_state(seed)
    result, (_, velocity, acceleration) = mechanism(**state), differentiated(state)
    gains = (velocity.conj() * acceleration).real
    piston, rod, crank = 0.5 * gains[1], 0.6 * gains[2] + 0.0025 * gains[3], (0.004 + 2 * 0.008**2) * gains[4]
    joints, close = result.joints, {"rel": 1e-4, "abs": 1e-3}
    assert joints.small_end_n.along * velocity[1].real == pytest.approx(piston, **close)
    assert -(vector(joints.big_end_n) * velocity[0].conjugate()).real == pytest.approx(piston + rod, **close)
    assert -result.inertia_torque_nm * velocity[4].real == pytest.approx(piston + rod + crank, **close)


@pytest.mark.parametrize("seed", range(16))
def test_bearing_and_wall_carry_the_change_of_momentum_and_of_angular_momentum(seed):
    state = random_state(seed)
    result, (position, _, acceleration) = mechanism(**state), differentiated(state)
    masses = np.array([2 * -8 / 50, 0.5, 0.6])
    force = -masses @ acceleration[:3]
    on_frame = vector(result.joints.main_bearing_n) + 1j * result.joints.cylinder_wall_n
    assert [on_frame, vector(result.shaking_force_n)] == pytest.approx([force, force], abs=2e-3)
    spin = 0.6 * cross(position[2], acceleration[2]) + 0.0025 * acceleration[3] + 0.004128 * acceleration[4]
    assert result.frame_moment_nm + result.inertia_torque_nm == pytest.approx(-spin.real, abs=1e-3)


@pytest.mark.parametrize("seed", range(4, 10))
def test_the_equivalent_force_has_the_moment_of_force_and_couple(seed):
    inertia = mechanism(**random_state(seed)).inertia
    for link in (inertia.crank, inertia.rod, inertia.piston):
        arm = (vector(link.line_of_action.point_mm) - vector(link.centre_mm)) / 1000
        assert cross(arm, vector(link.force_n)) == pytest.approx(link.couple_nm, abs=1e-9)
        assert 1000 * abs(arm) == pytest.approx(abs(link.line_of_action.offset_mm))


def test_steady_and_start_up_parts_sum_to_the_whole():
    result = mechanism(**random_state(7))
    for pick in (
        lambda state: state.piston.acceleration_m_s2,
        lambda state: state.rod.acceleration_rad_s2,
        lambda state: vector(state.joints.main_bearing_n),
        lambda state: state.inertia_torque_nm,
    ):
        assert pick(result.steady) + pick(result.start_up) == pytest.approx(pick(result))
    assert result.start_up.pin.velocity_m_s.magnitude == 0
    assert result.start_up.pin.acceleration_m_s2.magnitude == pytest.approx(
        0.05 * abs(random_state(7)["acceleration_rad_s2"])
    )


@pytest.mark.parametrize("angle", [10, 89, 135, 200, 300])
def test_the_rod_turns_about_its_instantaneous_centre(angle):
    result = mechanism(angle_deg=angle)
    centre = vector(result.rod.instantaneous_centre_mm)
    for point in (result.pin, result.piston_pin, result.rod.centre):
        arm = (vector(point.position_mm) - centre) / 1000
        assert vector(point.velocity_m_s) == pytest.approx(1j * result.rod.speed_rad_s * arm)


@pytest.mark.parametrize("angle", [90, 270, -90, 450, f"{math.pi / 2} rad"])
def test_the_instantaneous_centre_is_at_infinity_where_the_rod_does_not_turn(angle):
    rod = mechanism(angle_deg=angle).rod
    assert (rod.instantaneous_centre_mm, rod.speed_rad_s) == (None, 0)


@pytest.mark.parametrize(("angle", "piston_mm", "factor"), [(0, 200, 1 + 1 / 3), (180, 100, -1 + 1 / 3)])
def test_at_a_dead_centre_the_rod_turns_about_the_resting_piston(angle, piston_mm, factor):
    result = mechanism(angle_deg=angle)
    assert vector(result.rod.instantaneous_centre_mm) == pytest.approx(piston_mm)
    assert (result.piston.velocity_m_s, result.joints.cylinder_wall_n, result.inertia_torque_nm) == (0, 0, 0)
    assert result.piston.acceleration_m_s2 == pytest.approx(NEWTONS_PER_KG * factor)


def test_the_two_term_series_and_its_error():
    result, theta = mechanism(series="two_term"), math.radians(35)
    assert result.piston.travel_mm == pytest.approx(50 * (1 - math.cos(theta)) + (50 * math.sin(theta)) ** 2 / 300)
    assert result.piston.velocity_m_s == pytest.approx(0.05 * OMEGA * (math.sin(theta) + math.sin(2 * theta) / 6))
    assert result.piston.acceleration_m_s2 == pytest.approx(
        NEWTONS_PER_KG * (math.cos(theta) + math.cos(2 * theta) / 3)
    )
    comparison = result.series_comparison
    assert comparison == mechanism().series_comparison
    assert comparison.error.travel_mm == pytest.approx(result.piston.travel_mm - 11.8095, abs=1e-4)
    # Both errors are largest at 90°.
    assert comparison.largest_error.travel_mm == pytest.approx(150 - math.sqrt(150**2 - 50**2) - 50**2 / 300)
    assert comparison.largest_error.acceleration_m_s2 == pytest.approx(NEWTONS_PER_KG * (1 / math.sqrt(8) - 1 / 3))


def test_a_rod_barely_longer_than_the_crank_keeps_its_spike():
    result = mechanism(rod_length_mm=50.000001, steps=7)
    assert result.peaks.piston_acceleration_m_s2 == pytest.approx(NEWTONS_PER_KG * 50 / math.sqrt(100e-6), rel=1e-6)
    assert codes(result) == {"short_rod", "rod_inertia_implausible"}


def test_at_rest_there_is_no_force_and_no_line_of_action():
    result = mechanism(speed_rpm=0)
    assert set(result.peaks.model_dump().values()) == {0}
    assert result.inertia.rod.line_of_action is None
    assert result.rod.instantaneous_centre_mm == mechanism().rod.instantaneous_centre_mm


def test_the_diagrams_close_with_arrows_along_and_square_to_the_links():
    result = mechanism(**random_state(9))
    rod = (vector(result.piston_pin.position_mm) - vector(result.pin.position_mm)) / 1000
    velocity, acceleration = (
        {arrow.name: vector(arrow.head) - vector(arrow.tail) for arrow in arrows}
        for arrows in (result.diagrams.velocity_m_s, result.diagrams.acceleration_m_s2)
    )
    assert velocity["piston_about_pin"] == pytest.approx(1j * result.rod.speed_rad_s * rod)
    assert velocity["pin"] + velocity["piston_about_pin"] == pytest.approx(velocity["piston"])
    assert acceleration["pin_tangential"] == pytest.approx(vector(result.start_up.pin.acceleration_m_s2))
    assert acceleration["piston_about_pin_tangential"] == pytest.approx(1j * result.rod.acceleration_rad_s2 * rod)
    assert sum(list(acceleration.values())[:4]) == pytest.approx(acceleration["piston"])


def test_the_curves_pass_through_the_state_at_the_angle():
    result = mechanism(acceleration_rad_s2=5000)
    curves = result.curves
    assert curves.angle_deg[35] == 35
    assert curves.piston_steady_acceleration_m_s2[35] == pytest.approx(result.steady.piston.acceleration_m_s2)
    assert curves.piston_start_up_acceleration_m_s2[35] == pytest.approx(result.start_up.piston.acceleration_m_s2)
    assert curves.big_end_n.across[35] == pytest.approx(result.joints.big_end_n.across)
    assert curves.rod_centre.position_mm.along[35] == pytest.approx(result.rod.centre.position_mm.along)
    assert max(map(abs, curves.inertia_torque_nm)) == pytest.approx(result.peaks.inertia_torque_nm, rel=1e-3)


@pytest.mark.parametrize("inertia", [0, 0.0025, 0.004])
def test_exact_substitutes_keep_mass_centre_and_inertia(inertia):
    masses = mechanism(rod={**ROD, "inertia_kgm2": inertia}).substitute
    pair, three = masses.exact_pair, masses.exact_three
    for points, excess in (
        ([(pair.small_end_mass_kg, 150), (pair.percussion_mass_kg, pair.percussion_from_big_end_mm)], 0),
        ([(three.big_end_mass_kg, 0), (three.centre_mass_kg, 45), (three.small_end_mass_kg, 150)], 0),
        ([(masses.big_end_mass_kg, 0), (masses.small_end_mass_kg, 150)], masses.inertia_excess_kgm2),
    ):
        moments = [sum(mass * ((at - 45) / 1000) ** power for mass, at in points) for power in range(3)]
        assert moments == pytest.approx([0.6, 0, inertia + excess])


def test_no_three_masses_are_exact_when_the_centre_is_at_an_eye():
    at_big, at_small = (mechanism(rod={**ROD, "centre_from_big_end_mm": at}).substitute for at in (0, 150))
    assert (at_big.exact_three, at_small.exact_three, at_small.exact_pair) == (None, None, None)


@pytest.mark.parametrize("series", ["exact", "two_term"])
def test_the_static_substitutes_shake_an_engine_as_the_whole_mechanism_does(series):
    whole = mechanism(series=series, crank={"mass_kg": 2, "centre_radius_mm": 5})
    masses = whole.substitute.model_dump(include={"rotating_mass_kg", "reciprocating_mass_kg"})
    total = engine("single", series=series, **masses).curves.total
    assert total.vertical_force_n == pytest.approx(whole.curves.shaking_force_n.along, abs=1e-6)
    assert total.horizontal_force_n == pytest.approx(whole.curves.shaking_force_n.across, abs=1e-6)


def test_a_missing_rod_inertia_is_that_of_the_static_pair_and_is_said():
    result = mechanism(rod={"mass_kg": 0.6, "centre_from_big_end_mm": 45})
    assert result.substitute.inertia_excess_kgm2 == pytest.approx(0)
    assert codes(result) == {"rod_inertia_assumed"}
    assert not mechanism().warnings
