"""The form for any kind's input, built from its model."""

from collections.abc import Iterator, Mapping
from typing import Any

from django import forms
from django.forms import BoundField
from pydantic import BaseModel

from balancing_service.engine import InputError, Kind
from balancing_service.engine.core.models import InputModel

from ..forms import PageForm
from ..readers import reader_of
from .applicability import GIVEN_BY, SWITCHES, Switch
from .fields import field_for
from .layout import Coordinates, Group, Leaf, Node, Rows, is_blank
from .schema import Entry, entries_of
from .wording import part_labels, value_label

MAX_FIELDS = 3000
_FEW_FIELDS = 5


class CalculatorForm(PageForm):
    """Bound to posted `data`, or filled with `values`: JSON-like input, whole or in part."""

    use_required_attribute = marks_optional = False

    def __init__(self, kind: Kind, *, user: Any, data: Any = None, values: Mapping[str, Any] | None = None) -> None:
        super().__init__(data, user=user)
        self.kind, self.reader = kind, reader_of(user)
        self._featured = set(_fields_given(kind.input_model, kind.example))
        self.root = self._group(None, kind.input_model, "", values or {})

    def validated_input(self) -> InputModel | None:
        """The engine's input, or None with the reasons on the form."""
        applying = {node.name for node in self.root.active()}
        for name in set(self.errors) - applying:
            del self.errors[name]
        if not self.errors:
            with self.catching_refusals():
                return self.kind.input_model.parse(self.root.read(lambda field: self.cleaned_data[field.name]))
        return None

    def add_problems(self, error: InputError) -> None:
        """Each problem goes to the field, or else the nearest group or list, that its path names."""
        nodes = {node.name: node for node in self.root.active()}
        for problem in error.problems:
            names = ("-".join(map(str, problem.path[:end])) for end in range(len(problem.path), -1, -1))
            node, detail = next(nodes[name] for name in names if name in nodes), self.reader.text(problem.detail)
            if isinstance(node, Leaf):
                self.add_error(node.name, detail)
            else:
                node.errors.append(detail)

    def edited(self, *, add: str = "", remove: str = "") -> "CalculatorForm":
        """An unchecked form with all that was typed, and one row more in the list `add` or without the row `remove`."""
        draft = self.root.read(BoundField.value, whole=True)
        name, _, index = (add, "", "") if add else remove.rpartition("-")
        node = next((node for node in self.root.active() if node.name == name), None)
        if isinstance(node, Rows):
            rows: Any = draft
            for step in name.split("-"):
                rows = rows[int(step) if step.isdigit() else step]
            if add and node.can_grow:
                rows.append({})
            rows[:] = [row for place, row in enumerate(rows) if str(place) != index]
        return CalculatorForm(self.kind, user=self.user, values=draft)

    def _group(self, entry: Entry | None, model: type[BaseModel], name: str, values: Mapping[str, Any]) -> Group:
        prefix = f"{name}-" if name else ""
        group = Group(entry=entry, name=name, shown=[], folded=[], parts=[])
        nodes = {each.name: self._node(each, prefix + each.name, values.get(each.name)) for each in entries_of(model)}
        switch = SWITCHES.get(model.__name__)
        if switch:
            nodes = self._switched(switch, nodes, prefix, values)
        is_small = len(nodes) <= _FEW_FIELDS
        for key, node in nodes.items():
            is_plain = not isinstance(node, Group | Rows)
            is_needed = not node.entry or node.entry.required or (model, key) in self._featured
            is_chosen = switch and (key == switch.field or (node.switch and key not in switch.optional))
            if is_needed or is_chosen or (is_plain and is_small and model not in dict(self._featured)):
                group.shown.append(node)
            else:
                (group.folded if is_plain else group.parts).append(node)
        return group

    def _switched(
        self, switch: Switch, nodes: dict[str, Node], prefix: str, values: Mapping[str, Any]
    ) -> dict[str, Node]:
        """The nodes, each marked with whether it applies. The choice comes before the fields that it governs."""
        name = prefix + switch.field
        if switch.field == GIVEN_BY:
            telling = {
                way: [key for key in switch.fields[way] if switch.values_for(key) == [way]] for way in switch.fields
            }
            given = (way for way, names in telling.items() if not is_blank([values.get(key) for key in names]))
            choices = [(way, value_label(way)) for way in switch.fields]
            field = forms.ChoiceField(label=switch.label, choices=choices, required=False)
            nodes[GIVEN_BY] = self._leaf(None, name, field, values.get(GIVEN_BY) or next(given, choices[0][0]))
        keys = list(nodes)
        first_governed = next(at for at, key in enumerate(keys) if switch.values_for(key))
        nodes = {key: nodes[key] for key in [*keys[:first_governed], switch.field, *keys]}
        chosen = self[name].value() or self[name].initial
        for key, node in nodes.items():
            if ways := switch.values_for(key):
                node.switch, node.switch_values, node.applies = name, ways, chosen in ways
        return nodes

    def _node(self, entry: Entry, name: str, value: Any) -> Node:
        system = self.reader.units
        if entry.model and entry.shape == "group":
            return self._group(entry, entry.model, name, value or {})
        if entry.model:
            rows = [{}] if value is None and entry.required else value or []
            if self.is_bound:
                count = self.data.get(f"{name}:rows", "")
                rows = [{}] * (int(count) if count.isdecimal() and len(count) < 5 else 0)
            groups = [self._group(None, entry.model, f"{name}-{place}", row) for place, row in enumerate(rows)]
            return Rows(entry=entry, name=name, rows=groups)
        if entry.shape == "coordinates":
            labels = part_labels(entry.name, entry.longest or 0)
            defaults = entry.default or [None] * len(labels)
            parts = [
                self._leaf(entry, f"{name}-{at}", field_for(entry, system, label=label), start, defaults[at])
                for at, (label, start) in enumerate(zip(labels, value or defaults, strict=True))
            ]
            return Coordinates(entry=entry, name=name, parts=parts)
        if value is None and entry.shape in ("choice", "flag"):
            value = entry.default
        return self._leaf(entry, name, field_for(entry, system), value, entry.default)

    def _leaf(self, entry: Entry | None, name: str, field: forms.Field, value: Any, default: Any = None) -> Leaf:
        if len(self.fields) >= MAX_FIELDS:
            raise InputError(f"This needs more than {MAX_FIELDS} fields, too many for a page. Send it through the API.")
        self.add_field(name, field)
        self.initial[name] = value
        return Leaf(entry=entry, name=name, field=self[name], default=default)


def _fields_given(model: type[BaseModel], values: Mapping[str, Any]) -> Iterator[tuple[type[BaseModel], str]]:
    """A kind's example shows which of its optional fields matter most."""
    for entry in entries_of(model):
        if (value := values.get(entry.name)) is not None:
            yield model, entry.name
            if entry.model:
                for part in value if isinstance(value, list) else [value]:
                    yield from _fields_given(entry.model, part)
