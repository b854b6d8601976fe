import numpy as np
import pytest

from balancing_service.engine import InputError, calculate
from balancing_service.engine.site_tools import parse_vibration_unit, vibration_factor

SPELLINGS = {
    ("displacement", 1e-6, "pk-pk"): ["µm pk-pk", "μm p-p", "um pp", "umpp", "microns peak-to-peak", "µm (Pk–Pk)"],
    ("displacement", 25.4e-6, "pk-pk"): ["mil p-p", "Mils Pk Pk", "milspp", "mil peak to peak", "thou ptp"],
    ("velocity", 1e-3, "rms"): ["mm/s rms", "MM/S RMS", "mm/sec r.m.s.", "mm/s_rms", "rms mm/s", "mm/s eff", "mm/srms"],
    ("velocity", 0.0254, "pk"): ["in/s pk", "ips peak", "in/sec 0-pk", "inches per second peak", "ips-pk", "IPS 0-P"],
    ("velocity", 0.0254, None): ["ips", "in/s"],
    ("acceleration", 9.80665, "rms"): ["g rms", "grms", "G's RMS"],
    ("acceleration", 1, "pk"): ["m/s² peak", "m/s^2 pk", "m/s2 pk", "m/sec² pk", "m/s/s pk"],
}


@pytest.mark.parametrize(("text", "unit"), [(text, unit) for unit, texts in SPELLINGS.items() for text in texts])
def test_units_are_read_as_people_write_them(text, unit):
    found = parse_vibration_unit(text)
    assert (found.quantity, pytest.approx(found.size_si), found.measure) == unit


@pytest.mark.parametrize("text", ["", "rms", "kg rms", "g·mm", "mm/s rms pk", "mV pk", "mm/s avg", "p" * 5000])
def test_other_units_are_refused(text):
    with pytest.raises(InputError, match="not a unit of vibration"):
        parse_vibration_unit(text)


@pytest.mark.parametrize(("phase", "sign"), [("lag", -1), ("lead", 1)])
def test_conversion_equals_differentiating_the_waveform(phase, sign):
    angle = np.linspace(0, 2 * np.pi, 3600, endpoint=False)
    step_s = 60 / 1800 / len(angle)
    displacement_mm = 0.03 * np.cos(angle + sign * np.radians(40))
    velocity_mm_s = (np.roll(displacement_mm, -1) - np.roll(displacement_mm, 1)) / (2 * step_s)
    given = {"amplitude": 60, "unit": "µm pk-pk", "to": "mm/s rms", "speed_rpm": 1800, "phase_deg": 40, "phase": phase}
    result = calculate("vibration-units", given)
    assert result.amplitude == pytest.approx(velocity_mm_s.std(), rel=1e-5)
    assert result.phase_deg == pytest.approx(-sign * np.degrees(angle[velocity_mm_s.argmax()]) % 360)
    assert result.warnings == []


def test_going_round_three_units_comes_back():
    units = ["mil pk-pk", "g rms", "in/s pk", "mil pk-pk"]
    assert np.prod([vibration_factor(*units[i : i + 2], 2970) for i in range(3)]) == pytest.approx(1)


def test_the_same_quantity_needs_neither_speed_nor_measure():
    assert vibration_factor("in/s", "mm/s") == pytest.approx(25.4)


@pytest.mark.parametrize(("to", "warns"), [("mm/s pk", True), ("g pk", False), ("mil pk", False)])
def test_an_unstated_sense_of_phase_warns_only_where_it_matters(to, warns):
    result = calculate("vibration-units", {"amplitude": 1, "unit": "µm pk", "to": to, "speed_rpm": 900, "phase_deg": 5})
    assert bool(result.warnings) == warns


@pytest.mark.parametrize(
    ("unit", "to", "pointer"),
    [
        ("µm pk", "mm/s rms", "/speed_rpm"),
        ("mm/s", "in/s pk", "/unit"),
        ("mm/s rms", "in/s", "/to"),
        ("g pk", "furlong", "/to"),
    ],
)
def test_what_is_missing_is_named(unit, to, pointer):
    with pytest.raises(InputError) as refusal:
        calculate("vibration-units", {"amplitude": 1, "unit": unit, "to": to})
    assert refusal.value.problems[0].pointer == pointer
