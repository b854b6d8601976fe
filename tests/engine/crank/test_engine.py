import math
from typing import get_args

import numpy as np
import pytest

from balancing_service.engine.crank.presets import Preset
from tests.engine.crank.machines import (
    NEWTONS_PER_KG,
    SAMPLES,
    codes,
    engine,
    loads_from_positions,
    random_cylinders,
)

HALF = {"balance_factor": 0.5, "radius_mm": 40}


def as_loads(curves):
    force = np.array(curves.vertical_force_n) + 1j * np.array(curves.horizontal_force_n)
    return np.array([force, np.array(curves.pitch_moment_nm) + 1j * np.array(curves.yaw_moment_nm)])


def assert_matches_positions(result):
    loads = loads_from_positions(result)
    assert abs(as_loads(result.curves.total) - loads).max() < 1e-3
    assert [result.peak_force_n, result.peak_moment_nm] == pytest.approx(abs(loads).max(axis=1), rel=1e-3, abs=1e-3)
    spectrum = np.fft.fft(loads) / SAMPLES
    for order, curves in zip(result.orders, result.curves.orders, strict=True):
        turns = np.exp(1j * order.order * np.radians(result.curves.angle_deg))
        forward, backward = spectrum[:, order.order], spectrum[:, -order.order]
        alone = np.outer(forward, turns) + np.outer(backward, turns.conj())
        assert abs(as_loads(curves) - alone).max() < 1e-5
        assert [order.peak_force_n, order.peak_moment_nm] == pytest.approx(abs(alone).max(axis=1), rel=1e-3, abs=1e-5)
        for index, parts in enumerate([order.force_n, order.moment_nm]):
            assert parts.forward * np.exp(1j * np.radians(parts.forward_angle_deg)) == pytest.approx(
                forward[index], abs=1e-5
            )
            found = parts.backward * np.exp(1j * np.radians(parts.backward_angle_deg))
            assert found == pytest.approx(backward[index], abs=1e-5)
            amplitudes = math.sqrt(2) * np.array([alone[index].real.std(), alone[index].imag.std()])
            assert [parts.vertical, parts.horizontal] == pytest.approx(amplitudes, abs=1e-5)


@pytest.mark.parametrize("counterweights", [None, {"balance_factor": 0.3, "radius_mm": 60}])
@pytest.mark.parametrize("preset", get_args(Preset))
def test_every_preset_matches_the_spectrum_of_its_masses(preset, counterweights):
    assert_matches_positions(engine(preset, counterweights=counterweights, steps=SAMPLES))


@pytest.mark.parametrize("seed", range(12))
def test_any_layout_matches_the_spectrum_of_its_masses(seed):
    rng = np.random.default_rng(seed)
    weights = {"balance_factor": rng.uniform(0, 1), "radius_mm": 35} if seed % 2 else None
    assert_matches_positions(engine(cylinders=random_cylinders(rng), counterweights=weights, steps=SAMPLES))


def test_rods_side_by_side_share_one_pair_of_counterweights():
    cylinders = [
        {"position_mm": 0, "bank_deg": -30, "pin": 1, "reciprocating_mass_kg": 1.1},
        {"position_mm": 24, "bank_deg": 30, "pin": 1},
        {"position_mm": 120, "throw_deg": 180},
    ]
    result = engine(cylinders=cylinders, counterweights=HALF, steps=SAMPLES)
    assert [(weight.pin, weight.position_mm, weight.angle_deg) for weight in result.counterweights] == [
        (1, 12, 180),
        (2, 120, 0),
    ]
    assert_matches_positions(result)


