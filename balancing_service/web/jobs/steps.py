"""Which run comes next, and what is on the rotor before it. It all follows from one frozen analysis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import isclose, remainder

from balancing_service.engine.balancing import BalanceInput, BalanceResult, Plane, Run, Weight, WeightToFit
from balancing_service.engine.balancing.job import point_names
from balancing_service.engine.balancing.session import RunKind
from balancing_service.jobs.models import Analysis

from ..models import JobGuide
from .setup_form import default_points

_ROUNDING = 0.005


class Job:
    """A job as one of its analyses saw it."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.given = BalanceInput.parse(analysis.input)
        self.result = BalanceResult.model_validate(analysis.result) if analysis.result else None
        self.setup, self.planes = self.given.session, self.given.rotor.completed().planes
        records = analysis.context["session"]["runs"]
        self.next_number = len(records) + 1
        self.run_numbers = [record["number"] for record in records if not record["voided"]]
        """For each run that counts, its number in the session."""

    @cached_property
    def points(self) -> list[str]:
        return point_names(self.given.rotor, self.setup) or default_points(len(self.planes))

    @cached_property
    def spins(self) -> list[Run]:
        """The runs at speed. A slow roll says nothing about the weights."""
        return [run for run in self.setup.runs if run.kind != "runout"]

    @property
    def on_rotor(self) -> list[Weight]:
        return self.spins[-1].weights if self.spins else []

    @cached_property
    def newest_trial(self) -> list[Weight]:
        """The weights that were fitted for the last run, if that was a trial."""
        if not self.spins or self.spins[-1].kind != "trial":
            return []
        new = list(self.on_rotor)
        for earlier in self.spins[-2].weights if len(self.spins) > 1 else ():
            if kept := next((weight for weight in new if self._is_same(weight, earlier)), None):
                new.remove(kept)
        return [weight for weight in new if weight.mass_g]

    def _is_same(self, one: Weight, other: Weight) -> bool:
        """A recording's form or the API lists a weight anew, perhaps in other units, or with its plane's radius."""
        usual = next((plane.radius_mm for plane in self.planes if plane.name == one.plane), None) or 0
        return (
            (one.plane, one.action) == (other.plane, other.action)
            and isclose(one.mass_g, other.mass_g, rel_tol=_ROUNDING)
            and isclose(one.radius_mm or usual, other.radius_mm or usual, rel_tol=_ROUNDING)
            and abs(remainder(one.angle_deg - other.angle_deg, 360)) < 0.5
        )

    def has(self, kind: RunKind) -> bool:
        return any(run.kind == kind for run in self.setup.runs)


@dataclass(frozen=True)
class Step:
    name: str
    """As in the page's address."""
    kind: RunKind
    title: str
    plane: Plane | None = None
    """Where a trial weight goes."""
    if_taken_off: Mapping[str, WeightToFit] = field(default_factory=dict)
    """By plane, what to fit if the plane is bare."""
    if_left_on: Mapping[str, WeightToFit] = field(default_factory=dict)
    """By plane, what to fit on top of the weights that are there."""

    @property
    def has_advice(self) -> bool:
        return bool(self.if_taken_off or self.if_left_on)


def _by_plane(weights: list[WeightToFit]) -> dict[str, WeightToFit]:
    return {weight.plane: weight for weight in weights}


def possible_steps(job: Job) -> dict[str, Step]:
    """Every run that makes sense now, by name."""
    result, method = job.result, job.setup.method
    steps = []
    if not job.has("check") or not job.has("initial"):
        steps.append(Step("initial", "initial", "Initial run"))
    if method != "machine" and job.has("initial"):
        steps += [Step(f"trial-{n}", "trial", f"Trial in {plane.name}", plane) for n, plane in enumerate(job.planes, 1)]
    steps.append(Step("check", "check", "Check run"))
    if method != "amplitude_only":
        steps.append(Step("runout", "runout", "Slow roll"))
    # A trim is measured from the last check run, so it holds only while the rotor is as it was then.
    if result and job.spins and job.spins[-1].kind == "check":
        for name, title, trim in (("trim", "Trim", result.trim), ("refined", "Refined trim", result.refined_trim)):
            steps += [Step(name, "check", title, if_left_on=_by_plane(trim))] if trim else []
    elif result and result.corrections:
        whole, on_top = _by_plane(result.corrections), _by_plane(result.corrections_if_weights_stay)
        steps.append(Step("correction", "check", "Correction", if_taken_off=whole, if_left_on=on_top))
        if fewer := result.without_dependent_planes:
            steps.append(
                Step("fewer", "check", "Correction in fewer planes", if_taken_off=_by_plane(fewer.corrections))
            )
    return {step.name: step for step in steps}


def next_step(job: Job, guide: JobGuide | None) -> Step | None:
    """None if the next thing to do is not a run."""
    if job.result is None:
        return None
    steps, advised = possible_steps(job), job.result.next_step
    match advised.code:
        case "initial_run" if guide and guide.is_inspection:
            return steps["check"]
        case "initial_run" if guide and guide.starts_with_runout and not job.has("runout"):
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
    return None


def progress(job: Job, step: Step | None) -> list[tuple[str, str]]:
    """The stages of the job, each with `done`, `current` or nothing."""
    finished = bool(job.result and job.result.next_step.code == "done")
    tried = {weight.plane for run in job.spins if run.kind == "trial" for weight in run.weights}
    known = {each.plane for each in job.setup.coefficients} - tried
    to_try = [] if job.setup.method == "machine" else [plane.name for plane in job.planes if plane.name not in known]
    trials = [f"Trial {name}" for name in to_try] if len(to_try) <= 2 else ["Trials"]
    stages = ["Initial", *trials, "Correct", "Verdict"]
    if step and step.kind in ("initial", "runout"):
        current = 0
    elif step and step.plane:
        current = 1 + (to_try.index(step.plane.name) if len(to_try) <= 2 and step.plane.name in to_try else 0)
    elif step and (step.if_taken_off or not job.has("check")):
        current = len(stages) - 2
    else:
        current = len(stages) - (0 if finished else 1)
    return [(name, "done" if n < current else "current" if n == current else "") for n, name in enumerate(stages)]
