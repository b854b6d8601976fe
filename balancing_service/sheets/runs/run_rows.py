"""Sorts one job's rows into runs. Readings at several loads or speeds become further points of one run."""

from collections import Counter
from dataclasses import dataclass, field

from ..answers import IGNORE
from ..files.cells import Row, quoted
from ..files.source import Source
from ..findings import Findings
from ..headings import fold
from .columns import Layout
from .dates import Dates, is_time_heading, time_of_day
from .run_names import WEIGHTED_RUNS, number_of, parse_run_name

_STAGES = {"runout": 0, "initial": 1, "trial": 2, "check": 3}


@dataclass(slots=True)
class Entry:
    """One row of a table, with what it leaves to the rows above filled in."""

    row: Row
    number: str
    written: str
    """The run's name."""
    name: str
    """The same, as the user's answers rename it."""
    point: str
    direction: str
    readings: tuple[str, ...]
    load: str = ""
    speed: str = ""
    condition: str = ""
    """The load and speed, where they set points apart."""

    @property
    def kind(self) -> str | None:
        return parse_run_name(self.name).kind if self.name else None

    @property
    def is_at_own_speed(self) -> bool:
        return bool(self.speed) and self.condition.endswith(self.speed)

    @property
    def sensor(self) -> str:
        return f"{self.point} {self.direction}".strip()


