"""One fit of all of a job's runs: V = V₀ + A·Σ w·(1 + δ), with one error δ for each physical weight.

It is anchored at one run: it estimates what the rotor truly read then, and A, with their errors. Given the δ, each
point is a small least-squares problem of its own. So the points are solved side by side, and only the δ are solved
together (a Schur complement). Arrays are shaped (group, …, member): in a small job each point is a group with its
own errors; in a large one all points share one pattern of errors over the runs, and so one matrix.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from itertools import pairwise

import numpy as np

from .measurements import Complexes, Measurements, Reals, size
from .response import Response, pseudo_inverse
from .scatter import BORROWED, physical_weights, relative_error

CONTRADICTION = 0.001
# Beyond this change of speed, coefficients say nothing: a resonance may lie between.
OTHER_SPEED = 0.1
# The errors are only assumed, so very many readings must not prove them wrong by a few percent.
_MOST_FREEDOM = 12
_MOST_WORK_BY_POINT = 3e7
# A balancing machine's own calibration.
_MACHINE_ERROR = 0.02
# The errors taken for a verdict are generous. Advice that held back by all of them would cost starts.
_HEDGED = 0.65
# A trim leaves about this part of a reading.
_LEFT_BY_A_TRIM = 0.3
# Runs that scatter have drifted too: by this part of the limit, for each unit of excess variance.
_DRIFT = 0.35


def normal_tail(deviations: float) -> float:
    """
    >>> round(normal_tail(1.645), 3)
    0.05
    """
    return math.erfc(deviations / math.sqrt(2)) / 2


def chance_of(misfit: float, freedom: float) -> float:
    """The chance that `freedom` complex errors of unit variance have this sum of squares, or more (Wilson–Hilferty).

    >>> round(chance_of(29.59 / 2, freedom=5), 3)  # χ² tables: 29.59 at 10 degrees of freedom
    0.001
    """
    if freedom <= 0:
        return 1.0
    spread = 1 / (9 * min(freedom, _MOST_FREEDOM))
    return normal_tail(((max(misfit, 0) / freedom) ** (1 / 3) - 1 + spread) / math.sqrt(spread))


class Fit(ABC):
    influence: Complexes
    """A, from all the runs."""
    readings: Complexes
    """What the rotor truly read in the anchor run, as far as all the runs tell."""
    misfit: float
    """The sum of the squared misses, each in units of its error."""
    freedom: float
    chance: float
    """Of so large a misfit in a sound job."""
    point_misfits: Reals

    @cached_property
    def estimator(self) -> Complexes:
        return pseudo_inverse(self.influence)

    @property
    def is_contradicted(self) -> bool:
        return self.chance < CONTRADICTION

    @property
    def widening(self) -> float:
        """What multiplies every variance, if the runs scatter more than their errors allow."""
        return max(self.misfit / self.freedom, 1.0) if self.freedom > 0 else 1.0

    @abstractmethod
    def hedge(self, importance: Reals | None) -> Complexes:
        """H, such that the least ‖V + A·t‖² + ‖H·(1, t)‖² gives the t to add to the anchor run's weights."""

    @abstractmethod
    def risk(self, to_ratios: Reals, ratio: float, blindness: float, *, trimmed: bool = False) -> float:
        """The chance that the rotor is over `ratio` times a limit; if `trimmed`, had it read next to nothing."""


def fitted_runs(job: Measurements, response: Response, anchor: int) -> list[int]:
    """The runs that the fit uses.

    A check run at another speed says nothing about the rest, once it has been made again.
    """
    runs, speed = job.session.runs, response.speed_rpm
    return [
        run
        for run in job.runs_of("initial", "trial", "check", "verification")
        if not (runs[run].kind == "check" and run < anchor and speeds_apart(runs[run].speed_rpm, speed) > OTHER_SPEED)
    ]


def speeds_apart(one_rpm: float | None, other_rpm: float | None) -> float:
    return max(one_rpm, other_rpm) / min(one_rpm, other_rpm) - 1 - 1e-12 if one_rpm and other_rpm else 0.0


