"""What went wrong on site: runs that do not agree with each other, and the mistake that would explain it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..core.errors import InputError
from ..core.models import Notice
from ..core.numbers import figure, whole_degrees
from .influence import Trial, influence_response, trials
from .job import listed
from .measurements import Complexes, Measurements
from .response import Response

SPEED_DRIFT = 0.03
UNEXPECTED_MISS = 0.25
EXPLAINED = 1 / 3
_REPEATABLE = 0.1
# Supposing that a trial weight was on in later trial runs too costs a whole new fit for each.
_MOST_REFITS = 8

MISTAKES = ("angles_mirrored", "trial_weight_left_on")


def setup_warnings(job: Measurements) -> Iterator[Notice]:
    """Those that need no solution."""
    session = job.session
    assumed = ["phase is taken as lag"] if session.phase is None and session.method == "influence" else []
    assumed += ["weight angles are taken against rotation"] if session.weight_angles is None else []
    if assumed:
        yield Notice(
            code="angle_convention_assumed",
            message=f"The angle conventions are not all stated, so {' and '.join(assumed)}. "
            "If that is wrong, the answer is mirrored. State phase and weight_angles.",
        )
    speeds = [run.speed_rpm for run in session.runs if run.speed_rpm and run.kind != "runout"]
    speeds += [session.coefficients_speed_rpm] if session.coefficients and session.coefficients_speed_rpm else []
    if session.method != "machine" and speeds and (drift := max(speeds) / min(speeds) - 1) > SPEED_DRIFT + 1e-12:
        yield Notice(
            code="speed_drift",
            message=f"The speeds range from {figure(min(speeds))} to {figure(max(speeds))} rpm, "
            f"{figure(100 * drift, 2)} % apart. Repeat the odd run within 3 % of the others.",
        )
    if len(initials := job.runs_of("initial")) > 1:
        size = max(_size(job.readings[run]) for run in initials)
        change = max(_size(job.readings[run] - job.readings[initials[-1]]) for run in initials)
        if change > _REPEATABLE * size:
            yield Notice(
                code="initial_runs_differ",
                message=f"The initial runs differ by {figure(100 * change / size, 2)} %, and corrections use the last. "
                "Look for a loose part or a weight left on, or let the machine warm up.",
            )


def check_warnings(job: Measurements, response: Response) -> list[Notice]:
    """Whether the last check run is what its weights should have given, and if not, why."""
    check = job.last("check")
    if check is None or response.initial is None or not job.weights_known:
        return []
    has_weights = bool(job.session.runs[check].weights)
    if job.session.method == "machine" and not has_weights:
        return []
    fitted = job.weights[check]
    size, miss = _size(_baseline(job, response, check)), _miss(job, response, check, fitted)
    if miss <= UNEXPECTED_MISS * size or not size:
        return []
    found = list(_mistakes(job, response, check, EXPLAINED * miss))
    remedy = (
        "See the likely mistake."
        if found
        else "Check the weights' masses, angles and radii, the speed and the sensors, and look for loose parts."
        if has_weights
        else "This run lists no weights: list all that were on the rotor."
    )
    message = f"The check run misses its prediction by {figure(100 * miss / size, 2)} % of the initial reading."
    return [*found, Notice(code="check_differs_from_prediction", message=f"{message} {remedy}")]


def _size(vector: Complexes) -> float:
    return float(np.linalg.norm(vector))


def _baseline(job: Measurements, response: Response, check: int) -> Complexes:
    if job.session.method == "amplitude_only" and response.initial is not None:
        return response.initial
    return job.readings[job.baseline(check)]


def _miss(job: Measurements, response: Response, check: int, weights: Complexes) -> float:
    expected = _baseline(job, response, check) + response.influence @ weights
    return _size(job.readings[check] - (abs(expected) if job.session.method == "amplitude_only" else expected))


def _mistakes(job: Measurements, response: Response, check: int, allowed_miss: float) -> Iterator[Notice]:
    # One amplitude is explained by too many things to name any of them.
    if job.session.method == "amplitude_only":
        return
    earlier = [trial for trial in trials(job) if trial.run < check]
    left_on = [(_miss(job, response, check, job.weights[check] + trial.weights), trial) for trial in earlier]
    miss, forgotten = min(left_on, key=lambda pair: pair[0], default=(np.inf, None))
    # The rarer ways to mirror could fit by chance, so they must also beat a forgotten weight.
    usual, *rarer = _mirrored_misses(job, response, check, earlier)
    mirrored = usual < allowed_miss or min(rarer) < min(miss, allowed_miss)
    if mirrored:
        yield _mirrored(job)
    if forgotten and miss < allowed_miss:
        yield _left_on(job, forgotten, "Take it off and repeat the check run, or list it among that run's weights.")
    elif not mirrored and job.session.method == "influence" and 1 < len(earlier) <= _MOST_REFITS:
        never_off = [(_miss_if_never_removed(job, check, trial), trial) for trial in earlier[:-1]]
        if (best := min(never_off, key=lambda pair: pair[0]))[0] < allowed_miss:
            yield _left_on(job, best[1], "It seems to have been on in every later run: list it in each of them.")
            message = "A weight that is not listed has spoilt the coefficients. Correct the runs before fitting more."
            yield Notice(code="coefficients_spoilt", message=message)


def _left_on(job: Measurements, trial: Trial, remedy: str) -> Notice:
    planes = {job.plane_names[plane] for plane in trial.planes}
    weights = listed(
        f"{each.plane}: {figure(each.mass_g)} g at {whole_degrees(each.angle_deg)}"
        for each in job.session.runs[trial.run].weights
        if each.plane in planes
    )
    message = f"The check run reads as if the trial weight ({weights}) were still on the rotor."
    return Notice(code="trial_weight_left_on", message=f"{message} {remedy}")


def _miss_if_never_removed(job: Measurements, check: int, trial: Trial) -> float:
    weights = job.weights.copy()
    weights[[run for run in job.runs_of("trial", "check") if run > trial.run]] += trial.weights
    try:
        refitted = influence_response(replace(job, weights=weights))
    except InputError:
        return np.inf
    return _miss(job, refitted, check, weights[check]) if isinstance(refitted, Response) else np.inf


def _mirrored_misses(job: Measurements, response: Response, check: int, earlier: list[Trial]) -> list[float]:
    """Mirrors all the weights, or only the latest trim, about each plane's trial position or about the mark."""
    trial_axes = np.ones(len(job.rotor.planes), complex)
    for trial in sorted(earlier, key=lambda trial: trial.moved):
        trial_axes[list(trial.planes)] = np.exp(2j * np.angle(trial.weights[list(trial.planes)]))
    fitted = job.weights[check]
    starts = [np.zeros_like(fitted), *job.weights[job.runs_of("check")[-2:-1]]]
    options = [start + axes * (fitted - start).conj() for axes in (trial_axes, 1) for start in starts]
    return [_miss(job, response, check, weights) for weights in options]


def _mirrored(job: Measurements) -> Notice:
    sense = job.weight_angles.replace("_", " ")
    other_cause = (
        f" If you did, the instrument shows phase as {'lead' if job.phase == 'lag' else 'lag'}: correct the set-up."
        if job.session.method == "influence"
        else ""
    )
    return Notice(
        code="angles_mirrored",
        message="The check run reads as if the weights had been fitted at mirrored angles. Do not trim. "
        f"Check that you counted {sense}, and if not, fit them again that way.{other_cause}",
    )
