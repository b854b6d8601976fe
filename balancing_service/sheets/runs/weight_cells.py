"""Reads the weights in one row: as numbers, counted pieces, numbered blades, or words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..files.cells import Row, Uncomputed, one_line, quoted
from ..files.source import Source
from ..findings import Cell
from ..headings import fold
from ..labels import PIECE_MASS, Field
from ..lines import Stated
from ..numerals import Numerals, is_blank, looks_numeric, may_be_fraction, split_vector
from ..planes import is_plane_name
from ..vocabulary import LISTS, choice_for, phrase, plane_key
from .column_headings import Column
from .columns import Layout
from .weight_phrases import WeightPhrase, parse_weight, position_in

InName = tuple[WeightPhrase, Cell] | None
"""A weight that the run's name gives."""
Weights = list[tuple[dict[str, Cell], frozenset[str]]]
"""For each weight in a pair of columns, its cells, and what the words around it mean."""

_BESIDE = ("radius", "action", "count", "kept")
_MASS, _RADIUS = Field(("run", "mass_g"), "number", "g"), Field(("run", "radius_mm"), "number", "mm")
_BETWEEN = re.compile(rf"[;\n]|\s(?:\+|&|{'|'.join(LISTS['between_weights'])})\s")
_NO_COLUMN = Column("mass")
_IN_A_PHRASE = ("mass", "trial", "test", "correction", "added", "removed", "piece", "each", "position", "angle")


@dataclass(slots=True)
class WeightCells:
    data: dict[str, Any]
    """The fields of a `Weight` that the row gives."""
    at: dict[str, Cell]
    """Where each stands, or would. Column 0 if the table has none for it."""
    position: int | None = None
    """The number of its blade or hole, until the angle is known."""
    stays: bool | None = None
    """Whether it stayed on after its trial, if the row says."""


class CellReader:
    def __init__(self, source: Source, numerals: Numerals, layout: Layout, stated: Stated) -> None:
        self.source, self.findings, self.numerals, self.stated = source, source.findings, numerals, stated
        self.layout, self.single, self.sheet = layout, layout.single, layout.block.sheet

    def cell(self, row: Row, column: Column | None) -> Cell:
        cell = self.sheet.cell(row, column.index if column else 0)
        return cell.saying("") if cell.text and is_blank(cell.text) else cell

    def pair(self, size: Cell, angle: Cell, column: Column, has_angle: bool = False) -> tuple[Cell, Cell]:
        """A size and its angle, from two cells or from one. With an angle elsewhere, "3/4" is a fraction."""
        if not size.text or isinstance(size.text, Uncomputed) or not (parts := split_vector(size.text)):
            return size, angle
        if may_be_fraction(size.text):
            if angle.text or has_angle:
                return size, angle
            if not any(_has_slash_before_angle(row.cells.get(column.index, "")) for row in self.layout.block.rows[:50]):
                message = f"{size.quoted} could be a fraction, or {parts[0]} at {parts[1]}°. Write it as one of those."
                fraction = f"{int(parts[0].replace('−', '-')) / int(parts[1]):.6f}".rstrip("0")
                choices = [fraction + "0" * (fraction[-4:-3] == "."), " @ ".join(parts)]
                self.findings.ask_cell("ambiguous_number", size, message, choices)
        return size.saying(parts[0]), self.either(size.saying(parts[1]), angle)

    def either(self, within: Cell, own: Cell) -> Cell:
        """A value that stands within another's cell, or in its own."""
        if within.text and own.text and plane_key(within.text) != plane_key(own.text):
            message = f"{within.address} gives this as {within.quoted}, and this cell too. Keep one of them."
            self.findings.ask_cell("conflict", own, message, [""])
        return within if within.text else own


