import itertools

import numpy as np
import pytest

from balancing_service.engine import InputError
from balancing_service.engine.bodies import Body
from tests.engine.bodies.clouds import Cloud


def body(centre=(0, 0, 0), **inertia):
    return Body.parse({"mass_kg": 10, "centre_of_mass_mm": list(centre), "inertia_kgm2": {"about": "origin"} | inertia})


@pytest.mark.parametrize("about", ["origin", "centre_of_mass"])
@pytest.mark.parametrize("products", ["integrals", "matrix_entries"])
def test_every_convention_describes_the_same_body(about, products):
    cloud = Cloud.random(np.random.default_rng(1))
    found = Body.parse(cloud.body(about, products)).mass_properties()
    x, y, z = cloud.points.T
    assert found.unbalance_kgm == pytest.approx(cloud.masses @ (x + 1j * y))
    assert found.products_kgm2() == pytest.approx(cloud.masses @ ((x + 1j * y) * z))
    assert found.axial_inertia_kgm2 == pytest.approx(cloud.masses @ (x * x + y * y))


@pytest.mark.parametrize("points", [2, 3, 10], ids=["rod", "flat", "solid"])
def test_a_real_body_is_accepted_whatever_is_left_out(points):
    rng = np.random.default_rng(points)
    for _ in range(10):
        whole = Cloud.random(rng, points).body()
        for kept in itertools.product([True, False], repeat=3):
            left_out = set(itertools.compress(("xx", "yy", "xy"), kept))
            inertia = {name: value for name, value in whole["inertia_kgm2"].items() if name not in left_out}
            assert Body.parse(whole | {"inertia_kgm2": inertia}).mass_properties().mass_kg == whole["mass_kg"]


def test_a_thin_disc_with_rounded_figures_is_accepted():
    assert body(xx=0.1666, yy=0.1666, zz=0.3334).mass_properties().axial_inertia_kgm2 == 0.3334


@pytest.mark.parametrize(
    ("given", "field", "reason"),
    [
        ({"xx": 1, "yy": 1, "zz": 2.1}, "zz", "sum of the other two"),
        ({"xx": 5, "yy": 1, "zz": 1}, "xx", "sum of the other two"),
        ({"centre": (100, 0, 0), "zz": 0.05}, "zz", "alone gives zz = 0.1"),
        ({"centre": (0, 0, 500), "xx": 1, "yy": 1, "zz": 1}, "xx", "alone gives xx = 2.5"),
        ({"xx": 1, "yy": 1, "zz": 1, "xy": 0, "xz": 0.1, "yz": 0.6}, "yz", "too large"),
        ({"xx": 1, "yy": 1, "zz": 1, "xy": -0.3, "xz": 0.31, "yz": 0.3}, "xz", "too large"),
        ({"zz": 1, "xy": 0.6, "xz": 5}, "xy", "too large"),
        ({"xx": 1, "zz": 1, "yz": 0.6}, "yz", "too large"),
        ({"yy": 1, "zz": 1, "xz": 0.6}, "xz", "too large"),
        ({"zz": 0, "xz": 0.01}, "xz", "too large"),
        ({"zz": -1}, "zz", "at least 0"),
    ],
)
def test_an_impossible_inertia_is_refused_with_its_reason(given, field, reason):
    with pytest.raises(InputError, match=reason) as refusal:
        body(**given)
    assert refusal.value.problems[0].path == ("inertia_kgm2", field)


def test_what_is_left_out_is_assumed_with_a_warning():
    vague = body(centre=(1, 0, 200), about=None, zz=1)
    assert [notice.code for notice in vague.assumptions()] == ["inertia_reference_assumed", "products_assumed_zero"]
    assert vague.mass_properties().central_products_kgm2 == 0
    assert body(centre=(1, 0, 200), zz=1, xz=0, yz=0).assumptions() == []
