"""A job's way to approval: its panel, the queue, the review, and the technician's own steps."""

from collections.abc import Callable
from typing import Any, NamedTuple
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_safe

from balancing_service.accounts.access import Right
from balancing_service.conflicts import Conflict
from balancing_service.engine.core.models import InputModel
from balancing_service.jobs.models import Session
from balancing_service.jobs.selectors import measured_with, sessions_of
from balancing_service.quality import approvals, schemas, selectors
from balancing_service.quality.models import Signature
from balancing_service.quality.passwords import confirm_password

from ..paging import paginate
from ..requests import PageRequest
from .fields import OnceForm, text_field


class Act(NamedTuple):
    """A step that a technician takes without a password."""

    service: Callable[..., Signature]
    schema: type[InputModel]
    title: str
    explanation: str
    done: str


ACTS = {
    "submit": Act(
        approvals.submit,
        schemas.SubmissionInput,
        "Submit for approval",
        "The job cannot be changed while it awaits approval.",
        "Submitted. Someone with the quality role can now approve it.",
    ),
    "withdraw": Act(
        approvals.withdraw,
        schemas.WithdrawalInput,
        "Withdraw from approval",
        "The job will be open again. You can submit it once more after changing it.",
        "Withdrawn. The job is open again.",
    ),
    "amend": Act(
        approvals.amend,
        schemas.AmendmentInput,
        "Open an amendment",
        "You get a copy of this job to correct and submit. The approved job stands until the copy is approved, "
        "and both stay readable. For new work on the rotor, start a new job instead.",
        "This is the amendment. Correct it, then submit it.",
    ),
    "discard": Act(
        approvals.discard,
        schemas.DiscardInput,
        "Discard the amendment",
        "It will be closed for good, and stay readable. The approved job stands.",
        "The amendment is discarded.",
    ),
}


class ActForm(OnceForm):
    def __init__(self, *args: Any, schema: type[InputModel], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in schema.model_fields.items():
            if name == "result_hash":
                self.add_field(name, forms.CharField(widget=forms.HiddenInput))
            else:
                self.add_field(name, text_field(name.capitalize(), required=field.is_required()))


class DecisionForm(OnceForm):
    """The page writes `result_hash` itself, so that it is always that of the result on show."""

    def __init__(self, *args: Any, review: selectors.Review, approving: bool, **kwargs: Any) -> None:
        super().__init__(*args, prefix="approve" if approving else "reject", **kwargs)
        if not approving:
            self.add_field("reason", text_field("What has to be put right"))
        else:
            if review.needs_waiver:
                self.add_field(
                    "waiver", text_field("Waiver", help_text="Why the result can stand without calibration.")
                )
            if review.needs_concession:
                why = "Why the rotor is accepted. It will never read as a pass."
                self.add_field("concession", text_field("Concession", help_text=why))
            self.add_field("comment", forms.CharField(required=False, max_length=10_000))
        secret = forms.PasswordInput({"autocomplete": "off"})
        self.add_field("password", forms.CharField(label="Your password", strip=False, max_length=4096, widget=secret))


def _session(request: PageRequest, pk: UUID) -> Session:
    related = ("rotor__grade", "machine", "site", "instrument", "latest_analysis", "created_by")
    return get_object_or_404(sessions_of(request.user).select_related(*related), pk=pk)


def _standing(request: PageRequest, session: Session) -> dict[str, Any]:
    signatures = list(selectors.signatures_on(session))
    is_submitted = session.state == Session.State.SUBMITTED
    return {
        "session": session,
        "site": session.site,
        "review": selectors.review_of(session),
        "instrument": measured_with(session),
        "signatures": signatures,
        "rejection": signatures[-1] if signatures and signatures[-1].action == Signature.Action.REJECTION else None,
        "amendment": selectors.amendment_of(session),
        "may_record": request.user.access.allows(Right.RECORD, session.site_id),
        "may_decide": is_submitted and approvals.may_decide(session, request.user),
        "meanings": approvals.MEANINGS | {"concession": approvals.CONCESSION_MEANING},
    }


@never_cache
@require_safe
def panel(request: PageRequest, pk: UUID) -> HttpResponse:
    context = _standing(request, _session(request, pk))
    context["form"] = _act_form(request, ACTS["submit"], context["review"])
    return render(request, "web/quality/panel.html", context)


def _act_form(request: PageRequest, step: Act, review: selectors.Review) -> ActForm:
    initial = {"result_hash": review.result.hash if review.result else ""}
    return ActForm(request.POST or None, schema=step.schema, user=request.user, initial=initial)


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def act(request: PageRequest, pk: UUID, name: str) -> HttpResponse:
    session, step = _session(request, pk), ACTS[name]
    request.user.access.require(Right.RECORD, session.site_id)
    form = _act_form(request, step, selectors.review_of(session))

    def sign() -> object:
        signature = step.service(session, step.schema.parse(form.values()), by=request.user)
        return signature.related_session_id or session.pk

    if form.is_valid():
        with form.catching_refusals():
            next_job = form.write_once(request.path, sign)
            messages.success(request, step.done)
            return redirect("job-detail", next_job)
    return render(request, "web/quality/act.html", {"session": session, "form": form, "step": step})


@never_cache
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def review(request: PageRequest, pk: UUID) -> HttpResponse:
    """Shows the archive entry itself, since that is what a signature binds."""
    session = _session(request, pk)
    context = _standing(request, session)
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
                messages.error(request, str(conflict))
                return redirect("job-review", pk)
    if entry := context["review"].result:
        context |= {"entry": entry, "archived": entry.content, "result": entry.content["result"]}
    return render(request, "web/quality/review.html", context)


def _decide(request: PageRequest, review: selectors.Review, form: DecisionForm) -> HttpResponse | None:
    seen = request.POST.get("result_hash", "")
    # First of all: a form that came back for a mistyped password would otherwise carry the new result's hash.
    approvals.result_seen(review, seen)
    if not form.is_valid():
        return None
    with form.catching_refusals():
        signer = confirm_password(request, request.user, form.cleaned_data["password"])
        values, session = form.values() | {"result_hash": seen}, review.session

        def sign() -> str:
            if form.prefix == "approve":
                return approvals.approve(session, schemas.ApprovalInput.parse(values), by=signer).title
            return approvals.reject(session, schemas.RejectionInput.parse(values), by=signer).title

        title = form.write_once(request.path, sign)
        messages.info(request, f"{title}: {session.machine.tag}, {session.rotor.name}.")
        return redirect("job-detail", session.pk)
    return None


@require_safe
def queue(request: PageRequest) -> HttpResponse:
    waiting = selectors.awaiting_approval(request.user).select_related("machine", "rotor", "site", "created_by")
    page = paginate(request, waiting.defer("setup", "notes"), ("created_at", "id"))
    decisions = (Signature.Action.APPROVAL, Signature.Action.REJECTION)
    decided = (
        selectors.signatures_of(request.user).filter(action__in=decisions).select_related("session__machine", "site")
    )
    recent = paginate(request, decided, ("-created_at", "-id"), size=10, parameter="decided")
    return render(request, "web/quality/queue.html", {"page": page, "recent": recent})
