"""What a form needs to know about an input model, read from its pydantic fields."""

from dataclasses import dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from balancing_service.engine.core.descriptions import description_of
from balancing_service.engine.core.fields import Unit

from .wording import help_from, label_and_unit

Shape = Literal["quantity", "whole", "text", "choice", "flag", "numbers", "coordinates", "group", "rows", "json"]


@dataclass(frozen=True)
class Entry:
    """One field of an input model."""

    name: str
    label: str
    help: str
    shape: Shape
    required: bool
    default: Any
    unit: Unit
    options: tuple[Any, ...]
    """The values of a choice, or suggestions for a text."""
    model: type[BaseModel] | None
    """Of a group, or of each row."""
    longest: int | None
    """The most items of a list; the exact count of coordinates."""


@cache
def entries_of(model: type[BaseModel]) -> tuple[Entry, ...]:
    model.model_rebuild()
    return tuple(_entry(name, field, description_of(model, name)) for name, field in model.model_fields.items())


def _entry(name: str, field: FieldInfo, description: str) -> Entry:
    types, marks = _unwrap(field.annotation, list(field.metadata))
    shape: Shape
    options = tuple(option for each in types for option in _options(each))
    lengths = {
        bound: getattr(mark, bound)
        for mark in marks
        for bound in ("min_length", "max_length")
        if getattr(mark, bound, None)
    }
    longest, model, only = lengths.get("max_length"), None, types[0] if len(types) == 1 else None
    if all(_options(each) for each in types):
        shape = "choice"
    elif _is_model(only):
        shape, model = "group", only
    elif get_origin(only) in (list, tuple):
        items = [item for item in get_args(only) if item is not ...]
        item_types, marks = _unwrap(items[0], [])
        count = len(items) if len(items) > 1 else longest if longest == lengths.get("min_length") else None
        if len(item_types) == 1 and _is_model(item_types[0]):
            shape, model = "rows", item_types[0]
        elif item_types in ([float], [int]):
            shape, longest = ("coordinates", count) if count in (2, 3) else ("numbers", longest)
        else:
            shape = "json"
    elif all(each in (float, int, str, bool) or _options(each) for each in types):
        simple: dict[Any, Shape] = {float: "quantity", int: "whole", bool: "flag"}
        shape = simple.get(only, "text")
    else:
        shape = "json"
    return Entry(
        name=name,
        label=field.title or label_and_unit(name)[0],
        help=help_from(description),
        shape=shape,
        required=field.is_required(),
        default=None if field.is_required() else field.get_default(call_default_factory=True),
        unit=next((mark for mark in marks if isinstance(mark, Unit)), Unit("")),
        options=options,
        model=model,
        longest=longest,
    )


def _unwrap(annotation: Any, marks: list[Any]) -> tuple[list[Any], list[Any]]:
    """The types that an annotation allows other than None, and all the marks on them."""
    if get_origin(annotation) is Annotated:
        inner, *added = get_args(annotation)
        for mark in added:
            marks += mark.metadata if isinstance(mark, FieldInfo) else [mark]
        return _unwrap(inner, marks)
    if get_origin(annotation) in (Union, UnionType):
        members = [member for member in get_args(annotation) if member is not NoneType]
        return [each for member in members for each in _unwrap(member, marks)[0]], marks
    return [annotation], marks


def _options(annotation: Any) -> tuple[Any, ...]:
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return tuple(member.value for member in annotation)
    return ()


def _is_model(annotation: Any) -> bool:
    return get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel)
