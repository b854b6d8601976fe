"""How much text a list's records hold, measured in the database, so that a page loads only what it can carry."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.conf import settings
from django.db.models import BigIntegerField, Func, Model, OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

_MEASURED_AT_ONCE = 50


class _Bytes(Func):
    function, output_field = "octet_length", BigIntegerField()

    def as_sqlite(self, compiler: Any, connection: Any, **more: Any) -> Any:
        return self.as_sql(compiler, connection, template="length(cast(%(expressions)s as blob))", **more)


def long_columns(records: QuerySet[Any]) -> list[str]:
    """Those of the model's own that have no length, and that the query loads."""
    named, are_deferred = records.query.deferred_loading
    texts = (field.name for field in records.model._meta.concrete_fields if field.get_internal_type() == "TextField")
    return [name for name in texts if (name in named) != are_deferred]


def sizes_of(model: type[Model], keys: Sequence[Any], columns: Iterable[str]) -> dict[Any, int]:
    """The bytes in `columns` for each primary key. A column of related rows, such as `runs__notes`, is added up."""
    records: QuerySet[Any] = model._base_manager.order_by()

    def size(column: str) -> Coalesce:
        if "__" not in column:
            return Coalesce(_Bytes(column), 0, output_field=BigIntegerField())
        related = records.filter(pk=OuterRef("pk")).values("pk").annotate(size=Sum(_Bytes(column)))
        return Coalesce(Subquery(related.values("size")), 0, output_field=BigIntegerField())

    return {key: sum(sizes) for key, *sizes in records.filter(pk__in=keys).values_list("pk", *map(size, columns))}


def number_that_fit(sizes: Iterable[int]) -> int:
    """How many records one page carries. The first always fits, or a list could never get past it.

    >>> number_that_fit([10**9, 1]), number_that_fit([1, 1, 10**9, 1]), number_that_fit([])
    (1, 2, 0)
    """
    count = total = 0
    for size in sizes:
        total += size
        if count and total > settings.PAGE_BYTES:
            break
        count += 1
    return count


def leading_keys_that_fit(model: type[Model], keys: Sequence[Any], columns: Sequence[str]) -> Sequence[Any]:
    def sizes() -> Iterable[int]:
        # SQLite reads a text to measure it, so the measuring stops soon after the page is full.
        for start in range(0, len(keys), _MEASURED_AT_ONCE):
            found = sizes_of(model, some := keys[start : start + _MEASURED_AT_ONCE], columns)
            yield from (found.get(key, 0) for key in some)

    return keys[: number_that_fit(sizes())]
