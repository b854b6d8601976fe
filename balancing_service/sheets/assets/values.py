"""One row of an asset list as data."""

import re
from typing import Any

from balancing_service.engine.core.errors import InputError
from balancing_service.engine.core.json_text import parse_json
from balancing_service.sheets.files.cells import Row, Uncomputed, column_letters, one_line
from balancing_service.sheets.files.source import Source
from balancing_service.sheets.findings import Cell
from balancing_service.sheets.labels import PLANES, Labelled
from balancing_service.sheets.lines import NEEDS_UNIT, LineReader
from balancing_service.sheets.numerals import Numerals, ask_uncomputed, is_blank
from balancing_service.sheets.planes import Planes
from balancing_service.sheets.pointers import set_pointer

from .columns import Meaning
from .items import MORE_FIELDS

_ROUNDED_ID = re.compile(r"\d[.,]\d+[eE]\+\d+")
_FORMATTED_ID = re.compile(r"\d+[.,]0|[1-9]\d{0,2}(?:,\d{3})+")
_ERROR = re.compile(r"#[A-ZÁÄÉ¡¿/0]{3,9}[!?]")


class RowValues:
    def __init__(self, source: Source) -> None:
        self.source, self.findings = source, source.findings
        self.numbers: list[str] = []
        """The file's figures, which show its decimal mark."""
        self.values = LineReader(source, Numerals(source, lambda: self.numbers))

    def learn_figures(self, meanings: dict[int, Meaning], rows: list[Row]) -> None:
        numeric = {at for at, each in meanings.items() if isinstance(each, Labelled) and each.field.kind == "number"}
        self.numbers += [text for row in rows for at, text in row.cells.items() if at in numeric]

    def data(self, cells: dict[Meaning, Cell]) -> dict[str, Any]:
        """One row as unvalidated data."""
        data: dict[str, Any] = {"rotor": {}}
        filled = {meaning: cell for meaning, cell in cells.items() if cell.text}
        for meaning, cell in filled.items():
            if isinstance(cell.text, Uncomputed):
                ask_uncomputed(self.findings, cell)
            elif isinstance(meaning, str) and meaning != MORE_FIELDS:
                data |= self._text(meaning, cell)
        self._fill_rotor(data, [(each, cell) for each, cell in filled.items() if isinstance(each, Labelled)])
        if more := filled.get(MORE_FIELDS):
            self._fill_more(data, more)
        return {name: value for name, value in data.items() if value != {} or (more and name == "rotor")}

    def _text(self, name: str, cell: Cell) -> dict[str, str]:
        # As an id, "n/a" would make one record of all that have it.
        if name in ("external_id", "serial_number") and (is_blank(cell.text) or cell.text == "NaN"):
            return {}
        self.source.check_encoding(cell)
        if _ROUNDED_ID.fullmatch(cell.text) or (name == "external_id" and _FORMATTED_ID.fullmatch(cell.text)):
            message = f"{cell.quoted} looks like an id that a spreadsheet took for a number. Give its digits."
            self.findings.ask_cell("rounded_id", cell, message)
        elif _ERROR.fullmatch(cell.text):
            self.findings.ask_cell("invalid", cell, f"{cell.quoted} is a formula's error. Give the value.")
        return {name: one_line(cell.text)}

    def _fill_rotor(self, data: dict[str, Any], cells: list[tuple[Labelled, Cell]]) -> None:
        planes, by_plane = _listed_planes(cells), dict[str, dict[str, Any]]()
        for labelled, cell in cells:
            field = labelled.field
            if field is PLANES or (field.kind != "text" and is_blank(cell.text)):
                continue
            self._require_unit(labelled, cell)
            value = self.values.value(labelled, [cell])
            if field.path[0] == "rotor":
                set_pointer(data, "/" + "/".join(field.path), value)
            else:
                by_plane.setdefault(_plane(planes, labelled.name), {})[field.path[1]] = value
        if "" in by_plane and not planes.names:
            planes.add("P1")
        if planes.names:
            data["rotor"]["planes"] = [
                {"name": name} | by_plane.get("", {}) | by_plane.get(name, {}) for name in planes.in_order()
            ]

    def _require_unit(self, labelled: Labelled, cell: Cell) -> None:
        field = labelled.field
        if field.unit in NEEDS_UNIT and not labelled.unit and not cell.text.strip("+-0123456789.,; "):
            message, column = f"{field.spellings[0]} has no unit.", ["columns", column_letters(cell.column)]
            self.findings.ask("missing_unit", cell, message, column, [field.label(labelled.name)])

    def _fill_more(self, data: dict[str, Any], cell: Cell) -> None:
        try:
            more = parse_json(cell.text.encode())
        except InputError:
            more = None
        if not isinstance(more, dict) or not all(set_pointer(data, "/rotor" + at, value) for at, value in more.items()):
            message = f'{MORE_FIELDS} must be JSON that gives values by path, such as {{"/planes/0/max_mass_g": 50}}.'
            self.findings.ask_cell("invalid", cell, message)


def _listed_planes(cells: list[tuple[Labelled, Cell]]) -> Planes:
    listed = [name.strip() for each, cell in cells if each.field is PLANES for name in re.split("[;,]", cell.text)]
    if len(listed) == 1 and listed[0].isdecimal() and len(listed[0]) < 4:
        listed = [f"P{number + 1}" for number in range(int(listed[0]))]
    return Planes(filter(None, listed))


def _plane(planes: Planes, name: str) -> str:
    """Where the planes are listed, "plane 2" is the second of them."""
    found = re.fullmatch(r"plane ?([1-9]\d?\d?)", name, re.IGNORECASE)
    if found and planes.is_listed and int(found[1]) <= len(planes.names):
        return list(planes.names)[int(found[1]) - 1]
    return planes.add(name) if name else ""
