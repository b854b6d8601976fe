import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from balancing_service.engine import InputError
from tests.engine.crank.machines import codes, mounts

INLINE_4 = {"preset": "inline_4", "throw_spacing_mm": 90}


def test_the_textbook_engine_of_20_kg_at_5000_rpm():
    result = mounts({"series": "two_term"})
    assert result.stiffness_n_m == pytest.approx(219_300, rel=2e-4)
    assert result.critical_speeds_rpm == pytest.approx([1000, 500, 250, 1000 / 6])
    assert result.peak_amplitude_mm == pytest.approx(2.5, abs=0.01)
    assert result.static_deflection_mm == pytest.approx(1000 * 20 * 9.80665 / 219_300, rel=2e-4)
    assert [order.phase_lag_deg for order in result.orders[:2]] == [180, 180]


def test_stiffness_gives_back_the_natural_frequency():
    result = mounts(natural_frequency_rpm=None, stiffness_n_m="219.3245 N/mm")
    assert result.natural_frequency_rpm == pytest.approx(1000)
    assert mounts(natural_frequency_rpm="10 Hz").natural_frequency_rpm == pytest.approx(600)


@pytest.mark.parametrize(("speed_rpm", "damping_ratio"), [(420, 0.2), (1000, 0.15), (2600, 0.4)])
def test_the_response_matches_the_mass_integrated_in_time(speed_rpm, damping_ratio):
    banks, throw = (-0.35, 0.9), 0.6
    cylinders = [{"position_mm": 0, "throw_deg": f"{throw} rad", "bank_deg": f"{bank} rad"} for bank in banks]
    engine = {"preset": None, "cylinders": cylinders, "counterweights": {"balance_factor": 0.3}, "speed_rpm": speed_rpm}
    result = mounts(engine, damping_ratio=damping_ratio)
    omega, natural = speed_rpm * math.pi / 30, 1000 * math.pi / 30
    stiffness, damping = 20 * natural**2, 2 * damping_ratio * 20 * natural

    def mass_times_height(time):
        theta = omega * time + throw
        slides = [0.05 * np.cos(theta - b) + np.sqrt(0.15**2 - (0.05 * np.sin(theta - b)) ** 2) for b in banks]
        return 0.7 * np.cos(banks) @ np.array(slides) - 2 * 0.3 * 0.7 * 0.05 * np.cos(theta)

    def rates(time, state):
        """The frame's height, and the momentum of the frame and its moving parts together."""
        height, momentum = state
        velocity = (momentum - (mass_times_height(time + 1e-7) - mass_times_height(time - 1e-7)) / 2e-7) / 20
        return [velocity, -stiffness * height - damping * velocity]

    times = 12 / (damping_ratio * natural) + np.linspace(0, math.tau / omega, 720)
    states = solve_ivp(rates, (0, times[-1]), [0, 0], "DOP853", t_eval=times, rtol=1e-7, atol=1e-10).y
    assert result.peak_amplitude_mm == pytest.approx(1000 * abs(states[0]).max(), rel=2e-4)
    assert result.peak_transmitted_force_n == pytest.approx(abs(rates(times, states)[1]).max(), rel=5e-4)


@pytest.mark.parametrize("damping_ratio", [0, 0.1, 0.7])
def test_any_mount_passes_on_the_whole_force_at_root_two(damping_ratio):
    first = mounts({"speed_rpm": 1000 * math.sqrt(2)}, damping_ratio=damping_ratio).orders[0]
    assert [first.transmissibility, first.transmitted_force_n] == pytest.approx([1, first.force_n])


def test_a_damped_resonance_lags_a_quarter_turn_and_warns():
    result = mounts({"speed_rpm": 1000}, damping_ratio=0.05)
    assert result.orders[0].amplitude_mm == pytest.approx(0.9 * 50 / 20 / (2 * 0.05))
    assert result.orders[0].phase_lag_deg == pytest.approx(90)
    assert codes(result) == {"near_resonance"}


@pytest.mark.parametrize(("speed_rpm", "margin", "warns"), [(1190, 20, True), (1210, 20, False), (1210, 30, True)])
def test_the_warning_follows_the_margin(speed_rpm, margin, warns):
    result = mounts({"speed_rpm": speed_rpm}, damping_ratio=0.1, resonance_margin_percent=margin)
    assert ("near_resonance" in codes(result)) == warns


@pytest.mark.parametrize(("speed_rpm", "order"), [(1000, 1), (500, 2), (166.667, 6)])
@pytest.mark.parametrize("spring", [{}, {"natural_frequency_rpm": None, "stiffness_n_m": 219_325}])
def test_running_at_an_undamped_resonance_is_a_clear_refusal(speed_rpm, order, spring):
    with pytest.raises(InputError, match=f"damping_ratio: .* order {order} is in resonance"):
        mounts({"speed_rpm": speed_rpm}, **spring)


def test_an_order_that_the_engine_does_not_have_cannot_resonate():
    result = mounts({**INLINE_4, "speed_rpm": 1000})
    assert (result.orders[0].amplitude_mm, result.orders[0].transmissibility) == (0, None)
    assert None not in result.curves.orders[0].amplitude_mm
    assert "near_resonance" not in codes(result)


def test_an_undamped_curve_has_a_gap_at_each_critical_speed():
    result = mounts({"series": "two_term"})
    curves = result.curves
    assert [s for s, peak in zip(curves.speed_rpm, curves.peak_amplitude_mm, strict=True) if peak is None] == [
        500,
        1000,
    ]
    assert codes(result) == {"undamped_resonance"}
    assert not mounts(speed_range={"from_rpm": 2000}).warnings


def test_the_curve_holds_the_running_speed_and_the_top_of_a_narrow_peak():
    result = mounts(damping_ratio=0.001, speed_range={"from_rpm": 700, "to_rpm": 6000, "steps": 2})
    assert result.curves.speed_rpm == [700, 1000, 5000, 6000]
    assert result.curves.orders[0].amplitude_mm[1] == pytest.approx(0.9 * 50 / 20 / 0.002)
    assert result.curves.peak_amplitude_mm[2] == pytest.approx(result.peak_amplitude_mm)


def test_an_engine_at_rest_does_not_move():
    result = mounts({"speed_rpm": 0}, damping_ratio=0.1)
    assert (result.peak_amplitude_mm, result.peak_transmitted_force_n, result.warnings) == (0, 0, [])


def test_an_engine_that_only_rocks_is_not_passed_off_as_smooth():
    result = mounts({"preset": "flat_twin", "throw_spacing_mm": 45}, damping_ratio=0.1)
    assert (result.peak_amplitude_mm, codes(result)) == (0, {"loads_not_modelled"})
    assert not mounts(INLINE_4, damping_ratio=0.1).warnings


def test_a_lying_cylinder_is_said_to_shake_sideways():
    lying = {"preset": None, "cylinders": [{"position_mm": 0, "bank_deg": 90}], "rotating_mass_kg": 0}
    result = mounts(lying)
    assert result.peak_amplitude_mm == 0
    assert codes(result) == {"loads_not_modelled"}


def test_mounts_count_as_elastic_only_above_their_natural_frequency():
    assert mounts().suggested_grade.name == "G630"
    assert mounts(natural_frequency_rpm=40_000).suggested_grade.name == "G250"
    assert mounts({"mounting": "rigid"}).suggested_grade.name == "G250"
