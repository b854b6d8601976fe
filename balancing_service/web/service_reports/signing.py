"""The one screen on which a technician signs a service report, and the customer may sign beside them."""

import json
from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from balancing_service.accounts.access import Right
from balancing_service.attachments.selectors import photos_of
from balancing_service.certificates.document.verdict import HOLDS
from balancing_service.conflicts import Conflict
from balancing_service.engine.core.errors import detail_of
from balancing_service.jobs.models import Session
from balancing_service.jobs.selectors import sessions_of
from balancing_service.service_reports.schemas import PAD_HEIGHT, PAD_WIDTH, ServiceReportRequest
from balancing_service.service_reports.selectors import latest_report, reports_of
from balancing_service.service_reports.services.signing import holds_in, is_on_vibration, reportable, sign_report

from ..certificates.changes import RequestForm
from ..double_submit import write_once
from ..readers import reader_of
from ..requests import PageRequest

_TEXTS = ("findings", "load", "recommendations")


class ReportForm(RequestForm):
    result_hash = forms.CharField(widget=forms.HiddenInput)
    findings = forms.CharField(label=_("What was found"), required=False, widget=forms.Textarea({"rows": 2}))
    load = forms.CharField(
        label=_("Load"),
        required=False,
        max_length=200,
        widget=forms.TextInput({"placeholder": _("For example: damper half open")}),
    )
    recommendations = forms.CharField(label=_("Recommendations"), required=False, widget=forms.Textarea({"rows": 2}))
    signer = forms.CharField(label=_("Name of the person who signs"), required=False, max_length=200)
    strokes = forms.CharField(required=False, widget=forms.HiddenInput)
    reason = forms.CharField(label=_("Why it replaces the last report"), required=False, max_length=500)
    problem_fields = {"customer_signature": "signer"}

    def clean(self) -> None:
        values = self.cleaned_data
        try:
            strokes = json.loads(values.pop("strokes", "") or "[]")
        except (ValueError, RecursionError):
            strokes = []
        if signer := values.pop("signer", ""):
            values["customer_signature"] = {"name": signer, "strokes": strokes}
        elif strokes:
            self.add_error("signer", gettext("Give the name of the person who signed."))


@require_http_methods(["GET", "HEAD", "POST"])
def new_report(request: PageRequest, pk: UUID) -> HttpResponse:
    session = get_object_or_404(sessions_of(request.user).select_related("site", "machine", "rotor"), pk=pk)
    request.user.access.require(Right.RECORD, session.site_id)
    form = ReportForm(request.POST.copy() or None, user=request.user, initial=_remembered(request, session))
    chosen = request.POST.getlist("photos") if form.is_bound else None
    if form.is_valid():
        with form.catching_refusals():
            given = ServiceReportRequest.parse({"session": session.pk, "photos": chosen, **form.typed()})
            report_id = write_once(request, lambda: str(sign_report(given, by=request.user).pk))
            return redirect("service-report-detail", report_id)
    context = {
        "session": session,
        "form": form,
        "earlier": latest_report(session),
        "photos": [(photo, chosen is None or str(photo.pk) in chosen) for photo in photos_of(session)],
        "pad": (str(PAD_WIDTH), str(PAD_HEIGHT)),
    }
    return render(request, "web/service_reports/new.html", context | _result_to_sign(request, session, form))


def _result_to_sign(request: PageRequest, session: Session, form: ReportForm) -> dict[str, Any]:
    """Shows the latest result, and ties the form to it. A refusal must not lose what was typed."""
    reader = reader_of(request.user)
    try:
        review = reportable(session)
    except Conflict as refusal:
        if not form.is_bound:
            raise
        return {"refusal": "" if form.non_field_errors() else reader.text(detail_of(refusal))}
    assert review.result
    shown: Any = form.data if form.is_bound else form.initial
    if shown.get("result_hash") != review.result.hash:
        # The customer signed for another result.
        shown["result_hash"], shown["strokes"] = review.result.hash, ""
    holds, verdict = holds_in(review), review.result.verdict
    return {
        "verdict": "inconclusive" if holds and verdict == "pass" else verdict,
        "on_vibration": is_on_vibration(review.result),
        "holds": [reader.text(HOLDS[flag]) for flag in holds],
    }


def _remembered(request: PageRequest, session: Session) -> dict[str, Any]:
    """The job's customer, or that of the rotor's last report; and its texts, if it was of this job."""
    reader, reports = reader_of(request.user), reports_of(request.user).order_by("created_at")
    own = reports.filter(session__in=filter(None, [session.pk, session.amends_id])).last()
    last = own or reports.filter(session__rotor=session.rotor_id).last()
    if last is None or (not own and session.customer not in ("", last.basis.particulars.customer.name)):
        return {"customer": session.customer or str(session.site), "units": reader.units, "language": reader.language}
    known = last.basis.particulars
    return {
        "customer": known.customer.name,
        "customer_address": known.customer.address,
        "units": known.units,
        "language": known.language,
        **{name: getattr(last.basis, name) for name in _TEXTS if own},
    }
