"""Pictures of a piston engine's shaking, and of its response on its mounts."""

import math
from collections.abc import Sequence

from ...engine.crank import EngineInput, EngineMountsInput, EngineMountsResult, EngineResult
from ..charts import Bar, Limit, Mark, Series, bar_chart, line_chart
from ..figure import Figure, View
from ..lettering import quantity
from ..scales import Axis
from .curves import converted, turn_figure

# With less damping than this, the resonances would flatten the rest of a linear chart.
_LINEAR_FROM_DAMPING = 0.05


def engine_figures(given: EngineInput, result: EngineResult, view: View) -> list[Figure]:
    total = result.curves.total
    loads = (
        ("force", "N", [order.peak_force_n for order in result.orders], result.peak_force_n,
         {"Vertical": total.vertical_force_n, "Horizontal": total.horizontal_force_n}),
        ("moment", "N·m", [order.peak_moment_nm for order in result.orders], result.peak_moment_nm,
         {"Pitch": total.pitch_moment_nm, "Yaw": total.yaw_moment_nm}),
    )  # fmt: skip
    by_order, over_turn = [], []
    for load, unit, peaks, whole, lines in loads:
        bars = [
            Bar(f"Order {order.order}", view.value(peak, unit))
            for order, peak in zip(result.orders, peaks, strict=True)
        ]
        chart = bar_chart(
            [*bars, Bar("All together", view.value(whole, unit))], title=f"Peak {load} ({view.unit(unit)})"
        )
        by_order.append(Figure(f"Shaking {load} by order", chart))
        if whole:
            title, what, angles = (
                f"Shaking {load} over a turn",
                f"{load.capitalize()} on the frame",
                result.curves.angle_deg,
            )
            over_turn.append(turn_figure(title, what, unit, lines, view, angles_deg=angles, x_title="Crank angle"))
    if gas := result.gas:
        torques = {"Gas alone": gas.curves.gas_torque_nm, "With inertia": gas.curves.torque_nm}
        series = [Series(name, gas.curves.angle_deg, converted(each, "N·m", view)) for name, each in torques.items()]
        cycle_deg = 360 if gas.curves.angle_deg[-1] <= 360 else 720
        ticks: dict[float, str] = {angle: f"{angle}°" for angle in range(0, cycle_deg + 1, cycle_deg // 4)}
        chart = line_chart(series, x=Axis("Crank angle", ticks=ticks), y=Axis(f"Torque ({view.unit('N·m')})"))
        over_turn.append(Figure("Output torque over a cycle", chart))
    return by_order + over_turn


def mounts_figures(given: EngineMountsInput, result: EngineMountsResult, view: View) -> list[Figure]:
    curves, speed = result.curves, given.engine.speed_rpm
    strongest = max(order.force_n for order in result.orders)
    criticals = [
        Limit(order.critical_speed_rpm, f"{order.order}× critical", alarm=False)
        for order in result.orders
        if order.force_n > strongest / 20 and curves.speed_rpm[0] <= order.critical_speed_rpm <= curves.speed_rpm[-1]
    ]
    log = given.damping_ratio < _LINEAR_FROM_DAMPING and strongest > 0

    def response(title: str, what: str, metric: str, values: Sequence[float | None], now: float) -> Figure:
        scale, unit = view.value(1, metric), view.unit(metric)
        least = min(now, max(filter(None, values), default=0)) / 100 if log else 0
        shown = [math.nan if value is None or value < least else scale * value for value in values]
        running = Mark(speed, scale * now, f"Running: {quantity(scale * now, unit)} at {quantity(speed, 'rpm')}")
        chart = line_chart(
            [Series("", curves.speed_rpm, shown)],
            x=Axis("Engine speed (rpm)"),
            y=Axis(f"{what} ({unit}{', log scale' if log else ''})", log=log, from_zero=True),
            x_limits=criticals,
            marks=[running],
        )
        return Figure(title, chart)

    return [
        response("Motion on the mounts", "Peak amplitude", "mm", curves.peak_amplitude_mm, result.peak_amplitude_mm),
        response(
            "Force on the foundation",
            "Peak force",
            "N",
            curves.peak_transmitted_force_n,
            result.peak_transmitted_force_n,
        ),
    ]
