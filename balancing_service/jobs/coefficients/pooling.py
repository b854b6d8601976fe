"""The mean influence coefficients of like rotors on one stand, and whether they agree well enough to be used.

A pool only saves trial runs. The engine doubts its coefficients as it does any that are borrowed, however little
they scatter, so the verdict rests on the rotor's own check run.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...engine.balancing import BalanceInput
from ...engine.balancing.earlier_coefficients import EarlierCoefficients
from ...engine.balancing.measurements import Complexes
from ...engine.balancing.results import FittedCoefficient
from ...engine.balancing.session import Point
from ...engine.balancing.transfer import transfer
from ...engine.core.models import Notice
from ...engine.core.sentence import Sentence
from ...engine.core.vectors import angle_of

LEAST_JOBS = 3
# Well inside the 50 % by which the engine doubts a borrowed coefficient.
MOST_SCATTER = 0.2
# An outlier is this many times as far from the median as the typical job, and at least this part of a plane's effect.
_OUTLYING, _LEAST_OUTLYING = 3, 0.25


@dataclass(frozen=True)
class Pooled:
    left_out: dict[int, str | Notice]
    """The reason, by the job's index."""
    obstacle: str | None
    """Why the pool may not be used."""
    coefficients: list[FittedCoefficient] = field(default_factory=list)
    spreads: list[float] = field(default_factory=list)
    """For each coefficient, the standard deviation between rotors: as a vector, in its own unit."""
    scatter: float | None = None
    """How far the next rotor is expected to be from the mean (rms), as a part of the effect of the worst plane."""


def pool(jobs: Sequence[EarlierCoefficients], wanted: BalanceInput) -> Pooled:
    """Pools jobs, which come latest first, in the unit, phase sense and radii of `wanted`."""
    left_out: dict[int, str | Notice] = {}
    matrices: dict[int, Complexes] = {}
    for index, job in enumerate(jobs):
        converted = _converted(job, wanted)
        if isinstance(converted, np.ndarray):
            matrices[index] = converted
        else:
            left_out[index] = converted
    outliers = _outliers(matrices) if len(matrices) >= LEAST_JOBS else []
    left_out |= dict.fromkeys(outliers, Sentence("Its coefficients are far from those of the other jobs."))
    kept = np.array([matrix for index, matrix in matrices.items() if index not in outliers])
    if (count := len(kept)) < LEAST_JOBS:
        advice = Sentence(
            "Pooling needs {least} rotors whose own trial runs agree. So far there are {found}.",
            least=LEAST_JOBS,
            found=count,
        )
        return Pooled(left_out, advice)

    mean, spreads = kept.mean(axis=0), kept.std(axis=0, ddof=1)
    scatter = float((np.linalg.norm(spreads, axis=0) / np.linalg.norm(mean, axis=0)).max() * (1 + 1 / count) ** 0.5)
    obstacle = None
    if scatter > MOST_SCATTER:
        obstacle = Sentence(
            "The rotors differ by {scatter_percent}, and pooling allows {most_percent}.",
            scatter_percent=100 * scatter,
            most_percent=100 * MOST_SCATTER,
        )
    elif next(iter(matrices)) in outliers:
        obstacle = Sentence("The latest job disagrees with the pool. A sensor or the stand may have changed.")
    elif not jobs[0].has_own_trials and jobs[0].check != "agreed":
        obstacle = Sentence("The last check run did not confirm the pool.")
    names = [(each.point, plane.name) for each in wanted.session.runs[0].readings for plane in wanted.rotor.planes]
    coefficients = [
        FittedCoefficient(point=point, plane=plane, amplitude=abs(vector), phase_deg=angle_of(vector))
        for (point, plane), vector in zip(names, mean.ravel().tolist(), strict=True)
    ]
    return Pooled(left_out, obstacle, coefficients, spreads.ravel().tolist(), scatter)


def _converted(job: EarlierCoefficients, wanted: BalanceInput) -> Complexes | str | Notice:
    """Points by planes, or why the job does not belong in the pool. Whatever would warn a person keeps it out."""
    if not job.has_own_trials:
        return Sentence("It has no trial run of its own in every plane.")
    taken = transfer(job, wanted)
    if reasons := [*taken.obstacles, *taken.warnings]:
        return reasons[0]
    if _sensors(job.session.points) != _sensors(wanted.session.points):
        return Sentence("Its measuring points were set up differently.")
    if job.check != "agreed":
        return Sentence("No check run has confirmed its coefficients.")
    vectors = [each.amplitude * np.exp(1j * np.radians(each.phase_deg)) for each in taken.coefficients]
    return np.array(vectors).reshape(-1, len(wanted.rotor.planes))


def _sensors(points: Sequence[Point]) -> set[tuple[object, ...]]:
    return {(each.name, each.bearing, each.direction, each.speed_rpm) for each in points}


def _outliers(matrices: dict[int, Complexes]) -> list[int]:
    """Measured from the median, which a bad job cannot pull toward itself."""
    stack = np.array(list(matrices.values()))
    middle = np.median(stack.real, axis=0) + 1j * np.median(stack.imag, axis=0)
    effects = np.median(np.linalg.norm(stack, axis=1), axis=0)
    distances = (np.linalg.norm(stack - middle, axis=1) / effects).max(axis=1)
    furthest = max(_OUTLYING * float(np.median(distances)), _LEAST_OUTLYING)
    return [index for index, distance in zip(matrices, distances, strict=True) if distance > furthest]
