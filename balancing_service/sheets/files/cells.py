"""Tables as every file format gives them: rows of text cells that know their address."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from balancing_service.engine.core.errors import InputError

MAX_FILE_BYTES = 20 * 2**20
MAX_UNPACKED_BYTES = 200 * 2**20
MAX_ROWS = 500_000
MAX_CELLS = 4_000_000
MAX_COLUMNS = 16_384
MAX_WORKSHEETS = 1_000
MAX_CHARACTERS = 60_000_000
DAMAGED = "The workbook is damaged or cut short. Open it in a spreadsheet and save it again as xlsx."

_UNPRINTABLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff\ud800-\udfff\ufffe\uffff]")


class Numeral(str):
    """A cell that a workbook holds as a number, so its point is certainly a decimal point."""

    __slots__ = ()


class Uncomputed(str):
    """A formula whose value the workbook does not hold."""

    __slots__ = ()


class Row(NamedTuple):
    number: int
    """As a spreadsheet shows it, from 1."""
    cells: dict[int, str]
    """The cells that hold something, by column from 1, left to right."""


class Table(NamedTuple):
    name: str
    """The worksheet's; empty for a text file."""
    rows: list[Row]
    """Without the blank ones. What is struck through or hidden stays in them."""
    struck: frozenset[tuple[int, int]] = frozenset()
    """The row and column of each filled cell that is struck through, wholly or in part."""
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    is_hidden: bool = False
    comments: Mapping[tuple[int, int], str] = {}
    """By row and column."""


@dataclass(frozen=True)
class TableFile:
    tables: list[Table]
    format: str
    """`csv` for any text; or `xlsx`, `xls`, `xlsb` or `ods`."""
    encoding: str | None = None
    separator: str | None = None
    encoding_is_guessed: bool = False
    other_encodings: tuple[str, ...] = ()
    """Code pages that fit the bytes about as well as `encoding`."""


def column_letters(column: int) -> str:
    """
    >>> column_letters(1), column_letters(28)
    ('A', 'AB')
    """
    above, last = divmod(column - 1, 26)
    return column_letters(above) + chr(ord("A") + last) if column else ""


def printable(text: str) -> str:
    """Without the control characters that no database or workbook can hold."""
    return text if text.isprintable() else _UNPRINTABLE.sub("", text)


def tidy(text: str) -> str:
    if not text.isprintable():
        text = printable(text).replace("\r\n", "\n").replace("\r", "\n")
    return (text if text.isascii() else unicodedata.normalize("NFC", text)).strip()


def one_line(text: str) -> str:
    return text if text.isprintable() else " ".join(text.split())


def quoted(text: str) -> str:
    """A cell as a message shows it."""
    return "“" + " ".join(text[:60].split()) + ("…”" if len(text) > 60 else "”")


class CellCount:
    """Refuses a file as soon as it has given too many rows or cells, or too much text."""

    def __init__(self) -> None:
        self.rows = self.cells = self.characters = 0

    def add_row(self, number: int, filled: int, last_column: int) -> None:
        self.rows += bool(filled)
        self.cells += filled
        if self.rows > MAX_ROWS or self.cells > MAX_CELLS or number > 3 * MAX_ROWS:
            raise InputError(f"The file has more than {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Split it into parts.")
        require_columns(number, last_column)

    def add_text(self, text: str) -> str:
        """A workbook can keep a long text once, and show it in every cell."""
        self.characters += len(text)
        if self.characters > MAX_CHARACTERS:
            raise InputError(f"The workbook holds over {MAX_CHARACTERS:,} characters of text. Split it into parts.")
        return text


def require_worksheets(count: int) -> None:
    if count > MAX_WORKSHEETS:
        raise InputError(f"The workbook has more than {MAX_WORKSHEETS:,} worksheets. Split it into parts.")


def require_columns(number: int, last_column: int) -> None:
    if last_column > MAX_COLUMNS:
        raise InputError(f"Row {number} has more than {MAX_COLUMNS:,} columns. Check the file's line ends.")
