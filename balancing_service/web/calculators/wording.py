"""Field names and values in a reader's words. A quantity's name ends in its unit."""

import re

from balancing_service.engine import Kind
from balancing_service.engine.core.numbers import split_number

from ..display_units import format_quantity, shown_unit

_UNIT_SUFFIXES = {
    "kg": "kg", "g": "g", "mm": "mm", "um": "µm", "mm3": "mm³", "gmm": "g·mm", "gmm2": "g·mm²", "kgm2": "kg·m²",
    "deg": "°", "rpm": "rpm", "hz": "Hz", "rad_s": "rad/s", "rad_s2": "rad/s²", "s": "s",
    "n": "N", "nm": "N·m", "n_m": "N/m", "n_s_m": "N·s/m",
    "j": "J", "w": "W", "kw": "kW", "kg_m3": "kg/m³", "percent": "%",
    "mm_s": "mm/s", "mm_s_rms": "mm/s rms", "m_s": "m/s", "m_s2": "m/s²",
}  # fmt: skip
_SUFFIX = re.compile(rf"(.+?)_({'|'.join(_UNIT_SUFFIXES)})")
_SPELLINGS = {"iso": "ISO", "api": "API", "mil-std-167-1": "MIL-STD-167-1", "rms": "RMS", "minmax": "Min-max"}
_LABELS = {
    "to": "Unit wanted",
    "at_0": "At 0°",
    "at_180": "At 180°",
    "phase": "Phase shown as",
    "session": "Job",
    "velocity_mm_s_rms": "Velocity (rms)",
    "rotor_at_180": "Rotor at 180°",
    "max_min_formula_gmm": "By the max/min formula",
}
_PARTS = {"bearings_mm": ("A", "B"), "boundaries_mm_s_rms": ("A/B", "B/C", "C/D")}
_SUBJECTS = {"rigid": "Rigid bodies and drives", "crank": "Crank drives"}
_SYMBOL = re.compile(r"[xyz]{1,2}")
_IDENTIFIER = re.compile(r"[a-z][a-z0-9]*(?:[_-][a-z0-9]+)*")
_METRIC_FIGURE = re.compile(
    r"(?<![\w.,])(-?\d+(?:\.\d+)?)[ \xa0](g·mm|kg·m²|N·m|N/m|m/s²|m/s|kg|mm|µm|g|N|kW|W)(?![\w/·²³]| (?:pk|rms|\())"
)


def label_and_unit(name: str) -> tuple[str, str]:
    """
    >>> label_and_unit("service_speed_rpm"), label_and_unit("stiffness_n_m"), label_and_unit("xz")
    (('Service speed', 'rpm'), ('Stiffness', 'N/m'), ('xz', ''))
    """
    found = _SUFFIX.fullmatch(name)
    stem, unit = (found[1], _UNIT_SUFFIXES[found[2]]) if found else (name, "")
    label = stem if _SYMBOL.fullmatch(stem) else _SPELLINGS.get(stem) or stem.replace("_", " ").capitalize()
    return _LABELS.get(name, label), unit


def subject_of(kind: Kind) -> str:
    """The engine has one package for each subject."""
    package = kind.function.__module__.split(".")[2]
    return _SUBJECTS.get(package) or value_label(package)


def part_labels(name: str, count: int) -> tuple[str, ...]:
    return _PARTS.get(name) or tuple("xyz"[:count])


def value_label(value: object) -> str:
    """
    >>> value_label("against_rotation"), value_label("iso"), value_label("mm/s rms")
    ('Against rotation', 'ISO', 'mm/s rms')
    """
    text = str(value)
    if text in _SPELLINGS:
        return _SPELLINGS[text]
    return text.replace("_", " ").capitalize() if _IDENTIFIER.fullmatch(text) and len(text) > 2 else text


def singular(label: str) -> str:
    """
    >>> singular("Planes"), singular("Drive curve")
    ('Plane', 'Row')
    """
    return label.removesuffix("s") if label.endswith("s") else "Row"


def without_field_names(text: str) -> str:
    """The engine's help and refusals name fields as a program does; a page names them as its labels do.

    >>> without_field_names("Give `mass_kg` or density_kg_m3.")
    'Give mass or density.'
    """
    named = re.sub(r"(?<!['\w])[a-z]+(?:_[a-z0-9]+)+\b(?!')", lambda found: label_and_unit(found[0])[0].lower(), text)
    return " ".join(named.replace("`", "").split())


def with_equivalents(sentence: str, system: str) -> str:
    """The engine speaks metric. Other readers get their own figure beside each of its figures.

    >>> with_equivalents("P1: add 567 g at 41°.", "imperial").replace("\\xa0", " ")
    'P1: add 567 g (20 oz) at 41°.'
    """

    def both(found: re.Match[str]) -> str:
        if shown_unit(found[2], system) == found[2]:
            return found[0]
        return f"{found[0]} ({format_quantity(split_number(found[1])[0], found[2], system)})"

    return _METRIC_FIGURE.sub(both, sentence)
