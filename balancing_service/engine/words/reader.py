"""Someone who reads: in one language and one system of units, as a person or as a program."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from ..core.models import Notice
from ..core.numbers import figure, whole_degrees
from ..core.sentence import Quantity, Sentence
from .catalogues import Language, catalogue
from .display_units import Units, convert, shown_unit, stem_and_unit
from .labels import FIELD_LABELS, TERMS
from .notices import TEMPLATES

PLACEHOLDER = re.compile(r"\{(@?\w+)(?::(\d))?\}")
_PLAIN = {str, float, int, dict, type(None)}
_SPEED_UNITS = {"de": "1/min", "fr": "tr/min"}


@lru_cache(maxsize=4096)
def _parsed(language: Language, template: str, *left_out: str) -> tuple[str, list[tuple[str, int | None, str]]]:
    """A translated template's first words; then each placeholder's name, its figures, and the words after it."""
    text = catalogue(language).gettext(template)
    for name in left_out:
        text = text.replace(f"{{{name}}} ", "").replace(f" {{{name}}}", "")
    start, *rest = PLACEHOLDER.split(text)
    fields = zip(rest[::3], rest[1::3], rest[2::3], strict=True)
    return start, [(name, int(digits) if digits else None, after) for name, digits, after in fields]


@dataclass(frozen=True)
class Reader:
    language: Language = "en"
    units: Units = "metric"
    is_program: bool = False
    """Programs get field names, and plain spaces."""

    def say(self, template: str, /, **values: Any) -> str:
        """Translates a template, and fills it in. Text is put in as it is.

        | Placeholder | Gives |
        | --- | --- |
        | `{mass_g}`, `{mass_g:4}` | The quantity that the name's ending says, to 3 or the given significant figures |
        | `{angle_deg}` | Whole degrees, unless figures are given |
        | `{@mass_kg}`, `{field}`, `{fields}` | A field's label; for a program, its name |
        | `{kind_term}` | One of `TERMS` |

        A list becomes "a, b and c", a notice or a `Sentence` is worded for this reader, and None is left out.

        >>> ENGLISH.say("Give the {@mass_kg}. {hint} Add {mass_g} in {planes}.", hint=None, mass_g=37, planes=[1, 2])
        'Give the rotor mass. Add 37\\xa0g in 1 and 2.'
        """
        text, fields = _parsed(self.language, template, *[name for name, value in values.items() if value is None])
        for name, digits, after in fields:
            text += (self.label(name[1:]) if name[0] == "@" else self._value(name, values[name], digits)) + after
        return text

    def english(self, template: str, /, **values: Any) -> str:
        """Like `say`, for a line that has no translations. It is still in this reader's units."""
        return replace(self, language="en").say(template, **values)

    def notice(self, notice: Notice | Mapping[str, Any]) -> str:
        """One that was archived without values, or with values that no template takes now, keeps its message."""
        stored = notice if isinstance(notice, Mapping) else vars(notice)
        try:
            return self.fact(stored["code"], stored["values"])
        except (KeyError, TypeError):
            return stored["message"]

    def fact(self, code: str, values: Mapping[str, Any]) -> str:
        return self.say(TEMPLATES[f"{code}.{values['case']}" if "case" in values else code], **values)

    def text(self, text: str) -> str:
        """A refusal's detail, for this reader if it is a `Sentence`."""
        return self.say(text.template, **text.values) if isinstance(text, Sentence) and not self.is_program else text

    def unit(self, metric: str) -> str:
        """The symbol that this reader sees in place of a metric one."""
        return _SPEED_UNITS.get(self.language, metric) if metric == "rpm" else shown_unit(metric, self.units)

    def number(self, value: float, metric: str = "", digits: int = 3) -> str:
        """Converted to `unit(metric)`. Thousands are never grouped, so that a copied number means one thing.

        >>> Reader("de").number(1480.25, digits=5), Reader(units="imperial").number(254, "mm")
        ('1480,2', '10')
        """
        text = figure(convert(value, metric, shown_unit(metric, self.units)), digits)
        return text if self.language == "en" else text.replace(".", ",")

    def quantity(self, value: float, metric: str, digits: int = 3) -> str:
        """For people, a number never parts from its unit at a line's end."""
        space = "" if metric in ("", "°") else " " if self.is_program else "\N{NO-BREAK SPACE}"
        return f"{self.number(value, metric, digits)}{space}{self.unit(metric)}"

    def label(self, field: str) -> str:
        if self.is_program:
            return field
        return self.say(FIELD_LABELS[field]) if field in FIELD_LABELS else stem_and_unit(field)[0].replace("_", " ")

    def listed(self, items: Iterable[str]) -> str:
        *others, last = [*items] or [""]
        return self.say("{others} and {last}", others=", ".join(others), last=last) if others else last

    def _value(self, name: str, value: Any, digits: int | None) -> str:
        if value is None:
            return ""
        if isinstance(value, str):
            if name in ("field", "fields"):
                return self.label(value)
            return self.say(TERMS[value]) if name.endswith("_term") else self.text(value)
        if isinstance(value, (list, tuple)):
            return self.listed(self._value(name, each, digits) for each in value)
        if isinstance(value, dict):
            return self.fact(value["code"], value["values"])
        if isinstance(value, Notice):
            return self.notice(value)
        if isinstance(value, Quantity):
            reader = self if value.converts else replace(self, units="metric")
            return (reader.quantity if value.shows_unit else reader.number)(value.value, value.unit, digits or 3)
        unit = stem_and_unit(name)[1]
        return whole_degrees(value) if unit == "°" and not digits else self.quantity(value, unit, digits or 3)


PROGRAM, ENGLISH = Reader(is_program=True), Reader()


def notice(code: str, /, **values: Any) -> Notice:
    """A fact, with its English for programs. `case` picks among a code's templates. Values may be other notices."""
    facts = {name: value if type(value) in _PLAIN else _as_data(value) for name, value in values.items()}
    return Notice(code=code, values=facts, message=PROGRAM.fact(code, facts))


def _as_data(value: Any) -> Any:
    if isinstance(value, Notice):
        return {"code": value.code, "values": value.values}
    if isinstance(value, (list, tuple)):
        return [_as_data(each) for each in value]
    # A numpy number is no JSON.
    return value.item() if hasattr(value, "item") else value
