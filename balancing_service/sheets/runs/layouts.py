"""Turns runs that stand side by side, as in a shop's before-and-after report, into a plain table: a row for each."""

import re
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import accumulate, takewhile
from typing import NamedTuple

from ..answers import IGNORE
from ..files.cells import Row, Table
from ..files.source import Source
from ..findings import Cell, Findings
from ..headings import READING_UNITS, converts, fold, on_label, parse_wording, unit_in
from ..labels import find_label
from ..numerals import is_blank, is_figure, looks_numeric, split_vector
from ..planes import is_plane_name
from ..vocabulary import HEADINGS, phrase
from .column_headings import parse_heading
from .notes import is_harmless_column, is_harmless_subject
from .run_names import KIND_TERMS, kind_in_report, number_of, parse_run_name

Place = tuple[int, int]
_Cells = dict[int, tuple[str, Place]]

# Rows that are made here are numbered past any that a file can have.
_FIRST_MADE = 10**8
_PARTS = {"phase": "angle", "angle": "angle", "position": "angle", "amplitude": "amplitude", "mass": "mass"}
_NEVER_LABELS = ("field", "radius", IGNORE)
_WITH_RADIUS = re.compile(r"(.{1,40}?) ?\((?:r|radius|radio|rayon) ?[=:]? ?(\d[^()]{0,20})\)", re.IGNORECASE)


@dataclass
class Worksheet:
    """A worksheet's rows in their plain order. Each cell still knows its place in the file."""

    name: str
    rows: list[Row] = field(default_factory=list)
    origins: dict[int, dict[int, Place]] = field(default_factory=dict)
    """For each row that was made, by column. Column 0 stands for the whole row."""
    made: dict[int, str] = field(default_factory=dict)
    """Whether such a row is a `header`, a `run` or a `line`."""

    def cell(self, row: Row, column: int = 0) -> Cell:
        number, cells = row
        if number >= _FIRST_MADE:
            places = self.origins[number]
            return Cell(cells.get(column, ""), self.name, *places.get(column, places[0]))
        # A job needs a hundred of these, and the class's own constructor takes twice as long.
        return tuple.__new__(Cell, (cells.get(column, ""), self.name, number, column))

    def cells(self, row: Row) -> list[Cell]:
        return [self.cell(row, column) for column in row.cells]

    def make(self, what: str, cells: _Cells, is_mirrored: bool) -> None:
        if is_mirrored:
            cells = {at: (text, (row, column)) for at, (text, (column, row)) in cells.items()}
        number = _FIRST_MADE + len(self.origins)
        self.origins[number] = {0: (cells[1][1][0], 0)} | {at: place for at, (_, place) in cells.items()}
        self.made[number] = what
        self.rows.append(Row(number, {at: text for at, (text, _) in sorted(cells.items()) if text}))


class _Part(NamedTuple):
    """What a heading says: of which run, and which half of a reading or weight."""

    run: str
    half: str
    unit: str


@dataclass
class _Run:
    name: str
    place: Place
    parts: dict[int, _Part]


@dataclass
class _Across:
    headings: dict[int, str]
    row: int
    runs: list[_Run] = field(default_factory=list)
    is_mirrored: bool = False
    """The file's rows are taken as columns, and its columns as rows."""

    def __post_init__(self) -> None:
        runs, parts = self.runs, {index: _part(text) for index, text in self.headings.items()}
        has_halves = any(part.half == "angle" for part in parts.values())
        if _are_grams_read(self.headings, parts):
            parts = {at: part._replace(half="amplitude") if part.half == "mass" else part for at, part in parts.items()}
        for index, part in parts.items():
            if not has_halves and part.half == "mass":
                # Without a unit, "Trim weight" is the whole name of its column.
                part = part._replace(run=part.run if part.unit or not part.run else self.headings[index], half="")
            if _is_beside(self.headings[index], part) or not (runs or _is_run(part.run)):
                continue
            if runs and _continues(runs[-1], part):
                runs[-1].parts[index] = part
            else:
                runs.append(_Run(part.run, (self.row, index), {index: part}))

    @property
    def start(self) -> int:
        return self.runs[0].place[1]

    @property
    def units(self) -> set[str]:
        """Of the runs' readings, as their headings give them."""
        return {part.unit for run in self.runs for part in run.parts.values() if part.half in ("", "amplitude")}


