"""The approver's pages: the queue, and the review of one job."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_safe

from balancing_service.accounts.models import User
from balancing_service.archive.records import ResultRecord
from balancing_service.conflicts import Conflict
from balancing_service.engine.balancing.results import Verification
from balancing_service.engine.balancing.vibration_limit import VibrationLimit
from balancing_service.engine.balancing.wording import verification_in_words
from balancing_service.engine.core.errors import detail_of
from balancing_service.engine.words import Reader
from balancing_service.jobs.models import Session
from balancing_service.jobs.result_index import limit_label
from balancing_service.quality import schemas, selectors
from balancing_service.quality.background import changes_since_first_verdict, failures_of_rotor
from balancing_service.quality.exceptions import sentence_of
from balancing_service.quality.models import Signature
from balancing_service.quality.services import approvals
from balancing_service.quality.status import holds_on

from ..accounts.proof import proof_field, signer_of
from ..double_submit import write_once
from ..paging import paginate
from ..readers import reader_of
from ..requests import PageRequest
from .fields import OnceForm, text_field
from .signing import approval_context, session_for
from .wording import DECISION_RULES, FLAG_LABELS, limit_in_words, signature_title

_EXCEPTION = "exception-"


class DecisionForm(OnceForm):
    """The page writes `result_hash` itself, so that it is always that of the result on show."""

    def __init__(self, *args: Any, review: selectors.Review, approving: bool, **kwargs: Any) -> None:
        super().__init__(*args, prefix="approve" if approving else "reject", **kwargs)
        if not approving:
            self.add_field("reason", text_field(_("What has to be corrected")))
        else:
            reader = reader_of(self.user)
            for number, exception in enumerate(review.exceptions, 1):
                label = _("Why you accept exception %(number)s") % {"number": number}
                # Named by its key, so that a reason can never slip to another exception.
                name = f"{_EXCEPTION}{exception.key}"
                self.add_field(name, text_field(label, help_text=reader.text(sentence_of(exception))))
                self.problem_fields = {**self.problem_fields, f"exceptions/{exception.key}": name}
            if review.needs_waiver:
                why = (
                    _("Why the result is acceptable although it breaks the site's policy.")
                    if review.breaches
                    else _("Why the result is acceptable without calibration.")
                )
                self.add_field("waiver", text_field(_("Waiver"), help_text=why))
            if review.needs_concession:
                why = _("Why the rotor is accepted. It will never be shown as a pass.")
                self.add_field("concession", text_field(_("Concession"), help_text=why))
            self.add_field("comment", forms.CharField(label=_("Comment"), required=False, max_length=10_000))
        self.add_field("password", proof_field(self.user))

    def values(self) -> dict[str, Any]:
        given = super().values()
        reasons = {name.removeprefix(_EXCEPTION): given.pop(name) for name in [*given] if name.startswith(_EXCEPTION)}
        # Without this field, an approval would succeed and leave its exceptions unsigned.
        return given | {"exceptions": reasons} if self.prefix == "approve" else given


@never_cache
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def review(request: PageRequest, pk: UUID) -> HttpResponse:
    """Shows the archive entry itself, since that is what a signature binds."""
    session = session_for(request, pk)
    context = approval_context(request, session)
    for prefix in ("approve", "reject"):
        is_sent = f"{prefix}-key" in request.POST
        form = context[f"{prefix}_form"] = DecisionForm(
            request.POST if is_sent else None,
            review=context["review"],
            approving=prefix == "approve",
            user=request.user,
        )
        if is_sent:
            approvals.require_may_decide(session, request.user)
            try:
                if done := _decide(request, context["review"], form):
                    return done
            except Conflict as conflict:
                messages.error(request, reader_of(request.user).text(detail_of(conflict)))
                return redirect("job-review", pk)
    if entry := context["review"].result:
        context |= _result_context(ResultRecord.of(entry), reader_of(request.user))
    return render(request, "web/quality/review.html", context | _background(session, request.user))


def _background(session: Session, user: User) -> dict[str, Any]:
    reader = reader_of(user)
    return {
        "changes": [(each, reader.text(each.text)) for each in changes_since_first_verdict(session)],
        "failures": [(each, reader.text(each.text)) for each in failures_of_rotor(session, user)],
    }


def _result_context(entry: ResultRecord, reader: Reader) -> dict[str, Any]:
    result, vibration_limit = entry.result, entry.input["rotor"].get("vibration_limit")
    verification = result.get("verification")
    return {
        "entry": entry,
        "result": result,
        "limit": limit_in_words(limit_label(entry.input["rotor"])),
        "vibration_limit": vibration_limit and VibrationLimit.parse(vibration_limit).in_words(reader),
        "vibration_percent": 100 * ((result.get("vibration") or {}).get("worst_ratio") or 0),
        "decision_rule": DECISION_RULES[result["decision_rule"]],
        "verification": verification and verification_in_words(Verification.model_validate(verification), reader),
    }


def _decide(request: PageRequest, review: selectors.Review, form: DecisionForm) -> HttpResponse | None:
    seen = request.POST.get("result_hash", "")
    # First of all: a form that came back for a mistyped password would otherwise carry the new result's hash.
    approvals.result_seen(review, seen)
    if not form.is_valid():
        return None
    with form.catching_refusals():
        signer = signer_of(request, form.cleaned_data["password"])
        values, session = form.values() | {"result_hash": seen}, review.session

        def sign() -> str:
            if form.prefix == "approve":
                signature = approvals.approve(session, schemas.ApprovalInput.parse(values), by=signer)
            else:
                signature = approvals.reject(session, schemas.RejectionInput.parse(values), by=signer)
            return signature_title(signature.action, signature.concession)

        title = write_once(request, sign)
        messages.info(request, f"{title}: {session.machine.tag}, {session.rotor.name}.")
        return redirect("job-detail", session.pk)
    return None


@require_safe
def queue(request: PageRequest) -> HttpResponse:
    waiting = selectors.awaiting_approval(request.user).select_related("machine", "rotor", "site", "created_by")
    waiting = waiting.defer("setup", "notes").annotate(on_vibration=selectors.is_on_vibration())
    page = paginate(request, waiting, ("created_at", "id"))
    decisions = (Signature.Action.APPROVAL, Signature.Action.REJECTION)
    decided = (
        selectors.signatures_of(request.user).filter(action__in=decisions).select_related("session__machine", "site")
    )
    recent = paginate(request, decided, ("-created_at", "-id"), size=10, parameter="decided")
    decided_rows = [(each, signature_title(each.action, each.concession)) for each in recent]
    held = holds_on(each.pk for each in page)
    rows = [(each, [FLAG_LABELS[flag] for flag in held.get(each.pk, [])]) for each in page]
    context = {"page": page, "rows": rows, "recent": recent, "decided": decided_rows}
    return render(request, "web/quality/queue.html", context)
