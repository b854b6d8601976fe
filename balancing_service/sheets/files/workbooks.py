"""Reads xlsx workbooks."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from balancing_service.engine.core.errors import InputError

from .cells import DAMAGED, MAX_COLUMNS, CellCount, Numeral, Row, Table, Uncomputed, require_worksheets, tidy

MAX_XML_ELEMENTS = 6_000_000
# Parsers hold a whole row, a whole text or a whole part of another kind in memory.
_MOST_HELD_ELEMENTS, _MOST_HELD_BYTES = 200_000, 2**24
# Real cells differ, if only in their addresses. What packs far tighter is filler, and costs time to no purpose.
_ELEMENTS_PER_PACKED_BYTE = 5
_STREAMED = re.compile(rb"<(?:\w{1,9}:)?(?:row|si|table-row)[ >/]")
_NOT_XML = re.compile(r"^(?:xl/media|Pictures|Thumbnails)/|\.bin$")

_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')
_SHOWN_UNIT = re.compile(r'[#0.,]+(?:\\? )?"([^"\d]+)"')
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff])_")
_YES = ("1", "true")


def read_xlsx(raw: bytes, package: zipfile.ZipFile) -> list[Table]:
    from openpyxl.reader.excel import ExcelReader

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        reader = ExcelReader(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
        reader.read()
        sheets: list[Any] = reader.wb.worksheets
        require_worksheets(len(sheets))
        if len({sheet._worksheet_path for sheet in sheets}) < len(sheets):
            raise InputError(DAMAGED)
        count, struck_texts = CellCount(), _struck_texts(package)
        return [_table(sheet, count, struck_texts)._replace(comments=_comments(package, sheet)) for sheet in sheets]


def require_few_elements(package: zipfile.ZipFile) -> None:
    elements, allowed = 0, _MOST_HELD_ELEMENTS
    for part in (part for part in package.infolist() if not _NOT_XML.search(part.filename)):
        allowed = min(MAX_XML_ELEMENTS, allowed + _ELEMENTS_PER_PACKED_BYTE * part.compress_size)
        held = held_bytes = 0
        with package.open(part) as stream:
            while chunk := stream.read(2**16):
                opened = chunk.count(b"<") - chunk.count(b"</")
                elements += opened
                held, held_bytes = (0, 0) if _STREAMED.search(chunk) else (held + opened, held_bytes + len(chunk))
                is_parsed = part.filename.startswith(
                    ("xl/work", "xl/s", "xl/comments", "[", "docProps/", "content", "styles")
                )
                if elements > allowed or (is_parsed and (held > _MOST_HELD_ELEMENTS or held_bytes > _MOST_HELD_BYTES)):
                    raise InputError(
                        "The workbook has too many cells or formats, counting the empty ones. "
                        "Delete unused rows and columns, or save it as CSV."
                    )


def _is_struck(text: Any) -> bool:
    return any(each.get("val", "1") in _YES for each in text.iterfind(".//{*}strike"))


def _struck_texts(package: zipfile.ZipFile) -> set[str]:
    """The numbers of the shared texts that are struck through in part."""
    from openpyxl.xml.functions import iterparse

    found: set[str] = set()
    for name in (name for name in package.namelist() if name.lower() == "xl/sharedstrings.xml"):
        texts = (each for _, each in iterparse(package.open(name)) if each.tag.endswith("}si"))
        for number, text in enumerate(texts):
            found.update([str(number)] * _is_struck(text))
            text.clear()
    return found


def _comments(package: zipfile.ZipFile, sheet: Any) -> dict[tuple[int, int], str]:
    from openpyxl.packaging.relationship import get_dependents, get_rels_path
    from openpyxl.utils import coordinate_to_tuple
    from openpyxl.xml.functions import fromstring

    path = get_rels_path(sheet._worksheet_path)
    related = get_dependents(package, path) if path in package.NameToInfo else []
    parts = {each.target for each in related if each.Type.endswith("/comments")}
    return {
        coordinate_to_tuple(comment.attrib["ref"]): tidy(
            "".join(each.text or "" for each in comment.iterfind(".//{*}t"))
        )
        for part in parts
        for comment in fromstring(package.read(part)).iterfind(".//{*}comment")
    }


def _parser(sheet: Any, source: Any, struck_texts: set[str]) -> Any:
    # openpyxl's public iterator pads every gap, which takes hours on a sparse sheet, and shows a formula
    # without a value as an empty cell. The parser beneath it does neither.
    from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            cell, kind = super().parse_cell(element), element.get("t")
            if cell["value"] is None and kind != "str" and element.find(FORMULA_TAG) is not None:
                cell["value"] = Uncomputed("=" + tidy(element.findtext(FORMULA_TAG) or ""))
            is_shared_and_struck = kind == "s" and element.findtext(VALUE_TAG) in struck_texts
            cell["struck"] = _is_struck(element) if kind == "inlineStr" else is_shared_and_struck
            return cell

    book = sheet.parent
    return Parser(source, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats)


def _table(sheet: Any, count: CellCount, struck_texts: set[str]) -> Table:
    from openpyxl.cell.read_only import ReadOnlyCell

    @cache
    def style(style_id: int) -> tuple[str, bool]:
        cell = ReadOnlyCell(sheet, 1, 1, None, style_id=style_id)
        return cell.number_format or "", bool(cell.font.strike)

    rows, struck, hidden = [], set(), set()
    with sheet._get_source() as source:
        parser = _parser(sheet, source, struck_texts)
        for number, found in parser.parse():
            cells = {}
            for cell in (cell for cell in found if cell["value"] is not None):
                number_format, is_struck = style(cell["style_id"] or 0)
                if text := count.add_text(cell_text(cell["value"], number_format)):
                    cells[cell["column"]] = text
                    struck.update([(number, cell["column"])] * (is_struck or cell["struck"]))
            count.add_row(number, len(cells), max(cells, default=0))
            shape = parser.row_dimensions.pop(str(number), {})
            if cells:
                rows.append(Row(number, dict(sorted(cells.items()))))
                hidden.update([number] * (shape.get("hidden") in _YES or shape.get("ht") == "0"))
    columns = frozenset(_hidden_columns(parser.column_dimensions.values()))
    return Table(tidy(sheet.title), rows, frozenset(struck), frozenset(hidden), columns, sheet.sheet_state != "visible")


def _hidden_columns(shapes: Iterable[dict[str, str]]) -> Iterator[int]:
    end = 1
    for first, last in sorted((int(each["min"]), int(each["max"])) for each in shapes if each.get("hidden") in _YES):
        yield from range(max(first, end), end := max(end, min(last, MAX_COLUMNS) + 1))


def cell_text(value: object, number_format: str = "General") -> str:
    """A value with what its format adds to its meaning: leading zeros, a unit, or that a date is only a month."""
    if isinstance(value, Uncomputed):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return _number(value, number_format)
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        shown = _LITERALS.sub("", number_format).lower()
        return value.date().isoformat()[: 7 if "y" in shown and "d" not in shown else 10]
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    return tidy(_ESCAPED.sub(lambda found: chr(int(found[1], 16)), str(value)))


def _number(value: float, number_format: str) -> str:
    text = repr(value).removesuffix(".0")
    if number_format == "General":
        return Numeral(text)
    if "%" in _LITERALS.sub("", number_format):
        return Numeral(f"{value * 100:.15g} %")
    if text.isdigit() and re.fullmatch("0{2,40}", number_format):
        return Numeral(text.zfill(len(number_format)))
    if unit := _SHOWN_UNIT.fullmatch(number_format):
        return Numeral(tidy(f"{text} {unit[1].strip()}"))
    return Numeral(text)
