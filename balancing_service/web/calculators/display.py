"""All that a page shows of one calculation: its words, pictures and figures."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from balancing_service.engine import KINDS, InputError
from balancing_service.plots import Figure, Units, figures_for

from .report import Report, Section
from .wording import with_equivalents, without_field_names

_ROUNDING_NOISE = 1e-9


@dataclass
class Display:
    inputs: Section
    figures: Section
    verdict: str | None
    warnings: list[dict[str, str]]
    lines: list[str] = field(default_factory=list)
    pictures: list[tuple[Figure, Figure | None]] = field(default_factory=list)
    """Each for clockwise rotation, and for the other direction if it then looks different."""

    @property
    def depends_on_rotation(self) -> bool:
        return any(other for _, other in self.pictures)


def display(kind_name: str, given: Mapping[str, Any], result: Mapping[str, Any], system: Units) -> Display:
    """From JSON data. Data that today's models cannot read, as in an old archive entry, still shows as tables."""
    shown = Display(
        inputs=Report(system, digits=7).section("Input", given),
        figures=Report(system, digits=4, smallest=_ROUNDING_NOISE).section("Result", {**result, "warnings": None}),
        verdict=result.get("verdict"),
        warnings=[
            {"code": each["code"], "message": with_equivalents(without_field_names(each["message"]), system)}
            for each in result.get("warnings", [])
        ],
    )
    try:
        kind = KINDS[kind_name]
        models = kind.input_model.parse(dict(given)), kind.result_model.model_validate(result)
    except (KeyError, InputError, ValidationError):
        return shown
    shown.lines = [with_equivalents(line, system) for line in kind.describe(*models) if line.strip()]
    clockwise = figures_for(kind_name, *models, rotation="clockwise", units=system)
    other_way = figures_for(kind_name, *models, rotation="anticlockwise", units=system)
    shown.pictures = [(one, None if other == one else other) for one, other in zip(clockwise, other_way, strict=True)]
    return shown
