"""Rows outside a table: each is a labelled line, is left out, is kept as a note, or is asked about."""

import re
from functools import lru_cache

from ..answers import IGNORE, SheetAnswers
from ..files.cells import Row
from ..files.source import Source
from ..findings import Cell
from ..headings import fold, unit_in
from ..labels import EACH_PLANE, Field, Labelled, find_label, says_each_plane
from ..lines import NOTES, Line, joined
from ..numerals import is_blank, is_figure, looks_numeric
from ..vocabulary import choice_for, phrase
from .column_headings import CONVENTIONS
from .layouts import Worksheet
from .limits import about_limits
from .notes import A_DIAMETER, is_harmless_column, is_harmless_subject, is_harmless_value, is_title, may_qualify

_LABEL_AND_VALUE = re.compile(r"#*\s*([^:=]{1,80}?)\s*[:=]\s*(\S.*)", re.DOTALL)
_COUNTED = re.compile(r"(\D{4,60}?)\b(\d{1,3}) (\D{4,20})")
_GRADE = re.compile(r"G ?\d+([.,]\d+)?")
_BARE_GRADE = re.compile(r"\d[.,]\d\d?|1|16|40")
_LINE_CHOICES = (IGNORE, "Rotor mass (kg)", "Service speed (rpm)", "Grade", "Radius (mm)", "Notes")


class LooseRows:
    UNUSED = Labelled(Field(("unused",), "text"), "", "")
    """Stands for the cells before a row's first label."""

    def __init__(self, source: Source[SheetAnswers], sheet: Worksheet) -> None:
        self.findings, self.sheet = source.findings, sheet
        self.renames = {fold(label): meant for label, meant in source.answers.lines.items()}
        # A long file repeats most lines for each job. Typed, because a workbook's number is not its text.
        self._remembered = lru_cache(maxsize=256, typed=True)(self._unplaced_lines)

    def label(self, text: str) -> Labelled | None:
        if is_figure(text):
            return None
        return find_label(self.renames.get(fold(text), text) if self.renames else text)

    def lines(self, row: Row) -> list[Line]:
        """The row as a label and its values, or as several such pairs."""
        lines, cell = self._remembered(*row.cells.values()), self.sheet.cell
        columns = list(row.cells)

        def placed(part: Cell) -> Cell:
            whole = cell(row, columns[part.column])
            return whole if whole.text == part.text else whole.saying(part.text)

        return [Line(placed(line.label), list(map(placed, line.values)), line.labelled) for line in lines]

    def _unplaced_lines(self, *texts: str) -> list[Line]:
        """In place of its column, each cell has its position among the texts."""
        cells = [Cell(text, "", 0, at) for at, text in enumerate(texts)]
        if cells[0].text.startswith(("/rotor", "/session", "/details")):
            return [Line(cells[0], cells[1:], None)]
        cells = self._label_first(cells)
        first = self.label(cells[0].text)
        if first and first.name and not any(any(map(str.isdigit, cell.text)) for cell in cells[1:]):
            first = first if first.field.kind in ("text", "choice") and len(cells) > 1 else None  # "Radius changed".
        if not first and not (len(cells) > 3 and is_harmless_subject(cells[0].text)):
            return []
        lines = self._split(Line(cells[0], [], first or self.UNUSED), cells[1:])
        return lines if first or len(lines) > 1 else []

    def _label_first(self, cells: list[Cell]) -> list[Cell]:
        text = cells[0].text
        if len(cells) < 3 and (meant := _in_other_words([cell.text for cell in cells])):
            return [cells[0].saying(meant[0]), cells[-1].saying(meant[1])]
        if (found := _LABEL_AND_VALUE.fullmatch(text)) and self.label(found[1]):
            return [cells[0].saying(found[1]), cells[0].saying(found[2]), *cells[1:]]
        if len(cells) == 2 and not self.label(text) and not self.renames.get(fold(text)):
            labelled = self.label(cells[1].text)
            needs_number = labelled and (labelled.name or labelled.field.kind == "number")
            if labelled and labelled.field.path != NOTES and (looks_numeric(text) or not needs_number):
                return cells if is_harmless_subject(text) else cells[::-1]
        return cells

    def _split(self, first: Line, cells: list[Cell]) -> list[Line]:
        lines = [first]
        for cell in cells:
            last = lines[-1]
            is_open = last.labelled is not None and last.labelled.field.is_list and last.labelled.field.kind == "text"
            starts = (last.values or cell.text.endswith(":")) and not is_open and cell is not cells[-1]
            if starts and (labelled := self.label(cell.text)):
                lines.append(Line(cell, [], labelled))
            else:
                last.values.append(cell)
        return lines

    def cut_off(self, line: Line) -> list[Cell]:
        """Takes from a line the text that follows its value."""
        if line.labelled is self.UNUSED:
            return [line.label, *line.values]
        if (
            len(line.values) < 2
            or not line.labelled
            or line.labelled.field.is_list
            or line.labelled.field.path == NOTES
        ):
            return []
        end = next((at for at, cell in enumerate(line.values) if at and not _is_value(cell.text)), len(line.values))
        line.values, rest = line.values[:end], line.values[end:]
        if rest and says_each_plane(line.labelled.field, rest[0].text):
            line.labelled = line.labelled._replace(name=line.labelled.name or EACH_PLANE)
            return rest[1:]
        return rest

    def qualifiers(self, line: Line, cells: list[Cell]) -> list[Cell]:
        """The text beside a value as a note, unless it is known to leave the value as it is.

        The note has the label but not the value, so that a saved answer covers this line of the next file.
        """
        first = cells[0].text
        has_own_value = len(cells) > 1 or _LABEL_AND_VALUE.fullmatch(first)
        if has_own_value and is_harmless_column(first.partition(":")[0]):
            cells = self.after_harmless_pairs(cells)
        if not any(may_qualify(cell.text) for cell in cells) or self.renames.get(fold(cells[0].text)) == IGNORE:
            return []
        return [cells[0].saying(f"{line.label.text} … {joined(cells[:200]).text}")]

    def leave_out(self, cells: list[Cell], unread: list[Cell], may_be_title: bool) -> list[Cell]:
        """Gives what has to be read as a note, and adds to `unread` what is harmless but may name a limit."""
        whole, cells = joined(cells[:200]), _with_grades(cells)
        rest = self.after_harmless_pairs(cells)
        texts = [cell.text for cell in rest[:200]]
        if len(texts) == 1 and (found := _LABEL_AND_VALUE.fullmatch(texts[0])):
            texts = list(found.groups())
        is_excused = not rest or _is_first_position(texts) or self.renames.get(fold(texts[0])) == IGNORE
        if not is_excused and _looks_like_data(texts):
            self._ask(joined(rest[:20]), texts[0])
            return []
        self.findings.ignore("row", whole._replace(column=0), f"{whole.quoted} is left out.")
        rest = [] if not is_excused and may_be_title and is_title(whole.text) else rest
        unread += about_limits(cells[: len(cells) - len(rest)])
        return [joined(rest)] if rest and not is_excused else []

    def after_harmless_pairs(self, cells: list[Cell]) -> list[Cell]:
        at = 0
        while at < len(cells):
            found = _LABEL_AND_VALUE.fullmatch(cells[at].text)
            following = "".join(each.text for each in cells[at + 1 : at + 2])
            label, value = found.groups() if found else (cells[at].text, following)
            is_sum = phrase(label).is_all("summary")
            if not (is_sum or is_harmless_subject(label)) or not is_harmless_value(label, value):
                break
            at += 1 if found else 2
            while at < len(cells) and _goes_on(label, cells[at].text):
                at += 1
        return cells[at:]

    def _ask(self, at: Cell, label: str) -> None:
        message = f"{at.quoted} looks like data, but is not understood. Say what it is, or ignore it."
        if len(label) < 200 and phrase(label).has("diameter"):
            self.findings.ask("unknown_line", at, f"{at.quoted} {A_DIAMETER}", ["lines", label], [IGNORE])
        elif len(label) < 200 and fold(label) and not looks_numeric(label):
            self.findings.ask("unknown_line", at, message, ["lines", label], _LINE_CHOICES)
        else:
            self.findings.ask_row("unknown_line", at, message)


