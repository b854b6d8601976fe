"""A picture with its heading, and the reader's choices that shape it."""

from dataclasses import dataclass
from typing import Literal

from ..engine.core.units import factor
from .dial import Rotation
from .lettering import quantity

Units = Literal["metric", "imperial"]

_IMPERIAL = {"g": "oz", "g·mm": "oz·in", "mm": "in"}


@dataclass(frozen=True)
class Figure:
    title: str
    """Plain text, which may hold users' names: escape it."""
    svg: str
    """Markup that is safe to inline."""


@dataclass(frozen=True)
class View:
    rotation: Rotation = "clockwise"
    units: Units = "metric"

    def unit(self, metric_unit: str) -> str:
        return _IMPERIAL[metric_unit] if self.units == "imperial" else metric_unit

    def value(self, value: float, metric_unit: str) -> float:
        return value * factor(metric_unit, self.unit(metric_unit))

    def amount(self, value: float, metric_unit: str) -> str:
        return quantity(self.value(value, metric_unit), self.unit(metric_unit))
