"""The one thing to do next, and the one set of weights to fit for it."""

from typing import Any

import numpy as np

from ..core.models import Notice
from ..core.vectors import angle_of
from ..words import notice
from .corrections import Corrector, as_placed
from .diagnosis import Findings
from .doubts import remedy_for_risk, untested_planes
from .evidence import Evidence
from .facts import Fact, fact
from .influence import trials as all_trials
from .measurements import Reals, peak, size
from .outcome import Outcome
from .plausibility import believable_shares
from .real_weights import free_positions
from .refits import keeping, refits
from .response import Incomplete, Trial
from .results import NextStep, RotorState, StepCode, WeightToFit
from .session import Verdict
from .trial_advice import can_be_heavier, pull_n, trial_step
from .verdicts import Judge, judged_checks
from .verification import ADVISED_SHARES

# The step that answers each reason for withholding a pass. Any other reason needs a review.
_ANSWERS: dict[str, StepCode] = {
    "speed_above_service": "rotor_data",
    "service_speed_suspect": "rotor_data",
    "rotor_size_suspect": "rotor_data",
    "geometry_incomplete": "rotor_data",
    "modal_limits_missing": "rotor_data",
    "critical_speeds_missing": "rotor_data",
    "run_after_check": "check_run",
    "speed_differs": "check_run",
    "sensor_silent": "check_run",
    "coefficients_untested": "trial_run",
    "correction_ambiguous": "trial_run",
    "within_guard_band": "trim",
    "far_over_limit": "trim",
    "bearing_overloaded": "trim",
    "trial_unconfirmed": "verification_run",
    "verification_missing": "verification_run",
    "verification_too_weak": "verification_run",
    "vibration_near_limit": "trim",
    "vibration_far_over_limit": "trim",
    "check_speed_differs": "check_run",
    "overall_below_1x": "check_run",
    "overall_missing": "check_run",
    "vibration_speed_missing": "check_run",
    "vibration_unit_unclear": "review",
    "vibration_not_measured": "review",
}
# Of each plane's share of the limit: real weights that miss by less are well inside it.
_NEAR_ENOUGH = 0.3
# Of that: a smaller trim is not worth fitting.
_NEGLIGIBLE = 0.15
_WORSE, _NO_GAIN = 1.2, 0.9
# After this many trims without a new best, more will not help.
_MOST_IDLE_TRIMS = 3


def step_to_solve(judge: Judge, lacking: Incomplete, findings: Findings, outcome: Outcome) -> NextStep:
    job = judge.job
    if job.rotor.criterion == "vibration" and outcome.vibration:
        # Vibration is judged without trial runs, so a quiet machine needs none.
        if job.last("check") is None and outcome.found_verdict == "pass" and not job.runs_of("trial"):
            return _step("check_run", "passes_as_found", first=None)
        if job.last("check") is not None and not job.is_check_outdated:
            if outcome.verdict == "pass":
                return _step("done", "done", first=None)
            if cause := _other_cause(outcome, findings):
                return _review(cause)
            if (code := _ANSWERS.get(outcome.reasons[0].code)) in ("check_run", "review", "rotor_data"):
                return _step(code or "review", "reason", first=None, reason=outcome.reasons[0])
    if lacking.plane is None:
        return _step("initial_run", "initial_run", reason=None)
    trials = [] if findings.is_mistyped else lacking.trials
    return _heavier_trial(judge, trials) or trial_step(
        judge, lacking.plane, [each for each in trials if lacking.plane not in each.planes]
    )


def _heavier_trial(judge: Judge, trials: list[Trial], angle_deg: float = 0.0) -> NextStep | None:
    for trial in trials:
        if trial.is_weak and can_be_heavier(judge, trial, trials):
            why = fact("why_trial", case="too_weak", plane=judge.job.plane_names[trial.planes[0]])
            return trial_step(judge, trial.planes[0], trials, why=why, angle_deg=angle_deg)
    return None


