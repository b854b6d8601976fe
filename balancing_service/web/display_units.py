"""Metric or imperial: the unit that a user sees for each of the engine's units."""

from balancing_service.engine.core.numbers import figure
from balancing_service.engine.core.units import factor
from balancing_service.plots import Units

METRIC: Units = "metric"
IMPERIAL: Units = "imperial"

_IMPERIAL_UNITS = {
    "kg": "lb", "g": "oz", "m": "ft", "mm": "in", "µm": "mil", "g·mm": "oz·in", "kg·m²": "lb·in²",
    "N": "lbf", "N·m": "lbf·ft", "N/m": "lbf/in", "kg/m³": "lb/in³",
    "mm/s": "in/s", "m/s": "ft/s", "m/s²": "ft/s²", "W": "hp", "kW": "hp",
}  # fmt: skip


def unit_system_of(user: object) -> Units:
    return getattr(user, "unit_system", METRIC)


def shown_unit(unit: str, system: str) -> str:
    return _IMPERIAL_UNITS.get(unit, unit) if system == IMPERIAL else unit


def convert(value: float, unit: str, to: str) -> float:
    return value if unit == to else value * factor(unit, to)


def format_quantity(value: float, unit: str, system: str, digits: int = 3) -> str:
    """`value`, given in `unit`, as a user of `system` reads it. A number never parts from its unit at a line's end."""
    shown = shown_unit(unit, system)
    number = figure(convert(value, unit, shown), digits)
    return f"{number}{shown}" if shown in ("", "°") else f"{number}\N{NO-BREAK SPACE}{shown}"
