"""Small calculations that a technician needs beside the machine."""

from typing import TYPE_CHECKING

from ..core.lazy_names import found_in
from .placement import PlacementInput, PlacementResult
from .stock_search import search_seconds
from .trial_weight import TrialWeightInput, TrialWeightResult, trial_weight_g
from .vibration_units import VibrationUnit, parse_vibration_unit, vibration_factor
from .weight_splitting import Placement, place

if TYPE_CHECKING:
    from .kinds import KINDS as KINDS
    from .kinds import BladeSortingInput, BladeSortingResult, VibrationUnitsInput, VibrationUnitsResult

__all__ = [
    "BladeSortingInput",
    "BladeSortingResult",
    "Placement",
    "PlacementInput",
    "PlacementResult",
    "TrialWeightInput",
    "TrialWeightResult",
    "VibrationUnit",
    "VibrationUnitsInput",
    "VibrationUnitsResult",
    "parse_vibration_unit",
    "place",
    "search_seconds",
    "trial_weight_g",
    "vibration_factor",
]
__getattr__ = found_in(".kinds", __name__, [*__all__, "KINDS"])
