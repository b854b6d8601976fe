"""Works out from its first lines how a table of samples is written: separator, decimal mark, headings and units."""

import csv
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

from ..engine.core.errors import InputError
from ..engine.core.numbers import split_number
from ..engine.signals.calibration import is_vibration_unit
from ..engine.signals.samples import with_channels
from .refusals import require_few_channels
from .text_lines import readable

HEAD_LINES = 1000
_SEPARATORS = ("\t", ";", ",", "|", None)
_NUMBER = re.compile(r"[+\-−–]?(?:\d[\d.,'’\s]*|[.,]\d+)(?:[eE][+\-−]?\d+)?|[+-]?(?:nan|inf)|true|false", re.IGNORECASE)
_CLOCK = re.compile(r"(?:(\d{4}-\d\d-\d\d)[T ]|[\d./]{8,10} )?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)(?:Z|[+-]\d\d:?\d\d)?")
_MAY_BE_GROUPED = re.compile(r"[+\-−]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")
_UNIT_IN_HEADING = re.compile(r"(.*?)\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]")
_TIME_UNITS_S = {"": 1.0, "s": 1.0, "sec": 1.0, "secs": 1.0, "second": 1.0, "seconds": 1.0} | {
    unit: size
    for units, size in (("ms msec millis milliseconds", 1e-3), ("us μs usec micros microseconds", 1e-6), ("ns", 1e-9))
    for unit in units.split()
}
_TIME = re.compile(
    r"(?:(?:elapsed|relative|rel)[ _]?)?(?:time[ _]?stamp|time|t|zeit|temps|tiempo|x_value)(?:[ _/]+(.*))?"
)
_ROW_NUMBER = re.compile(r"|#|n|no\.?|nr\.?|i|idx|index|row|samples?(?:[ _]?(?:no\.?|number|index|#))?|unnamed: 0")
_OTHER_UNITS = {"v", "mv", "volt", "volts", "counts", "count", "lsb", "-", "ttl"}
_RATE = re.compile(
    r"[#\s\"]*(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|fs)[ _]*[(\[]?(k?hz)?[)\]]?[\"\s:=,;]+"
    r"(\d+(?:[.,]\d+)?)[\"\s,;]*(k?hz|k?s/s)?[\"\s,;]*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    unit: str
    role: Literal["signal", "time", "clock"]


@dataclass(frozen=True)
class Layout:
    separator: str | None
    """None for runs of spaces."""
    decimal_mark: str
    width: int
    """Cells in a row, the unused ones too."""
    columns: list[Column]
    first_row: int
    """The index of the first line of samples."""
    headings: frozenset[str]
    sample_rate_hz: float | None

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns if column.role == "signal"]


