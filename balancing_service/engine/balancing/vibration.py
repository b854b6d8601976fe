"""A machine's vibration before and after, and its verdict against a vibration limit.

That verdict rests on the check run itself and not on coefficients, so a job need not be solved to have one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ..core.errors import InputError
from ..core.models import Notice
from ..site_tools.vibration_units import vibration_factor
from ..words import notice
from .diagnosis import SPEED_DRIFT, Findings
from .doubts import outdated_check, withholding_warnings
from .evidence import Evidence
from .facts import shortlist
from .first_look import direction_warnings, not_unbalance
from .fit import OTHER_SPEED, speeds_apart
from .measurements import Measurements
from .session import Reading, Verdict
from .silence import silence_notice, unsolved_silence
from .verdicts import FAR_OVER, decide
from .vibration_limit import OVERALL_UNIT, Bound
from .vibration_results import AppliedLimit, PointVibration, Vibration

_GRAVEST_FIRST: tuple[Verdict, ...] = ("fail", "not_assessed", "inconclusive", "pass")
# A 1× part this many times its overall level is no rounding. Below the speed, 1× is outside a meter's 10 Hz band.
_ABOVE_OVERALL, _SLOWEST_IN_BAND_RPM = 1.25, 720


def gravest(*verdicts: Verdict) -> Verdict:
    """The verdict of several requirements that must all be met."""
    return min(verdicts, key=_GRAVEST_FIRST.index)


@dataclass(frozen=True)
class _Level:
    """One point against the limit."""

    point: str
    amplitude: float
    """In the limit's unit. Where the overall level was not read, the 1× part of it."""
    uncertainty: float | None
    verdict: Verdict


class Shaking:
    """One run on site, as vibration."""

    def __init__(self, job: Measurements, run: int) -> None:
        self.job, self.run, self.readings = job, run, job.typed[run]
        self.sizes: list[float] = abs(job.readings[run]).tolist()

    @cached_property
    def speed_rpm(self) -> float | None:
        """Its own; or else the nearest earlier run's, or the service speed."""
        runs = reversed(self.job.session.runs[: self.run + 1])
        speeds = (run.speed_rpm for run in runs if run.kind != "runout")
        return next(filter(None, speeds), self.job.rotor.service_speed_rpm)

    def factor_to(self, unit: str) -> float | None:
        """What turns a 1× reading into this unit, if the job's unit and speed tell."""
        try:
            return abs(vibration_factor(self.job.session.unit or "", unit, self.speed_rpm))
        except InputError:
            return None

    def other_cause(self, among: set[str] | None = None) -> Notice | None:
        """The warning `not_unbalance`, for the point with the highest overall level."""
        read = [(each, size) for each, size in zip(self.readings, self.sizes, strict=True) if each.overall_mm_s_rms]
        read = [pair for pair in read if among is None or pair[0].point in among]
        if not read or (factor := self.factor_to(OVERALL_UNIT)) is None:
            return None
        reading, size = max(read, key=lambda pair: pair[0].overall_mm_s_rms or 0)
        return not_unbalance(reading, size * factor)

    def levels(self, bound: Bound) -> list[_Level]:
        """Empty if nothing can be brought to the limit's unit."""
        session, factor = self.job.session, self.factor_to(bound.unit)
        from_overall = abs(vibration_factor(OVERALL_UNIT, bound.unit)) if bound.of == "overall" else 0.0
        found = []
        for reading, size in zip(self.readings, self.sizes, strict=True):
            overall = reading.overall_mm_s_rms
            amplitude = max(size * (factor or 0.0), (overall or 0.0) * from_overall)
            uncertainty = self._uncertainty(reading, amplitude, factor or 0.0, bound)
            verdict = decide(amplitude, bound.amplitude, uncertainty, session.decision_rule or "simple")
            is_read = factor is not None if bound.of == "1x" else overall is not None
            found.append(
                _Level(reading.point, amplitude, uncertainty, gravest(verdict, "pass" if is_read else "not_assessed"))
            )
        return found if factor is not None or any(each.verdict != "not_assessed" for each in found) else []

    def _uncertainty(self, reading: Reading, amplitude: float, factor: float, bound: Bound) -> float | None:
        percent, errors = self.job.session.uncertainty_percent, self.job.session.reading_errors
        stated = math.hypot(errors.amplitude_percent / 100 * amplitude, errors.floor * factor) if errors else 0.0
        if percent is None and not stated:
            return None
        return max((percent or 0) / 100 * bound.amplitude, math.hypot(stated, (reading.uncertainty or 0) * factor))


