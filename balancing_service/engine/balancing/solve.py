"""The calculation `balance`: from a job's runs to corrections, a verdict and the next step."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.models import Notice
from ..core.vectors import angle_of
from ..critical_speeds.known import resonance_warnings
from ..solvers import optimise_seconds
from ..words import notice
from .amplitude_only import amplitude_response
from .corrections import Corrector, as_placed, dependence_warning, placement_warnings, trim_warnings
from .diagnosis import Findings, diagnose, early_findings
from .doubts import doubts
from .evidence import Evidence
from .influence import influence_response
from .job import BalanceInput, point_names
from .limits import bearings_over_share, flexibility
from .measurements import Complexes, Measurements, measure
from .modal_plan import modal_plan, plan_warnings
from .modes import is_judged_by_modes, unlisted_resonances
from .next_step import step_to_solve, step_when_solved
from .outcome import Outcome, outcome_of
from .real_weights import placement_seconds
from .response import Incomplete, Response, machine_response
from .results import BalanceResult, FittedCoefficient, RotorState, WeightToFit
from .silence import silence_notice
from .verdicts import Judge, judged_checks, uncertainty_warnings
from .vibration import judge_vibration

Fields = dict[str, Any]

_WORTH_A_LOOK_S = 0.1


def balance(given: BalanceInput) -> BalanceResult:
    """Solves a job as far as its runs allow. Raises `InputError` if they can never give an answer."""
    job = measure(given)
    judge, response = Judge(job), _response(job)
    if isinstance(response, Incomplete):
        findings = early_findings(judge, response)
        vibration = judge_vibration(job, findings, None)
        outcome = outcome_of(judge, None, vibration, is_solved=False)
        step = step_to_solve(judge, response, findings, outcome)
        solved: Fields = {"next_step": step, "vibration": vibration, "modal_plan": modal_plan(job)}
    else:
        evidence = Evidence(judge, response)
        findings = diagnose(evidence)
        solved, outcome = _solved(evidence, findings)
    about_rotor = judge.tolerance.warnings if judge.tolerance else []
    if is_judged_by_modes(job.rotor, job.session):
        about_rotor = [
            *(each for each in about_rotor if each.code != "flexible_rotor"),
            *plan_warnings(job, solved["modal_plan"]),
            *unlisted_resonances(job.rotor, given.known_resonances or []),
        ]
        judge.tolerance = judge.tolerance and judge.tolerance.model_copy(update={"warnings": about_rotor})
    elif all(each.code != "flexible_rotor" for each in about_rotor):
        about_rotor = [*about_rotor, *filter(None, [flexibility(job.rotor, job.fastest_rpm)])]
    if given.known_resonances and job.session.method != "machine":
        speeds_rpm = [job.rotor.service_speed_rpm, *(run.speed_rpm for run in job.session.runs if run.kind != "runout")]
        about_rotor = [*about_rotor, *resonance_warnings(given.known_resonances, speeds_rpm)]
    return BalanceResult(
        method=job.session.method,
        unit=job.session.unit or None,
        phase=job.phase,
        weight_angles=job.weight_angles,
        decision_rule=judge.rule,
        tolerance=judge.tolerance,
        verdict=outcome.verdict,
        verdict_reasons=outcome.reasons,
        warnings=[*findings.warnings, *about_rotor],
        suspect_readings=findings.suspects,
        verification=findings.verification,
        **solved,
    )


def _response(job: Measurements) -> Response | Incomplete:
    match job.session.method:
        case "machine":
            return machine_response(job)
        case "amplitude_only":
            return amplitude_response(job)
    return influence_response(job)


def _solved(evidence: Evidence, findings: Findings) -> tuple[Fields, Outcome]:
    """The result's fields for a job that can be solved. Adds to the findings' warnings."""
    job, judge, response, warnings = evidence.job, evidence.judge, evidence.response, findings.warnings
    corrector = Corrector(judge, response)
    fields: Fields = {"misfit": response.misfit, "dependent_planes": corrector.dependent_planes()}
    if job.session.method == "influence":
        fields |= {"coefficients": _coefficients(job, response), "coefficients_speed_rpm": response.speed_rpm}
    if response.initial is not None and (found := job.found) is not None:
        fields |= _corrections(corrector, response.initial, warnings)
        fields["as_found"] = judge.state(response, found, doubts(evidence, found, findings))
    if (check := job.last("check")) is not None:
        fields["as_left"] = judge.state(response, check, doubts(evidence, check, findings))
        warnings += uncertainty_warnings(judge, fields["as_left"])
        if fields["as_left"].verdict == "pass":
            warnings += bearings_over_share(job.rotor, fields["as_left"].bearings)
            if job.tooling is not None and (as_read := judge.worst_ratio(job.raw[check], response.estimator) or 0) > 1:
                warnings.append(notice("tooling_index_decides", of_limit_percent=100 * as_read))
        if fields["as_left"].verdict == "fail":
            warnings += filter(None, [silence_notice(evidence, check)])
        fields |= _trims(evidence, corrector, fields["as_left"], findings)
    # A flexible rotor's spare planes are dependent by design.
    if (dependent := fields["dependent_planes"]) and not judge.modal:
        warnings.append(
            dependence_warning(job, dependent, fields.get("predicted"), fields.get("without_dependent_planes"))
        )
    vibration = judge_vibration(job, findings, evidence)
    outcome = outcome_of(judge, fields.get("as_left"), vibration, is_solved=True, found=fields.get("as_found"))
    if outcome.verdict == "pass":
        fields["refined_trim"] = []
    step = step_when_solved(evidence, corrector, outcome, findings)
    warnings += placement_warnings(fields.get("corrections", []), fields.get("trim", []), step.weights)
    return fields | {"next_step": step, "vibration": vibration, "modal_plan": modal_plan(job, corrector)}, outcome


def _coefficients(job: Measurements, response: Response) -> list[FittedCoefficient]:
    planes = job.plane_names
    return [
        FittedCoefficient(point=point, plane=plane, amplitude=abs(vector), phase_deg=angle_of(vector))
        for point, row in zip(job.points, job.as_shown(response.influence).tolist(), strict=True)
        for plane, vector in zip(planes, row, strict=True)
    ]


def _corrections(corrector: Corrector, initial: Complexes, warnings: list[Notice]) -> Fields:
    job, initials = corrector.job, corrector.job.runs_of("initial")
    added = corrector.choose(initial)
    warnings += corrector.cap_warnings(added)
    if corrector.bounds:
        warnings += corrector.bound_warnings(initial + corrector.response.influence @ added)
    errors = corrector.spreads(initials[-1], initial, added)
    corrections = corrector.to_fit(added, errors)
    latest = job.runs_of("initial", "trial", "check")[-1]
    weights_stay = job.weights_known and any(job.weights[latest].tolist())
    return {
        "corrections": corrections,
        "corrections_if_weights_stay": corrector.to_fit(added - job.weights[latest], errors, on_top_of=latest)
        if weights_stay
        else [],
        "predicted": corrector.prediction(initial, added),
        "after_placement": corrector.remainder(initial, as_placed(added, corrections)),
        "static_couple": corrector.static_couple(added),
        "without_dependent_planes": corrector.without_dependent_planes(initial),
    }


def _trims(evidence: Evidence, corrector: Corrector, left: RotorState, findings: Findings) -> Fields:
    job, judge, check, warnings = evidence.job, evidence.judge, left.run, findings.warnings
    readings, on_rotor = job.readings[check], job.weights[check]
    if job.session.method == "amplitude_only":
        # The check run has no direction of its own: only a new fit with it can say where the trim goes.
        refitted = amplitude_response(job, with_checks=True) if job.session.runs[check].weights else None
        if not isinstance(refitted, Response) or refitted.initial is None:
            return {}
        corrector, readings = Corrector(judge, refitted), refitted.initial + refitted.influence @ on_rotor
    added = corrector.choose(readings, on_rotor)
    errors = None if job.session.method == "amplitude_only" else corrector.spreads(check, readings, added)
    trim = corrector.to_fit(added, errors, on_top_of=check)
    placed = as_placed(added, trim)
    if left.verdict == "fail":
        best, by = added if placed is None else placed, corrector
        if judge.modal:
            # Unweighted, a flexible rotor's trim neglects the low speeds. The advice does not, and comes from all runs.
            best, by = corrector.advise(evidence.fit, on_rotor), Corrector(judge, evidence.refined_response)
        ratio_now = max(check.ratio for check in judged_checks(left))
        warnings += trim_warnings(ratio_now, by.ratio_after(readings, best) or 0.0)
    # A check run that shows a mistake has the wrong weights on record, so nothing is learnt from it.
    can_refine = job.session.method == "influence" and not findings.cause and any(job.weights[check].tolist())
    return {
        "trim": trim,
        "after_trim_placement": corrector.remainder(readings, placed),
        "refined_trim": _refined_trim(evidence, check) if can_refine and left.verdict != "pass" else [],
    }


def _refined_trim(evidence: Evidence, check: int) -> list[WeightToFit]:
    job, refined = evidence.job, Corrector(evidence.judge, evidence.refined_response)
    return refined.to_fit(refined.choose(job.readings[check], job.weights[check]), on_top_of=check)


def estimate_seconds(given: BalanceInput) -> float:
    """A rough, generous cost of `balance`."""
    session, planes = given.session, given.rotor.planes
    points, runs = len(point_names(given.rotor, session)), len(session.runs)
    has_check = any(run.kind == "check" for run in session.runs)
    answers = 7 if has_check else 4
    capped = any(plane.most_g for plane in planes)
    objective = "minmax" if any(point.max_amplitude for point in session.points) else session.objective
    seconds = 6e-6 * points * (len(planes) + runs / 3) + 2e-8 * runs**2 * (len(planes) + 10)
    seconds += answers * optimise_seconds(points, len(planes), objective, capped=capped)
    # The fit, and the search for a slip if the runs contradict each other.
    seconds += min(0.02 + 1e-3 * points * runs, 1.0) * has_check + 1e-8 * runs * len(planes) ** 2
    if session.method == "amplitude_only":
        seconds += (1 + has_check) * points * len(planes) * (5e-3 + 1e-4 * runs)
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
