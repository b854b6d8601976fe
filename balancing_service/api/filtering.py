"""How a list reads its query. A filter that is dropped in silence would hide records, or show too many."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any

import django_filters as filters
from django.db.models import Q, QuerySet
from django.utils.module_loading import import_string
from django_filters import utils
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from .ignored_parameters import note_unusable

MOST_VALUES = 50
LONGEST_SEARCH = 200
_FIRST, _LAST = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
_TRUTHS = dict.fromkeys(["true", "1", "yes", "on"], "true") | dict.fromkeys(["false", "0", "no", "off"], "false")


def values_of(request: Request, name: str) -> list[str]:
    """What is asked of one filter. An empty value is left out; but an external id that is only empty is `[""]`.

    A program that lacks a record's external id must not be handed every record in its place.
    """
    given = request.query_params.getlist(name)
    values = list(dict.fromkeys(value for value in given if value.strip()))
    if len(values) > MOST_VALUES:
        raise ValidationError({name: [f"Give at most {MOST_VALUES} values."]})
    return [""] if given and not values and name.endswith("external_id") else values


def switches_of(request: Request, name: str) -> list[str]:
    """What is asked of a filter that is true or false, spelled out."""
    words = [value.strip().lower() for value in values_of(request, name)]
    if not set(words) <= set(_TRUTHS):
        note_unusable(request, name)
    return [_TRUTHS[word] for word in words if word in _TRUTHS]


class AnyOfFilters(DjangoFilterBackend):
    """A repeated filter means "any of". Different filters must all hold."""

    def filter_queryset(self, request: Request, queryset: QuerySet[Any], view: Any) -> QuerySet[Any]:
        if (filterset_class := self.get_filterset_class(view, queryset)) is None:
            return queryset

        def checked(query: dict[str, str]) -> Any:
            if not (filterset := filterset_class(query, queryset, request=request)).is_valid():
                raise utils.translate_validation(filterset.errors)
            given = filterset.form.cleaned_data
            # A client's "earliest time" in its own zone can lie before the year 1 in UTC.
            given |= {name: min(max(at, _FIRST), _LAST) for name, at in given.items() if isinstance(at, datetime)}
            return filterset

        known = filterset_class.base_filters
        asked = {
            name: (switches_of if isinstance(each, filters.BooleanFilter) else values_of)(request, name)
            for name, each in known.items()
        }
        found = checked(single := {name: values[0] for name, values in asked.items() if len(values) == 1}).qs
        for name, values in asked.items():
            if len(values) > 1:
                either = [checked(single | {name: value}) for value in values]
                found = found.filter(_any_of(name, known[name], either))
        return found.none() if [""] in asked.values() else found


def _any_of(name: str, known: filters.Filter, either: Sequence[Any]) -> Q:
    if known.lookup_expr == "exact" and not (known.method or known.exclude):
        return Q(**{f"{known.field_name}__in": [each.form.cleaned_data[name] for each in either]})
    return Q(*(Q(pk__in=each.qs.order_by().values("pk")) for each in either), _connector=Q.OR)


def search_by(matching: Callable[[Any, str], Any] | str, looks_in: str) -> filters.CharFilter:
    """`matching(records, text)` may be given as a dotted path, where its package imports the list's."""

    def found(records: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return (import_string(matching) if isinstance(matching, str) else matching)(records, text)

    return filters.CharFilter(method=found, max_length=LONGEST_SEARCH, help_text=looks_in)


def search_in(*fields: str) -> filters.CharFilter:
    def matching(records: QuerySet[Any], text: str) -> QuerySet[Any]:
        # SQLite's LIKE knows the capitals of ASCII only.
        lookup, wanted = ("icontains", text) if text.isascii() else ("iregex", re.escape(text))
        return records.filter(Q(*((f"{field}__{lookup}", wanted) for field in fields), _connector=Q.OR))

    names = ", ".join(f"`{field.replace('__', '.')}`" for field in fields)
    return search_by(matching, f"A part of any of these, in any case: {names}.")


def changed_since(*times: str) -> filters.IsoDateTimeFilter:
    """`updated_since`, from the columns that date a record's changes, and from its history if it keeps one."""

    def changed(records: QuerySet[Any], name: str, moment: datetime) -> QuerySet[Any]:
        found, model = Q(), records.model
        for time in times:
            is_later = Q(**{f"{time}__gte": moment})
            found |= Q(pk__in=model._base_manager.filter(is_later).values("pk")) if "__" in time else is_later
        if hasattr(model, "history"):
            found |= Q(pk__in=model.history.filter(history_date__gte=moment).values("id"))
        return records.filter(found)

    return filters.IsoDateTimeFilter(method=changed, help_text="Only those created or changed at this time or later.")


class CreatedBetween(filters.FilterSet):
    since = filters.IsoDateTimeFilter("created_at", "gte", help_text="Only those created at this time or later.")
    before = filters.IsoDateTimeFilter("created_at", "lt", help_text="Only those created before this time.")