def _in_other_words(texts: list[str]) -> tuple[str, str] | None:
    """The label and the value that a sentence stands for. Two holes alone may have been drilled.

    >>> [_in_other_words(each) for each in (["Trial weights removed", "no"], ["Bolt circle: 12 holes"], ["2 holes"])]
    [('Trial weights', 'keep'), ('Position count', '12'), None]
    """
    if counted := _COUNTED.fullmatch(" ".join(texts)):
        label = phrase(counted[1])
        is_plain = label.has("circle", "count") and label.only("circle", "count", "blade", "filler")
        return ("Position count", counted[2]) if is_plain and phrase(counted[3]).is_all("blade") else None
    found = phrase(texts[0])
    if len(texts) < 2 or not found.has("trial", "test") or texts[1].isdigit():
        return None
    said = choice_for(texts[1], ("true", "false"))
    asks = found.terms & {"kept", "removed"}
    if not said or len(asks) != 1 or found.spare(*asks, "trial", "test", "mass", "filler"):
        return None
    return "Trial weights", "keep" if (said == "true") == ("kept" in asks) else "remove"


def _with_grades(cells: list[Cell]) -> list[Cell]:
    """After a standard's name, a figure such as 2.5 is its grade."""
    if not any(phrase(cell.text).has("standard") or "1940" in cell.text for cell in cells[:2]):
        return cells
    return [cell.saying(f"G{cell.text}") if _BARE_GRADE.fullmatch(cell.text) else cell for cell in cells]


def _goes_on(label: str, text: str) -> bool:
    return (
        _is_value(text) or text == "G" or bool(about_limits([Cell(text, "")]) and _GRADE.fullmatch(text))
    ) and is_harmless_value(label, text)


def _is_first_position(texts: list[str]) -> bool:
    """Says that blade 1 is at 0°, as is assumed anyway."""
    found = phrase(" ".join(texts)[:200])
    return found.has("blade") and found.spare("blade", "numbered", "filler") == ["1", "0"]


def _is_value(text: str) -> bool:
    return is_blank(text) or looks_numeric(text) or bool(unit_in(text))


def _looks_like_data(texts: list[str]) -> bool:
    values = [
        text for text in texts[1:] if looks_numeric(text) or _GRADE.fullmatch(text) or choice_for(text, CONVENTIONS)
    ]
    is_dated_title = is_title(texts[0]) and all(re.fullmatch(r"(19|20)\d\d", text) for text in values)
    return len(values) > texts[0].startswith("#") and not is_dated_title
