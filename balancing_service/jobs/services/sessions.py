"""Every write to a session or its runs. Each one checks the whole job, and queues its analysis."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID, uuid4

from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from ...accounts.access import Right
from ...accounts.models import User
from ...assets.instrument_schemas import InstrumentUsed
from ...assets.models import Instrument, Rotor
from ...assets.selectors import referred_to
from ...assets.services.instruments import usable_instrument
from ...assets.services.saving import require_in_use
from ...conflicts import Conflict
from ...engine import KINDS, InputError, balancing
from ...engine.balancing.session import MAX_RUNS
from ...engine.core.sentence import Sentence
from ...events.services import record_event
from ...searchable import words_changed
from ...statements import Prepared, insert, new, update
from ..assigning import assignee_called
from ..measuring import instrument_record, measuring_times
from ..models import Run, RunCorrection, Session
from ..refusals import wrong_state
from ..schemas import SHOP_FIELDS, TAKES_FIRST_RUNS_DATE, RunCorrectionInput, RunInput, SessionDetails, SessionInput
from ..selectors import runs_in_full, sessions_that_count
from ..snapshot import job_input, session_record
from .analyses import archiving_machine, headline_columns, queue_analysis, repeats_latest

_SETUP_FIELDS, _RUN_FIELDS = set(balancing.Setup.model_fields), set(balancing.Run.model_fields)
_DETAIL_FIELDS = [name for name in SessionDetails.model_fields if name not in _SETUP_FIELDS]
# What given coefficients are only valid for.
_COEFFICIENT_BASIS = ("coefficients", "unit", "phase")


@transaction.atomic
def create_session(given: SessionInput, *, by: User) -> Session:
    """Stores a new job with any runs that it already has, and queues its analysis."""
    return create_session_of(locked_rotor(given.rotor, by), given, by=by)


def locked_rotor(rotor_id: UUID, by: User) -> Rotor:
    """With its grade, machine and site as they are now."""
    for rotor in _lock_rotor.rows(rotor_id):
        if by.access.allows(Right.READ, rotor.site_id):
            return rotor
    return referred_to(Rotor.objects.none(), rotor_id, "rotor")  # Words the refusal.


@Prepared
def _lock_rotor(rotor_id: UUID) -> QuerySet[Rotor]:
    rotors = Rotor.objects.select_related("grade", "machine", "site")
    return rotors.select_for_update(no_key=True, of=["self"]).filter(pk=rotor_id)


def create_session_of(rotor: Rotor, given: SessionInput, *, by: User) -> Session:
    """`create_session` for a caller who holds `locked_rotor` already, and whose transaction undoes a refusal."""
    machine = archiving_machine(given.machine, rotor, by, in_shop=given.place == "shop")
    require_in_use(rotor, "rotor")
    session = new(Session, rotor=rotor, machine=machine, site=machine.site, created_by=by)
    session.planned = session.was_planned = given.is_planned
    _take_details(session, given, by)
    runs = [_new_run(session, run, number, by) for number, run in enumerate(given.runs, 1)]
    session.is_current = not session.planned and _displaces_current(session)
    # The analysis is written first, which deferred foreign keys allow, so the session is written only once.
    _analyse(session, runs, by, parsed=given.runs)
    insert(*runs)
    words_changed.send(Session, instance=session, created=True)
    session.first_runs = runs
    _announce_assignee(session, None, by)
    return session


@transaction.atomic
def change_session(
    session: Session, changes: Mapping[str, Any], *, by: User, coefficients_from: Mapping[str, Any] | None = None
) -> Session:
    """Changes the set-up or the details, and queues an analysis with today's rotor, unless nothing has changed."""
    session, runs = _open_for_change(session, by)
    old_setup, old_moment, old_assignee = session.setup, session.performed_at, session.assignee_id
    may_escape = {"instrument", "performed_at"} & changes.keys() and any(r.measurement["kind"] == "check" for r in runs)
    old_instrument = instrument_record(session, runs) if may_escape else None
    stored = _stored_details(session)
    _take_details(session, SessionDetails.patched(stored, changes), by)
    if session.planned and session.performed_at != old_moment:
        if changes.get("performed_at"):
            raise InputError(TAKES_FIRST_RUNS_DATE, "performed_at")
        session.performed_at = old_moment
    if coefficients_from or any(session.setup.get(name) != old_setup.get(name) for name in _COEFFICIENT_BASIS):
        session.coefficients_from = coefficients_from
    left_instrument = _lapse_left_behind(old_instrument, session, runs)
    _analyse(session, runs, by, left_instrument=left_instrument, is_edited=_stored_details(session) != stored)
    if session.performed_at != old_moment:
        mark_current(session)
    if any(getattr(session, name) != stored[name] for name in _DETAIL_FIELDS if isinstance(stored[name], str)):
        words_changed.send(Session, instance=session, created=False)
    _announce_assignee(session, old_assignee, by)
    return session