def step_when_solved(evidence: Evidence, corrector: Corrector, outcome: Outcome, findings: Findings) -> NextStep:
    left = outcome.left
    is_checked = left is not None and left.run == evidence.anchor
    if left and is_checked and outcome.verdict == "pass":
        return _done(evidence, corrector, left.run)
    failed = [each for each in findings.warnings if each.code == "verification_failed"]
    if obstacle := next(filter(None, [findings.cause, *failed, findings.contradiction]), None):
        return _review(obstacle, first=_take_off_extra(evidence) if findings.verification else None)
    if left and is_checked:
        if cause := _other_cause(outcome, findings):
            return _review(cause)
        return _after_check(evidence, corrector, left, outcome, findings)
    return _before_check(evidence, corrector, outcome.found_verdict, is_first=left is None)


def _other_cause(outcome: Outcome, findings: Findings) -> Notice | None:
    """The warning that the machine fails its vibration limit by something that weights will not cure."""
    if not outcome.vibration or outcome.vibration.verdict != "fail":
        return None
    return next((each for each in findings.warnings if each.code == "not_unbalance"), None)


def _step(code: StepCode, case: str, **values: Any) -> NextStep:
    said = notice("next_step", case=case, **values)
    return NextStep(code=code, message=said.message, values=said.values)


def _review(reason: Notice, first: Fact | None = None) -> NextStep:
    return _step("review", "reason", first=first, reason=reason)


def _near_enough(judge: Judge) -> Reals | None:
    return None if (shares := believable_shares(judge)) is None else _NEAR_ENOUGH * shares


def _before_check(evidence: Evidence, corrector: Corrector, found: Verdict | None, *, is_first: bool) -> NextStep:
    job, judge = evidence.job, evidence.judge
    remove = fact("take_off", case="trials") if job.runs_of("trial") else None
    if found is None:
        return _step("check_run", "check_run", first=remove)
    if is_first and found == "pass":
        return _step("check_run", "passes_as_found", first=remove)
    if is_first and (heavier := _heavier_trial(judge, evidence.response.trials, _light_spot_deg(evidence))):
        return heavier
    remove = remove if is_first else fact("take_off", case="all")
    return _with_weights(evidence, corrector, _step("fit_corrections", "fit_corrections", first=remove))


def _light_spot_deg(evidence: Evidence) -> float:
    """Where to put a heavier trial weight; 0 leaves it at its angle.

    Without phase, a trial tells most where it lowers the amplitude. With phase, it stays where it was.
    """
    if evidence.job.session.method != "amplitude_only" or len(evidence.job.plane_names) > 1:
        return 0.0
    return angle_of(complex(-(evidence.fit.estimator @ evidence.fit.readings)[0]))


def _after_check(
    evidence: Evidence, corrector: Corrector, left: RotorState, outcome: Outcome, findings: Findings
) -> NextStep:
    judge, reason = evidence.judge, outcome.reasons[0]
    code: StepCode = "trim"
    if outcome.verdict == "inconclusive" or reason.code in _ANSWERS:
        code = _ANSWERS.get(reason.code, "review")
        if reason.code == "evidence_too_thin":
            code = remedy_for_risk(evidence, evidence.fit)
    if reason.code == "sensor_silent" and (findings.verification or _was_repeated(evidence)):
        code = "review" if findings.verification and findings.verification.outcome != "too_weak" else "verification_run"
    if code == "trial_run":
        return _further_trial(evidence, reason)
    if code == "verification_run":
        weights = verification_weights(judge, left.run)
        force_n = pull_n(judge.job, max((each.unbalance_gmm or 0.0 for each in weights), default=None))
        step = _step(code, "reason", first=None, reason=reason)
        return step.model_copy(update={"weights": weights, "trial_force_n": force_n})
    extra = _take_off_extra(evidence)
    if code != "trim":
        return _step(code, "reason", first=extra if code == "check_run" else None, reason=reason)
    if review := _divergence(evidence) or _out_of_reach(evidence, outcome):
        return review
    if outcome.verdict == "not_assessed":
        return _with_weights(evidence, corrector, _step("rotor_data", "trim_without_verdict", reason=reason))
    if futile := next((each for each in findings.warnings if each.code == "trim_cannot_pass"), None):
        return _afresh(evidence, corrector, left) or _review(futile)
    if all(plane.movable_masses_g for plane in evidence.job.rotor.planes):
        return _with_weights(evidence, corrector, _step("fit_corrections", "slide", first=extra))
    step = _step("trim", "trim_without_extra", first=extra) if extra else _step("trim", "trim")
    step = _with_weights(evidence, corrector, step)
    if all(each.placement and not each.placement.weights for each in step.weights):
        return _afresh(evidence, corrector, left) or _step("review", "no_weight_helps")
    return step


