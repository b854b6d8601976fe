"""The bases of every input and every result."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import ConfigDict, Field, ValidationError

from .descriptions import Described
from .errors import InputError
from .validation import validated

# Not `list` itself: reading its signature would take pydantic a twentieth of a command's start.
NO_ITEMS: Any = Field(default_factory=lambda: [], json_schema_extra={"default": []})
"""The default `[]`, for models that every job builds. Pydantic would make a deep copy of a literal each time."""


class InputModel(Described):
    """Refuses unknown fields, NaN and infinities. A docstring under a field becomes its OpenAPI description."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, data: object) -> Self:
        """Validates JSON-like data, raising `InputError` with the path of each field at fault."""
        try:
            return validated(cls, data)
        except ValidationError as error:
            raise InputError.from_pydantic(error) from None

    @classmethod
    def patched(cls, data: Mapping[str, Any], changes: Mapping[str, Any]) -> Self:
        """Parses `data` with some fields replaced. None puts a field back to its default."""
        merged = {**data, **changes}
        return cls.parse(
            {name: value for name, value in merged.items() if value is not None or name not in cls.model_fields}
        )

    def stored(self, only: set[str] | None = None) -> dict[str, Any]:
        """The input as JSON data in its fields' own units. Parsing that gives an equal input."""
        return self.model_dump(mode="json", exclude_none=True, include=only)


class ResultModel(Described):
    """A result or a part of one. It never holds NaN or an infinity."""

    model_config = ConfigDict(
        frozen=True,
        allow_inf_nan=False,
        json_schema_serialization_defaults_required=True,
        defer_build=True,
    )


class Notice(ResultModel):
    """Something that the reader of a result should know."""

    code: str
    """Stable, for programs."""
    message: str
    """In English and metric units, with field names. Names the thing, gives the figure and says what to do."""
    values: dict[str, Any] | None = None
    """The facts behind the message. A quantity's name ends in its unit, and `case` tells a code's variants apart."""


class Result(ResultModel):
    """The whole answer of one calculation."""

    warnings: list[Notice] = []
