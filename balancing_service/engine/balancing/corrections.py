"""The weights to fit: chosen under the job's objective and caps, and put the way a technician fits them."""

import math
import operator
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..core.models import Notice
from ..core.vectors import angle_of
from ..solvers import optimise
from ..solvers.objectives import optimise_within
from ..words import notice
from .facts import fact, shortlist
from .fit import Fit
from .measurements import Complexes, Measurements, Reals, peak, size
from .real_weights import placement, resultant_g, search_allowance_s
from .response import Response, pseudo_inverse
from .results import (
    Alternative,
    DependentPlane,
    PointVector,
    Prediction,
    Remainder,
    StaticCouple,
    UnbalanceVector,
    WeightToFit,
)
from .uncertainty import Spread, spreads
from .verdicts import Judge

DEPENDENT = 0.2
# A dependent plane is needed if dropping it leaves this many times the vibration, and this part of the initial one.
_MUCH_WORSE, _WORTH_HAVING = 2, 0.05


class Corrector:
    """Chooses weights for one job."""

    def __init__(self, judge: Judge, response: Response) -> None:
        self.judge, self.response = judge, response
        self.job = job = judge.job
        limits = zip(job.rotor.planes, job.g_per_unit, strict=True)
        self.caps = [(in_g and plane.most_g) or math.inf for plane, in_g in limits]
        self.allowed_s = search_allowance_s(job.rotor.planes)
        stated = {point.name: point.importance for point in job.session.points if point.importance != 1}
        self.importance: Reals | None = None
        if stated and job.session.method != "machine":
            self.importance = np.array([stated.get(point, 1.0) for point in job.points])
        limited = [each for each in job.session.points if each.max_amplitude and job.session.method != "machine"]
        self.bounds = {job.points.index(each.name): each.max_amplitude or 0.0 for each in limited}

    def advise(self, fit: Fit, on_rotor: Complexes) -> Complexes:
        """What to add for the least expected vibration. The fit's doubts act as further points to keep quiet."""
        job, importance = self.job, self.importance
        if self.judge.modal:
            importance = self.judge.modal.emphasis() * (1 if importance is None else importance)
        doubts, factors = fit.hedge(importance), np.ones(len(job.points)) if importance is None else importance
        # Min-max weighs the doubts against one point, and least squares against the sum of all.
        doubts = doubts / math.sqrt(len(factors)) if job.session.objective == "minmax" else doubts
        influence = np.concatenate([fit.influence * factors[:, None], doubts[:, 1:]])
        bare = np.concatenate([fit.readings * factors, doubts[:, 0]]) - influence @ on_rotor
        if self.bounds:
            return self._bounded(influence, bare, fit.influence, fit.readings - fit.influence @ on_rotor) - on_rotor
        return optimise(influence, bare, job.session.objective, caps=self.caps) - on_rotor

    def _bounded(self, influence: Complexes, bare: Complexes, unweighted: Complexes, readings: Complexes) -> Complexes:
        points, most = list(self.bounds), np.array([*self.bounds.values()])
        limited = unweighted[points] / most[:, None], readings[points] / most
        return optimise_within(influence, bare, self.job.session.objective, np.array(self.caps), *limited)

    def bound_warnings(self, readings: Complexes) -> Iterator[Notice]:
        """For the readings that the corrections should leave."""
        if over := [
            self.job.points[point] for point, most in self.bounds.items() if abs(readings[point]) > 1.001 * most
        ]:
            yield notice("bound_not_reached", points=shortlist(over))

    def choose(self, readings: Complexes, on_rotor: Complexes | None = None) -> Complexes:
        """What to add to a rotor that reads `readings`. Caps hold for the sum with what is `on_rotor`."""
        influence, objective = self.response.influence, self.job.session.objective
        added = (-self.response.estimator).dot(readings)
        on_rotor = np.zeros(len(added), complex) if on_rotor is None else on_rotor
        if self.bounds:
            bare = readings - influence @ on_rotor
            factors = np.ones(len(readings)) if self.importance is None else self.importance
            return self._bounded(influence * factors[:, None], bare * factors, influence, bare) - on_rotor
        if self.job.session.method == "machine":
            readings = -influence @ added
        elif self.importance is not None or objective != "least_squares":
            added[:] = optimise(influence, readings, objective, self.importance)
        if all(map(operator.le, abs(on_rotor + added).tolist(), self.caps)):
            return added
        return optimise(influence, readings - influence @ on_rotor, objective, self.importance, self.caps) - on_rotor

    def spreads(self, run: int, readings: Complexes, added: Complexes) -> list[Spread] | None:
        """The errors of `added`, if it is a least-squares answer: a cap or min-max has no linear error."""
        if self.job.session.reading_errors is None:
            return None
        solver = self.response.estimator
        if self.importance is not None:
            solver = pseudo_inverse(self.response.influence * self.importance[:, None]) * self.importance
        if abs(added + solver @ readings).max() > 1e-6 * abs(added).max():
            return None
        return spreads(self.job, self.response, run, importance=self.importance)

    def to_fit(
        self,
        added: Complexes,
        errors: Sequence[Spread] | None = None,
        *,
        on_top_of: int | None = None,
        planes: Sequence[int] | None = None,
        near_enough: Reals | None = None,
    ) -> list[WeightToFit]:
        """Turns vectors into the weights to fit, with real weights where a plane has positions or stock.

        `on_top_of` is the run whose weights stay on. Fewer real weights may miss by each plane's `near_enough`.
        """
        job, vectors, found = self.job, added.tolist(), []
        taken_deg: dict[str, list[float]] = defaultdict(list)
        for weight in [] if on_top_of is None else job.session.runs[on_top_of].weights:
            taken_deg[weight.plane] += [weight.angle_deg] if weight.mass_g else []
        for index in range(len(vectors)) if planes is None else planes:
            plane, grams, gmm = job.rotor.planes[index], job.g_per_unit[index], job.gmm_per_unit[index]
            sign = -1 if plane.action == "remove" else 1
            vector = sign * vectors[index]
            staying_g = 0j if on_top_of is None else sign * complex(job.weights[on_top_of, index])
            real = placement(
                plane,
                vector,
                job.weight_angles,
                staying_g=staying_g,
                taken_deg=taken_deg[plane.name],
                allowed_s=self.allowed_s,
                near_enough_g=0.0 if near_enough is None else float(near_enough[index]),
            )
            found.append(
                WeightToFit(
                    plane=plane.name,
                    action=plane.action,
                    mass_g=grams and abs(vector),
                    angle_deg=angle_of(vector),
                    radius_mm=plane.radius_mm,
                    unbalance_gmm=gmm and gmm * abs(vector),
                    interval=errors[index].interval(vectors[index]) if errors and grams else None,
                    placement=real if grams else None,
                )
            )
        return found

    def prediction(self, readings: Complexes, added: Complexes) -> Prediction | None:
        """The readings to expect once `added` is fitted.

        A balancing machine's readings are the unbalance itself, and are not predicted.
        """
        job = self.job
        if job.session.method == "machine":
            return None
        rounding, has_phase = 1e-12 * peak(readings), job.session.method == "influence"
        vectors = job.as_shown(readings + self.response.influence.dot(added)).tolist()
        left = [0j if abs(vector) < rounding else vector for vector in vectors]
        sizes = [*map(abs, left)]
        return Prediction(
            rms=math.hypot(*sizes) / math.sqrt(len(sizes)),
            max=max(sizes),
            points=[
                PointVector(point=point, amplitude=abs(vector), phase_deg=angle_of(vector) if has_phase else None)
                for point, vector in zip(job.points, left, strict=True)
            ],
        )

    def remainder(self, readings: Complexes, placed: Complexes | None) -> Remainder | None:
        """What real weights should leave of a rotor that reads `readings`."""
        if placed is None:
            return None
        left = self.response.estimator @ readings + placed
        left[abs(left) < 1e-9 * np.abs(placed)] = 0
        return Remainder(
            planes=self.judge.planes(left),
            bearings=[] if self.judge.modal else self.judge.bearings(left),
            worst_ratio=self.ratio_after(readings, placed),
            predicted=self.prediction(readings, placed),
        )

    def ratio_after(self, readings: Complexes, added: Complexes) -> float | None:
        """The worst ratio of residual to limit, once `added` is fitted."""
        if self.judge.modal:
            return self.judge.modal.worst_ratio(readings + self.response.influence @ added)
        left = self.response.estimator @ readings + added
        left[abs(left) < 1e-9 * np.abs(added)] = 0
        return self.judge.worst_ratio(left, np.eye(len(left), dtype=complex))

    def dependent_planes(self) -> list[DependentPlane]:
        return [
            DependentPlane(plane=name, independent_percent=100 * part)
            for name, part in zip(self.job.plane_names, self.response.independence, strict=True)
            if part < DEPENDENT
        ]

    def without_dependent_planes(self, readings: Complexes) -> Alternative | None:
        kept = [plane for plane, part in enumerate(self.response.independence) if part >= DEPENDENT]
        if len(kept) == len(self.caps):
            return None
        added = np.zeros(len(self.caps), complex)
        influence = self.response.influence[:, kept]
        added[kept] = optimise(
            influence, readings, self.job.session.objective, self.importance, np.take(self.caps, kept)
        )
        predicted = self.prediction(readings, added)
        return Alternative(corrections=self.to_fit(added, planes=kept), predicted=predicted) if predicted else None

    def static_couple(self, added: Complexes) -> StaticCouple | None:
        radii = self.job.gmm_per_unit
        if len(radii) != 2 or None in radii:
            return None
        first, second = map(operator.mul, added.tolist(), radii)
        static, couple = (
            UnbalanceVector(unbalance_gmm=abs(vector), angle_deg=angle_of(vector))
            for vector in (first + second, (first - second) / 2)
        )
        return StaticCouple(static=static, couple=couple)

    def cap_warnings(self, total: Complexes) -> Iterator[Notice]:
        planes = zip(self.job.plane_names, abs(total).tolist(), self.caps, strict=True)
        if reached := [(name, cap) for name, mass_g, cap in planes if mass_g >= cap * (1 - 1e-5)]:
            caps = (fact("plane_cap", plane=name, mass_g=cap) for name, cap in reached)
            yield notice("mass_capped", planes=shortlist(caps))


