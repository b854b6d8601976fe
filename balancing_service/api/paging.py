"""The pages of the API's lists of records: in the order asked for, and bounded by count and by size.

A view names its usual `ordering`, whose fields together are unique, and the `orderings` that a caller may ask for.
Its model's long columns count towards a page's size, and so do the related ones that it names in `long_parts`.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from operator import itemgetter
from typing import Any
from uuid import UUID

from django.db.models import Model, QuerySet
from rest_framework import exceptions, pagination
from rest_framework.request import Request
from rest_framework.response import Response

from ..engine import InputError
from . import old_cursors
from .ignored_parameters import note_unusable
from .keyset import CUT_SHORT, Key, Page, page_of, rows_beyond
from .sizes import leading_keys_that_fit, long_columns


class CursorPages(pagination.BasePagination):
    page_size = 50
    max_page_size = 500

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        asked = _asked_order(request, view)
        order, size = _made_unique(asked, view.ordering), self._size(request)
        names = [field.lstrip("-") for field in order]
        nullable = [field.lstrip("-") for field in asked if _may_be_null(queryset.model, field.lstrip("-"))]
        columns = [*long_columns(queryset), *getattr(view, "long_parts", ())]

        def walk(edge: Key | None, backwards: bool) -> Iterator[Any]:
            places = rows_beyond(queryset, order, edge, backwards, nullable).values_list("pk", *names)
            keys = {pk: list(map(_as_json, key)) for pk, *key in places[: size + 1]}
            wanted: Sequence[Any] = list(keys)[:size]
            if columns and len(wanted) > 1:
                wanted = leading_keys_that_fit(queryset.model, wanted, columns)
            yield from ((pk, keys[pk]) for pk in wanted)
            if len(wanted) < len(keys):
                yield CUT_SHORT

        cursor = request.query_params.get("cursor")
        place = old_cursors.place_of(cursor, queryset, order) if cursor and not asked else None
        try:
            page = page_of(
                request._request, walk, size, key_of=itemgetter(1), salt=f"{request.path}{order}", place=place
            )
        except InputError as error:
            raise exceptions.ValidationError({"cursor": [error.problems[0].detail]}) from None
        self._links = links_of(page, request)
        return _loaded(queryset, [pk for pk, _ in page])

    def _size(self, request: Request) -> int:
        try:
            size = int(request.query_params.get("page_size", ""))
        except ValueError:
            size = 0
        return min(size, self.max_page_size) if size > 0 else self.page_size

    def get_paginated_response(self, data: Any) -> Response:
        return Response(self._links | {"results": data})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": ["string", "null"], "format": "uri"}
        return {
            "type": "object",
            "required": ["next", "previous", "results"],
            "properties": {"next": link, "previous": link, "results": schema},
        }

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        size = f"At most this many results: {self.page_size} by default, and never more than {self.max_page_size}."
        described: list[tuple[str, dict[str, Any], str]] = [
            ("cursor", {"type": "string"}, "From the `next` or `previous` link of a page."),
            ("page_size", {"type": "integer"}, f"{size} A page of large records is shorter: follow `next`."),
        ]
        if choices := _choices(view):
            several = {"type": "array", "items": {"type": "string", "enum": choices}}
            meaning = "Sort by these fields, the first one first. `-` sorts downwards. Nulls come last either way."
            described.append(("ordering", several, meaning))
        return [
            {"name": name, "required": False, "in": "query", "description": meaning, "schema": schema}
            for name, schema, meaning in described
        ]


def links_of(page: Page[Any], request: Request) -> dict[str, Any]:
    links = {"next": page.next_url, "previous": page.previous_url}
    return {name: url and request.build_absolute_uri(url) for name, url in links.items()}


def _choices(view: Any) -> list[str]:
    return [sign + name for name in getattr(view, "orderings", ()) for sign in ("", "-")]


def _asked_order(request: Request, view: Any) -> list[str]:
    if not (choices := _choices(view)):
        return []
    asked = ",".join(request.query_params.getlist("ordering")).replace(",", " ").split()
    if not set(asked) <= set(choices):
        note_unusable(request, "ordering")
        return []
    return asked


def _made_unique(asked: list[str], usual: Sequence[str]) -> list[str]:
    """Ties go by the usual fields, in the direction of the last field asked for, so that one index can serve both.

    >>> _made_unique(["created_at"], ["-created_at", "-id"]), _made_unique(["-tag", "tag"], ["-created_at", "-id"])
    (['created_at', 'id'], ['-tag', 'created_at', 'id'])
    """
    if not asked:
        return list(usual)
    sign = "-" if asked[-1].startswith("-") else ""
    order: dict[str, str] = {}
    for field in (*asked, *(sign + field.lstrip("-") for field in usual)):
        order.setdefault(field.lstrip("-"), field)
    return list(order.values())


def _may_be_null(model: type[Model], name: str) -> bool:
    return getattr(model._meta.get_field(name), "null", False)


def _as_json(value: object) -> object:
    return str(value) if isinstance(value, date | UUID) else value


def _loaded(records: QuerySet[Any], keys: list[Any]) -> list[Any]:
    if not keys:
        return []
    # The keys have passed the filters. Asking again would tempt the database to search by a filter's index.
    unfiltered = records.order_by()
    unfiltered.query.clear_where()
    found = {record.pk: record for record in unfiltered.filter(pk__in=keys)}
    return [found[key] for key in keys if key in found]