def judge_vibration(job: Measurements, findings: Findings, evidence: Evidence | None) -> Vibration | None:
    """None where there is neither a limit nor a reading of vibration. Adds to the findings' warnings."""
    limit, on_site = job.rotor.vibration_limit, job.session.method != "machine"
    before, after = (
        Shaking(job, run) if on_site and run is not None else None for run in (job.found, job.last("check"))
    )
    if not (limit or before or after):
        return None
    bound = limit.bound if limit else None
    found, left = (each.levels(bound) if each and bound else [] for each in (before, after))
    verdict, reasons = _verdict(job, after, left, findings, evidence)
    if verdict != "pass":
        findings.warnings += _first_look(before, after, left)
    worst = max(left, key=lambda each: each.amplitude, default=None)
    is_whole = all(each.verdict != "not_assessed" for each in left) or verdict == "fail"
    return Vibration(
        verdict=verdict,
        verdict_reasons=reasons,
        found_verdict=gravest(*(each.verdict for each in found)) if found else "not_assessed",
        limit=_applied(job, after or before),
        worst_point=worst.point if worst and is_whole else None,
        worst_ratio=worst.amplitude / bound.amplitude if worst and bound and is_whole else None,
        reduction_percent=100 * (1 - max(after.sizes) / max(before.sizes))
        if before and after and max(before.sizes) > 1e-30
        else None,
        before_run=before.run if before else None,
        after_run=after.run if after else None,
        points=list(_points(job, before, after, left, evidence)) if before or after else [],
    )


def _applied(job: Measurements, latest: Shaking | None) -> AppliedLimit | None:
    if not (limit := job.rotor.vibration_limit):
        return None
    amplitude, unit, of = limit.bound
    factor = latest.factor_to(unit) if latest else None
    return AppliedLimit(
        amplitude=amplitude,
        unit=unit,
        of=of,
        standard=limit.applied_standard if limit.applied_zone and not limit.boundaries_mm_s_rms else None,
        zone=limit.applied_zone,
        as_reading=amplitude / factor if factor else None,
    )


def _points(
    job: Measurements, before: Shaking | None, after: Shaking | None, left: list[_Level], evidence: Evidence | None
) -> Iterator[PointVibration]:
    limit, on_limit = job.rotor.vibration_limit, evidence and evidence.on_limit
    for index, point in enumerate(job.points):
        level = left[index] if left and left[index].verdict != "not_assessed" else None
        yield PointVibration(
            point=point,
            before=before.sizes[index] if before else None,
            after=after.sizes[index] if after else None,
            overall_before_mm_s_rms=before.readings[index].overall_mm_s_rms if before else None,
            overall_after_mm_s_rms=after.readings[index].overall_mm_s_rms if after else None,
            ratio=level.amplitude / limit.bound.amplitude if level and limit else None,
            verdict=level.verdict if level else "not_assessed",
            at_balance_limit=on_limit[index] if on_limit else None,
        )


def _first_look(before: Shaking | None, after: Shaking | None, left: list[_Level]) -> Iterator[Notice]:
    if before:
        yield from direction_warnings(before.job, before.run)
    # Balancing itself makes 1× a small part, so after it only a point that fails is worth the warning.
    failing = {each.point for each in left if each.verdict == "fail"}
    if cause := after.other_cause(failing) if after else before and before.other_cause():
        yield cause


