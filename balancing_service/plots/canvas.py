"""An SVG under construction. A point is a complex number: x to the right, y down.

Only presentation attributes are written, and no ids, so a picture needs no style sheet and any number share a page.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal
from xml.etree.ElementTree import Element, SubElement, tostring

from .lettering import FONT, SIZE, printable, shorten, text_width, wrap

INK, MUTED, GRID, WHITE, WASH = "#16202a", "#55626f", "#d9dfe5", "#ffffff", "#f3f5f7"
ACCENT, PASS, FAIL, CAUTION = "#0b5cad", "#17703a", "#b3261e", "#8a5a00"
ACCENT_TINT, PASS_TINT, FAIL_TINT, CAUTION_TINT = "#dce9f6", "#e0f0e5", "#f9e0de", "#fbeecb"

WIDTH = 360
MARGIN = 8
LINE_HEIGHT = 18

Anchor = Literal["start", "middle", "end"]
Shape = Literal["circle", "square", "triangle", "diamond", "wedge", "cross"]
Attribute = str | float | None

_CORNERS: dict[str, list[complex]] = {
    "square": [0.88 * corner for corner in (1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j)],
    "triangle": [cmath.rect(1.3, math.radians(angle)) for angle in (30, 150, 270)],
    "diamond": [1.25, 1.25j, -1.25, -1.25j],
    "wedge": [cmath.rect(1.3, math.radians(angle)) for angle in (90, 210, 330)],
    "cross": [turn * corner for turn in (1, 1j, -1, -1j) for corner in (1.2 - 0.4j, 1.2 + 0.4j, 0.4 + 0.4j)],
}
_AROUND = [cmath.rect(1, math.radians(turn)) for turn in (0, 40, -40, 80, -80, 120, -120, 180)]


@dataclass(frozen=True)
class Pen:
    """How one set of data is drawn. Shape and dash tell sets apart where colour cannot."""

    colour: str = ACCENT
    shape: Shape | None = "circle"
    dash: str | None = None
    hollow: bool = False
    line: bool = True


PENS = (
    Pen(ACCENT, "circle"),
    Pen(CAUTION, "square", "7 4"),
    Pen(INK, "triangle", "2 3"),
    Pen("#7b3f98", "diamond", "10 3 2 3"),
    Pen("#00707a", "wedge", "4 3"),
    Pen(MUTED, "cross", "13 4"),
)


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, centre: complex, width: float, height: float) -> "Box":
        x, y = centre.real, centre.imag
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    def meets(self, other: "Box") -> bool:
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )

    def holds(self, other: "Box") -> bool:
        return (
            self.left <= other.left
            and other.right <= self.right
            and self.top <= other.top
            and other.bottom <= self.bottom
        )


def _written(value: str | float) -> str:
    return value if isinstance(value, str) else f"{round(value, 2) + 0.0:g}"


class Canvas:
    """A drawing `height` high, which grows downward as keys and notes are added below it."""

    def __init__(self, height: float, width: float = WIDTH) -> None:
        self.width, self.height = width, height
        self.label_area = Box(2, 2, width - 2, height)
        self._taken: list[Box] = []
        self._root = Element("svg", xmlns="http://www.w3.org/2000/svg", role="img")
        self._paper = self.add("rect", width=width, fill=WHITE)

    def add(self, tag: str, part: str | None = None, **attributes: Attribute) -> Element:
        """`part` says what the element stands for, as `data-part`."""
        named = {"data_part": part, **attributes}
        return SubElement(
            self._root,
            tag,
            {key.replace("_", "-"): _written(value) for key, value in named.items() if value is not None},
        )

    def line(
        self,
        points: Iterable[complex],
        colour: str = INK,
        width: float = 1,
        dash: str | None = None,
        part: str | None = None,
    ) -> None:
        self.add(
            "polyline", part, points=_points(points), fill="none", stroke=colour, stroke_width=width,
            stroke_dasharray=dash, stroke_linejoin="round",
        )  # fmt: skip

    def polygon(self, points: Iterable[complex], fill: str, part: str | None = None, **attributes: Attribute) -> None:
        self.add("polygon", part, points=_points(points), fill=fill, **attributes)

    def circle(
        self, at: complex, radius: float, fill: str = "none", part: str | None = None, **attributes: Attribute
    ) -> None:
        self.add("circle", part, cx=at.real, cy=at.imag, r=radius, fill=fill, **attributes)

    def rectangle(self, box: Box, fill: str, part: str | None = None, **attributes: Attribute) -> None:
        width, height = box.right - box.left, box.bottom - box.top
        self.add("rect", part, x=box.left, y=box.top, width=width, height=height, fill=fill, **attributes)

    def arrow(
        self,
        points: Sequence[complex],
        colour: str = INK,
        width: float = 2,
        dash: str | None = None,
        part: str | None = None,
    ) -> None:
        """A line with a head on its last point. The head shrinks to fit a short line."""
        tip = points[-1]
        head = min(5 + 2.2 * width, 0.7 * max(abs(tip - point) for point in points))
        if head < 1:
            return
        last = max(index for index, point in enumerate(points) if abs(tip - point) >= head)
        back = (points[last] - tip) / abs(points[last] - tip) * head
        self.line([*points[: last + 1], tip + 0.9 * back], colour, width, dash, part)
        self.polygon([tip, tip + back * (1 + 0.45j), tip + back * (1 - 0.45j)], colour, part and f"{part}-head")

    def marker(
        self, at: complex, pen: Pen, radius: float = 4.5, part: str | None = None, keep_clear: bool = True
    ) -> None:
        fill, edge, edge_width = (WHITE, pen.colour, min(1.8, radius / 2.5)) if pen.hollow else (pen.colour, WHITE, 0.8)
        if pen.shape in _CORNERS:
            corners = [at + radius * corner for corner in _CORNERS[pen.shape]]
            self.polygon(corners, fill, part, stroke=edge, stroke_width=edge_width)
        else:
            self.circle(at, radius, fill, part, stroke=edge, stroke_width=edge_width)
        if keep_clear:
            self.reserve(Box.around(at, 2 * radius, 2 * radius))

    def reserve(self, box: Box) -> None:
        """Keeps labels out of `box`."""
        self._taken.append(box)

    def reserve_line(self, start: complex, end: complex) -> None:
        steps = int(abs(end - start) / 7) + 1
        for step in range(steps + 1):
            self.reserve(Box.around(start + (end - start) * step / steps, 2, 2))

    def is_free(self, box: Box) -> bool:
        return self.label_area.holds(box) and not any(box.meets(other) for other in self._taken)

    def text(
        self, at: complex, text: str, colour: str = INK, anchor: Anchor = "middle", size: float = SIZE,
        bold: bool = False, part: str | None = None,
    ) -> None:  # fmt: skip
        """One line, centred on the height of `at`."""
        text = printable(text)
        self.reserve(text_box(at, text, anchor, size, bold))
        self.add(
            "text", part, x=at.real, y=at.imag + 0.35 * size, fill=colour, text_anchor=anchor,
            font_size=None if size == SIZE else size, font_weight="bold" if bold else None,
        ).text = text  # fmt: skip

    def label(
        self, at: complex, text: str, colour: str = INK, anchor: Anchor = "middle", size: float = SIZE,
        bold: bool = False, backing: str | None = None, part: str | None = None,
    ) -> bool:  # fmt: skip
        """Text that is left out, with False returned, where it would collide or clip."""
        box = text_box(at, text, anchor, size, bold)
        if not self.is_free(box):
            return False
        if backing:
            self.rectangle(box, backing, rx=3, fill_opacity=0.85)
        self.text(at, text, colour, anchor, size, bold, part)
        return True

    def label_near(
        self, at: complex, text: str, colour: str = INK, toward: complex = 1 - 1j, gap: float = 8,
        size: float = SIZE, bold: bool = False, backing: str | None = WHITE,
    ) -> bool:  # fmt: skip
        """A label in the first free place around `at`, trying the direction `toward` first."""
        half_width, half_height = text_width(text, size, bold) / 2 + 1, 0.58 * size
        for turn in _AROUND:
            way = turn * cmath.rect(1, cmath.phase(toward))
            reach = min((half_width + gap) / max(abs(way.real), 1e-9), (half_height + gap) / max(abs(way.imag), 1e-9))
            if self.label(at + reach * way, text, colour, size=size, bold=bold, backing=backing):
                return True
        return False

    def heading(self, text: str) -> None:
        self.text(complex(self.width / 2, 14), shorten(text, self.width - 2 * MARGIN, 15, True), size=15, bold=True)

    def quantity_title(self, text: str) -> None:
        self.text(complex(MARGIN, 13), shorten(text, self.width - 2 * MARGIN, bold=True), anchor="start", bold=True)

    def note(self, text: str, colour: str = MUTED, size: float = SIZE, bold: bool = False) -> None:
        """A centred paragraph below all that is drawn so far."""
        for line in wrap(text, self.width - 2 * MARGIN, size, bold):
            self.text(complex(self.width / 2, self.height + 0.7 * size), line, colour, size=size, bold=bold)
            self.height += 1.4 * size

    def key(self, entries: Sequence[tuple[Pen, str]], stacked: bool = False) -> None:
        """A legend below all that is drawn so far: run on in rows, or one entry to a paragraph."""
        x, room = float(MARGIN), self.width - 2 * MARGIN
        for pen, name in entries:
            sample = 26 if pen.line or stacked else 12 if pen.shape else -6
            lines = wrap(name, room - sample - 6) if stacked else [shorten(name, room - sample - 6)]
            width = sample + 6 + max(map(text_width, lines), default=0)
            if x > MARGIN and (stacked or x + width > self.width - MARGIN):
                x = MARGIN
            if x == MARGIN:
                self.height += LINE_HEIGHT + 2
            at = complex(x, self.height - LINE_HEIGHT / 2)
            if pen.line:
                self.line([at, at + sample], pen.colour, 2, pen.dash)
            if pen.shape:
                self.marker(at + sample / 2, pen)
            for row, line in enumerate(lines):
                self.text(at + sample + 6 + 1j * row * LINE_HEIGHT, line, anchor="start")
            self.height += LINE_HEIGHT * max(len(lines) - 1, 0)
            x += width + 14
        self.height += 3

    def svg(self, description: str, padding: float = 4) -> str:
        height = _written(math.ceil(self.height + padding))
        self._paper.set("height", height)
        self._root.attrib |= {
            "aria-label": printable(description), "class": "plot", "viewBox": f"0 0 {_written(self.width)} {height}",
            "width": _written(self.width), "height": height, "font-family": FONT, "font-size": _written(SIZE),
        }  # fmt: skip
        return tostring(self._root, encoding="unicode")


def text_box(at: complex, text: str, anchor: Anchor = "middle", size: float = SIZE, bold: bool = False) -> Box:
    width = text_width(text, size, bold)
    return Box.around(at + {"start": width / 2, "middle": 0, "end": -width / 2}[anchor], width + 2, 1.16 * size)


def _points(points: Iterable[complex]) -> str:
    return " ".join(f"{_written(point.real)},{_written(point.imag)}" for point in points)