def cells_of(line: str, separator: str | None) -> list[str]:
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        row = next(csv.reader([line if separator else line.strip()], delimiter=separator or " ", skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in row]


def is_number(cell: str) -> bool:
    return len(cell) < 60 and bool(_NUMBER.fullmatch(cell))


def _is_meant_as_number(cell: str) -> bool:
    """Such a column is refused by line and cell if it cannot be read, where one of text is passed over."""
    return is_number(cell) or bool(re.fullmatch(r"\([\d.,]+\)|[\d.,]+-|-?[\d.,]+ ?[^\W\d]{1,3}", cell))


def clock_s(cell: str) -> float:
    """
    >>> clock_s("01:00:02,5")
    3602.5
    """
    found = _CLOCK.fullmatch(cell)
    if not found:
        raise ValueError(cell)
    day = datetime.fromisoformat(found[1]).replace(tzinfo=UTC).timestamp() if found[1] else 0
    return day + 3600 * int(found[2]) + 60 * int(found[3]) + float(found[4].replace(",", "."))


def time_unit_s(name: str, unit: str) -> float | None:
    """The seconds in one unit of a column of times; None for any other column.

    >>> time_unit_s("Time (ms)", ""), time_unit_s("time_s", ""), time_unit_s("tach", "V")
    (0.001, 1.0, None)
    """
    bare, written = _split_unit(name.casefold())
    if found := _TIME.fullmatch(bare):
        return _TIME_UNITS_S.get(written or found[1] or unit.casefold())
    return _TIME_UNITS_S.get(bare) if len(bare) > 2 else None


def find_layout(lines: list[str]) -> Layout:
    lines = [readable(line) for line in lines[:HEAD_LINES]]
    separator, body = _separator_and_body(lines)
    width = len(body[0])
    numeric = [at for at in range(width) if 2 * sum(_is_meant_as_number(row[at]) for row in body) > len(body)]
    clocks = [at for at in range(width) if 2 * sum(bool(_CLOCK.fullmatch(row[at])) for row in body) > len(body)]
    require_few_channels(len(numeric) - 2)
    rows = [cells_of(line, separator) for line in lines]

    first = _first_row(rows, numeric, width)
    above = [at for at in range(first) if any(rows[at])]
    names, units = _names_and_units([lines[at] for at in above], separator, numeric, width)
    columns = [Column(at, names[at], "", "clock") for at in clocks[:1]]
    for at in numeric:
        unit = _split_unit(names[at])[1]
        unit = units[at] or (unit if _is_unit(unit) else "")
        counts_up = at == 0 and _counts_up([row[0] for row in body])
        if time_unit_s(names[at], unit):
            columns.append(Column(at, names[at], unit, "time"))
        elif not (counts_up and _ROW_NUMBER.fullmatch(names[at].casefold()) and any(names)):
            columns.append(Column(at, names[at] or f"ch{at + 1}", unit, "signal"))
    samples = [[row[at] for at in numeric] for row in rows[first:] if len(row) >= width]
    return Layout(
        separator=separator,
        decimal_mark=_decimal_mark(samples, separator),
        width=width,
        columns=columns,
        first_row=first,
        headings=frozenset(lines[at].strip() for at in above),
        sample_rate_hz=next((rate for at in above if (rate := _stated_rate_hz(lines[at]))), None),
    )


def _separator_and_body(lines: list[str]) -> tuple[str | None, list[list[str]]]:
    """The separator that turns the last lines into numbers best, and those lines as cells."""
    last = [line for line in lines if line.strip(' \t,;|"')][-60:]
    best: tuple[float, str | None, list[list[str]]] = (0, None, [])
    for separator in _SEPARATORS:
        rows = [row for line in last if len(row := cells_of(line, separator)) > 1]
        rows = [row for row in rows if any(map(is_number, row))]
        if 2 * len(rows) < len(last) or not rows:
            continue
        width = Counter(map(len, rows)).most_common(1)[0][0]
        body = [row for row in rows if len(row) == width]
        cells = [cell for row in body for cell in row if cell]
        # "0.5 1" would pass for one number with a space between its thousands.
        good = sum((is_number(cell) and not re.search(r"\s(?!\d{3})", cell)) or ":" in cell for cell in cells)
        score = good / len(cells) * len(body) / len(last) + (0.5 if separator in ("\t", ";") else 0)
        if score > best[0] + 0.01:
            best = (score, separator, body)
    if not best[2]:
        names = cells_of(lines[0], max(",;\t", key=lines[0].count)) if lines else []
        raise InputError(
            with_channels(
                "The file has no table of samples with a tach column and a vibration column. "
                "Save it as CSV, WAV, UFF 58 or TDMS.",
                [name[:40] for name in names if name and name.isprintable() and not is_number(name)],
            )
        )
    return best[1], best[2]


def _first_row(rows: list[list[str]], numeric: list[int], width: int) -> int:
    def holds_samples(row: list[str]) -> bool:
        cells = [row[at] for at in numeric if at < len(row)]
        return (
            len(cells) == len(numeric) and any(cells) and all(_is_meant_as_number(cell) or not cell for cell in cells)
        )

    filled = [at for at, row in enumerate(rows) if any(row)]
    is_sample = [holds_samples(rows[at]) for at in filled]
    # A line of numbers in the title block is followed by text; the table's first row is followed by more rows.
    runs = (place for place in range(len(filled)) if all(is_sample[place : place + 3]))
    place = next(runs, is_sample.index(True) if any(is_sample) else 0)
    if place >= 2:
        # A first row with a bad cell is still a row, to be reported as one, and not the headings.
        headings, row = (
            [rows[at][each] for each in numeric if each < len(rows[at])] for at in filled[place - 2 : place]
        )
        are_headings = len(headings) == len(numeric) and all(headings) and not any(map(is_number, headings))
        place -= are_headings and len(row) == len(numeric) <= 2 * sum(map(is_number, row))
    counted = [[str(number) for number in range(start, start + width)] for start in (0, 1)]
    has_numbers_as_names = place == 0 and width > 2 and rows[filled[0]] in counted
    return filled[place] + has_numbers_as_names


def _names_and_units(
    above: list[str], separator: str | None, numeric: list[int], width: int
) -> tuple[list[str], list[str]]:
    names, units = [""] * width, [""] * width
    for line in reversed(above[-4:]):
        line = line.lstrip("#% ") if not re.match(r"#\s*[,;\t]", line) else line
        # Between spaces, a unit in brackets belongs to the name before it.
        cells = cells_of(line, separator) if separator or '"' in line else re.findall(r"\S+(?: [(\[]\S*[)\]])?", line)
        if len(cells) <= numeric[-1] or any(cells[width:]) or not any(re.search(r"\w", cell) for cell in cells):
            continue
        cells = (cells + [""] * width)[:width]
        if not any(units) and not any(names) and _is_unit_row([cells[at] for at in numeric]):
            units = [cell.strip("()[] -") for cell in cells]
        elif 2 * sum(bool(cells[at]) for at in numeric) > len(numeric) and not _stated_rate_hz(line):
            return cells, units
    return names, units


def _is_unit_row(cells: list[str]) -> bool:
    is_unit = [cell[0] + cell[-1] in ("()", "[]") or _is_unit(cell) for cell in cells if cell]
    return 2 * sum(is_unit) > len(is_unit)


def _is_unit(text: str) -> bool:
    return bool(text) and (text.casefold() in _OTHER_UNITS | set(_TIME_UNITS_S) or is_vibration_unit(text))


def _split_unit(heading: str) -> tuple[str, str]:
    found = _UNIT_IN_HEADING.fullmatch(heading) if len(heading) < 200 else None
    return (found[1], found[2]) if found else (heading, "")


def _counts_up(cells: list[str]) -> bool:
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 20]
    return 2 * len(numbers) > len(cells) and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _stated_rate_hz(line: str) -> float | None:
    if len(line) < 200 and (found := _RATE.fullmatch(line)):
        with suppress(ValueError):
            is_kilo = (found[1] or found[3] or "").casefold().startswith("k")
            return split_number(found[2])[0] * (1000 if is_kilo else 1) or None
    return None


def _decimal_mark(samples: list[list[str]], separator: str | None) -> str:
    marked = [cell for row in samples for cell in row if is_number(cell) and ("," in cell or "." in cell)]
    certain = Counter(max(".,", key=cell.rfind) for cell in marked if not _MAY_BE_GROUPED.fullmatch(cell))
    if certain or not marked:
        return certain.most_common(1)[0][0] if certain else "."
    mark = max(".,", key=marked[0].rfind)
    if mark == "." and separator != ";":
        return mark
    # Beside 512, the value 2,835 may be nearly three thousand. Fixed decimals would have printed 512,000.
    for column in zip(*samples, strict=True):
        is_mixed = any(mark in cell for cell in column) and any(re.fullmatch(r"-?\d{2,3}", cell) for cell in column)
        if is_mixed or separator == mark:
            raise InputError(
                f"{marked[0]!r} could mean {marked[0].replace(mark, '')} or {marked[0].replace(',', '.')}. "
                "Save the file without thousands separators."
            )
    return mark
