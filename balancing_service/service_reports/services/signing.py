"""Signing a service report, which freezes all that it will say."""

from collections.abc import Sequence
from uuid import UUID

from django.db import transaction

from ...accounts.access import Right
from ...accounts.models import User
from ...archive.models import Entry
from ...assets.selectors import referred_to
from ...attachments.selectors import photos_of
from ...certificates.selectors import signing_entries
from ...certificates.services.issuing import particulars_of
from ...conflicts import Conflict
from ...engine import InputError
from ...engine.core.sentence import Sentence
from ...jobs.models import Session
from ...jobs.selectors import sessions_of
from ...jobs.services.sessions import locked
from ...quality.selectors import Review, found_invalid, review_of
from ...queueing.lifecycle import enqueue
from ...queueing.models import Lane
from ..models import ServiceReport
from ..records import PrintedPhoto, ReplacedReport, ReportBasis
from ..schemas import ServiceReportRequest
from ..selectors import ENDED, holds_of, latest_report


@transaction.atomic
def sign_report(given: ServiceReportRequest, *, by: User) -> ServiceReport:
    """Queues the PDF. The job stays as it is: open, if it was open, and with the same status."""
    session = referred_to(sessions_of(by), given.session, "session")
    by.access.require(Right.RECORD, session.site_id)
    session = locked(session)
    review = reportable(session)
    assert review.result
    if given.result_hash not in (None, review.result.hash):
        raise Conflict(Sentence("The job has changed since you opened this. Look at its result, then sign again."))
    replaced, approval = _replaced(session, given.reason), signing_entries(session).get("approval")
    report = ServiceReport(
        session=session, replaces_id=replaced.id if replaced else None, signed_by=by.identity(), lane=Lane.HEAVY
    )
    basis = given.model_dump(include={"findings", "load", "recommendations", "customer_signature"}) | {
        "signed_at": report.created_at,
        "analysis": review.result.source_id,
        "result_sequence": review.result.sequence,
        "result_hash": review.result.hash,
        "measured_verdict": review.result.verdict,
        "holds": holds_in(review),
        "on_vibration": is_on_vibration(review.result),
        "approval_sequence": approval and approval.sequence,
        "calibration": review.calibration,
        "particulars": particulars_of(session, given),
        "photos": _photos(session, given.photos),
        "replaces": replaced,
    }
    report.content = ReportBasis.model_validate(basis).stored()
    return enqueue(report)


def refusal_of(session: Session) -> Sentence | None:
    """Why the session can have no report, whatever its result."""
    if session.state in ENDED:
        return Sentence("This job was superseded or discarded, so it gets no service report.")
    if session.amends_id and session.state != Session.State.APPROVED:
        return Sentence("An amendment gets a service report only once it is approved.")
    if not session.runs.filter(voided=False).exists():
        return Sentence("There is nothing to report yet. Enter the first run.")
    return found_invalid(session)


def reportable(session: Session) -> Review:
    """Raises `Conflict` for a session that cannot have a report now."""
    if refusal := refusal_of(session):
        raise Conflict(refusal)
    review = review_of(session)
    # Quality cannot sign a job without a verdict, but a technician can report on one.
    if review.obstacles and not (review.result and review.result.verdict == "not_assessed"):
        raise Conflict(review.obstacles[0])
    return review


def holds_in(review: Review) -> list[str]:
    """All that keeps the session's pass or concession from counting now."""
    session = review.session
    flags = holds_of([session.pk]).get(session.pk, [])
    if session.verdict == "pass":
        flags = [*flags, *(each.code for each in review.exceptions), *["policy_breach"] * bool(review.breaches)]
    return list(dict.fromkeys(flags))


def is_on_vibration(result: Entry) -> bool:
    return result.content["input"]["rotor"].get("criterion") == "vibration"


def _replaced(session: Session, reason: str) -> ReplacedReport | None:
    earlier = latest_report(session)
    if earlier is None:
        return None
    if earlier.number is None:
        raise Conflict(Sentence("A service report of this job is being made."))
    if not reason:
        needed = Sentence("This job has service report {number}. Say why a new one replaces it.", number=earlier.number)
        raise InputError(needed, "reason")
    return ReplacedReport(id=earlier.pk, number=earlier.number, reason=reason)


def _photos(session: Session, wanted: Sequence[UUID] | None) -> list[PrintedPhoto]:
    photos = {photo.pk: photo for photo in photos_of(session)}
    for index, pk in enumerate(wanted or ()):
        if pk not in photos:
            raise InputError(Sentence("This is not a photo of the job, or it has been taken off."), "photos", index)
    return [
        PrintedPhoto(
            attachment=photo.pk,
            sha256=photo.sha256,
            thumbnail_sha256=photo.thumbnail_sha256,
            caption=photo.caption,
            taken_at=photo.taken_at,
        )
        for photo in (photos[pk] for pk in dict.fromkeys(photos if wanted is None else wanted))
    ]
