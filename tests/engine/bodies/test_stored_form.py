import pytest

from balancing_service.engine.bodies import Body

FROM_CAD = {
    "mass_kg": "26 lb",
    "centre_of_mass_mm": [0.4, 0, "6 in"],
    "inertia_kgm2": {"about": "origin", "products": "matrix_entries", "zz": 0.3, "xz": -0.0035, "yz": 0.002},
}
FROM_PARTS = {
    "parts": [
        {"shape": "cylinder", "density_kg_m3": 7850, "diameter_mm": 300, "length_mm": 40, "tilt_deg": 0.2},
        {"shape": "hole", "diameter_mm": 10, "length_mm": 20, "radius_mm": 100, "angle_deg": 40},
    ]
}


@pytest.mark.parametrize("given", [FROM_CAD, FROM_PARTS])
def test_a_stored_body_reads_back_equal(given):
    body = Body.parse(given)
    again = Body.parse(body.stored())
    assert again == body
    assert again.mass_properties() == body.mass_properties()
