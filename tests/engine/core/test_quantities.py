import math
from typing import Annotated

import pytest

from balancing_service.engine import InputError
from balancing_service.engine.core.fields import MassKg, Name, Unit
from balancing_service.engine.core.models import InputModel
from balancing_service.engine.core.units import parse_quantity


class Part(InputModel):
    mass_kg: MassKg
    share: Annotated[float, Unit("", at_least=0, at_most=1)] = 0
    name: Name = "hub"


# Factors from NIST Special Publication 811, appendix B.
@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("1000 lb", "kg", 453.5924),
        ("¼ oz", "g", 28.34952 / 4),
        ("1 1/2 in", "mm", 38.1),
        ("2 OZ-IN", "g·mm", 1440.1558),
        ("25 Hz", "rpm", 1500),
        ("1480 1/min", "rpm", 1480),
        ("1480 min⁻¹", "rpm", 1480),
        ("100 rad/s", "rpm", 3000 / math.pi),
        ("1 lb*ft^2", "kg·m²", 0.04214011),
        ("1 lbf ft", "N·m", 1.355818),
        ("1 lbf/in", "N/m", 175.1268),
        ("7,85 g/cm3", "kg/m³", 7850),
        ("−30°", "°", -30),
        ("50 μm", "mm", 0.05),
        ("0,125", "g", 0.125),
        ("1,480.5", "rpm", 1480.5),
        ("1.480,5", "rpm", 1480.5),
        ("1\u202f480 rpm", "rpm", 1480),
        ("1,250,000", "g·mm", 1_250_000),
        ("1.5e3", "rpm", 1500),
    ],
)
def test_reads_what_people_type(text, unit, expected):
    assert parse_quantity(text, unit) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    "given",
    [
        True,
        None,
        [],
        math.nan,
        math.inf,
        10**400,
        0,
        -1,
        "",
        "nan",
        "1e999",
        "1,480",
        "15 0",
        "1.2.3",
        "10³",
        "1/0",
        "150 mm",
        "2 Mg",
        "3 stone",
    ],
    ids=lambda given: str(given)[:12],
)
def test_a_doubtful_mass_is_refused_by_name(given):
    with pytest.raises(InputError) as refusal:
        Part.parse({"mass_kg": given})
    assert [problem.pointer for problem in refusal.value.problems] == ["/mass_kg"]


def test_every_fault_is_reported_at_once():
    with pytest.raises(InputError) as refusal:
        Part.parse({"share": 2, "name": "a\x00b", "colour": "red"})
    assert {problem.pointer for problem in refusal.value.problems} == {"/mass_kg", "/share", "/name", "/colour"}


def test_the_stored_form_parses_to_the_same_input():
    part = Part.parse({"mass_kg": "330 lb"})
    assert Part.parse(part.stored()) == part
