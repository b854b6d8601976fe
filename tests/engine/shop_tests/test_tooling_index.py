import pytest

from balancing_service.engine import calculate
from balancing_service.engine.core.vectors import angle_of, from_polar


def index(tooling, rotor):
    readings = {"at_0": tooling + rotor, "at_180": tooling - rotor}
    return calculate(
        "tooling-index", {at: {"amplitude": abs(v), "phase_deg": angle_of(v)} for at, v in readings.items()}
    )


def test_a_simulated_arbor_and_rotor_are_told_apart():
    result = index(from_polar(12, 350), from_polar(30, 100))
    assert (result.tooling.amplitude, result.tooling.phase_deg) == pytest.approx((12, 350))
    assert (result.rotor.amplitude, result.rotor.phase_deg) == pytest.approx((30, 100))
    assert result.rotor_at_180.phase_deg == pytest.approx(280)
    assert result.warnings == []


def test_a_perfect_arbor_has_no_share():
    assert index(0, from_polar(30, 100)).tooling.model_dump() == {"amplitude": 0, "phase_deg": 0}


def test_an_arbor_worse_than_its_rotor_is_named():
    assert [warning.code for warning in index(30, 12j).warnings] == ["tooling_dominates"]
