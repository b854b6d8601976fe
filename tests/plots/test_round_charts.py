import pytest

from balancing_service.plots import PolarRun, polar_runs, tolerance_circle
from tests.plots.drawn import apart_deg, arrow_sense, parts, place, points, texts, turn_deg


def reach(svg, name):
    """A marker's distance from the centre, in radii of the limit circle."""
    limit = parts(svg, "limit")[0]
    return abs(place(parts(svg, name)[0]) - place(limit)) / float(limit.get("r"))


def circle(**spots):
    return tolerance_circle(1000, weight_angles="against_rotation", **spots)


@pytest.mark.parametrize("found", [0, 900, 2400, 2600, 50_000, 1e9])
@pytest.mark.parametrize("left", [0, 500, 990, 1030, 2000])
def test_a_marker_is_inside_the_circle_only_if_it_is_within_the_limit(found, left):
    svg = circle(as_found=(found, 40), as_left=(left, 200))
    assert (reach(svg, "as-found") <= 1) == (found <= 1000)
    assert (reach(svg, "as-left") <= 1) == (left <= 1000)
    if left <= 1000:
        assert reach(svg, "as-left") == pytest.approx(left / 1000, abs=1e-3)


def test_the_limit_stays_large_when_as_found_is_fifty_times_it():
    svg = circle(as_found=(50_000, 40), as_left=(450, 200))
    assert float(parts(svg, "limit")[0].get("r")) > 50
    assert "The scale is logarithmic outside the limit." in texts(svg)


def test_a_slight_excess_is_never_written_as_100_percent():
    assert "just over the limit" in " ".join(texts(circle(as_left=(1000.01, 0))))


def test_without_phase_the_residual_is_a_ring_not_a_spot():
    svg = circle(as_left=(500, None))
    assert not parts(svg, "as-left")
    assert float(parts(svg, "unknown-angle")[0].get("r")) == float(parts(svg, "limit")[0].get("r")) / 2


@pytest.mark.parametrize("rotation", ["clockwise", "anticlockwise"])
@pytest.mark.parametrize(("weight_angles", "sign"), [("with_rotation", 1), ("against_rotation", -1)])
def test_the_heavy_spot_follows_the_drawn_arrow(rotation, weight_angles, sign):
    svg = tolerance_circle(10, as_left=(8, 70), weight_angles=weight_angles, rotation=rotation)
    centre = place(parts(svg, "rim")[0])
    assert apart_deg(arrow_sense(svg) * turn_deg(centre, centre - 1j, place(parts(svg, "as-left")[0])), sign * 70) < 0.1


def test_a_reading_is_the_same_spot_whether_the_instrument_shows_lag_or_lead():
    lag, lead = (
        place(
            parts(polar_runs([PolarRun("Initial", "initial", {"S": (4, angle)})], unit="", phase=phase), "reading")[0]
        )
        for phase, angle in (("lag", 116), ("lead", 244))
    )
    assert lag == pytest.approx(lead, abs=0.02)


def test_a_trials_effect_is_drawn_to_the_scale_of_the_readings():
    runs = [PolarRun("Initial", "initial", {"S": (3, 0)}), PolarRun("Trial", "trial", {"S": (4, 90)})]
    svg = polar_runs(runs, unit="mm/s", phase="lag")
    start, end = points(parts(svg, "effect")[0])
    assert abs(end - start) / abs(start - place(parts(svg, "rim")[0])) == pytest.approx(5 / 3, rel=1e-3)


def test_of_forty_runs_all_are_drawn_and_the_first_and_last_are_numbered():
    runs = [PolarRun("", "check" if n else "initial", {"S": (9 - n / 5, 25 * n)}) for n in range(40)]
    svg = polar_runs(runs, unit="", phase="lag")
    assert len(parts(svg, "reading")) == 40
    assert {"1", "40"} <= set(texts(svg))
    assert "25" not in texts(svg)


def test_of_many_points_the_largest_are_drawn_and_the_plot_says_so():
    svg = polar_runs([PolarRun("Initial", "initial", {f"S{n}": (n, n) for n in range(1000)})], unit="", phase="lag")
    assert {"S999", "The 6 largest of 1000 points are shown."} <= set(texts(svg))