def fresh_starts(job: Measurements, runs: list[int]) -> list[int]:
    """For each run, the run from which its V₀ counts.

    An initial run that is repeated before any check run replaces the first. On a balancing machine, people seldom
    list what they drilled or fitted, so a check run without new weights tells nothing about the runs before it.
    """
    on_machine, starts, has_checked = job.session.method == "machine", [runs[0]], False
    for before, run in pairwise(runs):
        kind, has_checked = job.kinds[run], has_checked or job.kinds[before] == "check"
        is_repeat = kind == "initial" and not has_checked and run != job.runs_of("initial")[0]
        is_unlisted = on_machine and kind != "verification" and not (job.weights_known and job.pieces[run])
        starts.append(run if is_repeat or is_unlisted else starts[-1])
    return starts


class PhaseFit(Fit):
    """For readings with a phase: on site, or on a balancing machine."""

    def __init__(self, job: Measurements, response: Response, variances: Reals, anchor: int, runs: list[int]) -> None:
        self.job, self.response = job, response
        if job.session.method == "machine":
            self.estimator = response.estimator
        points, planes = response.influence.shape
        weights = physical_weights(job)
        design, observed, variance = self._rows(variances, anchor, runs)
        changed = np.zeros((len(design), len(weights.planes)), complex)
        changed[: len(runs)] = weights.is_on.take(runs, axis=0) - weights.is_on[anchor]
        if points * len(design) * (design.shape[1] + len(weights.planes)) ** 2 < _MOST_WORK_BY_POINT:
            self._scale = np.ones((points, 1, 1))
            observed, precision = observed.T[:, :, None], 1 / variance.T[:, :, None]
        else:
            scales = variance.mean(axis=0)
            self._scale = np.sqrt(scales)[None, None]
            observed, precision = observed / self._scale, 1 / (variance / scales).mean(axis=1)[None, :, None]

        weighted = (precision * design.conj()).mT
        covariance = np.linalg.inv(weighted @ design)
        solver = covariance @ weighted
        solved, shifts = solver @ observed, solver @ changed
        misses, unabsorbed = observed - design @ solved, changed - design @ shifts

        effects = solved.take([1 + plane for plane in weights.planes], axis=1) * weights.errors[:, None]
        heard, adjoint = (precision * changed).mT, effects.conj()
        seen = heard @ unabsorbed * (adjoint @ effects.mT)
        self._slip_covariance = np.linalg.inv(seen.sum(axis=0) + np.eye(len(weights.planes)))
        slips = self._slip_covariance.dot((adjoint * (heard @ misses)).sum(axis=(0, 2)))
        slipped = effects * slips[:, None]
        solved = ((solved - shifts @ slipped) * self._scale).mT.reshape(points, -1)

        self.readings, self.influence = solved[:, 0], solved[:, 1 : planes + 1]
        self.point_misfits = (precision.mT @ abs(misses - unabsorbed @ slipped) ** 2).ravel()
        self.misfit = sum(misfits := self.point_misfits.tolist()) + size(slips) ** 2
        self.freedom = points * (spare := design.shape[0] - design.shape[1])
        # One bad point must not be lost among many good ones.
        worst = points * chance_of(max(misfits), spare)
        self.chance = min(chance_of(self.misfit, self.freedom), worst)
        self._covariance, self._shifts = covariance[:, : planes + 1, : planes + 1], shifts[:, : planes + 1]
        self._effects = effects * self._scale
        # The error of a slow roll or of a tooling index is in every run alike, so the runs cannot show it.
        self._runout = np.zeros(points) if (runout := job.last("runout")) is None else variances[runout]
        if job.tooling is not None:
            self._runout = (relative_error(job) * abs(job.tooling)) ** 2

    def _rows(self, variances: Reals, anchor: int, runs: list[int]) -> tuple[Complexes, Complexes, Reals]:
        """The equations: one for each run, and one for each plane whose coefficients are known beforehand."""
        job, influence = self.job, self.response.influence
        planes, on_machine = influence.shape[1], job.session.method == "machine"
        known = list(range(planes)) if on_machine else self.response.given_planes
        starts = fresh_starts(job, runs)
        others = sorted(set(starts) - {starts[runs.index(anchor)]})
        design = np.zeros((len(runs) + len(known), 1 + planes + len(others)), complex)
        design[: len(runs), 0] = 1
        design[: len(runs), 1 : planes + 1] = job.weights.take(runs, axis=0) - job.weights[anchor]
        if others:
            design[: len(runs), planes + 1 :] = np.equal.outer(starts, others)
        if not known:
            return design, job.readings.take(runs, axis=0), variances.take(runs, axis=0)
        design[len(runs) :, 1 : planes + 1] = np.eye(planes)[known]
        given = influence[:, known].T
        squares = abs(given) ** 2
        # A coefficient that was nearly zero on one machine need not be on the next.
        doubt = (_MACHINE_ERROR if on_machine else BORROWED) ** 2 * (squares + 0.01 * squares.mean(axis=1)[:, None])
        return design, np.concatenate([job.readings[runs], given]), np.concatenate([variances[runs], doubt])

    def _summed_covariance(self, factors: Reals) -> Complexes:
        """Of (V, A), over the points, each times its factor."""
        by_member = factors.reshape(self._scale.shape)
        own = (self._covariance * (by_member * self._scale**2).sum(axis=2, keepdims=True)).sum(axis=0)
        coupled = self._slip_covariance * ((self._effects * by_member) @ self._effects.conj().mT)
        return self.widening * (own + (self._shifts @ coupled @ self._shifts.conj().mT).sum(axis=0))

    @cached_property
    def _total_covariance(self) -> Complexes:
        return self._summed_covariance(np.ones(len(self.readings)))

    def hedge(self, importance: Reals | None) -> Complexes:
        summed = self._total_covariance if importance is None else self._summed_covariance(importance**2)
        return _HEDGED * np.linalg.cholesky(summed).T

    def risk(
        self,
        to_ratios: Reals,
        ratio: float,
        blindness: float,
        *,
        trimmed: bool = False,
        through: Complexes | None = None,
    ) -> float:
        """Asks how well the runs refute the likeliest rotor that is that far over each limit (after Fieller).

        The errors at the estimate would not do: an unbalance that the sensors hardly see is estimated as small.
        The unbalance may be read `through` another estimator than least squares.
        """
        estimator, (points, planes) = self.estimator if through is None else through, self.influence.shape
        unbalance = estimator.dot(_LEFT_BY_A_TRIM * self.readings if trimmed else self.readings)
        found, to_found = to_ratios.dot(unbalance), to_ratios.dot(estimator)
        sizes, gains = abs(found), abs(to_found) ** 2
        outward = np.array([each / abs(each) if each else 1 for each in found.tolist()], complex)
        # For each limit, (1, −x) for the unbalance x that reaches `ratio` with the least change in the readings.
        # Sensors that tell the planes well apart can hide little, so theirs goes only a part of the way.
        part = min(max(1.5 * blindness, 0.1), 1)
        reach = part * np.maximum(ratio - sizes, 0) * outward / gains.sum(axis=1)
        rivals = np.ones((len(found), planes + 1), complex)
        rivals[:, 1:] = -unbalance - to_found.conj().dot(estimator.T) * reach[:, None]

        own = (gains * np.vecdot(rivals, rivals @ self._covariance).real.T).dot(self._scale.ravel() ** 2)
        grouped = to_found.reshape(len(found), len(self._scale), -1).swapaxes(0, 1)
        by_slip = ((rivals @ self._shifts) * (grouped @ self._effects.mT)).sum(axis=0)
        slipped = np.vecdot(by_slip, by_slip.dot(self._slip_covariance)).real
        variances = (own + slipped) * self.widening + gains.dot(self._runout) + _DRIFT**2 * (self.widening - 1)
        gaps = ratio - np.sqrt(sizes**2 + variances / 2)
        if through is None and points > planes and self.job.session.method != "machine":
            # With spare points, noise in A passes for sensitivity, and shrinks every estimate.
            pulls = rivals @ self._total_covariance[:, 1:]
            shrinks = ((to_found @ estimator.conj().T) * pulls).sum(axis=1) * (1 - planes / points)
            gaps += np.minimum((shrinks * outward.conj()).real, 0)
        return min(sum(map(normal_tail, (gaps / np.sqrt(variances / 2)).tolist())), 1.0)
