"""Corrections under importance, caps and the min-max objective."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .cones import minimise_largest_norm
from .linear import RANK_CUTOFF, Complexes, Reals, least_squares

Objective = Literal["least_squares", "minmax"]

_SOLVED_EXACTLY = 1e-12


def optimise(
    influence: Complexes,
    initial: Complexes,
    objective: Objective = "least_squares",
    importance: ArrayLike | None = None,
    caps: ArrayLike | None = None,
) -> Complexes:
    """The u that minimises the norm, or the largest, of importance·|V₀ + A·u|, with every |u| within its cap.

    `importance` has one factor per point, and `caps` one limit per plane, infinite for none.

    >>> influence, initial = np.array([[3, -2], [5, -2], [5, -3]]), np.array([1, -1, 0])  # Goodman 1964
    >>> abs(initial + influence @ optimise(influence, initial, "minmax")).round(4)
    array([0.4, 0.4, 0.4])
    """
    if objective not in ("least_squares", "minmax"):
        raise ValueError(f"Unknown objective {objective!r}.")
    influence, initial = np.asarray(influence, complex), np.asarray(initial, complex)
    if importance is not None:
        factors = np.asarray(importance, float)
        influence, initial = influence * factors[:, None], initial * factors
    no_caps = np.full(influence.shape[1], np.inf)
    limits = no_caps if caps is None else np.asarray(caps, float)

    weights = least_squares(influence, initial)
    if (abs(weights) <= limits).all():
        if objective == "least_squares":
            return weights
        # Without caps the problem is perfectly conditioned, so it is worth trying first.
        weights = _solve(influence, initial, objective, no_caps)
        if (abs(weights) <= limits).all():
            return weights
    return _solve(influence, initial, objective, limits)


def optimise_seconds(
    points: int, planes: int, objective: Objective = "least_squares", *, capped: bool = False
) -> float:
    """A rough, generous cost of `optimise`."""
    seconds = 1e-4 + 4e-9 * points * planes**2
    if objective == "minmax":
        return seconds + (2 if capped else 1) * (1e-4 * points + 1e-5 * points * planes + 3e-7 * points * planes**2)
    return seconds + (2e-4 * planes + 5e-7 * planes**3 if capped else 0)


def _solve(influence: Complexes, initial: Complexes, objective: Objective, caps: Reals) -> Complexes:
    """Poses the cone program in variables of size about one, whatever the units and however alike the planes.

    Planes without a cap are replaced by an orthonormal basis of their effects, and that basis is projected out of
    everything else. What remains for the solver is the departure from least squares.
    """
    free = np.isinf(caps)
    capped = ~free & (caps > 0) & influence.any(axis=0)
    basis, strengths, mixes = np.linalg.svd(influence[:, free], full_matrices=False)
    rank = np.count_nonzero(strengths > RANK_CUTOFF * strengths.max(initial=0))
    basis, strengths, mixes = basis[:, :rank], strengths[:rank], mixes[:rank]
    adjoint = basis.conj().T

    offset = initial - basis @ (adjoint @ initial)
    size = abs(offset).max()
    weights, departure = np.zeros(len(caps), complex), np.zeros(rank, complex)
    if size > _SOLVED_EXACTLY * abs(initial).max():
        effects = influence[:, capped] - basis @ (adjoint @ influence[:, capped])
        reach = np.linalg.norm(effects, axis=0) * caps[capped] / size
        radii = np.maximum(reach, 1)
        scales = caps[capped] / radii
        effects, offset = effects * (scales / size), offset / size
        if objective == "minmax":
            found = minimise_largest_norm(np.hstack([effects, basis]), offset, radii, rows_per_norm=1)
            departure = found[len(radii) :] * size
        else:
            triangle = np.linalg.qr(np.column_stack([effects, offset]), mode="r")
            found = minimise_largest_norm(triangle[:, :-1], triangle[:, -1], radii, rows_per_norm=len(triangle))
        weights[capped] = _within(found[: len(radii)] * scales, caps[capped])
    weights[free] = mixes.conj().T @ ((departure - adjoint @ (initial + influence @ weights)) / strengths)
    return weights


def _within(weights: Complexes, caps: Reals) -> Complexes:
    """The solver may overstep a cap by its tolerance. The margin covers rounding in the caller's own units."""
    allowed = caps * (1 - 1e-14)
    return weights * (allowed / np.maximum(abs(weights), allowed))
