"""Queueing a calculation, and computing it on a worker."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any
from uuid import UUID

from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from ...accounts.access import Right
from ...accounts.models import User
from ...archive.records import SessionWithRuns
from ...archive.services import append, machine_record
from ...assets.models import Machine, Rotor
from ...assets.selectors import machines_of, referred_to, rotors_of
from ...assets.services.machines import workshop_of
from ...assets.services.saving import require_in_use
from ...engine import ENGINE_VERSION, InputError, Kind
from ...engine.core.models import InputModel
from ...engine.core.sentence import Sentence
from ...engine.registry import kind_named
from ...events.services import record_event, record_events
from ...queueing.lifecycle import TooSlowForLane, attempting, enqueue, finishing, may_share_transaction
from ...queueing.models import Lane
from ...statements import Prepared, WithText, insert, new, update
from ..models import Analysis, Session
from ..result_facts import last_check_time
from ..result_index import index_result
from ..schemas import AnalysisInput
from ..solving import SMALL_S, solve_queued


def queue_calculation(given: AnalysisInput, *, by: User) -> Analysis:
    """Queues a calculation that belongs to no session, for a machine's archive."""
    kind = kind_named(given.kind)
    rotor = referred_to(rotors_of(by), given.rotor, "rotor") if given.rotor else None
    machine = archiving_machine(given.machine, rotor, by)
    from_rotor = kind.from_rotor(rotor.engine_input()) if rotor and kind.from_rotor else {}
    try:
        parsed = kind.input_model.parse(from_rotor | given.input)
    except InputError as error:
        raise error.under("input") from None
    return queue_analysis(kind, parsed, machine=machine, rotor=rotor, by=by)


def archiving_machine(machine_id: UUID | None, rotor: Rotor | None, by: User, *, in_shop: bool = False) -> Machine:
    """Whose archive takes the result: the machine named, the rotor's, or the workshop's. Checks the user's right."""
    if rotor and rotor.machine and machine_id in (None, rotor.machine_id):
        machine = rotor.machine
        machine.site = rotor.site
    elif machine_id:
        machine = referred_to(machines_of(by), machine_id, "machine")
    elif rotor and in_shop:
        machine = workshop_of(rotor.site, by=by)
    else:
        spare = Sentence("The rotor {name} is a spare.", name=str(rotor)) if rotor else None
        raise InputError(
            Sentence("{spare} Name the machine whose archive should hold the result.", spare=spare), "machine"
        )
    by.access.require(Right.RECORD, machine.site_id)
    if rotor and rotor.site_id != machine.site_id:
        raise InputError(Sentence("The machine {name} is not at the rotor's site.", name=str(machine)), "machine")
    require_in_use(machine, "machine")
    return machine


def queue_analysis(
    kind: Kind,
    given: InputModel,
    *,
    machine: Machine,
    rotor: Rotor | None,
    by: User,
    session: Session | None = None,
    session_record: SessionWithRuns | None = None,
) -> Analysis:
    """Freezes the input, with who asked and the rotor and session as they are now, and queues it for a worker."""
    context = {
        "by": by.identity(),
        "rotor": rotor.identity() if rotor else None,
        "session": session_record.stored() if session_record else None,
    }
    analysis = new(
        Analysis,
        kind=kind.name,
        machine=machine,
        rotor=rotor,
        session=session,
        requested_by=by,
        input=WithText(given.stored()),
        context=WithText(context),
    )
    if session_record:
        analysis.session_record = session_record
    with transaction.atomic(savepoint=False):
        # An estimate can take seconds, so it waits until the locks are free. The worker is woken after it.
        transaction.on_commit(lambda: _choose_lane(analysis, kind, given), robust=True)
        return enqueue(analysis, insert)


def _choose_lane(analysis: Analysis, kind: Kind, given: InputModel) -> None:
    if kind.seconds(given) > SMALL_S:
        with transaction.atomic():
            update(Analysis, {"id": analysis.pk, "status": analysis.status}, lane=Lane.HEAVY)
        analysis.lane = Lane.HEAVY


