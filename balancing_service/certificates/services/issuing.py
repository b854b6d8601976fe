"""Requesting a certificate or its reissue, and issuing it on a worker; and the draft report, which is not kept."""

import hashlib
import logging
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Max
from django.utils import timezone

from ...accounts.access import Right
from ...accounts.models import User
from ...archive.checkpoints import sign_chain
from ...archive.models import Entry
from ...archive.records import ResultRecord, SignatureRecord
from ...archive.services import append
from ...archive.verification import fault_from
from ...assets.models import Machine
from ...assets.selectors import referred_to
from ...attachments.storage import keep
from ...conflicts import Conflict
from ...engine import InputError
from ...engine.core.errors import detail_of
from ...engine.core.sentence import Sentence
from ...events.services import record_event
from ...jobs.models import Session
from ...jobs.selectors import sessions_of
from ...jobs.services.sessions import locked
from ...proof.entries import hash_of
from ...quality.status import holds_on
from ...queueing.lifecycle import enqueue, finishing, try_again
from ...queueing.models import Lane, Status
from ...searchable import words_changed
from ..addresses import check_url, new_check_code
from ..document.composing import compose
from ..document.pdf import to_pdf
from ..document.source import Issue, Source
from ..doubts import doubts_about
from ..files import not_issued, pdf_name
from ..models import Certificate
from ..records import CertificateBasis, CertificateRecord, IssuedCertificate, IssuedFile, Particulars, Reissue
from ..schemas import CertificateRequest, ReissueRequest
from ..selectors import signing_entries
from ..signing import signed_pdf
from ..signing_keys import PdfSigner, pdf_signer
from ..standing import fate_of
from .issuer import current_issuer, details_of, logo_of

_MOST_RACES = 20

log = logging.getLogger(__name__)


def may_request(user: User, session: Session) -> bool:
    return any(user.access.allows(right, session.site_id) for right in (Right.RECORD, Right.APPROVE))


@transaction.atomic
def request_certificate(given: CertificateRequest, *, by: User, service_url: str) -> Certificate:
    """Queues the session's certificate, or one that failed again. Its QR code leads to PUBLIC_URL or `service_url`."""
    session = referred_to(sessions_of(by), given.session, "session")
    session = _locked_for(by, session)
    certificate = Certificate.objects.filter(session=session, replaces=None).first()
    if certificate and certificate.status != Status.FAILED:
        named = f"This session already has its certificate, {certificate.pk} ({certificate.number or 'queued'})."
        raise Conflict(Sentence("This job already has its certificate.").for_programs(named))
    certificate = certificate or Certificate(session=session, machine=session.machine, site=session.site)
    return _queued(certificate, particulars_of(session, given), by, service_url)


@transaction.atomic
def request_reissue(earlier: Certificate, given: ReissueRequest, *, by: User, service_url: str) -> Certificate:
    """Queues a new certificate of the same result and approval. The earlier one stands until that is issued."""
    session = _locked_for(by, earlier.session)
    require_latest(earlier)
    certificate = Certificate.objects.filter(replaces=earlier).first()
    if certificate and certificate.status != Status.FAILED:
        raise Conflict(Sentence("A reissue of this certificate is being made."))
    before = Particulars.model_validate(earlier.particulars)
    kept: dict[str, Any] = {
        "session": session.pk,
        "customer": before.customer.name,
        "customer_address": before.customer.address,
        "units": before.units,
        "language": before.language,
    }
    # Not validated again: a site's name, which stands in for a customer's, may be longer than a request allows.
    request = CertificateRequest.model_construct(None, **kept | given.model_dump(exclude={"reason"}, exclude_none=True))
    reissue = Reissue(certificate=earlier.pk, number=earlier.number or "", reason=given.reason)
    particulars = particulars_of(session, request).model_copy(update={"reissue": reissue})
    certificate = certificate or Certificate(session=session, machine=session.machine, site=session.site)
    certificate.replaces = earlier
    return _queued(certificate, particulars, by, service_url)


