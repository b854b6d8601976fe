"""Turns a stored session into the engine's input, and into its record for the archive."""

from collections.abc import Sequence
from typing import Any

from django.utils import timezone

from ..archive.records import AmendedSession, CorrectionRecord, Person, RunRecord, SessionWithRuns
from ..engine import InputError, Problem, balancing
from ..engine.balancing import BalanceInput
from ..engine.core.sentence import Sentence
from .measuring import entered_late, instrument_record, measured_at, with_instrument
from .models import Run, Session
from .resonances import known_resonances
from .schemas import SHOP_FIELDS


def job_input(
    session: Session, runs: Sequence[Run], *, edited: Run | None = None, parsed: Sequence[balancing.Run] = ()
) -> BalanceInput:
    """Builds and checks the engine's input: the session's runs, with today's rotor and its site's rules.

    A refusal points to the session's own fields, or to those of the run that is being `edited`.
    A caller who has just `parsed` all the runs saves their second parsing.
    """
    counted = [run for run in runs if not run.voided]
    rule = session.site.policy.default_rule
    setup = {"decision_rule": rule, **session.setup, "runs": [*parsed] or [run.measurement for run in counted]}
    if session.site.verification_required:
        setup["verification_required"] = True
    if any(run.number != place for place, run in enumerate(counted, 1)):
        setup["run_numbers"] = [run.number for run in counted]
    try:
        known = known_resonances(session.machine_id) or None
        given = BalanceInput.parse({"rotor": rotor_input(session), "session": setup, "known_resonances": known})
        return with_instrument(given, session.instrument) if session.instrument else given
    except InputError as error:
        raise InputError.of([_relocated(problem, counted, edited) for problem in error.problems]) from None


def rotor_input(session: Session) -> dict[str, Any]:
    """A job can be planned before its rotor's planes are known. The engine then gets a blank rotor, with no limit."""
    rotor = session.rotor.engine_input()
    return {"planes": [{"name": "P1"}]} if session.planned and not rotor.get("planes") else rotor


def _relocated(problem: Problem, counted: Sequence[Run], edited: Run | None) -> Problem:
    """Moves a problem's path from the engine's input to the request that the user sent."""
    match problem.path:
        case ("session", "runs", int(index), *rest) if counted[index] is edited:
            return Problem(tuple(rest), problem.detail)
        case ("session", "runs", int(index), *rest) if edited is None:
            return Problem(("runs", counted[index].number - 1, *rest), problem.detail)
        case ("session", "runs", int(index), *_):
            return Problem(
                (), Sentence("Run {run_number}: {detail}", run_number=counted[index].number, detail=problem.detail)
            )
        case ("session", *rest) if edited is None:
            return Problem(tuple(rest), problem.detail)
        case ("rotor", *rest):
            english = f"The rotor's {Problem(tuple(rest), problem.detail)}"
            detail = Sentence("Rotor: {detail}", detail=problem.detail).for_programs(english)
            return Problem(() if edited else ("rotor",), detail)
    return Problem((), Sentence("Set-up: {detail}", detail=problem.detail).for_programs(str(problem)))


def session_record(session: Session, runs: Sequence[Run], left_instrument: str | None = None) -> SessionWithRuns:
    """What an auditor needs beside the engine's input: when, where, who, and what was corrected."""
    return SessionWithRuns(
        id=session.pk,
        revision=session.revision,
        place=session.place,
        performed_at=session.performed_at,
        measured_at=measured_at(session, runs),
        entered_late=entered_late(session, runs),
        instrument=instrument_record(session, runs),
        amends=AmendedSession(id=session.amends_id, reason=session.amendment_reason) if session.amends_id else None,
        created_by=Person.of(session.created_by),
        work_order=session.work_order,
        notes=session.notes,
        coefficients_from=session.coefficients_from,
        runs=[_run_record(run) for run in runs],
        queued_at=timezone.now(),
        policy=session.site.policy,
        left_instrument=left_instrument,
        external_id=session.external_id,
        planned=session.planned,
        assignee=Person.of(session.assignee) if session.assignee else None,
        due_on=session.due_on,
        **{name: getattr(session, name) for name in SHOP_FIELDS},
    )


def _run_record(run: Run) -> RunRecord:
    corrections = [
        CorrectionRecord(
            at=each.created_at, by=Person.of(each.corrected_by), reason=each.reason, old_values=each.old_values
        )
        for each in ([] if run._state.adding else run.corrections.all())
    ]
    return RunRecord(
        id=run.pk,
        number=run.number,
        recorded_at=run.created_at,
        recorded_by=Person.of(run.recorded_by),
        notes=run.notes,
        voided=run.voided,
        corrections=corrections,
        added_later=run.added_later,
        measured_at=run.measured_at,
        measurement=run.measurement if run.voided else None,
    )
