"""How far readings and weights are taken to be off. Each figure is an rms, as a vector."""

import math
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

import numpy as np

from .measurements import Measurements, Reals
from .uncertainty import COVERAGE, noise_variances

READING, WEIGHT, BORROWED = 0.06, 0.075, 0.5
# However good the instrument, a machine does not repeat itself better than this.
_BEST_READING = 0.03
_OF_DISPLAY_STEP = 0.8
# Nor do small readings repeat. Their floor is the smaller of these parts of the point's largest, and of its limit.
_OF_LARGEST, _OF_LIMIT = 0.01, 0.05
MOST_DECIMALS = 5
_MOST_WEIGHTS = 600


class Weights(NamedTuple):
    """The physical weights of a job. One that stays on keeps its error from run to run."""

    planes: list[int]
    errors: Reals
    is_on: Reals
    """Runs by weights."""


@lru_cache(maxsize=256)  # Several checks ask about each reading.
def decimals(amplitude: float) -> int:
    """
    >>> decimals(12.0), decimals(0.044)
    (0, 3)
    """
    digits, _, exponent = repr(amplitude).partition("e")
    return max(len(digits.partition(".")[2].rstrip("0")) - int(exponent or 0), 0)


def display_step(job: Measurements) -> float:
    """The last digit that any amplitude was given to, in the job's unit; 0 if they were not read off a display."""
    most = max(map(decimals, {reading.amplitude for run in job.typed for reading in run}))
    return 10.0**-most if most <= MOST_DECIMALS else 0.0


def relative_error(job: Measurements) -> float:
    errors = job.session.reading_errors
    stated = math.hypot(errors.amplitude_percent / 100, math.radians(errors.phase_deg)) / COVERAGE if errors else 0.0
    return max(stated, _BEST_READING) if stated else READING


def reading_variances(job: Measurements, step: float, on_limit: list[float] | None) -> Reals:
    """The variance of each reading.

    Runs by points. `on_limit` is what each point would read for a rotor on its limit.
    """
    sizes, errors = job.sizes, job.session.reading_errors
    floor = max(_OF_DISPLAY_STEP * step, math.sqrt(2) * errors.floor / COVERAGE if errors else 0.0)
    # A display that shows 0 may be hiding whatever is under its threshold.
    floors = np.array([[floor * scale] for scale in job.reading_scales]) * (2 - np.sign(sizes))
    rounding = (1e-6 * max(job.largest) or 1e-30) ** 2
    least = [
        min(_OF_LARGEST * largest, _OF_LIMIT * limit) ** 2 + rounding
        for largest, limit in zip(job.largest, on_limit or repeat(math.inf), strict=False)
    ]
    return (relative_error(job) * sizes) ** 2 + floors**2 + np.add(least, noise_variances(job))


def physical_weights(job: Measurements) -> Weights:
    """Weights of one plane that went on and came off together cannot be told apart, and count as one."""
    since: dict[tuple[int, complex, int], int] = {}
    variances: dict[tuple[int, int, int], float] = {}
    end = len(job.pieces)
    for run in [*job.runs_of("initial", "trial", "check", "verification"), end]:
        listed: dict[tuple[int, complex, int], int] = {}
        for plane, vector in job.pieces[run] if run < end else ():
            twins = 0
            while (plane, vector, twins) in listed:
                twins += 1
            listed[plane, vector, twins] = since.pop((plane, vector, twins), run)
        for (plane, vector, _), first in since.items():
            variances[plane, first, run] = variances.get((plane, first, run), 0) + abs(vector) ** 2
        since = listed
    # Taking the lightest of very many as exact only makes the fit stricter.
    kept = sorted(variances, key=variances.__getitem__, reverse=True)[:_MOST_WEIGHTS]
    is_on = np.zeros((end, len(kept)))
    for column, (_, first, off) in enumerate(kept):
        is_on[first:off, column] = 1
    errors = np.array([WEIGHT * math.sqrt(variances[each]) for each in kept])
    return Weights([plane for plane, _, _ in kept], errors, is_on)
