"""Keyset paging: the last page of a million rows costs as much as the first."""

from collections.abc import Sequence
from functools import reduce
from typing import Any, TypeVar

from django.core import signing
from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest

from balancing_service.api.page import Page

Row = TypeVar("Row", bound=Model)


def paginate(
    request: HttpRequest, rows: QuerySet[Row], order: Sequence[str], *, size: int = 25, parameter: str = "page"
) -> Page[Row]:
    """One page in one query. The fields in `order` are never null, and together they are unique."""
    salt = f"page:{rows.model._meta.label}:{','.join(order)}"
    try:
        backwards, edge = signing.loads(request.GET.get(parameter, ""), salt=salt)
    except signing.BadSignature:
        backwards, edge = False, None
    walk = [_reversed(key) for key in order] if backwards else order
    found = list((rows.filter(_beyond(walk, edge)) if edge else rows).order_by(*walk)[: size + 1])
    more, found = len(found) > size, found[:size]
    if backwards:
        found.reverse()

    def url(row: Row | None, going_back: bool) -> str:
        query = request.GET.copy()
        query[parameter] = signing.dumps([going_back, _keys(row, order)], salt=salt) if row else ""
        return f"{request.path}?{query.urlencode()}"

    if not found:
        return Page([], url(None, False) if edge else None, None)
    has_previous, has_next = (more, True) if backwards else (bool(edge), more)
    return Page(found, url(found[0], True) if has_previous else None, url(found[-1], False) if has_next else None)


def _reversed(key: str) -> str:
    return key[1:] if key.startswith("-") else f"-{key}"


def _keys(row: Model, order: Sequence[str]) -> list[Any]:
    values = [reduce(getattr, key.lstrip("-").split("__"), row) for key in order]
    return [value if isinstance(value, int | float) else str(value) for value in values]


def _beyond(order: Sequence[str], edge: Sequence[Any]) -> Q:
    name, past = order[0].lstrip("-"), "lt" if order[0].startswith("-") else "gt"
    strictly = Q(**{f"{name}__{past}": edge[0]})
    if len(order) == 1:
        return strictly
    # The leading range lets the database seek in its index, which a bare OR would not.
    return Q(**{f"{name}__{past}e": edge[0]}) & (strictly | _beyond(order[1:], edge[1:]))
