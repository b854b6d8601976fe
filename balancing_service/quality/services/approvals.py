"""Submitting, approving, rejecting and amending. Each holds the session's lock from its checks to its signature."""

from django.core.exceptions import PermissionDenied
from django.db import transaction

from ...accounts.access import Right
from ...accounts.models import User
from ...archive.models import Entry
from ...archive.records import ExceptionRecord
from ...conflicts import Conflict
from ...engine import InputError, Problem
from ...engine.core.sentence import Sentence
from ...engine.words import translatable
from ...jobs.models import IndexedResult, Session
from ...jobs.refusals import joined, wrong_state
from ...jobs.services.sessions import copy_as_amendment, locked, mark_current
from ..exceptions import sentence_of
from ..models import Signature
from ..policy import BREACHES
from ..schemas import AmendmentInput, ApprovalInput, DiscardInput, RejectionInput, SubmissionInput, WithdrawalInput
from ..selectors import Review, amendment_of, contributors, found_invalid, review_of
from .passwords import Signer
from .signing import sign

_Action, _State = Signature.Action, Session.State

_STATE_RULES = {
    "submitted": translatable("Only an open job can be submitted."),
    "withdrawn": translatable("Only a submitted job can be withdrawn."),
    "approved": translatable("Only a submitted job can be approved."),
    "rejected": translatable("Only a submitted job can be rejected."),
    "amended": translatable("Only an approved job can be amended."),
    "discarded": translatable("Only an open job can be discarded."),
}


@transaction.atomic
def submit(session: Session, given: SubmissionInput, *, by: User) -> Signature:
    """Hands the latest result to the quality role. The session cannot be changed meanwhile."""
    by.access.require(Right.RECORD, session.site_id)
    review = review_of(_locked_in(session, _State.OPEN, "submitted"))
    _require_no_obstacle(review)
    result = result_seen(review, given.result_hash)
    _move(review.session, _State.SUBMITTED)
    return sign(review.session, _Action.SUBMISSION, result, by, reason=given.comment)


@transaction.atomic
def withdraw(session: Session, given: WithdrawalInput, *, by: User) -> Signature:
    by.access.require(Right.RECORD, session.site_id)
    session = _locked_in(session, _State.SUBMITTED, "withdrawn")
    _move(session, _State.OPEN)
    return sign(session, _Action.WITHDRAWAL, _latest_result(session), by, reason=given.reason)


@transaction.atomic
def approve(session: Session, given: ApprovalInput, *, by: Signer) -> Signature:
    """Signs a submitted result, after which the session can never change. An amendment now replaces its original."""
    review = _for_decision(session, by.user, "approved")
    session, result = review.session, result_seen(review, given.result_hash)
    _require_no_obstacle(review)
    reasons = _reasons_for_exceptions(review, given)
    if problems := _grounds_problems(review, given, reasons):
        raise InputError.of(problems)
    original = locked(session.amends) if session.amends else None
    _move(session, _State.APPROVED, concession=bool(given.concession))
    signature = sign(
        session,
        _Action.APPROVAL,
        result,
        by,
        reason=given.comment,
        waiver=given.waiver if review.needs_waiver else "",
        breaches=review.breaches,
        exceptions=[_with_reason(each, reasons[each.key]) for each in review.exceptions] if reasons else [],
        serial_number=session.rotor.serial_number,
        concession=given.concession,
        related_session=original,
        calibration=review.calibration,
    )
    if original:
        _move(original, _State.SUPERSEDED)
        why = session.amendment_reason
        sign(original, _Action.SUPERSESSION, _latest_result(original), by, reason=why, related_session=session)
        mark_current(session)
    return signature


@transaction.atomic
def reject(session: Session, given: RejectionInput, *, by: Signer) -> Signature:
    """Sends a submitted result back, and opens the session again."""
    review = _for_decision(session, by.user, "rejected")
    result = result_seen(review, given.result_hash)
    _move(review.session, _State.OPEN)
    return sign(review.session, _Action.REJECTION, result, by, reason=given.reason)


@transaction.atomic
def amend(session: Session, given: AmendmentInput, *, by: User) -> Signature:
    """Opens a copy of an approved session: the signature's `related_session`. It counts once it is approved."""
    by.access.require(Right.RECORD, session.site_id)
    session = _locked_in(session, _State.APPROVED, "amended")
    if invalid := found_invalid(session):
        raise Conflict(invalid)
    if under_way := amendment_of(session):
        detail = Sentence("This job already has an amendment. Finish or discard that one.")
        english = f"This session already has an amendment, {under_way.pk}. Finish or discard that one."
        raise Conflict(detail.for_programs(english))
    copy = copy_as_amendment(session, given.reason, by=by)
    return sign(session, _Action.AMENDMENT, _latest_result(session), by, reason=given.reason, related_session=copy)


