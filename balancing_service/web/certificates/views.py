"""The pages of certificates: a job's panel, the register, and the full check, where release 1.0.0's QR codes lead."""

import hashlib

from django import forms
from django.db.models import OuterRef, Q, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods, require_safe

from balancing_service.accounts.access import Right
from balancing_service.archive.models import Entry
from balancing_service.certificates.addresses import NO_ADDRESS
from balancing_service.certificates.authenticity import check_authenticity
from balancing_service.certificates.files import certificate_response, pdf_response
from balancing_service.certificates.records import CertificateRecord
from balancing_service.certificates.selectors import certificates_of
from balancing_service.certificates.services.issuing import draft_report, may_request
from balancing_service.certificates.services.withdrawing import may_withdraw
from balancing_service.certificates.standing import fate_of, standings
from balancing_service.engine.words import LANGUAGES
from balancing_service.jobs.selectors import sessions_of
from balancing_service.quality.models import Signature

from .. import paging
from ..forms import PageForm
from ..readers import reader_of
from ..requests import PageRequest


class ComparisonForm(PageForm):
    file = forms.FileField(label=_("The PDF that you hold"), widget=forms.FileInput({"accept": ".pdf"}))


@require_safe
def panel(request: PageRequest, pk: str) -> HttpResponse:
    session = get_object_or_404(sessions_of(request.user), pk=pk)
    made = list(certificates_of(request.user).filter(session=session).order_by("-created_at"))
    # The certificate that is in force matters more than a reissue that failed.
    certificate = next((each for each in made if each.number or not each.is_finished), made[0] if made else None)
    context = {
        "session": session,
        "certificate": certificate,
        "standing": certificate and standings([certificate]).get(certificate.pk),
        "may_request": session.state == session.State.APPROVED and may_request(request.user, session),
        "other_languages": {code: name for code, name in LANGUAGES.items() if code != reader_of(request.user).language},
    }
    return render(request, "web/certificates/panel.html", context)


@require_safe
def certificate_list(request: PageRequest) -> HttpResponse:
    certificates = certificates_of(request.user).filter(serial__isnull=False)
    if wanted := request.GET.get("number", "").replace("\0", "").strip()[:40]:
        by_serial = Q(serial=int(wanted)) if wanted.isdecimal() and len(wanted) < 18 else Q()
        certificates = certificates.filter(Q(number__in=[wanted, wanted.upper()]) | by_serial)
    # As it was approved, which is what the certificate prints.
    approval = Signature.objects.filter(session=OuterRef("session"), action=Signature.Action.APPROVAL)
    certificates = certificates.annotate(serial_number=Subquery(approval.values("serial_number")[:1]))
    page = paging.paginate(request, certificates, ("-serial",), size=25)
    found = standings(page)
    rows = [(certificate, found.get(certificate.pk)) for certificate in page]
    context = {"page": page, "rows": rows, "wanted": wanted, "may_edit_issuer": _is_admin(request)}
    return render(request, "web/certificates/list.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def certificate_check(request: PageRequest, pk: str) -> HttpResponse:
    """Whether a certificate still stands. A POST compares a file with it, and stores nothing."""
    certificate = get_object_or_404(certificates_of(request.user), pk=pk)
    if certificate.number is None:
        if request.htmx and not certificate.is_finished:
            return HttpResponse(status=204)
        context = {"certificate": certificate, "may_request": may_request(request.user, certificate.session)}
        return redirect(request.path) if request.htmx else render(request, "web/certificates/pending.html", context)
    if request.htmx:
        return redirect(request.path)
    form = ComparisonForm(*((request.POST, request.FILES) if request.method == "POST" else ()), user=request.user)
    held = hashlib.file_digest(form.cleaned_data["file"].file, "sha256").hexdigest() if form.is_valid() else None
    reader = reader_of(request.user)
    check, fate = check_authenticity(certificate, held, reader), fate_of(certificate)
    is_latest = not (fate.is_withdrawn or fate.reissued_as)
    return render(
        request,
        "web/certificates/check.html",
        {
            "certificate": certificate,
            "check": check,
            "entry": CertificateRecord.of(Entry.objects.get(source_id=certificate.pk)) if check.sha256 else None,
            "form": form,
            "file_matches": held is not None and held == check.sha256,
            "may_reissue": fate.standing == "stands" and may_request(request.user, certificate.session),
            "may_withdraw": is_latest and may_withdraw(request.user, certificate),
            "address_warning": "" if certificate.particulars["check_url"] else reader.text(NO_ADDRESS),
        },
    )


@require_safe
def certificate_pdf(request: PageRequest, pk: str) -> HttpResponse:
    return certificate_response(get_object_or_404(certificates_of(request.user), pk=pk))


@require_safe
def draft(request: PageRequest, pk: str) -> HttpResponse:
    session = get_object_or_404(sessions_of(request.user), pk=pk)
    reader, wanted = reader_of(request.user), request.GET.get("language", "")
    language = wanted if wanted in LANGUAGES else reader.language
    return pdf_response(draft_report(session, reader.units, language), "draft-report.pdf")


def _is_admin(request: PageRequest) -> bool:
    return request.user.access.allows(Right.ADMINISTER, None)
