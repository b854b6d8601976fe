"""Closing the items of a recall."""

from typing import Any
from uuid import uuid4

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q

from ..accounts.access import Right
from ..accounts.models import User
from ..archive.models import Entry
from ..archive.records import SessionRecord
from ..archive.services import append
from ..assets.models import Rotor
from ..conflicts import Conflict
from ..engine import InputError
from ..engine.core.sentence import Sentence
from ..engine.words import translatable
from ..events.services import record_event
from ..jobs.models import Session
from ..queueing.models import Status
from .recall import Recall
from .recall_records import ENTRY_KINDS, Decision, RecallDeclaration, RecalledResult, RecallRecord
from .recall_schemas import RecallDecisionInput
from .selectors import contributors
from .services.passwords import Signer
from .services.standings import status_for_events

MEANINGS: dict[Decision, str] = {
    "stands": translatable("I have assessed the failed calibration, and this result stands."),
    "invalid": translatable("I have assessed the failed calibration, and this result is invalid."),
}


@transaction.atomic
def decide(recall: Recall, given: RecallDecisionInput, *, by: Signer) -> list[RecallRecord]:
    """Archives the decision with each result. One that stands can still be found invalid, but not the reverse."""
    items = recall.items(by.user).filter(pk__in=given.sessions)
    # Every write to a job takes its rotor's lock first. Rotors, and then chains, are taken in one order.
    rotors = Rotor.objects.filter(pk__in=list(items.values_list("rotor", flat=True)))
    list(rotors.select_for_update(no_key=True).order_by("pk").values_list("pk"))
    found = {job.pk: job for job in items.select_related("machine__site").order_by("machine_id", "created_at")}
    for index, wanted in enumerate(given.sessions):
        if wanted not in found:
            raise InputError(Sentence("This job is not part of the recall."), "sessions", index)
        _require_decidable(found[wanted], given.decision, by.user)
    return [_archive(recall, job, given, by) for job in found.values()]


def _require_decidable(job: Any, decision: Decision, user: User) -> None:
    user.access.require(Right.APPROVE, job.site_id)
    tag = job.machine.tag
    if job.recall_state in ("invalid", decision):
        raise Conflict(Sentence("The job on {tag} has been decided already. Read the recall again.", tag=tag))
    if job.analyses.filter(pk=job.latest_analysis_id).exclude(status__in=(Status.SUCCEEDED, Status.FAILED)).exists():
        raise Conflict(Sentence("The job on {tag} is still being analysed. Wait for its result.", tag=tag))
    if decision == "stands" and user.pk in contributors(job):
        detail = Sentence("You had a hand in the job on {tag}, so someone else has to say that it stands.", tag=tag)
        raise PermissionDenied(detail)


def _archive(recall: Recall, job: Session, given: RecallDecisionInput, by: Signer) -> RecallRecord:
    instrument = recall.failure.instrument
    assert job.latest_analysis_id
    context = job.analyses.filter(pk=job.latest_analysis_id).values_list("context", flat=True).get()
    result = Entry.objects.filter(source_id=job.latest_analysis_id).defer("text").first()
    recalled = RecalledResult(
        recall=recall.key,
        calibration=recall.failure.pk,
        calibrated_on=recall.failure.calibrated_on,
        instrument=instrument.pk,
        instrument_name=instrument.name,
        instrument_serial_number=instrument.serial_number,
        result_sequence=result.sequence if result else None,
        result_hash=result.hash if result else None,
        **by.evidence(),
    )
    declared = RecallDeclaration(decision=given.decision, meaning=MEANINGS[given.decision], reason=given.reason)
    entry = append(
        job.machine,
        ENTRY_KINDS[given.decision],
        source_id=uuid4(),
        given=recalled.stored(),
        result=declared.stored(),
        by=by.user.identity(),
        rotor=context["rotor"],
        session=SessionRecord.model_validate(context["session"]).stored(),
    )
    record_event(
        "session.recall_decided",
        job.pk,
        site_id=job.site_id,
        machine=job.machine_id,
        rotor=job.rotor_id,
        calibration=recall.failure.pk,
        decision=given.decision,
        sequence=entry.sequence,
        hash=entry.hash,
        **status_for_events(job.rotor_id),
    )
    if given.decision == "invalid":
        _announce_withdrawals(job, entry, given.reason)
    return RecallRecord.of(entry)


def _announce_withdrawals(job: Session, decision: Entry, reason: str) -> None:
    """An invalid result takes with it each certificate of the job, and of its amendment, that was not withdrawn yet."""
    invalid_before = Entry.objects.filter(kind=ENTRY_KINDS["invalid"]).exclude(pk=decision.pk).values("session_id")
    sessions = Session.objects.filter(Q(pk=job.pk) | Q(amends=job.pk)).exclude(pk__in=invalid_before)
    entries = Entry.objects.filter(session_id__in=sessions.values("pk")).order_by("sequence")
    withdrawn = {each.content["result"]["number"] for each in entries.filter(kind="certificate_withdrawal")}
    for issued in entries.filter(kind="certificate"):
        if (number := issued.content["result"]["number"]) not in withdrawn:
            record_event(
                "certificate.withdrawn",
                issued.source_id,
                site_id=job.site_id,
                number=number,
                session=issued.session_id,
                machine=job.machine_id,
                rotor=job.rotor_id,
                reason=reason,
                sequence=decision.sequence,
                hash=decision.hash,
            )
