"""Writes tables of any length in flat memory. Text stays text: a spreadsheet never computes it."""

import codecs
import datetime as dt
import io
import math
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal

from .cells import printable
from .formula_guard import guarded

FileFormat = Literal["csv", "xlsx"]
Value = str | int | float | bool | dt.date | None

CONTENT_TYPES: dict[FileFormat, str] = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

_CHUNK_BYTES = 2**16
_WORKSHEET_ROWS = 1_048_576
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]|^0\d|^sep=', re.IGNORECASE)


def write_table(rows: Iterable[Sequence[Value]], file_format: FileFormat, *, title: str = "Table") -> Iterator[bytes]:
    """The file's bytes, in chunks. `rows` is read once, as the chunks are asked for. `title` names the worksheet.

    CSV is UTF-8 with a byte-order mark. There, what could start a formula gets an apostrophe before it,
    which `read_tables` takes off again.

    >>> b"".join(write_table([["=1+1", "007", -2.5, None]], "csv")).decode("utf-8-sig")
    '\\'=1+1,"007",-2.5,\\r\\n'
    """
    return _workbook(rows, title) if file_format == "xlsx" else _separated_text(rows)


def as_text(value: Value) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return value.isoformat() if isinstance(value, dt.date) else printable(str(value))


def _separated_text(rows: Iterable[Sequence[Value]]) -> Iterator[bytes]:
    yield codecs.BOM_UTF8
    pending = io.StringIO()
    for row in rows:
        pending.write(",".join(map(_csv_cell, row)) + "\r\n")
        if pending.tell() > _CHUNK_BYTES:
            yield pending.getvalue().encode()
            pending = io.StringIO()
    yield pending.getvalue().encode()


def _csv_cell(value: Value) -> str:
    text = as_text(value)
    if not isinstance(value, str):
        return text
    text = guarded(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _workbook(rows: Iterable[Sequence[Value]], title: str) -> Iterator[bytes]:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def cell(sheet: Any, value: Value) -> Any:
        is_zoned = isinstance(value, dt.datetime) and value.tzinfo is not None
        if value is None or isinstance(value, bool) or (isinstance(value, dt.date) and not is_zoned):
            return value
        text = as_text(value)
        made = WriteOnlyCell(sheet, re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text))
        # A number goes in as its digits, because openpyxl would round a float to 16 of them.
        if isinstance(value, int | float) and abs(value) < math.inf:
            made.data_type = "n"
        else:
            made.data_type, made.number_format = "s", "@"
        return made

    def worksheet() -> Any:
        sheet = book.create_sheet(re.sub(r"[\\*?:/\[\]']", " ", printable(title))[:28].strip() or "Table")
        for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ":
            sheet.column_dimensions[letter].width = 24
        return sheet

    book = Workbook(write_only=True)
    sheet = worksheet()
    with tempfile.TemporaryFile() as file:
        try:
            for index, row in enumerate(rows):
                if index and index % _WORKSHEET_ROWS == 0:
                    sheet = worksheet()
                sheet.append([cell(sheet, value) for value in row])
        finally:
            book.save(file)  # Only saving removes openpyxl's own temporary files.
        file.seek(0)
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk
