"""The rotor seen end-on, with the place of each weight."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from .canvas import ACCENT, ACCENT_TINT, GRID, INK, MUTED, WASH, WHITE, WIDTH, Box, Canvas
from .dial import Dial, Rotation, WeightAngles, spoken
from .lettering import degrees, listed, shorten, text_width

_RIM = 128
_POSITION_RING = 106
_MOST_LISTED = 8
_MOST_POSITIONS_DRAWN = 120
_SAME_PLACE_DEG = 0.05


@dataclass(frozen=True)
class FaceWeight:
    amount: str
    """With its unit, as the reader should see it: "88 g"."""
    angle_deg: float
    """From the reference mark, in the sense of the picture's `weight_angles`."""
    action: Literal["add", "remove"] = "add"


def rotor_face(
    weights: Sequence[FaceWeight],
    *,
    weight_angles: WeightAngles,
    rotation: Rotation = "clockwise",
    positions_deg: Sequence[float] = (),
    position_name: str = "position",
    title: str = "",
    caption: bool = True,
) -> str:
    """Where to add or remove `weights`.

    `positions_deg` are blades or holes, numbered from 1 in the order given. `caption=False` leaves out the lines
    that repeat the weights in words, for a page that prints them itself.
    """
    top = 24 if title else 0
    canvas = Canvas(top + 322)
    dial = Dial(complex(WIDTH / 2, top + 166), rotation, weight_angles)
    if title:
        canvas.text(complex(WIDTH / 2, 14), shorten(title, WIDTH - 16, 15, bold=True), size=15, bold=True)
    ring = 74 if positions_deg else 100
    numbers = [_position_number(weight.angle_deg, positions_deg) for weight in weights]

    canvas.circle(dial.centre, _RIM, WASH, "rim", stroke=INK, stroke_width=2)
    if len(weights) == 1:
        _draw_sweep(canvas, dial, weights[0].angle_deg % 360, ring - 32)
    for angle in range(0, 360, 10):
        canvas.line([dial.at(_RIM - (5 if angle % 30 else 10), angle), dial.at(_RIM, angle)], MUTED)
    dial.draw_rotation(canvas, _RIM + 36)
    _draw_mark(canvas, dial)
    for weight in weights:
        canvas.line([dial.centre, dial.at(_RIM + 3, weight.angle_deg)], ACCENT, 2.5)
    canvas.circle(dial.centre, 11, GRID, stroke=INK, stroke_width=1.5)
    canvas.reserve(Box.around(dial.centre, 24, 24))
    _draw_positions(canvas, dial, positions_deg, {number for number in numbers if number})
    for weight in weights:
        draw_weight(canvas, dial.at(ring, weight.angle_deg), weight.action, 14 if len(weights) < 4 else 10)
    angles = [degrees(weight.angle_deg, 1 if number else 0) for weight, number in zip(weights, numbers, strict=True)]
    for weight, angle_text in zip(weights, angles, strict=True):
        at = dial.outside(_RIM + 2, weight.angle_deg, text_width(angle_text, 15, bold=True))
        canvas.label(at, angle_text, ACCENT, size=15, bold=True)
        onward = dial.direction(weight.angle_deg + 110)
        amount = shorten(weight.amount, 90, 15, bold=True)
        if len(weights) > 1:
            canvas.label_near(dial.at(ring, weight.angle_deg), amount, INK, onward, 16, bold=True, backing=WASH)
    dial.draw_angles(canvas, _RIM)

    steps = [
        f"{weight.action.capitalize()} {weight.amount} at {angle}" + (f" ({position_name} {number})" if number else "")
        for weight, angle, number in zip(weights, angles, numbers, strict=True)
    ]
    if caption:
        for step in steps[:_MOST_LISTED]:
            canvas.note(step, ACCENT, 20 if len(steps) == 1 else 15, bold=True)
        if len(steps) > _MOST_LISTED:
            canvas.note(f"and {len(steps) - _MOST_LISTED} more", ACCENT, bold=True)
    view = f"Seen from the end where the rotor turns {rotation}."
    counting = f"Angles count from the mark, {spoken(weight_angles)}."
    canvas.note(counting, INK)
    canvas.note(view)
    return canvas.svg(f"Rotor face{title and f', {title}'}. {listed(steps) or 'No weight'}. {counting} {view}")


def draw_weight(canvas: Canvas, at: complex, action: str, radius: float) -> None:
    """A solid disc with a plus for metal added, a hollow one with a minus for metal removed."""
    fill, sign = (ACCENT, WHITE) if action == "add" else (WHITE, ACCENT)
    canvas.circle(at, radius + 2, WHITE)
    canvas.circle(at, radius - 1, fill, "weight", stroke=ACCENT, stroke_width=2.5)
    for bar in (1, 1j) if action == "add" else (1,):
        canvas.line([at - bar * radius / 2, at + bar * radius / 2], sign, radius / 4.5)
    canvas.reserve(Box.around(at, 2 * radius, 2 * radius))


def _draw_mark(canvas: Canvas, dial: Dial) -> None:
    tip = dial.at(_RIM - 9, 0)
    canvas.line([dial.centre, tip], INK, 1.5, "5 4")
    canvas.polygon([tip, tip - 8 - 17j, tip + 8 - 17j], INK, "mark")
    canvas.reserve(Box.around(tip - 9j, 16, 18))
    canvas.text(dial.at(_RIM + 26, 0), "Mark 0°", bold=True)


def _draw_sweep(canvas: Canvas, dial: Dial, angle_deg: float, radius: float) -> None:
    arc = dial.arc(radius, 0, angle_deg)
    canvas.polygon([dial.centre, *arc], ACCENT_TINT)
    canvas.arrow(arc, ACCENT, 2, part="sweep")


def _position_number(angle_deg: float, positions_deg: Sequence[float]) -> int | None:
    for number, position in enumerate(positions_deg, 1):
        if abs(math.remainder(position - angle_deg, 360)) < _SAME_PLACE_DEG:
            return number
    return None


def _draw_positions(canvas: Canvas, dial: Dial, positions_deg: Sequence[float], used: set[int]) -> None:
    """Dots for all, and numbers for as many as fit, those that take a weight first."""
    places = {number: dial.at(_POSITION_RING, angle) for number, angle in enumerate(positions_deg, 1)}
    if len(places) <= _MOST_POSITIONS_DRAWN:
        for place in places.values():
            canvas.circle(place, 2, MUTED)
    radius = 11 if len(places) < 100 else 13
    every = next((step for step in (1, 2, 5, 10, 20, 50) if len(places) <= 28 * step), 100)
    numbered: list[complex] = []
    for number in [*sorted(used), *(number for number in places if number == 1 or number % every == 0)]:
        place = places[number]
        if all(abs(place - other) > 2 * radius for other in numbered):
            numbered.append(place)
            fill, edge, ink = (ACCENT, ACCENT, WHITE) if number in used else (WHITE, MUTED, INK)
            canvas.circle(place, radius, fill, stroke=edge)
            canvas.text(place, str(number), ink, bold=number in used, part="position")
