"""A table as lines of JSON, the same from either database. Text is copied as it is stored, never parsed."""

import base64
import json
from collections.abc import Callable, Iterable, Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import islice
from typing import Any
from uuid import UUID

from django.db import connection, connections
from django.db.models import ExpressionWrapper, F, Field, Model, TextField
from django.utils.duration import duration_iso_string

_ROWS_AT_ONCE = 100
_PART_BYTES = 4 * 2**20


def fields_of(model: type[Model]) -> dict[str, Field]:
    return {str(field.column): field for field in model._meta.local_fields if field.concrete and not field.generated}


def parts_of(model: type[Model]) -> Iterator[list[bytes]]:
    """The rows in the order of `fields_of`, a few megabytes at a time."""
    columns = [
        ExpressionWrapper(F(field.attname), TextField()) if _is_text(field) else F(field.attname)
        for field in fields_of(model).values()
    ]
    part, size = [], 0
    for row in model._base_manager.order_by().values_list(*columns).iterator(_ROWS_AT_ONCE):
        part.append(json.dumps(row, default=_as_text, ensure_ascii=False, separators=(",", ":")).encode() + b"\n")
        size += len(part[-1])
        if size >= _PART_BYTES:
            yield part
            part, size = [], 0
    if part:
        yield part


def insert(model: type[Model], columns: list[str], lines: Iterable[bytes]) -> None:
    """Plain INSERTs: a model's save() would set timestamps and write history."""
    quote, fields = connection.ops.quote_name, fields_of(model)
    readers = [_reader(fields[column]) for column in columns]
    names, places = ", ".join(map(quote, columns)), ", ".join(["%s"] * len(columns))
    statement = f"INSERT INTO {quote(model._meta.db_table)} ({names}) VALUES ({places})"
    rows = ([read(value) for read, value in zip(readers, json.loads(line), strict=True)] for line in lines)
    with connection.cursor() as cursor:
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            cursor.executemany(statement, batch)


def _is_text(field: Field) -> bool:
    return field.get_internal_type() in ("TextField", "CharField")


def _as_text(value: object) -> str:
    match value:
        case date() | time():
            return value.isoformat()  # Django's own encoder would drop the microseconds.
        case timedelta():
            return duration_iso_string(value)
        case bytes() | memoryview():
            return base64.b64encode(value).decode()
        case UUID() | Decimal():
            return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")


def _reader(field: Field) -> Callable[[Any], Any]:
    if _is_text(field):
        return lambda value: value
    database = connections["default"]  # The proxy costs a look-up at each use.
    return lambda value: None if value is None else field.get_db_prep_save(field.to_python(value), database)
