"""A small request can ask for a huge record, or hold a file that unpacks to one. That shows only on the way."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

_ORDINARY_CHARACTERS = 2**14
_LITTLE_CHARACTERS = 2 * 2**20


class ReadsTooMuch(BaseException):
    """No `Exception`, so that it passes the view. Whoever set the allowance starts again in a child process."""


@dataclass
class Allowance:
    characters: float


_allowance: ContextVar[Allowance | None] = ContextVar("allowance", default=None)


@contextmanager
def allowing_little() -> Iterator[Allowance]:
    before = _allowance.set(left := Allowance(_LITTLE_CHARACTERS))
    try:
        yield left
    finally:
        _allowance.reset(before)


def about_to_read(characters: float) -> None:
    """For anything that takes as much memory as parsing that much JSON."""
    if left := _allowance.get():
        left.characters -= characters
        if left.characters < 0:
            raise ReadsTooMuch


def parse_stored(text: str) -> Any:
    if len(text) > _ORDINARY_CHARACTERS:
        about_to_read(len(text))
    return json.loads(text)
