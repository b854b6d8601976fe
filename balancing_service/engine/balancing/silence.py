"""Readings of next to nothing, which a perfect correction and a dead sensor give alike."""

import numpy as np

from ..core.models import Notice
from ..words import notice
from .evidence import MOST_RISK, Evidence
from .facts import shortlist
from .measurements import Measurements
from .reading_units import machine_unit
from .scatter import display_step

# A dead sensor reads under this part of its point's largest reading, and within so many display steps of zero.
_SILENT, _STEPS = 0.01, 2


def silence_notice(evidence: Evidence, check: int, *, is_verified: bool = False) -> Notice | None:
    """The warning for a check run that reads like a dead sensor.

    A verification run that confirmed the job clears the points that answered in it.
    """
    job, silent = evidence.job, _silent_points(evidence, check)
    if is_verified and (run := job.last("verification")) is not None:
        silent = [point for point in silent if abs(job.raw[run, point]) <= _steps(evidence, run, _STEPS)]
    if not silent:
        return None
    number = job.session.run_number(check)
    return notice("sensor_silent", run_number=number, points=shortlist(job.points[point] for point in silent))


def unsolved_silence(job: Measurements, check: int) -> Notice | None:
    """The same for a job without coefficients, in which nothing can bear such a reading out."""
    sizes = job.sizes
    is_tiny = (sizes[check] <= (_STEPS + 1e-9) * display_step(job)) & (sizes[check] < _SILENT * sizes.max(axis=0))
    silent = [job.points[point] for point in np.flatnonzero(is_tiny | (sizes[check] == 0))]
    return (
        notice("sensor_silent", run_number=job.session.run_number(check), points=shortlist(silent)) if silent else None
    )


def has_come_back(evidence: Evidence, earlier: int, later: int) -> bool:
    """Whether a sensor that was silent in one check run reads again in a later one."""
    sizes = evidence.job.sizes
    was_dead = (sizes[earlier] <= _steps(evidence, earlier, _STEPS)) & (sizes[earlier] < _SILENT * sizes.max(axis=0))
    return bool((was_dead & (sizes[later] > _steps(evidence, later, 2 * _STEPS))).any())


def _steps(evidence: Evidence, run: int, count: int) -> float:
    return (count + 1e-9) * evidence.step * evidence.job.reading_scales[run]


def _silent_points(evidence: Evidence, check: int) -> list[int]:
    job, now = evidence.job, evidence.job.sizes[check].tolist()
    # A wheel balancer shows 0 for whatever is under its smallest weight.
    if job.rotor.wheel:
        return []
    if not any(now):
        return list(range(len(now)))
    # A dead sensor's noise may reach a step or two more in the next run. That does not bring it to life.
    so_far = [job.sizes[run].tolist() for run in job.runs_of("check") if run <= check]
    least = [*map(min, zip(*so_far, strict=True))]
    tiny = [point for point, largest in enumerate(job.largest) if least[point] < _SILENT * largest]
    if job.last("initial") is None or not tiny:
        return []
    if evidence.step:
        zero, near_zero = _steps(evidence, check, _STEPS), _steps(evidence, check, _STEPS + 1)
        silent = [point for point in tiny if least[point] <= zero and now[point] <= near_zero]
    else:
        # Without a display's steps, zero is what is far below both the initial reading and the prediction.
        initial, rounding = job.raw[job.baseline(check)], 1e-9 * max(job.largest)
        expected = abs(initial + evidence.response.influence.dot(job.weights[check])).tolist()
        silent = [
            at for at in tiny if now[at] < _SILENT / 10 * abs(initial[at]) and 10 * now[at] < expected[at] - rounding
        ]
    # A balancing machine works each plane out from both of its sensors, so one dead sensor gives no zero.
    if job.session.method == "machine" and machine_unit(job.session.unit).base != "N" and len(silent) < len(now):
        return []
    return [] if not silent or _is_borne_out(evidence, check, silent) else silent


def _is_borne_out(evidence: Evidence, check: int, silent: list[int]) -> bool:
    """Whether the other points or check runs predict such small readings too, or would pass the rotor without them."""
    job, to_ratios, near_zero = evidence.job, evidence.judge.to_ratios, _steps(evidence, check, 2 * _STEPS)
    has_others = len(job.points) - len(silent) >= len(job.plane_names)
    earlier = [run for run in job.runs_of("check") if run < check and job.pieces[run]]
    was_alive = (abs(job.raw[earlier][:, silent]) > near_zero).all(axis=1).any()
    if to_ratios is None or not (has_others or was_alive):
        return False
    fit = evidence.fitted(job, anchor=check, deaf=silent)
    is_predicted = bool((abs(fit.readings - job.readings[check])[silent] <= near_zero).all())
    if has_others and is_predicted:
        return True
    return bool(is_predicted or job.raw[check, silent].all()) and evidence.risk(fit) <= MOST_RISK