def _are_grams_read(headings: dict[int, str], parts: dict[int, _Part]) -> bool:
    """With nothing but "Before (g)" and "After (g)", the grams are what a machine read, and no weights."""
    sizes = {at: part for at, part in parts.items() if part.half != "angle" and _is_run(part.run)}
    is_bare = all(
        part.half == "mass" and not phrase(headings[at]).has("mass", "trim", "correction", "added")
        for at, part in sizes.items()
    )
    return is_bare and {kind_in_report(part.run) for part in sizes.values()} == {"initial", "check"}


def plain_worksheet(source: Source, table: Table) -> Worksheet:
    sheet, rows, at = Worksheet(table.name), table.rows, 0
    may_head = lru_cache(maxsize=256)(partial(_may_head, source))
    while at < len(rows):
        names_runs, names_planes = may_head(*rows[at].cells.values())
        across, size = _header_at(source, rows, at) if names_runs else (None, 1)
        body, others, end = _body(source, across, rows, at + size) if across else ([], [], 0)
        if names_planes and not body:
            across, body, end = _planes_across(source, rows, at)
        if across and body:
            source.spend(len(body), len(across.headings))
            sheet.rows += others
            body = body if across.is_mirrored else _without_counter(source, sheet, rows[at], across, body)
            _turn(source.findings, sheet, across, body)
            at = end
        else:
            sheet.rows.append(rows[at])
            at += 1
    return sheet


def _may_head(source: Source, *texts: str) -> tuple[bool, bool]:
    """Whether a row of these texts names runs side by side, and whether it may name planes."""
    names_runs = not any(map(is_figure, texts)) and sum(_is_run(_part(source.renamed(each)).run) for each in texts) > 1
    return names_runs, all(_is_named_plane(text) or _is_unit_heading(text) for text in texts[1:])


def _planes_across(source: Source, rows: list[Row], start: int) -> tuple[_Across | None, list[Row], int]:
    """A shop's report with a column for each plane is the mirror image of one with a row for each."""
    top, below = rows[start], rows[start + 1 : start + 30]
    left = min(below[0].cells) if below else 0
    if _is_unit_heading(top.cells.get(left + 1, "")):
        top, below = _without(top, left + 1), [_with_unit_in_label(row, left) for row in below]
    planes = sorted(top.cells.keys() - {left})
    if not planes or planes[0] < left or not all(_is_named_plane(top.cells[index]) for index in planes):
        return None, [], 0
    table = [top, *takewhile(lambda row: _has_figures(row, left, planes), below)]
    headings = {row.number: source.renamed(row.cells.get(left, "Plane")) for row in table}
    across = _Across(headings, left, is_mirrored=True)
    if not _starts_a_job(across) or not any(part.half for part in across.runs[0].parts.values()):
        return None, [], 0
    mirrored = [Row(at, {row.number: row.cells[at] for row in table if at in row.cells}) for at in planes]
    return across, mirrored, start + len(table)


def _is_unit_heading(text: str) -> bool:
    return HEADINGS.get(fold(text)) == "unit"


def _without(row: Row, column: int) -> Row:
    return Row(row.number, {at: text for at, text in row.cells.items() if at != column})


def _with_unit_in_label(row: Row, label: int) -> Row:
    if label not in row.cells or not unit_in(unit := row.cells.get(label + 1, "")):
        return row
    return Row(row.number, _without(row, label + 1).cells | {label: f"{row.cells[label]} ({unit.strip('()[]')})"})


def _has_figures(row: Row, label: int, columns: list[int]) -> bool:
    values = row.cells.keys() - {label}
    return label in row.cells and bool(values) and all(at in columns and looks_numeric(row.cells[at]) for at in values)


def _is_named_plane(text: str) -> bool:
    text = found[1] if (found := _WITH_RADIUS.fullmatch(text)) else text
    return text[0].isalpha() and phrase(text[:60]).has("plane", "side") and is_plane_name(text)


@on_label
def _part(text: str) -> _Part:
    wording = parse_wording(text)
    found = phrase(f"{wording.text} {wording.aside}".strip())
    half = next((half for term, half in _PARTS.items() if found.has(term)), "")
    if converts(wording.unit, "°") or wording.unit in READING_UNITS:
        half = "amplitude" if wording.unit in READING_UNITS else "angle"
    run = [each.text for each in found.tokens if each.terms & KIND_TERMS or each.terms.isdisjoint(_PARTS)]
    unit = " ".join(filter(None, (wording.unit, wording.measure, wording.sense.replace("_", " "))))
    return _Part(" ".join(run), half or "mass" * converts(wording.unit, "g"), f" ({unit})" if unit else "")


def _is_run(name: str) -> bool:
    return number_of(name) is not None or phrase(name).has("residual") or parse_run_name(name).kind is not None


