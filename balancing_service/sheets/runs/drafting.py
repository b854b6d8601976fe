"""Puts one job together as JSON data, remembering the cell that each value came from."""

import copy
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from balancing_service.engine.core.errors import Path
from balancing_service.engine.words.display_units import shown_unit

from ..answers import IGNORE, JobAnswers
from ..files.cells import quoted
from ..findings import Cell, Findings
from ..headings import converts, fold, parse_wording
from ..labels import SOME_SPEED, all_fields
from ..lines import Given, Stated, is_hundreds
from ..numerals import Numerals
from ..planes import Planes
from ..pointers import set_pointer
from ..vocabulary import choice_for, plane_key
from . import limits
from .columns import Layout
from .dates import Dates
from .readings import ask_for_gaps, settle_unit
from .run_cells import ReadingCells, RunCells
from .run_kinds import settle_kinds
from .weights import Weigher

_CONVENTIONS = {
    "phase": ("whether the instrument shows phase as lag or as lead", ("lag", "lead")),
    "weight_angles": ("whether weight angles run against or with the rotation", ("against_rotation", "with_rotation")),
}


@dataclass(slots=True)
class Draft:
    key: str
    at: Cell
    """The job's first run."""
    rows: list[int]
    data: dict[str, Any] = field(default_factory=lambda: {"details": {}, "rotor": {}, "session": {}})
    origins: dict[Path, Cell] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    is_held_up: bool = False
    size: int = 0
    """How many rows of the plain table it took."""
    runs: list[RunCells] = field(default_factory=list)

    def origins_in_runs(self) -> Iterator[tuple[Path, Cell]]:
        """They are many, and only a job that is refused needs them."""
        for index, run in enumerate(self.runs):
            path = ("session", "runs", index)
            for at, reading in enumerate(run.readings.values()):
                yield (*path, "readings", at), reading.amplitude_at
                yield (*path, "readings", at, "phase_deg"), reading.phase_at
                for name, (_, _, cell) in reading.beside.items():
                    yield (*path, "readings", at, name.replace("overall", "overall_mm_s_rms")), cell
            for at, weight in enumerate(run.weights):
                yield from (((*path, "weights", at, name), cell) for name, cell in weight.at.items())


