"""A job's analysis, arranged for its page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from balancing_service import plots
from balancing_service.engine import balancing
from balancing_service.engine.balancing.real_weights import free_positions
from balancing_service.engine.balancing.results import Remainder
from balancing_service.engine.core.models import Notice
from balancing_service.jobs.models import Run
from balancing_service.plots.job import MOST_FIGURES

from .run_form import OFF, Fitting, PlaneWork, RunForm
from .steps import Job, Step
from .wording import advice_lines, exact_advice, needs_work, reading_in_words, weights_by_plane, with_own_units

_RUN_TITLES = {"runout": "Slow roll", "initial": "Initial run", "trial": "Trial run", "check": "Check run"}
READINGS_LISTED = 12


@dataclass(frozen=True)
class Answer:
    fitting: Fitting
    lines: list[str]
    exact: str
    """Empty if there is nothing to do."""
    face: str
    otherwise: str
    """The answer if the plane's earlier weights have the other fate."""


@dataclass(frozen=True)
class Display:
    job: Job
    rotation: plots.Rotation
    units: plots.Units

    def answers(self, form: RunForm) -> list[tuple[PlaneWork, list[Answer]]]:
        return [
            (work, [self._answer(work, fitting, drawn=index < MOST_FIGURES) for fitting in work.fittings])
            for index, work in enumerate(form.work)
        ]

    def _answer(self, work: PlaneWork, fitting: Fitting, *, drawn: bool) -> Answer:
        job, advice = self.job, fitting.advice
        assert advice
        assert job.result
        view: dict[str, Any] = {"rotation": self.rotation, "units": self.units, "caption": False}
        face = plots.weight_face(job.given, job.result, advice, **view) if drawn and needs_work(advice) else ""
        otherwise = ""
        if other := next((each.advice for each in work.fittings if each is not fitting), None):
            lines = [line[0].lower() + line[1:] for line in advice_lines(other, work.plane, self.units)]
            otherwise = f"If it {'stays on' if fitting.when == OFF else 'comes off'}: {', '.join(lines)}."
        lines = advice_lines(advice, work.plane, self.units)
        return Answer(fitting, lines, exact_advice(advice, self.units) if needs_work(advice) else "", face, otherwise)

    def remainder(self, step: Step | None) -> Remainder | None:
        """What the real weights should leave. The engine gives a correction's only for a bare rotor."""
        if not (step and (result := self.job.result)):
            return None
        return {"correction": result.after_placement, "trim": result.after_trim_placement}.get(step.name)

    def trial_face(self, plane: balancing.Plane, angle_deg: float) -> str:
        sense = self.job.setup.weight_angles or "against_rotation"
        weight = plots.FaceWeight("the trial weight", angle_deg)
        positions = free_positions(plane.model_copy(update={"blocked_positions": []}), sense)
        return plots.rotor_face(
            [weight],
            weight_angles=sense,
            rotation=self.rotation,
            positions_deg=list(positions.values()),
            position_name=plane.position_name,
            caption=False,
        )

    def circles(self) -> list[plots.Figure]:
        result = self.job.result
        return plots.tolerance_circles(result, rotation=self.rotation, units=self.units) if result else []

    def runs_plot(self) -> str:
        job = self.job
        is_drawable = job.has("trial") if job.setup.method == "amplitude_only" else job.setup.runs
        return plots.runs_plot(job.given, job.result, rotation=self.rotation) if job.result and is_drawable else ""

    def warnings(self) -> list[Notice]:
        """Without the one that the page gives as the next step. Those about the limit wait for a verdict."""
        result = self.job.result
        if result is None:
            return []
        about_limit = result.tolerance.warnings if result.tolerance and not result.as_left else []
        waiting = [each for each in about_limit if each.code != "flexible_rotor"]
        shown = [each for each in result.warnings if each not in waiting and each.message != result.next_step.message]
        return [Notice(code=each.code, message=with_own_units(each.message, self.units)) for each in shown]

    def reasons(self) -> list[str]:
        reasons = self.job.result.verdict_reasons if self.job.result else []
        return [with_own_units(reason.message, self.units) for reason in reasons]

    def next_in_words(self) -> str:
        return with_own_units(self.job.result.next_step.message, self.units) if self.job.result else ""

    def on_rotor(self) -> list[tuple[str, str]]:
        return weights_by_plane(self.job.on_rotor, self.units)

    def problems(self) -> list[tuple[str, int | None]]:
        """Why the analysis failed, each with the number of the run at fault if there is one."""
        error = self.job.analysis.error or {}
        found = []
        for problem in error.get("errors") or [{"pointer": "", "detail": error.get("detail", "")}]:
            match problem["pointer"].split("/"):
                case [_, "session", "runs", index, *_]:
                    found.append((problem["detail"], self.job.run_numbers[int(index)]))
                case _:
                    found.append((problem["detail"], None))
        return found


def run_rows(runs: Sequence[Run], units: plots.Units) -> list[dict[str, Any]]:
    rows = []
    for stored in runs:
        run = balancing.Run.parse(stored.measurement)
        rows.append(
            {
                "stored": stored,
                "title": _RUN_TITLES[run.kind],
                "speed_rpm": run.speed_rpm,
                "weights": weights_by_plane(run.weights, units),
                "readings": [(each.point, reading_in_words(each)) for each in run.readings[:READINGS_LISTED]],
                "more_readings": max(len(run.readings) - READINGS_LISTED, 0),
            }
        )
    return rows
