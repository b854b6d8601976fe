"""Reads the values of labelled lines, and of the columns that stand for them."""

import copy
import re
from dataclasses import dataclass, field
from typing import Any

from balancing_service.engine.core.errors import InputError
from balancing_service.engine.core.json_text import parse_json

from .files.cells import Uncomputed, one_line
from .files.source import Source
from .findings import Cell
from .headings import converts, parse_unit
from .labels import COEFFICIENT, EACH_PLANE, VIBRATION_LIMITS, Field, Labelled
from .numerals import Numerals, ask_uncomputed, is_blank, looks_numeric, split_vector
from .vocabulary import choice_for, plane_key

NOTES = ("details", "notes")
_FIRST_WINS = {("details", "date"), ("details", "technician")}
_FIGURES = "+-0123456789.,' "
NEEDS_UNIT = ("kg", "g", "mm", "g·mm")


@dataclass(slots=True)
class Line:
    label: Cell
    values: list[Cell]
    labelled: Labelled | None
    """None for a line whose label is a JSON pointer."""

    @property
    def bears_on_result(self) -> bool:
        return self.labelled is None or self.labelled.field.path[0] not in ("details", "unused")


@dataclass(slots=True)
class Given:
    value: Any
    cell: Cell
    name: str = ""
    label: str = ""
    unit: str = ""
    answer: str = "lines"
    """The answer that renames its label."""
    is_mass: bool = False
    """Of an unbalance that is given in grams at its plane's radius."""


@dataclass
class Stated:
    """What a sheet states about one job, outside its runs."""

    values: dict[tuple[str, ...], Given] = field(default_factory=dict)
    named: dict[tuple[tuple[str, ...], str], Given] = field(default_factory=dict)
    """By the field's path and the plane's or point's key, which is empty for all."""
    notes: list[Cell] = field(default_factory=list)
    coefficients: list[Given] = field(default_factory=list)
    pointers: list[Given] = field(default_factory=list)
    bare_numbers: list[tuple[Cell, tuple[str, str], Field, str]] = field(default_factory=list)
    """Masses and lengths without a clear unit: the cell, the answer that would give one, the field, and `gr`."""
    has_imperial: bool = False
    has_metric: bool = False

    def copy(self) -> "Stated":
        return Stated(**{name: copy.copy(value) for name, value in vars(self).items()})

    def get(self, *path: str) -> Any:
        return given.value if (given := self.values.get(path)) else None

    def note_unit(self, cell: Cell, unit: str, wanted: Field, answer: tuple[str, str]) -> None:
        if wanted.unit in NEEDS_UNIT:
            written = cell.text.lstrip(_FIGURES) or unit
            self.has_metric |= written in ("kg", "mm") or (not written and wanted.unit == "mm" and is_hundreds(cell))
            if written.lower() in ("", "gr"):
                self.bare_numbers.append((cell, answer, wanted, written))
            elif written != wanted.unit and re.search(r'lb|oz|in|ft|"|pound|ounce', written, re.IGNORECASE):
                self.has_imperial = True


def is_hundreds(cell: Cell) -> bool:
    """As a rotor's length, too much for inches or cm."""
    return bool(re.match(r"[1-9]\d\d", cell.text))


def joined(cells: list[Cell]) -> Cell:
    """A sentence that its commas have cut into cells."""
    return cells[0].saying(", ".join(cell.text for cell in cells))


def _with_unit(labelled: Labelled, values: list[Cell]) -> tuple[Labelled, list[Cell]]:
    """The unit may have a cell of its own, before or after the number."""
    wanted = labelled.field
    for cell in values if len(values) > 1 else ():
        unit = cell.text.strip("()[]")
        is_limit = wanted in VIBRATION_LIMITS.values() and parse_unit(unit)
        if is_limit or (wanted.kind == "number" and converts(unit, wanted.unit or "%")) or _is_mass(wanted, unit):
            return labelled._replace(unit=unit), [each for each in values if each is not cell]
    return labelled, values


def _is_mass(wanted: Field, unit: str) -> bool:
    return wanted.unit == "g·mm" and converts(unit, "g")