@pytest.mark.parametrize(
    ("preset", "forces", "moments"),
    [
        ("single", {1, 2, 4, 6}, set()),
        ("v_twin", {1, 2, 4, 6}, set()),
        ("twin_360", {1, 2, 4, 6}, set()),
        ("twin_180", {2, 4, 6}, {1}),
        ("twin_270", {1, 4}, {1, 2, 6}),
        ("inline_3", {6}, {1, 2, 4}),
        ("inline_4", {2, 4, 6}, set()),
        ("inline_5", set(), {1, 2, 4, 6}),
        ("inline_6", {6}, set()),
        ("flat_twin", set(), {1, 2, 4, 6}),
        ("flat_4", set(), {2, 4, 6}),
        ("flat_6", set(), {6}),
        ("v6", {6}, {1, 2, 4}),
        ("v8_cross_plane", {4}, {1}),
        ("v8_flat_plane", {2, 4, 6}, set()),
        ("v10", set(), {1, 2, 4, 6}),
        ("v12", {6}, set()),
    ],
)
def test_the_classic_layouts_have_their_known_orders(preset, forces, moments):
    result = engine(preset)
    assert {order.order for order in result.orders if order.peak_force_n} == forces
    assert {order.order for order in result.orders if order.peak_moment_nm} == moments
    # The words hold at any speed, even at rest.
    said = engine(preset, speed_rpm=0).inherent_balance.orders
    assert {order.order for order in said if order.force != "balanced"} == forces
    assert {order.order for order in said if order.moment != "balanced"} == moments


@pytest.mark.parametrize(
    ("preset", "first", "second"),
    [("inline_3", math.sqrt(3), math.sqrt(3)), ("inline_5", 0.449, 4.980), ("v8_cross_plane", math.sqrt(10), 0)],
)
def test_moments_have_their_textbook_coefficients(preset, first, second):
    orders = engine(preset, rotating_mass_kg=0, series="two_term").orders
    unit = 0.7 * NEWTONS_PER_KG * 0.1
    assert [orders[0].peak_moment_nm, orders[1].peak_moment_nm] == pytest.approx(
        [first * unit, second * unit / 3], rel=1e-4
    )


@pytest.mark.parametrize("vee", [60, 90, 120])
def test_a_v6_fires_evenly_at_any_vee_angle(vee):
    cylinders = engine("v6", vee_angle_deg=vee).cylinders
    tops = sorted((cylinder.bank_deg - cylinder.throw_deg + vee / 2) % 360 for cylinder in cylinders)
    assert tops == pytest.approx([0, 0, 120, 120, 240, 240])
    assert len({cylinder.pin for cylinder in cylinders}) == (3 if vee == 120 else 6)


def test_half_the_reciprocating_mass_halves_the_first_order_and_leaves_the_second():
    bare, weighted = engine("single"), engine("single", counterweights=HALF)
    first = weighted.orders[0].force_n
    assert [first.vertical, first.horizontal, first.forward] == pytest.approx([0.35 * NEWTONS_PER_KG] * 2 + [0])
    assert weighted.orders[1:] == bare.orders[1:]
    assert weighted.counterweights[0].mass_per_web_kg == pytest.approx(0.55 * 50 / 80)


def test_counterweights_cancel_the_first_order_of_a_right_angled_twin_and_of_no_other():
    result = engine("v_twin", counterweights=HALF, rotating_mass_in_crank_kg=0.05)
    assert result.orders[0].peak_force_n == 0
    assert result.inherent_balance.orders[0].force == "correctable"
    [weight] = result.counterweights
    assert weight.mass_per_web_kg == pytest.approx((0.4 + 0.7) * 50 / 80)
    assert weight.bob_weight_kg == pytest.approx(2 * 0.15 + 0.7)
    narrow = engine("v_twin", counterweights=HALF, vee_angle_deg=60)
    assert narrow.orders[0].peak_force_n == pytest.approx(0.35 * NEWTONS_PER_KG)
    assert narrow.inherent_balance.orders[0].force == "unbalanced"


@pytest.mark.parametrize(("preset", "load"), [("single", 0), ("v_twin", 0), ("inline_3", 1), ("flat_twin", 1)])
def test_no_balance_factor_beats_the_one_of_least_peak(preset, load):
    def peak(factor):
        weighted = engine(preset, counterweights={"balance_factor": factor}, steps=4)
        return abs(loads_from_positions(weighted)[load]).max()

    best = engine(preset).least_peak
    assert best.minimises == ("force", "moment")[load]
    least = (best.peak_force_n, best.peak_moment_nm)[load]
    assert least == pytest.approx(peak(best.balance_factor), rel=1e-4)
    others = [*np.linspace(0, 1, 11), best.balance_factor - 0.005, best.balance_factor + 0.005]
    assert min(map(peak, others)) > least * (1 - 1e-4)


def test_there_is_no_best_factor_and_no_end_weight_where_counterweights_cancel_each_other():
    result = engine("inline_4")
    assert (result.least_peak, result.end_weights) == (None, [])


