"""A small request can ask for a huge record. That shows only when its text has been fetched, and is not yet parsed."""

import json
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

_ORDINARY_CHARACTERS = 2**14


class ReadsTooMuch(BaseException):
    """No `Exception`, so that it passes the view. Whoever set the allowance starts again in a child process."""


@dataclass
class Allowance:
    characters: float


allowance: ContextVar[Allowance | None] = ContextVar("allowance", default=None)


def parse_stored(text: str) -> Any:
    if len(text) > _ORDINARY_CHARACTERS and (left := allowance.get()):
        left.characters -= len(text)
        if left.characters < 0:
            raise ReadsTooMuch
    return json.loads(text)
