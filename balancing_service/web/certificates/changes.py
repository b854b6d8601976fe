"""The pages that request, reissue and withdraw a certificate."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from balancing_service.accounts.access import Right
from balancing_service.certificates.addresses import NO_ADDRESS, printable_origin
from balancing_service.certificates.records import Particulars
from balancing_service.certificates.schemas import CertificateRequest, ReissueRequest, WithdrawalRequest
from balancing_service.certificates.selectors import certificates_of
from balancing_service.certificates.services.issuer import current_issuer
from balancing_service.certificates.services.issuing import may_request, request_certificate, request_reissue
from balancing_service.certificates.services.withdrawing import withdraw_certificate
from balancing_service.engine.words import LANGUAGES
from balancing_service.jobs.models import Session
from balancing_service.jobs.selectors import sessions_of
from balancing_service.queueing.models import Status

from ..double_submit import key_field, write_once
from ..forms import PageForm
from ..readers import reader_of
from ..requests import PageRequest


def _reason_field(help_text: Any) -> forms.CharField:
    return forms.CharField(label=_("Reason"), help_text=help_text, widget=forms.Textarea({"rows": 3}))


class RequestForm(PageForm):
    key = key_field(required=False)
    customer = forms.CharField(label=_("Customer"), max_length=200)
    customer_address = forms.CharField(
        label=_("Customer's address"), required=False, widget=forms.Textarea({"rows": 3})
    )
    units = forms.ChoiceField(
        label=_("Units"), choices=[("metric", _("Metric: g, mm")), ("imperial", _("Imperial: oz, in"))]
    )
    language = forms.ChoiceField(label=_("Language"), choices=list(LANGUAGES.items()), required=False)
    marks_optional = False

    def typed(self) -> dict[str, str]:
        left_out = {"key"} if self.cleaned_data["language"] else {"key", "language"}
        return {name: value for name, value in self.cleaned_data.items() if name not in left_out}


class ReissueForm(RequestForm):
    reason = _reason_field(_("It is printed on the new certificate."))


class WithdrawalForm(PageForm):
    key = key_field(required=False)
    reason = _reason_field(_("It is archived with your name. The public page does not show it."))


@require_http_methods(["GET", "HEAD", "POST"])
def new_certificate(request: PageRequest, pk: str) -> HttpResponse:
    session = get_object_or_404(sessions_of(request.user).select_related("site", "machine", "rotor"), pk=pk)
    _require_may_request(request, session)
    certificates = certificates_of(request.user).order_by("-created_at")
    if existing := certificates.filter(session=session).exclude(status=Status.FAILED).first():
        return redirect("certificate-detail", existing.pk)
    last = certificates.filter(machine=session.machine_id).first()
    reader = reader_of(request.user)
    customer = _as_typed(last.particulars) if last else {"customer": str(session.site)}
    if session.customer and session.customer != customer["customer"]:
        customer |= {"customer": session.customer, "customer_address": ""}
    initial = customer | {"units": reader.units, "language": reader.language}
    form = RequestForm(request.POST or None, user=request.user, initial=initial)
    if form.is_valid():
        with form.catching_refusals():
            given = CertificateRequest.parse({"session": session.pk, "language": reader.language, **form.typed()})
            url = request.build_absolute_uri("/")
            pk = write_once(request, lambda: str(request_certificate(given, by=request.user, service_url=url).pk))
            return redirect("certificate-detail", pk)
    return _request_page(request, session, form)


@require_http_methods(["GET", "HEAD", "POST"])
def reissue(request: PageRequest, pk: str) -> HttpResponse:
    earlier = get_object_or_404(certificates_of(request.user), pk=pk, number__isnull=False)
    _require_may_request(request, earlier.session)
    form = ReissueForm(request.POST or None, user=request.user, initial=_as_typed(earlier.particulars))
    if form.is_valid():
        with form.catching_refusals():
            given, url = ReissueRequest.parse(form.typed()), request.build_absolute_uri("/")
            pk = write_once(request, lambda: str(request_reissue(earlier, given, by=request.user, service_url=url).pk))
            return redirect("certificate-detail", pk)
    return _request_page(request, earlier.session, form, earlier=earlier)


@require_http_methods(["GET", "HEAD", "POST"])
def withdraw(request: PageRequest, pk: str) -> HttpResponse:
    certificate = get_object_or_404(certificates_of(request.user), pk=pk, number__isnull=False)
    request.user.access.require(Right.SET_STANDARDS, certificate.site_id)
    form = WithdrawalForm(request.POST or None, user=request.user)
    if form.is_valid():
        with form.catching_refusals():
            given = WithdrawalRequest.parse({"reason": form.cleaned_data["reason"]})
            write_once(request, lambda: withdraw_certificate(certificate, given, by=request.user).sequence)
            return redirect("certificate-detail", pk)
    return render(request, "web/certificates/withdraw.html", {"certificate": certificate, "form": form})


def _require_may_request(request: PageRequest, session: Session) -> None:
    if not may_request(request.user, session):
        raise PermissionDenied(gettext("This needs the role technician, quality or admin at this site."))


def _as_typed(stored: dict[str, Any]) -> dict[str, str]:
    particulars = Particulars.model_validate(stored)
    return {
        "customer": particulars.customer.name,
        "customer_address": particulars.customer.address,
        "units": particulars.units,
        "language": particulars.language,
    }


def _request_page(request: PageRequest, session: Session, form: RequestForm, **more: object) -> HttpResponse:
    has_address = printable_origin(request.build_absolute_uri("/"))
    context = {
        "session": session,
        "form": form,
        "issuer": current_issuer(),
        "may_edit_issuer": request.user.access.allows(Right.ADMINISTER, None),
        "address_warning": "" if has_address else reader_of(request.user).text(NO_ADDRESS),
    }
    return render(request, "web/certificates/new.html", context | more)
