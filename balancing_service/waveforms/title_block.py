"""What a table's other cells say about its columns: headings, unit rows, and settings above or beside the samples."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from .headings import is_row_number, is_unit, key_of, stated_rate_hz, time_heading, time_unit

Row = list[str]

_NAME_KEYS = {
    "source",
    "legend",
    "name",
    "names",
    "channel",
    "channels",
    "channelname",
    "channelnames",
    "kanal",
    "tracename",
}
_UNIT_KEYS = re.compile(
    r"(?:vertical|v|y|yaxis|channel|engineering)?units?(?:label)?|einheit(?:en)?|unités?|unidad(?:es)?"
)
_TIME_UNIT_KEYS = re.compile(r"(?:horizontal|h|x|xaxis|time)units?(?:label)?")
_START_KEYS = {"start", "t0"}
_NEAR_ROWS = 4


@dataclass(frozen=True)
class TitleBlock:
    names: list[str]
    units: list[str]
    """One for each cell of a row, like the names."""
    sample_rate_hz: float | None
    time_unit: str


def read_title_block(above: list[Row], beside: list[Row], numeric: list[int], width: int) -> TitleBlock:
    """`beside` holds the first rows of samples, with the samples themselves blanked."""
    names, units = _heading_rows(above, numeric, width)
    keyed_names: dict[int, str] = {}
    keyed_units: dict[int, str] = {}
    rate_hz, unit_of_times = _rate_under_its_heading(above), ""
    for row, is_beside in (*((row, False) for row in above), *((row, True) for row in beside)):
        for at, key, values in _settings(row):
            rate_hz = rate_hz or stated_rate_hz(key, values[0], values[1] if _is_unit_of_rate(values[1:2]) else "")
            if _TIME_UNIT_KEYS.fullmatch(key_of(key)):
                unit_of_times = values[0]
            elif _UNIT_KEYS.fullmatch(key_of(key)):
                keyed_units |= _by_column(at, values, numeric, width, is_beside, may_share=not keyed_units)
            elif key_of(key) in _NAME_KEYS and not values[0].isdecimal():
                keyed_names |= _by_column(at, values, numeric, width, is_beside, may_share=False)
        # Such as "Time (seconds) and data channels".
        if found := re.match(r"(?i)time \((\w+)\)", "".join(row[:1])):
            unit_of_times = unit_of_times or found[1]
    # Among rows of settings, only the one that says so holds the names.
    is_plain = (bool(above) and above[-1][:width] == names[: len(above[-1])]) or time_heading(names[numeric[0]])[0]
    if len(keyed_names) > 1 and not is_plain and not any(units):
        names = [""] * width
    names = [name or keyed_names.get(at, "") for at, name in enumerate(names)]
    # One unit for all: the first column has it too, unless that holds the times.
    if (shared := keyed_units.pop(-1, "")) and names[numeric[0]] and key_of(names[numeric[0]]) not in ("x", "xaxis"):
        keyed_units[numeric[0]] = "" if is_row_number(names[numeric[0]]) else shared
    for at, unit in keyed_units.items():
        if not units[at] and (time_unit(unit) or not time_heading(names[at])[0]):
            units[at] = unit.strip("()[] -")
    return TitleBlock(names, units, rate_hz, unit_of_times)


def states_units(row: Row) -> bool:
    return any(keys.fullmatch(key_of(row[0][:60])) for keys in (_UNIT_KEYS, _TIME_UNIT_KEYS))


def _is_unit_of_rate(cells: Row) -> bool:
    return bool(cells and re.fullmatch(r"(?i)[kmµμun]?(?:hz|s|sec|sa?/s|sps)", cells[0]))


def _is_key(cell: str) -> bool:
    key = key_of(cell[:60])
    return bool(
        key in _NAME_KEYS
        or _UNIT_KEYS.fullmatch(key)
        or _TIME_UNIT_KEYS.fullmatch(key)
        or stated_rate_hz(cell, "1") is not None
    )


def _settings(row: Row) -> Iterator[tuple[int, str, Row]]:
    """Each known key's place, the key, and the cells from there to the next key. A cell may hold `key = value`."""
    starts = [at for at, cell in enumerate(row) if cell and _is_key(re.split("[:=]", cell)[0])]
    for at, stop in zip(starts, [*starts[1:], len(row)], strict=False):
        key, *own = (part.strip() for part in re.split("[:=]", row[at], maxsplit=1))
        values = [*filter(None, own), *row[at + 1 : stop]]
        while values and not values[-1]:
            values.pop()
        if values:
            yield at, key, [*values, ""] if len(values) == 1 else values
    # "Sample rate 5000 Hz", perhaps among other words.
    if not starts and len(text := " ".join(row)) < 200:
        pattern = r"(?i)\b(sampl(?:e|ing)[ _]?(?:rate|freq\w*)|fs)\s*[:= ]\s*(\d[\d.,]*(?:e\+?\d+)?(?: ?k?hz)?)"
        if found := re.search(pattern, text):
            yield 0, found[1], [found[2].rstrip(".,"), ""]
        pattern = r"(?i)\b(?:values|data|samples|amplitudes?|voltages?|\w*werte|valeurs|valores)(?: are)? [ie]n (\S+)"
        if (found := re.search(pattern, text)) and is_unit(unit := found[1].strip(".,;)")) and not time_unit(unit):
            yield 0, "unit", [unit, ""]


