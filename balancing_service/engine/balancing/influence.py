"""The method `influence`: coefficients fitted to trial runs, or given."""

import statistics
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError
from ..core.models import Notice
from ..core.numbers import figure
from .job import listed
from .measurements import Complexes, Measurements, polar_array
from .response import ROUNDING, Incomplete, Response, independence, pseudo_inverse

WEAK_TRIAL = 0.2
_GOOD_TRIAL = 0.3
# How much a given coefficient counts against a check run: like a trial of this part of the weights fitted.
_GIVEN_AS_TRIAL = 0.3


class Trial(NamedTuple):
    """What one trial run changed, against the earlier run that was most like it."""

    run: int
    weights: Complexes
    moved: float

    @property
    def planes(self) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self.weights).tolist())


def trials(job: Measurements) -> list[Trial]:
    """Telling the new weight from those that stayed on. Needs an initial run."""
    found = []
    changed_rotor = job.runs_of("trial", "check")
    for run in job.runs_of("trial"):
        earlier = [job.baseline(run), *(index for index in reversed(changed_rotor) if index < run)]
        changes = job.weights[run] - job.weights[earlier]
        differs = abs(changes) > ROUNDING * abs(job.weights[run]).max()
        counts = [count or len(job.rotor.planes) + 1 for count in differs.sum(axis=1).tolist()]
        nearest = counts.index(min(counts))
        moved = float(np.linalg.norm(job.readings[run] - job.readings[earlier[nearest]]))
        found.append(Trial(run, changes[nearest] * differs[nearest], moved))
    return found


def influence_response(job: Measurements) -> Response | Incomplete:
    influence, given = _given_coefficients(job)
    planes, initial = range(len(job.rotor.planes)), job.last("initial")
    if initial is None and (len(given) < len(planes) or job.last("check") is None):
        return Incomplete()
    runs = [] if initial is None else job.runs_of("trial")
    warnings = [] if initial is None else list(_weak_trials(job, job.readings[initial]))
    weights = job.weights[runs]
    # Trial runs made on this rotor beat given coefficients, where they can tell the planes apart.
    tried = [plane for plane in planes if plane not in given or weights[:, plane].any()]
    if given and _first_untried(weights, tried) is not None:
        tried = [plane for plane in planes if plane not in given]
    if (lacking := _first_untried(weights, tried)) is not None:
        return Incomplete(lacking, warnings)
    if replaced := [job.plane_names[plane] for plane in tried if plane in given]:
        message = f"The trial runs are used for {listed(replaced)}, in place of the given coefficients."
        warnings.append(Notice(code="coefficients_replaced", message=f"{message} Remove the runs to use those."))
    run_mix = np.zeros((len(planes), len(job.readings)), complex)
    if tried:
        influence[:, tried] = 0
        solver = pseudo_inverse(weights[:, tried])
        for column, run in enumerate(runs):
            run_mix[tried, run] += solver[:, column]
            run_mix[tried, job.baseline(run)] -= solver[:, column]
        influence[:, tried] = (run_mix[tried] @ job.readings - solver @ weights @ influence.T).T
        _require_effect(job, influence, tried)
    kept = sorted(set(given) - set(tried))
    return Response(
        influence=influence,
        estimator=pseudo_inverse(influence),
        initial=None if initial is None else job.readings[initial],
        independence=independence(influence),
        run_mix=run_mix,
        given_planes=kept,
        speed_rpm=calibration_speed_rpm(
            job, runs if tried else [], job.session.coefficients_speed_rpm if kept else None
        ),
        warnings=warnings,
    )


def calibration_speed_rpm(job: Measurements, trial_runs: list[int], given_rpm: float | None = None) -> float | None:
    """The speed of the runs behind the coefficients; failing that, of the initial run."""
    runs = job.session.runs
    speeds = [given_rpm, *(runs[run].speed_rpm for run in trial_runs)]
    speeds = speeds if any(speeds) else [run.speed_rpm for run in runs if run.kind == "initial"]
    return statistics.median(filter(None, speeds)) if any(speeds) else None


def radius_ratio(radius_mm: float | None, earlier_mm: float | None) -> float:
    """What multiplies a coefficient: a gram further out is more unbalance."""
    return radius_mm / earlier_mm if radius_mm and earlier_mm else 1.0


