"""Writes one signature: its archive entry, its row, what it does to the rotor's status, and its event."""

from typing import Any

from ...accounts.models import User
from ...archive.models import Entry
from ...archive.records import Declaration, SessionRecord, SignedResult
from ...archive.services import append
from ...assets.instrument_schemas import CalibrationStanding
from ...engine.words import translatable
from ...events.services import record_event
from ...jobs.models import Session
from ..models import Signature
from .passwords import Signer
from .standings import after_signature

_Action = Signature.Action

MEANINGS = {
    _Action.SUBMISSION: translatable("I submit this result as a true record of the work."),
    _Action.WITHDRAWAL: translatable("I withdraw this result from approval."),
    _Action.APPROVAL: translatable("I have reviewed this result and approve it."),
    _Action.REJECTION: translatable("I have reviewed this result and reject it."),
    _Action.AMENDMENT: translatable("I open an amendment to this approved result."),
    _Action.SUPERSESSION: translatable("This result is superseded by the amendment that I have approved."),
    _Action.DISCARD: translatable("I discard this amendment. The approved result stands."),
}
CONCESSION_MEANING = translatable(
    "I have reviewed this result, which is not a pass, and accept the rotor by concession."
)
_JOB_DISCARD_MEANING = translatable("I discard this job. A failure in it still stands.")
_NOT_CONFIRMED: dict[str, Any] = {"password_confirmed": False, "password_link_issued_by": None}
_EVENTS = {
    _Action.SUBMISSION: "session.submitted",
    _Action.WITHDRAWAL: "session.withdrawn",
    _Action.APPROVAL: "session.approved",
    _Action.REJECTION: "session.rejected",
    _Action.AMENDMENT: "session.amended",
    _Action.SUPERSESSION: "session.superseded",
    _Action.DISCARD: "session.discarded",
}


def sign(
    session: Session,
    action: Signature.Action,
    result: Entry | None,
    by: User | Signer,
    *,
    calibration: CalibrationStanding | None = None,
    **fields: Any,
) -> Signature:
    """Archives the user's act on the result, and stores its signature and its event. Lock the session first."""
    meaning = CONCESSION_MEANING if fields.get("concession") else MEANINGS[action]
    user = by.user if isinstance(by, Signer) else by
    signature = Signature(
        session=session,
        rotor_id=session.rotor_id,
        site_id=session.site_id,
        action=action,
        meaning=_JOB_DISCARD_MEANING if action == _Action.DISCARD and not session.amends_id else meaning,
        signed_by=user,
        signer=user.identity(),
        result_sequence=result.sequence if result else 0,
        result_hash=result.hash if result else "",
        **fields,
    )
    assert session.latest_analysis
    signed = SignedResult(
        result_sequence=signature.result_sequence,
        result_hash=signature.result_hash,
        calibration=calibration,
        serial_number=signature.serial_number,
        **by.evidence() if isinstance(by, Signer) else _NOT_CONFIRMED,
    )
    declared = Declaration(
        decision="concession" if signature.concession else action.value,
        related_session=signature.related_session_id,
        meaning=signature.meaning,
        reason=signature.reason,
        waiver=signature.waiver,
        concession=signature.concession,
        exceptions=signature.exceptions,
        breaches=signature.breaches,
    )
    context = session.latest_analysis.context
    entry = append(
        session.machine,
        action.value,
        source_id=signature.pk,
        given=signed.stored(),
        result=declared.stored(),
        by=signature.signer,
        rotor=context["rotor"],
        session=SessionRecord.model_validate(context["session"]).stored(),
    )
    signature.created_at, signature.sequence, signature.hash = entry.created_at, entry.sequence, entry.hash
    signature.save(force_insert=True)
    record_event(
        _EVENTS[action],
        session.pk,
        site_id=session.site_id,
        machine=session.machine_id,
        rotor=session.rotor_id,
        signature=signature.pk,
        sequence=entry.sequence,
        hash=entry.hash,
        result_hash=signature.result_hash,
        decision=declared.decision,
        related_session=declared.related_session,
        **after_signature(signature),
    )
    return signature
