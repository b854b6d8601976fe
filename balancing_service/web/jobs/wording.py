"""Weights and readings in words, in the user's units."""

import re
from collections.abc import Iterable

from balancing_service.engine.balancing import Plane, Reading, Weight, WeightToFit
from balancing_service.engine.balancing.job import listed
from balancing_service.engine.core.numbers import figure, whole_degrees

from ..display_units import IMPERIAL, convert, format_quantity, shown_unit

_METRIC_AMOUNT = re.compile(r"(?<![\w.-])(\d+(?:\.\d+)?) (g·mm|g)(?![\w·]| pk| rms)")


def with_own_units(message: str, system: str) -> str:
    """The engine words its messages in metric units.

    >>> with_own_units("Use about 200 g instead.", "imperial").split()
    ['Use', 'about', '200', 'g', '(7.05', 'oz)', 'instead.']
    """
    if system != IMPERIAL:
        return message
    return _METRIC_AMOUNT.sub(
        lambda found: f"{found[0]} ({format_quantity(float(found[1]), found[2], system)})", message
    )


def as_shown_g(mass_g: float, system: str) -> float:
    """The mass that someone weighs out who reads this one on the page."""
    unit = shown_unit("g", system)
    return convert(float(figure(convert(mass_g, "g", unit))), unit, "g")


def weights_in_words(weights: Iterable[Weight], system: str) -> str:
    """Such as "60 g at 0° and 5 g removed at 90°"."""
    return listed(
        f"{format_quantity(weight.mass_g, 'g', system, 4)}{' removed' if weight.action == 'remove' else ''} "
        f"at\N{NO-BREAK SPACE}{figure(weight.angle_deg, 4)}°"
        + (f" (radius {format_quantity(weight.radius_mm, 'mm', system)})" if weight.radius_mm else "")
        for weight in weights
    )


def weights_by_plane(weights: Iterable[Weight], system: str) -> list[tuple[str, str]]:
    planes: dict[str, list[Weight]] = {}
    for weight in weights:
        planes.setdefault(weight.plane, []).append(weight)
    return [(plane, weights_in_words(fitted, system)) for plane, fitted in sorted(planes.items())]


def reading_in_words(reading: Reading) -> str:
    phase = "" if reading.phase_deg is None else f" at\N{NO-BREAK SPACE}{figure(reading.phase_deg, 4)}°"
    return f"{figure(reading.amplitude, 4)}{phase}"


def exact_advice(advice: WeightToFit, system: str) -> str:
    """Such as "88 g at 241°"."""
    size, unit = (advice.unbalance_gmm or 0, "g·mm") if advice.mass_g is None else (advice.mass_g, "g")
    return f"{format_quantity(size, unit, system)} at\N{NO-BREAK SPACE}{whole_degrees(advice.angle_deg)}"


def advice_lines(advice: WeightToFit, plane: Plane, system: str) -> list[str]:
    """One line for each weight to fit, such as "Add 20 g on blade 3"."""
    verb, preposition = ("Remove", "from") if advice.action == "remove" else ("Add", "on")
    if not needs_work(advice):
        return [f"Nothing to {advice.action}"]
    if not advice.placement:
        return [f"{verb} {exact_advice(advice, system)}"]
    return [
        f"{verb} {format_quantity(each.mass_g, 'g', system)} "
        + (
            f"{preposition} {plane.position_name}\N{NO-BREAK SPACE}{each.position}"
            if each.position
            else f"at\N{NO-BREAK SPACE}{whole_degrees(each.angle_deg)}"
        )
        for each in advice.placement.weights
    ]


def needs_work(advice: WeightToFit) -> bool:
    """False for what rounding errors leave of zero, and if no weight at hand would help."""
    is_something = (advice.mass_g or advice.unbalance_gmm or 0) > 1e-6
    return is_something and (advice.placement is None or bool(advice.placement.weights))
