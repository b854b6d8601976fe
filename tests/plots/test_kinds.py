import json
import math

import pytest

from balancing_service.engine import KINDS
from balancing_service.plots import figures_for
from tests.plots.drawn import parts, place, points, read_off, texts, turn_deg
from tests.plots.gallery import figures_of

WITHOUT_PICTURES = {"blade-sorting", "repeat-job", "trial-weight", "vibration-units"}
CRANK = {"crank_radius_mm": 50, "rod_length_mm": 150, "speed_rpm": 3000}


def titled(kind, title, data=None, **changes):
    return next(figure.svg for figure in figures_of(kind, data, **changes) if figure.title.startswith(title))


@pytest.mark.parametrize("name", KINDS)
def test_an_archived_calculation_draws_as_the_fresh_one_did(name):
    given = KINDS[name].input_model.parse(KINDS[name].example)
    result = KINDS[name].solve(given)
    figures = figures_for(name, given, result)
    assert figures_for(name, given.stored(), json.loads(result.model_dump_json())) == figures
    assert bool(figures) == (name not in WITHOUT_PICTURES)


def test_an_unknown_kind_has_no_pictures():
    assert figures_for("astrology", {}, {}) == []


def test_a_mass_on_plus_y_is_corrected_on_minus_y():
    body = {
        "mass_kg": 10,
        "centre_of_mass_mm": [0, 1, 0],
        "inertia_kgm2": {"about": "origin", "zz": 1, "xz": 0, "yz": 0},
    }
    planes = [{"name": name, "position_mm": z, "radius_mm": 100} for name, z in (("P1", -50), ("P2", 50))]
    svg = titled("rigid-correction", "Correction in plane P1", {"body": body, "planes": planes})
    # Seen from +z, +y is a quarter turn anticlockwise from +x, so −y is a quarter turn clockwise.
    assert turn_deg(*(place(parts(svg, name)[0]) for name in ("rim", "mark", "weight"))) == pytest.approx(90, abs=0.1)
    assert "Add 50 g at 270°" in texts(svg)


@pytest.mark.parametrize("kind", ["placement", "drilling", "rigid-correction"])
def test_a_calculation_that_does_not_know_the_rotation_draws_none(kind):
    svg = figures_of(kind)[0].svg
    assert parts(svg, "weight")
    assert not parts(svg, "rotation")


def test_the_drawn_hole_has_the_drills_point_angle():
    _, shoulder, tip, other_shoulder, _ = points(parts(titled("drilling", "The", point_angle_deg=118), "hole")[0])
    assert abs(turn_deg(tip, shoulder, other_shoulder)) == pytest.approx(118, abs=0.2)


def test_the_mechanism_is_to_scale_and_at_its_angle():
    svg = titled("slider-crank", "The mechanism", {**CRANK, "angle_deg": 35})
    axis, pin, piston = (place(parts(svg, name)[0]) for name in ("axis", "pin", "piston"))
    assert abs(piston - pin) / abs(pin - axis) == pytest.approx(3, rel=1e-3)
    arrow = math.copysign(
        1, turn_deg(axis, points(parts(svg, "rotation")[0])[0], place(parts(svg, "rotation-head")[0]))
    )
    assert arrow * turn_deg(axis, piston, pin) == pytest.approx(35, abs=0.1)


def test_the_pins_velocity_is_square_to_the_drawn_crank_and_leads_it():
    data = {**CRANK, "angle_deg": 35}
    mechanism, diagram = titled("slider-crank", "The mechanism", data), titled("slider-crank", "Velocity", data)
    crank = place(parts(mechanism, "pin")[0]) - place(parts(mechanism, "axis")[0])
    velocity = points(parts(diagram, "vector-head")[0])[0] - place(parts(diagram, "pole")[0])
    assert turn_deg(0, crank, velocity) == pytest.approx(-90, abs=0.1)


def test_the_piston_travels_its_stroke_by_half_a_turn():
    svg = titled("slider-crank", "Piston travel", CRANK)
    assert read_off(svg, points(parts(svg, "series")[0])[180]) == pytest.approx((180, 100), rel=2e-3)


def test_the_traverse_fit_runs_through_exact_readings():
    def amplitude(angle):
        return (
            math.hypot(300 + 700 * math.cos(math.radians(angle - 100)), 700 * math.sin(math.radians(angle - 100))) / 50
        )

    readings = [{"angle_deg": angle, "amplitude": amplitude(angle)} for angle in range(0, 360, 60)]
    svg = titled("traverse-test", "Readings", {"test_unbalance_gmm": 700, "readings": readings})
    for at in points(parts(svg, "series")[0])[::10]:
        angle, drawn = read_off(svg, at)
        assert drawn == pytest.approx(amplitude(angle), rel=5e-3)


@pytest.mark.parametrize(("velocity", "zone"), [(0, 0), (1.39, 0), (1.41, 1), (3, 2), (4.6, 3), (900, 3)])
def test_the_pointer_is_over_the_readings_zone(velocity, zone):
    svg = titled("vibration-severity", "Severity", {"velocity_mm_s_rms": velocity, "group": 2, "support": "rigid"})
    band = parts(svg, "zone")[zone]
    assert 0 <= points(parts(svg, "reading")[0])[0].real - float(band.get("x")) < float(band.get("width"))


def test_an_undamped_resonance_breaks_the_curve():
    engine = {**CRANK, "reciprocating_mass_kg": 0.7, "preset": "single", "series": "two_term"}
    svg = titled("engine-mounts", "Motion", {"engine": engine, "mass_kg": 20, "natural_frequency_rpm": 1000})
    assert len(parts(svg, "series")) >= 3


def test_sliding_weights_are_drawn_where_they_go():
    # Two equal weights 120° apart act like one of them, midway.
    given = {"weights": [{"mass_g": 25, "angle_deg": 90}], "movable_masses_g": [25, 25]}
    assert {"Set 25 g at 30°", "Set 25 g at 150°"} <= set(texts(titled("placement", "Where", given)))


@pytest.mark.parametrize(("strokes", "cycle_deg"), [(2, 360), (4, 720)])
def test_the_torque_is_drawn_over_one_cycle(strokes, cycle_deg):
    table = [{"angle_deg": cycle_deg * step / 8, "pressure_bar": 8 - step} for step in range(8)]
    svg = titled("engine", "Output torque", gas={"bore_mm": 80, "strokes": strokes, "pressure_table": table})
    assert [each for each in texts(svg) if each.endswith("°")][-1] == f"{cycle_deg}°"