@pytest.mark.parametrize("seed", range(6))
def test_end_weights_cancel_all_that_turns_with_the_crank(seed):
    planes = [{"position_mm": 500, "radius_mm": 120}, {"position_mm": -450, "radius_mm": 70}]
    cylinders = random_cylinders(np.random.default_rng(seed))
    result = engine(cylinders=cylinders, end_planes=planes, counterweights={"balance_factor": 0.2} if seed else None)
    assert result.orders[0].force_n.forward > 100
    assert abs(np.fft.fft(loads_from_positions(result, with_end_weights=True))[:, 1]).max() / SAMPLES < 1e-6


def test_end_weights_free_a_cross_plane_v8_of_its_first_two_orders():
    result = engine("v8_cross_plane", bank_offset_mm=22)
    spectrum = np.fft.fft(loads_from_positions(result, with_end_weights=True)) / SAMPLES
    assert abs(spectrum[:, [1, -1, 2, -2]]).max() < 1e-6
    assert [weight.position_mm for weight in result.end_weights] == [0, 322]


@pytest.mark.parametrize("rotating_mass_kg", [0, 0.2])
@pytest.mark.parametrize(
    ("preset", "static", "dynamic", "words"),
    [
        ("v_twin", False, False, "neither"),
        ("inline_3", True, False, "not dynamically"),
        ("inline_4", True, True, "statically and dynamically"),
    ],
)
def test_the_crankshaft_alone(preset, static, dynamic, words, rotating_mass_kg):
    balance = engine(preset, rotating_mass_kg=rotating_mass_kg).inherent_balance
    assert (balance.crankshaft.statically_balanced, balance.crankshaft.dynamically_balanced) == (static, dynamic)
    assert words in balance.statements[-1]


def test_rounded_throw_angles_still_count_as_balanced():
    cylinders = [{"position_mm": 100 * index, "throw_deg": round(index * 360 / 7, 2)} for index in range(7)]
    assert {order.force for order in engine(cylinders=cylinders).inherent_balance.orders[:2]} == {"balanced"}


def test_the_two_term_series_claims_nothing_about_the_higher_orders():
    result = engine("single", series="two_term")
    assert [order.peak_force_n for order in result.orders[1:]] == pytest.approx([0.7 * NEWTONS_PER_KG / 3, 0, 0])
    assert [order.order for order in result.inherent_balance.orders] == [1, 2]


def test_a_rod_barely_longer_than_the_crank_has_the_harmonics_of_a_rectified_cosine():
    result = engine(cylinders=[{"position_mm": 0, "throw_deg": 0.123}], rod_length_mm=50.000001, rotating_mass_kg=0)
    expected = [0.7 * NEWTONS_PER_KG * 4 / math.pi * n**2 / (n**2 - 1) for n in (2, 4, 6)]
    assert [order.peak_force_n for order in result.orders[1:]] == pytest.approx(expected, rel=1e-4)
    assert result.peak_force_n == pytest.approx(0.7 * NEWTONS_PER_KG * 5000, rel=1e-6)
    assert codes(result) == {"short_rod"}


@pytest.mark.parametrize(
    ("preset", "changes", "grade"),
    [
        ("single", {"mounting": "elastic"}, 630),
        ("inline_4", {"mounting": "rigid"}, 250),
        ("inline_4", {}, 250),
        ("inline_6", {"mounting": "elastic"}, 40),
        ("v8_cross_plane", {"mounting": "rigid"}, 16),
        ("inline_4", {"mounting": "elastic", "inherently_balanced": True}, 40),
        ("inline_5", {"application": "slow_marine_diesel"}, 4000),
        ("inline_6", {"application": "slow_marine_diesel"}, 1600),
        ("inline_4", {"application": "vehicle_engine"}, 100),
    ],
)
def test_the_grade_follows_inherent_balance_and_mounting(preset, changes, grade):
    suggested = engine(preset, **changes).suggested_grade
    assert (suggested.name, suggested.grade_mm_s) == (f"G{grade}", grade)


def test_two_cylinders_in_one_place_are_pointed_out():
    assert codes(engine(cylinders=[{"position_mm": 5}, {"position_mm": 5, "throw_deg": 180}])) == {"cylinders_overlap"}
    assert not engine("v_twin").warnings
