import numpy as np
import pytest

from balancing_service.engine import InputError, calculate
from tests.engine.bodies.clouds import Cloud

DISC = {"shape": "cylinder", "mass_kg": 20, "diameter_mm": 400, "length_mm": 40, "position_mm": 200}


def random_case(seed):
    rng = np.random.default_rng(seed)
    cloud = Cloud.random(rng)
    loads = [{"force_n": rng.normal(0, 300, 3).tolist(), "at_mm": rng.normal(0, 300, 3).tolist()} for _ in range(2)]
    return cloud, {
        "body": cloud.body(),
        "speed_rpm": rng.uniform(-300, 300),
        "acceleration_rad_s2": rng.normal(0, 100),
        "angle_deg": rng.uniform(-720, 720),
        "gravity_m_s2": rng.normal(0, 6, 3).tolist(),
        "loads": loads,
        "bearings_mm": rng.uniform(-500, 900, 2).tolist(),
    }


def newton(cloud, given):
    names = "angle_deg", "speed_rpm", "acceleration_rad_s2", "gravity_m_s2", "loads", "bearings_mm"
    return cloud.supports(*(given[name] for name in names))


@pytest.mark.parametrize("seed", range(10))
def test_reactions_obey_newtons_law_on_every_point(seed):
    cloud, given = random_case(seed)
    result = calculate("reactions", given)
    force, moment, moving = newton(cloud, given)
    *_, at_rest = newton(cloud, given | {"speed_rpm": 0, "acceleration_rad_s2": 0})
    assert result.pivot.force_n == pytest.approx(force)
    assert [*result.pivot.moment_nm, result.drive_torque_nm] == pytest.approx(moment)
    for bearing, whole, static in zip(result.bearings, moving, at_rest, strict=True):
        assert bearing.force_n == pytest.approx(whole)
        assert bearing.static_n == pytest.approx(static)
        assert bearing.dynamic_n == pytest.approx(np.subtract(whole, static))


def test_the_curve_and_its_peaks_are_the_reactions_at_each_angle():
    cloud, given = random_case(0)
    result = calculate("reactions", given)
    swept = [newton(cloud, given | {"angle_deg": angle}) for angle in result.curve.angle_deg]
    forces, moments, bearings = map(np.array, zip(*swept, strict=True))
    assert result.curve.pivot_force_n.x == pytest.approx(forces[:, 0])
    assert result.curve.pivot_moment_nm.y == pytest.approx(moments[:, 1])
    assert result.curve.drive_torque_nm == pytest.approx(moments[:, 2])
    assert result.peak_drive_torque_nm == pytest.approx(np.abs(moments[:, 2]).max(), rel=1e-4)
    assert result.pivot.peak_moment_nm == pytest.approx(np.hypot(*moments.T[:2]).max(), rel=1e-4)
    for index, bearing in enumerate(result.bearings):
        radial = np.hypot(*bearings[:, index, :2].T)
        assert result.curve.bearings[index].force_n.magnitude == pytest.approx(radial)
        assert [bearing.least_radial_n, bearing.peak_radial_n] == pytest.approx([radial.min(), radial.max()], rel=1e-3)
        assert bearing.peak_angle_deg == pytest.approx(radial.argmax(), abs=0.5)


@pytest.mark.parametrize("seed", range(10))
def test_moving_the_origin_changes_no_bearing_load(seed):
    cloud, given = random_case(seed)
    shift_mm = np.array([0, 0, np.random.default_rng(seed).uniform(-5000, 5000)])
    moved = given | {
        "body": Cloud(cloud.masses, cloud.points + shift_mm / 1000).body(),
        "bearings_mm": (given["bearings_mm"] + shift_mm[2]).tolist(),
        "loads": [load | {"at_mm": (load["at_mm"] + shift_mm).tolist()} for load in given["loads"]],
    }
    for before, after in zip(*(calculate("reactions", case).bearings for case in (given, moved)), strict=True):
        assert after.force_n + after.static_n == pytest.approx(before.force_n + before.static_n)


@pytest.mark.parametrize(
    ("parts", "balanced"),
    [
        ([DISC], (True, True)),
        ([DISC | {"radius_mm": 90, "angle_deg": angle} for angle in (10, 130, 250)], (True, True)),
        ([DISC | {"tilt_deg": 0.001}], (True, False)),
        ([DISC | {"radius_mm": "0.01 µm"}], (False, False)),
    ],
)
def test_static_and_dynamic_balance_are_told_apart(parts, balanced):
    result = calculate("reactions", {"body": {"parts": parts}, "speed_rpm": 0})
    assert (result.statically_balanced, result.dynamically_balanced) == balanced


def test_coincident_bearings_are_refused():
    with pytest.raises(InputError, match=r"^bearings_mm: Both bearings are at 254 mm"):
        calculate("reactions", {"body": {"parts": [DISC]}, "speed_rpm": 100, "bearings_mm": [254, "10 in"]})
