"""The method `amplitude_only`: in each plane, one trial weight at three or more angles, and no phase."""

import math
from collections.abc import Iterator

import numpy as np

from ..core.errors import InputError
from ..core.models import Notice
from ..core.sentence import Sentence
from ..core.vectors import angle_of
from ..solvers import AmplitudeFit, fit_amplitudes
from ..solvers.amplitude_planes import refine
from ..words import notice
from .facts import shortlist
from .influence import calibration_speed_rpm
from .measurements import Complexes, Measurements, Reals, size
from .response import Incomplete, Response, Trial, independence, pseudo_inverse
from .results import Misfit

TRIAL_ANGLES = 3
DISAGREEING_PERCENT = 5.0


def trials_in(job: Measurements, plane: int) -> list[int]:
    """The trial runs with weights in no other plane."""
    return [run for run in job.runs_of("trial") if not np.delete(job.weights[run], plane).any()]


def tried_angles_deg(job: Measurements, plane: int = 0) -> list[float]:
    return sorted({round(angle_of(weight), 6) % 360 for weight in job.weights[trials_in(job, plane), plane].tolist()})


def amplitude_response(job: Measurements, *, with_checks: bool = False) -> Response | Incomplete:
    """The response of a job without phase, or what it still lacks.

    Each point is fitted alone, with V₀ as its own phase reference; least squares then weighs them.
    """
    if job.last("initial") is None:
        return Incomplete()
    for plane in range(len(job.plane_names)):
        if len(tried_angles_deg(job, plane)) < TRIAL_ANGLES:
            return Incomplete(plane=plane)
    runs = job.runs_of("initial", "trial")
    if with_checks:
        runs = runs + [run for run in job.runs_of("check") if job.session.runs[run].weights]
    if len(job.plane_names) > 1:
        return _of_several_planes(job, runs)
    amplitudes = job.readings[runs].real
    fits, refused = _fits(job, runs)
    influence = np.array([[fit.coefficient] for fit in fits])
    initial = np.array([fit.initial for fit in fits], complex)
    estimator = pseudo_inverse(influence)
    # Measured against one correction for all points, so that points which disagree with each other show up too.
    modelled = abs(np.outer(job.weights[runs, 0] + estimator @ initial, influence))
    modelled[:, influence[:, 0] == 0] = initial[influence[:, 0] == 0].real
    modelled, amplitudes = (np.delete(each, refused, axis=1) for each in (modelled, amplitudes))
    misfit = _misfit(modelled - amplitudes, amplitudes)
    return Response(
        influence=influence,
        estimator=estimator,
        initial=initial,
        independence=[1.0],
        speed_rpm=calibration_speed_rpm(job, job.runs_of("trial")),
        misfit=misfit,
        warnings=[*_left_out(job, refused), *_warnings(fits, misfit)],
        trials=[_heaviest_trial(job, 0, influence, initial)],
    )


def _of_several_planes(job: Measurements, runs: list[int]) -> Response:
    """Each plane's own trials give a start, and then all runs are fitted together."""
    planes = range(len(job.plane_names))
    amplitudes: Reals = job.readings[runs].real.T
    fits = [_fits(job, job.runs_of("initial") + trials_in(job, plane), plane)[0] for plane in planes]
    start = np.column_stack(
        [job.readings[job.runs_of("initial")[-1]], *([fit.coefficient for fit in of] for of in fits)]
    )
    fit = refine(start, job.weights[runs], amplitudes, np.ones_like(amplitudes))
    initial, influence, misfit = (
        fit.vectors[:, 0],
        fit.vectors[:, 1:],
        _misfit(fit.misses.astype(np.float64), amplitudes),
    )
    return Response(
        influence=influence,
        estimator=pseudo_inverse(influence),
        initial=initial,
        independence=independence(influence),
        speed_rpm=calibration_speed_rpm(job, job.runs_of("trial")),
        misfit=misfit,
        warnings=list(_warnings([], misfit)),
        trials=[_heaviest_trial(job, plane, influence, initial) for plane in planes],
    )


def _misfit(misses: Reals, amplitudes: Reals) -> Misfit:
    rms = float(np.sqrt(np.mean(misses**2)))
    return Misfit(rms=rms, percent=100 * rms / float(np.sqrt(np.mean(amplitudes**2))))


def _heaviest_trial(job: Measurements, plane: int, influence: Complexes, initial: Complexes) -> Trial:
    run = max(trials_in(job, plane), key=lambda run: (round(abs(job.weights[run, plane]), 9), run))
    moved = size(influence @ job.weights[run])
    return Trial(run, job.weights[run], (plane,), moved, moved / size(initial) if initial.any() else math.inf)


def _fits(job: Measurements, runs: list[int], plane: int = 0) -> tuple[list[AmplitudeFit], list[int]]:
    """The fits, and the points that allow none. Those, and points that no trial moved, are left out."""
    columns = job.readings[runs].real.T
    moved = np.ptp(columns, axis=1) > 1e-9 * columns.max(axis=1)
    if not moved.any():
        detail = Sentence(
            "The trial in plane {plane} did not change the amplitude. Use a heavier weight.",
            plane=job.plane_names[plane],
        )
        raise InputError(detail, "session", "runs")
    fits = [AmplitudeFit(column[0], 0j, column, 0.0, None) for column in columns]
    refusals: dict[int, InputError] = {}
    for point in np.flatnonzero(moved).tolist():
        try:
            fits[point] = fit_amplitudes(job.weights[runs, plane], columns[point])
        except InputError as error:
            refusals[point] = error
    if len(refusals) == moved.sum():
        raise next(iter(refusals.values())).under("session", "runs")
    return fits, list(refusals)


def _left_out(job: Measurements, points: list[int]) -> Iterator[Notice]:
    if points:
        yield notice("point_left_out", points=shortlist(job.points[point] for point in points))


def _warnings(fits: list[AmplitudeFit], misfit: Misfit) -> Iterator[Notice]:
    if misfit.percent > DISAGREEING_PERCENT:
        yield notice("readings_disagree", case="amplitudes", misfit_percent=misfit.percent)
    elif fits and (rival := max(fits, key=lambda fit: abs(fit.coefficient)).rival):
        yield notice("correction_ambiguous", mass_g=abs(rival), angle_deg=angle_of(rival))
