"""Several numbers in one box, such as the stock weights "5, 10, 20"."""

import re
from typing import Any

from django import forms

from ..forms import QuantityField

_PLENTY = "any"
_SEPARATOR = re.compile(r";|,\s")
_SPACE_BEFORE_NUMBER = re.compile(r"\s+(?=[-−.]?\d)(?!\d+/\d)")


def split_list(text: str, *, whole: bool = False) -> list[str]:
    """A comma between digits is a decimal comma, unless the numbers are `whole` or there are several such commas.

    >>> split_list("2,5; 5; 1 1/2 oz"), split_list("5 g 10 g"), split_list("5,10,20"), split_list("3,7", whole=True)
    (['2,5', '5', '1 1/2 oz'], ['5 g', '10 g'], ['5', '10', '20'], ['3', '7'])
    """
    parts = _SEPARATOR.split(text) if _SEPARATOR.search(text) else _SPACE_BEFORE_NUMBER.split(text)
    groups = [part.split(",") if whole or part.count(",") > 1 else [part] for part in parts]
    return [item.strip(", ") for group in groups for item in group if item.strip(", ")]


class NumberListField(forms.CharField):
    def __init__(self, unit: str, system: str, *, label: str, whole: bool = False, **options: Any) -> None:
        self.item, self.whole = QuantityField(unit), whole
        self.item.use_units(system)
        shown = self.item.widget.shown_unit
        super().__init__(label=f"{label} ({shown})" if shown else label, required=False, **options)

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, list):
            return ", ".join(str(self.item.widget.format_value(number)) for number in value)
        return value

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value) or ""
        # A list that was left alone keeps its exact values, though it was shown rounded.
        if self.initial and text == self.prepare_value(self.initial):
            return self.initial
        if not self.whole and re.fullmatch(r"\d+,\d+", text):
            raise forms.ValidationError(
                f"Write {text.replace(',', ', ')} for two, or {text.replace(',', '.')} for one."
            )
        numbers = [self.item.to_python(item) or 0.0 for item in split_list(text, whole=self.whole)]
        if self.whole and not all(number.is_integer() for number in numbers):
            raise forms.ValidationError("Give whole numbers, such as 3, 7.")
        return [int(number) for number in numbers] if self.whole else numbers


class CountListField(forms.CharField):
    """Whole numbers, with "any" for a count that has no limit."""

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, list):
            return ", ".join(_PLENTY if count is None else str(count) for count in value)
        return value

    def to_python(self, value: Any) -> Any:
        items = re.findall(r"[^\s,;]+", (super().to_python(value) or "").casefold())
        if not all(item == _PLENTY or re.fullmatch(r"\d{1,9}", item) for item in items):
            raise forms.ValidationError(f"Give a whole number or “{_PLENTY}” for each size, such as 4, {_PLENTY}, 1.")
        return [None if item == _PLENTY else int(item) for item in items]
