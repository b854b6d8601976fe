"""Numbers in cells. Whether 1,480 is about one or over a thousand is settled by the whole file, or asked."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property

from balancing_service.engine.core.numbers import split_number
from balancing_service.engine.core.units import clock_deg, factor

from .files.cells import Numeral, Uncomputed, quoted
from .files.source import Source
from .findings import Cell, Findings
from .headings import converts, parse_unit

ASK_FOR_MARK = "Say whether the decimal mark is a point or a comma."
VULGAR = "¼½¾⅓⅔⅛⅜⅝⅞"

_PLAIN = re.compile(r"-?\d{1,20}(?:\.(?!\d{3}$)\d{1,30})?", re.ASCII)
_AMBIGUOUS = re.compile(r"([+\-−]?[1-9]\d{0,2})([.,])(\d{3})(?![\d.,']|[eE][+-]?\d)", re.ASCII)
_DIGITS = re.compile(r"\d*(?:[.,]\d+)+", re.ASCII)
_LOOKS_NUMERIC = re.compile(r"[+\-−]?[.,]?\d[\d.,'\s]{0,30}(?:[eE][+-]?\d+)?(?:\s?[^\d\s]\D{0,11})?")
# "3 à 4" may be a range and "3 bei 900" a speed, so these words need the angle's unit.
_AT = r"@|∠|∡|<|/_|\bat\b|\bL\b|\b(?:à|a|bei)\b(?=[\d\s.,]+(?:[°º]|deg|grad))"
# A slash comes last, since "3/4 @ 90" has both.
_VECTORS = [re.compile(rf"(.*?\d.*?)\s*(?:{sign})\s*([+\-−]?[.,]?\d.*)", re.I) for sign in (_AT, r"/(?=\s*-?\d)")]
_SLASHED = re.compile(r"[+\-−]?(\d{1,9}(?:\s+|-))?(\d{1,9})[/⁄](\d{1,9})(?![\d.,])\s*(.*)", re.ASCII)
_DENOMINATORS = frozenset({2, 3, 4, 5, 6, 8, 10, 12, 16, 32, 64})
_HOURS = r"o.?clock|uhr|h(?:eures?|oras?)?"
CLOCK = re.compile(
    rf"(?<![\d.,])(1[0-2]|0?\d)(?:(?::| ?h ?)([0-5]\d)(?::00)?(?: ?(?:{_HOURS}))?| ?(?:{_HOURS}))(?!\w)", re.IGNORECASE
)
_BLANKS = frozenset({"", "-", "--", "---", "–", "—", "n/a", "na", "n.a.", "none", "null", "/"})
_NARROW = {code: unicodedata.normalize("NFKC", chr(code)) for code in (*range(0xFF01, 0xFF5F), 0xA0, 0x202F, 0x2009)}


def is_blank(text: str) -> bool:
    """Whether the cell is empty, or holds what people write for nothing."""
    return text[:5].lower() in _BLANKS


def _fraction(text: str) -> re.Match[str] | None:
    """One that people write. In "20/90" and "3/4°" the slash stands between two numbers."""
    found = _SLASHED.fullmatch(text)
    if not found or not 0 < int(found[2]) < int(found[3]) or int(found[3]) not in _DENOMINATORS:
        return None
    is_angle = not found[1] and converts(found[4], "°")
    return None if is_angle or any(map(str.isdigit, found[4])) else found


def may_be_fraction(text: str) -> bool:
    """Of a text that `split_vector` takes for a size and its angle."""
    return "/" in text and _fraction(re.sub(" ?/ ?", "/", text.translate(_NARROW))) is not None


def split_vector(text: str) -> tuple[str, str] | None:
    """
    >>> [split_vector(each) for each in ("3.4 mm/s ∠ 116°", "3/4 à 90°", "3.4 mm/s", "2 3/4", "3/4 g")]
    [('3.4 mm/s', '116°'), ('3/4', '90°'), None, None, None]
    """
    if len(text) >= 80 or _PLAIN.fullmatch(text):
        return None
    text = text.translate(_NARROW)
    if (fraction := _fraction(text)) and (fraction[1] or fraction[4]):
        return None
    found = _VECTORS[0].fullmatch(text) or _VECTORS[1].fullmatch(text)
    return (found[1], found[2]) if found else None


def looks_numeric(text: str) -> bool:
    """Whether the cell holds a number, perhaps with a unit or an angle."""
    if _PLAIN.fullmatch(text):
        return True
    if found := _LOOKS_NUMERIC.fullmatch(text.translate(_NARROW) if not text.isascii() else text):
        rest = found[0].lstrip("+-−0123456789.,' eE" + VULGAR)
        return not rest or parse_unit(rest) is not None
    if fraction := _fraction(text[:80]):
        return not fraction[4] or parse_unit(fraction[4]) is not None
    return text[:1].isdigit() and not re.match(r"\d+/\d+/", text) and split_vector(text) is not None


def is_figure(text: str) -> bool:
    """A number that starts with a digit, and so is no label."""
    return text[0].isdigit() and looks_numeric(text)


def _holds_two_numbers(text: str) -> bool:
    """
    >>> [_holds_two_numbers(each) for each in ("740/1480 rpm", "8/10", "5/8", "6 2/4 in", "1480 1/min")]
    [True, True, False, False, False]
    """
    if not (found := _SLASHED.fullmatch(text)):
        return False
    return not _fraction(text) or not (found[1] or math.gcd(int(found[2]), int(found[3])) == 1)


class Numerals:
    def __init__(self, source: Source, all_numbers: Callable[[], Iterable[str]]) -> None:
        self._findings, self._separator = source.findings, source.file.separator
        self._answered = {"point": ".", "comma": ","}.get(source.answers.decimal_mark or "")
        self._all_numbers = all_numbers

    def quantity(self, cell: Cell, what: str, unit: str, to: str) -> float | None:
        """The cell's value in `to`. `unit` holds unless the cell has its own. None once a question is asked."""
        if unit in ("", to) and _PLAIN.fullmatch(cell.text):
            return float(cell.text)
        is_rpm = to == "rpm" and unit.lower() not in ("hz", "rad/s")
        found = self.split(cell, what, is_rpm=is_rpm, is_angle=to == "°" and unit in ("", "°", "deg"))
        if found is None:
            return None
        value, written = found[0], found[1].rstrip(".") or unit
        if not written or written == to:
            return value
        if not to:
            message = f"{what} must be a number without the unit {quoted(written)}."
            self._findings.ask_cell("not_a_number", cell, message)
            return None
        try:
            return value * factor(written, to)
        except ValueError as error:
            self._findings.ask_cell("wrong_unit", cell, f"{what}: {error}")
            return None

    def angle(self, cell: Cell, what: str, unit: str) -> float | None:
        """In degrees, from an angle or a position on a clock's face. The unit `clock` makes a bare number an hour."""
        if unit in ("", "°", "deg") and _PLAIN.fullmatch(cell.text):
            return float(cell.text)
        found = CLOCK.fullmatch(cell.text)
        if unit == "clock" and not found:
            found = CLOCK.fullmatch(re.sub(r"[.,]5$", ":30", cell.text.removesuffix(".0")) + " h")
        if found:
            message = "On the clock, 12:00 is 0° and each hour is 30°, in the sense that the job's angles have."
            self._findings.assume("clock", cell, message)
            return clock_deg(f"{found[1]}:{found[2] or '00'}")
        if unit == "clock":
            message = f"{what} must be a position on the clock, such as 4:30, not {cell.quoted}."
            self._findings.ask_cell("not_a_number", cell, message)
            return None
        return self.quantity(cell, what, unit, "°")

    def split(self, cell: Cell, what: str, *, is_rpm: bool = False, is_angle: bool = False) -> tuple[float, str] | None:
        """The cell's number and what follows it."""
        text = cell.text
        if _PLAIN.fullmatch(text):
            return float(text), ""
        if isinstance(text, Uncomputed):
            ask_uncomputed(self._findings, cell)
            return None
        if not isinstance(text, Numeral):
            text = text.translate(_NARROW).removeprefix("'")
            if _holds_two_numbers(text) or (is_angle and split_vector(text)):
                message = f"{what} must be one number, and {quoted(text)} could be two. Write a fraction as a decimal."
                self._findings.ask_cell("ambiguous_number", cell, message)
                return None
            text = re.sub(r"(?<=\d)-", " ", text, count=1) if _fraction(text) else text
            if found := _AMBIGUOUS.match(text):
                rest = text[found.end() :]
                if (digits := self._settled(cell, found, is_rpm and "hz" not in rest.lower())) is None:
                    return None
                text = digits + rest
        try:
            value, rest = split_number(text)
        except ValueError:
            value, rest = math.nan, ""
        if not math.isfinite(value):
            self._findings.ask_cell("not_a_number", cell, f"{what} must be a number, not {quoted(text)}.")
            return None
        return value, rest

    def _settled(self, cell: Cell, found: re.Match[str], is_rpm: bool) -> str | None:
        whole, mark, decimals = found.groups()
        large, small = whole + decimals, f"{whole}.{decimals}"
        meaning = self._meaning_of(mark)
        if meaning == "thousands":
            return large
        if meaning == "decimal" and not is_rpm:
            return small
        message = f"{quoted(found[0])} could mean {large} or {small.rstrip('0').rstrip('.')}."
        if meaning is None:
            self._findings.ask("decimal_mark", cell, f"{message} {ASK_FOR_MARK}", ["decimal_mark"], ["point", "comma"])
        else:
            # A speed read a thousand times too low would make the limit a thousand times too generous.
            message += " Write it as one of those."
            self._findings.ask_cell("ambiguous_number", cell, message, [large, small + "0"])
        return None

    def _meaning_of(self, mark: str) -> str | None:
        if self._answered:
            return "decimal" if mark == self._answered else "thousands"
        decimal, thousands = self._marks_in_use
        if mark in thousands:
            return None if mark in decimal else "thousands"
        is_usual = not decimal and mark == "." and self._separator != ";"
        return "decimal" if is_usual or decimal == {mark} else None

    @cached_property
    def _marks_in_use(self) -> tuple[set[str], set[str]]:
        """The marks that the file's unambiguous numbers use for decimals, and for thousands."""
        decimal, thousands = set(), set()
        for text in set(self._all_numbers()):
            for digits in () if isinstance(text, Numeral) else _DIGITS.findall(text[:80]):
                marks = re.findall("[.,]", digits)
                if len(marks) > 1:
                    thousands.add(marks[0])
                if marks.count(marks[-1]) == 1 and not _AMBIGUOUS.fullmatch(digits):
                    decimal.add(marks[-1])
        return decimal, thousands


def ask_uncomputed(findings: Findings, cell: Cell) -> None:
    advice = "Open the workbook in a spreadsheet and save it again."
    findings.ask_cell("formula_without_value", cell, f"The formula {cell.quoted} has no saved value. {advice}")