def _verdict(
    job: Measurements, after: Shaking | None, left: list[_Level], findings: Findings, evidence: Evidence | None
) -> tuple[Verdict, list[Notice]]:
    if not (limit := job.rotor.vibration_limit):
        return "not_assessed", []
    if after is None:
        on_machine = job.session.method == "machine"
        return "not_assessed", [notice("vibration_not_measured") if on_machine else notice("no_check_run")]
    bound = limit.bound
    verdict = gravest(*(each.verdict for each in left)) if left else "not_assessed"
    if verdict == "not_assessed":
        return verdict, [_lacking(after, bound)]
    worst = max((each for each in left if each.verdict == verdict), key=lambda each: each.amplitude)
    ratio = worst.amplitude / bound.amplitude
    values = {"point": worst.point, "amplitude": worst.amplitude, "limit": bound.amplitude, "unit": bound.unit}
    values |= {
        "of_limit_percent": 100 * ratio,
        "level_term": bound.of,
        "case": "close" if abs(ratio - 1) < 0.01 else "clear",
    }
    if verdict == "fail":
        return verdict, [notice("vibration_over_limit", **values)]
    reasons = list(_doubts(after, bound, ratio, findings, evidence))
    if verdict == "inconclusive" and worst.uncertainty is None:
        reasons.append(notice("uncertainty_unknown", case="guarded"))
    elif verdict == "inconclusive":
        reasons.append(notice("vibration_far_over_limit" if ratio > FAR_OVER else "vibration_near_limit", **values))
    return ("inconclusive", reasons) if reasons else ("pass", [notice("vibration_within_limit", **values)])


def _lacking(after: Shaking, bound: Bound) -> Notice:
    job = after.job
    if bound.of == "overall":
        return notice(
            "overall_missing", points=shortlist(each.point for each in after.readings if each.overall_mm_s_rms is None)
        )
    try:
        vibration_factor(job.session.unit or "", bound.unit, 1.0)
    except InputError:
        return notice("vibration_unit_unclear", unit=bound.unit)
    return notice("vibration_speed_missing", unit=job.session.unit, limit_unit=bound.unit)


def _doubts(
    after: Shaking, bound: Bound, ratio: float, findings: Findings, evidence: Evidence | None
) -> Iterator[Notice]:
    """The reasons why a check run within the limit may not show the machine as it will run."""
    job, number = after.job, after.job.session.run_number(after.run)
    yield from filter(None, [outdated_check(job)])
    yield from (
        each for each in withholding_warnings(job, findings, is_check=True) if each.code != "rotor_size_suspect"
    )
    yield from _speed_doubts(after, ratio)
    is_verified = findings.verification is not None and findings.verification.outcome == "confirmed"
    # An overall level does not need the tach, so it stands whatever became of the 1× reading.
    if bound.of == "1x":
        silence = (
            silence_notice(evidence, after.run, is_verified=is_verified)
            if evidence
            else unsolved_silence(job, after.run)
        )
        yield from filter(None, [silence])
    if low := _below_their_1x(after):
        yield notice("overall_below_1x", run_number=number, points=shortlist(low))
    yield from filter(None, [findings.contradiction])
    if job.session.verification_required and findings.verification is None:
        yield notice("verification_missing")


def _below_their_1x(after: Shaking) -> list[str]:
    """The points whose overall level cannot be true: it is zero, or well below a 1× reading that is a part of it."""
    is_in_band = (after.speed_rpm or math.inf) >= _SLOWEST_IN_BAND_RPM
    if not (
        read := [pair for pair in zip(after.readings, after.sizes, strict=True) if pair[0].overall_mm_s_rms is not None]
    ):
        return []
    factor = is_in_band * (after.factor_to(OVERALL_UNIT) or 0.0) / _ABOVE_OVERALL
    return [each.point for each, size in read if (each.overall_mm_s_rms or 0.0) <= size * factor]


def _speed_doubts(after: Shaking, ratio: float) -> Iterator[Notice]:
    """A slower machine shakes less: below resonance, velocity goes with the cube of the speed."""
    job, run_rpm = after.job, after.speed_rpm
    others = [run.speed_rpm for run in job.session.runs[: after.run] if run.kind in ("initial", "trial")]
    usual_rpm = next(filter(None, reversed(others)), None)
    for wanted_rpm, case in ((usual_rpm, "runs"), (job.rotor.service_speed_rpm, "service")):
        if not (run_rpm and wanted_rpm) or (apart := speeds_apart(run_rpm, wanted_rpm)) <= SPEED_DRIFT:
            continue
        could_fail = run_rpm < wanted_rpm and ratio ** (1 / 3) * (1 + apart) > 1
        if could_fail or (case == "runs" and apart > OTHER_SPEED):
            yield notice("check_speed_differs", case=case, speed_rpm=run_rpm, wanted_rpm=wanted_rpm)
            return
