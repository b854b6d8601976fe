"""Reads the readings and weights of a job's runs."""

from dataclasses import dataclass, field
from typing import Any

from ..files.cells import Uncomputed, quoted
from ..files.source import Source
from ..findings import Cell
from ..headings import fold, parse_unit
from ..lines import Stated
from ..numerals import Numerals, ask_uncomputed, is_blank
from ..vocabulary import choice_for
from .column_headings import Column
from .columns import DIRECTIONS, Layout
from .layouts import ask_about_repeat
from .run_names import RunName, parse_run_name
from .run_rows import Entry, RunRows
from .weight_cells import CellReader, WeightCells, WeightReader

Unit = tuple[str, str]
"""With rms, pk or pk-pk. Either may be empty."""


@dataclass(slots=True)
class ReadingCells:
    point: str
    amplitude: float | None
    phase_deg: float | None
    unit: Unit
    amplitude_at: Cell
    phase_at: Cell
    beside: dict[str, tuple[float, Unit, Cell]] = field(default_factory=dict)
    """Its `overall` and `uncertainty`, as written."""
    more: dict[str, float] = field(default_factory=dict)
    """The same, as fields of a `Reading`."""


@dataclass(slots=True)
class RunCells:
    kind: str | None
    written: str
    """Its name or number in the file."""
    name: RunName
    is_answered: bool
    at: Cell
    is_trim: bool = False
    speed: tuple[float | None, Cell] | None = None
    readings: dict[str, ReadingCells] = field(default_factory=dict)
    weights: list[WeightCells] = field(default_factory=list)
    empty_cells: dict[str, Cell] = field(default_factory=dict)
    """Where readings would stand, by point."""


