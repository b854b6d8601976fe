"""Keyset paging for pages, reports and lists: the last page of a million rows costs as much as the first.

A link carries a signed cursor: the direction, and the key of the row at the edge of the page that it came from.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeVar

from django.core import signing
from django.db.models import F, OrderBy, Q, QuerySet
from django.http import HttpRequest

from ..engine import InputError

Row = TypeVar("Row")
Key = list[Any]
"""A row's place in its list, as JSON data."""
Walk = Callable[[Key | None, bool], Iterable[Row]]
"""`walk(edge, backwards)` gives the rows beyond the edge, the nearest first. With no edge, it starts at the top."""
CUT_SHORT: Any = object()
"""A walk ends with this if it leaves rows for the next page, so that it need not load one to say so."""


@dataclass(frozen=True)
class Page(Generic[Row]):
    rows: list[Row]
    previous_url: str | None
    next_url: str | None

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


def page_of(
    request: HttpRequest,
    walk: Walk[Row],
    size: int,
    *,
    key_of: Callable[[Any], Key] = lambda row: row.key,
    parameter: str = "cursor",
    salt: str = "",
    forgiving: bool = False,
    place: tuple[bool, Key | None] | None = None,
) -> Page[Row]:
    """The page that the request's `parameter` names. A cursor is valid for one `salt`, by default the path.

    A damaged cursor is refused. `forgiving` suits people: it shows the first page instead, and links an empty page
    to the first. `place` is a direction and an edge that stand in for the cursor.
    """
    salt, (backwards, edge) = salt or request.path, place or (False, None)
    if not place and (cursor := request.GET.get(parameter)):
        try:
            backwards, edge = signing.loads(cursor, salt=salt)
        except signing.BadSignature:
            if not forgiving:
                raise InputError("Use the `next` or `previous` link of a page.", parameter) from None
    found = list(islice(walk(edge, backwards), size + 1))
    rows = [row for row in found[:size] if row is not CUT_SHORT]
    has_more = len(rows) < len(found)
    if backwards:
        rows.reverse()

    def url(row: Row | None, going_back: bool) -> str:
        query = request.GET.copy()
        query[parameter] = "" if row is None else signing.dumps([going_back, key_of(row)], salt=salt)
        return f"{request.path}?{query.urlencode()}"

    if not rows:
        return Page([], url(None, False) if edge and forgiving else None, None)
    has_previous, has_next = (has_more, True) if backwards else (edge is not None, has_more)
    return Page(rows, url(rows[0], True) if has_previous else None, url(rows[-1], False) if has_next else None)


def rows_beyond(
    rows: QuerySet[Any], order: Sequence[str], edge: Key | None, backwards: bool, nullable: Collection[str] = ()
) -> QuerySet[Any]:
    """A `Walk` through a query set. The fields in `order` are unique together, and the last one is never null.

    The nulls of the fields in `nullable` come at the end of the list, on every database. No other field has any.
    """
    columns = [
        _Column(name := field.lstrip("-"), field.startswith("-") != backwards, name in nullable, backwards)
        for field in order
    ]
    return (rows.filter(_after(columns, edge)) if edge else rows).order_by(*(each.sorting() for each in columns))


class _Column(NamedTuple):
    name: str
    downwards: bool
    has_nulls: bool
    nulls_first: bool

    def sorting(self) -> OrderBy:
        nulls = {"nulls_first" if self.nulls_first else "nulls_last": True} if self.has_nulls else {}
        return OrderBy(F(self.name), descending=self.downwards, **nulls)


def _after(columns: Sequence[_Column], edge: Key) -> Q:
    column, past = columns[0], "lt" if columns[0].downwards else "gt"
    is_null = Q(**{f"{column.name}__isnull": True})
    if edge[0] is None:
        among_nulls = is_null & _after(columns[1:], edge[1:])
        return among_nulls | ~is_null if column.nulls_first else among_nulls
    found = Q(**{f"{column.name}__{past}": edge[0]})
    if len(edge) > 1:
        # The leading range lets the database seek in its index, which a bare OR would not.
        found = Q(**{f"{column.name}__{past}e": edge[0]}) & (found | _after(columns[1:], edge[1:]))
    return found | is_null if column.has_nulls and not column.nulls_first else found
