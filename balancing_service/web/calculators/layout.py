"""The tree of a calculator's form. Each node can give back its part of the input, as typed or as cleaned."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django.forms import BoundField

from .schema import Entry
from .wording import singular

Reader = Callable[[BoundField], Any]


def is_blank(value: Any) -> bool:
    if isinstance(value, dict):
        return all(map(is_blank, value.values()))
    if isinstance(value, list):
        return all(map(is_blank, value))
    return value is None or value == ""


@dataclass(kw_only=True)
class Node:
    entry: Entry | None
    name: str
    """The path from the input's root, joined by hyphens."""
    switch: str = ""
    """The name of the field that decides whether this node applies, with `switch_values`."""
    switch_values: list[str] = field(default_factory=list)
    applies: bool = True
    errors: list[str] = field(default_factory=list)

    @property
    def template(self) -> str:
        return f"web/calculators/{type(self).__name__.lower()}.html"

    @property
    def is_filled(self) -> bool:
        """Whether it holds anything but defaults."""
        return any(child.applies and child.is_filled for child in self.children())

    def read(self, value_of: Reader, *, whole: bool = False) -> Any:
        """This node's value, without the fields that do not apply, unless it is wanted `whole`."""
        raise NotImplementedError

    def children(self) -> list["Node"]:
        return []

    def active(self) -> list["Node"]:
        return [self, *(node for child in self.children() for node in child.active())] if self.applies else []


@dataclass(kw_only=True)
class Leaf(Node):
    field: BoundField
    default: Any = None

    @property
    def is_filled(self) -> bool:
        value = self.field.value()
        return self.entry is not None and not is_blank(value) and self.field.field.has_changed(self.default, value)

    def read(self, value_of: Reader, *, whole: bool = False) -> Any:
        # A choice shows its default from the start, which must not make an untouched row or group count as given.
        is_untouched = self.entry is None or (self.entry.shape in ("choice", "flag") and not self.is_filled)
        return None if is_untouched and not whole else value_of(self.field)


@dataclass(kw_only=True)
class Coordinates(Node):
    parts: list[Leaf]

    def read(self, value_of: Reader, *, whole: bool = False) -> Any:
        values = [value_of(part.field) for part in self.parts]
        return None if is_blank(values) else values

    def children(self) -> list[Node]:
        return list(self.parts)


@dataclass(kw_only=True)
class Group(Node):
    shown: list[Node]
    folded: list[Node]
    """Optional values, behind "More options"."""
    parts: list[Node]
    """Optional groups and lists, each behind its own name."""

    def read(self, value_of: Reader, *, whole: bool = False) -> dict[str, Any]:
        values = {}
        for child in self.children():
            value = child.read(value_of, whole=whole) if whole or child.applies else None
            is_needed = child.applies and isinstance(child, Group | Rows) and child.entry and child.entry.required
            if whole or is_needed or not is_blank(value):
                values[child.name.rpartition("-")[2]] = value
        return values

    def children(self) -> list[Node]:
        return [*self.shown, *self.folded, *self.parts]

    @property
    def fold_is_open(self) -> bool:
        return any(child.applies and (child.is_filled or child.errors) for child in self.folded)


@dataclass(kw_only=True)
class Rows(Node):
    rows: list[Group]

    def read(self, value_of: Reader, *, whole: bool = False) -> list[Any]:
        values = [row.read(value_of, whole=whole) for row in self.rows]
        # Only the end is trimmed, so that a refusal's row number is still the row's place on the page.
        while values and not whole and is_blank(values[-1]):
            values.pop()
        return values

    def children(self) -> list[Node]:
        return list(self.rows)

    @property
    def is_filled(self) -> bool:
        return bool(self.rows)

    @property
    def row_label(self) -> str:
        return singular(self.entry.label if self.entry else "")

    @property
    def can_grow(self) -> bool:
        return not (self.entry and self.entry.longest) or len(self.rows) < self.entry.longest
