"""Headings and labels taken apart into words, a unit and a name, however they are spelled."""

import re
import unicodedata
from collections.abc import Callable, Collection
from functools import lru_cache, wraps
from typing import NamedTuple, TypeVar

from balancing_service.engine.core.units import factor, spellings_of

LONGEST_LABEL = 260

Found = TypeVar("Found")

_WORD = re.compile(r"[^\W\d_]+|\d+|[#+]")
_APART, _END = r"(?<![^\W_])", r"(?![^\W_])"
_PEAK = "(?:peak|pk|spitze|crête|pico)"
_MEASURES = {
    "pk-pk": rf"{_PEAK}[ /-]*(?:to|à|a)?[ -]*{_PEAK}|p[ -]?p|c-c|c[ -]?à[ -]?c",
    "pk": rf"(?:0|zero)[ -]*(?:to)?[ -]*(?:{_PEAK}|p)|{_PEAK}",
    "rms": r"r\.?m\.?s\.?|eff(?:\.|ektiv|icace)?|eficaz",
}
# The engine knows how units are spelled. These say which of them are looked for outside brackets, and where.
READING_UNITS = ("mm/s²", "m/s²", "mm/s", "µm/s", "in/s", "m/s", "µm", "mil", "g·mm", "g·cm", "g·in", "oz·in")
_UNITS_AT_THE_END = ("rpm", "Hz", "kg", "g", "oz", "lb", "mm", "cm", "in", "°", "rad")
# Outside brackets these may be a name or plain words: "Amplitude GR", "Point 1/S", "Mass in oz".
_NOT_ALWAYS_A_UNIT = (
    r'gr|gms|grad|rps|thou|"|/min|(?:1|rev)\s*(?:/|per|\s)\s*s(?:ec)?|g ?in|in[ .-]?oz|m\s+s(?:ec)?(?!\^)'
)
_SENSES = {
    "lag": r"lag(?:ging)?",
    "lead": r"lead(?:ing)?",
    "against_rotation": r"against[ -](?:the )?rotation",
    "with_rotation": r"with[ -](?:the )?rotation",
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_EDGES = " ,;:./-=()[]*?"


def _in_text(unit: str) -> str:
    """A pattern for all of a unit's spellings, where a space may stand for a sign, as in "velocity_mm_s"."""
    patterns = []
    for spelling in sorted(spellings_of(unit), key=len, reverse=True):
        pattern = re.escape(unicodedata.normalize("NFKC", spelling.replace("º", "°").replace("˚", "°")))
        pattern = pattern.replace("/s", r"\s*(?:/|per|\s)\s*s(?:ec)?").replace("·", "[ ·⋅.*×-]?")
        patterns.append(pattern.replace("2", r"\^?2"))
    return f"(?!(?:{_NOT_ALWAYS_A_UNIT}){_END})(?:{'|'.join(patterns)})"


def _alternatives(spellings: dict[str, str]) -> re.Pattern[str]:
    return re.compile(f"{_APART}(?:{'|'.join(f'({each})' for each in spellings.values())}){_END}", re.IGNORECASE)


_PATTERNS = [
    (list(table), _alternatives(table))
    for table in ({unit: _in_text(unit) for unit in READING_UNITS}, _MEASURES, _SENSES)
]
_LAST_UNIT = re.compile(
    rf"(?:{_APART}in\s+)?(°|%|(?<=[\s,/-])(?<!\d\d\d )(?:{'|'.join(map(_in_text, _UNITS_AT_THE_END))}))[\s.:]*$",
    re.IGNORECASE,
)


def _plain(word: str) -> str:
    if word.isascii():
        return word.lower()
    return "".join(each for each in unicodedata.normalize("NFKD", word.casefold()) if not unicodedata.combining(each))


def on_label(function: Callable[[str], Found]) -> Callable[[str], Found]:
    """Remembers results, and looks only at as much of a text as a label can have. A cell may hold megabytes."""
    remembered = lru_cache(maxsize=8192)(function)
    return wraps(function)(lambda text: remembered(text[:LONGEST_LABEL]))


@on_label
def words(text: str) -> tuple[str, ...]:
    return tuple(map(_plain, _WORD.findall(unicodedata.normalize("NFKC", text))))


def spans(text: str) -> list[tuple[str, int, int]]:
    """Each word in its plain form, with its start and end."""
    return [(_plain(word[0]), *word.span()) for word in _WORD.finditer(text)]


@on_label
def fold(text: str) -> str:
    """Spellings that differ in case, accents, spaces and punctuation fold to the same text.

    >>> fold("Run_No."), fold("Contrôle")
    ('runno', 'controle')
    """
    return "".join(words(text))


class Wording(NamedTuple):
    text: str
    """Without the parts below."""
    unit: str
    measure: str
    """rms, pk or pk-pk."""
    sense: str
    """An angle convention."""
    aside: str
    """What else stands in brackets at the end: a name, or a unit that is not known."""

    @property
    def key(self) -> str:
        return fold(self.text)

    def without(self, dropped: Collection[str]) -> str:
        """What is left as a name, as it was spelled.

        >>> parse_wording("DE-H amplitude").without({"amplitude"})
        'DE-H'
        """
        left = _WORD.sub(lambda word: " " if _plain(word[0]) in dropped else word[0], self.text)
        return " ".join(left.split()).strip(_EDGES)


@on_label
def parse_wording(given: str) -> Wording:
    """
    >>> parse_wording("sensor1_velocity_mm_s")[:3], parse_wording("DE amp [ips, Peak]")[:3]
    (('sensor1 velocity', 'mm/s', ''), ('DE amp', 'in/s', 'pk'))
    """
    text = unicodedata.normalize("NFKC", given.replace("º", "°").replace("˚", "°")).replace("_", " ")
    text, parts = " ".join(text.split()), []
    for names, pattern in _PATTERNS:
        found = pattern.search(text)
        parts.append(names[(found.lastindex or 1) - 1] if found else "")
        text = f"{text[: found.start()]} {text[found.end() :]}" if found else text
    text, unit, aside = _without_brackets(text, parts[0])
    if not unit and (last := _LAST_UNIT.search(text)):
        unit, text = last[1], text[: last.start()]
    elif unit:
        text = re.sub(r"\sin\s*$", "", text)
    return Wording(" ".join(text.split()).strip(" ,;:=*?"), unit, parts[1], parts[2], aside)


def _without_brackets(text: str, unit: str) -> tuple[str, str, str]:
    """The text, its unit and its aside."""
    aside = ""
    for found in reversed(list(_BRACKETS.finditer(text))):
        inside = found[1].strip(" ,;").removeprefix("in ")
        inside = "" if inside == "-" else inside
        if inside and not unit and _is_unit(inside):
            unit = inside
        elif inside and not aside and not text[found.end() :].strip(_EDGES):
            aside = inside
        elif inside:
            continue
        text = f"{text[: found.start()]} {text[found.end() :]}"
    return text, unit, aside


@lru_cache(maxsize=1024)
def converts(unit: str, to: str) -> bool:
    try:
        return bool(factor(unit, to))
    except ValueError:
        return False


def _is_unit(text: str) -> bool:
    return any(converts(text, to) for to in ("kg", "mm", "rpm", "°", "g·mm", "N", "%"))


def parse_unit(text: str) -> tuple[str, str] | None:
    """The unit and the measure, if the text holds nothing else.

    >>> parse_unit("MM/SEC rms"), parse_unit("(oz)"), parse_unit("trial")
    (('mm/s', 'rms'), ('oz', ''), None)
    """
    found = parse_wording(text if _BRACKETS.search(text) else f"({text})")
    if found.key or found.aside:
        found = parse_wording("x " + re.sub(r"[()\[\]]", " ", text))
        return (found.unit, found.measure) if found.key == "x" and not found.aside else None
    return found.unit, found.measure


def unit_in(text: str) -> str:
    """The unit, if the text holds nothing else but its measure."""
    return (parse_unit(text) or ("",))[0]
