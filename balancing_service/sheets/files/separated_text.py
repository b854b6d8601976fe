"""Reads CSV, TSV, ruled lists and tables in web pages."""

import csv
import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import islice

from balancing_service.engine.core.errors import InputError

from .cells import MAX_COLUMNS, CellCount, Row, Table, TableFile, require_columns, tidy
from .decoding import decode
from .formula_guard import unguarded
from .ruled_text import lines_of, ruled_reader
from .web_tables import is_plain_web_table, web_records

# The likelier a sign is to occur inside a cell, the later it comes.
SEPARATORS = ("\t", ";", "|", ",")

_SEPARATOR_LINE = re.compile(r'\ufeff?"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_WEB_PAGE = "a web page (HTML)"
_MARKUP = {
    r"mime-version:": "a web archive (MHTML)",
    r"<\?xml(?!.{0,300}<html)": "XML",
    r"<(?:\?xml|!doctype|!--|html|head|meta|style|body|div|table)\b": _WEB_PAGE,
}
_END = "\uffff"
_SAMPLE = 100_000
_KEPT_CELLS = 200_000


def read_separated_text(raw: bytes, encoding: str | None, separator: str | None) -> TableFile:
    decoded = decode(raw, encoding)
    rows, separator = _split(decoded.text.removeprefix("\ufeff").replace(_END, ""), separator)
    return TableFile([Table("", rows)], "csv", decoded.encoding, separator, decoded.is_guessed, decoded.others)


def _split(text: str, separator: str | None) -> tuple[list[Row], str | None]:
    """The rows, and the separator that parted their cells."""
    for start, what in _MARKUP.items():
        if re.match(start, text[:_SAMPLE].lstrip(), re.IGNORECASE | re.DOTALL):
            if what == _WEB_PAGE and is_plain_web_table(text):
                return _rows(partial(web_records, text)), None
            raise InputError(
                f"This file is {what}, whatever its name says. Open it in a spreadsheet and save it as xlsx or CSV."
            )
    if declared := _SEPARATOR_LINE.match(text):
        text, separator = text[declared.end() :], separator or declared[1]
    if separator in (None, "|") and (ruled := ruled_reader(text[:_SAMPLE])):
        return _rows(partial(ruled, text)), "|" if "|" in text else None
    if separator not in SEPARATORS:
        separator = max(SEPARATORS, key=lambda candidate: _fit(text[:_SAMPLE], candidate))
    return _rows(partial(_records, text, separator)), separator


def _records(text: str, separator: str) -> Iterator[list[str]]:
    number = separators = 0

    def lines() -> Iterator[str]:
        nonlocal separators
        for line in lines_of(text):
            # Counted before the record is split. Quoted separators count too, so leave them room.
            if (separators := separators + line.count(separator)) > MAX_COLUMNS:
                require_columns(number + 1, separators // 10)
            yield line
        yield _END

    try:
        for record in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
            number, separators = number + 1, 0
            yield record
    except csv.Error:
        raise InputError(f"Row {number + 1} has a cell that is far too long. Check its quotation marks.") from None


def _fit(sample: str, separator: str) -> float:
    """The right separator splits nearly every line; a decimal comma splits only some."""
    if separator not in sample:
        return 0 if separator == "," else -1
    records = islice(filter(None, _records(sample, separator)), 300)
    return sum(1 + min(len(record), 6) / 10 for record in records if len(record) > 1)


def _rows(records: Callable[[], Iterator[list[str]]]) -> list[Row]:
    """The first pass keeps only the start, so that a file past the limits is refused in little memory."""
    count, rows, kept, size = CellCount(), [], [], 0
    read = lru_cache(maxsize=4096)(_cell)  # Texts repeat, and then share their memory too.
    for number, record in enumerate(records(), 1):
        if record and record[-1].endswith(_END) and record != [_END]:
            raise InputError(f"Row {number} opens a quotation mark that is never closed. Close or remove it.")
        count.add_row(number, len(record) - record.count("") - (record == [_END]), len(record))
        if (size := size + 1 + len(record)) <= _KEPT_CELLS:
            kept.append(record)
    for number, record in enumerate(kept if size <= _KEPT_CELLS else records(), 1):
        if cells := {column: cell for column, given in enumerate(record, 1) if given and (cell := read(given))}:
            rows.append(Row(number, cells))
    return rows


def _cell(given: str) -> str:
    """Undoes the two ways in which exports keep a spreadsheet from computing a text."""
    cell = tidy(given)
    if cell.startswith('="') and (found := _TEXT_FORMULA.fullmatch(cell)):
        return found[1].strip()
    return tidy(unguarded(given.strip())) if "'" in cell else cell
