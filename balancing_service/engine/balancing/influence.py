"""The method `influence`: coefficients fitted to trial runs, or given."""

import math
import statistics
from collections.abc import Iterable
from operator import attrgetter

import numpy as np

from ..core.errors import InputError
from ..core.sentence import Sentence
from ..words import notice
from .facts import shortlist
from .measurements import Complexes, Measurements, peak, polar_array, size
from .modes import point_speeds_rpm
from .response import ROUNDING, Incomplete, Response, Trial, independence, pseudo_inverse


def trials(job: Measurements) -> list[Trial]:
    """For each trial run, the weights added since the most similar earlier run. Needs an initial run."""
    found, initial = [], job.readings[job.runs_of("initial")[-1]]
    by_speed = [(points, size(initial[points])) for points in _by_speed(job)]
    changed_rotor = job.runs_of("trial", "check")
    for run in job.runs_of("trial"):
        earlier = [job.baseline(run), *reversed(changed_rotor[: changed_rotor.index(run)])]
        changes = job.weights[run] - job.weights.take(earlier, axis=0)
        differs = abs(changes) > ROUNDING * peak(job.weights[run])
        counts = [count or len(job.plane_names) + 1 for count in differs.sum(axis=1).tolist()]
        nearest = counts.index(min(counts))
        added, effect = changes[nearest] * differs[nearest], job.readings[run] - job.readings[earlier[nearest]]
        change = statistics.median(size(effect[points]) / whole if whole else math.inf for points, whole in by_speed)
        found.append(Trial(run, added, tuple(added.nonzero()[0].tolist()), size(effect), change))
    return found


def _by_speed(job: Measurements) -> list[list[int] | slice]:
    """The points of each speed. Taken all together, those near a resonance would hide the rest."""
    if not (speeds := point_speeds_rpm(job.session)):
        return [slice(None)]
    groups: dict[float | None, list[int]] = {}
    for index, point in enumerate(job.points):
        groups.setdefault(speeds.get(point), []).append(index)
    return [*groups.values()]


def influence_response(job: Measurements) -> Response | Incomplete:
    influence, given = _given_coefficients(job)
    planes, initial = range(len(job.rotor.planes)), job.last("initial")
    if initial is None and (len(given) < len(planes) or job.last("check") is None):
        return Incomplete()
    runs = [] if initial is None else job.runs_of("trial")
    strongest = [] if initial is None else _strongest_trials(job, size(job.readings[initial]))
    weights = job.weights.take(runs, axis=0)
    # Trial runs made on this rotor beat given coefficients, where they can tell the planes apart.
    tried = [plane for plane in planes if plane not in given or weights[:, plane].any()]
    if given and _first_untried(weights, tried) is not None:
        tried = [plane for plane in planes if plane not in given]
    if (lacking := _first_untried(weights, tried)) is not None:
        return Incomplete(lacking, strongest)
    replaced = [job.plane_names[plane] for plane in tried if plane in given]
    kept = sorted(set(given) - set(tried))
    run_mix = np.zeros((len(planes), len(job.readings)), complex)
    if tried:
        solver = pseudo_inverse(weights.take(tried, axis=1))
        differences = np.zeros((len(runs), len(job.readings)), complex)
        for row, run in enumerate(runs):
            differences[row, run], differences[row, job.baseline(run)] = 1, -1
        run_mix[tried] = mix = solver @ differences
        fitted = mix @ job.readings
        if kept:
            fitted -= solver @ weights[:, kept] @ influence[:, kept].T
        influence.T[tried] = fitted
        _require_effect(job, influence, weights, tried)
    given_rpm = job.session.coefficients_speed_rpm if kept else None
    return Response(
        influence=influence,
        estimator=pseudo_inverse(influence),
        initial=None if initial is None else job.readings[initial],
        independence=independence(influence),
        run_mix=run_mix,
        given_planes=kept,
        speed_rpm=calibration_speed_rpm(job, runs if tried else [], given_rpm),
        warnings=[notice("coefficients_replaced", planes=shortlist(replaced))] if replaced else [],
        trials=strongest,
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
        detail = Sentence(
            "Every coefficient of {planes} is zero. Give the measured ones, or make a trial run instead.",
            planes=shortlist(dead),
        )
        raise InputError(detail, "session", "coefficients")
    return influence, planes


def _first_untried(weights: Complexes, planes: list[int]) -> int | None:
    """The first plane whose weights never changed apart from those of the planes before it."""
    kept = independence(weights.take(planes, axis=1), largest_first=False)
    return next((plane for plane, part in zip(planes, kept, strict=True) if part < 1e-6), None)


def _no_effect(job: Measurements, planes: Iterable[int], run: int) -> InputError:
    detail = Sentence(
        "The trial in plane {planes} did not change the readings. Check them, or run again with a heavier weight.",
        planes=shortlist(job.plane_names[plane] for plane in planes),
    )
    return InputError(detail, "session", "runs", run, "readings")


def _require_effect(job: Measurements, influence: Complexes, weights: Complexes, planes: list[int]) -> None:
    """`weights` are those of the trial runs."""
    least = ROUNDING * max(job.largest)
    for plane in planes:
        if not peak(influence[:, plane]) * peak(weights[:, plane]) > least:
            raise _no_effect(job, [plane], job.runs_of("trial")[abs(weights[:, plane]).argmax()])


def _strongest_trials(job: Measurements, initial_size: float) -> list[Trial]:
    """Each plane's strongest trial, so that a weak one that was made again with a heavier weight is forgiven."""
    by_planes = {trial.planes: trial for trial in sorted(trials(job), key=attrgetter("moved"))}
    strongest = sorted(by_planes.values(), key=attrgetter("planes"))
    for trial in strongest:
        if not trial.planes:
            detail = Sentence("This run's weights cancel each other. Check their masses and angles.")
            raise InputError(detail, "session", "runs", trial.run, "weights")
        if trial.moved <= ROUNDING * initial_size:
            raise _no_effect(job, trial.planes, trial.run)
    return strongest