def _out_of_reach(evidence: Evidence, outcome: Outcome) -> NextStep | None:
    """A review, if the vibration is over its limit and no weight in these planes would remove much more of it."""
    vibration, fit = outcome.vibration, evidence.fit
    if not (vibration and vibration.verdict == "fail" and evidence.job.session.method == "influence"):
        return None
    rest = fit.readings - fit.influence @ (fit.estimator @ fit.readings)
    would_pass = peak(rest) * (vibration.worst_ratio or 0) < peak(fit.readings)
    if would_pass or size(rest) < _NO_GAIN * size(fit.readings):
        return None
    return _step("review", "out_of_reach", reason=vibration.verdict_reasons[0])


def _afresh(evidence: Evidence, corrector: Corrector, left: RotorState) -> NextStep | None:
    """A step that replaces all the weights, where no trim fits beside them but a new set would do."""
    job = evidence.job
    weights = job.session.runs[left.run].weights
    actions = {each.action for each in weights} | {plane.action for plane in job.rotor.planes}
    if not (weights and job.weights_known) or "remove" in actions:
        return None
    step = _with_weights(evidence, corrector, _step("fit_corrections", "fit_afresh"))
    ratio = step.after_placement.worst_ratio if step.after_placement else None
    worst = max((each.ratio for each in judged_checks(left)), default=0)
    return step if ratio is not None and ratio < max(0.8, 0.5 * worst) else None


def _take_off_extra(evidence: Evidence) -> Fact | None:
    """The reminder to take off a trial or verification weight that was fitted after the last check run."""
    kind = evidence.job.kinds[evidence.job.last("trial", "check", "verification") or 0]
    return None if kind == "check" else fact("take_off", case=kind)


def _was_repeated(evidence: Evidence) -> bool:
    *earlier, last = evidence.job.runs_of("check")
    return bool(earlier) and evidence.job.pieces[earlier[-1]] == evidence.job.pieces[last]


def _further_trial(evidence: Evidence, reason: Notice) -> NextStep:
    """A step that settles a doubt by another trial run, in the plane whose coefficients are least known."""
    job, judge, trials = evidence.job, evidence.judge, evidence.response.trials
    if job.last("initial") is None:
        return _step("initial_run", "initial_run", reason=reason)
    doubts = np.linalg.norm(evidence.fit.hedge(None)[:, 1:], axis=0) * judge.shares
    planes = untested_planes(evidence) or np.argsort(-doubts, kind="stable").tolist()
    since_check = [run for run in job.runs_of("trial") if run > job.runs_of("check")[0]]
    # A plane that is still untested after the heavier trial has its masses in the wrong unit.
    if reason.code == "coefficients_untested" and any(
        each.run in since_check and planes[0] in each.planes for each in all_trials(job)
    ):
        return _review(reason)
    why = fact("why_trial", case="doubt", reason=fact(reason.code, **reason.values or {}))
    for index in planes:
        if all(can_be_heavier(judge, trial, trials) for trial in trials if trial.planes == (index,)):
            return trial_step(judge, index, trials, why=why)
    if reason.code != "evidence_too_thin":
        return _review(reason)
    return trial_step(judge, planes[0], trials, why=why)


