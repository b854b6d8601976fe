"""The worker's part: a signed report gets its number, its PDF and its archive entry, all or none."""

import hashlib

from django.db import IntegrityError
from django.db.models import Max
from django.utils import timezone

from ...archive.models import Entry
from ...archive.records import ResultRecord, SessionRecord, SignatureRecord
from ...archive.services import append
from ...archive.verification import fault_from
from ...attachments.files import read_thumbnail
from ...attachments.records import KeptFile
from ...attachments.storage import keep
from ...certificates.document.pdf import to_pdf
from ...certificates.services.issuer import logo_of
from ...certificates.services.issuing import checkpoint_after
from ...certificates.signing import signed_pdf
from ...certificates.signing_keys import PdfSigner, pdf_signer
from ...conflicts import Conflict
from ...engine import InputError
from ...engine.core.errors import detail_of
from ...engine.core.sentence import Sentence
from ...events.services import record_event
from ...jobs.services.sessions import locked
from ...proof.entries import hash_of
from ...queueing.lifecycle import finishing, try_again
from ...searchable import words_changed
from ..document import ReportSource, compose, photo_file
from ..files import number_of, pdf_name
from ..models import ServiceReport
from ..records import PrintedReport

_MOST_RACES = 20


def print_report(report: ServiceReport) -> None:
    """The number is in the PDF, so a worker that loses the race for it sets the pages again."""
    try:
        signer = pdf_signer()
        is_printed = any(_print_next_number(report, signer) for _ in range(_MOST_RACES))
    except Conflict as refusal:
        raise InputError(detail_of(refusal)) from None
    if is_printed:
        checkpoint_after(report.session.machine, report.number)
    else:
        try_again(report, seconds=1)


def _print_next_number(report: ServiceReport, signer: PdfSigner) -> bool:
    serial = (ServiceReport.objects.aggregate(last=Max("serial"))["last"] or 0) + 1
    source = _source(report, number_of(serial), signer)
    photos = (
        (photo_file(each), read_thumbnail(each.thumbnail_sha256, each.caption or str(each.attachment)))
        for each in report.basis.photos
    )
    pdf = to_pdf(compose(source), logo_of(source.particulars.issuer.logo_sha256), photos)
    pdf = signed_pdf(pdf, signer, source.say("Service report {number}", number=source.report_number))
    file = KeptFile(sha256=hashlib.sha256(pdf).hexdigest(), size_bytes=len(pdf))
    try:
        with finishing(report, serial=serial, number=source.report_number, **file.stored()):
            locked(report.session)
            _record(report, source.entry, PrintedReport(number=source.report_number, file=file))
            words_changed.send(ServiceReport, instance=report, created=True)
            keep(pdf_name(file.sha256), pdf)
    except IntegrityError:
        if ServiceReport.objects.filter(serial=serial).exists():
            return False
        raise
    return True


def _source(report: ServiceReport, number: str, signer: PdfSigner) -> ReportSource:
    basis, machine = report.basis, report.session.machine
    entries = Entry.objects.filter(machine=machine, session_id=report.session_id)
    result = entries.filter(sequence=basis.result_sequence).first()
    if fault_from(machine, basis.result_sequence) or not result or hash_of(result.text) != basis.result_hash:
        raise Conflict(Sentence("The machine's archive is broken. Verify the archive to see where."))
    approval = entries.get(sequence=basis.approval_sequence) if basis.approval_sequence else None
    return ReportSource(
        ResultRecord.of(result),
        basis.particulars,
        timezone.now(),
        {"approval": SignatureRecord.of(approval)} if approval else {},
        holds=basis.holds,
        basis=basis,
        report_number=number,
        signed_by=report.signed_by["full_name"] or report.signed_by["username"],
        pdf_signer=signer.fingerprint,
    )


def _record(report: ServiceReport, result: ResultRecord, printed: PrintedReport) -> None:
    session = report.session
    entry = append(
        session.machine,
        "service_report",
        source_id=report.pk,
        given=report.content,
        result=printed.stored(),
        by=report.signed_by,
        rotor=result.rotor.stored(),
        session=SessionRecord.model_validate(result.session.stored()).stored(),
    )
    ServiceReport.objects.filter(pk=report.pk).update(sequence=entry.sequence)
    record_event(
        "service_report.signed",
        report.pk,
        site_id=session.site_id,
        number=printed.number,
        session=session.pk,
        machine=session.machine_id,
        rotor=session.rotor_id,
        verdict=report.basis.printed_verdict,
        measured_verdict=report.basis.measured_verdict,
        replaces=report.replaces_id,
        sha256=printed.file.sha256,
        sequence=entry.sequence,
        hash=entry.hash,
    )
