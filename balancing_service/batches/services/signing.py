"""Submitting, approving and certifying several jobs of a batch at once. Each gets its own signature."""

from collections.abc import Callable, Sequence

from django.core.exceptions import PermissionDenied
from django.db import transaction

from ...accounts.access import Right
from ...accounts.models import User
from ...certificates.models import Certificate
from ...certificates.schemas import CertificateRequest
from ...certificates.services.issuing import request_certificate
from ...conflicts import Conflict
from ...engine import InputError
from ...engine.core.errors import detail_of
from ...engine.core.sentence import Sentence
from ...jobs.models import Session
from ...jobs.services.sessions import locked
from ...quality.models import Signature
from ...quality.schemas import ApprovalInput, SubmissionInput
from ...quality.selectors import review_of
from ...quality.services import approvals
from ...quality.services.passwords import Signer
from ..models import Batch
from ..review import reasons_to_sign_alone, uncertified
from ..schemas import BatchApproval, BatchCertificates, BatchSubmission


@transaction.atomic
def submit_jobs(batch: Batch, given: BatchSubmission, *, by: User) -> list[Signature]:
    by.access.require(Right.RECORD, batch.site_id)

    def submit(session: Session, seen: dict[str, str]) -> Signature:
        return approvals.submit(session, SubmissionInput.parse(seen), by=by)

    return _sign_each(batch, given, submit)


@transaction.atomic
def approve_jobs(batch: Batch, given: BatchApproval, *, by: Signer, service_url: str) -> list[Signature]:
    """Only plain passes. One job that is anything else, or that has changed since it was read, refuses them all."""
    by.user.access.require(Right.APPROVE, batch.site_id)

    def approve(session: Session, seen: dict[str, str]) -> Signature:
        if reasons := reasons_to_sign_alone(batch, review_of(session)):
            raise Conflict(Sentence("{reason} Review this job by itself.", reason=reasons[0]))
        return approvals.approve(session, ApprovalInput.parse(seen | {"exceptions": {}}), by=by)

    signatures = _sign_each(batch, given, approve)
    if given.certificates:
        _certify([each.session for each in signatures], given.certificates, by.user, service_url)
    return signatures


@transaction.atomic
def certify_jobs(batch: Batch, given: BatchCertificates, *, by: User, service_url: str) -> list[Certificate]:
    """Requests the certificate of each approved job that has none, and whose result is not in doubt."""
    require_may_certify(batch, by)
    return _certify(_all_locked(uncertified(batch)), given, by, service_url)


def require_may_certify(batch: Batch, user: User) -> None:
    if not user.access.allows(Right.APPROVE, batch.site_id):
        user.access.require(Right.RECORD, batch.site_id)


def _certify(sessions: Sequence[Session], given: BatchCertificates, by: User, service_url: str) -> list[Certificate]:
    requests = (CertificateRequest(session=each.pk, **dict(given)) for each in sessions)
    return [request_certificate(request, by=by, service_url=service_url) for request in requests]


def _sign_each(
    batch: Batch, given: BatchSubmission, sign: Callable[[Session, dict[str, str]], Signature]
) -> list[Signature]:
    unsigned = Session.objects.filter(in_batch__batch=batch).in_bulk([each.session for each in given.jobs])
    sessions = []
    for index, each in enumerate(given.jobs):
        if each.session not in unsigned:
            raise InputError(Sentence("This job is not in the batch, or is listed twice."), "jobs", index, "session")
        sessions.append(unsigned.pop(each.session))
    signatures = []
    for session, seen in zip(_all_locked(sessions), given.jobs, strict=True):
        try:
            signatures.append(sign(session, {"result_hash": seen.result_hash, "comment": given.comment}))
        except (Conflict, PermissionDenied) as refusal:
            values = {"serial": session.rotor.serial_number, "reason": detail_of(refusal)}
            raise type(refusal)(Sentence("Nothing was signed. {serial}: {reason}", **values)) from None
    return signatures


def _all_locked(sessions: Sequence[Session]) -> list[Session]:
    """In one order, and before the first signature takes the chain: a worker may hold a rotor and wait for that."""
    now = {each.pk: locked(each) for each in sorted(sessions, key=lambda each: (each.rotor_id, each.pk))}
    return [now[each.pk] for each in sessions]
