"""Reads lists of sites, machines and rotors."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from balancing_service.engine.core.errors import InputError
from balancing_service.engine.core.models import ResultModel
from balancing_service.sheets.answers import IGNORE
from balancing_service.sheets.files.cells import Row, Table, quoted
from balancing_service.sheets.files.source import Source
from balancing_service.sheets.files.tables import read_tables
from balancing_service.sheets.findings import Cell, Understanding
from balancing_service.sheets.headings import fold, words
from balancing_service.sheets.vocabulary import ASSET_WORDS

from .columns import LOCATIONS, NUMBERS, Columns, Meaning, is_footer, role_of
from .items import ITEMS, AssetAnswers, AssetItem, AssetKind
from .values import RowValues

_HEADER_WITHIN = 50
_IDENTITY = {"sites": "code", "machines": "site tag", "rotors": "site machine serial_number external_id name"}
_NO_VALUE = ("~NULL~", "NULL", "(null)", "#N/A")


class AssetRow(ResultModel):
    """One valid item, and where it stands."""

    kind: AssetKind
    worksheet: str
    row: int
    item: AssetItem
    tag_is_number: bool = False
    """The list gives the machine no tag, so its number in the maintenance system serves as one."""


class AssetList(Understanding):
    """An asset list as it was read. It is read in full only if `questions` is empty."""

    items: list[AssetRow]
    """The rows that no question holds up, in the file's order."""
    held_up: int
    """How many rows are."""


def read_asset_list(raw: bytes, answers: AssetAnswers | None = None) -> AssetList:
    """Reads a list from text or a workbook. Raises `InputError` only if the file is no table, or past the limits."""
    answers = answers or AssetAnswers()
    source = Source(read_tables(raw, encoding=answers.encoding, separator=answers.separator), answers)
    reader = AssetReader(source)
    rows = [row for table in source.tables for row in reader.read(table)]
    if not rows and not source.findings.questions:
        message = "The file has no list of assets. It needs a header such as Site, Tag, Name, and a row for each item."
        source.findings.ask("no_table", None, message, [])
    items = [row for row in rows if row]
    return AssetList(items=items, held_up=len(rows) - len(items), **source.understanding())


