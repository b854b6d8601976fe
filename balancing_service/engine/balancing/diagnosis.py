"""What went wrong on site: runs that do not agree with each other, and the mistake that would explain it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..core.errors import InputError
from ..core.models import Notice
from ..words import notice
from .evidence import Evidence
from .facts import about_run, fact, shortlist
from .influence import influence_response, trials
from .measurements import Complexes, Measurements, size
from .plausibility import size_queries, speed_queries, trial_queries
from .response import Incomplete, Response, Trial
from .results import SuspectReading, Verification
from .silence import has_come_back
from .slips import likeliest_slip, suspected_slip, towering_reading
from .trial_advice import weak_trial_warnings
from .verdicts import Judge
from .verification import verification_notice, verification_of

SPEED_DRIFT = 0.03
UNEXPECTED_MISS = 0.25
EXPLAINED = 1 / 3
# A check run's miss is worth a warning if ordinary errors would seldom give it, and a named mistake if hardly ever.
_SELDOM, _HARDLY_EVER = 0.03, 0.01
_REPEATABLE = 0.1
# Supposing that a trial weight was on in later trial runs too costs a whole new fit for each.
_MOST_REFITS = 8


@dataclass
class Findings:
    warnings: list[Notice]
    suspects: list[SuspectReading] = field(default_factory=list)
    cause: Notice | None = None
    """The slip or mistake that was named, if any."""
    contradiction: Notice | None = None
    verification: Verification | None = None

    @property
    def is_mistyped(self) -> bool:
        """Whether a reading or a mass is queried. It must then not size the next trial weight."""
        return any(each.code in ("reading_suspect", "mass_suspect") for each in self.warnings)


def early_findings(judge: Judge, lacking: Incomplete) -> Findings:
    """What can be said of a job that cannot be solved yet."""
    if slip := towering_reading(judge.job):
        found = Findings([slip.notice(), *_setup_warnings(judge.job)], slip.suspects)
    else:
        found = Findings([*_setup_warnings(judge.job), *trial_queries(judge, lacking.trials)])
    found.warnings += weak_trial_warnings(judge, lacking.trials, is_mistyped=found.is_mistyped)
    return found


def diagnose(evidence: Evidence) -> Findings:
    if evidence.fit.is_contradicted:
        earlier = evidence.job.runs_of("check")[-_MOST_REFITS:-1]
        evidence.leave_out([run for run in earlier if _is_excused(evidence, run)])
    job, response, fit = evidence.job, evidence.response, evidence.fit
    miss = check_miss(evidence, evidence.check) if evidence.check is not None else 0.0
    differs = miss > UNEXPECTED_MISS and fit.chance < _SELDOM
    slip = suspected_slip(evidence)
    is_mistaken = differs and fit.chance < _HARDLY_EVER and not slip
    mistakes = list(_mistakes(job, response, evidence.check or 0)) if is_mistaken else []
    # A weight that spoilt the coefficients would explain almost anything, so one slip is likelier.
    if fit.is_contradicted and (not mistakes or _spoils(mistakes)) and not _lacks_weights(evidence):
        slip = slip or likeliest_slip(evidence)
    named = [slip.notice()] if slip else mistakes
    found = Findings([*named], slip.suspects if slip else [], next(iter(named), None))
    if differs:
        found.warnings.append(_differs(evidence, evidence.check or 0, miss, is_named=bool(named)))
    if fit.is_contradicted:
        found.contradiction = _contradiction(evidence, differs)
        is_told = differs or any(each.code == found.contradiction.code for each in response.warnings)
        found.warnings += [] if is_told or named else [found.contradiction]
    found.verification = verification_of(evidence)
    if found.verification:
        found.warnings[:0] = filter(None, [verification_notice(evidence, found.verification)])
    found.warnings += [*_setup_warnings(job), *([] if slip else trial_queries(evidence.judge, response.trials))]
    found.warnings += weak_trial_warnings(evidence.judge, response.trials, is_mistyped=bool(slip))
    found.warnings += response.warnings
    if evidence.set_aside:
        runs = [about_run(job.session, run) for run in evidence.set_aside]
        number, named_runs = runs[0]["run_number"], shortlist(each["run"] for each in runs)
        found.warnings.append(notice("run_set_aside", run_number=number, runs=named_runs))
    return found


def _is_excused(evidence: Evidence, run: int) -> bool:
    """Whether an earlier check run shows a dead sensor or a named mistake. Bad luck is no excuse."""
    if has_come_back(evidence, run, evidence.job.runs_of("check")[-1]):
        return True
    if check_miss(evidence, run) <= UNEXPECTED_MISS:
        return False
    mistakes = list(_mistakes(evidence.job, evidence.response, run))
    return bool(mistakes) and not _spoils(mistakes)


def _spoils(mistakes: list[Notice]) -> bool:
    return any(each.code == "coefficients_spoilt" for each in mistakes)


def _setup_warnings(job: Measurements) -> Iterator[Notice]:
    """The warnings about conventions, speeds and sizes, which need no solved job."""
    session = job.session
    assumed = ["phase"] if session.phase is None and session.method == "influence" else []
    assumed += ["weight_angles"] if session.weight_angles is None else []
    if assumed:
        yield notice("angle_convention_assumed", case="both" if len(assumed) > 1 else assumed[0])
    yield from speed_queries(job)
    yield from size_queries(job)
    speeds = [run.speed_rpm for run in session.runs if run.speed_rpm and run.kind != "runout"]
    speeds += [session.coefficients_speed_rpm] if session.coefficients and session.coefficients_speed_rpm else []
    if session.method != "machine" and speeds and (drift := max(speeds) / min(speeds) - 1) > SPEED_DRIFT + 1e-12:
        yield notice(
            "speed_drift",
            least_rpm=min(speeds),
            most_rpm=max(speeds),
            apart_percent=100 * drift,
            allowed_percent=100 * SPEED_DRIFT,
        )
    if len(initials := job.runs_of("initial")) > 1:
        largest = max(size(job.readings[run]) for run in initials)
        change = max(size(job.readings[run] - job.readings[initials[-1]]) for run in initials)
        if change > _REPEATABLE * largest:
            yield notice("initial_runs_differ", apart_percent=100 * change / largest)


def check_miss(evidence: Evidence, check: int) -> float:
    """How far a check run is from V₀ + A·u, as a part of V₀; 0 where nothing predicts it."""
    job, response = evidence.job, evidence.response
    is_unlisted = job.session.method == "machine" and not job.session.runs[check].weights
    if response.initial is None or not job.weights_known or is_unlisted:
        return 0.0
    initial = size(_baseline(job, response, check))
    return _miss(job, response, check, job.weights[check]) / initial if initial else 0.0


def _lacks_weights(evidence: Evidence) -> bool:
    """Whether the rotor has improved by a check run that lists nothing to explain it."""
    job, check = evidence.job, evidence.check
    if check is None or job.pieces[check] or job.last("initial") is None or job.session.method == "machine":
        return False
    return size(job.readings[check]) < (1 - UNEXPECTED_MISS) * size(job.readings[job.baseline(check)])


def _differs(evidence: Evidence, check: int, miss: float, *, is_named: bool) -> Notice:
    remedy = "see_mistake" if is_named else "list_weights" if _lacks_weights(evidence) else "check_runs"
    return notice(
        "check_differs_from_prediction",
        run_number=evidence.job.session.run_number(check),
        miss_percent=100 * miss,
        remedy=fact("remedy", case=remedy),
    )


def _contradiction(evidence: Evidence, check_differs: bool) -> Notice:
    job, check = evidence.job, evidence.check
    if check is not None and _lacks_weights(evidence):
        number, remedy = job.session.run_number(check), fact("remedy", case="list_weights")
        return notice("readings_disagree", case="no_weights", run_number=number, remedy=remedy)
    remedy = fact("remedy", case="find_wrong_run", check=fact("remedy", case="check_runs"))
    if check is not None and check_differs and job.session.method == "influence":
        expected = size(evidence.response.influence @ job.weights[check])
        if (seen := size(job.readings[check] - job.readings[job.baseline(check)])) < 0.8 * expected:
            return notice("coefficients_contradicted", effect_percent=100 * seen / expected, remedy=remedy)
    worst = job.points[int(evidence.fit.point_misfits.argmax())]
    return notice(
        "readings_disagree", case="points" if len(job.points) > 1 else "one_point", point=worst, remedy=remedy
    )


def _baseline(job: Measurements, response: Response, check: int) -> Complexes:
    if job.session.method == "amplitude_only" and response.initial is not None:
        return response.initial
    return job.readings[job.baseline(check)]


def _miss(job: Measurements, response: Response, check: int, weights: Complexes) -> float:
    expected = _baseline(job, response, check) + response.influence.dot(weights)
    return size(job.readings[check] - (abs(expected) if job.session.method == "amplitude_only" else expected))


def _mistakes(job: Measurements, response: Response, check: int) -> Iterator[Notice]:
    # One amplitude is explained by too many things to name any of them.
    if job.session.method == "amplitude_only":
        return
    allowed_miss = EXPLAINED * _miss(job, response, check, job.weights[check])
    earlier = [trial for trial in trials(job) if trial.run < check]
    left_on = [(_miss(job, response, check, job.weights[check] + trial.weights), trial) for trial in earlier]
    miss, forgotten = min(left_on, key=lambda pair: pair[0], default=(np.inf, None))
    # The rarer ways to mirror could fit by chance, so they must also beat a forgotten weight.
    usual, *rarer = _mirrored_misses(job, response, check, earlier)
    mirrored = usual < allowed_miss or min(rarer) < min(miss, allowed_miss)
    opposite = _opposite_miss(job, response, check)
    if opposite < min(usual, *rarer, miss, allowed_miss, EXPLAINED * size(_baseline(job, response, check))):
        yield notice("weights_opposite", run_number=job.session.run_number(check))
        return
    if mirrored:
        yield _mirrored(job, check)
    if forgotten and miss < allowed_miss:
        yield _left_on(job, check, forgotten, "in_check")
    elif not mirrored and job.session.method == "influence" and 1 < len(earlier) <= _MOST_REFITS:
        never_off = [(_miss_if_never_removed(job, check, trial), trial) for trial in earlier[:-1]]
        if (best := min(never_off, key=lambda pair: pair[0]))[0] < allowed_miss:
            yield _left_on(job, check, best[1], "ever_since")
            yield notice("coefficients_spoilt")


def _opposite_miss(job: Measurements, response: Response, check: int) -> float:
    """The least miss if the weights added since the last check run, in one plane or in all, went on 180° wrong."""
    earlier = [run for run in job.runs_of("check") if run < check]
    added = job.weights[check] - (job.weights[earlier[-1]] if earlier else 0)
    turned = [added, *np.diag(added)[:_MOST_REFITS]]
    return min(_miss(job, response, check, job.weights[check] - 2 * each) for each in turned)


def _left_on(job: Measurements, check: int, trial: Trial, case: str) -> Notice:
    planes = {job.plane_names[plane] for plane in trial.planes}
    weights = shortlist(
        fact("piece", case="in_plane", plane=each.plane, mass_g=each.mass_g, angle_deg=each.angle_deg)
        for each in job.session.runs[trial.run].weights
        if each.plane in planes
    )
    return notice("trial_weight_left_on", case=case, run_number=job.session.run_number(check), weights=weights)


def _miss_if_never_removed(job: Measurements, check: int, trial: Trial) -> float:
    weights = job.weights.copy()
    weights[[run for run in job.runs_of("trial", "check") if run > trial.run]] += trial.weights
    try:
        refitted = influence_response(replace(job, weights=weights))
    except InputError:
        return np.inf
    return _miss(job, refitted, check, weights[check]) if isinstance(refitted, Response) else np.inf


def _mirrored_misses(job: Measurements, response: Response, check: int, earlier: list[Trial]) -> list[float]:
    """How far the check run is from each way of fitting its weights at mirrored angles.

    Mirrors all the weights, or only the latest trim, about each plane's trial position or about the mark.
    """
    trial_axes = np.ones(len(job.rotor.planes), complex)
    for trial in sorted(earlier, key=lambda trial: trial.moved):
        trial_axes[list(trial.planes)] = np.exp(2j * np.angle(trial.weights[list(trial.planes)]))
    fitted = job.weights[check]
    starts = [np.zeros_like(fitted), *job.weights[[run for run in job.runs_of("check") if run < check][-1:]]]
    options = [start + axes * (fitted - start).conj() for axes in (trial_axes, 1) for start in starts]
    return [_miss(job, response, check, weights) for weights in options]


def _mirrored(job: Measurements, check: int) -> Notice:
    return notice(
        "angles_mirrored",
        run_number=job.session.run_number(check),
        sense_term=job.weight_angles,
        other_cause=fact("phase_is_other", case=job.phase) if job.session.method == "influence" else None,
    )
