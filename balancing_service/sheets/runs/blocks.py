"""Finds the parts of a run sheet: labelled lines, a table's header, and its rows, among titles and notes."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from ..answers import IGNORE, SheetAnswers
from ..files.cells import Row, Table, Uncomputed, quoted
from ..files.source import Source
from ..findings import Cell
from ..headings import fold
from ..lines import NOTES, Line
from ..numerals import looks_numeric, split_vector
from ..planes import is_plane_name
from ..vocabulary import phrase
from .column_headings import NUMERIC_ROLES, parse_heading
from .headers import Headers
from .layouts import Worksheet, plain_worksheet
from .limits import about_limits
from .loose_rows import LooseRows
from .notes import bears_on_runs, is_title
from .run_names import parse_run_name

_BARE_KIND = re.compile(r"(runout|initial|trial|check|verificationwithextraweight)(run)?p?\d*")


@dataclass(slots=True)
class Block:
    """One table of runs, with the lines that describe its jobs."""

    sheet: Worksheet
    header: Row
    headings: dict[int, str]
    """As the user's answers rename them."""
    lines: list[Line] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    remarks: list[Cell] = field(default_factory=list)
    """The text around the table, and the comments on its cells."""
    qualifiers: list[Cell] = field(default_factory=list)
    """The text beside its lines' values that could change what they mean."""
    unread: list[Cell] = field(default_factory=list)
    """The titles and harmless lines that name a grade, a speed or a number of planes."""
    rows_after_text: set[int] = field(default_factory=set)
    is_held_up: bool = False

    @property
    def is_turned(self) -> bool:
        """Whether the file has these runs side by side."""
        return self.header.number in self.sheet.made

    def states(self, *path: str) -> list[Line]:
        return [line for line in self.lines if line.labelled and line.labelled.field.path == path]


def find_blocks(source: Source[SheetAnswers]) -> list[Block]:
    scanners = [_Scanner(source, table) for table in source.tables]
    blocks = [block for scanner in scanners for block in scanner.scan()]
    for scanner in scanners if blocks else ():
        if not scanner.blocks:
            scanner.share_with(blocks)
    return blocks