def _locked_for(user: User, session: Session) -> Session:
    if not may_request(user, session):
        user.access.require(Right.RECORD, session.site_id)
    return locked(session)


def _queued(certificate: Certificate, particulars: Particulars, by: User, service_url: str) -> Certificate:
    require_certifiable(certificate.session)
    code = certificate.check_code = new_check_code()
    url = check_url(service_url, certificate.pk, code, is_public=certificate.site.public_check)
    certificate.particulars = particulars.model_copy(update={"check_url": url, "check_code": code}).stored()
    certificate.requested_by, certificate.lane, certificate.attempts = by.identity(), Lane.HEAVY, 0
    return enqueue(certificate)


def require_latest(certificate: Certificate) -> None:
    """Refuses to withdraw or reissue a certificate a second time. The caller holds its session's lock."""
    if certificate.number is None:
        raise not_issued(certificate)
    fate = fate_of(certificate)
    if fate.doubt and fate.doubt.is_final:
        raise Conflict(fate.doubt.finding)
    if fate.has_withdrawal:
        raise Conflict(
            Sentence(
                "Certificate {number} was withdrawn. For a new certificate, amend the job and have it approved.",
                number=certificate.number,
            )
        )
    if fate.reissued_as:
        raise Conflict(Sentence("Certificate {number} was reissued. Use the latest one.", number=certificate.number))


def require_certifiable(session: Session) -> dict[str, SignatureRecord]:
    """Refuses a session that may not have a certificate. Returns the entries that sign its result."""
    signatures = signing_entries(session)
    if not signatures:
        raise Conflict(Sentence("Only an approved job gets a certificate. Until then, print its draft report."))
    if "supersession" in signatures:
        raise Conflict(Sentence("An amendment has superseded this job. Request the certificate of the amendment."))
    if (doubt := doubts_about([session.pk]).get(session.pk)) and doubt.refusal:
        raise Conflict(doubt.refusal)
    return signatures


def draft_report(session: Session, units: str = "metric", language: str = "en") -> bytes:
    entry = Entry.objects.filter(source_id=session.latest_analysis_id).first()  # type: ignore[misc]
    if entry is None:
        raise Conflict(Sentence("This job has no result to print: its analysis is still running, or has failed."))
    if hash_of(entry.text) != entry.hash:
        changed = Sentence(
            "Entry {sequence} of the archive is damaged. Ask an admin to verify the archive.", sequence=entry.sequence
        )
        for_admins = f"Entry {entry.sequence} of the archive does not match its hash. Run verify_archive."
        raise Conflict(changed.for_programs(for_admins))
    given = CertificateRequest.parse({"session": session.pk, "units": units, "language": language})
    particulars, signatures = particulars_of(session, given), signing_entries(session)
    return _printed(Source(ResultRecord.of(entry), particulars, timezone.now(), signatures, holds=_holds(session)))


def issue(certificate: Certificate) -> None:
    """The worker's part. The number is in the PDF, so a worker that loses the race for it sets the pages again."""
    try:
        signer = pdf_signer()
        is_issued = any(_issue_next_number(certificate, signer) for _ in range(_MOST_RACES))
    except Conflict as refusal:
        raise InputError(detail_of(refusal)) from None
    if not is_issued:
        try_again(certificate, seconds=1)
        return
    checkpoint_after(certificate.machine, certificate.number)


def checkpoint_after(machine: Machine, number: str | None) -> None:
    try:
        sign_chain(machine)
    except Exception:  # The entry is stored, and housekeeping will sign the chain.
        log.exception("No checkpoint was made after %s", number)


def _issue_next_number(certificate: Certificate, signer: PdfSigner) -> bool:
    serial = (Certificate.objects.aggregate(last=Max("serial"))["last"] or 0) + 1
    source = _source(certificate, serial, signer)
    assert source.issue
    pdf = signed_pdf(_printed(source), signer, source.say("Issue of certificate {number}", number=source.issue.number))
    file = IssuedFile(sha256=hashlib.sha256(pdf).hexdigest(), size_bytes=len(pdf))
    try:
        with finishing(certificate, serial=serial, number=source.issue.number, **file.stored()):
            require_certifiable(locked(certificate.session))
            if certificate.replaces:
                require_latest(certificate.replaces)
            _record(certificate, source, file)
            words_changed.send(Certificate, instance=certificate, created=True)
            keep(pdf_name(file.sha256), pdf)
    except IntegrityError:
        if Certificate.objects.filter(serial=serial).exists():
            return False
        raise
    return True


