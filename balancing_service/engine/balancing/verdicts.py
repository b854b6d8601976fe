"""A measured unbalance against its limits: the decision rules, and every reason to withhold a pass."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..core.models import Notice
from ..core.numbers import figure
from ..core.vectors import angle_of
from .diagnosis import SPEED_DRIFT
from .grades import grade_mm_s
from .job import BEARINGS, listed
from .limits import flexibility, lever_factors, missing_for_limits, static_shares, unbalance_force_n
from .measurements import Complexes, Measurements, Reals
from .response import Response
from .results import BearingUnbalance, Check, PlaneUnbalance, RotorState, ToleranceResult, Verdict
from .rotor import BEARING_SHARE_MIN
from .session import DecisionRule
from .uncertainty import spreads

# A plane with less of an effect of its own than this is lost in the last digit of the readings.
INDISTINCT = 0.01
# Beyond this change of speed, coefficients say nothing: a resonance may lie between.
_OTHER_SPEED = 0.1
# A residual exactly on its limit must not fail by the last bit of a sine.
_LAST_BITS = 1 + 1e-12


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
    if rule == "customer_check" and band >= limit and unbalance > limit * _LAST_BITS:
        return "inconclusive"
    return "pass"


class Judge:
    """Turns one job's plane unbalances into what is reported and judged."""

    def __init__(self, job: Measurements, tolerance: ToleranceResult | None) -> None:
        self.job, self.tolerance = job, tolerance
        self.rule: DecisionRule = job.session.decision_rule or "simple"
        to_planes = None if None in job.gmm_per_unit else np.diag(np.array(job.gmm_per_unit, float))
        levers = lever_factors(job.rotor)
        self.to_bearings: Reals | None = None if levers is None or to_planes is None else levers @ to_planes
        self.to_limits: Reals | None = None
        if tolerance:
            self.to_limits = self.to_bearings if tolerance.judged_at == "bearings" else to_planes

    def lacking(self) -> Notice | None:
        """What a verdict needs of the rotor."""
        rotor = self.job.rotor
        names = [
            f"{path[2]} of {rotor.planes[int(path[1])].name}" if len(path) > 1 else str(path[0])
            for path in missing_for_limits(rotor)
        ]
        radii = zip(self.job.plane_names, self.job.gmm_per_unit, strict=True)
        names += [f"radius_mm of {name}" for name, radius in radii if radius is None]
        return (
            Notice(code="rotor_data_missing", message=f"A verdict needs the rotor's {listed(names)}.")
            if names
            else None
        )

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

    def bearings(self, unbalance: Complexes, *, has_angle: bool = True) -> list[BearingUnbalance]:
        if self.to_bearings is None:
            return []
        speed_rpm = self.job.rotor.service_speed_rpm
        return [
            BearingUnbalance(
                bearing=name,
                unbalance_gmm=abs(vector),
                angle_deg=angle_of(vector) if has_angle else None,
                force_n=speed_rpm and unbalance_force_n(abs(vector), speed_rpm),
            )
            for name, vector in zip(BEARINGS, (self.to_bearings @ unbalance).tolist(), strict=True)
        ]

    def worst_ratio(self, unbalance: Complexes) -> float | None:
        return max((check.ratio for check in self._checks(unbalance)), default=None)

    def state(self, response: Response, run: int, doubts: Iterable[Doubt] = ()) -> RotorState:
        """The rotor as it was in an initial run or a check run."""
        job, readings = self.job, self.job.readings[run]
        has_angle = job.session.method != "amplitude_only" or job.session.runs[run].kind == "initial"
        if not has_angle:
            # Without phase, assume the worst: that every point's reading pulls the same way.
            unbalance = abs(response.estimator) @ abs(readings) + 0j
        elif job.session.method == "amplitude_only" and response.initial is not None:
            unbalance = response.estimator @ response.initial
        else:
            unbalance = response.estimator @ readings
        bearings = self.bearings(unbalance, has_angle=has_angle)
        checks = self._checks(unbalance, self._uncertainties(response, run), has_angle=has_angle)
        verdict, reasons = self._verdict(checks, [*doubts, *self._doubts(response, run, bearings)])
        grade = self.tolerance.grade if self.tolerance and checks else None
        return RotorState(
            run=run,
            planes=self.planes(unbalance, has_angle=has_angle),
            bearings=bearings,
            checks=checks,
            achieved_grade_mm_s=grade_mm_s(grade) * max(check.ratio for check in checks) if grade else None,
            verdict=verdict,
            verdict_reasons=reasons,
        )

    def _uncertainties(self, response: Response, run: int) -> list[float] | None:
        if self.tolerance is None or self.to_limits is None:
            return None
        if (percent := self.job.session.uncertainty_percent) is not None:
            return [percent / 100 * limit.permissible_gmm for limit in self.tolerance.limits]
        found = spreads(self.job, response, run, outputs=self.to_limits)
        return [spread.radius for spread in found] if found else None

    def _checks(
        self, unbalance: Complexes, uncertainties: list[float] | None = None, *, has_angle: bool = True
    ) -> list[Check]:
        if self.tolerance is None or self.to_limits is None:
            return []
        vectors = (self.to_limits @ unbalance).tolist()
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
            for limit, vector, uncertainty in zip(
                self.tolerance.limits, vectors, uncertainties or [None] * len(vectors), strict=True
            )
        ]

    def _verdict(self, checks: list[Check], doubts: list[Doubt]) -> tuple[Verdict, list[Notice]]:
        if not checks:
            return "not_assessed", list(filter(None, [self.lacking()]))
        if failed := [check for check in checks if check.verdict == "fail"]:
            return "fail", [Notice(code="over_limit", message=f"{self._worst(failed)}.")]
        reasons = [doubt.reason for doubt in doubts if self._would_overturn(doubt, checks)]
        if undecided := [check for check in checks if check.verdict == "inconclusive"]:
            reasons.append(self._undecided(undecided))
        if reasons:
            return "inconclusive", reasons
        if any(check.ratio > _LAST_BITS for check in checks):
            message = f"{self._worst(checks)}, which the customer's check accepts as within the uncertainty."
            return "pass", [Notice(code="within_uncertainty_of_limit", message=message)]
        return "pass", [Notice(code="within_limits", message=f"{self._worst(checks)}.")]

    def _would_overturn(self, doubt: Doubt, checks: list[Check]) -> bool:
        return doubt.factor == math.inf or any(
            decide(doubt.factor * each.unbalance_gmm, each.permissible_gmm, each.uncertainty_gmm, self.rule) != "pass"
            for each in checks
        )

    def place(self, check: Check) -> str:
        at_bearings = self.tolerance is not None and self.tolerance.judged_at == "bearings"
        return f"{'bearing' if at_bearings else 'plane'} {check.at}"

    def _worst(self, checks: list[Check]) -> str:
        worst = max(checks, key=lambda check: check.ratio)
        digits = 6 if abs(worst.ratio - 1) < 0.01 else 3
        return (
            f"The unbalance at {self.place(worst)} is {figure(worst.unbalance_gmm, digits)} g·mm, "
            f"{figure(100 * worst.ratio, digits)} % of its limit of {figure(worst.permissible_gmm, digits)} g·mm"
        )

    def _undecided(self, checks: list[Check]) -> Notice:
        if checks[0].uncertainty_gmm is None:
            message = "The guarded rule needs an uncertainty. State uncertainty_percent or the instrument's errors."
            return Notice(code="uncertainty_unknown", message=message)
        if any((check.uncertainty_gmm or 0) >= check.permissible_gmm for check in checks):
            message = "The uncertainty is as large as the limit. Use heavier trial weights or a better instrument."
            return Notice(code="uncertainty_too_large", message=message)
        message = f"{self._worst(checks)}: too close for the guarded rule. Trim the rotor further."
        return Notice(code="within_guard_band", message=message)

    def _doubts(self, response: Response, run: int, bearings: list[BearingUnbalance]) -> Iterator[Doubt]:
        job = self.job
        parts = zip(job.plane_names, response.independence.tolist(), strict=True)
        if hidden := [name for name, part in parts if part < INDISTINCT]:
            message = f"These readings cannot tell {listed(hidden)} from the other planes, so unbalance may be hidden."
            yield Doubt(Notice(code="planes_undetermined", message=f"{message} Measure at more points."))
        if flexible := flexibility(job.rotor):
            yield Doubt(flexible)
        if job.session.static_only and len(job.rotor.planes) > 1:
            message = "This instrument measures static unbalance only. Spin the rotor to measure its couple unbalance."
            yield Doubt(Notice(code="couple_not_measured", message=message))
        yield from (
            Doubt(each) for each in response.warnings if each.code in ("readings_disagree", "correction_ambiguous")
        )
        yield from _speed_doubt(job.session.runs[run].speed_rpm, response.speed_rpm)
        yield from self._symmetry_doubt(bearings)

    def _symmetry_doubt(self, bearings: list[BearingUnbalance]) -> Iterator[Doubt]:
        """Equal shares stand in for missing positions. They must not pass a rotor that the known ones contradict."""
        if not self.tolerance or all(warning.code != "symmetry_assumed" for warning in self.tolerance.warnings):
            return
        loads = static_shares(self.job.rotor)
        is_lopsided = loads is not None and min(loads) < (self.job.rotor.bearing_share_min or BEARING_SHARE_MIN)
        half_gmm = self.tolerance.permissible_gmm / 2 * _LAST_BITS
        if is_lopsided or any(bearing.unbalance_gmm > half_gmm for bearing in bearings):
            message = (
                "The positions given show that the rotor is not symmetric, so equal shares could overload a bearing. "
                "Give the centre of mass and every plane's position."
            )
            yield Doubt(Notice(code="geometry_incomplete", message=message))