class _Scanner:
    def __init__(self, source: Source[SheetAnswers], table: Table) -> None:
        self.source, self.findings, self.table = source, source.findings, table
        asked = self.findings.times_asked
        self.sheet = plain_worksheet(source, table)
        self.is_held_up = self.findings.times_asked > asked
        self.headers = Headers(source, self.sheet)
        self.loose = LooseRows(source, self.sheet)
        self.runs = {fold(name) for name in source.answers.runs}
        self.blocks: list[Block] = []
        self.roles: dict[int, str] = {}
        # What has been met since the last table.
        self.lines: list[Line] = []
        self.others: list[Row] = []
        self.qualifiers: list[Cell] = []
        self.beside_lines: list[tuple[Line, list[Cell]]] = []

    def scan(self) -> list[Block]:
        rows, at = self.sheet.rows, 0
        while at < len(rows):
            at += self._take(rows[at], rows[at + 1] if at + 1 < len(rows) else Row(0, {}))
        if self.blocks:
            self._hand_over(self.blocks[-1])
            self._check_marks(self.blocks)
        return self.blocks

    def _take(self, row: Row, below: Row) -> int:
        """Gives the number of rows that it took."""
        made = self.sheet.made.get(row.number)
        if made in ("header", "run"):
            (self._start if made == "header" else self._add)(row)
        elif len(row.cells) > 2 and (across := self._lines_across(row, below)):
            self.lines += across
            return 2
        elif lines := self._lines(row, below):
            self._keep(lines)
        elif not made and (found := self.headers.at(row, self.others[-1] if self.others else None, below)):
            self.others = self.others[: len(self.others) - found.rows_above]
            self._start(found.header)
            return 1 + found.rows_below
        elif not made and self._is_data(row):
            self._add(row)
        else:
            self.others.append(row)
        return 1

    def _keep(self, lines: list[Line]) -> None:
        for line, note in pairwise(lines):
            if line.bears_on_result and note.labelled and note.labelled.field.path == NOTES:
                self.qualifiers += self.loose.qualifiers(line, note.values)
        for line in lines:
            if rest := self.loose.cut_off(line):
                self.beside_lines.append((line, rest))
            if line.labelled is not self.loose.UNUSED:
                self.lines += self._by_plane(line) if len(line.values) > 1 else [line]

    def _by_plane(self, line: Line) -> list[Line]:
        """A row such as "Tolerance" at the foot of a table has each plane's value below that plane's readings."""
        block, labelled = self.blocks[-1] if self.blocks else None, line.labelled
        if not (block and block.rows and labelled) or labelled.field.path[0] != "plane" or labelled.field.is_list:
            return [line]
        above = [parse_heading(block.headings.get(cell.column, "")) for cell in line.values]
        is_foot = line.label.row == block.rows[-1].number + len({each.label.row for each in self.lines}) + 1
        if labelled.name or not is_foot or not all(is_plane_name(each.name) for each in above):
            return [line]
        units = [labelled.unit or each.unit * (labelled.field.unit == "g·mm") for each in above]
        return [
            Line(line.label, [cell], labelled._replace(name=column.name, unit=unit))
            for cell, column, unit in zip(line.values, above, units, strict=True)
        ]

    def share_with(self, blocks: list[Block]) -> None:
        """A worksheet without runs may describe the rotor, be a page of notes, or be a table not understood."""
        name, at = self.table.name, Cell("", self.table.name)
        if self.lines and len(blocks) == 1:
            self.findings.assume("shared_lines", at, f"The lines on {quoted(name)} describe the jobs.")
            self._hand_over(blocks[0])
            self._check_marks(blocks)
        elif self._holds_data():
            message = (
                "This worksheet holds data but no table of runs. Move it beside its runs, or ignore the worksheet."
            )
            self.findings.ask("unknown_worksheet", at, message, ["worksheets", name], [IGNORE])
            self._share(blocks, [], [], holds_up=bool(self.lines))
        else:
            self.findings.ignore("worksheet", at, f"{quoted(name)} has no runs, and is left out.")
            cells = [cell for row in self.sheet.rows for cell in self.sheet.cells(row)]
            rests = (self.loose.after_harmless_pairs(self.sheet.cells(row)) for row in self.others)
            texts = [cell for rest in rests for cell in rest if not is_title(cell.text)]
            self._share(blocks, texts + [cell for cell in cells if bears_on_runs(cell.text)], about_limits(cells))

    def _holds_data(self) -> bool:
        describes = any(line.bears_on_result for line in self.lines)
        return describes or sum(sum(map(looks_numeric, row.cells.values())) > 1 for row in self.others) > 1

    def _share(self, blocks: list[Block], remarks: list[Cell], unread: list[Cell], holds_up: bool = False) -> None:
        self.source.spend(len(remarks) + len(unread), len(blocks) > 1 and min(len(blocks), 5000))
        for block in blocks:
            block.remarks += remarks
            block.unread += unread
            block.is_held_up |= holds_up

    def _check_marks(self, blocks: list[Block]) -> None:
        """People strike out or hide what no longer counts, but also what is done or in the way."""
        table, asked = self.table, self.findings.times_asked
        marks = dict.fromkeys(table.hidden_rows, ("hidden_row", "hidden"))
        marks |= {row: ("struck_row", "struck through, wholly or in part") for row, _ in table.struck}
        for number, cells in table.rows:
            if number in marks and not self.source.answer_for_row(table.name, number):
                (code, how), at = marks[number], Cell(", ".join(cells.values()), table.name, number)
                message = f"{at.quoted} is {how}. Say whether to ignore the row or use it."
                self.findings.ask_row(code, at, message, (IGNORE, "use"))
        if table.is_hidden or table.hidden_columns:
            what = "This hidden worksheet is" if table.is_hidden else "Hidden columns are"
            self.findings.assume("hidden", Cell("", table.name), f"{what} read like any other.")
        # A spreadsheet starts a comment with a line that names its author.
        comments = [Cell(re.sub(r"^.{1,60}:\n", "", text), table.name, *at) for at, text in table.comments.items()]
        for cell in comments:
            self.findings.leave_out("comment", cell)
        by_place = {cell[1:]: cell for cell in comments}
        for block in blocks if comments else ():
            for line in (each for each in block.lines if each.bears_on_result):
                if own := [by_place[cell[1:]] for cell in (line.label, *line.values) if cell[1:] in by_place]:
                    block.qualifiers += self.loose.qualifiers(line, own)
        self._share(blocks, comments, [], holds_up=self.findings.times_asked > asked)

    def _lines(self, row: Row, below: Row) -> list[Line]:
        first = next(iter(row.cells))
        if not self.lines and len(row.cells) > 2 and first > 1 and self.roles.get(first) in ("plane", "point"):
            return []
        lines = self.loose.lines(row)
        if lines and not lines[0].values and row.number in self.sheet.made:
            return []  # A remark such as "rotor" is no label.
        if not lines or not lines[0].labelled or lines[0].labelled.field.is_list:
            return lines
        is_turned = lines[0].label.column != self.sheet.cell(row, first).column
        if (len(row.cells) > 2 or is_turned) and self.headers.at(row, None, below):
            return []
        may_be_run = len(row.cells) > 3 or parse_run_name(row.cells[first]).kind == "initial"
        return [] if may_be_run and self._has_reading(row) else lines

    def _lines_across(self, labels: Row, values: Row) -> list[Line]:
        """Labels may stand side by side, with their values in the next row."""
        if not values.cells.keys() <= labels.cells.keys():
            return []
        if not all(each and not each.field.is_list for each in map(self.loose.label, labels.cells.values())):
            return []
        if not values.cells or self.headers.at(labels, None, values) or self._lines(values, labels):
            return []
        cell = self.sheet.cell
        return [Line(cell(labels, at), [cell(values, at)], self.loose.label(labels.cells[at])) for at in values.cells]

    def _has_reading(self, row: Row) -> bool:
        return any(self.roles.get(at) == "amplitude" and looks_numeric(text) for at, text in row.cells.items())

    def _is_data(self, row: Row) -> bool:
        if not self.blocks or self.blocks[-1].is_turned or self._is_comment_or_sum(row):
            return False
        numbers = 0
        for at, text in row.cells.items():
            role = self.roles.get(at, "unknown")
            if role in ("run", "kind") and (fold(text) in self.runs or _BARE_KIND.fullmatch(fold(text))):
                return True
            if isinstance(text, Uncomputed) or looks_numeric(text):
                is_reading = role in NUMERIC_ROLES or (at in self.roles and split_vector(text))
                if is_reading and (len(row.cells) > 2 or not self.lines):
                    return True
                numbers += 1
        return numbers > 1

    def _is_comment_or_sum(self, row: Row) -> bool:
        at, first = next(iter(row.cells.items()))
        if first.startswith(("#", "//")) and not first.lstrip("# ")[:1].isdigit():
            return self.roles.get(at) not in ("plane", "point", "field") or len(row.cells) < 3
        if first[0].isdigit() or not phrase(first).is_all("summary"):
            return False
        names = (text[:200] for at, text in row.cells.items() if self.roles.get(at) in ("run", "kind"))
        return not any(parse_run_name(name).kind for name in names)

    def _start(self, header: Row) -> None:
        previous = self.blocks[-1] if self.blocks else None
        if previous and not self.lines and previous.header.cells == header.cells:
            self._hand_over(previous)
            return
        if previous and previous.rows:
            self._take_footer(previous, header.number)
        self.blocks.append(Block(self.sheet, header, self.headers.renamed(header), is_held_up=self.is_held_up))
        if not previous or previous.headings != self.blocks[-1].headings:
            self.roles = self.headers.roles(header)
        self._hand_over(self.blocks[-1])

    def _take_footer(self, block: Block, next_header: int) -> None:
        """Lines that touch the table above, and are set apart from further lines, belong to that table."""
        end, numbers = block.rows[-1].number, {line.label.row for line in self.lines}
        taken = numbers | {row.number for row in self.others}
        while end + 1 in taken:
            end += 1
        footer = [line for line in self.lines if line.label.row <= end]
        if any(end < number < next_header for number in numbers) and not any(map(_names_a_job, footer)):
            block.lines += footer
            self.lines = self.lines[len(footer) :]

    def _add(self, row: Row) -> None:
        if self.blocks[-1].rows and any(map(_names_a_job, self.lines)):
            self._start(self.blocks[-1].header)
        elif self.lines or self.others:
            self.blocks[-1].rows_after_text.add(row.number)
            self._hand_over(self.blocks[-1])
        self.blocks[-1].rows.append(row)

    def _hand_over(self, block: Block) -> None:
        block.lines += self.lines
        block.qualifiers += self.qualifiers
        asked = self.findings.times_asked
        for row in self.others:
            block.remarks += self.loose.leave_out(self.sheet.cells(row), block.unread, may_be_title=not block.rows)
        for line, cells in self.beside_lines:
            before = self.findings.times_asked
            remarks = self.loose.leave_out(cells, block.unread, may_be_title=False)
            is_open = line.bears_on_result and self.findings.times_asked == before
            block.qualifiers += self.loose.qualifiers(line, cells) if is_open else []
            block.remarks += remarks
        block.is_held_up |= self.findings.times_asked > asked
        self.lines, self.others, self.beside_lines, self.qualifiers = [], [], [], []


def _names_a_job(line: Line) -> bool:
    return line.labelled is not None and line.labelled.field.path in (("details", "machine"), ("details", "reference"))
