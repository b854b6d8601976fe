"""Reads a picture back as its viewer would: from what is drawn, with none of the drawing code."""

import cmath
import math
from xml.etree.ElementTree import fromstring


def parts(svg, name):
    return [element for element in fromstring(svg).iter() if element.get("data-part") == name]


def texts(svg):
    return [element.text or "" for element in fromstring(svg).iter() if element.tag.endswith("}text")]


def points(element):
    return [complex(*map(float, pair.split(","))) for pair in element.get("points").split()]


def place(element):
    if element.get("points"):
        return sum(points(element)) / len(points(element))
    return complex(float(element.get("cx") or element.get("x")), float(element.get("cy") or element.get("y")))


def turn_deg(centre, start, end):
    """The angle from one point to another, clockwise on the page (where y runs down)."""
    return math.degrees(cmath.phase((end - centre) / (start - centre)))


def arrow_sense(svg, name="rotation"):
    """+1 if the arrow points clockwise on the page, else -1."""
    centre, shaft = place(parts(svg, "rim")[0]), points(parts(svg, name)[0])
    return math.copysign(1, turn_deg(centre, shaft[-1], place(parts(svg, f"{name}-head")[0])))


def ahead_of_mark_deg(svg, element):
    """How far round from the reference mark an element lies, going the way of the drawn rotation arrow."""
    centre = place(parts(svg, "rim")[0])
    zero = place(parts(svg, "mark")[0]) if parts(svg, "mark") else centre - 1j
    return arrow_sense(svg) * turn_deg(centre, zero, place(element)) % 360


def apart_deg(one, other):
    return abs(math.remainder(one - other, 360))


def read_off(svg, at, log=False):
    """The values at a point of a chart, interpolated between the outermost labels of each axis."""
    warp, unwarp = (math.log, math.exp) if log else (float, float)
    found = []
    for ticks, coordinate, baseline in ((parts(svg, "x-tick"), "real", 0), (parts(svg, "y-tick"), "imag", 0.35 * 13)):
        marks = sorted(
            (getattr(place(tick), coordinate) - baseline, warp(float(tick.text.replace("−", "-").rstrip("°×"))))
            for tick in ticks
            if tick.text
        )
        (start, low), (end, high) = marks[0], marks[-1]
        found.append(unwarp(low + (high - low) * (getattr(at, coordinate) - start) / (end - start)))
    return tuple(found)
