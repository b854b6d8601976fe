"""A measured unbalance against its limits, by the decision rules."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..core.models import Notice
from ..core.vectors import angle_of
from ..words import notice
from .facts import Fact, fact, lacking_fields, shortlist
from .grades import grade_mm_s
from .job import BEARINGS
from .limits import lever_factors, limits_of, missing_for_limits, unbalance_force_n
from .measurements import Complexes, Measurements, Reals
from .modal import ModalReading
from .modes import is_judged_by_modes
from .response import Response
from .results import BearingUnbalance, Check, ModeCheck, PlaneUnbalance, RotorState
from .session import DecisionRule, Verdict
from .uncertainty import Spread, spreads, spreads_from

# A residual exactly on its limit must not fail by the last bit of a sine.
_LAST_BITS = 1 + 1e-12
# A pass for a rotor at more than this many times its limit is a wrong pass, under any rule.
FAR_OVER = 1.3


class Doubt(NamedTuple):
    """The true residual may be `factor` times the measured one. It withholds a pass that this would overturn."""

    reason: Notice
    factor: float = math.inf


def decide(unbalance: float, limit: float, uncertainty: float | None, rule: DecisionRule) -> Verdict:
    """
    >>> [decide(95, 100, 10, rule) for rule in ("simple", "guarded", "customer_check")]
    ['pass', 'inconclusive', 'pass']
    """
    band = 0.0 if rule == "simple" else uncertainty or 0.0
    if unbalance > (limit + band) * _LAST_BITS:
        return "fail"
    if rule == "guarded" and (uncertainty is None or unbalance > (limit - band) * _LAST_BITS):
        return "inconclusive"
    # Otherwise the worse the measurement, the worse the rotor that it would pass, without end.
    if unbalance > limit * _LAST_BITS * (1 if band >= limit else FAR_OVER):
        return "inconclusive"
    return "pass"


class _ModeAsCheck(Check):
    """A mode, in the form that the decision rules take."""


def _as_check(mode: ModeCheck) -> Check | None:
    shared = mode.model_dump(include=set(Check.model_fields))
    return _ModeAsCheck(at=str(mode.mode), angle_deg=None, **shared) if mode.permissible_gmm else None


def judged_checks(state: RotorState) -> list[Check]:
    """Every residual that has a limit: at the bearings or planes, and in the modes."""
    return [*state.checks, *filter(None, map(_as_check, state.modes))]


class Judge:
    """Turns one job's plane unbalances into what is reported and judged."""

    def __init__(self, job: Measurements) -> None:
        self.job = job
        self.tolerance = tolerance = None if missing_for_limits(job.rotor) else limits_of(job.rotor)
        self.rule: DecisionRule = job.session.decision_rule or "simple"
        radii = [radius for radius in job.gmm_per_unit if radius is not None]
        has_radii, levers = len(radii) == len(job.plane_names), lever_factors(job.rotor)
        self.to_bearings: Reals | None = np.multiply(levers, radii) if levers and has_radii else None
        self.to_limits: Reals | None = None
        self.to_ratios: Reals | None = None
        """From the planes' unbalances to vectors that are 1 long on each limit."""
        self.modal: ModalReading | None = None
        self.shares: Reals | None = None
        """Each plane's share of the limit, in the plane's unit."""
        if tolerance and has_radii:
            self.to_limits = self.to_bearings if tolerance.judged_at == "bearings" else np.diag(radii)
            self.to_ratios = self.to_limits / np.array([[limit.permissible_gmm] for limit in tolerance.limits])
            self.shares = np.divide([target.unbalance_gmm for target in tolerance.targets], radii)

    def learn(self, response: Response) -> None:
        """A flexible rotor's modes are judged through the job's coefficients."""
        if self.tolerance and self.to_limits is not None and is_judged_by_modes(self.job.rotor, self.job.session):
            self.modal = ModalReading(self.job, response.influence, self.tolerance, self.to_limits)

    def lacking(self) -> Notice | None:
        """The notice that lists the rotor's data that a verdict still needs, if any."""
        rotor, missing = self.job.rotor, missing_for_limits(self.job.rotor)
        if rotor.criterion == "vibration":
            return (
                None
                if rotor.vibration_limit
                else notice("rotor_data_missing", lacking=lacking_fields(["vibration_limit"], []))
            )
        of_planes = [(str(path[2]), rotor.planes[int(path[1])].name) for path in missing if len(path) > 1]
        radii = zip(self.job.plane_names, self.job.gmm_per_unit, strict=True)
        of_planes += [("radius_mm", name) for name, radius in radii if radius is None]
        fields = lacking_fields([str(path[0]) for path in missing if len(path) == 1], of_planes)
        case = {"case": "or_vibration"} if rotor.vibration_limit and self.job.session.method != "machine" else {}
        return notice("rotor_data_missing", lacking=fields, **case) if fields else None

    def planes(self, unbalance: Complexes, *, has_angle: bool = True) -> list[PlaneUnbalance]:
        job = self.job
        return [
            PlaneUnbalance(
                plane=name,
                unbalance_gmm=gmm and gmm * abs(vector),
                mass_g=grams and grams * abs(vector),
                angle_deg=angle_of(vector) if has_angle else None,
            )
            for name, vector, grams, gmm in zip(
                job.plane_names, unbalance.tolist(), job.g_per_unit, job.gmm_per_unit, strict=True
            )
        ]

    def bearings(self, unbalance: Complexes) -> list[BearingUnbalance]:
        return [] if self.to_bearings is None else self._at_bearings(self.to_bearings @ unbalance, has_angle=True)

    def _at_bearings(self, vectors: Complexes, *, has_angle: bool) -> list[BearingUnbalance]:
        speed_rpm = self.job.rotor.service_speed_rpm
        return [
            BearingUnbalance(
                bearing=name,
                unbalance_gmm=abs(vector),
                angle_deg=angle_of(vector) if has_angle else None,
                force_n=speed_rpm and unbalance_force_n(abs(vector), speed_rpm),
            )
            for name, vector in zip(BEARINGS, vectors.tolist(), strict=True)
        ]

    def worst_ratio(self, readings: Complexes, estimator: Complexes) -> float | None:
        """Of residual to limit, for a rotor that reads so."""
        if self.modal:
            return self.modal.worst_ratio(readings)
        return None if self.to_ratios is None else float(abs(self.to_ratios @ (estimator @ readings)).max())

    def unbalance(self, response: Response, run: int, onto: Reals | None = None) -> Complexes:
        """A⁺·V: what a run's readings show in each plane, or moved `onto` other places."""
        job = self.job
        if self.modal and self.modal.low_estimator is not None and onto is not None:
            return onto @ self.modal.low_estimator @ job.readings[run]
        if job.session.method != "amplitude_only" or response.initial is None:
            in_planes = response.estimator.dot(job.readings[run])
            return in_planes if onto is None else onto.dot(in_planes)
        gains = response.estimator if onto is None else onto @ response.estimator
        if job.kinds[run] == "initial":
            return gains @ response.initial
        # Without phase, assume the worst: that every point's reading pulls the same way.
        return abs(gains) @ abs(job.readings[run]) + 0j

    def state(self, response: Response, run: int, doubts: Iterable[Doubt] = ()) -> RotorState:
        """The rotor as it was in an initial run or a check run. `doubts` are read only if it does not fail."""
        job = self.job
        has_angle = job.session.method != "amplitude_only" or job.kinds[run] == "initial"
        unbalance = self.unbalance(response, run)
        bearings, is_rigid_known = [], not self.modal or self.modal.low_estimator is not None
        if self.to_bearings is not None and is_rigid_known:
            bearings = self._at_bearings(self.unbalance(response, run, self.to_bearings), has_angle=has_angle)
        checks = self._checks(response, run, has_angle=has_angle) if is_rigid_known else []
        modes = list(self._modes(self.modal, response, run)) if self.modal else []
        judged = [*checks, *filter(None, map(_as_check, modes))]
        verdict, reasons = self._verdict(judged, doubts)
        is_whole = not self.modal or not any(self.modal.gaps())
        grade = self.tolerance.grade if self.tolerance and judged and is_whole else None
        return RotorState(
            run=run,
            planes=self.planes(unbalance, has_angle=has_angle),
            bearings=bearings,
            checks=checks,
            modes=modes,
            achieved_grade_mm_s=grade_mm_s(grade) * max(check.ratio for check in judged) if grade else None,
            verdict=verdict,
            verdict_reasons=reasons,
        )

    def _uncertainties(self, response: Response, run: int) -> list[float] | None:
        if self.tolerance is None or self.to_limits is None:
            return None
        limits, modal = [limit.permissible_gmm for limit in self.tolerance.limits], self.modal
        if modal and modal.low_estimator is not None:
            outputs = self.to_limits @ modal.low_estimator @ response.influence
            return self._widest(limits, spreads_from(self.job, response, run, outputs, modal.low))
        return self._widest(limits, spreads(self.job, response, run, outputs=self.to_limits))

    def _widest(self, limits_gmm: list[float], found: list[Spread] | None) -> list[float] | None:
        if not found and (self.job.session.uncertainty_percent is None):
            return None
        stated = [(self.job.session.uncertainty_percent or 0) / 100 * limit for limit in limits_gmm]
        return [max(each, spread.radius) for each, spread in zip(stated, found, strict=True)] if found else stated

    def _modes(self, modal: ModalReading, response: Response, run: int) -> Iterator[ModeCheck]:
        for mode in filter(modal.points.get, modal.points):
            (point, residual), limit = modal.worst_point(mode, self.job.readings[run]), modal.limits_gmm[mode]
            found = spreads_from(self.job, response, run, response.influence[[point]] / modal.per_gmm[point], [point])
            uncertainty = widest[0] if (widest := self._widest([limit or 0.0], found)) else None
            yield ModeCheck(
                mode=mode.number,
                critical_speed_rpm=mode.critical_rpm,
                point=self.job.points[point],
                unbalance_gmm=residual,
                permissible_gmm=limit,
                uncertainty_gmm=uncertainty,
                ratio=limit and residual / limit,
                verdict=decide(residual, limit, uncertainty, self.rule) if limit else "not_assessed",
            )

    def _checks(self, response: Response, run: int, *, has_angle: bool) -> list[Check]:
        if self.tolerance is None or self.to_limits is None:
            return []
        vectors = self.unbalance(response, run, self.to_limits).tolist()
        uncertainties: Sequence[float | None] = self._uncertainties(response, run) or [None for _ in vectors]
        return [
            Check(
                at=limit.at,
                unbalance_gmm=abs(vector),
                angle_deg=angle_of(vector) if has_angle else None,
                permissible_gmm=limit.permissible_gmm,
                uncertainty_gmm=uncertainty,
                ratio=abs(vector) / limit.permissible_gmm,
                verdict=decide(abs(vector), limit.permissible_gmm, uncertainty, self.rule),
            )
            for limit, vector, uncertainty in zip(self.tolerance.limits, vectors, uncertainties, strict=True)
        ]

    def _verdict(self, checks: list[Check], doubts: Iterable[Doubt]) -> tuple[Verdict, list[Notice]]:
        if self.modal and not checks:
            return "inconclusive", list(self.modal.gaps())
        if not checks:
            return "not_assessed", list(filter(None, [self.lacking()]))
        if failed := [check for check in checks if check.verdict == "fail"]:
            return "fail", [self._about_worst("over_limit", failed)]
        reasons = [doubt.reason for doubt in doubts if self._would_overturn(doubt, checks)]
        if undecided := [check for check in checks if check.verdict == "inconclusive"]:
            reasons.append(self._undecided(undecided))
        if reasons:
            return "inconclusive", reasons
        is_over = any(check.ratio > _LAST_BITS for check in checks)
        return "pass", [self._about_worst("within_uncertainty_of_limit" if is_over else "within_limits", checks)]

    def _would_overturn(self, doubt: Doubt, checks: list[Check]) -> bool:
        return doubt.factor == math.inf or any(
            decide(doubt.factor * each.unbalance_gmm, each.permissible_gmm, each.uncertainty_gmm, self.rule) != "pass"
            for each in checks
        )

    def place(self, check: Check) -> Fact:
        """Such as "bearing A"."""
        assert self.tolerance is not None
        return fact(
            "place", case="mode" if isinstance(check, _ModeAsCheck) else self.tolerance.judged_at, name=check.at
        )

    def _about_worst(self, code: str, checks: list[Check], **values: float) -> Notice:
        worst = max(checks, key=lambda check: check.ratio)
        return notice(
            code,
            case="close" if abs(worst.ratio - 1) < 0.01 else "clear",
            place=self.place(worst),
            unbalance_gmm=worst.unbalance_gmm,
            of_limit_percent=100 * worst.ratio,
            permissible_gmm=worst.permissible_gmm,
            **values,
        )

    def _undecided(self, checks: list[Check]) -> Notice:
        if checks[0].uncertainty_gmm is None:
            return notice("uncertainty_unknown", case="guarded")
        if any((check.uncertainty_gmm or 0) >= check.permissible_gmm for check in checks):
            return notice("uncertainty_too_large")
        if self.rule == "customer_check":
            return self._about_worst("far_over_limit", checks, most_percent=100 * FAR_OVER)
        return self._about_worst("within_guard_band", checks)


def uncertainty_warnings(judge: Judge, left: RotorState) -> Iterator[Notice]:
    near = [
        fact(
            "near_limit",
            place=judge.place(check),
            unbalance_gmm=check.unbalance_gmm,
            uncertainty_gmm=check.uncertainty_gmm,
            permissible_gmm=check.permissible_gmm,
        )
        for check in judged_checks(left)
        if check.uncertainty_gmm and abs(check.unbalance_gmm - check.permissible_gmm) <= check.uncertainty_gmm
    ]
    if near:
        yield notice("verdict_within_uncertainty", places=shortlist(near))
    if judge.rule != "simple" and left.checks and left.checks[0].uncertainty_gmm is None:
        yield notice("uncertainty_unknown", rule_term=judge.rule)