@dataclass(slots=True)
class RunRows:
    named: Entry
    entries: list[Entry] = field(default_factory=list)
    readings: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The reading cells met so far, by sensor."""


class RunSorter:
    def __init__(self, source: Source, layout: Layout) -> None:
        self.source, self.findings, self.layout, self.block = source, source.findings, layout, layout.block

    def runs(self, entries: list[Entry], speeds_may_be_points: bool) -> list[RunRows]:
        loads, speeds = {each.load for each in entries}, {each.speed for each in entries}
        by_load = len(loads) > 1 and _sets_points_apart(entries, "load")
        by_speed = len(speeds) > 1 and speeds_may_be_points and _sets_points_apart(entries, "speed")
        if not by_load and len(loads - {""}) > 1:
            self._ask_about_loads()
        runs = self._merged(entries, by_load, by_speed) if by_load or by_speed else self._in_sequence(entries)
        for run in runs:
            if run.named.kind == IGNORE:
                message = f"The run {quoted(run.named.written)} is left out, as answered."
                self.findings.ignore("run", self.block.sheet.cell(run.named.row), message)
        return [run for run in runs if run.named.kind != IGNORE]

    def _ask_about_loads(self) -> None:
        at = self.layout.cell(self.block.header, "load")
        message = f"The runs differ in {at.quoted}, so they may not compare. Ignore the column if they do."
        self.findings.ask("unknown_column", at, message, ["columns", at.text[:200] or "?"], [IGNORE])

    def _merged(self, entries: list[Entry], by_load: bool, by_speed: bool) -> list[RunRows]:
        """Each condition has its own series of runs. The second trial of one is the second trial of the others."""
        series: dict[str, list[Entry]] = {}
        above = entries[0]
        for entry in entries:
            entry.condition = f"{entry.load * by_load} {entry.speed * by_speed}".strip()
            if not (entry.name or entry.number) and entry.condition != above.condition:
                entry.number, entry.written, entry.name = above.number, above.written, above.name
            series.setdefault(entry.condition, []).append(entry)
            above = entry if entry.name or entry.number else above
        merged: dict[tuple[str, int], RunRows] = {}
        for each in series.values():
            times: Counter[str] = Counter()
            for run in self._in_sequence(each):
                name = fold(run.named.name or run.named.number)
                times[name] += 1
                merged.setdefault((name, times[name]), RunRows(run.named)).entries += run.entries
        message = f"Each of these counts as a point of its own: {', '.join(series)[:200]}."
        self.findings.assume("conditions", None, message)
        return list(merged.values())

    def _in_sequence(self, entries: list[Entry]) -> list[RunRows]:
        runs: list[RunRows] = []
        by_number: dict[str, RunRows] = {}
        for entry in entries:
            run = by_number.get(entry.number) if entry.number else runs[-1] if runs else None
            if run is None or (not entry.number and self._is_another(run, entry)):
                run = by_number[entry.number] = RunRows(entry)
                runs.append(run)
            else:
                self._join(run, entry)
            run.entries.append(entry)
            if any(entry.readings):
                run.readings.setdefault(entry.sensor.casefold(), entry.readings)
        if all(run.named.number.isdecimal() for run in runs):
            runs.sort(key=lambda run: int(run.named.number))
        elif self._is_newest_first([run.named for run in runs]):
            runs.reverse()
            at = self.block.sheet.cell(runs[0].named.row)
            self.findings.assume("newest_first", at, "The runs are listed with the latest first.")
        return runs

    def _is_newest_first(self, runs: list[Entry]) -> bool:
        """Down a sheet, a check run and then an initial run may be the end of one job and the start of the next."""
        if runs[0].kind in ("runout", "initial"):
            return False
        kinds, names = [run.kind for run in runs], [run.name for run in runs]
        # A sheet that we wrote calls each run by its kind, and has the job's own order.
        is_whole = {"check", "trial"} <= set(kinds) and kinds != names and "verification" not in kinds
        if "initial" in kinds and (self.block.is_turned or is_whole):
            stages = [_STAGES[kind] for kind in kinds if kind in _STAGES]
        else:
            stages = [number for number in map(number_of, names) if number is not None]
            stages = stages if len(stages) == len(runs) else []
        return len(set(stages)) > 1 and stages == sorted(stages, reverse=True)

    def _join(self, run: RunRows, entry: Entry) -> None:
        first, at, is_bare = run.named, self.block.sheet.cell(entry.row), not (entry.name or entry.number)
        above, own = (self.source.answer_for_row(at.worksheet, entry.row.number - back) for back in (1, 0))
        if not first.name:
            first.name, first.written = entry.name, entry.written
        elif entry.name and parse_run_name(entry.name)[:2] != parse_run_name(first.name)[:2]:
            message = f"Run {quoted(entry.number)} is {quoted(entry.name)} here, but {quoted(first.name)} in row "
            message += f"{self.block.sheet.cell(first.row).row}. Give each run its own number."
            self.findings.ask_cell("conflict", self.layout.cell(entry.row, "run_no", "run"), message)
        elif is_bare and above == IGNORE and not own:
            message = f"The row above is left out. Ignore this one too, or use it in the run in row {first.row.number}."
            self.findings.ask_row("run_continued", at, message, (IGNORE, "use"))
        elif is_bare and entry.row.number in self.block.rows_after_text:
            message = f"Row {at.row} follows a note, and is read as part of the run in row {first.row.number}."
            self.findings.assume("run_continued", at, message)

    def _is_another(self, run: RunRows, entry: Entry) -> bool:
        name, kind, sensor = entry.name, run.named.kind, entry.sensor.casefold()
        if name and fold(name) != fold(run.named.name):
            return True
        if any(entry.readings) and sensor in run.readings:
            # A row for each weight may repeat the readings, but two trials that read the same are still two.
            return run.readings[sensor] != entry.readings or (bool(name) and kind not in ("check", "verification"))
        # Likewise a second "trial" without readings has lost them; it is not one more weight of the first.
        return bool(name) and kind == "trial" and not self.layout.has_row_per_point


def ask_about_order(findings: Findings, dates: Dates, layout: Layout, runs: list[RunRows]) -> None:
    """A check run proves nothing if another run came after it."""
    days = [each.index for each in layout.fields if each.labelled and each.labelled.field.path == ("details", "date")]
    times = [at for at, each in layout.columns.items() if each.role == "unknown" and is_time_heading(each.heading)]
    for order in ("day_first", "month_first") if days or times else ():
        day, latest = "0000-00-00", ""
        for run in runs:
            date, time = (layout.block.sheet.cell(run.named.row, each[0] if each else 0) for each in (days, times))
            day = (date.text and dates.quietly(date.text, order)) or day
            moment = day if "T" in day else day + time_of_day(time.text)
            if moment < latest[: len(moment)]:
                at = date if day < latest[: len(day)] else time
                message = f"{at.quoted} is earlier than the run before it. Put the runs in order, or correct this cell."
                return findings.ask_before_pass("run_order", at, message, ["cells", at.address], [], "")
            latest = max(latest, moment)
    return None


def _sets_points_apart(entries: list[Entry], what: str) -> bool:
    """Whether the same sensor was read as found, and again with weights, at more than one load or speed."""
    found, weighted, kind = set(), set(), None
    for entry in entries:
        kind = entry.kind if entry.name else kind
        if kind == "initial":
            found.add((getattr(entry, what), entry.sensor))
        elif kind in WEIGHTED_RUNS:
            weighted.add((getattr(entry, what), entry.sensor))
    sensors = Counter(sensor for _, sensor in (found & weighted if what == "speed" and weighted else found))
    return max(sensors.values(), default=0) > 1
