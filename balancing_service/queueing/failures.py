"""Why a row failed, stored so that a page can later say it in its reader's language and units."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any

from django.conf import settings

from ..engine import Problem
from ..engine.core.models import Notice
from ..engine.core.sentence import Quantity, Sentence
from ..isolation.children import OutOfMemory, OutOfTime, Stopped


def stored_failure(detail: str, problems: Sequence[Problem]) -> dict[str, Any]:
    """The API's `WorkError`, and the template and values of each reason."""
    failure = {"detail": detail, "errors": [{"pointer": each.pointer, "detail": each.detail} for each in problems]}
    sentences = _as_data([each.detail for each in problems] or [detail])
    try:
        json.dumps(sentences, allow_nan=False)
    except (TypeError, ValueError):  # A refusal of NaN, for one. Its English is still worth keeping.
        return failure
    return failure | {"sentences": sentences}


def refusal_for(error: Stopped) -> str | None:
    """None where another attempt may go better."""
    if isinstance(error, OutOfTime):
        return Sentence(
            "This was stopped after {wait_s} of work. Split it into smaller parts.", wait_s=settings.WORK_SECONDS
        )
    if isinstance(error, OutOfMemory):
        return Sentence(
            "This needs more than {size} MB of memory. Split it into smaller parts.",
            size=round(settings.WORK_MEMORY_MB),
        )
    return None


def reasons_in(failure: Mapping[str, Any]) -> list[str]:
    """Each is for `Reader.text`. Release 1.0.0 kept only the English."""
    english = [each["detail"] for each in failure["errors"]] or [failure["detail"]]
    try:
        return _from_data(failure["sentences"])
    except KeyError:
        return english


def _as_data(value: Any) -> Any:
    match value:
        case Sentence():
            values = {name: _as_data(each) for name, each in value.values.items()}
            return {"template": value.template, "values": values, "english": str(value)}
        case Quantity():
            return {"quantity": _as_data(astuple(value))}
        case Notice():
            return {"code": value.code, "values": value.values}
        case list() | tuple():
            return [_as_data(each) for each in value]
    return value.item() if hasattr(value, "item") else value


def _from_data(data: Any) -> Any:
    match data:
        case {"template": template, "values": values, "english": english}:
            return Sentence(template, **{name: _from_data(each) for name, each in values.items()}).for_programs(english)
        case {"quantity": parts}:
            return Quantity(*parts)
        case list():
            return [_from_data(each) for each in data]
    return data
