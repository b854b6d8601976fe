"""A table of speed, amplitude and phase, as the input of `critical-speeds`."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple

from balancing_service.engine.core.errors import InputError, Problem
from balancing_service.engine.critical_speeds.inputs import MAX_READINGS

from .answers import TableAnswers
from .files.cells import Row, Table, column_letters, quoted
from .files.source import Source
from .files.tables import read_tables
from .findings import Cell
from .headings import parse_unit
from .numerals import ASK_FOR_MARK, Numerals, is_blank, looks_numeric, split_vector
from .vocabulary import SWEEP_PATTERNS

# In the order in which a heading is tried: "1X phase" is a phase, and "Velocidad (mm/s)" no speed.
_TRIED = ("other", "phase", "amplitude", "speed")
_UNGROUP = "Write it as one of those."  # This reader takes no answers.
_MEANINGS = ("speed", "amplitude", "phase")
_BRACKETS = re.compile(r"[(\[（]([^)\]）]+)[)\]）]")

_RowCells = tuple[dict[str, Cell], bool]
"""A row's cells by their meaning, and whether it counts."""


class SweepTable(NamedTuple):
    given: dict[str, Any]
    """`readings`, and the `unit` and `phase` if the headings state them."""
    remarks: list[str]
    """Which columns were used, and what was left out."""


def read_sweep_table(raw: bytes, sensor: str = "") -> SweepTable:
    """From CSV or a workbook. Where it holds several sensors, `sensor` is a word of one's headings or worksheet."""
    source = Source(read_tables(raw), TableAnswers(), to_store=False)
    table = _table(source.tables, sensor)
    first = next(place for place, row in enumerate(table.rows) if _is_data(row))
    rows = table.rows[first:]
    if len(rows) > MAX_READINGS:
        raise InputError(f"The table has more than {MAX_READINGS} rows. Export it with a larger step of speed.")
    headings = _headings(table.rows[:first], rows[0])
    columns = _columns(headings, rows, sensor)
    used = {at: meaning for meaning, at in columns.items()}
    remarks = [
        f"Column {column_letters(at)}{f' {quoted(text)}' if text else ''}: {used.get(at, 'not used')}."
        for at, text in headings.items()
    ]
    headed = {meaning: _plain(headings.get(columns.get(meaning, 0), "")) for meaning in _MEANINGS}
    given: dict[str, Any] = {"readings": _readings(source, list(_cells(table, rows, columns)), headed, remarks)}
    if unit := _BRACKETS.search(headings[columns["amplitude"]]):
        given["unit"] = unit[1].strip()
    if SWEEP_PATTERNS["lead"].search(headed["phase"]):
        given["phase"] = "lead"
    return SweepTable(given, remarks)


def _table(tables: list[Table], sensor: str) -> Table:
    tables = [table for table in tables if not table.is_hidden and any(map(_is_data, table.rows))]
    tables = [table for table in tables if sensor and _plain(table.name) == _plain(sensor)] or tables
    if not tables:
        raise InputError("No rows of numbers were found. Give a column each for speed, amplitude and phase.")
    if len(tables) > 1:
        raise InputError(f"Name the sensor's worksheet: {', '.join(table.name for table in tables[:20])}.")
    return tables[0]


def _plain(text: str) -> str:
    return re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).casefold()).replace("_", " ")


def _is_data(row: Row) -> bool:
    return sum(map(looks_numeric, row.cells.values())) >= 2


def _headings(above: list[Row], first: Row) -> dict[int, str]:
    """The last row above the numbers; or the last two, where the units have a row of their own."""
    rows = [row.cells for row in above[-2:] if len(row.cells) > 1]
    if len(rows) == 2 and all(parse_unit(text.strip("()[]")) for text in rows[1].values()):
        rows[1] = {at: f"({text.strip('()[]')})" for at, text in rows[1].items()}
    else:
        rows = rows[-1:]
    return {at: " ".join(row[at] for row in rows if at in row) for at in sorted(set(first.cells).union(*rows))}


def _columns(headings: dict[int, str], rows: list[Row], sensor: str) -> dict[str, int]:
    if not any(headings.values()) and len(headings) <= 3:
        return dict(zip(_MEANINGS, headings, strict=False))
    columns: dict[str, int] = {}
    for meaning in _MEANINGS:
        found = _candidates(headings, meaning, sensor)
        if meaning == "phase" and columns["amplitude"] + 1 in found:
            found = [columns["amplitude"] + 1]
        if len(found) > 1:
            names = ", ".join(quoted(headings[at]) for at in found[:12])
            raise InputError(f"Several columns could be the {meaning}: {names}. Name the sensor, or remove the others.")
        if found and (meaning != "phase" or any(found[0] in row.cells for row in rows)):
            columns[meaning] = found[0]
        elif meaning != "phase":
            raise InputError(f"No column above row {rows[0].number} is headed {meaning}. Give it that heading.")
    return columns


def _candidates(headings: dict[int, str], meaning: str, sensor: str) -> list[int]:
    def meaning_of(text: str) -> str:
        return next((each for each in _TRIED if SWEEP_PATTERNS[each].search(_plain(text))), "other")

    found = [at for at, text in headings.items() if meaning_of(text) == meaning]
    word = re.compile(rf"(?<![^\W_]){re.escape(_plain(sensor))}(?![^\W_])")
    return [at for at in found if sensor and word.search(_plain(headings[at]))] or found


def _cells(table: Table, rows: list[Row], columns: dict[str, int]) -> Iterator[_RowCells]:
    for row in rows:
        cells = {name: Cell(row.cells.get(at, ""), table.name, row.number, at) for name, at in columns.items()}
        if "phase" not in cells and (pair := split_vector(cells["amplitude"].text)):
            cells["amplitude"], cells["phase"] = map(cells["amplitude"].saying, pair)
        yield cells, not any(is_blank(cell.text) or (cell.row, cell.column) in table.struck for cell in cells.values())


def _readings(source: Source, rows: list[_RowCells], headed: dict[str, str], remarks: list[str]) -> list[dict]:
    numerals = Numerals(source, lambda: (cell.text for cells, _ in rows for cell in cells.values()))
    readings, left_out = [], []
    for cells, counts in rows:
        if counts and (reading := _reading(source, numerals, cells, headed))["speed_rpm"] != 0:
            readings.append(reading)
        else:
            left_out.append(str(cells["speed"].row))
    if questions := source.findings.questions.values():
        raise InputError.of([Problem((), each.message.replace(ASK_FOR_MARK, _UNGROUP)) for each in questions])
    if left_out:
        more = f" and {len(left_out) - 20} more" if len(left_out) > 20 else ""
        remarks.append(f"Left out as incomplete, struck through or at rest: row {', '.join(left_out[:20])}{more}.")
    return readings


def _reading(source: Source, numerals: Numerals, cells: dict[str, Cell], headed: dict[str, str]) -> dict[str, Any]:
    speed_unit = "Hz" if re.search(r"\bhz\b", headed["speed"]) else "rpm"
    angle_unit = "rad" if re.search(r"\brad\b", headed["phase"]) else "°"
    speed = numerals.quantity(cells["speed"], "The speed", speed_unit, "rpm")
    amplitude = numerals.quantity(cells["amplitude"], "The amplitude", "", "")
    phase = numerals.angle(cells["phase"], "The phase", angle_unit) if "phase" in cells else None
    for name, value in (("speed", speed), ("amplitude", amplitude)):
        if (value or 0) < 0:
            source.findings.ask_cell("negative", cells[name], f"The {name} must not be negative.")
    return {"speed_rpm": speed, "amplitude": amplitude, "phase_deg": phase}
