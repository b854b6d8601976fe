"""Rigid bodies and their mass properties, from CAD figures or from a list of parts."""

from .body import Body
from .inertia import Inertia
from .mass_properties import MassProperties
from .parts import Part

__all__ = ["Body", "Inertia", "MassProperties", "Part"]
