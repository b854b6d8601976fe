"""The calculation `balance`: from a job's runs to corrections, a verdict and the next step."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.models import Notice
from ..core.vectors import angle_of
from ..solvers import optimise_seconds
from .amplitude_only import amplitude_response
from .corrections import Corrector, as_placed, dependence_warning, placement_warnings, trim_warnings
from .diagnosis import MISTAKES, check_warnings, setup_warnings
from .doubts import check_doubts
from .influence import influence_response, refined_influence
from .job import BalanceInput, point_names
from .limits import flexibility, limits_of, missing_for_limits
from .measurements import Complexes, Measurements, measure
from .next_step import step_to_solve, step_when_solved
from .real_weights import placement_seconds
from .response import Incomplete, Response, machine_response, pseudo_inverse
from .results import BalanceResult, FittedCoefficient, Remainder, RotorState, WeightToFit
from .verdicts import Judge, uncertainty_warnings

Fields = dict[str, Any]

_NO_CHECK_RUN = "A verdict needs a check run, measured after the corrections. A prediction never passes."
_NOT_SOLVED = "A verdict needs a solved job, and a check run."
_WORTH_A_LOOK_S = 0.1


def balance(given: BalanceInput) -> BalanceResult:
    """Solves a job as far as its runs allow. Raises `InputError` if they can never give an answer."""
    job = measure(given)
    tolerance = None if missing_for_limits(job.rotor) else limits_of(job.rotor)
    judge, response = Judge(job, tolerance), _response(job)
    warnings = [*setup_warnings(job), *response.warnings]
    if isinstance(response, Incomplete):
        solved: Fields = {"next_step": step_to_solve(job, response)}
    else:
        solved = _solved(judge, response, warnings)
    left: RotorState | None = solved.get("as_left")
    waiting = _NO_CHECK_RUN if isinstance(response, Response) else _NOT_SOLVED
    return BalanceResult(
        method=job.session.method,
        unit=job.session.unit or None,
        phase=job.phase,
        weight_angles=job.weight_angles,
        decision_rule=judge.rule,
        tolerance=tolerance,
        verdict=left.verdict if left else "not_assessed",
        verdict_reasons=left.verdict_reasons
        if left
        else [Notice(code="no_check_run", message=waiting), *filter(None, [judge.lacking()])],
        warnings=[*warnings, *(tolerance.warnings if tolerance else filter(None, [flexibility(job.rotor)]))],
        **solved,
    )


def _response(job: Measurements) -> Response | Incomplete:
    match job.session.method:
        case "machine":
            return machine_response(job)
        case "amplitude_only":
            return amplitude_response(job)
    return influence_response(job)


def _solved(judge: Judge, response: Response, warnings: list[Notice]) -> Fields:
    """The result's fields for a job that can be solved. Adds to `warnings`."""
    job = judge.job
    corrector, findings = Corrector(job, response), check_warnings(job, response)
    warnings[:0] = findings
    fields: Fields = {"misfit": response.misfit, "dependent_planes": corrector.dependent_planes()}
    if job.session.method == "influence":
        fields |= {"coefficients": _coefficients(job, response), "coefficients_speed_rpm": response.speed_rpm}
    if response.initial is not None:
        fields |= _corrections(judge, corrector, response.initial, warnings)
    if (check := job.last("check")) is not None:
        fields["as_left"] = judge.state(response, check, check_doubts(job, response, check, findings))
        warnings += uncertainty_warnings(judge, fields["as_left"])
        fields |= _trims(judge, corrector, fields["as_left"], warnings)
    if dependent := fields["dependent_planes"]:
        warnings.append(
            dependence_warning(job, dependent, fields.get("predicted"), fields.get("without_dependent_planes"))
        )
    warnings += placement_warnings(fields.get("corrections", []), fields.get("trim", []))
    return fields | {"next_step": step_when_solved(job, fields.get("as_found"), fields.get("as_left"), warnings)}


def _coefficients(job: Measurements, response: Response) -> list[FittedCoefficient]:
    planes = job.plane_names
    return [
        FittedCoefficient(point=point, plane=plane, amplitude=abs(vector), phase_deg=angle_of(vector))
        for point, row in zip(job.points, job.as_shown(response.influence).tolist(), strict=True)
        for plane, vector in zip(planes, row, strict=True)
    ]


