"""Critical speeds, from the 1× vibration against speed."""

from typing import TYPE_CHECKING

from ..core.lazy_names import found_in
from .known import KnownResonance

if TYPE_CHECKING:
    from .kinds import KINDS as KINDS
    from .kinds import Critical, CriticalSpeedsInput, CriticalSpeedsResult, SpeedReading, critical_speeds

__all__ = [
    "Critical",
    "CriticalSpeedsInput",
    "CriticalSpeedsResult",
    "KnownResonance",
    "SpeedReading",
    "critical_speeds",
]
__getattr__ = found_in(".kinds", __name__, [*__all__, "KINDS"])