@transaction.atomic
def discard(session: Session, given: DiscardInput, *, by: User) -> Signature:
    """Closes an open job or amendment for good. It stays readable, and a failure in it still stands."""
    by.access.require(Right.RECORD, session.site_id)
    session = _locked_in(session, _State.OPEN, "discarded")
    _move(session, _State.DISCARDED)
    if original := session.amends:
        return sign(
            session, _Action.DISCARD, _latest_result(original), by, reason=given.reason, related_session=original
        )
    mark_current(session)
    last = IndexedResult.objects.filter(session=session).order_by("revision").last()
    return sign(session, _Action.DISCARD, last.entry if last else None, by, reason=given.reason)


def require_may_decide(session: Session, user: User) -> None:
    user.access.require(Right.APPROVE, session.site_id)
    if user.pk in contributors(session):
        raise PermissionDenied(Sentence("You had a hand in this job, so someone else has to approve or reject it."))


def may_decide(session: Session, user: User) -> bool:
    return user.access.allows(Right.APPROVE, session.site_id) and user.pk not in contributors(session)


def _for_decision(session: Session, user: User, verb: str) -> Review:
    user.access.require(Right.APPROVE, session.site_id)
    session = _locked_in(session, _State.SUBMITTED, verb)
    require_may_decide(session, user)
    return review_of(session)


def _locked_in(session: Session, state: Session.State, verb: str) -> Session:
    session = locked(session)
    if session.state != state:
        english = f"This session is {session.state}. Only one that is {state} can be {verb}."
        raise Conflict(wrong_state(session, Sentence(_STATE_RULES[verb])).for_programs(english))
    return session


def result_seen(review: Review, result_hash: str) -> Entry:
    """The entry to sign. Refuses if the signer read another result than the session's latest."""
    if review.result is None or review.result.hash != result_hash:
        raise Conflict(
            Sentence("This is not the session's latest result: it has changed since you read it. Review it again.")
        )
    return review.result


def _require_no_obstacle(review: Review) -> None:
    if review.obstacles:
        raise Conflict(joined(review.obstacles))


def _reasons_for_exceptions(review: Review, given: ApprovalInput) -> dict[str, str] | None:
    """None if the request signs no exception: release 1.0.0 knew of none, and its approvals still succeed."""
    if given.exceptions is not None:
        return given.exceptions
    session, for_all = review.session, "" if review.needs_waiver else given.waiver
    if session.amends and session.amends.concession and all(":" not in each.key for each in review.exceptions):
        # Quality has accepted this rotor already, and signs the amendment's reason with the supersession.
        for_all = for_all or given.comment or session.amendment_reason
    return {each.key: for_all for each in review.exceptions} if for_all else None


def _with_reason(exception: ExceptionRecord, reason: str) -> dict[str, object]:
    return exception.stored() | {"reason": reason}


def _grounds_problems(review: Review, given: ApprovalInput, reasons: dict[str, str] | None) -> list[Problem]:
    """Asks for a waiver, a concession or a reason where one is needed, and refuses one where it is not."""
    assert review.result
    problems = []
    if reasons is not None:
        advice = Sentence("Say why you accept this exception, or reject the job.")
        problems += [
            Problem(("exceptions", each.key), joined([sentence_of(each), advice]))
            for each in review.exceptions
            if not reasons.get(each.key)
        ]
        unknown = sorted(reasons.keys() - {each.key for each in review.exceptions})
        problems += [Problem(("exceptions", key), Sentence("This job has no such exception.")) for key in unknown]
    if review.needs_waiver and not given.waiver:
        advice = Sentence("Give a waiver that says why the result can stand, or reject it.")
        causes = [BREACHES[breach] for breach in review.breaches]
        if review.calibration and not review.calibration.in_calibration:
            causes.insert(0, review.calibration.sentence.for_programs(review.calibration.message))
        problems.append(Problem(("waiver",), joined([*causes, advice])))
    if given.waiver and not review.needs_waiver and not (reasons and given.exceptions is None):
        detail = Sentence("This result was not measured out of calibration. Leave the waiver out.")
        problems.append(Problem(("waiver",), detail))
    if review.needs_concession and not given.concession:
        detail = (
            Sentence("The verdict is fail. Give a concession that says why the rotor is accepted.")
            if review.result.verdict == "fail"
            else Sentence("The verdict is inconclusive. Give a concession that says why the rotor is accepted.")
        )
        problems.append(Problem(("concession",), detail))
    if given.concession and not review.needs_concession:
        problems.append(Problem(("concession",), Sentence("This rotor passed. Leave the concession out.")))
    return problems


def _latest_result(session: Session) -> Entry:
    return Entry.objects.get(source_id=session.latest_analysis_id)  # type: ignore[misc]


def _move(session: Session, state: Session.State, *, concession: bool = False) -> None:
    session.state, session.concession = state, session.concession or concession
    session.save(update_fields=["state", "concession"])
