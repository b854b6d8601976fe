"""Tolerances and balancing jobs in a few lines of plain words."""

from ..core.numbers import figure, whole_degrees
from .job import BalanceInput
from .limits import ToleranceInput
from .results import BalanceResult, Remainder, RotorState, ToleranceResult, WeightToFit
from .rotor import AngleSense

_CRITERIA = {"iso": "ISO 21940-11", "api": "API", "mil-std-167-1": "MIL-STD-167-1", "drawing": "the drawing"}


def weight_in_words(weight: WeightToFit, sense: AngleSense) -> str:
    """Such as "P1: add 175 g at 41°, with rotation"."""
    size, unit = (weight.unbalance_gmm or 0.0, "g·mm") if weight.mass_g is None else (weight.mass_g, "g")
    if size < 1e-9:
        return f"{weight.plane}: nothing to {weight.action}"
    where = f"{whole_degrees(weight.angle_deg)}, {sense.replace('_', ' ')}"
    return f"{weight.plane}: {weight.action} {figure(size)} {unit} at {where}"


def describe_tolerance(given: ToleranceInput, result: ToleranceResult) -> list[str]:
    targets = [
        f"Target for {each.plane}: {figure(each.unbalance_gmm)} g·mm"
        + (f" ({figure(each.mass_g)} g)" if each.mass_g else "")
        for each in result.targets
    ]
    return [*_limits(result), result.sharing, *targets]


def describe_balance(given: BalanceInput, result: BalanceResult) -> list[str]:
    lines: list[str] = []
    sense = result.weight_angles
    from_start = ", with all trial weights off" if any(run.kind == "trial" for run in given.session.runs) else ""
    lines += _weights(
        f"Corrections for the rotor as found{from_start}:", result.corrections, sense, result.after_placement
    )
    if result.as_left is None or result.next_step.code == "fit_corrections":
        lines += _weights("Or, if the last run's weights stay on:", result.corrections_if_weights_stay, sense)
    elif result.next_step.code not in ("done", "review"):
        lines += _weights("Trim, on top of the last check run:", result.trim, sense, result.after_trim_placement)
    if (predicted := result.predicted) and predicted.max:
        unit = f" {result.unit}" if result.unit else ""
        lines.append(f"Predicted readings: rms {figure(predicted.rms)}, largest {figure(predicted.max)}{unit}")
    if result.misfit:
        lines.append(f"Misfit of the amplitudes: {figure(round(result.misfit.percent, 1))} %")
    lines += _limits(result.tolerance) if result.tolerance else []
    lines += _state("As found", result.as_found) + _state("As left", result.as_left)
    reasons = " ".join(reason.message for reason in result.verdict_reasons)
    return [*lines, f"Verdict: {result.verdict.replace('_', ' ')}. {reasons}", f"Next: {result.next_step.message}"]


def _weights(title: str, weights: list[WeightToFit], sense: AngleSense, left: Remainder | None = None) -> list[str]:
    lines = [title] if weights else []
    for weight in weights:
        radius = f" (radius {figure(weight.radius_mm)} mm)" if weight.radius_mm else ""
        lines.append(f"  {weight_in_words(weight, sense)}{radius}")
        if interval := weight.interval:
            masses = f"{figure(interval.mass_low_g)} to {figure(interval.mass_high_g)} g"
            lines.append(f"    95 % interval: {masses}, ± {figure(interval.angle_error_deg, 2)}°")
        if placed := weight.placement:
            leaves = f", which leaves {figure(placed.error_g, 2)} g" if placed.error_g else ""
            lines.append(f"    In practice: {weight.action} {placed.text}{leaves}")
    if left and left.worst_ratio:
        lines.append(f"  The real weights should leave {figure(100 * left.worst_ratio, 2)} % of the limit.")
    return lines


def _limits(tolerance: ToleranceResult) -> list[str]:
    grade = f"{tolerance.grade_name} ({tolerance.grade})" if tolerance.grade_name else tolerance.grade
    source = _CRITERIA[tolerance.criterion] + (f", {grade}" if grade else "")
    place = "bearing" if tolerance.judged_at == "bearings" else "plane"
    return [
        f"Limit by {source}: {figure(tolerance.permissible_gmm)} g·mm for the whole rotor",
        *(f"  {place.capitalize()} {each.at}: {figure(each.permissible_gmm)} g·mm" for each in tolerance.limits),
    ]


def _state(title: str, state: RotorState | None) -> list[str]:
    if state is None or not state.checks:
        return []
    residuals = ", ".join(f"{check.at} {figure(check.unbalance_gmm)} g·mm" for check in state.checks)
    grade = f"; achieved grade {figure(state.achieved_grade_mm_s)} mm/s" if state.achieved_grade_mm_s else ""
    forces = ", ".join(
        f"{each.bearing} {figure(each.force_n)} N" for each in state.bearings if each.force_n is not None
    )
    return [f"{title}: {residuals}{grade}" + (f"; bearing forces {forces}" if forces else "")]
