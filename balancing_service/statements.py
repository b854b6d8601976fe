"""Statements that run for every job. The ORM takes several times longer to build one than the database to run it.

So their SQL is built once. Like `bulk_create`, they send no signals.
"""

import re
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from datetime import UTC, datetime
from functools import cache
from itertools import chain, count
from typing import Any, NamedTuple, TypeVar
from uuid import UUID, uuid4

from django.db import DEFAULT_DB_ALIAS, connections, models, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.utils import CursorWrapper
from django.db.models import AutoField, Field, Model, QuerySet
from django.db.models.query import get_related_populators  # type: ignore[attr-defined]
from django.db.models.sql import UpdateQuery
from pydantic_core import to_json

from .proof.entries import entry_text

_ODD_EXPONENT = re.compile(r"e(-\d|\+?\d+)[,}\]]")
_NO_EXPONENT = re.compile(r"0\.0000(?<!\d0\.0000)")
_ROWS_IN_ONE_STATEMENT = 8

Row = TypeVar("Row", bound=Model)
_Value = UUID | datetime | str | int
_Fields = list[tuple[Field, type | None]]
# A value of its field's own type needs none of the field's parsing.
_OWN_TYPES: dict[type, type] = {
    models.CharField: str,
    models.TextField: str,
    models.BooleanField: bool,
    models.FloatField: float,
    models.PositiveIntegerField: int,
    models.PositiveBigIntegerField: int,
    models.UUIDField: UUID,
    models.DateTimeField: datetime,
}


class WithText(dict[str, Any]):
    """JSON data that is never changed. Its text is written once, and at once: a writer can have it before it locks."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        super().__init__(data)
        self.text = quick_entry_text(data)


def quick_entry_text(data: Mapping[str, Any]) -> str:
    """The same text as `entry_text` gives, in a quarter of the time. For plain JSON data."""
    text = to_json(data).decode()
    is_spelled_otherwise = (
        _NO_EXPONENT.search(text) or "NaN" in text or "Infinity" in text or _ODD_EXPONENT.search(text)
    )
    return entry_text(data) if is_spelled_otherwise else text


def new(model: type[Row], /, **values: Any) -> Row:
    """The same as `model(**values)`, whose search for each field's value costs more than storing the row."""
    defaults, relations = _defaults_and_relations(model)
    related = {field: values.pop(field.name) for field in relations if field.name in values}
    values |= {field.attname: other and other.pk for field, other in related.items()}
    row = model(*[values.pop(name) if name in values else default() for name, default in defaults], **values)
    for field, other in related.items():
        field.set_cached_value(row, other)
    return row


@cache
def _defaults_and_relations(model: type[Model]) -> tuple[list[tuple[str, Callable[[], Any]]], list[Any]]:
    fields = model._meta.concrete_fields
    return [(field.attname, field.get_default) for field in fields], [field for field in fields if field.is_relation]


def insert(*rows: Model) -> None:
    """Stores new rows of one model. A key that the database gives is not read back."""
    if not rows:
        return
    database = connections[DEFAULT_DB_ALIAS]
    is_few = len(rows) <= _ROWS_IN_ONE_STATEMENT
    sql, fields = _insert_statement(type(rows[0]), len(rows) if is_few else 1)
    values = [_to_store(fields, [vars(row)[field.attname] for field, _ in fields], database) for row in rows]
    _write(database, sql, *([list(chain(*values))] if is_few else values))
    for row in rows:
        row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS


def update(model: type[Model], where: Mapping[str, object], /, **changes: object) -> int:
    """Gives plain values to the rows whose fields equal `where`, which holds no None. Returns their number."""
    database = connections[DEFAULT_DB_ALIAS]
    sql, fields = _update_statement(model, tuple(changes), tuple(where))
    return _write(database, sql, _to_store(fields, [*changes.values(), *where.values()], database)).rowcount


def _write(database: BaseDatabaseWrapper, sql: str, *rows: list[Any]) -> CursorWrapper:
    cursor = _cursor(database)
    with transaction.mark_for_rollback_on_error():
        cursor.executemany(sql, rows) if len(rows) > 1 else cursor.execute(sql, rows[0])
    return cursor


def _cursor(database: BaseDatabaseWrapper) -> CursorWrapper:
    """Opening one costs as much as a short statement, so a transaction uses the last one again."""
    new_cursor: Callable[[], CursorWrapper] = getattr(database, "cursor_that_keeps_plans", database.cursor)
    if database.queries_logged or not database.in_atomic_block:
        return new_cursor()
    connection, cursor = vars(database).get("_last_cursor", (None, None))
    if cursor is None or connection is not database.connection:
        cursor = new_cursor()
        vars(database)["_last_cursor"] = database.connection, cursor
    return cursor


def _to_store(fields: _Fields, values: list[Any], database: BaseDatabaseWrapper) -> list[Any]:
    for place, (field, own_type) in enumerate(fields):
        if (value := values[place]) is None:
            continue
        if type(value) is not own_type:
            values[place] = value.text if type(value) is WithText else field.get_db_prep_save(value, database)
        elif own_type is UUID or own_type is datetime:
            values[place] = _adapted(value, database)
    return values


def _with_types(fields: list[Any]) -> _Fields:
    return [(field, _OWN_TYPES.get(type(getattr(field, "target_field", field)))) for field in fields]


@cache
def _insert_statement(model: type[Model], row_count: int) -> tuple[str, _Fields]:
    fields = [field for field in model._meta.concrete_fields if not isinstance(field, AutoField)]
    columns, places = ", ".join(f'"{field.column}"' for field in fields), ", ".join(["%s"] * len(fields))
    rows = ", ".join([f"({places})"] * row_count)
    return f'INSERT INTO "{model._meta.db_table}" ({columns}) VALUES {rows}', _with_types(fields)


