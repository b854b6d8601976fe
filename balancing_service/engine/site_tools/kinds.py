"""The site tools as the registry lists them, and the public names that no balancing job needs."""

from ..core.kind import Kind
from . import blade_sorting, placement, trial_weight, vibration_conversion
from .blade_sorting import BladeSortingInput, BladeSortingResult
from .vibration_conversion import VibrationUnitsInput, VibrationUnitsResult

KINDS: tuple[Kind, ...] = (placement.KIND, trial_weight.KIND, vibration_conversion.KIND, blade_sorting.KIND)

__all__ = ["KINDS", "BladeSortingInput", "BladeSortingResult", "VibrationUnitsInput", "VibrationUnitsResult"]
