"""Tells whether two sheets hold the same job."""

import hashlib
import json
from contextlib import suppress
from functools import lru_cache
from typing import Any

from balancing_service.engine.balancing import BalanceInput
from balancing_service.engine.balancing.reading_units import machine_unit
from balancing_service.engine.core.errors import InputError
from balancing_service.engine.site_tools.vibration_units import parse_vibration_unit, vibration_factor

from ..details import JobDetails
from ..vocabulary import plane_key

_IDENTITY = ("site", "machine", "rotor_name", "serial_number", "date", "work_order")
_USUAL_UNITS = {"displacement": "µm", "velocity": "mm/s", "acceleration": "m/s²"}
_UNORDERED = ("planes", "points", "coefficients", "readings", "weights")


def fingerprint(job: BalanceInput, details: JobDetails) -> str:
    """64 hex digits that are the same for every spelling of one job on one machine and date.

    Layout, order of columns, letter case, units and notes do not count. Numbers count to four significant figures,
    so that a copy in other units is the same job. Fields at their defaults do not count, so new ones change nothing.
    """
    data = job.model_dump(mode="json", exclude_defaults=True, exclude={"session": {"run_numbers"}})
    data["session"]["unit"], size = _usual_unit(job.session.unit or "", job.session.method == "machine")
    data["details"] = {name: value for name in _IDENTITY if (value := getattr(details, name))}
    return hashlib.sha256(json.dumps(_canonical(data, "", size)).encode()).hexdigest()


@lru_cache(maxsize=64)
def _usual_unit(unit: str, is_machine: bool) -> tuple[str, float]:
    if is_machine:
        return machine_unit(unit)
    with suppress(InputError):
        found = parse_vibration_unit(unit)
        usual = _USUAL_UNITS[found.quantity] + " rms" * bool(found.measure)
        return usual, vibration_factor(unit, usual).real
    return unit, 1.0


def _canonical(value: Any, name: str, size: float) -> Any:
    if type(value) is list:
        items = [_canonical(item, name, size) for item in value]
        return sorted(items, key=str) if name in _UNORDERED and len(items) > 1 else items
    if type(value) is not dict:
        return _rounded(value, name, size)
    return {
        key: _canonical(item, key, size) if type(item := value[key]) in (list, dict) else _rounded(item, key, size)
        for key in sorted(value)
    }


@lru_cache(maxsize=4096, typed=True)
def _rounded(value: Any, name: str, size: float) -> Any:
    if isinstance(value, float):
        if name in ("phase_deg", "angle_deg"):
            return f"{round(value % 360, 2) % 360:.2f}"
        return f"{value * (size if name in ('amplitude', 'floor') else 1) + 0.0:.4g}"
    if isinstance(value, str):
        return plane_key(value) if name in ("name", "plane", "point") else " ".join(value.casefold().split())
    return value