def _corrections(judge: Judge, corrector: Corrector, initial: Complexes, warnings: list[Notice]) -> Fields:
    job, initials = judge.job, judge.job.runs_of("initial")
    added = corrector.choose(initial)
    warnings += corrector.cap_warnings(added)
    errors = corrector.spreads(initials[-1], initial, added)
    corrections = corrector.to_fit(added, errors)
    latest = job.runs_of("initial", "trial", "check")[-1]
    weights_stay = job.weights_known and job.weights[latest].any()
    # An initial run made after a check run shows a rotor that has been worked on, not the rotor as it was found.
    found = job.baseline(min(job.runs_of("check"), default=initials[-1]))
    return {
        "corrections": corrections,
        "corrections_if_weights_stay": corrector.to_fit(added - job.weights[latest], errors, on_top_of=latest)
        if weights_stay
        else [],
        "predicted": corrector.prediction(initial, added),
        "after_placement": _remainder(judge, corrector, initial, as_placed(added, corrections)),
        "static_couple": corrector.static_couple(added),
        "without_dependent_planes": corrector.without_dependent_planes(initial),
        "as_found": judge.state(corrector.response, found),
    }


def _trims(judge: Judge, corrector: Corrector, left: RotorState, warnings: list[Notice]) -> Fields:
    job, check = judge.job, left.run
    readings, on_rotor = job.readings[check], job.weights[check]
    if job.session.method == "amplitude_only":
        # The check run has no direction of its own: only a new fit with it can say where the trim goes.
        refitted = amplitude_response(job, with_checks=True) if job.session.runs[check].weights else None
        if not isinstance(refitted, Response) or refitted.initial is None:
            return {}
        corrector, readings = Corrector(job, refitted), refitted.initial + refitted.influence @ on_rotor
    added = corrector.choose(readings, on_rotor)
    errors = None if job.session.method == "amplitude_only" else corrector.spreads(check, readings, added)
    trim = corrector.to_fit(added, errors, on_top_of=check)
    placed = as_placed(added, trim)
    if left.verdict == "fail":
        reachable = corrector.response.estimator @ readings + (added if placed is None else placed)
        warnings += trim_warnings(max(check.ratio for check in left.checks), judge.worst_ratio(reachable) or 0.0)
    # A check run that shows a mistake has the wrong weights on record, so nothing is learnt from it.
    can_refine = job.session.method == "influence" and all(each.code not in MISTAKES for each in warnings)
    return {
        "trim": trim,
        "after_trim_placement": _remainder(judge, corrector, readings, placed),
        "refined_trim": _refined_trim(corrector, check) if can_refine and left.verdict != "pass" else [],
    }


def _refined_trim(corrector: Corrector, check: int) -> list[WeightToFit]:
    job = corrector.job
    if (influence := refined_influence(job, corrector.response)) is None:
        return []
    refined = Corrector(job, replace(corrector.response, influence=influence, estimator=pseudo_inverse(influence)))
    return refined.to_fit(refined.choose(job.readings[check], job.weights[check]), on_top_of=check)


def _remainder(judge: Judge, corrector: Corrector, readings: Complexes, placed: Complexes | None) -> Remainder | None:
    if placed is None:
        return None
    left = corrector.response.estimator @ readings + placed
    left[abs(left) < 1e-9 * np.abs(placed)] = 0
    return Remainder(
        planes=judge.planes(left),
        bearings=judge.bearings(left),
        worst_ratio=judge.worst_ratio(left),
        predicted=corrector.prediction(readings, placed),
    )


def estimate_seconds(given: BalanceInput) -> float:
    """A rough, generous cost of `balance`."""
    session, planes = given.session, given.rotor.planes
    points, runs = len(point_names(given.rotor, session)), len(session.runs)
    has_check = any(run.kind == "check" for run in session.runs)
    answers = 4 if has_check else 2
    capped = any(plane.max_mass_g for plane in planes)
    seconds = 6e-6 * points * (len(planes) + runs / 3) + 2e-8 * runs**2 * (len(planes) + 10)
    seconds += answers * optimise_seconds(points, len(planes), session.objective, capped=capped)
    if session.method == "amplitude_only":
        seconds += answers / 2 * points * (5e-3 + 1e-4 * runs)
    if not any(plane.stock_masses_g for plane in planes):
        return seconds
    # The cost of a search grows steeply with the number of weights, which only the answer's size tells.
    masses_g = _rough_masses_g(given) if seconds < _WORTH_A_LOOK_S else None
    return seconds + answers * placement_seconds(planes, masses_g or [2 * max([0, *p.stock_masses_g]) for p in planes])


def _rough_masses_g(given: BalanceInput) -> list[float] | None:
    with suppress(InputError, np.linalg.LinAlgError), np.errstate(all="ignore"):
        response = _response(measure(given))
        if isinstance(response, Response) and response.initial is not None:
            masses_g = abs(response.estimator @ response.initial)
            return masses_g.tolist() if np.isfinite(masses_g).all() else None
    return None
