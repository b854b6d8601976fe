"""A weight that is written out in words, as in "2 x 30 g at 90° on plane 1"."""

import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ..headings import converts
from ..numerals import CLOCK, VULGAR
from ..vocabulary import phrase

_FRACTION = rf"\d+[ -]\d+/\d+|(?:\d+ ?)?[{VULGAR}]|\d+/\d+(?= ?(?i:[ol]|k?g\b|gram))"
_FRACTION += r"|\d\d?/(?:[2-8]|1[026]|32|64)\b(?![.,]\d| ?(?:[°º]|deg|grad))"
_QUANTITY = re.compile(rf"(?<![\w.,])([+\-−]?(?:{_FRACTION}|\d(?:[\d.,]*\d)?))\s*([°º]|[^\W\d_]+)?")
_COUNT = re.compile(r"(?<![\w.,])(\d+)\s*[x×*]\s*(?=\d)", re.IGNORECASE)


class WeightPhrase(NamedTuple):
    """Each part as it was written, or empty."""

    mass: str
    angle: str
    pieces: str
    rest: str
    """The other words, among them the plane."""


@lru_cache(maxsize=1024)
def parse_weight(text: str, needs_units: bool = False) -> WeightPhrase:
    """With `needs_units`, a bare number is left among the other words.

    >>> parse_weight("2 x 30 g at 90° on plane 1"), parse_weight("P2: 3 washers of 5 g, blade 4")[:3]
    (WeightPhrase(mass='30 g', angle='90°', pieces='2', rest='at on plane 1'), ('5 g', 'blade 4', '3'))
    """
    parts: dict[str, str] = {}

    def taken(name: str, value: str, otherwise: str) -> str:
        if not name or name in parts:
            return otherwise
        parts[name] = value.strip()
        return " "

    def quantity(found: re.Match[str]) -> str:
        number, unit, before = found[1], found[2] or "", found.string[: found.start()].rstrip()
        name = "mass" if converts(unit, "g") else "angle" if converts(unit, "°") else ""
        if name:
            return taken(name, found[0], found[0])
        name = _role_of_bare(before, unit, "mass" in parts, needs_units)
        return f"{taken(name, number, number)} {unit}"

    text = _COUNT.sub(lambda found: taken("count", found[1], found[0]), text[:200])
    text = CLOCK.sub(lambda found: taken("angle", found[0], found[0]), text)
    if position := position_in(text):
        text = text.replace(position, taken("angle", position, position), 1)
    text = _QUANTITY.sub(quantity, text)
    return WeightPhrase(parts.get("mass", ""), parts.get("angle", ""), parts.get("count", ""), " ".join(text.split()))


def _role_of_bare(before: str, after: str, has_mass: bool, needs_units: bool) -> str:
    last = phrase(before).tokens[-1:]
    if before.endswith(("@", "∠", "/")):
        return "angle" * has_mass
    if last and "plane" in last[0].terms:
        return ""
    if phrase(after).has("piece"):
        return "count"
    if has_mass:
        return "angle" * bool(last and "filler" in last[0].terms and not needs_units)
    return "" if needs_units else "mass"


def position_in(text: str) -> str:
    """
    >>> position_in("10 g on hole no. 4"), position_in("4")
    ('hole no. 4', '')
    """
    tokens = [token for token in phrase(text).tokens if "numbered" not in token.terms]
    for word, number in pairwise(tokens):
        if "blade" in word.terms and "number" in number.terms:
            return text[word.start : number.start + len(number.text)]
    return ""