def repeats_latest(session: Session, given: InputModel, record: SessionWithRuns) -> bool:
    """Whether another analysis would archive just what the session's latest has archived, or is about to."""
    latest = session.latest_analysis
    if latest is None:
        return False
    if latest.is_finished:  # One that failed has archived nothing.
        made_with = latest.archived.get("engine_version"), latest.archived.get("machine")
        if made_with != (ENGINE_VERSION, machine_record(session.machine)):
            return False
    then = latest.session_record
    of_that_request = {"queued_at": then.queued_at, "left_instrument": then.left_instrument}
    return (
        record.model_copy(update=of_that_request).stored() == latest.context["session"]
        and session.rotor.identity() == latest.context["rotor"]
        and given.stored() == latest.input
    )


def compute(analysis: Analysis) -> None:
    """Calculates a queued analysis on a worker."""
    _archive(analysis, _solved(analysis))


def compute_together(analyses: Sequence[Analysis]) -> None:
    """For claimed ones of the quick lane. All are solved before the database is locked for any."""
    solved = []
    for analysis in analyses:
        with attempting(analysis):
            if analysis.lane == Lane.HEAVY:
                raise TooSlowForLane
            solved.append((analysis, _solved(analysis)))
    with transaction.atomic() if may_share_transaction() else nullcontext():
        for analysis, result in solved:
            with attempting(analysis):
                _archive(analysis, result)


def _solved(analysis: Analysis) -> WithText:
    return WithText(solve_queued(analysis).model_dump(mode="json"))


def _archive(analysis: Analysis, result: WithText) -> None:
    """The entry, the job's standing and the events are stored in one transaction."""
    is_at_hand = Analysis.machine.is_cached(analysis)
    machine = analysis.machine if is_at_hand else _machine_with_site.first(analysis.machine_id)
    given = analysis.input if isinstance(analysis.input, WithText) else WithText(analysis.input)
    with finishing(analysis, engine_version=ENGINE_VERSION):
        if analysis.session_id and analysis.rotor_id and connection.features.has_select_for_update:
            # A rotor's results may go to several chains, and its status needs them in one order.
            _lock_rotor.rows(analysis.rotor_id)
        is_latest = _show_in_session(analysis, **headline_columns(result))
        entry = append(machine, analysis.kind, source_id=analysis.pk, given=given, result=result, **analysis.context)
        about = _about(analysis) | {"sequence": entry.sequence, "hash": entry.hash, "verdict": entry.verdict or None}
        if analysis.session_id:
            about |= index_result(entry, machine.site_id)
        subjects = {"analysis.succeeded": analysis.pk}
        if is_latest and analysis.session_id and entry.verdict != "not_assessed":
            subjects["verdict.reached"] = analysis.session_id
        record_events(subjects, site_id=machine.site_id, **about)


@Prepared
def _machine_with_site(machine_id: UUID) -> QuerySet[Machine]:
    """Only what an entry says of them."""
    return Machine.objects.select_related("site").only("tag", "name", "is_workshop", "site__code").filter(pk=machine_id)


@Prepared
def _lock_rotor(rotor_id: UUID) -> QuerySet[Any, Any]:
    return Rotor.objects.select_for_update(no_key=True).filter(pk=rotor_id).values_list("retired")


def _show_in_session(analysis: Analysis, **columns: object) -> bool:
    """Whether the analysis is the latest of a session. Only then does it change that."""
    where = {"id": analysis.session_id, "latest_analysis": analysis.pk}
    return bool(analysis.session_id and update(Session, where, updated_at=timezone.now(), **columns))


def announce_failure(analysis: Analysis) -> None:
    _show_in_session(analysis)
    if analysis.session_id and (moment := last_check_time(analysis.session_record, analysis.input)):
        Analysis.objects.filter(pk=analysis.pk).update(unjudged_at=moment)
    record_event("analysis.failed", analysis.pk, site_id=analysis.machine.site_id, **_about(analysis))


def headline_columns(result: dict[str, Any]) -> dict[str, Any]:
    """The verdicts and grades that a session copies from its latest result, for lists and trends."""
    found, left = result.get("as_found") or {}, result.get("as_left") or {}
    return {
        "verdict": result.get("verdict", ""),
        "found_verdict": found.get("verdict") or "",
        "found_grade_mm_s": found.get("achieved_grade_mm_s"),
        "left_grade_mm_s": left.get("achieved_grade_mm_s"),
    }


def _about(analysis: Analysis) -> dict[str, Any]:
    return {
        "analysis": analysis.pk,
        "kind": analysis.kind,
        "machine": analysis.machine_id,
        "rotor": analysis.rotor_id,
        "session": analysis.session_id,
        "revision": analysis.session_record.revision if analysis.session_id else None,
    }
