"""The units in which a job's readings may be stated."""

from functools import lru_cache
from typing import Literal, NamedTuple

from ..core.errors import InputError
from ..core.sentence import Sentence
from ..core.units import factor


class MachineUnit(NamedTuple):
    base: Literal["g", "g·mm", "N"]
    size: float
    """In the base unit."""


@lru_cache(maxsize=256)
def _size_in(unit: str, base: str) -> float | None:
    try:
        return factor(unit, base)
    except ValueError:
        return None


def machine_unit(unit: str | None) -> MachineUnit:
    """What a balancing machine reads: a mass at the plane's radius, an unbalance, or a bearing force.

    >>> machine_unit("kN")
    MachineUnit(base='N', size=1000.0)
    """
    for base in ("g", "g·mm", "N"):
        if size := _size_in(unit or "", base):
            return MachineUnit(base, size)
    if not unit:
        raise InputError(Sentence("A balancing machine's unit must be g, g·mm, oz·in or N."), "unit")
    detail = Sentence("A balancing machine's unit must be g, g·mm, oz·in or N, not {unit}.", unit=repr(unit))
    raise InputError(detail, "unit")


@lru_cache(maxsize=256)
def check_vibration_unit(unit: str) -> None:
    """The answer does not depend on the unit, so only one that is known to measure something else is refused."""
    is_acceleration = unit.casefold() in ("g", "mg")
    if not is_acceleration and any(_size_in(unit, other) for other in ("kg", "rpm", "°", "s", "W", "kg·m²")):
        detail = Sentence("{unit} is not a unit of vibration. Use one such as mm/s rms or µm pk-pk.", unit=repr(unit))
        raise InputError(detail, "unit")