def _speed_doubt(run_rpm: float | None, calibration_rpm: float | None) -> Iterator[Doubt]:
    """Below resonance, vibration velocity goes with the cube of the speed."""
    if not run_rpm or not calibration_rpm:
        return
    ratio = max(run_rpm, calibration_rpm) / min(run_rpm, calibration_rpm)
    if ratio > 1 + SPEED_DRIFT + 1e-12:
        message = (
            f"This run was at {figure(run_rpm)} rpm, but the coefficients hold at {figure(calibration_rpm)} rpm. "
            "Repeat it at that speed."
        )
        yield Doubt(Notice(code="speed_differs", message=message), ratio**3 if ratio <= 1 + _OTHER_SPEED else math.inf)


def check_doubts(job: Measurements, response: Response, check: int, findings: list[Notice]) -> Iterator[Doubt]:
    """Why the last check run may not speak for the rotor as it is now."""
    if (last := job.last("initial", "trial") or 0) > check:
        message = f"The last check run is followed by a later {job.session.runs[last].kind} run. Make a new check run."
        yield Doubt(Notice(code="run_after_check", message=message))
    if job.session.method == "machine":
        return
    yield from (Doubt(each) for each in findings if each.code in ("angles_mirrored", "coefficients_spoilt"))
    if job.session.method == "influence" and [each.code for each in findings] == ["check_differs_from_prediction"]:
        # Coefficients that are too large, as from a mistyped trial mass, make any residual look small.
        expected = float(np.linalg.norm(response.influence @ job.weights[check]))
        seen = float(np.linalg.norm(job.readings[check] - job.readings[job.baseline(check)]))
        if seen < expected:
            message = (
                f"The weights moved the readings only {figure(100 * seen / expected, 2)} % as far as the coefficients "
                "say, so the residual may be understated. Check every mass and radius, or make new trial runs."
            )
            reason = Notice(code="coefficients_contradicted", message=message)
            yield Doubt(reason, expected / seen if seen else math.inf)


def uncertainty_warnings(judge: Judge, left: RotorState) -> Iterator[Notice]:
    near = [
        f"{judge.place(check)} ({figure(check.unbalance_gmm)} ± {figure(check.uncertainty_gmm)} g·mm "
        f"against {figure(check.permissible_gmm)} g·mm)"
        for check in left.checks
        if check.uncertainty_gmm and abs(check.unbalance_gmm - check.permissible_gmm) <= check.uncertainty_gmm
    ]
    if near:
        message = f"The residual is within its uncertainty of the limit at {listed(near)}. Trim further to be sure."
        yield Notice(code="verdict_within_uncertainty", message=message)
    if judge.rule != "simple" and left.checks and left.checks[0].uncertainty_gmm is None:
        message = f"The rule {judge.rule} has no uncertainty to work with. State uncertainty_percent or reading_errors."
        yield Notice(code="uncertainty_unknown", message=message)
