"""A file opened with a user's answers: its tables as corrected, and the findings so far."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

from balancing_service.engine.core.errors import InputError
from balancing_service.sheets.answers import IGNORE, TableAnswers
from balancing_service.sheets.findings import Cell, Findings
from balancing_service.sheets.headings import fold

from .cells import MAX_COLUMNS, MAX_ROWS, Row, Table, TableFile, column_letters, quoted

MAX_TABLE_COLUMNS = 5_000
MAX_VISITS = 20_000_000

Answers = TypeVar("Answers", bound=TableAnswers, covariant=True)

_ADDRESS = re.compile(r"(?:(.+)!)?([A-Za-z]{0,3})([1-9]\d{0,6})", re.ASCII)


def pinned_column(letters: str, heading: str) -> str:
    """The key of an answer that holds only while this heading stands in this column."""
    return f"{letters}: {heading[:200]}"


class Source(Generic[Answers]):
    def __init__(self, file: TableFile, answers: Answers, *, to_store: bool = True) -> None:
        self.file = file
        self.findings = Findings(to_store)
        self._headings = {fold(heading): meant for heading, meant in answers.columns.items() if ": " not in heading[:5]}
        self.answers, self._visits = answers, 0
        self.tables = list(self._corrected())
        if file.encoding_is_guessed:
            message = f"The file does not name its encoding; it is read as {file.encoding}."
            self.findings.assume("encoding", None, message)

    def renamed(self, heading: str, column: int | None = None) -> str:
        """The heading that the user gave to this column, or its own."""
        if not self._headings:
            return heading
        letters = column_letters(column) if column else ""
        given = map(self.answers.columns.get, (pinned_column(letters, heading), letters, heading))
        return next(filter(None, given), None) or self._headings.get(fold(heading) or "?") or heading

    def spend(self, rows: int, columns: int) -> None:
        """Readers visit empty cells too, so a wide and sparse table has a limit of its own."""
        self._visits += rows * columns
        if columns > MAX_TABLE_COLUMNS or self._visits > MAX_VISITS:
            raise InputError("The table is too wide for its length. Remove unused columns, or split it into parts.")

    def check_encoding(self, cell: Cell) -> None:
        """Asks about a doubtful code page once text that depends on it would be kept."""
        if self.file.other_encodings and not cell.text.isascii():
            message = f"The file's encoding is unclear. As {self.file.encoding}, this reads {cell.quoted}."
            choices = [self.file.encoding or "", *self.file.other_encodings]
            otherwise = "If that is wrong, name the encoding or save the file as UTF-8."
            self.findings.ask_to_store("encoding", cell, message, ["encoding"], choices, otherwise)

    def answer_for_row(self, worksheet: str, number: int) -> str | None:
        return self.answers.rows.get(f"{worksheet}!{number}") or self.answers.rows.get(str(number))

    def understanding(self) -> dict[str, Any]:
        """The fields of an `Understanding`."""
        about_file = {name: getattr(self.file, name) for name in ("format", "encoding", "separator")}
        lists = ("columns", "ignored", "assumptions", "questions")
        return about_file | {name: list(getattr(self.findings, name).values()) for name in lists}

    def _corrected(self) -> Iterator[Table]:
        edits = self._edits()
        for table in self.file.tables:
            if table.name in self.answers.worksheets:
                self.findings.ignore("worksheet", Cell("", table.name), f"{quoted(table.name)} is left out.")
            elif table.name in edits:
                yield self._edited(table, edits[table.name])
            else:
                yield table

    def _edits(self) -> dict[str, list[Cell]]:
        names = {table.name for table in self.file.tables}
        only = self.file.tables[0].name if len(names) == 1 else None
        edits = defaultdict(list)
        for field, given in (("cells", self.answers.cells), ("rows", self.answers.rows)):
            for address, text in given.items():
                found = _ADDRESS.fullmatch(address)
                name, letters, row = found.groups("") if found else ("", "", "0")
                column = sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))
                fits = bool(column) == (field == "cells") and column <= MAX_COLUMNS and 0 < int(row) <= 3 * MAX_ROWS
                if fits and (worksheet := name or only) in names:
                    edits[worksheet or ""].append(Cell(text, worksheet or "", int(row), column))
                else:
                    example = "H13 or Fan!H13" if field == "cells" else "17 or Fan!17"
                    message = f"The answer for {quoted(address)} names no place in this file. Write it as {example}."
                    self.findings.ask("unknown_address", None, message, [])
        return edits

    def _edited(self, table: Table, edits: list[Cell]) -> Table:
        rows = dict(table.rows)
        for edit in edits:
            if edit.column:
                cells = rows.get(edit.row, {})
                was = cells.get(edit.column, "")
                rows[edit.row] = {at: text for at, text in sorted((cells | {edit.column: edit.text}).items()) if text}
                message = f"{edit.address} is read as {edit.quoted} instead of {quoted(was)}, as answered."
                self.findings.assume("cell_replaced", edit, message)
            elif edit.text == IGNORE:
                rows.pop(edit.row, None)
                self.findings.ignore("row", edit, f"Row {edit.row_address} is left out, as answered.")
        return table._replace(
            rows=[Row(number, cells) for number, cells in sorted(rows.items()) if cells],
            struck=table.struck - {(edit.row, edit.column) for edit in edits},
        )
