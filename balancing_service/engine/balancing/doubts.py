"""Every reason to withhold a pass from a residual that is within its limits. Each says how to settle it."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..core.models import Notice
from ..words import notice
from .corrections import DEPENDENT
from .diagnosis import SPEED_DRIFT, Findings
from .evidence import MOST_RISK, Evidence
from .facts import about_run, fact, shortlist
from .fit import OTHER_SPEED, Fit, fitted_runs, fresh_starts, speeds_apart
from .job import BEARINGS
from .limits import bearing_shares, flexibility, slow_service, static_shares
from .measurements import Measurements, Reals, size
from .reading_units import machine_unit
from .response import INDISTINCT
from .results import StepCode
from .rotor import BEARING_SHARE_MIN
from .silence import silence_notice
from .verdicts import FAR_OVER, Doubt
from .verification import verification_notice

# Of what a rotor on its limit would read.
_MOST_UNEXPLAINED = 0.6
# Of a plane's share of the limit.
_LEAST_CARRIED = 0.25
# Runs this unlikely are asked whether they fit so much better without one trial reading, and then give this ratio.
_UNEASY, _SPEAKS_AGAINST, _OVER_WITHOUT_IT = 0.1, 2.5, 1.6
# The warnings that also withhold a pass.
_WITHHOLDING = ("speed_above_service", "runout_too_fast", "rotor_size_suspect", "reading_suspect")
_WITHHOLDING_A_CHECK = ("angles_mirrored", "weights_opposite", "coefficients_spoilt")


def doubts(evidence: Evidence, run: int, findings: Findings) -> Iterator[Doubt]:
    """The reasons to withhold a pass from an initial or a check run.

    What the fit says comes last, and only if nothing plainer explains it.
    """
    plain = list(_plain_doubts(evidence, run, findings))
    yield from plain
    if all(doubt.factor < math.inf for doubt in plain):
        fit = evidence.fit if run == evidence.anchor else evidence.fitted(evidence.job, anchor=run)
        yield from map(Doubt, islice(_weaknesses(evidence, fit, run, findings), 1))
    is_needed = evidence.job.session.verification_required and run == evidence.check
    lacking = verification_notice(evidence, findings.verification) if is_needed else None
    if lacking and lacking not in findings.warnings:
        yield Doubt(lacking)


def _plain_doubts(evidence: Evidence, run: int, findings: Findings) -> Iterator[Doubt]:
    job, is_check = evidence.job, run == evidence.check
    if is_check and (outdated := outdated_check(job)):
        yield Doubt(outdated)
    parts = zip(job.plane_names, evidence.response.independence, strict=True)
    if modal := evidence.judge.modal:
        yield from map(Doubt, modal.gaps())
    else:
        if hidden := [name for name, part in parts if part < INDISTINCT]:
            yield Doubt(notice("planes_undetermined", planes=shortlist(hidden)))
        yield from map(Doubt, filter(None, [flexibility(job.rotor, job.fastest_rpm)]))
    on_site = job.session.method != "machine"
    yield from map(Doubt, filter(None, [slow_service(job.rotor)]))
    if job.session.static_only and len(job.rotor.planes) > 1:
        yield Doubt(notice("couple_not_measured"))
    yield from map(Doubt, withholding_warnings(job, findings, is_check=is_check))
    if on_site:
        yield from _speed_doubts(evidence, run)
    yield from map(Doubt, _geometry_doubts(evidence, run))


def outdated_check(job: Measurements) -> Notice | None:
    if not job.is_check_outdated:
        return None
    last = job.last("initial", "trial") or 0
    return notice("run_after_check", run_number=job.session.run_number(last), kind_term=job.kinds[last])


def withholding_warnings(job: Measurements, findings: Findings, *, is_check: bool) -> list[Notice]:
    codes = [*_WITHHOLDING, *(_WITHHOLDING_A_CHECK if is_check and job.session.method != "machine" else ())]
    codes += ["verification_failed"] if is_check else []
    codes += ["verification_too_weak"] if is_check and job.session.verification_required else []
    return [each for each in findings.warnings if each.code in codes]


def _speed_doubts(evidence: Evidence, run: int) -> Iterator[Doubt]:
    """Doubts from runs at different speeds. Below resonance, vibration velocity goes with the cube of the speed."""
    job, usual_rpm = evidence.job, evidence.response.speed_rpm
    run_rpm = job.session.runs[run].speed_rpm
    if run_rpm and usual_rpm and (apart := speeds_apart(run_rpm, usual_rpm)) > SPEED_DRIFT:
        reason = notice(
            "speed_differs", run_number=job.session.run_number(run), speed_rpm=run_rpm, coefficients_rpm=usual_rpm
        )
        yield Doubt(reason, (1 + apart) ** 3 if apart <= OTHER_SPEED else math.inf)
        if apart > OTHER_SPEED:
            return
    runs = fitted_runs(job, evidence.response, run)
    starts = fresh_starts(job, runs)
    # An initial run that was replaced at once has had no part in the answer.
    used = [each for each, start in zip(runs, starts, strict=True) if each == run or starts.count(start) > 1]
    speeds = {each: speed for each in used if (speed := job.session.runs[each].speed_rpm)}
    if speeds and speeds_apart(min(speeds.values()), max(speeds.values())) > OTHER_SPEED:
        usual_rpm = usual_rpm or run_rpm or max(speeds.values())
        odd = max(speeds, key=lambda each: speeds_apart(speeds[each], usual_rpm))
        values = about_run(job.session, odd) | {"speed_rpm": speeds[odd], "usual_rpm": usual_rpm}
        yield Doubt(notice("speeds_disagree", **values, apart_percent=100 * OTHER_SPEED))


def _geometry_doubts(evidence: Evidence, run: int) -> Iterator[Notice]:
    """Doubts about a rotor that is judged at its planes, where the known positions show an overloaded bearing."""
    job, judge, tolerance = evidence.job, evidence.judge, evidence.judge.tolerance
    if tolerance is None or tolerance.judged_at == "bearings":
        return
    rotor, loads = job.rotor, static_shares(job.rotor)
    bearings: Reals = np.zeros(2)
    if judge.to_bearings is not None:
        bearings = np.abs(judge.unbalance(evidence.response, run, judge.to_bearings))
    if any(warning.code == "symmetry_assumed" for warning in tolerance.warnings):
        is_lopsided = loads is not None and min(loads) < (rotor.bearing_share_min or BEARING_SHARE_MIN)
        if is_lopsided or max(bearings.tolist()) > tolerance.permissible_gmm / 2:
            yield notice("geometry_incomplete")
    if len(rotor.planes) > 1 or judge.to_bearings is None:
        return
    # Without its centre of mass, a disc is taken to be where its plane is.
    a, b = (judge.to_bearings[:, 0] / judge.to_bearings.sum()).tolist()
    shares = tolerance.permissible_gmm * np.array(bearing_shares(rotor, loads or (a, b)))
    couple = np.zeros(2)
    if job.session.method == "machine" and machine_unit(job.session.unit).base == "N":
        bearings = abs(job.readings[run])
        couple = abs(job.readings[run] - evidence.response.influence @ judge.unbalance(evidence.response, run))
    if (ratios := bearings / shares).max() > FAR_OVER:
        code = "couple_too_large" if (couple / shares).max() > 1 else "bearing_overloaded"
        yield notice(code, bearing=BEARINGS[ratios.argmax()], of_share_percent=100 * ratios.max())


def _weaknesses(evidence: Evidence, fit: Fit, run: int, findings: Findings) -> Iterator[Notice]:
    """Ways in which the fitted runs are too weak to support a pass. Only the first is reported."""
    job = evidence.job
    if findings.contradiction:
        yield findings.contradiction
    is_verified = findings.verification is not None and findings.verification.outcome == "confirmed"
    if job.kinds[run] == "check" and (silence := silence_notice(evidence, run, is_verified=is_verified)):
        yield silence
    if untested := untested_planes(evidence):
        yield notice("coefficients_untested", planes=shortlist(job.plane_names[plane] for plane in untested))
    if (part := _unexplained(evidence, fit)) > _MOST_UNEXPLAINED:
        case = "one_plane" if len(job.plane_names) == 1 else "planes"
        yield notice("vibration_unexplained", case=case, of_limit_percent=100 * part)
    if run == evidence.check and job.session.method == "influence" and fit.chance < _UNEASY and not is_verified:
        yield from _unconfirmed_trial(evidence, fit)
    if (risk := evidence.risk(fit)) > MOST_RISK:
        yield from (each for each in evidence.response.warnings if each.code == "correction_ambiguous")
        yield notice(
            "evidence_too_thin",
            case="chance" if risk < 0.5 else "open",
            risk_percent=100 * risk,
            times=FAR_OVER,
            remedy=fact("remedy", case=remedy_for_risk(evidence, fit)),
        )


def _unexplained(evidence: Evidence, fit: Fit) -> float:
    """What no weight can remove, as a part of what a rotor on its limit would read."""
    job, judge = evidence.job, evidence.judge
    if judge.modal:
        return judge.modal.unexplained(fit.readings)
    if job.session.method != "influence" or len(job.points) <= len(job.plane_names) or judge.shares is None:
        return 0.0
    rest = size(fit.readings - fit.influence @ (fit.estimator @ fit.readings))
    noise = size(fit.hedge(None)[:, 0]) ** 2 * 2 * (1 - len(job.plane_names) / len(job.points))
    return math.sqrt(max(rest**2 - noise, 0)) / size(fit.influence * judge.shares)


def _unconfirmed_trial(evidence: Evidence, fit: Fit) -> Iterator[Notice]:
    """Whether the pass rests on one trial reading that the other runs speak against.

    A reading typed too large shrinks its correction, so the check run tests it little, and shrinks the residual too.
    """
    job, point = evidence.job, int(fit.point_misfits.argmax())
    if not (runs := job.runs_of("trial")):
        return
    run = runs[int(abs(job.readings[runs, point] - job.readings[job.baseline(runs[0]), point]).argmax())]
    rest = evidence.fitted(job, anchor=evidence.check, deaf=[point], deaf_in=run)
    ratio = evidence.judge.worst_ratio(rest.readings, rest.estimator) or 0.0
    if fit.misfit - rest.misfit > _SPEAKS_AGAINST and ratio > _OVER_WITHOUT_IT:
        yield notice("trial_unconfirmed", **about_run(job.session, run), point=job.points[point])


def remedy_for_risk(evidence: Evidence, fit: Fit) -> StepCode:
    job = evidence.job
    if evidence.risk(fit, trimmed=True) <= MOST_RISK:
        return "trim"
    # Planes that lie well apart and still look alike want another sensor, not another trial.
    if not evidence.judge.modal and min(evidence.response.independence) < DEPENDENT and evidence.blindness > 0.4:
        return "review"
    can_learn = job.session.method != "machine" and len(job.runs_of("trial")) < 2 * len(job.plane_names)
    return "trial_run" if can_learn else "review"


def untested_planes(evidence: Evidence) -> list[int]:
    job, shares = evidence.job, evidence.judge.shares
    if job.session.method == "machine" or shares is None:
        return []
    runs = job.runs_of("initial", "trial", "check", "verification")
    changes = abs(job.weights.take(runs, axis=0) - job.weights[runs[0]]).T.tolist()
    trials, untested = [abs(each.weights).tolist() for each in evidence.response.trials], []
    for plane, share in enumerate(shares.tolist()):
        carried, tried = max(changes[plane]), max((each[plane] for each in trials), default=0.0)
        # Corrections are worked out from a plane's own trials, so they repeat a wrong unit, and count for less.
        if (max(tried, _LEAST_CARRIED * carried) if tried else carried) < _LEAST_CARRIED * share:
            untested.append(plane)
    return untested
