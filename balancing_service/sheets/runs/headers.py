"""Tells the header of a table of runs from other rows, and joins one that takes several rows."""

from typing import NamedTuple

from ..answers import IGNORE
from ..files.cells import Row
from ..files.source import Source
from ..headings import converts, parse_unit, words
from ..numerals import is_blank, looks_numeric, split_vector
from ..vocabulary import choice_for
from .column_headings import CONVENTIONS, parse_heading
from .layouts import Worksheet
from .run_names import parse_run_name

_OF_ONE_NAME = ("amplitude", "phase", "overall", "mass", "angle")


class Found(NamedTuple):
    header: Row
    rows_above: int
    rows_below: int


class Headers:
    def __init__(self, source: Source, sheet: Worksheet) -> None:
        self.source, self.sheet = source, sheet

    def renamed(self, row: Row) -> dict[int, str]:
        is_made = row.number in self.sheet.made
        return {at: self.source.renamed(text, None if is_made else at) for at, text in row.cells.items()}

    def roles(self, row: Row) -> dict[int, str]:
        return {at: parse_heading(text).role for at, text in self.renamed(row).items()}

    def at(self, row: Row, above: Row | None, below: Row) -> Found | None:
        if len(row.cells) < 2 or _has_numbers(row):
            return None
        header = _with_names_above(above, row)
        is_header = self._is_header(row) or (not _has_numbers(header) and self._is_header(header))
        if not is_header and not self._heads_readings(row, below):
            return None
        is_units = all(is_blank(text) or parse_unit(text) is not None for text in below.cells.values())
        if below.cells and (is_units or _has_phases(below)):
            return Found(_joined(header, below, is_units), header is not row, 1)
        return Found(header, header is not row, 0)

    def _is_header(self, row: Row) -> bool:
        roles = list(self.roles(row).values())
        if _is_prose(row, roles):
            return False
        known = set(roles) - {"unknown", "harmonic", "field", "notes", IGNORE}
        has_run = bool(known & {"run", "run_no"})
        return len(known) >= 3 or {"amplitude", "phase"} <= known or (has_run and (len(known) > 1 or len(roles) > 2))

    def _heads_readings(self, row: Row, below: Row) -> bool:
        """Readings such as 3.4@116 need no heading but their point's name, and the runs' names need none."""
        has_vectors = any(looks_numeric(text) and split_vector(text) for text in below.cells.values())
        roles = set(self.roles(row).values())
        is_initial = parse_run_name(next(iter(below.cells.values()), "")[:200]).kind == "initial"
        if is_initial and (has_vectors or roles & {"angle", "phase"}):
            return True
        return has_vectors and below.cells.keys() <= row.cells.keys() and bool(roles & {"run", "run_no", "mass"})


def _has_numbers(row: Row) -> bool:
    return any(looks_numeric(text) for text in row.cells.values() if not text[0].isalpha())


def _is_prose(row: Row, roles: list[str]) -> bool:
    if "run" not in roles and any(choice_for(text, CONVENTIONS) for text in row.cells.values()):
        return True
    return 3 * roles.count("unknown") > len(roles) and any(len(words(text)) > 8 for text in row.cells.values())


def _has_phases(row: Row) -> bool:
    texts = row.cells.values()
    if _has_numbers(row) or any(parse_run_name(text).kind for text in texts):
        return False
    return any(parse_heading(text).role == "phase" for text in texts)


def _with_names_above(above: Row | None, row: Row) -> Row:
    """Point names may stand above pairs of "Amplitude" and "Phase"."""
    if above is None or above.number != row.number - 1 or len(above.cells) < 2:
        return row
    bare = sum(each.role == "amplitude" and not each.name for each in map(parse_heading, row.cells.values()))
    bare += sum(converts(text, "g") for text in row.cells.values())
    return _joined(above, row, False) if bare > 1 else row


def _joined(upper: Row, lower: Row, is_units: bool) -> Row:
    """One header from two rows. A name in the upper row reaches over the empty cells to its right."""
    cells, reaching = {}, ""
    for at in sorted({*upper.cells, *lower.cells}):
        above, below = upper.cells.get(at, ""), lower.cells.get(at, "")
        reaching = above or reaching
        if is_units:
            cells[at] = above if is_blank(below) else f"{above} ({below.strip('()[]')})"
        elif below and parse_heading(below).role in _OF_ONE_NAME:
            cells[at] = f"{reaching} {below}".strip()
        else:
            cells[at] = below if below and parse_heading(above).role == "mass" else f"{above} {below}".strip()
    return Row(upper.number if is_units else lower.number, {at: text for at, text in cells.items() if text})
