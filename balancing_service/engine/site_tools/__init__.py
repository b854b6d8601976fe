"""Small calculations that a technician needs beside the machine."""

from ..core.kind import Kind
from .placing import Placement, place
from .trial_weight import trial_weight_g
from .vibration_units import VibrationUnit, parse_vibration_unit, vibration_factor

KINDS: tuple[Kind, ...] = ()

__all__ = ["Placement", "VibrationUnit", "parse_vibration_unit", "place", "trial_weight_g", "vibration_factor"]
