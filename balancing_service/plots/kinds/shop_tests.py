"""Pictures of the traverse test, the tooling index and vibration severity."""

from itertools import pairwise

import numpy as np

from ...engine.core.vectors import wrap_deg
from ...engine.shop_tests import (
    ToolingIndexInput,
    ToolingIndexResult,
    TraverseTestInput,
    TraverseTestResult,
    VibrationSeverityInput,
    VibrationSeverityResult,
)
from ..canvas import (
    CAUTION,
    CAUTION_TINT,
    FAIL,
    FAIL_TINT,
    INK,
    MARGIN,
    MUTED,
    PASS,
    PASS_TINT,
    WHITE,
    WIDTH,
    Box,
    Canvas,
)
from ..charts import Bar, Limit, Series, bar_chart, line_chart
from ..figure import Figure, View
from ..lettering import number, quantity, text_width
from ..polar import polar_vectors
from ..scales import TURN_TICKS, Axis

_ZONES = {
    "A": (PASS, PASS_TINT, "As new"),
    "B": (PASS, PASS_TINT, "Long term"),
    "C": (CAUTION, CAUTION_TINT, "Short term"),
    "D": (FAIL, FAIL_TINT, "Damage"),
}


def traverse_figures(given: TraverseTestInput, result: TraverseTestResult, view: View) -> list[Figure]:
    angles = [wrap_deg(reading.angle_deg) for reading in given.readings]
    # The fit is |U + T·e^(iθ)|, times the machine's sensitivity.
    residual = result.residual_gmm / given.test_unbalance_gmm
    turn = np.arange(0.0, 361.0, 3.0)
    curve, at_readings = (
        abs(residual + np.exp(1j * np.radians(at - result.angle_deg))) for at in (turn, np.array(angles))
    )
    sensitivity = max(result.fitted_amplitudes) / at_readings.max()
    chart = line_chart(
        [
            Series("Fit", turn.tolist(), (sensitivity * curve).tolist()),
            Series("Readings", angles, [reading.amplitude for reading in given.readings], line=False),
        ],
        x=Axis("Angle of the test weight", ticks=TURN_TICKS),
        y=Axis("Amplitude", from_zero=True),
        x_limits=[Limit(result.angle_deg, "Heavy spot", alarm=False)] if residual else [],
    )
    sizes = {"From the fit": result.residual_gmm, "Max–min formula": result.max_min_formula_gmm}
    bars = bar_chart(
        [Bar(name, view.value(size, "g·mm")) for name, size in sizes.items()],
        title=f"Residual unbalance ({view.unit('g·mm')})",
        limit=Limit(view.value(given.permissible_gmm, "g·mm"), "Limit") if given.permissible_gmm else None,
    )
    return [Figure("Readings round the rotor", chart), Figure("Residual unbalance", bars)]


def tooling_figures(given: ToolingIndexInput, result: ToolingIndexResult, view: View) -> list[Figure]:
    title = "The readings, split between rotor and tooling"
    vectors = {
        "Rotor": (result.rotor.amplitude, result.rotor.phase_deg),
        "Tooling": (result.tooling.amplitude, result.tooling.phase_deg),
        "First reading": (given.at_0.amplitude, given.at_0.phase_deg),
        "Turned 180°": (given.at_180.amplitude, given.at_180.phase_deg),
    }
    return [Figure(title, polar_vectors(vectors, unit=given.unit, title=title))]


def severity_figures(given: VibrationSeverityInput, result: VibrationSeverityResult, view: View) -> list[Figure]:
    """The zones are drawn equally wide, and the reading is placed in proportion within its own."""
    canvas, zone_width = Canvas(130), (WIDTH - 2 * MARGIN) / 4
    canvas.quantity_title("Broadband velocity (mm/s rms)")
    edges = [0, *result.boundaries_mm_s_rms, 2 * result.boundaries_mm_s_rms[-1]]
    pointer = 0.0
    for index, ((zone, (colour, tint, meaning)), (low, high)) in enumerate(
        zip(_ZONES.items(), pairwise(edges), strict=True)
    ):
        left, own = MARGIN + index * zone_width, zone == result.zone
        canvas.rectangle(
            Box(left, 60, left + zone_width, 108), colour if own else tint, "zone", stroke=WHITE, stroke_width=2
        )
        canvas.text(complex(left + zone_width / 2, 76), zone, WHITE if own else colour, size=17, bold=True)
        canvas.text(complex(left + zone_width / 2, 95), meaning, WHITE if own else INK)
        canvas.text(complex(left, 120), number(low), MUTED)
        if own:
            pointer = left + zone_width * min((given.velocity_mm_s_rms - low) / (high - low), 0.95)
    reading = number(given.velocity_mm_s_rms)
    half = text_width(reading, 15, bold=True) / 2 + 2
    canvas.polygon([complex(pointer, 61), complex(pointer - 7, 48), complex(pointer + 7, 48)], INK, "reading")
    canvas.text(complex(min(max(pointer, half), WIDTH - half), 37), reading, size=15, bold=True)
    told = f"{quantity(given.velocity_mm_s_rms, 'mm/s rms')} is in zone {result.zone}. {result.meaning}"
    return [Figure("Severity zones", canvas.svg(f"Vibration severity zones A to D. {told}"))]
