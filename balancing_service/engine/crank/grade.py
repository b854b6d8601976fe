"""The ISO 21940-11 grade that suits a crank drive."""

from ..balancing import ISO_GRADES
from ..core.models import ResultModel
from .engine_input import EngineInput, Mounting

# By (inherently balanced, mounting). † From reprints of the standard's table.
_BY_MOUNTING = {(False, "elastic"): "G630", (False, "rigid"): "G250", (True, "elastic"): "G40", (True, "rigid"): "G16"}
_SLOW_MARINE_DIESEL = {False: "G4000", True: "G1600"}
_VEHICLE_ENGINE = "G100"


class SuggestedGrade(ResultModel):
    """Guidance for a rotor's `grade`. The maker's drawing goes first."""

    name: str
    grade_mm_s: float
    reason: str


def suggest_grade(given: EngineInput, found_balanced: bool, mounting: Mounting | None) -> SuggestedGrade:
    balanced = found_balanced if given.inherently_balanced is None else given.inherently_balanced
    drive = f"an inherently {'balanced' if balanced else 'unbalanced'} crank drive"
    if given.application == "vehicle_engine":
        name, reason = _VEHICLE_ENGINE, "For the complete piston engine of a car, truck or locomotive."
    elif given.application == "slow_marine_diesel":
        name, reason = _SLOW_MARINE_DIESEL[balanced], f"For {drive} in a large slow marine diesel."
    elif mounting:
        name, reason = _BY_MOUNTING[balanced, mounting], f"For {drive} on {mounting} mounts."
    else:
        name = _BY_MOUNTING[balanced, "rigid"]
        reason = (
            f"For {drive} on rigid mounts, the stricter case, as no mounting was given. "
            f"On elastic mounts it is {_BY_MOUNTING[balanced, 'elastic']}."
        )
    return SuggestedGrade(name=name, grade_mm_s=next(g.mm_s for g in ISO_GRADES if g.name == name), reason=reason)
