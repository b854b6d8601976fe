"""The pages of certificates: a job's panel, the request, the register, and the check that the QR code leads to."""

import hashlib

from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from balancing_service.accounts.access import Right
from balancing_service.archive.models import Entry
from balancing_service.certificates.authenticity import check_authenticity
from balancing_service.certificates.files import certificate_response, pdf_response
from balancing_service.certificates.issuer import current_issuer
from balancing_service.certificates.issuing import draft_report, may_request, request_certificate
from balancing_service.certificates.schemas import CertificateRequest
from balancing_service.certificates.selectors import certificates_of
from balancing_service.jobs.selectors import sessions_of
from balancing_service.queueing.models import Status

from .. import paging
from ..display_units import unit_system_of
from ..forms import PageForm
from ..requests import PageRequest


class RequestForm(PageForm):
    customer = forms.CharField(max_length=200)
    customer_address = forms.CharField(label="Customer's address", required=False, widget=forms.Textarea({"rows": 3}))
    units = forms.ChoiceField(choices=[("metric", "Metric: g, mm, g·mm"), ("imperial", "Imperial: oz, in, oz·in")])


class ComparisonForm(PageForm):
    file = forms.FileField(label="The PDF that you hold", widget=forms.FileInput({"accept": ".pdf"}))


@require_safe
def panel(request: PageRequest, pk: str) -> HttpResponse:
    session = get_object_or_404(sessions_of(request.user), pk=pk)
    context = {
        "session": session,
        "certificate": certificates_of(request.user).filter(session=session).first(),
        "may_request": session.state == session.State.APPROVED and may_request(request.user, session),
    }
    return render(request, "web/certificates/panel.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def new_certificate(request: PageRequest, pk: str) -> HttpResponse:
    session = get_object_or_404(sessions_of(request.user).select_related("site", "machine", "rotor"), pk=pk)
    if not may_request(request.user, session):
        raise PermissionDenied("This needs the role technician, quality or admin at this site.")
    certificates = certificates_of(request.user)
    if existing := certificates.filter(session=session).exclude(status=Status.FAILED).first():
        return redirect("certificate-detail", existing.pk)
    last = certificates.filter(machine=session.machine_id).order_by("-created_at").first()
    customer = last.particulars["customer"] if last else {"name": str(session.site), "address": ""}
    initial = {
        "customer": customer["name"],
        "customer_address": customer["address"],
        "units": unit_system_of(request.user),
    }
    form = RequestForm(request.POST or None, user=request.user, initial=initial)
    if form.is_valid():
        with form.catching_refusals():
            given = CertificateRequest.parse({"session": session.pk, **form.cleaned_data})
            certificate = request_certificate(given, by=request.user, service_url=request.build_absolute_uri("/"))
            return redirect("certificate-detail", certificate.pk)
    context = {"session": session, "form": form, "issuer": current_issuer(), "may_edit_issuer": _is_admin(request)}
    return render(request, "web/certificates/new.html", context)


@require_safe
def certificate_list(request: PageRequest) -> HttpResponse:
    certificates = certificates_of(request.user).filter(serial__isnull=False)
    if wanted := request.GET.get("number", "").replace("\0", "").strip()[:40]:
        by_serial = Q(serial=int(wanted)) if wanted.isdecimal() and len(wanted) < 18 else Q()
        certificates = certificates.filter(Q(number__in=[wanted, wanted.upper()]) | by_serial)
    page = paging.paginate(request, certificates, ("-serial",), size=25)
    context = {"page": page, "wanted": wanted, "may_edit_issuer": _is_admin(request)}
    return render(request, "web/certificates/list.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def certificate_check(request: PageRequest, pk: str) -> HttpResponse:
    """A POST only compares a file, and stores nothing."""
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
    check = check_authenticity(certificate, held)
    return render(
        request,
        "web/certificates/check.html",
        {
            "certificate": certificate,
            "check": check,
            "entry": Entry.objects.get(source_id=certificate.pk).content if check.sha256 else None,
            "form": form,
            "file_matches": held is not None and held == check.sha256,
        },
    )


@require_safe
def certificate_pdf(request: PageRequest, pk: str) -> HttpResponse:
    return certificate_response(get_object_or_404(certificates_of(request.user), pk=pk))


@require_safe
def draft(request: PageRequest, pk: str) -> HttpResponse:
    session = get_object_or_404(sessions_of(request.user), pk=pk)
    return pdf_response(draft_report(session, unit_system_of(request.user)), "draft-report.pdf")


def _is_admin(request: PageRequest) -> bool:
    return request.user.access.allows(Right.ADMINISTER, None)
