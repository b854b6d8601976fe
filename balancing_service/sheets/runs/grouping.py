"""Sorts a table's rows into jobs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from ..files.cells import Row, one_line
from ..findings import Cell, Findings
from ..headings import fold
from ..numerals import is_blank
from .columns import Layout
from .run_names import WEIGHTED_RUNS
from .run_rows import Entry

_IDENTITY = ("reference", "machine", "site", "rotor_name", "serial_number", "work_order")
_MEASURED = ("runout", "initial", *WEIGHTED_RUNS)
# Speeds or loads that lie closer than this are one that wanders.
_SAME_WITHIN = 0.1


@dataclass(slots=True)
class JobRows:
    entries: list[Entry] = field(default_factory=list)
    carried: dict[int, Cell] = field(default_factory=dict)
    """The cells that name the job, which may stand in a row above its first."""
    starts: dict[tuple[str, str], set[tuple[str, str]]] = field(default_factory=dict)
    """The loads and speeds met, by kind of run and sensor."""
    levels: dict[str, dict[str, float]] = field(default_factory=dict)
    """The loads and the speeds that differ, with their sizes."""
    last_kind: str | None = None
    date: str = ""
    is_held_up: bool = False

    @property
    def kinds(self) -> set[str]:
        return {kind for kind, _ in self.starts}

    def level(self, what: str, text: str) -> str:
        """The first load or speed of this job that is about the same."""
        found = re.match(r"\d{1,9}(?:\.\d+)?", re.sub(r"[.,\s](?=\d{3}\b)", "", text[:40]).replace(",", "."))
        if not found:
            return text.casefold()
        levels, size = self.levels.setdefault(what, {}), float(found[0])
        same = next((name for name, each in levels.items() if abs(size - each) <= _SAME_WITHIN * each), text)
        levels.setdefault(same, size)
        return same


class Grouper:
    def __init__(self, findings: Findings, renames: dict[str, str], layout: Layout) -> None:
        self.findings, self.renames, self.layout = findings, renames, layout
        self.block, self.single = layout.block, layout.single
        details = {each.labelled.field.path: each.index for each in layout.fields if each.labelled}
        self.date_at = details.get(("details", "date"), 0)
        self.has_reference = ("details", "reference") in details
        names = _IDENTITY[:2] if self.has_reference else _IDENTITY
        self.identity = [details["details", name] for name in names if ("details", name) in details]
        self.has_conditions = not self.single.keys().isdisjoint(("direction", "load", "speed"))
        self.reading_at = [each.index for pair in layout.readings for each in pair if each]

    def _text(self, row: Row, role: str) -> str:
        text = row.cells.get(self.single[role].index) if role in self.single else None
        return "" if not text or is_blank(text) else one_line(text)

    def _entry(self, row: Row, above: Entry | None) -> Entry:
        number, run, kind = [self._text(row, role)[:200] for role in ("run_no", "run", "kind")]
        if not number and run.removesuffix(".0").isdecimal():
            number, run = run, ""
        number = number.removesuffix(".0")
        written = f"{kind} {run}".strip() or ("" if number.isdecimal() else number)
        name = self.renames.get(fold(written or number), written) if self.renames else written
        readings = tuple("" if is_blank(text := row.cells.get(at, "")) else text for at in self.reading_at)
        point = one_line(row.cells.get(self.single["point"].index, "")) if "point" in self.single else ""
        entry = Entry(row, number, written, name, point, self._text(row, "direction"), readings)
        if self.has_conditions:
            self._fill_in(entry, above or entry)
        return entry

    def _fill_in(self, entry: Entry, above: Entry) -> None:
        load, speed = self._text(entry.row, "load"), self._text(entry.row, "speed")
        if any(entry.readings) and (entry.direction or load or speed) and not (entry.name and entry.name != above.name):
            entry.point = entry.point or above.point
        entry.load = (load and self._with_unit(load, "load")) or above.load
        entry.speed = (speed and self._with_unit(speed, "speed")) or above.speed

    def _with_unit(self, text: str, role: str) -> str:
        unit = self.single[role].unit or "rpm" * (role == "speed")
        return f"{text.removesuffix('.0')} {unit}".strip() if text[-1].isdigit() else text

    def _identified(self) -> Iterator[tuple[Row, tuple[str, ...], dict[int, Cell]]]:
        """A cell left empty repeats the one above, unless the row starts another job or machine."""
        carried: dict[int, Cell] = {}
        key: tuple[str, ...] = ()
        for row in self.block.rows:
            if named := {at: self.block.sheet.cell(row, at) for at in self.identity if at in row.cells}:
                lead = self.identity[0]
                if lead in named and lead in carried and named[lead].text.casefold() != carried[lead].text.casefold():
                    carried = carried if self.has_reference else {}
                carried = carried | named
                key = tuple(" ".join(carried.get(at, ("",))[0].casefold().split()) for at in self.identity)
            yield row, key, carried

    def jobs(self, repeated_initial: str | None) -> list[JobRows]:
        jobs: list[JobRows] = []
        open_jobs: dict[tuple[str, ...], JobRows] = {}
        by_reference: dict[tuple[str, ...], JobRows] = {}
        entry = None
        for row, key, carried in self._identified():
            job, entry = open_jobs.get(key), self._entry(row, entry)
            if job is None and self.has_reference and (same := by_reference.get(key[:1])):
                # One reference may cover several machines, but a job under way does not change its machine.
                is_under_way = "initial" in same.kinds and entry.kind not in ("initial", "runout")
                job = open_jobs.setdefault(key, same) if is_under_way else None
            if job is None or self._starts_anew(job, entry, repeated_initial):
                job = open_jobs[key] = by_reference[key[:1]] = JobRows(carried=carried)
                jobs.append(job)
            self._add(job, entry)
        for before, job in pairwise(jobs if self.identity else ()):
            if ("trial" in job.kinds or before.last_kind == "trial") and "initial" not in job.kinds:
                self._ask_about_halves(before, job)
        return jobs

    def _add(self, job: JobRows, entry: Entry) -> None:
        if entry.load or entry.speed:
            entry.load, entry.speed = job.level("load", entry.load), job.level("speed", entry.speed)
        job.entries.append(entry)
        job.date = entry.row.cells.get(self.date_at, job.date)
        if (kind := entry.kind) and kind in _MEASURED:
            job.starts.setdefault((kind, fold(entry.sensor)), set()).add((entry.load, entry.speed))
            job.last_kind = kind

    def _ask_about_halves(self, before: JobRows, job: JobRows) -> None:
        """A misspelt machine would cut a job in two, and neither half may be taken for a whole."""
        job.is_held_up = before.is_held_up = True
        ours, theirs = ({at: cell.text for at, cell in each.carried.items()} for each in (job, before))
        column = next((at for at in self.identity if ours.get(at) != theirs.get(at)), self.identity[0])
        at = self.block.sheet.cell(job.entries[0].row, column)
        message = f"{at.quoted} starts a job that has no initial run. Is it part of the job above?"
        self.findings.ask_cell("split_job", at, message, [theirs.get(column, "")])

    def _starts_anew(self, job: JobRows, entry: Entry, repeated_initial: str | None) -> bool:
        kind = entry.kind or ""
        if self.has_reference or not (conditions := job.starts.get((kind, fold(entry.sensor)))):
            return False
        date = entry.row.cells.get(self.date_at, job.date)
        is_other_day = bool(job.date) and date.split()[0][:10] != job.date.split()[0][:10]
        if kind in WEIGHTED_RUNS or job.last_kind not in WEIGHTED_RUNS:
            return is_other_day and job.kinds == {"check"} == {kind}
        if repeated_initial or is_other_day:
            return repeated_initial != "same_job"
        if (job.level("load", entry.load), job.level("speed", entry.speed)) in conditions:
            self._ask_about_restart(job, entry)
        return False

    def _ask_about_restart(self, job: JobRows, entry: Entry) -> None:
        at = self.layout.cell(entry.row, "run", "kind")
        message = f"Another {entry.kind} run follows a {job.last_kind} run. Say whether it starts a new job."
        self.findings.ask("repeated_initial", at, message, ["repeated_initial"], ["new_job", "same_job"])
        job.is_held_up = True
