"""The one thing to do next."""

import math
from itertools import pairwise

from ..core.models import Notice
from ..core.numbers import figure, whole_degrees
from ..site_tools import trial_weight_g
from .amplitude_only import tried_angles_deg
from .diagnosis import MISTAKES
from .measurements import Measurements
from .real_weights import free_positions
from .response import Incomplete
from .results import NextStep, RotorState, StepCode

# The step that answers each reason for withholding a pass. Any other reason needs a review.
_ANSWERS: dict[str, StepCode] = {
    "run_after_check": "check_run",
    "speed_differs": "check_run",
    "geometry_incomplete": "rotor_data",
}
_TRIM = NextStep(code="trim", message="Leave the weights as they are, make the trim, then a new check run.")


def step_to_solve(job: Measurements, lacking: Incomplete) -> NextStep:
    if lacking.plane is None:
        return NextStep(code="initial_run", message="Run the rotor as found, with no weights added, and take readings.")
    plane = job.rotor.planes[lacking.plane]
    mass_g, angle_deg = _trial_mass_g(job, lacking.plane), _trial_angle_deg(job, lacking.plane)
    size = f" of about {figure(mass_g)} g" if mass_g else ""
    action = "Move the trial weight" if job.session.method == "amplitude_only" and job.runs_of("trial") else None
    where = f"{action} to" if action else f"Fit a trial weight{size} in plane {plane.name}, say at"
    return NextStep(
        code="trial_run",
        plane=plane.name,
        message=f"{where} {whole_degrees(angle_deg)}, and run again at the same speed.",
        trial_mass_g=mass_g,
        trial_angle_deg=angle_deg,
    )


def _trial_mass_g(job: Measurements, index: int) -> float | None:
    rotor, runs = job.rotor, job.session.runs
    plane = rotor.planes[index]
    if job.session.method == "amplitude_only" and (trial := job.last("trial")) is not None:
        return round(float(abs(job.weights[trial, index])), 9)
    speed_rpm = next((run.speed_rpm for run in runs if run.kind == "initial"), None) or rotor.service_speed_rpm
    if not (rotor.mass_kg and speed_rpm and plane.radius_mm):
        return None
    supported_kg = rotor.mass_kg / min(len(rotor.planes), 2)
    mass_g = float(f"{trial_weight_g(supported_kg, speed_rpm, plane.radius_mm):.2g}")
    return min(mass_g, plane.max_mass_g or math.inf)


def _trial_angle_deg(job: Measurements, index: int) -> float:
    """0°; without phase, angles that are well spread. On a plane with positions, the nearest free one."""
    tried = tried_angles_deg(job) if job.session.method == "amplitude_only" else []
    wanted = 0.0
    if tried:
        start, end = max(pairwise([*tried, tried[0] + 360]), key=lambda gap: gap[1] - gap[0])
        wanted = (start + 120 if len(tried) == 1 else (start + end) / 2) % 360
    free = free_positions(job.rotor.planes[index], job.weight_angles, tried).values()
    return min(free, key=lambda angle: abs(math.remainder(angle - wanted, 360)), default=wanted)


def step_when_solved(
    job: Measurements, found: RotorState | None, left: RotorState | None, warnings: list[Notice]
) -> NextStep:
    if left is None or (left.verdict != "inconclusive" and (job.last("initial", "trial") or 0) > left.run):
        remove = "Take off the trial weights. " if job.runs_of("trial") else ""
        if left is None and found and found.verdict == "pass":
            message = f"{remove}The rotor is within its limits as found: record a check run to get the verdict."
            return NextStep(code="check_run", message=message)
        if found is None:
            return NextStep(code="check_run", message=f"{remove}Make a new check run.")
        return NextStep(code="fit_corrections", message=f"{remove}Make the corrections, then a check run.")
    if left.verdict == "pass":
        return NextStep(code="done", message="The rotor is within its limits. Secure the weights that are on it.")
    if obstacle := next((each for each in warnings if each.code in (*MISTAKES, "trim_cannot_pass")), None):
        return NextStep(code="review", message=obstacle.message)
    reasons = {reason.code: reason.message for reason in left.verdict_reasons}
    if left.verdict == "not_assessed":
        return NextStep(code="rotor_data", message=" ".join([*reasons.values(), "To go on without one, fit the trim."]))
    if left.verdict == "fail":
        if job.session.method == "amplitude_only" and not job.session.runs[left.run].weights:
            return NextStep(code="review", message="Without phase, a trim needs the check run's weights. List them.")
        return _TRIM
    reason = next(iter(reasons))
    return (
        _TRIM
        if reason == "within_guard_band"
        else NextStep(code=_ANSWERS.get(reason, "review"), message=reasons[reason])
    )