class RunReader(CellReader):
    def __init__(self, source: Source, numerals: Numerals, layout: Layout, stated: Stated) -> None:
        super().__init__(source, numerals, layout, stated)
        self.weights = WeightReader(source, numerals, layout, stated)
        # The first spelling of each point's name stands for the others.
        self.points: dict[str, str] = {}
        self.point_fields: dict[str, dict[str, Any]] = {}

    def read(self, run: RunRows) -> RunCells:
        single, named = self.single, run.named
        at = self.cell(named.row, single.get("kind") or single.get("run") or single.get("run_no"))
        name = parse_run_name(named.name)
        found = RunCells(name.kind, named.written or named.number, name, named.name != named.written, at)
        first_seen: dict[tuple, Entry] = {}
        for entry in run.entries:
            self._check_names(entry)
            for pair in self.layout.readings:
                self._reading(entry, *pair, found)
            in_name = (name.weight, at) if name.weight and entry is named else None
            for weight in self.weights.read(entry.row, in_name):
                self._add(weight, entry, found, first_seen)
            self._speed(entry, found)
            if note := self._filled(entry, single.get("notes")):
                self.source.check_encoding(note)
                self.stated.notes.append(note)
        return found

    def ask_about_radii(self, entries: list[Entry], runs: list[RunCells]) -> None:
        """A radius that no weight has would be lost, and the plane's would hold instead."""
        if column := self.single.get("radius"):
            used = {weight.at["radius_mm"].text for run in runs for weight in run.weights} | {"", "0", "0.0"}
            for cell in (self.cell(entry.row, column) for entry in entries):
                if cell.text not in used:
                    message = f"No weight has the radius {cell.quoted}. If it is a plane's, give it in a line such as "
                    self.findings.ask_cell("unused_radius", cell, f"{message}“Radius P1 (mm)”. Empty this cell.", [""])

    def _filled(self, entry: Entry, column: Column | None) -> Cell | None:
        return cell if column and (cell := self.cell(entry.row, column)).text else None

    def _check_names(self, entry: Entry) -> None:
        for role in ("point", "plane"):
            if cell := self._filled(entry, self.single.get(role)):
                self.source.check_encoding(cell)
                if isinstance(cell.text, Uncomputed):
                    ask_uncomputed(self.findings, cell)

    def _add(self, weight: WeightCells, entry: Entry, run: RunCells, first_seen: dict[tuple, Entry]) -> None:
        first, at = first_seen.setdefault((*weight.data.items(), weight.position), entry), weight.at["mass_g"]
        if first.condition != entry.condition or (any(entry.readings) and first.sensor != entry.sensor):
            message = "A weight that is repeated beside each reading of a run counts once."
            self.findings.assume("repeated_weight", at, message)
            return
        if first is not entry and any(entry.readings) and first.readings == entry.readings:
            message = f"This row repeats row {first.row.number}. If there were two such weights, empty its readings."
            self.findings.ask_row("conflict", at, message)
        if next(iter(first_seen.values())).condition != entry.condition and (
            run.kind == "trial" or any(each.data.get("plane") == weight.data.get("plane") for each in run.weights)
        ):
            message = (
                f"This run has another weight at {quoted(entry.condition)} than before. Make each a job of its own."
            )
            self.findings.ask("conflict", at, message, ["repeated_initial"], ["new_job"])
        run.weights.append(weight)

    def _speed(self, entry: Entry, run: RunCells) -> None:
        if (cell := self._filled(entry, self.single.get("speed"))) and not entry.is_at_own_speed:
            value = self.numerals.quantity(cell, "The speed", self.single["speed"].unit, "rpm")
            run.speed = run.speed or (value, cell)
            if value != run.speed[0]:
                message = "The readings of one run differ in speed; the run takes the first."
                self.findings.assume("speed_of_run", cell, message)

    def _reading(self, entry: Entry, column: Column, phase_column: Column | None, run: RunCells) -> None:
        amplitude, phase = self.pair(self.cell(entry.row, column), self.cell(entry.row, phase_column), column)
        is_empty = not amplitude.text and not phase.text and is_blank(entry.point)
        if not (name := self._point(entry, column, is_empty)) or is_empty:
            run.empty_cells.setdefault(name, amplitude)
            return
        value, unit = None, self._unit(entry, column)
        if not amplitude.text:
            self.findings.ask_cell("missing_amplitude", amplitude, f"The amplitude at {name} is missing.")
        elif found := self.numerals.split(amplitude, f"The amplitude at {name}"):
            value, unit = found[0], self._own_unit(amplitude, found[1], unit)
        phase_unit = phase_column.unit if phase_column else ""
        angle = self.numerals.angle(phase, f"The phase at {name}", phase_unit) if phase.text else None
        first = run.readings.setdefault(name, ReadingCells(name, value, angle, unit, amplitude, phase))
        if (first.amplitude, first.phase_deg) != (value, angle):
            ask_about_repeat(self.findings, amplitude.saying(name), first.amplitude_at.row)
        if self.layout.beside:
            self._read_beside(entry, column, first)

    def _read_beside(self, entry: Entry, column: Column, reading: ReadingCells) -> None:
        for role in ("overall", "uncertainty"):
            beside = self.layout.beside.get((column.index, role))
            if beside and (cell := self._filled(entry, beside)) and (found := self.numerals.split(cell, f"The {role}")):
                unit = (beside.unit, beside.measure) if beside.unit else reading.unit
                reading.beside[role] = (found[0], self._own_unit(cell, found[1], unit), cell)

    def _point(self, entry: Entry, column: Column, is_empty: bool) -> str:
        bearing = f"{entry.point} {column.name}".strip()
        if not bearing and not is_empty and "point" in self.single:
            at = self.cell(entry.row, self.single["point"])
            self.findings.ask_cell("missing_point", at, "This reading does not name its point.")
            return ""
        name = " ".join(filter(None, [bearing, entry.direction, entry.condition])) or "Sensor"
        name = self.points.setdefault(name.casefold(), name)
        if not is_empty and name not in self.point_fields:
            self.point_fields[name] = self._fields_of_point(entry, bearing)
        return name

    def _fields_of_point(self, entry: Entry, bearing: str) -> dict[str, Any]:
        if entry.is_at_own_speed:
            cell = self.cell(entry.row, self.single["speed"]).saying(entry.speed)
            return {"speed_rpm": self.numerals.quantity(cell, "The speed", "", "rpm")}
        direction = bearing and not entry.condition and choice_for(entry.direction, DIRECTIONS)
        return {"bearing": bearing, "direction": direction} if direction else {}

    def _unit(self, entry: Entry, column: Column) -> Unit:
        cell, unit = self._filled(entry, self.single.get("unit")), (column.unit, column.measure)
        return self._own_unit(cell, cell.text, unit) if cell else unit

    def _own_unit(self, cell: Cell, written: str, of_column: Unit) -> Unit:
        if not written:
            return of_column
        if (own := parse_unit(written)) is None or "?" in written or written.endswith("*"):
            message = f"{quoted(written)} is not a unit of a reading. Use one such as mm/s rms, µm pk-pk or g·mm."
            self.findings.ask_cell("wrong_unit", cell, message)
            return of_column
        is_same = not own[0] or not of_column[0] or fold(own[0]) == fold(of_column[0])
        return own[0] or of_column[0], own[1] or (of_column[1] if is_same else "")
