"""Many rotors' unbalance in one plane, as dots on a polar chart."""

from collections.abc import Sequence

from ..engine.core.vectors import angle_of
from .canvas import INK, PENS, Pen
from .dial import Dial, WeightAngles
from .figure import View
from .polar import CENTRE, PolarGrid, vector_in_words

_SMALL_DOTS_FROM = 60


def unbalance_cloud(
    found_gmm: Sequence[complex],
    mean_gmm: complex,
    outline_gmm: Sequence[complex],
    *,
    counted: WeightAngles,
    view: View,
) -> str:
    """With their mean as an arrow, and the outline of its confidence region if there is one."""
    say, unit, scale = view.reader.say, view.unit("g·mm"), view.value(1, "g·mm")
    grid = PolarGrid(Dial(CENTRE, view.rotation, counted), scale * max(map(abs, [*found_gmm, *outline_gmm])))
    canvas, dots, arrow = grid.canvas, Pen(line=False), Pen(INK, shape=None)
    region = Pen(PENS[1].colour, shape=None, dash="5 4")

    def place(vector: complex) -> complex:
        return grid.at(scale * abs(vector), angle_of(vector))

    for vector in found_gmm:
        canvas.marker(place(vector), dots, 4 if len(found_gmm) < _SMALL_DOTS_FROM else 2.5, "rotor")
    if outline_gmm:
        canvas.line([place(vector) for vector in outline_gmm], region.colour, 1.8, region.dash, "region")
    canvas.arrow([CENTRE, place(mean_gmm)], INK, 2.5, part="mean")
    grid.label_rings([angle_of(mean_gmm)], view.language)
    mean = say("Mean: {vector}", vector=vector_in_words(scale * abs(mean_gmm), angle_of(mean_gmm), unit, view.language))
    title = say("Unbalance as found, in {unit}", unit=unit)
    canvas.note(title, INK, bold=True)
    key = [(dots, say("One rotor")), (arrow, mean), (region, say("Where the true mean lies"))]
    canvas.key(key if outline_gmm else key[:2], stacked=True)
    return canvas.svg(f"{title}. {mean}.")
