"""The pictures of each calculation kind. A kind that is not listed here has none."""

from collections.abc import Callable, Mapping
from typing import Any

from ...engine import KINDS, Result
from ...engine.core.models import InputModel
from ..dial import Rotation
from ..figure import Figure, Units, View
from ..job import job_figures
from . import balancing

_DRAWERS: dict[str, Callable[[Any, Any, View], list[Figure]]] = {
    "balance": job_figures,
    "tolerance": balancing.tolerance_figures,
}


def figures_for(
    kind_name: str,
    given: InputModel | Mapping[str, Any],
    result: Result | Mapping[str, Any],
    *,
    rotation: Rotation = "clockwise",
    units: Units = "metric",
) -> list[Figure]:
    """The pictures of one calculation, the most useful first. `given` and `result` are models or their JSON data."""
    if kind_name not in _DRAWERS:
        return []
    if isinstance(given, Mapping):
        given = KINDS[kind_name].input_model.parse(given)
    if isinstance(result, Mapping):
        result = KINDS[kind_name].result_model.model_validate(result)
    return _DRAWERS[kind_name](given, result, View(rotation, units))