def as_placed(added: Complexes, weights: list[WeightToFit]) -> Complexes | None:
    """What the real weights add up to in each plane, or None if no plane has any."""
    if not any(weight.placement for weight in weights):
        return None
    placed = added.copy()
    for index, weight in enumerate(weights):
        if weight.placement:
            placed[index] = resultant_g(weight.placement.weights) * (-1 if weight.action == "remove" else 1)
    return placed


def dependence_warning(
    job: Measurements, dependent: list[DependentPlane], predicted: Prediction | None, without: Alternative | None
) -> Notice:
    values: dict[str, Any] = {
        "planes": shortlist(each.plane for each in dependent),
        "independent_percent": max(each.independent_percent for each in dependent),
    }
    if predicted and without:
        found = size(job.readings[job.runs_of("initial")[-1]]) / math.sqrt(len(job.points))
        is_needed = without.predicted.rms > max(_MUCH_WORSE * predicted.rms, _WORTH_HAVING * found)
        values |= {
            "case": "needed" if is_needed else "compared",
            "rms": predicted.rms,
            "rms_without": without.predicted.rms,
        }
        values |= {"unit": job.session.unit or None}
    return notice("dependent_planes", **values)


def placement_warnings(*answers: list[WeightToFit]) -> Iterator[Notice]:
    weights = [weight for answer in answers for weight in answer]
    if cut := dict.fromkeys(each.plane for each in weights if each.placement and not each.placement.exhaustive):
        yield notice("search_cut_short", planes=shortlist(cut))


def trim_warnings(ratio_now: float, ratio_after: float) -> Iterator[Notice]:
    """The ratios are the worst of residual to limit. A trim that gains next to nothing is not worth another start."""
    if ratio_after > max(1, 0.9 * ratio_now):
        yield notice("trim_cannot_pass", of_limit_percent=100 * ratio_after)
