"""Every reason to withhold a pass from a residual that is within its limits."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.models import Notice
from ..core.numbers import figure
from .diagnosis import SPEED_DRIFT
from .job import listed
from .limits import flexibility, static_shares
from .measurements import Measurements
from .response import Response
from .results import BearingUnbalance, ToleranceResult
from .rotor import BEARING_SHARE_MIN, Rotor

# A plane with less of an effect of its own than this is lost in the last digit of the readings.
INDISTINCT = 0.01
# Beyond this change of speed, coefficients say nothing: a resonance may lie between.
OTHER_SPEED = 0.1


class Doubt(NamedTuple):
    """The true residual may be `factor` times the measured one. It withholds a pass that this would overturn."""

    reason: Notice
    factor: float = math.inf


def run_doubts(job: Measurements, response: Response, run: int) -> Iterator[Doubt]:
    """Why a run's readings may not show all of the unbalance."""
    parts = zip(job.plane_names, response.independence.tolist(), strict=True)
    if hidden := [name for name, part in parts if part < INDISTINCT]:
        message = f"These readings cannot tell {listed(hidden)} from the other planes, so unbalance may be hidden."
        yield Doubt(Notice(code="planes_undetermined", message=f"{message} Measure at more points."))
    if flexible := flexibility(job.rotor):
        yield Doubt(flexible)
    if job.session.static_only and len(job.rotor.planes) > 1:
        message = "This instrument measures static unbalance only. Spin the rotor to measure its couple unbalance."
        yield Doubt(Notice(code="couple_not_measured", message=message))
    yield from (Doubt(each) for each in response.warnings if each.code in ("readings_disagree", "correction_ambiguous"))
    yield from _speed_doubt(job.session.runs[run].speed_rpm, response.speed_rpm)


def symmetry_doubts(
    rotor: Rotor, tolerance: ToleranceResult | None, bearings: list[BearingUnbalance]
) -> Iterator[Doubt]:
    """Equal shares stand in for missing positions. They must not pass a rotor that the known ones contradict."""
    if not tolerance or all(warning.code != "symmetry_assumed" for warning in tolerance.warnings):
        return
    loads = static_shares(rotor)
    is_lopsided = loads is not None and min(loads) < (rotor.bearing_share_min or BEARING_SHARE_MIN)
    half_gmm = tolerance.permissible_gmm / 2
    if is_lopsided or any(bearing.unbalance_gmm > half_gmm for bearing in bearings):
        message = (
            "The positions given show that the rotor is not symmetric, so equal shares could overload a bearing. "
            "Give the centre of mass and every plane's position."
        )
        yield Doubt(Notice(code="geometry_incomplete", message=message))


def _speed_doubt(run_rpm: float | None, calibration_rpm: float | None) -> Iterator[Doubt]:
    """Below resonance, vibration velocity goes with the cube of the speed."""
    if not run_rpm or not calibration_rpm:
        return
    ratio = max(run_rpm, calibration_rpm) / min(run_rpm, calibration_rpm)
    if ratio > 1 + SPEED_DRIFT + 1e-12:
        message = (
            f"This run was at {figure(run_rpm)} rpm, but the coefficients hold at {figure(calibration_rpm)} rpm. "
            "Repeat it at that speed."
        )
        yield Doubt(Notice(code="speed_differs", message=message), ratio**3 if ratio <= 1 + OTHER_SPEED else math.inf)


def check_doubts(job: Measurements, response: Response, check: int, findings: list[Notice]) -> Iterator[Doubt]:
    """Why the last check run may not speak for the rotor as it is now."""
    if (last := job.last("initial", "trial") or 0) > check:
        message = f"The last check run is followed by a later {job.session.runs[last].kind} run. Make a new check run."
        yield Doubt(Notice(code="run_after_check", message=message))
    if job.session.method == "machine":
        return
    yield from (Doubt(each) for each in findings if each.code in ("angles_mirrored", "coefficients_spoilt"))
    if job.session.method == "influence" and [each.code for each in findings] == ["check_differs_from_prediction"]:
        # Coefficients that are too large, as from a mistyped trial mass, make any residual look small.
        expected = float(np.linalg.norm(response.influence @ job.weights[check]))
        seen = float(np.linalg.norm(job.readings[check] - job.readings[job.baseline(check)]))
        if seen < expected:
            message = (
                f"The weights moved the readings only {figure(100 * seen / expected, 2)} % as far as the coefficients "
                "say, so the residual may be understated. Check every mass and radius, or make new trial runs."
            )
            reason = Notice(code="coefficients_contradicted", message=message)
            yield Doubt(reason, expected / seen if seen else math.inf)
