"""A recall: every result that a failed calibration puts in doubt, and quality's decisions on them."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_safe

from balancing_service.accounts.access import Right
from balancing_service.assets.selectors import instruments_of
from balancing_service.quality import recall_items
from balancing_service.quality.recall import Recall, recall_from
from balancing_service.quality.recall_decisions import MEANINGS, decide
from balancing_service.quality.recall_schemas import MAX_DECIDED, RecallDecisionInput, RecallExportQuery

from ..accounts.proof import proof_field, signer_of
from ..double_submit import write_once
from ..forms import ChoiceCards
from ..requests import PageRequest
from .fields import OnceForm, text_field

_NOTES = {
    "stands": f"“{MEANINGS['stands']}” The doubt is lifted from the rotor and its certificate.",
    "invalid": f"“{MEANINGS['invalid']}” Its certificate is withdrawn, and the rotor needs a new job. This is final.",
}


class RecallForm(OnceForm):
    """The page writes a box for `sessions` in each row."""

    sessions = forms.Field(
        widget=forms.MultipleHiddenInput, error_messages={"required": "Tick the results that you decide on."}
    )
    decision = forms.ChoiceField(
        choices=[("stands", "They stand"), ("invalid", "They are invalid")], widget=ChoiceCards(notes=_NOTES)
    )
    reason = text_field("Reason", help_text="Such as the instrument's error against the margin, or a new job.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.add_field("password", proof_field(self.user))

    def clean_sessions(self) -> list[str]:
        if len(ticked := self.cleaned_data["sessions"]) > MAX_DECIDED:
            raise forms.ValidationError(f"Tick at most {MAX_DECIDED} results at a time.")
        return ticked


def _recall(request: PageRequest, pk: UUID, calibration_id: UUID) -> Recall:
    instrument = get_object_or_404(instruments_of(request.user), pk=pk)
    if recall := recall_from(get_object_or_404(instrument.calibrations.all(), pk=calibration_id)):
        return recall
    raise Http404


@never_cache
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def page(request: PageRequest, pk: UUID, calibration_id: UUID) -> HttpResponse:
    """It has no pager, so that its printout is whole."""
    user, recall = request.user, _recall(request, pk, calibration_id)
    form = RecallForm(request.POST or None, user=user)
    if form.is_bound:
        user.access.require_somewhere(Right.APPROVE)
    if form.is_valid():
        with form.catching_refusals():
            given = RecallDecisionInput.parse(form.values())
            signer = signer_of(request, form.cleaned_data["password"])
            count = write_once(request, lambda: str(len(decide(recall, given, by=signer))))
            messages.success(request, f"Your decision is archived. Results closed: {count}.")
            return redirect(request.path)
    rows = [
        (item, item.state != "invalid" and user.access.allows(Right.APPROVE, item.session.site_id))
        for item in recall_items.every_item(recall, user)
    ]
    instrument = recall.failure.instrument
    context: dict[str, Any] = {
        "instrument": instrument,
        "recall": recall,
        "counts": recall_items.counts(recall, user),
        "named": [row for row in rows if row[0].session.instrument_id],
        "unnamed": [row for row in rows if not row[0].session.instrument_id],
        "form": form,
        "may_decide": any(may_decide for _, may_decide in rows),
        "ticked": set(request.POST.getlist("sessions")),
        "sees_all": bool(instrument.site_id) or user.access.allows(Right.READ, None),
    }
    return render(request, "web/quality/recall.html", context)


@require_safe
def download(request: PageRequest, pk: UUID, calibration_id: UUID) -> StreamingHttpResponse:
    query = RecallExportQuery.parse(request.GET.dict())
    return recall_items.export(_recall(request, pk, calibration_id), request.user, query.file_format)