class LineReader:
    def __init__(self, source: Source, numerals: Numerals) -> None:
        self.source, self.findings, self.numerals = source, source.findings, numerals

    def read(self, line: Line, stated: Stated, answer: str = "lines") -> None:
        if line.labelled is None:
            return self._pointer(line, stated)
        for cell in line.values:
            if isinstance(cell.text, Uncomputed):
                return ask_uncomputed(self.findings, cell)
        labelled, values = _with_unit(line.labelled, line.values)
        wanted, name, unit = labelled
        if not values or (wanted.kind != "text" and all(is_blank(cell.text) for cell in values)):
            return None
        if wanted is COEFFICIENT:
            return self._coefficient(line, stated)
        if wanted.path == NOTES:
            self.source.check_encoding(values[0])
            return stated.notes.append(joined(values))
        if len(values) > 1 and not wanted.is_list:
            self._ask_about_more(line, values)
        if is_mass := _is_mass(wanted, values[0].text.lstrip(_FIGURES) or unit):
            wanted = wanted._replace(unit="g")
        stated.note_unit(values[0], unit, wanted, (answer, line.label.text))
        if (value := self.value(Labelled(wanted, name, unit) if is_mass else labelled, values)) is not None:
            self._keep(stated, wanted, Given(value, values[0], name, line.label.text, unit, answer, is_mass))
        return None

    def value(self, labelled: Labelled, cells: list[Cell]) -> Any:
        """The field's value as JSON data, or None once a question is asked."""
        wanted, name, unit = labelled
        what = f"{wanted.spellings[0]} {name}".strip()
        if not wanted.is_list:
            return self._single(wanted, cells[0], what, unit)
        if len(cells) == 1 and wanted.kind != "text":
            cells = [cells[0].saying(part.strip()) for part in re.split(r";|, ", cells[0].text) if part.strip()]
        values = [self._single(wanted, cell, what, unit) for cell in cells]
        return None if None in values else values

    def _single(self, wanted: Field, cell: Cell, what: str, unit: str) -> Any:
        if wanted.kind == "text":
            self.source.check_encoding(cell)
            return one_line(cell.text)
        if wanted.kind in ("number", "count"):
            value = self.numerals.quantity(cell, what, unit, wanted.unit)
            return int(value) if wanted.kind == "count" and value is not None and value.is_integer() else value
        choices = wanted.choices or ("true", "false")
        choice = choice_for(cell.text, choices)
        if choice is None and wanted.path == ("details", "place"):
            message = f"The place {cell.quoted} is neither site nor shop, and is left out."
            self.findings.ignore("cell", cell, message)
        elif choice is None:
            shown = [each.replace("_", " ") for each in choices]
            message = f"{what} must be one of: {', '.join(shown)}. It is {cell.quoted}."
            self.findings.ask_cell("unknown_choice", cell, message, shown)
        return choice == "true" if wanted.kind == "flag" and choice else choice

    def _keep(self, stated: Stated, wanted: Field, given: Given) -> None:
        if wanted.is_named:
            key = plane_key(given.name) if given.name not in ("", EACH_PLANE) else ""
            first = stated.named.setdefault((wanted.path, key), given)
        else:
            first = stated.values.setdefault(wanted.path, given)
        if (first.value != given.value or first.is_mass != given.is_mass) and wanted.path not in _FIRST_WINS:
            if wanted.kind == "text" and str(first.value).casefold() == str(given.value).casefold():
                return
            message = (
                f"{wanted.label(given.name)} is {given.cell.quoted} here, but {first.cell.quoted} "
                f"in row {first.cell.row}. One job has one value."
            )
            self.findings.ask_cell("conflict", given.cell, message, [first.cell.text])

    def _ask_about_more(self, line: Line, values: list[Cell]) -> None:
        for cell in (each for each in values[1:] if not is_blank(each.text)):
            message = f"{line.label.quoted} has a second value, {cell.quoted}."
            if looks_numeric(cell.text):
                message += f" If it is part of the first, as in {values[0].text[:20]},{cell.text[:20]}, join them."
            if line.labelled and line.labelled.field.path[0] == "plane" and not line.labelled.name:
                message += f" If each plane has its own, give each a line such as “{line.labelled.field.label('P1')}”."
                self.findings.ask("second_value", cell, message, [])
            else:
                self.findings.ask_cell("second_value", cell, f"{message} Empty this cell.", [""])

    def _coefficient(self, line: Line, stated: Stated) -> None:
        cells = line.values
        if len(cells) == 3 and (parts := split_vector(cells[2].text)):
            cells = [*cells[:2], *(cells[2].saying(part) for part in parts)]
        if len(cells) != 4 or (line.labelled and line.labelled.unit):
            message = "A coefficient needs four cells: point, plane, amplitude per gram, and phase in degrees."
            self.findings.ask_row("coefficient", line.label, message)
            return
        coefficient = {
            "point": one_line(cells[0].text),
            "plane": one_line(cells[1].text),
            "amplitude": self.numerals.quantity(cells[2], "The coefficient", "", ""),
            "phase_deg": self.numerals.quantity(cells[3], "The coefficient's phase", "", "°"),
        }
        stated.coefficients.append(Given(coefficient, cells[0]))

    def _pointer(self, line: Line, stated: Stated) -> None:
        if line.values:
            text = line.values[0].text
            self._ask_about_more(line, line.values)
            try:
                value = parse_json(text.encode())
            except InputError:
                value = str(text)
            stated.pointers.append(Given(value, line.values[0], line.label.text))
