import cmath
import math

import numpy as np
import pytest
from scipy.spatial import KDTree

from balancing_service.engine import InputError, calculate

JOB = {"unbalance_gmm": 1500, "angle_deg": 355, "radius_mm": 120, "diameter_mm": 12, "density_kg_m3": 7850}


def profile(job, depth_mm, slices):
    """The depth and the radius of thin slices of a hole."""
    depths = (np.arange(slices) + 0.5) * depth_mm / slices
    slope = math.tan(math.radians(job.get("point_angle_deg", 118) / 2))
    return depths, np.minimum(job["diameter_mm"] / 2, (depth_mm - depths) * slope)


def removed(job, holes):
    """The mass and the vector sum of the unbalance, slice by slice."""
    mass, unbalance = 0, 0
    for hole in holes:
        depths, radii = profile(job, hole.depth_mm, 20_000)
        masses = 7850e-6 * math.pi * radii**2 * hole.depth_mm / len(depths)
        arms = job["radius_mm"] - depths * (job["direction"] == "radial")
        mass += masses.sum()
        unbalance += cmath.rect(masses @ arms, math.radians(hole.angle_deg))
    return mass, unbalance


def web_mm(job, first, second):
    """The least distance between the outlines of two holes, seen along the axis."""
    depths, radii = profile(job, first.depth_mm, 4000)
    if job["direction"] == "radial":
        outline = np.concatenate([job["radius_mm"] - depths + side * 1j * radii for side in (1, -1)])
    else:
        outline = job["radius_mm"] + radii[0] * np.exp(1j * np.linspace(0, math.tau, 4000))
    turned = (outline * cmath.rect(1, math.radians(hole.angle_deg)) for hole in (first, second))
    one, other = (np.column_stack([points.real, points.imag]) for points in turned)
    return KDTree(one).query(other[::4])[0].min()


@pytest.mark.parametrize("direction", ["axial", "radial"])
@pytest.mark.parametrize(
    "change",
    [
        {},
        {"unbalance_gmm": 60},
        {"point_angle_deg": 180},
        {"max_depth_mm": 10},
        {"max_depth_mm": 2, "unbalance_gmm": 200},
        {"max_depth_mm": 20, "unbalance_gmm": 15000, "min_web_mm": 1},
        {"max_depth_mm": 60, "unbalance_gmm": 15000, "point_angle_deg": 60},
    ],
)
def test_the_holes_remove_the_unbalance_and_leave_the_web(direction, change):
    job = JOB | {"direction": direction} | change
    result = calculate("drilling", job)
    mass, unbalance = removed(job, result.holes)
    assert unbalance == pytest.approx(cmath.rect(job["unbalance_gmm"], math.radians(355)), rel=1e-6)
    assert result.total_mass_g == pytest.approx(mass, rel=1e-6)
    assert all(hole.depth_mm <= job.get("max_depth_mm", math.inf) for hole in result.holes)
    assert (len(result.holes) > 1) == ("max_depth_mm" in job)
    if len(result.holes) > 1:
        assert web_mm(job, *result.holes[:2]) == pytest.approx(job.get("min_web_mm", 3), abs=0.02)
        with pytest.raises(InputError, match=r"^max_holes: This cannot be drilled"):
            calculate("drilling", job | {"max_holes": len(result.holes) - 1})


def test_a_flat_bottomed_hole_in_a_named_material():
    job = JOB | {"direction": "axial", "point_angle_deg": 180, "density_kg_m3": None, "material": "aluminium"}
    assert calculate("drilling", job).holes[0].depth_mm == pytest.approx(12.5 / (2.7e-3 * math.pi * 36))


@pytest.mark.parametrize(
    ("change", "codes"),
    [
        ({"direction": "radial"}, []),
        ({"direction": "axial", "unbalance_gmm": 9000}, ["deep_hole"]),
        ({"direction": "radial", "radius_mm": 15, "unbalance_gmm": 20}, ["curved_surface"]),
    ],
)
def test_doubtful_holes_are_warned_of(change, codes):
    assert [warning.code for warning in calculate("drilling", JOB | change).warnings] == codes


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"max_depth_mm": 5, "unbalance_gmm": 50_000}, "max_depth_mm: This cannot be drilled"),
        ({"direction": "radial", "unbalance_gmm": 500_000}, "unbalance_gmm: This cannot be drilled"),
        ({"diameter_mm": 240}, "diameter_mm"),
        ({"radius_mm": 0}, "radius_mm"),
        ({"material": "steel"}, "density_kg_m3"),
        ({"density_kg_m3": None}, "density_kg_m3"),
    ],
)
def test_what_cannot_be_drilled_is_refused(change, message):
    with pytest.raises(InputError, match=f"^{message}"):
        calculate("drilling", JOB | {"direction": "axial"} | change)
