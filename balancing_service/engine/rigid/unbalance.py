"""The kinds of unbalance that a rigid body can have."""

import math
from typing import Literal

from ..bodies import MassProperties

UnbalanceType = Literal["balanced", "static", "quasi_static", "couple", "dynamic"]

# Of the body's own size: above the noise of arithmetic, and far below the finest grade.
NEGLIGIBLE = 1e-9
# Of the unbalance itself: what rounding the input to about six digits leaves over.
ROUNDING = 1e-4


def _gyration_radius_m(body: MassProperties) -> float:
    return math.sqrt(abs(body.axial_inertia_kgm2) / body.mass_kg)


def is_statically_balanced(body: MassProperties) -> bool:
    """Whether the centre of mass is on the axis."""
    return abs(body.eccentricity_m) <= NEGLIGIBLE * _gyration_radius_m(body)


def unbalance_type(body: MassProperties) -> UnbalanceType:
    has_couple = abs(body.central_products_kgm2) > NEGLIGIBLE * abs(body.axial_inertia_kgm2)
    if is_statically_balanced(body):
        return "couple" if has_couple else "balanced"
    # Real when the couple lies in the plane of the axis and the heavy spot: the offset of the one mass that cures both.
    offset_m = body.central_products_kgm2 / body.unbalance_kgm
    allowance_m = ROUNDING * (_gyration_radius_m(body) + abs(offset_m))
    if abs(offset_m) <= allowance_m:
        return "static"
    return "quasi_static" if abs(offset_m.imag) <= allowance_m else "dynamic"


def in_two_planes(body: MassProperties, first_m: float, second_m: float) -> tuple[complex, complex]:
    """The two unbalances, in kg·m, that have the body's Σm·r and Σm·r·z."""
    span_m = second_m - first_m
    return -body.products_kgm2(second_m) / span_m, body.products_kgm2(first_m) / span_m
