"""Point masses that stand in for the connecting rod."""

from ..core.models import ResultModel
from .dynamics import Link, Mechanism


class ExactMassPair(ResultModel):
    """One mass at the small end and one at the centre of percussion about it: same mass, centre and inertia."""

    small_end_mass_kg: float
    percussion_mass_kg: float
    percussion_from_big_end_mm: float
    """Toward the small end; negative if it lies beyond the big end."""


class ExactThreeMasses(ResultModel):
    """Masses at both eyes and at the centre of mass: same mass, centre and inertia."""

    big_end_mass_kg: float
    centre_mass_kg: float
    """Negative if the rod has more inertia than the static pair."""
    small_end_mass_kg: float


class SubstituteMasses(ResultModel):
    """The static pair at the rod's eyes keeps its mass and centre, and so gives the exact shaking force."""

    rotating_mass_kg: float
    """At the crank pin: the big end's mass, and the crank's own unbalance if `crank` is given."""
    reciprocating_mass_kg: float
    """The piston and the small end's mass."""
    big_end_mass_kg: float
    small_end_mass_kg: float
    inertia_excess_kgm2: float
    """The static pair's inertia less the rod's: m·a·b − I."""
    exact_pair: ExactMassPair | None
    """Null if the rod has no mass, or its centre is at the small end."""
    exact_three: ExactThreeMasses | None
    """Null if the rod has no mass, or its centre is at an eye."""


def substitute_masses(mechanism: Mechanism) -> SubstituteMasses:
    rod, crank, length = mechanism.rod, mechanism.crank, mechanism.linkage.length_m
    to_big, to_small = rod.centre_m, length - rod.centre_m
    big_end, small_end = rod.mass_kg * to_small / length, rod.mass_kg * to_big / length
    return SubstituteMasses(
        rotating_mass_kg=big_end + crank.mass_kg * crank.centre_m / mechanism.linkage.radius_m,
        reciprocating_mass_kg=small_end + mechanism.piston_mass_kg,
        big_end_mass_kg=big_end,
        small_end_mass_kg=small_end,
        inertia_excess_kgm2=rod.mass_kg * to_big * to_small - rod.inertia_kgm2,
        exact_pair=_exact_pair(rod, to_small) if rod.mass_kg and to_small else None,
        exact_three=_exact_three(rod, to_small) if rod.mass_kg and to_small and to_big else None,
    )


def _exact_pair(rod: Link, to_small: float) -> ExactMassPair:
    to_percussion = rod.inertia_kgm2 / (rod.mass_kg * to_small)
    return ExactMassPair(
        small_end_mass_kg=rod.mass_kg * to_percussion / (to_small + to_percussion),
        percussion_mass_kg=rod.mass_kg * to_small / (to_small + to_percussion),
        percussion_from_big_end_mm=1000 * (rod.centre_m - to_percussion),
    )


def _exact_three(rod: Link, to_small: float) -> ExactThreeMasses:
    length = rod.centre_m + to_small
    big_end, small_end = rod.inertia_kgm2 / (rod.centre_m * length), rod.inertia_kgm2 / (to_small * length)
    return ExactThreeMasses(
        big_end_mass_kg=big_end, centre_mass_kg=rod.mass_kg - big_end - small_end, small_end_mass_kg=small_end
    )
