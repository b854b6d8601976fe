"""The change log."""

from datetime import datetime, timedelta
from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from balancing_service.quality.change_log import Change, changes_beyond, types_for
from balancing_service.quality.cursors import slice_of
from balancing_service.quality.report_schemas import ChangeLogQuery

from ..requests import PageRequest
from .fields import FilterForm, date_field

_PAGE_SIZE = 25
_UNITS = {"_mm_s": "mm/s", "_gmm": "g·mm", "_mm": "mm", "_kg": "kg", "_g": "g", "_rpm": "rpm", "_deg": "°"}
_UNITS |= {"_percent": "%", "_days": "days"}


class LogForm(FilterForm):
    type = forms.ChoiceField(label="Records", required=False)
    since = date_field("From", required=False)
    before = date_field("To", required=False)
    record = forms.UUIDField(required=False, widget=forms.HiddenInput)


@require_safe
def change_log(request: PageRequest) -> HttpResponse:
    form = LogForm(request.GET, user=request.user)
    kinds = [(name, "Roles" if name == "grant" else f"{name.capitalize()}s") for name in types_for(request.user)]
    form.fields["type"].choices = [("", "All"), *kinds]  # type: ignore[attr-defined]
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        with form.catching_refusals():
            query = ChangeLogQuery.parse(form.chosen() | {"page_size": _PAGE_SIZE})
            if query.before:
                query = query.model_copy(update={"before": query.before + timedelta(days=1)})
            page = slice_of(request, partial(changes_beyond, request.user, query), _PAGE_SIZE)
            context |= {"page": page, "changes": [(each, _in_words(each)) for each in page if _says_something(each)]}
    return render(request, "web/quality/change_log.html", context)


def _says_something(change: Change) -> bool:
    """False for a record that was saved as it was, such as a user whose roles alone changed."""
    return change.action != "changed" or bool(change.changes or change.reason)


def _in_words(change: Change) -> list[tuple[str, str, str]]:
    return [(_label(each["field"]), _text(each["old"]), _text(each["new"])) for each in change.changes]


def _label(field: str) -> str:
    """
    >>> _label("planes/0/radius_mm"), _label("is_active")
    ('Plane 1 radius (mm)', 'Active')
    """
    suffix = next((suffix for suffix in _UNITS if field.endswith(suffix)), "")
    steps = field.removesuffix(suffix).removeprefix("is_").replace("planes/", "plane/").split("/")
    words = " ".join(str(int(step) + 1) if step.isdecimal() else step.replace("_", " ") for step in steps)
    return words.capitalize() + (f" ({_UNITS[suffix]})" if suffix else "")


def _text(value: object) -> str:
    match value:
        case None | "":
            return "–"
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:.12g}"
        case datetime():
            return f"{value.day} {value:%b %Y, %H:%M:%S}"
        case list():
            return ", ".join(map(_text, value))
    return str(value)