@transaction.atomic
def add_run(session: Session, given: RunInput, *, by: User) -> Run:
    """Stores the next run, and queues the analysis of the job with it."""
    session, runs = _open_for_change(session, by)
    if len(runs) >= MAX_RUNS:
        raise InputError(Sentence("A session holds at most {count} runs. Start a new one.", count=MAX_RUNS))
    run = _new_run(session, given, len(runs) + 1, by)
    run.added_later = True
    if starts_the_job := session.planned:
        session.planned, session.performed_at = False, run.measured_at or run.created_at
    _analyse(session, [*runs, run], by, edited=run)
    run.save(force_insert=True)
    if starts_the_job:
        mark_current(session)
    return run


@transaction.atomic
def correct_run(run: Run, changes: Mapping[str, Any], *, by: User) -> Run:
    """Changes or voids a run. `changes` must hold a `reason`; the old values are kept with it."""
    session, runs = _open_for_change(run.session, by)
    run = runs[run.number - 1]
    old_values = {**run.measurement, "notes": run.notes, "voided": run.voided}
    given = RunCorrectionInput.patched(old_values, changes)
    if given.measured_at not in (None, run.measured_at):
        raise InputError(Sentence("A run keeps its time. If that is wrong, void it and enter it again."), "measured_at")
    run.measurement, run.notes, run.voided = _measurement(given), given.notes, given.voided
    if {**run.measurement, "notes": run.notes, "voided": run.voided} == old_values:
        return run
    run.save()
    RunCorrection.objects.create(run=run, old_values=old_values, reason=given.reason, corrected_by=by)
    runs[run.number - 1] = run = runs_in_full().get(pk=run.pk)
    _analyse(session, runs, by, edited=run)
    return run


@transaction.atomic
def copy_as_amendment(original: Session, reason: str, *, by: User) -> Session:
    """A new open session with the original's set-up and runs. Each run keeps its time, recorder and corrections."""
    by.access.require(Right.RECORD, original.site_id)
    _require_rotor_on_site(original)
    kept = ("rotor", "machine", "site", "setup", "coefficients_from", "was_planned", *_DETAIL_FIELDS)
    session = Session(
        **{name: getattr(original, name) for name in kept}, amends=original, amendment_reason=reason, created_by=by
    )
    session.assignee = session.due_on = None  # The planned work is done.
    runs = list(runs_in_full().filter(session=original))
    corrections = [(run, correction) for run in runs for correction in run.corrections.all()]
    for run in runs:
        run.pk, run.session = uuid4(), session
    for run, correction in corrections:
        correction.pk, correction.run = uuid4(), run
    Run.objects.bulk_create(runs)
    RunCorrection.objects.bulk_create(correction for _, correction in corrections)
    _analyse(session, list(runs_in_full().filter(session=session)), by)
    words_changed.send(Session, instance=session, created=True)
    return session


def locked(session: Session) -> Session:
    """Locks the session and its rotor until the transaction ends, and returns the session as it is now."""
    # Always the rotor first: `mark_current` holds it while it writes to the rotor's other sessions.
    Rotor.objects.select_for_update(no_key=True).filter(pk=session.rotor_id).exists()
    # The lock is taken without joins: after waiting, PostgreSQL would check a join against its old rows.
    Session.objects.select_for_update(no_key=True).filter(pk=session.pk).exists()
    related = ("rotor__grade", "machine", "site", "created_by", "instrument", "assignee")
    return Session.objects.select_related(*related).get(pk=session.pk)


def mark_current(session: Session) -> None:
    """Moves `is_current` to the rotor's most recent session that counts, after a date or a state has changed."""
    Rotor.objects.select_for_update(no_key=True).filter(pk=session.rotor_id).exists()
    of_rotor = Session.objects.filter(rotor_id=session.rotor_id)
    candidates = sessions_that_count(of_rotor).order_by("-performed_at", "-created_at")
    latest = list(candidates.values_list("pk", flat=True)[:1])  # Empty once every job is discarded.
    of_rotor.filter(is_current=True).exclude(pk__in=latest).update(is_current=False)
    of_rotor.filter(pk__in=latest).update(is_current=True)
    session.is_current = session.pk in latest


def _displaces_current(session: Session) -> bool:
    """Whether a new session becomes its rotor's current one. If so, takes the mark from the old one."""
    for session_id, performed_at in _current_session.rows(session.rotor_id):
        if performed_at > session.performed_at:
            return False
        update(Session, {"id": session_id}, is_current=False)
    return True


@Prepared
def _current_session(rotor_id: UUID) -> QuerySet[Any, Any]:
    return Session.objects.filter(rotor_id=rotor_id, is_current=True).values_list("pk", "performed_at")


def require_open(session: Session) -> None:
    if session.state == Session.State.OPEN:
        return
    advice = {"submitted": Sentence("Withdraw it first."), "approved": Sentence("Amend it instead.")}.get(session.state)
    detail = wrong_state(session, Sentence("It cannot be changed. {advice}", advice=advice))
    english = f"This session is {session.state}, so it cannot be changed. {advice or ''}".strip()
    raise Conflict(detail.for_programs(english))