def _divergence(evidence: Evidence) -> NextStep | None:
    """A review, if more trims will not help: the last made things worse, or several have gained nothing."""
    job, judge = evidence.job, evidence.judge
    since = job.last("initial", "trial") or -1
    checks = [run for run in job.runs_of("check") if run > since and run not in evidence.set_aside]
    if len(checks) < 2:
        return None
    sizes = [size(job.readings[run] * (judge.modal.emphasis() if judge.modal else 1)) for run in checks]
    ratios = [judge.worst_ratio(job.readings[run], evidence.fit.estimator) or size(job.readings[run]) for run in checks]
    remedy = fact("remedy", case="check_trim")
    was_trimmed = job.pieces[checks[-1]] != job.pieces[checks[-2]]
    is_noise = not judge.modal and sizes[-1] - sizes[-2] <= 2 * evidence.step * job.reading_scales[checks[-1]]
    # Without phase, one trim in the wrong direction is how the direction is found.
    is_probing = job.session.method == "amplitude_only" and (len(sizes) < 3 or sizes[-2] < _WORSE * sizes[-3])
    if (
        was_trimmed
        and not is_noise
        and not is_probing
        and sizes[-1] > _WORSE * sizes[-2]
        and ratios[-1] > _WORSE * ratios[-2]
    ):
        if not sizes[-2]:
            return _step("review", "worse_than_zero", remedy=remedy)
        return _step("review", "worse", rise_percent=100 * (sizes[-1] / sizes[-2] - 1), remedy=remedy)
    if len(checks) > _MOST_IDLE_TRIMS and min(ratios[-_MOST_IDLE_TRIMS:]) > _NO_GAIN * min(ratios[:-_MOST_IDLE_TRIMS]):
        return _step("review", "no_gain", count=_MOST_IDLE_TRIMS, remedy=remedy)
    return None


def _with_weights(evidence: Evidence, corrector: Corrector, step: NextStep) -> NextStep:
    job, run, near, code = evidence.job, evidence.anchor, _near_enough(evidence.judge), step.code
    assert run is not None
    if job.session.method == "machine":
        # The machine reads the unbalance itself, so there is nothing to hold back.
        readings, influence = job.readings[run], evidence.response.influence
        added = corrector.choose(readings, job.weights[run])
    else:
        fit = evidence.fit
        readings, influence, added = fit.readings, fit.influence, corrector.advise(fit, job.weights[run])
    latest = job.runs_of("initial", "trial", "check")[-1]
    if code == "trim" and near is not None and not (is_negligible := abs(added) < _NEGLIGIBLE * near).all():
        added[is_negligible] = 0
    if code == "fit_corrections":
        readings, added = readings - influence @ job.weights[run], added + job.weights[run]
    weights = corrector.to_fit(added, on_top_of=None if code == "fit_corrections" else run, near_enough=near)
    placed = as_placed(added, weights)
    if placed is not None and job.session.method != "machine":
        corrector = Corrector(evidence.judge, evidence.refined_response)
    alternatives = []
    if code != "fit_corrections":
        alternatives = refits(corrector, added, run, near)
    elif job.kinds[latest] == "trial":
        alternatives = keeping(corrector, added, latest, near)
    left = corrector.remainder(readings, placed)
    return step.model_copy(update={"weights": weights, "after_placement": left, "alternatives": alternatives})


def _done(evidence: Evidence, corrector: Corrector, check: int) -> NextStep:
    nothing = np.zeros(len(evidence.job.plane_names), complex)
    alternatives = refits(corrector, nothing, check, _near_enough(evidence.judge))
    said = notice("next_step", case="done", first=_take_off_extra(evidence))
    return NextStep(code="done", message=said.message, values=said.values, alternatives=alternatives)


def verification_weights(judge: Judge, check: int) -> list[WeightToFit]:
    """An extra weight for every plane, at the mark or the nearest free position."""
    job, found = judge.job, []
    # Without a limit of unbalance, half of the most that a plane has carried is known to be both seen and safe.
    amounts = abs(job.weights).max(axis=0) / 2 if judge.shares is None else ADVISED_SHARES * judge.shares
    for plane, exact, grams in zip(job.rotor.planes, amounts.tolist(), job.g_per_unit, strict=True):
        if not exact:
            continue
        taken = [each.angle_deg for each in job.session.runs[check].weights if each.plane == plane.name]
        amount = float(f"{exact:.2g}")
        found.append(
            WeightToFit(
                plane=plane.name,
                action="add",
                mass_g=grams and amount,
                angle_deg=next(iter(free_positions(plane, job.weight_angles, taken).values()), 0.0),
                radius_mm=plane.radius_mm,
                unbalance_gmm=amount * plane.radius_mm if plane.radius_mm else None if grams else amount,
            )
        )
    return found
