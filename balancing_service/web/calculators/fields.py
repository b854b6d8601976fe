"""The form field for each entry of an input model."""

import json
import re
from collections.abc import Mapping
from typing import Any

from django import forms

from balancing_service.engine import InputError
from balancing_service.engine.core.json_text import parse_json

from ..forms import QuantityField
from ..forms.widgets import QuantityInput
from .schema import Entry
from .wording import label_and_unit, value_label

# A space parts two numbers, but not a number from its unit, nor 1 from 1/2.
_BETWEEN_NUMBERS = re.compile(r"\s*;\s*|,\s+|\s+(?=[-−+.\d])")
_MIXED_NUMBER = re.compile(r"(?<![\d/.])(\d+) +(?=\d+/\d)")
_MOST_NUMBERS, _LONGEST_TEXT = 1000, 20_000


class NumbersInput(QuantityInput):
    def format_value(self, value: Any) -> str | None:
        one = super().format_value
        return "; ".join(one(item) or "null" for item in value) if isinstance(value, list) else one(value)

    def exact_text(self, value: Any) -> str | None:
        return json.dumps(value) if isinstance(value, list) and self.shown_unit != self.unit else None

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        text = data.get(name) or ""
        try:
            exact = parse_json(data.get(f"{name}:exact", "").encode())
            return exact if isinstance(exact, list) and self.format_value(exact) == text else text
        except (InputError, OverflowError):
            return text


class NumbersField(QuantityField):
    """Several quantities in one box: `0; 120; 240`, `0, 120, 240` or `0 120 240`."""

    def __init__(self, unit: str, **options: Any) -> None:
        super().__init__(unit, **options)
        self.widget = NumbersInput(unit, fixed_unit=options["fixed_unit"], attrs={"inputmode": "text"})

    def to_python(self, value: Any) -> Any:
        items = value if isinstance(value, list) else _split(value or "")
        if len(items) > _MOST_NUMBERS:
            raise forms.ValidationError(f"Give at most {_MOST_NUMBERS} numbers.")
        one = super().to_python
        return [None if item == "null" else one(item) for item in items] or None


def _split(text: str) -> list[str]:
    if len(text) > _LONGEST_TEXT:
        raise forms.ValidationError(f"Give at most {_MOST_NUMBERS} numbers.")
    joined = _MIXED_NUMBER.sub(r"\1_", " ".join(text.split()).strip(" ,;"))
    items = [item.replace("_", " ") for item in _BETWEEN_NUMBERS.split(joined) if item]
    if len(items) == 1 and items[0].count(",") == 1:
        one, two = items[0].replace(",", "."), items[0].replace(",", "; ")
        raise forms.ValidationError(f"{items[0]!r} could be one number or two. Write {one} or {two}.")
    return items[0].split(",") if len(items) == 1 else items


class SuggestingInput(forms.TextInput):
    template_name = "web/calculators/suggesting_input.html"

    def __init__(self, suggestions: tuple[Any, ...]) -> None:
        super().__init__({"autocomplete": "off", "autocapitalize": "none", "spellcheck": "false"})
        self.suggestions = suggestions

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        listed = {"list": f"{name}:suggestions"} if self.suggestions else {}
        context = super().get_context(name, value, (attrs or {}) | listed)
        context["widget"]["suggestions"] = self.suggestions
        return context


def field_for(entry: Entry, system: str, *, label: str | None = None) -> forms.Field:
    """No field is required here: the engine knows what is missing, and says so."""
    shared: dict[str, Any] = {
        "label": label or entry.label,
        "help_text": "" if label else entry.help,
        "required": False,
    }
    field: forms.Field
    match entry.shape:
        case "choice":
            return _choice(entry, {option: value_label(option) for option in entry.options}, shared)
        case "flag":
            return _choice(entry, {True: "Yes", False: "No"}, shared)
        case "json":
            return forms.JSONField(**shared)
        case "whole":
            field = forms.IntegerField(widget=forms.TextInput({"inputmode": "numeric"}), **shared)
        case "text":
            field = forms.CharField(widget=SuggestingInput(entry.options), empty_value=None, **shared)
        case _:
            field = _quantity(entry, system, shared)
    if isinstance(entry.default, int | float | str) and entry.default != "":
        field.widget.attrs["placeholder"] = field.widget.format_value(entry.default)
    return field


def _choice(entry: Entry, labels: dict[Any, str], shared: dict[str, Any]) -> forms.Field:
    values = {str(option): option for option in labels}
    choices = [(str(option), label) for option, label in labels.items()]
    if entry.default is None:
        choices.insert(0, ("", "Choose…" if entry.required else "Not given"))
    return forms.TypedChoiceField(
        choices=choices, coerce=lambda text: values.get(str(text)), empty_value=None, **shared
    )


def _quantity(entry: Entry, system: str, shared: dict[str, Any]) -> QuantityField:
    unit = entry.unit
    # A grade and a vibration limit are quoted in mm/s all over the world.
    fixed = entry.name.endswith("_rms") or "grade" in entry.name
    field = (NumbersField if entry.shape == "numbers" else QuantityField)(
        unit.symbol or label_and_unit(entry.name)[1],
        above=unit.above,
        at_least=unit.at_least,
        below=unit.below,
        at_most=unit.at_most,
        fixed_unit=fixed,
        **shared,
    )
    field.use_units(system)
    return field
