"""Pictures of a rotor's tolerance."""

from ...engine.balancing import ToleranceInput, ToleranceResult, permissible_unbalance_gmm
from ..charts import Bar, bar_chart
from ..figure import Figure, View
from ..grade import grade_chart


def tolerance_figures(given: ToleranceInput, result: ToleranceResult, view: View) -> list[Figure]:
    figures = []
    if (speed := given.rotor.service_speed_rpm) and (eccentricity := result.permissible_eccentricity_um):
        grade = eccentricity / permissible_unbalance_gmm(1, 1, speed)
        title = "The rotor on the grade chart" if result.criterion == "iso" else "The ISO grade that this limit equals"
        figures.append(Figure(title, grade_chart(speed, float(f"{grade:.9g}"))))
    if len(result.limits) > 1:
        noun = "Bearing" if result.judged_at == "bearings" else "Plane"
        bars = [Bar(f"{noun} {limit.at}", view.value(limit.permissible_gmm, "g·mm")) for limit in result.limits]
        chart = bar_chart(bars, title=f"Permissible unbalance ({view.unit('g·mm')})")
        figures.append(Figure("How the limit is shared", chart))
    return figures