def _by_column(
    at: int, values: Row, numeric: list[int], width: int, is_beside: bool, *, may_share: bool
) -> dict[int, str]:
    values = values if values[-1] else values[:-1]
    if is_beside:
        # The setting belongs to the last column of the next block of numbers: times, then samples.
        ends = [each for each in numeric if each > at and each + 1 not in numeric]
        return {ends[0]: values[0]} if ends else {}
    if len(values) == 1 and (labelled := re.findall(r"(?i)\bch\d:\s*([^\s,]+)", values[0])):
        values = labelled
    # A key in front of a value for every column stands outside the table.
    if at == 0 and len(values) == len(numeric) == width:
        return dict(zip(numeric, values, strict=True))
    if at == 0 and len(values) == 1 and may_share:
        return dict.fromkeys(numeric[1:], values[0]) | {-1: values[0]}
    return {place: value for place, value in enumerate(values, at + 1) if place in numeric and value}


def _rate_under_its_heading(above: list[Row]) -> float | None:
    """As Rigol writes it: "Start,Increment" after the channels' names, and their values in the next row."""
    for keys, values in pairwise(above):
        for at, (key, value) in enumerate(zip(keys, values, strict=False)):
            if at and key and not any(keys[at + 1 : at + 2]) and (rate_hz := stated_rate_hz(key, value)):
                return rate_hz
    return None


def _heading_rows(above: list[Row], numeric: list[int], width: int) -> tuple[Row, Row]:
    """The nearest row of names and the nearest of units, in either order."""
    names: Row = []
    units: Row = []
    for distance, row in enumerate(reversed(above)):
        cells = (row + [""] * width)[:width]
        used = [cells[at] for at in numeric]
        if len(row) <= numeric[-1] or not any(re.search(r"\w", cell) for cell in used) or _is_setting(row):
            continue
        if _is_unit_row(used):
            units = units or cells
        elif _may_be_names(row, used, width) and (distance < _NEAR_ROWS or not row[0]):
            is_distinct = distance <= bool(units) or len(set(used[1:])) > 1 or len(used) == 2
            # Rows of gains or inputs may stand between the samples and the row that names the times.
            is_better = not names or (_names_the_times(used) and not _names_the_times([names[at] for at in numeric]))
            names = cells if is_distinct and is_better else names
    if not names and units and not all(_is_written_as_unit(units[at]) for at in numeric[1:] if units[at]):
        names, units = units, []
    units = ["" if key_of(cell) == "sequence" else cell.strip("()[] -") for cell in units]
    return names or [""] * width, units or [""] * width


def _names_the_times(cells: Row) -> bool:
    return (time_heading(cells[0])[0] or is_row_number(cells[0])) and not any(map(_is_figure, cells[1:]))


def _is_setting(row: Row) -> bool:
    key, *value = re.split("[:=]", row[0], maxsplit=1)
    if key_of(key) in _NAME_KEYS:
        return bool(value) or key_of(key) in ("source", "legend")
    return value == [""] or (_is_key(key) and (bool(value) or not stated_rate_hz(key, "1") or _is_figure(row[1])))


def _is_figure(cell: str) -> bool:
    return bool(re.match(r"[-+.]?\d", cell))


def _may_be_names(row: Row, used: Row, width: int) -> bool:
    extras = [re.split("[:=]", cell)[0] for cell in row[width:] if cell]
    if not all(_is_key(cell) or key_of(cell) in _START_KEYS | {"comment"} for cell in extras):
        return False
    has_fractions = any(re.fullmatch(r"[-+]?\d*[.,]\d+(?:[eE][-+]?\d+)?", cell) for cell in used[1:])
    return 2 * sum(map(bool, used)) > len(used) and not has_fractions


def _is_written_as_unit(cell: str) -> bool:
    return cell[0] + cell[-1] in ("()", "[]") or is_unit(cell)


def _is_unit_row(cells: Row) -> bool:
    are_units = [_is_written_as_unit(cell) for cell in cells if cell]
    return 2 * sum(are_units) > len(are_units)
