"""Completes a job's planes and weights from its sheet and the user's answers. No weight is ever invented."""

from collections import Counter
from itertools import islice, pairwise
from typing import Any, get_args

from ..answers import JobAnswers, TrialWeights
from ..files.cells import quoted
from ..findings import Cell, Findings
from ..headings import words
from ..lines import Stated
from ..planes import Planes, is_plane_name
from ..vocabulary import plane_key
from .notes import says_stayed_on
from .run_cells import RunCells
from .run_kinds import unrecorded_weight
from .run_names import WEIGHTED_RUNS
from .weight_cells import WeightCells


class Weigher:
    def __init__(self, findings: Findings, answers: JobAnswers, stated: Stated, planes: Planes) -> None:
        self.findings, self.answers, self.stated, self.planes = findings, answers, stated, planes
        self.trial_count: Counter[str | None] = Counter()

    def complete(self, runs: list[RunCells], remarks: list[Cell], sense: str) -> None:
        """`sense` is that of the job's weight angles."""
        described = set(self.planes.names)
        trials = [run for run in runs if run.kind == "trial"]
        for run in trials:
            run.weights = run.weights or [unrecorded_weight(run)]
        weights = [(run, weight) for run in runs if run.kind for weight in run.weights]
        is_supplied = any("mass_g" not in weight.data for _, weight in weights)
        for run, weight in weights:
            self._find_plane(run, weight, described, len(trials))
        self.trial_count.update(weight.data.get("plane") for run, weight in weights if run.kind == "trial")
        self._check_planes([weight for _, weight in weights], described)
        for run, weight in weights:
            self._fill_in(run, weight, sense)
        self._fill_checks(runs, bool(trials))
        self._carry_trims(runs)
        if (meant := self._said_of_trials(runs)) != "as_listed":
            self._carry_trials(runs, meant, remarks, is_supplied)

    def _said_of_trials(self, runs: list[RunCells]) -> str | None:
        is_marked = any(weight.stays is not None for run in runs for weight in run.weights)
        return "as_marked" if is_marked else self.stated.get("sheet", "trial_weights") or self.answers.trial_weights

    def _find_plane(self, run: RunCells, weight: WeightCells, described: set[str], trials: int) -> None:
        name = weight.data.get("plane")
        if not name and not weight.at["plane"].column and len(described) <= 1:
            has_phase = any(reading.phase_at.text for reading in run.readings.values())
            if described or ((trials <= 1 or not has_phase) and len(self.planes.names) <= 1):
                name = next(iter(self.planes.names), "P1")
        if name:
            weight.data["plane"] = self.planes.add(name)
        else:
            self._ask_for_plane(run, weight)

    def _ask_for_plane(self, run: RunCells, weight: WeightCells) -> None:
        known = list(islice(self.planes.names, 20)) or ["P1", "P2"]
        message = f"The weight of this {run.kind} run does not name its plane."
        if weight.at["plane"].column:
            self.findings.ask_cell("missing_plane", weight.at["plane"], message, known)
        elif run.at.column and run.kind == "trial":
            self.findings.ask_cell("missing_plane", run.at, message, [f"trial in plane {each}" for each in known])
        else:
            self.findings.ask("missing_plane", run.at, f"{message} Add a column “Plane”.", [])

    def _check_planes(self, weights: list[WeightCells], described: set[str]) -> None:
        """A plane that the lines do not describe may be a slip of the pen, or a plane and a remark."""
        tried = {name for name in self.trial_count if name and not self._extends_a_plane(name)}
        trusted = described if self.planes.is_listed or described - tried else described | tried
        for weight in weights if trusted else ():
            if (name := weight.data.get("plane")) and name not in trusted:
                known = [each for each in islice(self.planes.names, 20) if each in trusted]
                message = f"There is no plane {quoted(name)} in this job. It has {', '.join(known)}."
                self.findings.ask_cell("unknown_plane", weight.at["plane"], message, known)

    def _extends_a_plane(self, name: str) -> bool:
        parts = () if is_plane_name(name) else words(name)
        starts = (" ".join(parts[:size]) for size in range(1, len(parts)))
        return any(self.planes.find(each) not in (None, name) for each in starts)

    def _fill_in(self, run: RunCells, weight: WeightCells, sense: str) -> None:
        if "plane" not in weight.data:
            return
        if weight.position is not None:
            weight.data["angle_deg"] = self._angle_of_position(weight, weight.position, sense)
        self._fill(run, weight, "mass_g", self.answers.trial_masses_g, self.answers.trial_mass_g)
        self._fill(run, weight, "angle_deg", self.answers.trial_angles_deg, self.answers.trial_angle_deg)
        if weight.stays is False and run.kind != "trial":
            message = "Only a trial weight comes off after its run. If metal was removed, say so in a column “Action”."
            self.findings.ask_cell("conflict", weight.at["kept"], message, [""])

    def _of_plane(self, path: tuple[str, str], plane: str) -> Any:
        given = self.stated.named.get((path, plane_key(plane))) or self.stated.named.get((path, ""))
        return given.value if given else None

    def _angle_of_position(self, weight: WeightCells, number: int, sense: str) -> float | None:
        plane, at = weight.data["plane"], weight.at["angle_deg"]
        count = self._of_plane(("plane", "position_count"), plane) or self.answers.positions
        angles = self._of_plane(("plane", "positions_deg"), plane)
        if not angles and not isinstance(count, int):
            message = "Weights are placed by the number of a blade or hole. Say how many of those there are."
            self.findings.ask("positions", at, message, self.findings.for_job("positions"))
        elif not 1 <= number <= (count := len(angles) if angles else count or 0):
            message = f"The positions are numbered from 1 to {count}, so there is no {number}."
            self.findings.ask_cell("invalid", at, message)
        else:
            counted = self._of_plane(("plane", "positions_sense"), plane) or sense
            message = f"The numbers of blades or holes rise {counted.replace('_', ' ')}."
            self.findings.assume("positions", at, message if angles else f"{message} Number 1 is at 0°.")
            angle = angles[number - 1] if angles else 360 * (number - 1) / count
            return angle if counted == sense else -angle % 360
        return None

    def _fill(self, run: RunCells, weight: WeightCells, name: str, by_plane: dict, for_all: float | None) -> None:
        if name in weight.data:
            return
        plane, at, what = weight.data["plane"], weight.at[name], name.split("_")[0]
        if run.kind != "trial":
            message = f"The {what} of the weight in plane {plane} is missing."
            self.findings.ask_cell(f"missing_{what}", at, message)
            return
        value = self._of_plane(("sheet", f"trial_at_{name}"), plane)
        if value is None:
            value = next((each for key, each in by_plane.items() if plane_key(key) == plane_key(plane)), for_all)
        if value is not None:
            weight.data[name] = value
        elif name == "angle_deg" and not at.column and self.trial_count[plane] == 1:
            weight.data[name] = 0.0
            message = "No trial angle is recorded, so in each plane 0° is where its trial weight was."
            self.findings.assume("angles_from_trial", run.at, message)
        else:
            answer = self.findings.for_job("trial_masses_g" if name == "mass_g" else "trial_angles_deg", plane)
            message = f"The trial {what} in plane {plane} is not recorded."
            self.findings.ask(f"trial_{what}", at if at.column else run.at, message, answer)

    def _fill_checks(self, runs: list[RunCells], has_trials: bool) -> None:
        checks = [run for run in runs if run.kind == "check"]
        if checks and not checks[-1].weights:
            for weight in self.answers.check_weights:
                data = weight.stored() | {"plane": self.planes.find(weight.plane) or weight.plane}
                checks[-1].weights.append(WeightCells(data, {}))
        for run in (each for each in checks if has_trials and not each.weights):
            message = (
                "The check run records no weights, and none are made up. The residual and the trim come from its "
                "readings alone; a pass needs the weights."
            )
            self.findings.assume("check_weights_unknown", run.at, message)

    def _carry_trims(self, runs: list[RunCells]) -> None:
        """A trim is often listed without the weights that it was added to."""
        for before, run in pairwise(each for each in runs[:501] if each.kind == "check"):
            absent = _absent(before.weights, run)
            if not run.is_trim or not absent or self.answers.trim_weights == "as_listed":
                continue
            if self.answers.trim_weights == "added":
                run.weights[:0] = absent[:1001]
            else:
                message = f"Say whether the weights of {quoted(run.written)} were added to those of the run before it."
                answer = self.findings.for_job("trim_weights")
                self.findings.ask("weights_added", run.at, message, answer, ["added", "as_listed"])

    def _carry_trials(self, runs: list[RunCells], meant: str | None, remarks: list[Cell], is_supplied: bool) -> None:
        """A kept weight stays for the later trials; and for the check runs, if the last trial's is kept too."""
        is_marked = meant == "as_marked"
        kept, reaches_checks = list[WeightCells](), False
        for run in (each for each in runs[:501] if each.kind in WEIGHTED_RUNS):
            absent = _absent(kept, run)[:1001]
            if absent and not meant:
                self._doubt(run, runs, remarks, is_supplied)
                return
            if run.kind == "trial":
                staying = [weight for weight in run.weights if weight.stays or not is_marked]
                kept, reaches_checks = absent + staying, bool(staying) if is_marked else meant == "left_on"
            if run.kind == "trial" or reaches_checks:
                run.weights[:0] = absent
            elif absent and is_marked:
                message = "The last trial weight came off, so the check run had only the weights that it lists."
                self.findings.assume("kept_for_trials", run.at, message)

    def _doubt(self, run: RunCells, runs: list[RunCells], remarks: list[Cell], is_supplied: bool) -> None:
        texts = [*remarks, *self.stated.notes, *(each.at.saying(each.written) for each in runs)]
        trial_rows = {each.at.row for each in runs if each.kind == "trial"}
        if hint := next((cell for cell in texts if says_stayed_on(cell.text, cell.row in trial_rows)), None):
            message = f"{hint.quoted} suggests that a trial weight stayed on, but row {run.at.row} "
            message += "does not list it. Say whether the trial weights stayed on."
            answer = self.findings.for_job("trial_weights")
            self.findings.ask("trial_weight_left_on", hint, message, answer, get_args(TrialWeights))
        elif is_supplied:
            message = "Each trial weight was taken off before the next run."
            self.findings.assume("trial_weights_removed", run.at, message)
        else:
            self.findings.assume("weights_as_listed", run.at, "A trial weight that a later run does not list was off.")


def _absent(weights: list[WeightCells], run: RunCells) -> list[WeightCells]:
    listed = set(map(_identity, run.weights))
    return [weight for weight in weights if _identity(weight) not in listed]


def _identity(weight: WeightCells) -> tuple:
    return weight.data.get("plane"), weight.data.get("mass_g"), (weight.data.get("angle_deg") or 0) % 360
