import pytest

from balancing_service.plots import FaceWeight, phase_picture, rotor_face, weight_angles_picture
from tests.plots.drawn import ahead_of_mark_deg, apart_deg, arrow_sense, parts, place, points, texts

SENSES = pytest.mark.parametrize(("weight_angles", "sign"), [("with_rotation", 1), ("against_rotation", -1)])
ROTATIONS = pytest.mark.parametrize("rotation", ["clockwise", "anticlockwise"])


@pytest.mark.parametrize(
    ("rotation", "weight_angles", "side"),
    [
        ("clockwise", "with_rotation", "right"),
        ("clockwise", "against_rotation", "left"),
        ("anticlockwise", "with_rotation", "left"),
        ("anticlockwise", "against_rotation", "right"),
    ],
)
def test_a_weight_at_90_degrees_is_on_the_side_that_a_clock_face_gives(rotation, weight_angles, side):
    svg = rotor_face([FaceWeight("88 g", 90)], weight_angles=weight_angles, rotation=rotation)
    offset = place(parts(svg, "weight")[0]) - place(parts(svg, "rim")[0])
    assert offset.imag == pytest.approx(0, abs=0.02)
    assert (offset.real > 0) == (side == "right")


@pytest.mark.parametrize(("rotation", "rightward"), [("clockwise", True), ("anticlockwise", False)])
def test_above_the_axis_a_clockwise_arrow_points_right(rotation, rightward):
    svg = rotor_face([], weight_angles="with_rotation", rotation=rotation)
    tail, head = points(parts(svg, "rotation")[0])[0], place(parts(svg, "rotation-head")[0])
    assert max(tail.imag, head.imag) < place(parts(svg, "rim")[0]).imag
    assert (head.real > tail.real) == rightward


@SENSES
@ROTATIONS
@pytest.mark.parametrize("angle", [17, 90, 179, 241, 350, -30, 725 + 30])
def test_the_weight_its_arc_and_the_scale_all_follow_the_drawn_arrow(weight_angles, sign, rotation, angle):
    svg = rotor_face([FaceWeight("88 g", angle)], weight_angles=weight_angles, rotation=rotation)
    assert apart_deg(ahead_of_mark_deg(svg, parts(svg, "weight")[0]), sign * angle) < 0.05
    assert arrow_sense(svg, "sweep") == sign * arrow_sense(svg)
    assert len(parts(svg, "angle")) >= 9
    for label in parts(svg, "angle"):
        assert apart_deg(ahead_of_mark_deg(svg, label), sign * float(label.text[:-1])) < 6


@SENSES
@ROTATIONS
def test_blades_are_numbered_in_the_sense_of_the_angles(weight_angles, sign, rotation):
    weights, blades = [FaceWeight("20 g", 60), FaceWeight("10 g", 90)], range(0, 360, 30)
    svg = rotor_face(
        weights, weight_angles=weight_angles, rotation=rotation, positions_deg=blades, position_name="blade"
    )
    assert len(parts(svg, "position")) == 12
    for label in parts(svg, "position"):
        assert apart_deg(ahead_of_mark_deg(svg, label), sign * 30 * (int(label.text) - 1)) < 3
    assert {"Add 20 g at 60° (blade 3)", "Add 10 g at 90° (blade 4)"} <= set(texts(svg))


def test_a_lone_weights_angle_is_always_written_beside_it():
    for angle in range(1, 360, 2):
        svg = rotor_face([FaceWeight("1 g", angle)], weight_angles="with_rotation", caption=False)
        assert f"{angle}°" in texts(svg)


def test_among_many_holes_the_one_to_use_is_numbered():
    svg = rotor_face([FaceWeight("5 g", 136)], weight_angles="with_rotation", positions_deg=range(360))
    assert "137" in [label.text for label in parts(svg, "position")]


def test_removal_differs_in_words_and_without_colour():
    added, removed = (
        rotor_face([FaceWeight("3 g", 359.8, action)], weight_angles="with_rotation") for action in ("add", "remove")
    )
    assert "Remove 3 g at 0°" in texts(removed)
    assert parts(removed, "weight")[0].get("fill") == "#ffffff" != parts(added, "weight")[0].get("fill")


@pytest.mark.parametrize("wrong", [{"weight_angles": None}, {"weight_angles": "with_rotation", "rotation": "cw"}])
def test_an_unknown_sense_is_refused_rather_than_guessed(wrong):
    with pytest.raises(ValueError, match="not"):
        rotor_face([FaceWeight("1 g", 90)], **wrong)


@SENSES
@ROTATIONS
def test_the_picture_of_a_convention_shows_that_convention(weight_angles, sign, rotation):
    svg = weight_angles_picture(weight_angles, rotation=rotation)
    assert apart_deg(ahead_of_mark_deg(svg, parts(svg, "weight")[0]), sign * 90) < 0.1


def test_lag_runs_from_pulse_to_peak_and_lead_from_peak_to_pulse():
    for phase in ("lag", "lead"):
        svg = phase_picture(phase)
        tach, peak = points(parts(svg, "tach")[0]), min(points(parts(svg, "vibration")[0]), key=lambda at: at.imag)
        first_edge, second_edge = tach[1].real, tach[5].real
        interval = points(parts(svg, "interval")[0])[0].real, points(parts(svg, "interval-head")[0])[0].real
        assert interval == ((first_edge, peak.real) if phase == "lag" else (peak.real, second_edge))
        assert f"{360 * (interval[1] - interval[0]) / (second_edge - first_edge):.0f}°" in texts(svg)
