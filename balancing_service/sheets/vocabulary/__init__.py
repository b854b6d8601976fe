"""The words that sheets use, from one table for each language. To teach the reader a spelling, add it to a table."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from ..headings import fold, on_label, spans, words

_FILES = sorted(Path(__file__).parent.glob("*.toml"), key=lambda path: (path.stem != "en", path.stem))
_TABLES = [tomllib.loads(path.read_text(encoding="utf-8")) for path in _FILES]
_ENDINGS = ("", "s", "e", "es", "n", "en")
_SHORTEST_STEM, _LONGEST_PHRASE = 4, 4


def _part(name: str) -> dict[str, list[str]]:
    merged: dict[str, list[str]] = defaultdict(list)
    for table in _TABLES:
        for meaning, spellings in table.get(name, {}).items():
            merged[meaning] += re.split(r"[|\n]", spellings)
    return dict(merged)


def _folded(name: str) -> dict[str, set[str]]:
    return {meaning: set(map(fold, spellings)) for meaning, spellings in _part(name).items()}


def _by_phrase() -> dict[tuple[str, ...], frozenset[str]]:
    found: dict[tuple[str, ...], frozenset[str]] = defaultdict(frozenset)
    for term, spellings in _WORDS.items():
        for spelling in spellings:
            found[words(spelling)] |= {term}
            if len(fold(spelling)) > _SHORTEST_STEM:
                found[fold(spelling),] |= {term}
    return dict(found)


LABELS, _WORDS = _part("labels"), _part("words")
_CHOICES, ASSET_WORDS, LISTS = _folded("choices"), _folded("assets"), _folded("lists")
SWEEP_PATTERNS = {meaning: re.compile("|".join(parts)) for meaning, parts in _part("sweep").items()}
HEADINGS = {key: role for role, keys in _folded("headings").items() for key in keys}
MONTHS = {key: int(number) for number, keys in _folded("months").items() for key in keys}
_TERMS = _by_phrase()
PLANE_WORDS = frozenset(fold(each) for each in _WORDS["plane"] if len(each) > 1) | {"planes"}
TELLING_WORDS = LISTS["telling"] | {fold(each) for term in ("phase", "angle", "mass") for each in _WORDS[term]}


class Token(NamedTuple):
    text: str
    terms: frozenset[str]
    """What it may mean: keys of the tables' `words`, or `number`. Empty for a word that is not known."""
    start: int


class Phrase(NamedTuple):
    """A text, with what each of its words may mean."""

    text: str
    tokens: tuple[Token, ...]
    terms: frozenset[str]

    def has(self, *terms: str) -> bool:
        return not self.terms.isdisjoint(terms)

    def only(self, *known: str) -> bool:
        return not self.spare(*known)

    def is_all(self, term: str) -> bool:
        return term in self.terms and self.only(term)

    def spare(self, *known: str) -> list[str]:
        """The words that mean none of these.

        >>> phrase("Testlauf 2 (ungültig)").spare("trial", "number")
        ['ungültig']
        """
        return [token.text for token in self.tokens if token.terms.isdisjoint(known)]

    def without(self, *terms: str) -> str:
        """What is left as a name, as it was spelled. A filler goes only from within, since "de" may be a drive end.

        >>> phrase("Amplitude de vibration DE-H").without("amplitude")
        'DE-H'
        """
        text = self.text
        for token in reversed(self.tokens):
            is_filler = "filler" in token.terms and token.text.islower() and token in self.tokens[1:-1]
            if is_filler or not token.terms.isdisjoint(terms):
                text = f"{text[: token.start]} {text[token.start + len(token.text) :]}"
        return " ".join(re.sub(r"\(\s*\)|(?<!\w)['’]", " ", text).split()).strip(" ,;:./-=()[]*?°")


def _terms(word: str) -> frozenset[str]:
    if word.isdigit():
        return frozenset({"number"})
    stems = (word.removesuffix(end) for end in _ENDINGS if not end or len(word) - len(end) >= _SHORTEST_STEM)
    return next(filter(None, (_TERMS.get((stem,)) for stem in stems)), frozenset())


def _split(text: str, start: int) -> Iterator[Token]:
    """One word, or the two that it joins, as "Ausgleichsgewicht" does."""
    terms = _terms(fold(text))
    for cut in range(_SHORTEST_STEM, len(text) - _SHORTEST_STEM + 1) if not terms and len(text) < 40 else ():
        if (last := _terms(fold(text[cut:]))) and (first := _terms(fold(text[:cut]))):
            yield from (Token(text[:cut], first, start), Token(text[cut:], last, start + cut))
            return
    yield Token(text, terms, start)


@on_label
def phrase(text: str) -> Phrase:
    found, at = spans(text), 0
    tokens: list[Token] = []
    while at < len(found):
        plain = tuple(word for word, _, _ in found[at : at + _LONGEST_PHRASE])
        size = next((size for size in range(len(plain), 1, -1) if plain[:size] in _TERMS), 1)
        start, end = found[at][1], found[at + size - 1][2]
        tokens += [Token(text[start:end], _TERMS[plain[:size]], start)] if size > 1 else _split(text[start:end], start)
        at += size
    return Phrase(text, tuple(tokens), frozenset().union(*(token.terms for token in tokens)))


def choice_for(text: str, choices: tuple[str, ...]) -> str | None:
    """
    >>> choice_for("Against Rotation.", ("with_rotation", "against_rotation"))
    'against_rotation'
    """
    return _by_spelling(choices).get(fold(text))


@cache
def _by_spelling(choices: tuple[str, ...]) -> dict[str, str]:
    return {key: each for each in reversed(choices) for key in (fold(each), *_CHOICES.get(each, ()))}


@lru_cache(maxsize=1024)
def plane_key(name: str) -> str:
    """
    >>> {plane_key(name) for name in ("P1", "p 1", "Plane 1", "1", "1.0", "plane P1")}
    {'1'}
    """
    parts = words(name.removesuffix(".0"))
    key = "".join(parts[1:] if len(parts) > 1 and parts[0] in PLANE_WORDS else parts)
    return (key[1:] if key[:1] == "p" and key[1:].isdigit() else key) or name
