"""Submitting, approving and certifying a batch. A form names each result that it showed, by its hash."""

from collections.abc import Iterator
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from balancing_service.accounts.access import Right
from balancing_service.batches.models import Batch
from balancing_service.batches.report import Report, Row
from balancing_service.batches.review import reasons_to_sign_alone, uncertified
from balancing_service.batches.schemas import MOST_SIGNED, BatchApproval, BatchCertificates, BatchSubmission
from balancing_service.batches.selectors import batches_of
from balancing_service.batches.services.signing import approve_jobs, certify_jobs, require_may_certify, submit_jobs
from balancing_service.jobs.models import Session
from balancing_service.quality.models import Signature
from balancing_service.quality.selectors import review_of
from balancing_service.quality.services.approvals import may_decide
from balancing_service.quality.services.signing import MEANINGS

from ..accounts.proof import proof_field, signer_of
from ..certificates.changes import RequestForm
from ..double_submit import write_once
from ..quality.fields import OnceForm
from ..readers import reader_of
from ..requests import PageRequest
from .opening import batch_for
from .types import definition_context


class CertificatesForm(RequestForm):
    customer = None  # type: ignore[assignment]

    def __init__(self, request: PageRequest) -> None:
        reader = reader_of(request.user)
        initial = {"units": reader.units, "language": reader.language}
        super().__init__(request.POST or None, user=request.user, initial=initial, prefix="certificates")


class SigningForm(OnceForm):
    comment = forms.CharField(label=_("Comment"), required=False, max_length=10_000)

    def seen(self) -> dict[str, Any]:
        ticked = [each.partition(":") for each in self.data.getlist("jobs")]  # type: ignore[attr-defined]
        jobs = [{"session": session, "result_hash": result} for session, _, result in ticked]
        return {"jobs": jobs, "comment": self.cleaned_data["comment"]}

    def clean(self) -> None:
        if "jobs" not in self.data:
            self.add_error(None, gettext("Tick at least one rotor."))

    def ticks(self, rows: list[Row], told: list[Any]) -> Iterator[tuple[Row, str, bool, list[Any]]]:
        """Each row with its box's value and state, and its warnings that are not `told` for all.

        A form that comes back keeps its ticks, so a result that has changed or come since has none.
        """
        sent = self.data.getlist("jobs") if self.is_bound else None  # type: ignore[attr-defined]
        for row in rows:
            value = f"{row.session.pk}:{row.result_hash}"
            yield row, value, sent is None or value in sent, [each for each in row.warnings if each not in told]


class ApprovalForm(SigningForm):
    certify = forms.BooleanField(label=_("Issue their certificates too"), initial=True, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.add_field("password", proof_field(self.user))


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def submit(request: PageRequest, pk: UUID) -> HttpResponse:
    batch, form = batch_for(request, pk, Right.RECORD), SigningForm(request.POST or None, user=request.user)
    if form.is_valid():
        with form.catching_refusals():
            given = BatchSubmission.parse(form.seen())
            count = write_once(request, lambda: len(submit_jobs(batch, given, by=request.user)))
            done = ngettext("%(count)s job is submitted.", "%(count)s jobs are submitted.", count)
            messages.success(request, done % {"count": count})
            return redirect("batch-detail", pk)
    ready = [row for row in Report(batch).rows if row.is_ready]
    context = _signing_context(request, batch, form, ready, Signature.Action.SUBMISSION)
    return render(request, "web/batches/submit.html", context)


@never_cache
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def approve(request: PageRequest, pk: UUID) -> HttpResponse:
    batch, user, reader = batch_for(request, pk, Right.APPROVE), request.user, reader_of(request.user)
    form, certificates = ApprovalForm(request.POST or None, user=user), CertificatesForm(request)
    if form.is_valid() and certificates.is_valid():
        with form.catching_refusals():
            printing = certificates.typed() if form.cleaned_data["certify"] else None
            given, url = BatchApproval.parse(form.seen() | {"certificates": printing}), request.build_absolute_uri("/")
            signer = signer_of(request, form.cleaned_data["password"])
            count = write_once(request, lambda: len(approve_jobs(batch, given, by=signer, service_url=url)))
            done = ngettext("%(count)s job is approved.", "%(count)s jobs are approved.", count)
            messages.success(request, done % {"count": count})
            return redirect("batch-detail", pk)
    report, alone = Report(batch), []
    plain: list[Row] = []
    submitted = [row for row in report.rows if row.session.state == Session.State.SUBMITTED]
    for row in submitted:
        if len(plain) > MOST_SIGNED:
            break
        reasons = [reader.text(each) for each in reasons_to_sign_alone(batch, review_of(row.session))]
        if not may_decide(row.session, user):
            reasons = [gettext("You had a hand in this job, so someone else has to approve or reject it.")]
        if reasons:
            alone.append((row, reasons))
        else:
            plain.append(row)
    context = _signing_context(request, batch, form, plain, Signature.Action.APPROVAL) | {
        "certificates": certificates,
        "alone": alone,
        "not_submitted": sum(row.session.state == Session.State.OPEN for row in report.rows),
        "offset_planes": [each.plane for each in report.planes if each.suggests_tooling],
    }
    return render(request, "web/batches/approve.html", context | definition_context(batch.defined))


def _signing_context(
    request: PageRequest, batch: Batch, form: SigningForm, rows: list[Row], action: Signature.Action
) -> dict[str, Any]:
    shared = [each for each in rows[0].warnings if all(each in row.warnings for row in rows)] if rows else []
    return {
        "batch": batch,
        "form": form,
        "ticks": list(form.ticks(rows[:MOST_SIGNED], shared)),
        "shared_warnings": shared,
        "has_more": len(rows) > MOST_SIGNED,
        "meaning": reader_of(request.user).say(MEANINGS[action]),
    }


@require_http_methods(["GET", "HEAD", "POST"])
def certify(request: PageRequest, pk: UUID) -> HttpResponse:
    batch = get_object_or_404(batches_of(request.user), pk=pk)
    require_may_certify(batch, request.user)
    form = CertificatesForm(request)
    if form.is_valid():
        with form.catching_refusals():
            given, url = BatchCertificates.parse(form.typed()), request.build_absolute_uri("/")
            certify_jobs(batch, given, by=request.user, service_url=url)
            messages.success(request, gettext("The certificates are being made."))
            return redirect("batch-detail", pk)
    return render(request, "web/batches/certify.html", {"batch": batch, "form": form, "jobs": uncertified(batch)})