@cache
def _update_statement(model: type[Model], changed: tuple[str, ...], where: tuple[str, ...]) -> tuple[str, _Fields]:
    fields: list[Any] = [model._meta.get_field(name) for name in (*changed, *where)]
    pairs = [f'"{field.column}" = %s' for field in fields]
    changes, conditions = ", ".join(pairs[: len(changed)]), " AND ".join(pairs[len(changed) :])
    return f'UPDATE "{model._meta.db_table}" SET {changes} WHERE {conditions}', _with_types(fields)


class _Compiled(NamedTuple):
    sql: str
    places: list[int]
    """For each placeholder, which of the values it takes."""
    converters: dict[int, tuple[list[Callable[..., Any]], Any]]
    as_record: Callable[[list[Any]], Any] | None


class Prepared:
    """A query. `build` must give a query of the same shape for any values."""

    def __init__(self, build: Callable[..., Any]) -> None:
        self._build = build
        self._compiled: dict[str, _Compiled] = {}

    def rows(self, *values: _Value) -> list[Any]:
        """Lists for a `values_list`. Otherwise records, with what `select_related` names."""
        database = connections[DEFAULT_DB_ALIAS]
        if database.vendor not in self._compiled:
            self._compiled[database.vendor] = self._compile(list(map(_mark, values, count())), database)
        sql, places, converters, as_record = self._compiled[database.vendor]
        given = [_adapted(value, database) for value in values]
        cursor = _cursor(database)
        cursor.execute(sql, [given[place] for place in places])
        rows = list(map(list, cursor.fetchall()))
        for row in rows:
            for place, (steps, expression) in converters.items():
                for convert in steps:
                    row[place] = convert(row[place], expression, database)
        return list(map(as_record, rows)) if as_record else rows

    def first(self, *values: _Value) -> Any:
        """There must be a row."""
        return self.rows(*values)[0]

    def _compile(self, marks: list[_Value], database: BaseDatabaseWrapper) -> _Compiled:
        return _compiled(self._build(*marks), marks, database)


class PreparedUpdate(Prepared):
    """Changes one record and reads it. `build` gives a query and the changes; its first value is the record's key."""

    def record(self, *values: _Value) -> Any:
        """As it is after the change. None if the query did not find it."""
        database = connections[DEFAULT_DB_ALIAS]
        # SQLite's writers take their turns at the start of a transaction.
        with transaction.atomic() if database.vendor == "sqlite" else nullcontext():
            if database.features.can_return_columns_from_insert:
                return next(iter(self.rows(*values)), None)
            records, changes = self._build(*values)  # SQLite before 3.35.
            return records.model._default_manager.get(pk=values[0]) if records.update(**changes) else None

    def _compile(self, marks: list[_Value], database: BaseDatabaseWrapper) -> _Compiled:
        records, changes = self._build(*marks)
        query = records.query.chain(UpdateQuery)
        query.add_update_values(changes)
        sql, parameters = query.get_compiler(connection=database).as_sql()
        columns = ", ".join(f'"{field.column}"' for field in records.model._meta.concrete_fields)
        sql, places = _with_constants(f"{sql} RETURNING {columns}", parameters, marks, database)
        return _compiled(records, marks, database)._replace(sql=sql, places=places)


def _compiled(records: QuerySet[Any, Any], marks: list[_Value], database: BaseDatabaseWrapper) -> _Compiled:
    compiler: Any = records.query.get_compiler(connection=database)
    sql, parameters = compiler.as_sql()
    sql, places = _with_constants(sql, parameters, marks, database)
    converters = compiler.get_converters([column for column, _, _ in compiler.select])
    as_record = None if records.query.values_select or records.query.annotation_select else _record_maker(compiler)
    return _Compiled(sql, places, converters, as_record)


def _with_constants(
    sql: str, parameters: tuple[Any, ...], marks: list[_Value], database: BaseDatabaseWrapper
) -> tuple[str, list[int]]:
    """Writes the query's own constants into its text. Only so can one plan, with partial indexes, serve every call."""
    database.ensure_connection()
    quote = database.schema_editor().quote_value
    place_of = {_adapted(mark, database): place for place, mark in enumerate(marks)}
    filling = tuple("%s" if each in place_of else quote(each).replace("%", "%%") for each in parameters)
    return sql.replace("%%", "%%%%") % filling, [place_of[each] for each in parameters if each in place_of]


def _record_maker(compiler: Any) -> Callable[[list[Any]], Model]:
    """What a `QuerySet` does with each row."""
    model, places = compiler.klass_info["model"], compiler.klass_info["select_fields"]
    names = [compiler.select[place][0].target.attname for place in places]
    relations = get_related_populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)

    def as_record(row: list[Any]) -> Model:
        record = model.from_db(DEFAULT_DB_ALIAS, names, row[: len(names)])
        for relation in relations:
            relation.populate(row, record)
        return record

    return as_record


def _mark(value: _Value, place: int) -> _Value:
    """A value of the same type that occurs nowhere else in the query."""
    if isinstance(value, datetime):
        return datetime(1000 + place, 1, 1, tzinfo=UTC)
    if isinstance(value, int):
        return 1_999_999_000 + place
    return uuid4() if isinstance(value, UUID) else str(uuid4())


def _adapted(value: object, database: BaseDatabaseWrapper) -> Any:
    if isinstance(value, datetime):
        if value.tzinfo is UTC and database.vendor == "sqlite":
            return str(value).removesuffix("+00:00")
        return database.ops.adapt_datetimefield_value(value)
    return value.hex if isinstance(value, UUID) and not database.features.has_native_uuid_field else value
