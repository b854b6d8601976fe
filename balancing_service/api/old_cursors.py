"""The `next` and `previous` links that releases up to 1.1 gave, which a program may have stored."""

from base64 import b64decode
from collections.abc import Sequence
from typing import Any
from urllib.parse import parse_qsl

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from .keyset import Key, rows_beyond

_LONGEST_OFFSET = 1000


def place_of(cursor: str, records: QuerySet[Any], order: Sequence[str]) -> tuple[bool, Key | None] | None:
    """The direction and the edge, or None if this is no such cursor.

    It holds a value `p` of the order's first field, the number `o` of rows to skip beyond that, and `r` to go back.
    """
    names = [field.lstrip("-") for field in order]
    try:
        parts = dict(parse_qsl(b64decode(cursor, validate=True).decode("ascii"), keep_blank_values=True))
        backwards, skipped = parts.get("r") == "1", int(parts.get("o", 0))
        is_usable = 0 <= skipped <= _LONGEST_OFFSET and "\0" not in parts.get("p", "")
        if not (parts and set(parts) <= {"p", "o", "r"} and is_usable):
            return None
        first: Any = records.model._meta.get_field(names[0])
        edge = [first.to_python(parts["p"])] if "p" in parts else None
        passed = list(rows_beyond(records, order, edge, backwards).values_list(*names)[:skipped])
    except (ValueError, OverflowError, ValidationError):
        return None
    return backwards, list(passed[-1]) if passed else edge
