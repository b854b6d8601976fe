"""Logging one rotor in a batch: its record, its job and its runs, in one transaction."""

from collections.abc import Sequence

from django.db import transaction

from ...accounts.access import Right
from ...accounts.models import User
from ...assets.models import Rotor
from ...assets.schemas import RotorInput
from ...assets.services.rotors import change_rotor, create_rotor
from ...assets.services.saving import current
from ...conflicts import Conflict
from ...engine import InputError
from ...engine.core.sentence import Sentence
from ...jobs.coefficients.services import take_pool
from ...jobs.models import Session
from ...jobs.schemas import RunInput, SessionInput
from ...jobs.services.sessions import add_run, create_session
from ..definitions import points_of, rotor_changes
from ..models import Batch, BatchJob
from ..pools import pool_of
from ..schemas import MOST_JOBS, BatchRotorInput
from ..selectors import look_up


@transaction.atomic
def log_rotor(batch: Batch, given: BatchRotorInput, *, by: User) -> Session:
    """Registers the rotor, unless it is known, and starts its job."""
    by.access.require(Right.RECORD, batch.site_id)
    current(batch.rotor_type)  # Two stations that send one serial number take turns here.
    batch = Batch.objects.select_related("rotor_type").get(pk=batch.pk)
    if batch.closed:
        raise Conflict(Sentence("This batch is closed. Open it again, or start another."))
    if batch.jobs.count() >= MOST_JOBS:
        raise Conflict(Sentence("A batch holds at most {count} jobs. Start another.", count=MOST_JOBS))
    runs = [_completed(run, number, batch) for number, run in enumerate(given.runs)]
    details = {"place": "shop", "work_order": batch.work_order, "customer": batch.customer}
    job = batch.defined.setup.stored() | details | {"rotor": _rotor_for(batch, given, by).pk}

    wants_pool = given.use_pool and batch.defined.setup.method == "influence"
    pool = pool_of(batch.rotor_type, batch.defined, by) if wants_pool and not _has_trial(runs) else None
    if not (pool and pool.is_usable):
        session = create_session(SessionInput.parse(job | {"runs": runs}), by=by)
    else:
        # The coefficients come before any check run, so that they are no change to a job that has been judged.
        before = next((number for number, run in enumerate(runs) if run.kind == "check"), len(runs))
        session = create_session(SessionInput.parse(job | {"runs": runs[:before]}), by=by)
        take_pool(session, pool, name=batch.rotor_type.name, by=by)
        for number, run in enumerate(runs[before:], before):
            try:
                add_run(session, run, by=by)
            except InputError as error:
                raise error.under("runs", number) from None
    BatchJob.objects.create(batch=batch, session=session)
    return session


def _has_trial(runs: Sequence[RunInput]) -> bool:
    return any(run.kind == "trial" for run in runs)


def _completed(run: RunInput, number: int, batch: Batch) -> RunInput:
    points = points_of(batch.defined)
    if {reading.point for reading in run.readings} != set(points):
        raise InputError(Sentence("Give one reading for each of {points}.", points=points), "runs", number, "readings")
    if run.speed_rpm or run.kind == "runout":
        return run
    return run.model_copy(update={"speed_rpm": batch.defined.balancing_speed_rpm})


def _rotor_for(batch: Batch, given: BatchRotorInput, by: User) -> Rotor:
    serial, name = look_up(batch, given.serial_number), batch.rotor_type.name
    if serial.answers and given.known_as not in serial.answers:
        choices = " or ".join(serial.answers)
        raise Conflict(
            Sentence("{reason}", reason=serial.question).for_programs(
                f"{serial.question} If that is right, send known_as: {choices}."
            )
        )
    if not serial.answers and given.known_as in ("rework", "same_rotor"):
        raise InputError(Sentence("This site has no rotor {serial}.", serial=serial.number), "serial_number")
    if serial.rotor and given.known_as != "other_rotor":
        # If this loosens the limit of a rotor that has failed, quality has to sign that.
        return change_rotor(serial.rotor, rotor_changes(batch.defined) | {"model": name}, by=by)
    named = {"site": batch.site_id, "name": name, "model": name, "serial_number": serial.number}
    return create_rotor(RotorInput.parse(batch.defined.rotor.stored() | named), by=by)