def _header_at(source: Source, rows: list[Row], at: int) -> tuple[_Across | None, int]:
    """The runs that this row names, if they start a job; and how many rows their headings take."""
    row = rows[at]
    headings = {index: source.renamed(text) for index, text in row.cells.items()}
    below = rows[at + 1].cells if at + 1 < len(rows) else {}
    has_halves = sum(bool(_part(text).half and not _part(text).run) for text in below.values()) > 2
    across = _Across(_with_halves(headings, below) if has_halves else headings, row.number)
    return across if _starts_a_job(across) else None, 1 + has_halves


def _with_halves(upper: dict[int, str], lower: dict[int, str]) -> dict[int, str]:
    """A run's name reaches over the empty cells to its right."""
    headings, reaching = {}, ""
    for index in sorted(upper.keys() | lower.keys()):
        below = lower.get(index, "")
        reaching = upper.get(index) or (reaching if _part(below).half and not _is_beside(below, _part(below)) else "")
        headings[index] = f"{reaching} {below}".strip()
    return headings


def _is_beside(heading: str, part: _Part) -> bool:
    is_known = parse_heading(heading).role in (*_NEVER_LABELS, "unit", "notes", "speed")
    return is_known or not (part.run or part.half) or phrase(heading).has("diameter")


def _continues(run: _Run, part: _Part) -> bool:
    halves = [each.half for each in run.parts.values()]
    is_same = bool(part.half) and fold(part.run) in ("", fold(run.name))
    return is_same and part.half not in (halves[-1:] if part.half == "angle" else halves)


def _starts_a_job(across: _Across) -> bool:
    named = [run.name for run in across.runs if _is_run(run.name)]
    kinds = {parse_run_name(name).kind for name in named}
    has_first = "initial" in kinds or None not in map(number_of, named)
    return 2 * len(named) >= len(across.runs) > 1 and across.start > 1 and has_first


def _body(source: Source, across: _Across, rows: list[Row], start: int) -> tuple[list[Row], list[Row], int]:
    """The rows of values, the titles among them, and where they end."""
    body: list[Row] = []
    others, end = [], start
    for at in range(start, len(rows)):
        row = rows[at]
        label = source.renamed(" ".join(text for index, text in row.cells.items() if index < across.start))
        values = [text for index, text in row.cells.items() if index >= across.start]
        if at == end and row.cells == rows[start - 1].cells:  # The header again, on a new page.
            end += 1
            continue
        names_runs, _ = _may_head(source, *row.cells.values())
        if (names_runs and _header_at(source, rows, at)[0]) or _is_header(label, values):
            break
        if _are_values(label, values):
            body.append(row)
            end = at + 1
        else:
            others.append(row)
    return body, [row for row in others if body and row.number < body[-1].number], end


def _is_header(label: str, values: list[str]) -> bool:
    roles = [parse_heading(text).role for text in values if not any(map(str.isdigit, text))]
    return parse_heading(label).role == "run" or (len(roles) > 1 and not set(roles).isdisjoint(_PARTS))


def _are_values(label: str, values: list[str]) -> bool:
    role, numbers = parse_heading(label).role, sum(text[0].isdigit() for text in values)
    if role == "field" or (find_label(label) and role not in ("mass", "angle")):
        return numbers > 1 or (role == "plane" and bool(values))
    return bool(values) if role != "unknown" else numbers > 1 or any(map(split_vector, values))


def _without_counter(source: Source, sheet: Worksheet, header: Row, across: _Across, body: list[Row]) -> list[Row]:
    """Leaves out a first column that only counts the rows, or that the user ignores, if labels follow it."""
    first = min(index for row in body for index in row.cells)
    labels = [tuple(text for index, text in row.cells.items() if first < index < across.start) for row in body]
    heading = across.headings.get(first, "")
    if not all(labels) or not (heading == IGNORE or _only_counts(heading, first, body, labels)):
        return body
    source.findings.leave_out("column", sheet.cell(header, first))
    rows = [_without(row, first) for row in body]
    across.headings.pop(first, None)
    across.headings.setdefault(min(index for row in rows for index in row.cells), "")
    return rows


def _only_counts(heading: str, column: int, body: list[Row], labels: list[tuple[str, ...]]) -> bool:
    """Under "Plane" or "Sensor no", or beside labels that repeat, the numbers tell the rows apart."""
    numbers = [row.cells.get(column, "").removesuffix(".") for row in body]
    counts = numbers == [str(number) for number in range(1, len(body) + 1)]
    return counts and len(set(labels)) == len(body) > 1 and (not heading or is_harmless_subject(heading))


