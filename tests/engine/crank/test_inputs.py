import json
import random

import pytest

from balancing_service.engine import InputError, calculate, crank
from tests.engine.crank.machines import ENGINE, MECHANISM, MOUNTS, ROD, SINGLE

ONE = [{"position_mm": 0}]
V8 = {**ENGINE, "preset": "v8_cross_plane", "throw_spacing_mm": 100}
PLANE = {"position_mm": 0, "radius_mm": 80}


@pytest.mark.parametrize(
    ("kind", "data", "pointer"),
    [
        ("slider-crank", {**MECHANISM, "rod_length_mm": 50}, "/rod_length_mm"),
        ("slider-crank", {**MECHANISM, "crank_radius_mm": "3 in", "rod_length_mm": 76.2}, "/rod_length_mm"),
        ("slider-crank", {**MECHANISM, "crank_radius_mm": 0}, "/crank_radius_mm"),
        ("slider-crank", {**MECHANISM, "rod": {**ROD, "centre_from_big_end_mm": 151}}, "/rod/centre_from_big_end_mm"),
        ("slider-crank", {**MECHANISM, "rod": {**ROD, "mass_kg": 0}}, "/rod/mass_kg"),
        ("slider-crank", {**MECHANISM, "steps": 10**6}, "/steps"),
        ("slider-crank", {**MECHANISM, "speed_rpm": -1}, "/speed_rpm"),
        ("engine", {**SINGLE, "rod_length_mm": 40}, "/rod_length_mm"),
        ("engine", ENGINE, "/cylinders"),
        ("engine", {**ENGINE, "cylinders": []}, "/cylinders"),
        ("engine", {**ENGINE, "cylinders": ONE * 65}, "/cylinders"),
        ("engine", {**ENGINE, "cylinders": [{"position_mm": 0, "bank_deg": True}]}, "/cylinders/0/bank_deg"),
        ("engine", {**SINGLE, "cylinders": ONE}, "/preset"),
        ("engine", {**ENGINE, "preset": "w16"}, "/preset"),
        ("engine", {**ENGINE, "preset": "inline_4"}, "/throw_spacing_mm"),
        ("engine", {**ENGINE, "cylinders": ONE, "throw_spacing_mm": 90}, "/throw_spacing_mm"),
        ("engine", {**SINGLE, "vee_angle_deg": 90}, "/vee_angle_deg"),
        ("engine", {**V8, "bank_offset_mm": 100}, "/bank_offset_mm"),
        ("engine", {**V8, "end_planes": [PLANE, PLANE]}, "/end_planes/1/position_mm"),
        ("engine", {**SINGLE, "counterweights": {"balance_factor": 50}}, "/counterweights/balance_factor"),
        ("engine", {**SINGLE, "rotating_mass_in_crank_kg": 0.3}, "/rotating_mass_in_crank_kg"),
        (
            "engine",
            {**ENGINE, "cylinders": [{"position_mm": 0, "pin": 1}, {"position_mm": 9, "pin": 1, "throw_deg": 30}]},
            "/cylinders/1/throw_deg",
        ),
        ("engine-mounts", {**MOUNTS, "engine": {**SINGLE, "rod_length_mm": 40}}, "/engine/rod_length_mm"),
        ("engine-mounts", {**MOUNTS, "mass_kg": 0.8}, "/mass_kg"),
        ("engine-mounts", {**MOUNTS, "stiffness_n_m": 1e5}, "/stiffness_n_m"),
        ("engine-mounts", {**MOUNTS, "natural_frequency_rpm": None}, "/natural_frequency_rpm"),
        ("engine-mounts", {**MOUNTS, "damping_ratio": 5}, "/damping_ratio"),
        ("engine-mounts", {**MOUNTS, "speed_range": {"from_rpm": 900, "to_rpm": 800}}, "/speed_range/to_rpm"),
    ],
)
def test_an_impossible_input_is_refused_by_field(kind, data, pointer):
    with pytest.raises(InputError) as refusal:
        calculate(kind, data)
    assert [problem.pointer for problem in refusal.value.problems] == [pointer]


def with_extremes(data, rng):
    if isinstance(data, dict):
        return {key: with_extremes(value, rng) for key, value in data.items()}
    if isinstance(data, str) or rng.random() < 0.7:
        return data
    return rng.choice([0, 2e-15, 1e-6, 1, 1e6, 1e15])


@pytest.mark.parametrize("kind", crank.KINDS, ids=lambda kind: kind.name)
def test_extreme_numbers_give_a_finite_answer_or_name_a_field(kind):
    rng, answered = random.Random(4), 0
    for _ in range(120):
        try:
            given = kind.input_model.parse(with_extremes(kind.example, rng))
            result = kind.solve(given)
        except InputError as error:
            assert all(problem.path for problem in error.problems)  # noqa: PT017
            continue
        assert kind.input_model.parse(given.stored()) == given
        assert all(kind.describe(given, result))
        answered += 1
    assert answered > 30


def solved_example(request, kind, name):
    return calculate(kind, json.loads((request.config.rootpath / "examples" / kind / f"{name}.json").read_text()))


def test_the_single_cylinder_example_bounces_two_and_a_half_millimetres(request):
    assert solved_example(request, "engine-mounts", "single-cylinder").peak_amplitude_mm == pytest.approx(2.48913, 1e-5)


def test_the_inline_four_example_has_only_even_orders(request):
    forces = [order.peak_force_n for order in solved_example(request, "engine", "inline-four").orders]
    assert forces == pytest.approx([0, 11411.7, 266.389, 6.996], rel=1e-4)


def test_the_compressor_example_keeps_only_a_sideways_second_order(request):
    result = solved_example(request, "engine", "v-twin-compressor")
    assert (result.orders[0].peak_force_n, result.orders[1].force_n.vertical) == (0, 0)
    assert result.counterweights[0].bob_weight_kg == pytest.approx(2 * 0.5 + 1.2)


def test_the_speeding_up_example_has_the_start_up_part_of_a_crank_at_rest(request):
    start_up = solved_example(request, "slider-crank", "speeding-up").start_up
    assert start_up.piston.acceleration_m_s2 == pytest.approx(14.3054, rel=1e-5)
    assert start_up.shaking_force_n.along == pytest.approx(17.0023, rel=1e-5)