def _open_for_change(session: Session, by: User) -> tuple[Session, list[Run]]:
    """Locks the session and reads its runs, provided that the user may change it now."""
    by.access.require(Right.RECORD, session.site_id)
    session = locked(session)
    require_open(session)
    _require_rotor_on_site(session)
    return session, list(runs_in_full().filter(session=session))


def _require_rotor_on_site(session: Session) -> None:
    if session.rotor.site_id != session.site_id:
        raise Conflict(Sentence("This session's rotor has moved to another site. Start a new session there."))


def _lapse_left_behind(before: InstrumentUsed | None, session: Session, runs: Sequence[Run]) -> str | None:
    """The instrument's name, if the job was out of calibration and a change has ended that."""
    if before is None or before.calibration.in_calibration:
        return None
    now = instrument_record(session, runs)
    return before.name if now and (now.calibration.status != before.calibration.status or now.id != before.id) else None


def _stored_details(session: Session) -> dict[str, Any]:
    return session.setup | {name: session.serializable_value(name) for name in _DETAIL_FIELDS}


def _take_details(session: Session, given: SessionDetails, by: User) -> None:
    if given.instrument != session.instrument_id:
        session.instrument = _instrument_for(session, given.instrument, by)
    if given.assignee != (session.assignee_id and str(session.assignee_id)):
        session.assignee = assignee_called(given.assignee, session.site_id) if given.assignee else None
    if session.amends_id and given.external_id != session.external_id:
        raise InputError(Sentence("An amendment keeps the external id of its job."), "external_id")
    session.setup = given.stored(_SETUP_FIELDS)
    for name in ("place", "work_order", "notes", "rotation", "external_id", "due_on", *SHOP_FIELDS):
        setattr(session, name, getattr(given, name))
    if session.machine.is_workshop:
        session.place = "shop"
    if given.tooling_index and given.method == "influence" and session.place != "shop":
        detail = Sentence("A rotor in its own bearings has no tooling. Leave the index out, or correct the place.")
        raise InputError(detail, "tooling_index")
    session.performed_at = given.performed_at or timezone.now()


def _announce_assignee(session: Session, previous: UUID | None, by: User) -> None:
    if session.assignee_id not in (None, previous):
        record_event(
            "session.assigned",
            session.pk,
            site_id=session.site_id,
            machine=session.machine_id,
            rotor=session.rotor_id,
            assignee=session.assignee_id,
            previous_assignee=previous,
            by=by.pk,
            due_on=session.due_on,
        )


def _instrument_for(session: Session, instrument_id: UUID | None, by: User) -> Instrument:
    if instrument_id is None:
        # Otherwise a lapsed calibration, or a gravity machine's blindness to couples, could be edited away.
        raise InputError(
            Sentence("A session keeps its instrument. If it is the wrong one, name the right one."), "instrument"
        )
    return usable_instrument(instrument_id, session.site_id, by)


def _measurement(given: RunInput) -> dict[str, Any]:
    return given.stored(_RUN_FIELDS)


def _new_run(session: Session, given: RunInput, number: int, by: User) -> Run:
    stated = {"measurement": _measurement(given), "notes": given.notes, "measured_at": given.measured_at}
    return new(Run, session=session, number=number, recorded_by=by, **stated)


def _analyse(
    session: Session,
    runs: Sequence[Run],
    by: User,
    *,
    edited: Run | None = None,
    parsed: Sequence[RunInput] = (),
    left_instrument: str | None = None,
    is_edited: bool = True,
) -> None:
    """Checks the whole job, queues its analysis, and saves the session without a verdict until that is done."""
    given = job_input(session, runs, edited=edited, parsed=parsed)
    if not is_edited and repeats_latest(session, given, session_record(session, runs)):
        return
    session.revision += 1
    session.last_measured_at = max(measuring_times(session, runs))
    session.latest_analysis = queue_analysis(
        KINDS["balance"],
        given,
        machine=session.machine,
        rotor=session.rotor,
        by=by,
        session=session,
        session_record=session_record(session, runs, left_instrument),
    )
    for column, unknown in headline_columns({}).items():
        setattr(session, column, unknown)
    event = "session.created" if session._state.adding else "session.changed"
    _store(session)
    record_event(event, session.pk, site_id=session.site_id, machine=session.machine_id, revision=session.revision)


def _store(session: Session) -> None:
    write = insert if session._state.adding else Session.save
    if not session.external_id:
        return write(session)
    try:
        # Only the constraint can tell, since two requests for different rotors hold no common lock.
        with transaction.atomic():
            write(session)
    except IntegrityError:
        others = Session.objects.filter(site=session.site_id, amends=None).exclude(pk=session.pk)
        if not (other := others.filter(external_id=session.external_id).values_list("pk", flat=True).first()):
            raise
        detail = Sentence("“{value}” is already in use. Choose another.", value=session.external_id)
        english = f"The session {other} already has the external_id {session.external_id!r}."
        raise InputError(detail.for_programs(english), "external_id") from None