def ask_about_repeat(findings: Findings, at: Cell, first_row: int) -> None:
    findings.ask_row("conflict", at, f"{at.quoted} was already read, in row {first_row}. Ignore one of the two rows.")


def _turn(findings: Findings, sheet: Worksheet, across: _Across, body: list[Row]) -> None:
    header: _Cells = {1: ("Run", (across.row, 1))}
    runs = [{1: (run.name, run.place)} for run in across.runs]
    above, labels = "", _label_columns(across, body)
    if len(across.units - {""}) > 1:
        _move_units_to_runs(across, header, runs)
    seen: dict[str, int] = {}
    for row in body:
        row, radius = _without_radius(labels, row)
        label, above = _label(across, labels, row, above)
        if radius:
            sheet.make("line", {1: (f"Radius {label}", radius[1]), 2: radius}, across.is_mirrored)
        at = (row.number, next(iter(row.cells)))
        placed = [
            (cells, *each) for run, cells in zip(across.runs, runs, strict=True) for each in _headings(label, run)
        ]
        used = dict.fromkeys(heading for _, index, heading in placed if not is_blank(row.cells.get(index, "")))
        first = min(
            (seen.setdefault(each, row.number) for each in used if parse_heading(each).role == "amplitude"),
            default=row.number,
        )
        if first != row.number and not across.is_mirrored:
            ask_about_repeat(findings, Cell(label, sheet.name, row.number), first)
            continue
        columns = {heading: column for column, heading in enumerate(used, len(header) + 1)}
        header |= {column: (heading, at) for heading, column in columns.items()}
        for cells, index, heading in placed:
            if heading in columns:
                cells[columns[heading]] = (row.cells.get(index, ""), (row.number, index))
        _make_lines(sheet, across, labels, row, label)
    _keep_corner(sheet, across, labels)
    sheet.make("header", header, across.is_mirrored)
    for cells in runs:
        if sum(not is_blank(text) for text, _ in cells.values()) > 1:
            sheet.make("run", cells, across.is_mirrored)


def _move_units_to_runs(across: _Across, header: _Cells, runs: list[_Cells]) -> None:
    """A point keeps one column, though its runs differ in their unit."""
    sizes = [[at for at, part in run.parts.items() if part.half != "angle"] for run in across.runs]
    if all([run.parts[at].half for at in each] == ["amplitude"] for run, each in zip(across.runs, sizes, strict=True)):
        header[2] = ("Unit", (across.row, across.start))
        for run, (at,), cells in zip(across.runs, sizes, runs, strict=True):
            cells[2] = (run.parts[at].unit.strip(" ()"), (across.row, at))
            run.parts[at] = run.parts[at]._replace(unit="")


def _without_radius(labels: list[int], row: Row) -> tuple[Row, tuple[str, Place] | None]:
    """A plane's name may hold its radius: "2 (R = 200 mm)"."""
    if not labels or not (found := _WITH_RADIUS.fullmatch(row.cells.get(labels[0], ""))):
        return row, None
    return Row(row.number, row.cells | {labels[0]: found[1]}), (found[2], (row.number, labels[0]))


def _label_columns(across: _Across, body: list[Row]) -> list[int]:
    """Those that say what a row holds. Any other is read by its own heading, wherever it stands."""
    filled = sorted({index for row in body for index in row.cells})
    roles = {at: parse_heading(across.headings.get(at, "")).role for at in filled}
    texts = {at: [row.cells.get(at, "") for row in body] for at in filled if at < across.start}
    figures = {at for at, each in texts.items() if all(map(is_figure, filter(None, each)))}
    free = [at for at in texts if roles[at] not in (*_NEVER_LABELS, *(_PARTS if at in figures else ()))]
    free.sort(key=lambda at: (roles[at] not in ("plane", "point"), at in figures, roles[at] == "notes"))
    of_a_point = ("point", "plane", "direction", "load") if free and roles[free[0]] != "plane" else ()
    labels = free[:1] + [at for at in free[1:] if roles[at] in of_a_point or _name_quantities(texts[at])]

    def count_rows(columns: list[int]) -> int:
        return len(set(zip(*(accumulate(texts[at], _own_or_above) for at in columns), strict=True)))

    for at in free[1:6]:
        if count_rows([*labels, at]) > count_rows(labels):
            labels.append(at)
    units = [at for at in filled if roles[at] == "unit"]
    return sorted(set(labels) - set(units)) + [at for at in units if _is_unit_of_runs(across, at, len(units) == 1)]


def _lacks_unit(heading: str) -> bool:
    """Whether a column of units to the right of this heading is its own."""
    column = parse_heading(heading)
    is_size = column.role == "radius" or (column.labelled and column.labelled.field.unit)
    return bool(is_size or phrase(heading).has("diameter")) and not parse_wording(heading).unit