class AssetReader:
    def __init__(self, source: Source[AssetAnswers]) -> None:
        self.source, self.findings, self.answers = source, source.findings, source.answers
        self.values = RowValues(source)
        self.seen: dict[tuple, tuple[int, AssetItem]] = {}

    def read(self, table: Table) -> Iterator[AssetRow | None]:
        """None for each row that is held up."""
        asked = self.findings.times_asked
        if not (columns := self._header(table)):
            return
        rows = self._rows_below(table, columns)
        for at, text in table.comments.items():
            self.findings.leave_out("comment", Cell(text, table.name, *at))
        self.source.spend(len(rows) + 10, len(columns.cells))
        if kind := self.answers.kind or columns.kind():
            columns.settle(kind, rows, bool(self.answers.site))
        if not kind or self.findings.times_asked > asked:
            yield from [None] * len(rows)
            return
        meanings = columns.meanings
        self.values.learn_figures(meanings, rows)
        areas = self._areas(columns, rows) if kind == "machines" else set()
        for row in rows:
            if row.number in areas:
                self._leave_out(table, row, "location", ": it is a location, not a machine")
            elif row.cells.keys().isdisjoint(meanings) or (kind != "sites" and is_footer(row)):
                self._leave_out(table, row)
            else:
                yield from self._item(table, row, kind, columns)

    def _header(self, table: Table) -> Columns | None:
        """Of two rows of headings, such as field names above their labels, the first serves."""
        for start, row in enumerate([] if table.is_hidden else table.rows[:_HEADER_WITHIN]):
            self.source.spend(10, len(row.cells))
            columns = Columns(self.source, table.name, row)
            known = columns.known()
            if known > 1 or (known == len(row.cells) and self.answers.kind is not None and row.number == 1):
                for above in table.rows[:start]:
                    self._leave_out_title(table, above)
                return columns
        if len(self.source.tables) > 1:
            why = "is hidden" if table.is_hidden else "has no list"
            self.findings.ignore("worksheet", Cell("", table.name), f"{quoted(table.name)} {why}.")
        return None

    def _leave_out_title(self, table: Table, row: Row) -> None:
        self._leave_out(table, row)
        # Maximo's integration format begins: system, service, action, language.
        if row.cells.get(3, "").lower() == "delete":
            at = Cell("", table.name, row.number)
            message = "The file lists assets to delete. An import deletes nothing. To add them, ignore this row."
            self.findings.ask_row("delete_action", at, message)

    def _rows_below(self, table: Table, columns: Columns) -> list[Row]:
        header, rows = {at: cell.text for at, cell in columns.cells.items()}, list[Row]()
        for row in (row for row in table.rows if row.number > columns.place.row and row.cells != header):
            is_heading = not rows and len(named := columns.roles.keys() & row.cells.keys()) > 1
            is_heading = is_heading and all(role_of(row.cells[at]) for at in named)
            if is_heading or (row.number in table.hidden_rows and self.answers.hidden_rows == IGNORE):
                self._leave_out(table, row)
            elif cells := {at: text for at, text in row.cells.items() if text not in _NO_VALUE}:
                rows.append(Row(row.number, cells))
        return rows

    def _areas(self, columns: Columns, rows: list[Row]) -> set[int]:
        """The rows of a location hierarchy that stand for a place."""
        located, naming = columns.having(*LOCATIONS), columns.having("tag", "machine", "code", *NUMBERS)
        if columns.role_for("tag") not in LOCATIONS:
            placed = (row for row in rows if not row.cells.keys().isdisjoint(located))
            return {row.number for row in placed if columns.having(*NUMBERS) and row.cells.keys().isdisjoint(naming)}
        return self._upper_locations(columns, rows)

    def _upper_locations(self, columns: Columns, rows: list[Row]) -> set[int]:
        site, tag = (next((at for at, each in columns.meanings.items() if each == name), 0) for name in ("site", "tag"))
        parents, above = columns.having("parent"), set()
        for row in rows if self.answers.locations != "all" else []:
            own = row.cells.get(tag, "")[:200]
            # Without a column of parents, a location's label begins with those of the levels above it.
            names = map(row.cells.get, parents) if parents else (own[: at.start()] for at in re.finditer("[-./]", own))
            above |= {(row.cells.get(site), name) for name in names if name and name != own}
        return {row.number for row in rows if (row.cells.get(site), row.cells.get(tag)) in above}

    def _leave_out(self, table: Table, row: Row, code: str = "row", why: str = "") -> None:
        message = f"{quoted(', '.join(row.cells.values()))} is left out{why}."
        self.findings.ignore(code, Cell("", table.name, row.number), message)

    def _item(self, table: Table, row: Row, kind: AssetKind, columns: Columns) -> Iterator[AssetRow | None]:
        asked, place = self.findings.times_asked, Cell("", table.name, row.number)
        self._ask_about_marks(table, row, place)
        cells = {each: Cell(row.cells.get(at, ""), table.name, row.number, at) for at, each in columns.meanings.items()}
        data, is_number = self._data(kind, cells), columns.role_for("tag") in NUMBERS
        is_numbered = is_number or (kind == "machines" and columns.role_for("external_id") in NUMBERS)
        if is_numbered and "tag" not in data and "external_id" in data:
            data["tag"], is_number = data["external_id"], True
            self.findings.assume("number_as_tag", place, "A machine without a tag gets its number as its tag.")
        item = self._valid(kind, data, cells, place) if self.findings.times_asked == asked else None
        # Maximo repeats an asset for each of its meters and attributes.
        if item and is_numbered and any(self.seen.get(key, (0, None))[1] == item for key in _keys(kind, item)):
            self._leave_out(table, row, why=": it repeats an earlier row")
        elif item and self._is_first(kind, item, place):
            self._note_status(row, columns, place)
            yield AssetRow(kind=kind, worksheet=table.name, row=row.number, item=item, tag_is_number=is_number)
        else:
            yield None

    def _data(self, kind: AssetKind, cells: dict[Meaning, Cell]) -> dict[str, Any]:
        return ({"site": self.answers.site} if self.answers.site and kind != "sites" else {}) | self.values.data(cells)

    def _ask_about_marks(self, table: Table, row: Row, place: Cell) -> None:
        if self.source.answer_for_row(table.name, row.number) == "use":
            return
        if any((row.number, at) in table.struck for at in row.cells):
            message = "This row has text that is struck through. Say whether the row counts."
            self.findings.ask_row("struck_row", place, message, (IGNORE, "use"))
        elif row.number in table.hidden_rows and not self.answers.hidden_rows:
            message = f"Rows are hidden or filtered out, {len(table.hidden_rows)} in all. Say whether they count."
            self.findings.ask("hidden_rows", place, message, ["hidden_rows"], [IGNORE, "use"])

    def _note_status(self, row: Row, columns: Columns, place: Cell) -> None:
        for status in (row.cells.get(at, "") for at in columns.having("status")):
            if ASSET_WORDS["out_of_use_values"].intersection([fold(status), *words(status)]):
                first = next(iter(row.cells.values()))
                message = f"The status of {quoted(first)} is {quoted(status)}, but an import retires nothing."
                self.findings.assume("out_of_use", place, f"{message} Leave the row out, or retire it afterwards.")

    def _valid(
        self, kind: AssetKind, data: dict[str, Any], cells: dict[Meaning, Cell], place: Cell
    ) -> AssetItem | None:
        try:
            return ITEMS[kind].parse(data)
        except InputError as error:
            names = [(each if isinstance(each, str) else each.field.path[-1], cell) for each, cell in cells.items()]
            for problem in error.problems:
                name = next((step for step in reversed(problem.path) if isinstance(step, str)), "")
                found = [cell for each, cell in names if each == name]
                found = found if len(found) == 1 else [cell for cell in found if cell.text.startswith(("-", "0"))]
                self.findings.ask_cell("invalid", found[0] if found else place, f"{name}: {problem.detail}")
            return None

    def _is_first(self, kind: AssetKind, item: AssetItem, place: Cell) -> bool:
        for key in _keys(kind, item):
            if key in self.seen:
                name = next(each for _, each in item if isinstance(each, str) and key[-1] in (each, each.casefold()))
                message = f"{quoted(name)} is already in row {self.seen[key][0]}. Keep one of the two."
                self.findings.ask_row("repeated_item", place, message)
                return False
        self.seen |= dict.fromkeys(_keys(kind, item), (place.row, item))
        return True


def _keys(kind: AssetKind, item: AssetItem) -> Iterable[tuple]:
    data = {name: value.casefold() if isinstance(value, str) else value for name, value in item}
    if data.get("external_id"):
        yield kind, data["site"], "external_id", dict(item)["external_id"]
    yield kind, *(data[name] for name in _IDENTITY[kind].split())
