"""Keyset paging for lists that are not one query set."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, Protocol, TypeVar

from django.core import signing
from django.http import HttpRequest

from ..api.page import Page
from ..engine import InputError

Key = list[Any]


class Keyed(Protocol):
    @property
    def key(self) -> Key:
        """The row's place in its list, as JSON data."""


Row = TypeVar("Row", bound=Keyed)


def slice_of(request: HttpRequest, rows_beyond: Callable[[Key | None, bool], Iterable[Row]], size: int) -> Page[Row]:
    """The page that the request's `cursor` names. `rows_beyond(edge, backwards)` walks away from the edge."""
    backwards, edge = False, None
    if cursor := request.GET.get("cursor"):
        try:
            backwards, edge = signing.loads(cursor, salt=request.path)
        except signing.BadSignature:
            raise InputError("Use the `next` or `previous` link of a page.", "cursor") from None
    found = list(islice(rows_beyond(edge, backwards), size + 1))
    has_more, rows = len(found) > size, found[:size]
    if not rows:
        return Page([], None, None)
    if backwards:
        rows.reverse()

    def url(row: Row, going_back: bool) -> str:
        query = request.GET.copy()
        query["cursor"] = signing.dumps([going_back, row.key], salt=request.path)
        return f"{request.path}?{query.urlencode()}"

    has_previous, has_next = (has_more, True) if backwards else (edge is not None, has_more)
    return Page(rows, url(rows[0], True) if has_previous else None, url(rows[-1], False) if has_next else None)