def _is_unit_of_runs(across: _Across, at: int, is_only: bool) -> bool:
    """Readings without a unit may share that of a tolerance, but not that of a radius."""
    left = across.headings.get(at - 1, "")
    is_shared = is_only and (labelled := parse_heading(left).labelled) and labelled.field.unit == "g·mm"
    return not any(across.units) and bool(is_shared or not _lacks_unit(left))


def _own_or_above(above: str, own: str) -> str:
    return own or above


def _name_quantities(texts: list[str]) -> bool:
    return all(not is_figure(text) and (_part(text).half or unit_in(text)) for text in texts if not is_blank(text))


def _keep_corner(sheet: Worksheet, across: _Across, labels: list[int]) -> None:
    """Words above the rows' headings that are not understood become a note."""
    for index in labels:
        text = across.headings.get(index, "")
        if (column := parse_heading(text)).spare and column.role not in HEADINGS.values():
            sheet.make("line", {1: (text, (across.row, index))}, across.is_mirrored)


def _label(across: _Across, labels: list[int], row: Row, above: str) -> tuple[str, str]:
    """The row's heading; and its first word or name, which the next row may leave out."""
    texts = [row.cells[index] for index in labels if index in row.cells]
    texts[1:] = [f"({text.strip('()[]')})" if unit_in(text) else text for text in texts[1:]]
    if labels and labels[0] in row.cells:
        is_number = texts[0].removesuffix(".0").isdecimal()
        above = texts[0] = f"{across.headings.get(labels[0], '')} {texts[0]}" if is_number else texts[0]
    elif sum(index < across.start for index in labels) > 1:
        texts.insert(0, above)
    return " ".join(texts).strip(), above


def _headings(label: str, run: _Run) -> list[tuple[int, str]]:
    """The plain table's heading for each of a run's cells in this row."""
    role, name, found = parse_heading(label).role, parse_wording(label).text, []
    is_weight = role == "mass"
    for index, part in run.parts.items():
        is_weight = role == "mass" or part.half == "mass" or (is_weight and part.half == "angle")
        if part.half == "angle":
            found.append((index, f"{name} {'weight angle' if is_weight else 'phase'}{part.unit}"))
        elif role in ("unknown", "amplitude") and (part.unit or part.half not in ("", role)):
            found.append((index, f"{label} {part.half}{part.unit}"))
        else:
            found.append((index, label or "Amplitude"))
    return found


def _make_lines(sheet: Worksheet, across: _Across, labels: list[int], row: Row, label: str) -> None:
    """A value beside the runs, such as a plane's radius, becomes a labelled line; a remark stays a remark."""
    first = min(row.cells)
    taken = {*labels, *(index for run in across.runs for index in run.parts)}
    headings = {at: across.headings.get(at, "") for at in row.cells if at not in taken}
    for index in list(headings):
        if _is_unit_heading(across.headings.get(index + 1, "")) and _lacks_unit(headings[index]):
            headings[index] += f" ({row.cells[index + 1].strip('()[]')})" if index + 1 in row.cells else ""
            taken.add(index + 1)
    for index, heading in headings.items():
        text = row.cells[index]
        is_repeated = _is_unit_heading(heading) and across.units == {_part(f"Run ({text})").unit}
        if index not in taken and heading != IGNORE and not is_blank(text) and not is_repeated:
            name, value = _line_label(heading, label, text, index == first), (text, (row.number, index))
            sheet.make("line", {1: (name, (across.row, index)), 2: value} if name else {1: value}, across.is_mirrored)


def _line_label(heading: str, label: str, text: str, is_first: bool) -> str:
    """Empty for a remark. A number that leads its row may tell it apart, so it is never taken as harmless."""
    wording, column = parse_wording(heading), parse_heading(heading)
    if column.role == "notes" or not (heading or looks_numeric(text)):
        return "" if heading else label
    if column.role == "speed":
        return f"Balancing speed ({column.unit or 'rpm'})"
    is_harmless = is_harmless_column(heading) and not (is_first and is_figure(text))
    if not column.labelled.field.is_named if column.labelled else is_harmless:
        return heading
    label = parse_wording(label).text if wording.unit and parse_wording(label).unit else label
    if phrase(heading).has("diameter") and not phrase(label).has("plane"):
        label = f"plane {label}"  # A "diameter left" alone would pass for the shaft's.
    return f"{wording.text or 'Column'} {label} {wording.aside}".strip() + f" ({wording.unit})" * bool(wording.unit)
