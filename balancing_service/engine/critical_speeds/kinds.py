"""The calculation as the registry lists it, and the public names that no balancing job needs."""

from ..core.kind import Kind
from .analysis import KIND, critical_speeds
from .inputs import CriticalSpeedsInput, SpeedReading
from .results import Critical, CriticalSpeedsResult

KINDS: tuple[Kind, ...] = (KIND,)

__all__ = [
    "KINDS",
    "Critical",
    "CriticalSpeedsInput",
    "CriticalSpeedsResult",
    "SpeedReading",
    "critical_speeds",
]