def _given_coefficients(job: Measurements) -> tuple[Complexes, list[int]]:
    influence = np.zeros((len(job.points), len(job.rotor.planes)), complex)
    if not (given := job.session.coefficients):
        return influence, []
    row = {point: index for index, point in enumerate(job.points)}
    column = {plane: index for index, plane in enumerate(job.plane_names)}
    columns = [column[each.plane] for each in given]
    radii = {plane.name: plane.radius_mm for plane in job.rotor.planes}
    sizes = [each.amplitude * radius_ratio(radii[each.plane], each.radius_mm) for each in given]
    vectors = polar_array(sizes, [each.phase_deg for each in given])
    influence[[row[each.point] for each in given], columns] = job.as_shown(vectors)
    planes = sorted(set(columns))
    if dead := [job.plane_names[plane] for plane in planes if not influence[:, plane].any()]:
        detail = f"Every coefficient of {listed(dead)} is zero. Give the measured ones, or make a trial run instead."
        raise InputError(detail, "session", "coefficients")
    return influence, planes


def _first_untried(weights: Complexes, planes: list[int]) -> int | None:
    """The first plane whose weights never changed apart from those of the planes before it."""
    kept = independence(weights[:, planes], largest_first=False)
    return next((plane for plane, part in zip(planes, kept.tolist(), strict=True) if part < 1e-6), None)


def _no_effect(job: Measurements, planes: Iterable[int], run: int) -> InputError:
    names = listed(job.plane_names[plane] for plane in planes)
    detail = f"The trial in plane {names} did not change the readings. Check them, or run again with a heavier weight."
    return InputError(detail, "session", "runs", run, "readings")


def _require_effect(job: Measurements, influence: Complexes, planes: list[int]) -> None:
    runs = job.runs_of("trial")
    sizes = abs(job.weights[runs])
    has_effect = abs(influence).max(axis=0) * sizes.max(axis=0) > ROUNDING * abs(job.raw).max()
    for plane in planes:
        if not has_effect[plane]:
            raise _no_effect(job, [plane], runs[int(sizes[:, plane].argmax())])


def _weak_trials(job: Measurements, initial: Complexes) -> Iterator[Notice]:
    """A weak trial that was made again with a heavier weight is forgiven."""
    strongest = {trial.planes: trial for trial in sorted(trials(job), key=lambda trial: trial.moved)}
    size = float(np.linalg.norm(initial))
    for planes, trial in sorted(strongest.items()):
        if not planes:
            detail = "This run's weights cancel each other. Check their masses and angles."
            raise InputError(detail, "session", "runs", trial.run, "weights")
        if trial.moved <= ROUNDING * size:
            raise _no_effect(job, planes, trial.run)
        if trial.moved < WEAK_TRIAL * size:
            names = listed(job.plane_names[plane] for plane in planes)
            yield weak_trial(names, float(abs(trial.weights).max()), trial.moved / size)


def weak_trial(plane: str, mass_g: float, change: float) -> Notice:
    better_g = float(f"{mass_g * _GOOD_TRIAL / change:.2g}")
    return Notice(
        code="weak_trial",
        message=f"The trial in plane {plane} changed the readings by only {figure(100 * change, 2)} %. "
        f"Use about {figure(better_g)} g instead of {figure(mass_g)} g if the rotor can take it, and run again.",
    )


def refined_influence(job: Measurements, response: Response) -> Complexes | None:
    """A, fitted again to the trial runs and to each step from one check run to the next."""
    checks = [run for run in job.runs_of("check") if job.session.runs[run].weights]
    if response.initial is None or not checks or checks[-1] != job.last("check"):
        return None
    trial_runs = job.runs_of("trial")
    after = trial_runs + checks
    before = [job.baseline(run) for run in [*trial_runs, checks[0]]] + checks[:-1]
    steps = job.weights[after] - job.weights[before]
    misses = job.readings[after] - job.readings[before] - steps @ response.influence.T
    if given := response.given_planes:
        anchors = _GIVEN_AS_TRIAL * abs(job.weights[checks]).max() * np.eye(steps.shape[1])[given]
        steps, misses = np.vstack([steps, anchors]), np.vstack([misses, np.zeros((len(given), len(job.points)))])
    return response.influence + (pseudo_inverse(steps) @ misses).T