class WeightReader(CellReader):
    def read(self, row: Row, in_name: InName) -> Iterator[WeightCells]:
        for column, angle in self.layout.weights or [(_NO_COLUMN, None)]:
            for at, terms in self._cells(row, column, angle, in_name):
                if weight := self._weight(at, column, angle or _NO_COLUMN, terms):
                    yield weight

    def _cells(self, row: Row, column: Column, angle: Column | None, in_name: InName) -> Weights:
        lacking, mass = self.sheet.cell(row), self.cell(row, column)
        at = {name: self.cell(row, self.single[name]) if name in self.single else lacking for name in _BESIDE}
        at["mass_g"], at["angle_deg"] = mass, self.cell(row, angle)
        at["plane"] = self.sheet.cell(row, self.single["plane"].index) if "plane" in self.single else lacking
        if column.name and not at["plane"].column:
            at["plane"] = mass.saying(column.name)
        if in_name and len(self.layout.weights) < 2:
            return [(self._with_phrase(at, *in_name, plane=""), frozenset())]
        return self._from_text(at, mass, column) if mass.text and not mass.text.isdigit() else [(at, frozenset())]

    def _from_text(self, at: dict[str, Cell], mass: Cell, column: Column) -> Weights:
        if choice_for(mass.text, ("nothing",)):
            return []
        parts = split_vector(mass.text) or (mass.text,)
        found: Weights = [(at, frozenset())]
        if not isinstance(mass.text, Uncomputed) and not all(map(_is_one_number, parts)):
            phrases = [parse_weight(text) for text in _BETWEEN.split(mass.text[:2000])]
            planes = [_plane_in(each) for each in phrases]
            if None not in planes:
                bare = at | {"mass_g": mass.saying("")}
                found = [
                    (self._with_phrase(bare, each, mass, plane or ""), phrase(each.rest).terms)
                    for each, plane in zip(phrases, planes, strict=True)
                ]
        has_trial_angle = any(path == ("sheet", "trial_at_angle_deg") for path, _ in self.stated.named)
        for cells, _ in found:
            cells["mass_g"], cells["angle_deg"] = self.pair(
                cells["mass_g"], cells["angle_deg"], column, has_trial_angle
            )
        return found

    def _with_phrase(self, at: dict[str, Cell], found: WeightPhrase, cell: Cell, plane: str) -> dict[str, Cell]:
        parts = {"mass_g": found.mass, "angle_deg": found.angle, "count": found.pieces, "plane": plane}
        for name in ("mass_g", "angle_deg"):
            if at[name].text and re.sub(r"[^\d.,]", "", parts[name]) == at[name].text:
                parts[name] = ""
        return at | {name: self.either(cell.saying(text), at[name]) for name, text in parts.items()}

    def _weight(self, at: dict[str, Cell], column: Column, angle: Column, terms: frozenset[str]) -> WeightCells | None:
        plane, has_values = at["plane"], at["mass_g"].text or at["angle_deg"].text or at["count"].text
        if not has_values and (is_blank(plane.text) or column.name or len(self.layout.weights) > 1):
            return None
        weight = WeightCells({"plane": one_line(plane.text)} if plane.text else {}, at)
        self._read_mass(weight, column)
        if weight.data.get("mass_g") == 0 and (not at["angle_deg"].text or (is_blank(plane.text) and plane.column)):
            return None
        if at["angle_deg"].text:
            self._read_angle(weight, angle.unit)
        at["radius_mm"] = radius = at.pop("radius")
        if radius.text:
            weight.data["radius_mm"] = self._quantity(radius, self.single["radius"], _RADIUS)
        self._read_action(weight, terms | column.terms | angle.terms)
        weight.stays = self._stays(at["kept"]) if at["kept"].text else None
        return weight

    def _quantity(self, cell: Cell, column: Column, field: Field) -> float | None:
        self.stated.note_unit(cell, column.unit, field, ("columns", column.heading))
        return self.numerals.quantity(cell, f"The weight's {column.role}", column.unit, field.unit)

    def _read_mass(self, weight: WeightCells, column: Column) -> None:
        mass, count, counted = weight.at["mass_g"], weight.at["count"], self.single.get("count")
        if mass.text:
            weight.data["mass_g"] = self._quantity(mass, column, _MASS)
        elif count.text and counted and counted.unit:
            weight.data["mass_g"] = self.numerals.quantity(count.saying(counted.unit), "The mass", "", "g")
        elif count.text:
            weight.data["mass_g"] = self.stated.get(*PIECE_MASS.path)
            if weight.data["mass_g"] is None:
                message = "The mass of one piece is missing. Add a line such as “Washer mass (g), 10”."
                self.findings.ask("missing_mass", count, message, ["cells", mass.address] if mass.column else [])
        if weight.data.get("mass_g") and not (mass.text and "total" in column.terms):
            weight.data["mass_g"] *= self._count(count, is_needed=bool(counted and column.terms & {"each", "piece"}))

    def _count(self, cell: Cell, is_needed: bool) -> int:
        text = cell.text.removesuffix(".0").strip("x× ")
        if text.isdecimal() and len(text) < 5:
            return int(text)
        if text or is_needed:
            message = f"The number of pieces must be a whole number, not {quoted(text)}."
            self.findings.ask_cell("not_a_number", cell, message)
        return 1

    def _read_angle(self, weight: WeightCells, unit: str) -> None:
        cell = weight.at["angle_deg"]
        is_numbered = not cell.text[0].isdigit() and position_in(cell.text) == cell.text
        if not is_numbered and (unit != "blade" or cell.text.endswith("°")):
            unit = "" if unit in ("blade", "position") else unit
            weight.data["angle_deg"] = self.numerals.angle(cell, "The weight's angle", unit)
        elif found := re.fullmatch((r"\D*" if is_numbered else "#? ?") + r"(\d{1,4})(?:\.0)?", cell.text):
            weight.position = int(found[1])
        else:
            message = f"{cell.quoted} is not the number of one blade or hole. Give one, or an angle such as 45°."
            self.findings.ask_cell("not_a_number", cell, message)
            weight.data["angle_deg"] = None

    def _read_action(self, weight: WeightCells, terms: frozenset[str]) -> None:
        cell, data = weight.at["action"], weight.data
        if cell.text:
            data["action"] = choice_for(cell.text, ("add", "remove")) or cell.text
        if "removed" in terms and data.setdefault("action", "remove") != "remove":
            self.findings.ask_cell("conflict", cell, "The heading says that this weight was removed.", ["remove"])
        if (data.get("mass_g") or 0) < 0 and "action" not in data:
            data |= {"mass_g": -data["mass_g"], "action": "remove"}
            self.findings.assume("negative_mass", weight.at["mass_g"], "A negative mass was taken away at its angle.")

    def _stays(self, cell: Cell) -> bool:
        asks = self.single["kept"].terms & {"kept", "removed"}
        said = choice_for(cell.text, ("left_on", "as_listed", *(("true", "false") if len(asks) == 1 else ())))
        if said is None:
            message = f"Say whether this weight stayed on: keep or remove, not {cell.quoted}."
            self.findings.ask_cell("unknown_choice", cell, message, ["keep", "remove"])
        return said in ("left_on", "true" if "kept" in asks else "false")


def _is_one_number(text: str) -> bool:
    return looks_numeric(text) and (may_be_fraction(text) or not split_vector(text))


def _has_slash_before_angle(text: str) -> bool:
    size, _ = split_vector(text) or ("", "")
    return looks_numeric(size) and "/" in text[len(size) :] and not may_be_fraction(text)


def _plane_in(weight: WeightPhrase) -> str | None:
    """None if the phrase has no mass, or has words that are not understood."""
    tokens = (each for each in phrase(weight.rest).tokens if each.terms.isdisjoint(_IN_A_PHRASE))
    name = " ".join(each.text for each in tokens if "filler" not in each.terms or each.text in ("A", "DE"))
    is_clear = not fold(name) or (is_plane_name(name) and not name.isdigit())
    # Brackets may mean a minus, and other signs a doubt.
    has_signs = re.search(r"\(\s*\)|[?~≈*<>+−]|(?<!\w)-", weight.rest)
    return name if is_clear and not has_signs and (weight.mass or weight.pieces) else None
