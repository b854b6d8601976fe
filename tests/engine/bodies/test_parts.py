import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from balancing_service.engine import InputError
from balancing_service.engine.bodies import Body

DISC = {"shape": "cylinder", "density_kg_m3": 7850, "diameter_mm": 300, "length_mm": 40}
HOLE = {"shape": "hole", "diameter_mm": 12, "length_mm": 40, "radius_mm": 100}
ROUND = {"diameter_mm": 80, "length_mm": 200}
SQUARE = {"height_mm": 30, "width_mm": 90, "length_mm": 160}


def integrals(part, density):
    """∫dm, ∫(x + iy) dm, ∫(x² + y²) dm and ∫(x + iy)·z dm, by Gauss's rule over the volume."""
    nodes, weights = np.polynomial.legendre.leggauss(16)
    u, v, w = (grid.ravel() for grid in np.meshgrid(nodes, nodes, nodes))
    volumes = np.einsum("i,j,k->ijk", weights, weights, weights).ravel() * part["length_mm"] / 2
    if "diameter_mm" in part:
        inner, outer = part.get("inner_diameter_mm", 0) / 2, part["diameter_mm"] / 2
        radius = inner + (outer - inner) * (u + 1) / 2
        x, y = radius * np.cos(math.pi * v), radius * np.sin(math.pi * v)
        volumes *= radius * (outer - inner) / 2 * math.pi
    else:
        x, y = u * part["height_mm"] / 2, v * part["width_mm"] / 2
        volumes *= part["height_mm"] * part["width_mm"] / 4
    turn = Rotation.from_euler("z", part.get("angle_deg", 0), degrees=True)
    toward = math.radians(part.get("tilt_toward_deg", part.get("angle_deg", 0)))
    hinge = np.array([-math.sin(toward), math.cos(toward), 0])
    tilt = Rotation.from_rotvec(part.get("tilt_deg", 0) * hinge, degrees=True)
    centre = turn.apply([part.get("radius_mm", 0), 0, part.get("position_mm", 0)])
    x, y, z = ((tilt * turn).apply(np.column_stack([x, y, w * part["length_mm"] / 2])) + centre).T / 1000
    return np.array([1 + 0 * x, x + 1j * y, x * x + y * y, (x + 1j * y) * z]) @ volumes * density * 1e-9


def properties(*parts):
    found = Body.parse({"parts": list(parts)}).mass_properties()
    return [found.mass_kg, found.unbalance_kgm, found.axial_inertia_kgm2, found.products_kgm2()]


@pytest.mark.parametrize(
    "shape",
    [{"shape": "cylinder", **ROUND}, {"shape": "tube", "inner_diameter_mm": 50, **ROUND}, {"shape": "block", **SQUARE}],
    ids=lambda shape: shape["shape"],
)
@pytest.mark.parametrize("leaning", [{}, {"tilt_toward_deg": 205}], ids=["outward", "sideways"])
def test_an_offset_and_tilted_part_matches_its_volume_integrals(shape, leaning):
    part = shape | {"radius_mm": 70, "angle_deg": 50, "position_mm": -120, "tilt_deg": 25} | leaning
    assert properties(part | {"density_kg_m3": 2700}) == pytest.approx(integrals(part, 2700), rel=1e-9)


def test_holes_and_pockets_take_the_density_around_them():
    radial = HOLE | {"radius_mm": 130, "angle_deg": 200, "position_mm": 8, "tilt_deg": 90}
    keyway = {"shape": "pocket", "height_mm": 5, "width_mm": 12, "length_mm": 30, "radius_mm": 30, "angle_deg": 80}
    light_disc = DISC | {"density_kg_m3": 2700, "position_mm": 100}
    in_light_disc = HOLE | {"position_mm": 100}
    expected = sum(integrals(part, 7850 * sign) for part, sign in [(DISC, 1), (radial, -1), (keyway, -1)])
    expected += integrals(light_disc, 2700) - integrals(in_light_disc, 2700)
    assert properties(radial, DISC, keyway, light_disc, in_light_disc) == pytest.approx(expected, rel=1e-9)


def test_a_bored_cylinder_is_a_tube():
    bore = {"shape": "hole", "diameter_mm": 280, "length_mm": 40}
    assert properties(DISC, bore) == pytest.approx(properties(DISC | {"shape": "tube", "inner_diameter_mm": 280}))


@pytest.mark.parametrize(
    ("parts", "pointer"),
    [
        ([DISC | {"shape": "tube", "inner_diameter_mm": 300}], "/parts/0/inner_diameter_mm"),
        ([DISC | {"shape": "tube"}], "/parts/0/inner_diameter_mm"),
        ([DISC | {"width_mm": 3}], "/parts/0/width_mm"),
        ([DISC | {"mass_kg": 3}], "/parts/0/density_kg_m3"),
        ([DISC | {"density_kg_m3": None}], "/parts/0/mass_kg"),
        ([DISC | {"shape": "cone"}], "/parts/0/shape"),
        ([{"shape": "point", "density_kg_m3": 1}], "/parts/0/mass_kg"),
        ([DISC, HOLE | {"radius_mm": 150}], "/parts/1"),
        ([DISC, HOLE | {"position_mm": 20}], "/parts/1"),
        ([DISC, HOLE, HOLE | {"angle_deg": 2}], "/parts/2"),
        ([DISC, HOLE | {"mass_kg": 1}], "/parts/1/mass_kg"),
        ([HOLE], "/parts/0"),
        ([DISC, DISC | {"shape": "hole"}], "/parts"),
        ([], "/parts"),
    ],
)
def test_impossible_geometry_is_refused_by_field(parts, pointer):
    with pytest.raises(InputError) as refusal:
        Body.parse({"parts": parts})
    assert [problem.pointer for problem in refusal.value.problems] == [pointer]


@pytest.mark.parametrize(
    ("given", "field"), [({"parts": [DISC], "mass_kg": 3}, "mass_kg"), ({"mass_kg": 3}, "centre_of_mass_mm")]
)
def test_a_body_is_given_in_exactly_one_way(given, field):
    with pytest.raises(InputError, match=f"^{field}"):
        Body.parse(given)
