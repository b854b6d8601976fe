"""Which runs can come next, and which of them the engine advises. It all follows from one frozen analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext, pgettext

from balancing_service.engine.balancing import BalanceResult, Plane, Weight, WeightToFit
from balancing_service.engine.balancing.measurements import measure
from balancing_service.engine.balancing.next_step import verification_weights
from balancing_service.engine.balancing.results import Refit, Remainder
from balancing_service.engine.balancing.session import RunKind
from balancing_service.engine.balancing.verdicts import Judge

from ..models import JobGuide
from .job import Job


@dataclass(frozen=True)
class Step:
    name: str
    """As in the page's address."""
    kind: RunKind
    title: str
    plane: Plane | None = None
    """Where a trial weight goes."""
    weights: Sequence[WeightToFit] = ()
    """What to fit before the run."""
    from_bare: bool = False
    """Whether `weights` are for the rotor with all earlier ones off."""
    alternatives: Sequence[Refit] = ()
    remainder: Remainder | None = None

    @property
    def has_answer(self) -> bool:
        """Whether the page says, plane by plane, what comes off and what goes on."""
        return not self.plane and bool(self.weights or self.alternatives)


def possible_steps(job: Job) -> dict[str, Step]:
    """Every run that makes sense now, by name."""
    result, method = job.result, job.setup.method
    steps = []
    if not job.has("check") or not job.has("initial"):
        steps.append(Step("initial", "initial", gettext("Initial run")))
    if method != "machine" and job.has("initial"):
        for number, plane in enumerate(job.planes, 1):
            weights = result.advice if result and result.next_step.plane == plane.name else []
            steps.append(
                Step(f"trial-{number}", "trial", gettext("Trial in %(plane)s") % {"plane": plane.name}, plane, weights)
            )
    steps.append(Step("check", "check", gettext("Check run")))
    if method != "amplitude_only" and not job.setup.tooling_index:
        steps.append(Step("runout", "runout", gettext("Slow roll")))
    if result:
        with_weights = [*_corrections(job, result), _trim(job, result), *_after_check(job, result)]
        steps += [step for step in with_weights if step and step.has_answer]
    return {step.name: step for step in steps}


def weights_before(job: Job, step: Step | None) -> list[Weight]:
    """The weights that a step starts from. A trim holds for the last check run's, whatever was tried since."""
    if step and step.has_answer and not step.from_bare:
        return next(run.weights for run in reversed(job.spins) if run.kind == "check")
    return job.on_rotor


def _advised(step: Step, result: BalanceResult) -> Step:
    advised = result.next_step
    return replace(step, weights=result.advice, alternatives=advised.alternatives, remainder=advised.after_placement)


def _corrections(job: Job, result: BalanceResult) -> list[Step]:
    """Where the engine advises no weights, someone who goes on all the same gets the plain solution."""
    step = Step(
        "correction",
        "check",
        pgettext("step", "Correction"),
        None,
        result.corrections,
        True,
        remainder=result.after_placement,
    )
    if is_advised := result.next_step.code == "fit_corrections":
        step = _advised(step, result)
    if job.is_checked:
        return [step] if is_advised else []
    if not step.alternatives:
        rests = result.corrections_if_weights_stay
        keeps = [Refit(plane=rest.plane, way="keep", take_off=[], put_on=rest, text="") for rest in rests]
        step = replace(step, alternatives=keeps)
    fewer = result.without_dependent_planes.corrections if result.without_dependent_planes else []
    return [step, Step("fewer", "check", gettext("Correction in fewer planes"), weights=fewer, from_bare=True)]


def _trim(job: Job, result: BalanceResult) -> Step | None:
    code = result.next_step.code
    step = Step("trim", "check", pgettext("step", "Trim"), weights=result.trim, remainder=result.after_trim_placement)
    if code in ("trim", "rotor_data") and result.advice:
        return _advised(step, result)
    is_ruled_out = code in ("review", "fit_corrections") and not result.suspect_readings
    return step if job.is_checked and not is_ruled_out else None


def _after_check(job: Job, result: BalanceResult) -> list[Step]:
    code, steps = result.next_step.code, []
    if code == "done":
        steps.append(_advised(Step("combine", "check", gettext("Combine the weights")), result))
    if job.is_checked and result.as_left and result.verdict in ("pass", "inconclusive"):
        is_advised = code == "verification_run"
        extra = result.advice if is_advised else verification_weights(Judge(measure(job.given)), result.as_left.run)
        steps.append(Step("verification", "verification", gettext("Verification run"), weights=extra))
    return steps


def next_step(job: Job, guide: JobGuide | None) -> Step | None:
    """None if the next thing to do is not a run."""
    if job.result is None:
        return None
    steps, advised = possible_steps(job), job.result.next_step
    match advised.code:
        case "initial_run" if guide and guide.is_inspection:
            return steps["check"]
        case "initial_run" if guide and guide.starts_with_runout and "runout" in steps and not job.has("runout"):
            return steps.get("runout")
        case "initial_run":
            return steps.get("initial")
        case "trial_run":
            return next(step for step in steps.values() if step.plane and step.plane.name == advised.plane)
        case "fit_corrections":
            return steps.get("correction", steps["check"])
        case "trim":
            return steps.get("trim", steps["check"])
        case "rotor_data" if job.result.verdict == "not_assessed":
            return steps.get("trim")
        case "check_run":
            return steps["check"]
        case "verification_run":
            return steps.get("verification")
    return None


def step_despite_suspect(job: Job, steps: dict[str, Step]) -> Step:
    """How a job that was stopped for a suspect reading goes on if the reading is true."""
    is_over = bool(job.result and job.result.verdict != "inconclusive")
    return steps.get("correction") or (steps.get("trim") if is_over else None) or steps["check"]


def progress(job: Job, step: Step | None) -> list[tuple[str, str]]:
    """The stages of the job, each with `done`, `current` or nothing."""
    finished = bool(job.result and job.result.next_step.code == "done")
    tried = {weight.plane for run in job.spins if run.kind == "trial" for weight in run.weights}
    known = {each.plane for each in job.setup.coefficients} - tried
    if not tried and job.is_judged and not (step and step.plane):
        known = set(job.plane_named)
    to_try = [] if job.setup.method == "machine" else [plane.name for plane in job.planes if plane.name not in known]
    trials = (
        [gettext("Trial %(plane)s") % {"plane": name} for name in to_try]
        if len(to_try) <= 2
        else [pgettext("stage", "Trials")]
    )
    stages = [pgettext("stage", "Initial"), *trials, pgettext("stage", "Weights"), pgettext("stage", "Verdict")]
    if step and step.kind in ("initial", "runout"):
        current = 0
    elif step and step.plane:
        current = 1 + (to_try.index(step.plane.name) if len(to_try) <= 2 and step.plane.name in to_try else 0)
    elif (step and step.from_bare) or not (finished or job.has("check")):
        current = len(stages) - 2
    else:
        current = len(stages) - (0 if finished else 1)
    return [(name, "done" if n < current else "current" if n == current else "") for n, name in enumerate(stages)]
