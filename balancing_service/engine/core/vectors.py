"""Polar form, which exists only at the edges. Inside, a rotating vector is a complex number."""

import cmath
import math


def from_polar(magnitude: float, angle_deg: float) -> complex:
    return cmath.rect(magnitude, math.radians(angle_deg % 360))


def wrap_deg(angle_deg: float) -> float:
    """The same direction in [0, 360).

    >>> wrap_deg(-90), wrap_deg(-1e-15)
    (270.0, 0.0)
    """
    wrapped = float(angle_deg) % 360
    return 0.0 if wrapped > 360 - 1e-9 else wrapped


def angle_of(vector: complex) -> float:
    """The direction in degrees, in [0, 360); 0 for a vector of no length."""
    return wrap_deg(math.degrees(cmath.phase(vector))) if vector else 0.0
