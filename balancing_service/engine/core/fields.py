"""The field types of inputs: quantities with a unit, counts and names."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, GetCoreSchemaHandler, GetJsonSchemaHandler, StringConstraints
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema, core_schema

from .refusals import out_of_range
from .sentence import Sentence
from .units import parse_quantity

# Far beyond any machine, and close enough to 1 that products of a few inputs never overflow.
LARGEST, SMALLEST_POSITIVE = 1e15, 1e-15


@dataclass(frozen=True)
class Unit:
    """Marks a float as a quantity: it takes a number in `symbol`, or text with any unit that converts to it.

    `Annotated[float, Unit("kg", above=0)]` reads 150, "150" and "330 lb". `Unit("")` is a pure number.
    """

    symbol: str
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None

    def read(self, given: object) -> float:
        if type(given) is float or type(given) is int:
            if self._inside[0] < given < self._inside[1]:
                return float(given)
            value: float = given
        elif isinstance(given, str):
            value = parse_quantity(given, self.symbol)
        elif isinstance(given, Real) and not isinstance(given, bool):
            value = given  # type: ignore[assignment]
        else:
            detail = Sentence("Must be a number.")
            raise ValueError(detail.for_programs(f"Must be a number in {self.symbol}.") if self.symbol else detail)
        if not -LARGEST <= value <= LARGEST:
            if isinstance(value, int) or math.isfinite(value):
                raise ValueError(Sentence("This number is too large. Check its unit."))
            raise ValueError(Sentence("Must be a finite number."))
        self._check_range(value)
        return float(value)

    @cached_property
    def _inside(self) -> tuple[float, float]:
        """Whatever lies strictly between these is in range."""
        above = None if self.above is None else self.above + 2 * SMALLEST_POSITIVE
        lows, highs = (-LARGEST, above, self.at_least), (LARGEST, self.below, self.at_most)
        return max(each for each in lows if each is not None), min(each for each in highs if each is not None)

    def _check_range(self, value: float) -> None:
        if self.above is not None and value - self.above < SMALLEST_POSITIVE:
            raise self._out_of_range("greater_than", self.above, value)
        if self.at_least is not None and value < self.at_least:
            raise self._out_of_range("greater_than_equal", self.at_least, value)
        if self.below is not None and value >= self.below:
            raise self._out_of_range("less_than", self.below, value)
        if self.at_most is not None and value > self.at_most:
            raise self._out_of_range("less_than_equal", self.at_most, value)

    def _out_of_range(self, relation: str, bound: float, value: float) -> ValueError:
        return ValueError(out_of_range(relation, bound, value, self.symbol))

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.read, core_schema.float_schema())

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        unit = {"x-unit": self.symbol} if self.symbol else {}
        if handler.mode == "serialization":
            return {"type": "number", **unit}
        bounds = {
            "exclusiveMinimum": self.above,
            "minimum": self.at_least,
            "exclusiveMaximum": self.below,
            "maximum": self.at_most,
        }
        number = {"type": "number"} | {key: bound for key, bound in bounds.items() if bound is not None}
        return {"anyOf": [number, {"type": "string"}], **unit}


def _not_a_boolean(given: object) -> object:
    if isinstance(given, bool):
        raise ValueError(Sentence("Must be a whole number."))
    return given


_UNSTORABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def _storable(text: str) -> str:
    """Databases, XML and spreadsheets cannot hold control characters; NFC makes equal-looking names equal."""
    if _UNSTORABLE.search(text):
        raise ValueError(Sentence("Must not contain control characters."))
    return unicodedata.normalize("NFC", text)


def _one_line(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text
    if "\n" in text or "\r" in text:
        raise ValueError(Sentence("Must be a single line."))
    return _storable(text)


WHOLE = BeforeValidator(_not_a_boolean)
"""For counts: `Annotated[int, Field(ge=1, le=64), WHOLE]`."""

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200), AfterValidator(_one_line)]
Label = Annotated[str, StringConstraints(strip_whitespace=True, max_length=200), AfterValidator(_one_line)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=10_000), AfterValidator(_storable)]

MassKg = Annotated[float, Unit("kg", above=0)]
MassG = Annotated[float, Unit("g", above=0)]
LengthMm = Annotated[float, Unit("mm", above=0)]
PositionMm = Annotated[float, Unit("mm")]
AngleDeg = Annotated[float, Unit("°")]
SpeedRpm = Annotated[float, Unit("rpm", above=0)]
UnbalanceGmm = Annotated[float, Unit("g·mm", above=0)]
Amplitude = Annotated[float, Unit("", at_least=0)]