def _source(certificate: Certificate, serial: int, signer: PdfSigner) -> Source:
    session, machine = certificate.session, certificate.machine
    signatures = require_certifiable(session)
    signed = signatures["approval"].input
    result = Entry.objects.filter(machine=machine, sequence=signed.result_sequence).first()
    checkpoint = sign_chain(machine)
    if fault := fault_from(machine, signed.result_sequence):
        raise Conflict(f"The archive of {machine} is broken. See {fault}. Run verify_archive.")
    if not (checkpoint and result and hash_of(result.text) == signed.result_hash):
        raise Conflict("The archived result is not the one that was approved. Run verify_archive.")
    particulars = Particulars.model_validate(certificate.particulars)
    number = f"{particulars.issuer.number_prefix}-{serial:06}"
    issued = Issue(number, checkpoint.content["key"], signer.fingerprint, _superseded_number(session))
    return Source(ResultRecord.of(result), particulars, timezone.now(), signatures, issued, _holds(session))


def _holds(session: Session) -> list[str]:
    return holds_on([session.pk]).get(session.pk, [])


def _superseded_number(session: Session) -> str | None:
    """The number of the latest certificate that this session replaces. An amendment between may have had none."""
    while session.amends:
        session = session.amends
        if earlier := Entry.objects.filter(session_id=session.pk, kind="certificate").order_by("sequence").last():
            return CertificateRecord.of(earlier).result.number
    return None


def _record(certificate: Certificate, source: Source, file: IssuedFile) -> None:
    assert source.issue
    approval = source.signatures["approval"]
    concession, reissue = bool(approval.result.concession), source.particulars.reissue
    basis = CertificateBasis(
        result_sequence=source.entry.sequence,
        result_hash=source.entry.hash,
        approval_sequence=approval.sequence,
        approval_hash=approval.hash,
        **dict(source.particulars),
    )
    issued = IssuedCertificate(
        number=source.issue.number,
        measured_verdict=source.result.verdict,
        concession=concession,
        supersedes=reissue.number if reissue else source.issue.supersedes,
        file=file,
        holds=source.holds,
    )
    entry = append(
        certificate.machine,
        "certificate",
        source_id=certificate.pk,
        given=basis.stored(),
        result=issued.stored(),
        by=certificate.requested_by,
        rotor=approval.rotor.stored(),
        session=approval.session.stored(),
    )
    Certificate.objects.filter(pk=certificate.pk).update(sequence=entry.sequence)
    about: dict[str, Any] = {
        "site_id": certificate.site_id,
        "session": certificate.session_id,
        "machine": certificate.machine_id,
        "rotor": entry.rotor_id,
        "sequence": entry.sequence,
        "hash": entry.hash,
    }
    record_event(
        "certificate.issued", certificate.pk, number=issued.number, concession=concession, sha256=file.sha256, **about
    )
    if reissue:
        replaced: dict[str, Any] = {"number": reissue.number, "reason": reissue.reason, "reissued_as": certificate.pk}
        record_event("certificate.reissued", reissue.certificate, **replaced, **about)


def particulars_of(session: Session, given: CertificateRequest) -> Particulars:
    issuer, site = details_of(current_issuer()), session.site
    return Particulars.model_validate(
        {
            "issuer": issuer | {"name": issuer["name"] or str(site)},
            "customer": {"name": given.customer or session.customer or str(site), "address": given.customer_address},
            "site": {"name": str(site), "time_zone": site.time_zone},
            "units": given.units,
            "check_url": "",
            "language": given.language,
            "paper": site.paper,
        }
    )


def _printed(source: Source) -> bytes:
    return to_pdf(compose(source), logo_of(source.particulars.issuer.logo_sha256))