class Drafter:
    def __init__(self, findings: Findings, dates: Dates, answers: JobAnswers, draft: Draft, stated: Stated) -> None:
        self.findings, self.dates, self.answers, self.draft, self.stated = findings, dates, answers, draft, stated
        self.details, self.rotor, self.session = draft.data.values()

    def describe(self, numerals: Numerals, unread: list[Cell]) -> None:
        """Fills in what the lines and the answers say of the job."""
        for path, given in self.stated.values.items():
            if path[0] != "sheet":
                self._put(path, given)
        if limit := limits.vibration_limit(self.findings, numerals, self.stated):
            self._put(("rotor", "vibration_limit"), limit)
        self._fill_details()
        if bearings := [each for name in "ab" if (each := self.stated.values.get(("sheet", f"bearing_{name}_mm")))]:
            self._put(("rotor", "bearings_mm"), Given([each.value for each in bearings], bearings[0].cell))
        self._supply(self.rotor, self.answers.rotor | {"planes": None}, "rotor")
        self._supply(self.session, self.answers.session | {"unit": None}, "session")
        limits.settle_grade(self.findings, self.stated, unread, self.rotor)
        limits.ask_for_criterion(self.findings, self.stated, self.rotor, self.answers.criterion)
        if (speed := self.stated.values.get(SOME_SPEED.path)) and "service_speed_rpm" not in self.rotor:
            self.draft.origins["rotor", "service_speed_rpm"] = speed.cell
        self._check_bare_numbers()

    def fill(self, layout: Layout, runs: list[RunCells], point_fields: dict[str, Any]) -> None:
        named = Planes(given.name for (_, key), given in self.stated.named.items() if key)
        runs = settle_kinds(self.findings, layout, runs, Planes([*named.names, *self._listed_planes()]))
        readings = [reading for run in runs for reading in run.readings.values()]
        planes = self._described_planes(runs, readings)
        method = self._method(runs, readings, planes)
        in_shop = method == "machine" or self.details.get("place") == "shop"
        limits.settle_speed_and_mass(self.findings, self.stated, layout.block.unread, self.rotor, in_shop=in_shop)
        self.session["unit"] = settle_unit(self.findings, self.answers, self.stated, readings, method == "machine")
        ask_for_gaps(self.findings, layout, runs, needs_phase=method not in ("amplitude_only", None))
        if method == "machine" and not converts(str(self.session["unit"] or ""), "N"):
            for reading in readings:
                reading.point = (planes.find if planes.is_listed else planes.add)(reading.point) or reading.point
        for name in _CONVENTIONS:
            self._fill_convention(name, layout, is_needed=name != "phase" or method == "influence")
        sense = str(self.session.get("weight_angles") or "against_rotation")
        Weigher(self.findings, self.answers, self.stated, planes).complete(runs, layout.block.remarks, sense)
        self._fill_points(planes, readings, point_fields)
        self._fill_planes(planes)
        if not planes.is_listed:
            limits.ask_about_absent_plane(self.findings, self.stated, layout.block.unread, names := list(planes.names))
            is_half = method == "machine" and len(names) == 1 and _is_plane(names[0]) and plane_key(names[0]) != "1"
            if is_half and not planes.find(self.answers.only_plane or ""):
                message = f"The only plane is {names[0]}. Add the other to the file, or say that there is no other."
                answer = self.findings.for_job("only_plane")
                self.findings.ask_before_pass("absent_plane", self.draft.at, message, answer, names, "")
        self._fill_runs(runs)
        self._follow_pointers()

    def _follow_pointers(self) -> None:
        for given in self.stated.pointers:
            if found := set_pointer(self.draft.data, given.name, copy.deepcopy(given.value)):
                self.draft.origins[found] = given.cell
            else:
                message = f"{quoted(given.name)} is not the path of a field, such as /rotor/planes/0/radius_mm."
                self.findings.ask_row("unknown_line", given.cell, message)

    def _put(self, path: tuple[str, ...], given: Given) -> None:
        holder = self.draft.data
        for step in path[:-1]:
            holder = holder.setdefault(step, {})
        holder[path[-1]] = given.value
        self.draft.origins[path] = given.cell

    def _supply(self, holder: dict[str, Any], answered: dict[str, Any], *path: str | int) -> None:
        """Answers fill gaps. Where the sheet has another value, that stands and the user is told."""
        for name, value in answered.items():
            if value is not None and holder.get(name) in (None, "unknown"):
                holder[name] = copy.deepcopy(value)
            elif value is not None and holder[name] != value and (at := self.draft.origins.get((*path, name))):
                message = f"The sheet gives {name} as {at.quoted}, so the answer {quoted(str(value))} is not used."
                self.findings.assume("answer_not_used", at, message)

    def _fill_details(self) -> None:
        if date := self.stated.values.get(("details", "date")):
            self.details["date"] = self.dates.read(date.cell)
            if len(self.details["date"] or "") == len("2020-06"):
                self.findings.assume("month_only", date.cell, "The date gives only a month, and is kept as a month.")
        if self.stated.notes:
            self.details["notes"] = "\n".join(dict.fromkeys(cell.text for cell in self.stated.notes))
            self.draft.origins["details", "notes"] = self.stated.notes[0]
        names = ("site", "machine", "rotor_name", "date")
        self._supply(self.details, {name: getattr(self.answers, name) for name in names}, "details")
        if not self.details.get("machine") and self.details.get("machine_name"):
            self.details["machine"] = self.details["machine_name"]
        if not self.details.get("machine") and all(each.name != "/details/machine" for each in self.stated.pointers):
            message = "The job does not name its machine."
            self.findings.ask_to_store("machine", self.draft.at, message, self.findings.for_job("machine"), [], "")

    def _check_bare_numbers(self) -> None:
        for cell, (answer, label), wanted, written in self.stated.bare_numbers:
            message = f"{quoted(label)} has no unit."
            units = wanted.unit, shown_unit(wanted.unit, "imperial")
            choices = [f"{parse_wording(label).text} ({unit})" for unit in units]
            if written and self.stated.has_imperial:
                message = f"Beside inches or ounces, {quoted(written)} could be grams or grains. Give the mass in g."
                if cell.text.lower().endswith("gr"):
                    self.findings.ask_cell("missing_unit", cell, message)
                else:
                    self.findings.ask("missing_unit", cell, message, [answer, label], choices[:1])
            elif self.stated.has_imperial:
                self.findings.ask("missing_unit", cell, message, [answer, label], choices)
            elif not written:
                otherwise = f"It is taken as {wanted.unit}."
                # Beside kg or mm the other units are metric too, but a short radius may be in cm.
                is_plain = self.stated.has_metric and (wanted.path[-1] != "radius_mm" or is_hundreds(cell))
                is_safe = is_plain or wanted.unit == "g" or self.rotor.get("criterion") == "vibration"
                ask = self.findings.ask_to_store if is_safe else self.findings.ask_before_pass
                ask("missing_unit", cell, message, [answer, label], choices, otherwise)

    def _listed_planes(self) -> list[str]:
        listed = self.stated.get("sheet", "planes") or []
        # A number says how many there are, which the runs show anyway.
        return [] if len(listed) == 1 and listed[0].isdecimal() and 0 < int(listed[0][:4]) <= 200 else listed

    def _described_planes(self, runs: list[RunCells], readings: list[ReadingCells]) -> Planes:
        planes = Planes(self._listed_planes())
        given = [each.value["plane"] for each in self.stated.coefficients]
        given += [each["name"] for each in self._answered_planes()]
        used = [weight.data.get("plane", "") for run in runs for weight in run.weights]
        points = [] if any(run.kind == "trial" for run in runs) else [reading.point for reading in readings]
        self._add_named_planes(planes, planes if planes.is_listed else Planes(filter(None, given + used + points)))
        for name in given:
            planes.add(name)
        return planes

    def _add_named_planes(self, planes: Planes, known: Planes) -> None:
        """The other words of a label name a plane only if it has a number, or the job uses it."""
        for (path, key), given in self.stated.named.items():
            if not key or path[0] == "point":
                continue
            if not known.find(given.name) and (planes.is_listed or not (key.isdecimal() or len(key) == 1)):
                message = (
                    f"{quoted(given.name)} in {quoted(given.label)} is no plane of this job. Say what the line holds."
                )
                choices = [IGNORE, all_fields()[".".join(path)].label()]
                self.findings.ask("unknown_plane", given.cell, message, [given.answer, given.label], choices)
            elif path[0] == "plane":
                planes.add(given.name)

    def _answered_planes(self) -> list[dict[str, Any]]:
        given = self.answers.rotor.get("planes") or []
        if isinstance(given, list) and all(
            isinstance(each, dict) and isinstance(each.get("name"), str) for each in given
        ):
            return given  # type: ignore[return-value]
        message = "The answer for the rotor's planes must be a list of planes, each with its name."
        self.findings.ask("invalid", None, message, ["rotor", "planes"])
        return []

    def _method(self, runs: list[RunCells], readings: list[ReadingCells], planes: Planes) -> Any:
        """None if it had to be asked."""
        if "method" in self.session or not readings:
            return self.session.get("method", "influence")
        unit = readings[0].unit[0] or self.stated.get("session", "unit") or self.answers.unit or ""
        trials = [run.kind for run in runs].count("trial")
        if not trials and _reads_unbalance(unit, readings, planes):
            method, why = "machine", f"The readings are in {unit}, so they come from a balancing machine."
        elif _has_phases(readings) or (trials < 3 and readings[0].phase_at.column):
            return "influence"
        elif trials >= 3:
            method, why = "amplitude_only", "No reading has a phase, so the job is solved from amplitudes alone."
        else:
            message = "No reading has a phase. Add the phases, or solve one plane from amplitudes alone."
            answer = self.findings.for_job("session", "method")
            self.findings.ask("missing_phase", readings[0].amplitude_at, message, answer, ["amplitude_only"])
            return None
        self.findings.assume("method", readings[0].amplitude_at, why)
        self.session["method"] = method
        return method

    def _fill_convention(self, name: str, layout: Layout, is_needed: bool) -> None:
        (doubt, senses), role = _CONVENTIONS[name], "phase" if name == "phase" else "angle"
        for each in layout.columns.values():
            if each.sense in senses and self.session.setdefault(name, each.sense) != each.sense:
                message = f"{quoted(each.heading)} contradicts the rest of the sheet on {doubt}."
                self.findings.ask_cell("conflict", layout.heading(each), message)
        self._supply(self.session, {name: getattr(self.answers, name)}, "session")
        if name not in self.session and is_needed:
            cells = (layout.heading(each) for each in layout.columns.values() if each.role == role)
            message = f"The sheet does not say {doubt}. The wrong one mirrors the correction."
            otherwise = f"It is taken as {senses[0].replace('_', ' ')}."
            choices = (*senses, "unknown")
            self.findings.ask_to_store(name, next(cells, self.draft.at), message, [name], choices, otherwise)
        if self.session.get(name) == "unknown":
            del self.session[name]

    def _fill_points(self, planes: Planes, readings: list[ReadingCells], point_fields: dict[str, Any]) -> None:
        exact, folded = {each.point for each in readings}, {fold(each.point): each.point for each in readings}

        def spelled(name: str) -> str:
            return name if name in exact else folded.get(fold(name), name)

        for given in self.stated.coefficients:
            each = given.value | {"point": spelled(given.value["point"]), "plane": planes.add(given.value["plane"])}
            self._append("coefficients", each, given.cell)
        points = {name: (each, self.draft.at) for name, each in point_fields.items() if each}
        for (path, _), given in self.stated.named.items():
            if path[0] == "point":
                points.setdefault(spelled(given.name), ({}, given.cell))[0][path[1]] = given.value
        for name, (fields, at) in points.items():
            self._append("points", {"name": name} | fields, at)

    def _append(self, name: str, item: dict[str, Any], at: Cell) -> None:
        if ("session", name, 0) not in self.draft.origins:
            self.session[name] = []
        self.draft.origins["session", name, len(self.session[name])] = at
        self.session[name].append(item)

    def _fill_planes(self, planes: Planes) -> None:
        if not planes.names and self.rotor.get("criterion") == "vibration":
            planes.add("P1")
        self.rotor["planes"] = [{"name": name} for name in planes.in_order()[:201]]
        own: dict[str | None, dict[str, Any]] = defaultdict(dict)
        for (path, key), given in self.stated.named.items():
            if path[0] == "plane":
                own[planes.find(given.name) if key else ""][path[1]] = given
        answered, unused = self._answered_planes(), dict(own[""])
        for index, plane in enumerate(self.rotor["planes"]):
            stated = own[""] | own[plane["name"]]
            for name, given in stated.items():
                plane[name], self.draft.origins["rotor", "planes", index, name] = given.value, given.cell
                if name in unused and unused[name].value == given.value:
                    del unused[name]
            for each in (each for each in answered if planes.find(each["name"]) == plane["name"]):
                self._supply(plane, each, "rotor", "planes", index)
            if tolerance := stated.get("permissible_gmm"):
                limits.settle_tolerance(self.findings, tolerance, plane, self.rotor)
        for given in unused.values() if planes.names else ():
            message = f"{quoted(given.label)} is for every plane, but each has another. Correct them, or ignore it."
            self.findings.ask("conflict", given.cell, message, [given.answer, given.label], [IGNORE])

    def _fill_runs(self, runs: list[RunCells]) -> None:
        self.draft.runs, general_speed = runs, self.stated.values.get(("sheet", "run_speed_rpm"))
        for index, run in enumerate(runs):
            readings = [
                {"point": each.point, "amplitude": each.amplitude, "phase_deg": each.phase_deg, **each.more}
                for each in run.readings.values()
            ]
            data: dict[str, Any] = {
                "kind": run.kind,
                "weights": [each.data for each in run.weights],
                "readings": readings,
            }
            if speed := run.speed or (general_speed and (general_speed.value, general_speed.cell)):
                data["speed_rpm"], self.draft.origins["session", "runs", index, "speed_rpm"] = speed
            self._append("runs", data, run.at)


def _reads_unbalance(unit: str, readings: list[ReadingCells], planes: Planes) -> bool:
    reads_planes = all(planes.find(each.point) or _is_plane(each.point) for each in readings)
    return not readings[0].unit[1] and (converts(unit, "g·mm") or (converts(unit, "g") and reads_planes))


def _has_phases(readings: list[ReadingCells]) -> bool:
    return any(reading.phase_at.text or not reading.amplitude for reading in readings)


def _is_plane(point: str) -> bool:
    """Grams at the left are an unbalance, but g at the drive end may be an acceleration."""
    return plane_key(point).isdecimal() or bool(choice_for(point, ("left", "right")))
