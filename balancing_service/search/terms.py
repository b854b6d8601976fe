"""Turns texts into keys, so that any search is one range of one index. Changing this needs the index filled again."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from os.path import commonprefix

LONGEST_TERM = 48
_WORD = re.compile(r"\d+|[^\W\d_]+")
_END_OF_TIME = datetime.max.replace(tzinfo=UTC)
_WHOLE, _PART = " 0", " 1"
"""A space sorts before any letter or digit, so a term comes before all that merely start with it."""


def words_of(text: str) -> list[str]:
    """
    >>> words_of("Ölpumpe SN-004711b")
    ['olpumpe', 'sn', '004711', 'b']
    """
    plain = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    return _WORD.findall("".join(each for each in plain if not unicodedata.combining(each)))


def term_of(text: str) -> str:
    """
    >>> term_of("fan 101"), term_of("FAN-101"), term_of("--")
    ('fan101', 'fan101', '')
    """
    return "".join(words_of(text))[:LONGEST_TERM]


def terms_in(text: str) -> Iterator[str]:
    """The text from each of its words on, and from each number without its leading zeros.

    >>> list(terms_in("BC-0042 x"))
    ['bc0042x', '0042x', '42x', 'x']
    """
    words = words_of(text)
    for place, word in enumerate(words):
        rest = "".join(words[place + 1 : place + LONGEST_TERM])
        for start in dict.fromkeys([word, word.lstrip("0") or word]):
            yield (start + rest)[:LONGEST_TERM]


def keys_of(identifiers: Iterable[str], descriptions: Iterable[str], created_at: datetime) -> Iterator[tuple[str, int]]:
    """One record's keys, each with the number of letters that its term shares with the one before.

    A search for more letters than that does not match the one before, so it meets each record once.
    Among equal terms, whole identifiers sort first, and then the newest records.
    """
    identifiers = list(identifiers)
    marks = {term: _PART for text in (*identifiers, *descriptions) for term in terms_in(text)}
    marks |= {term: _WHOLE for text in identifiers if (term := term_of(text))}
    age, before = f"{(_END_OF_TIME - created_at) // timedelta(microseconds=1):015x}", ""
    for term in sorted(marks):
        yield f"{term}{marks[term]}{age}", len(commonprefix([before, term]))  # noqa: RUF071 (no paths)
        before = term


def key_range(term: str) -> tuple[str, str]:
    """Holds the keys of all terms that start with this one."""
    return term, term + "\U0010ffff"


def is_whole_identifier(key: str, term: str) -> bool:
    return key.startswith(term + _WHOLE)
