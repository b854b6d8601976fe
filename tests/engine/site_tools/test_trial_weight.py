import math

import pytest

from balancing_service.engine import KINDS, calculate


def test_the_force_is_the_chosen_share_of_the_weight():
    given = {"supported_mass_kg": "1000 lb", "speed_rpm": "25 Hz", "radius_mm": "0.5 m", "force_percent": 5}
    result = calculate("trial-weight", given)
    fifty_pounds_force_n = 222.411
    assert result.force_n == pytest.approx(fifty_pounds_force_n)
    assert result.mass_g / 1000 * 0.5 * (25 * math.tau) ** 2 == pytest.approx(fifty_pounds_force_n)
    assert result.warnings == []


def test_a_very_slow_rotor_gets_a_warning():
    result = calculate("trial-weight", {"supported_mass_kg": 100, "speed_rpm": 30, "radius_mm": 300})
    assert [warning.code for warning in result.warnings] == ["heavy_trial_weight"]


def test_a_bearing_of_a_two_plane_rotor_carries_half():
    rotor = {"mass_kg": 150, "planes": [{"name": "P1", "radius_mm": 300}, {"name": "P2"}]}
    assert KINDS["trial-weight"].from_rotor(rotor) == {"supported_mass_kg": 75, "radius_mm": 300}
    assert KINDS["trial-weight"].from_rotor({}) == {}
