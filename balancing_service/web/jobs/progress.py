"""A job's page: the one next step, the answer, the verdict and the runs so far."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST
from django_htmx.http import replace_url, reswap

from balancing_service.accounts.access import Right
from balancing_service.conflicts import Conflict
from balancing_service.engine import InputError
from balancing_service.jobs.models import Session
from balancing_service.jobs.selectors import rotor_changed, sessions_in_full, sessions_of
from balancing_service.jobs.services.sessions import change_session
from balancing_service.queueing.models import Status
from balancing_service.service_reports.selectors import ENDED, holds_of, latest_report

from ..double_submit import write_once
from ..readers import reader_of
from ..recordings.coefficients import best_source
from ..requests import PageRequest
from .display import READINGS_LISTED, Display, run_rows
from .failures import problems_of
from .job import Job
from .next_action import next_action
from .remarks import Remarks
from .run_form import RunForm
from .setup_defaults import awaits_setup, stated_rotation
from .steps import next_step, possible_steps, progress, step_despite_suspect
from .storing import store_run
from .suspects import slip_in
from .tooling import offers_index
from .wording import reading_in_words, why_locked

_PANELS_AFTER_VERDICT = ("job-report-panel", "job-quality-panel", "job-certificates-panel")
_PANELS = ("job-attachments-panel", "job-recordings-panel")


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def job(request: PageRequest, pk: UUID) -> HttpResponse:
    if request.method == "POST":
        return _record(request, pk)
    unfinished = sessions_of(request.user).filter(pk=pk, latest_analysis__status__in=[Status.QUEUED, Status.RUNNING])
    if request.htmx and unfinished.exists():
        return HttpResponse(status=204)
    return _show(request, pk)


@require_POST
def analyse_again(request: PageRequest, pk: UUID) -> HttpResponse:
    session = get_object_or_404(sessions_of(request.user), pk=pk)
    try:
        if request.POST.get("analysis") == str(session.latest_analysis_id):
            change_session(session, {}, by=request.user)
    except InputError as error:
        reader = reader_of(request.user)
        reasons = " ".join(dict.fromkeys(reader.text(problem.detail) for problem in error.problems))
        refusal = reader.say(
            "The rotor's data no longer fit this job. {reasons} Edit the rotor, or start a new job.", reasons=reasons
        )
        messages.error(request, refusal)
    return redirect("job-detail", pk)


def _record(request: PageRequest, pk: UUID) -> HttpResponse:
    """The form is read against the analysis that it was drawn from, however the job has moved on since."""
    session = get_object_or_404(sessions_of(request.user), pk=pk)
    request.user.access.require(Right.RECORD, session.site_id)
    try:
        seen = Job(get_object_or_404(session.analyses, pk=UUID(request.POST.get("analysis", ""))))
        step = possible_steps(seen)[request.POST.get("step", "")]
    except (KeyError, ValueError):
        raise Http404 from None
    form = RunForm(request.POST, user=request.user, job=seen, step=step, rotation=stated_rotation(session))
    if form.is_valid():
        try:
            # The form names its analysis and its step, so it needs no key.
            write_once(request, lambda: store_run(session, seen, form.run(), by=request.user))
        except InputError as error:
            form.add_problems(error)
        except Conflict as error:
            messages.warning(request, not_stored(form, error))
    if form.errors:
        return _show(request, pk, form)
    if not request.htmx:
        return redirect("job-detail", pk)
    return reswap(replace_url(_show(request, pk), request.path), "outerHTML show:window:top")  # type: ignore[arg-type]


def not_stored(form: RunForm, conflict: Conflict) -> str:
    """Repeats the readings, so that nobody has to run the machine again for them."""
    reader, readings = form.reader, form.run().readings[:READINGS_LISTED]
    typed = "; ".join(f"{each.point}: {reading_in_words(each, reader)}" for each in readings)
    return reader.say("Your run was not stored. {reason} You typed {typed}.", reason=conflict.args[0], typed=typed)


def _show(request: PageRequest, pk: UUID, refused: RunForm | None = None) -> HttpResponse:
    user = request.user
    session = get_object_or_404(sessions_in_full(user).select_related("machine", "site", "guide"), pk=pk)
    assert session.latest_analysis
    job = refused.job if refused else Job(session.latest_analysis)
    runs = run_rows(list(session.runs.all()), job, reader_of(user))
    may_record = user.access.allows(Right.RECORD, session.site_id)
    context: dict[str, Any] = {
        "session": session,
        "machine": session.machine,
        "runs": runs,
        "editable": may_record and session.state == Session.State.OPEN and session.rotor.site_id == session.site_id,
        "may_record": may_record,
        "locked": why_locked(session),
        "started_by": runs[0]["stored"].recorded_by if session.was_planned and runs else session.created_by,
        "awaits_setup": awaits_setup(session) and session.state == Session.State.OPEN,
        "offers_index": offers_index(session, job),
    }
    context["waiting"] = not (session.latest_analysis.is_finished or refused or context["awaits_setup"])
    if not (context["waiting"] or context["awaits_setup"]):
        context |= _analysed(request, session, job, refused, editable=context["editable"])
        context["next_action"] = next_action(context)
        context["voided_weights"] = runs[-1] if runs and runs[-1]["stored"].voided and runs[-1]["weights"] else None
    return render(request, "web/jobs/job_body.html" if request.htmx else "web/jobs/job.html", context)


def _analysed(
    request: PageRequest, session: Session, job: Job, form: RunForm | None, *, editable: bool
) -> dict[str, Any]:
    guide, steps = getattr(session, "guide", None), possible_steps(job)
    # A locked job's verdict is its last word, whatever a trim might still gain.
    is_settled = session.state != Session.State.OPEN and job.is_judged
    advised = None if is_settled else next_step(job, guide)
    chosen = steps.get(request.GET.get("step", "")) if editable and request.method != "POST" else None
    step = form.step if form else chosen or advised
    rotation = stated_rotation(session)
    if step and not form:
        form = RunForm(None, user=request.user, job=job, step=step, rotation=rotation)
    display = Display(job, rotation or "clockwise", reader_of(request.user), is_rotation_stated=bool(rotation))
    result = job.result
    is_advised, trial = step == advised, display.trial(step)
    starts_over = bool(step and step.kind in ("initial", "trial") and not job.is_checked)
    has_verdict = job.is_judged and is_advised and not starts_over
    has_review = is_advised and bool(result and result.next_step.code == "review")
    is_explained = bool(trial and trial.why)
    # Part of the page, not a panel: one that arrived later would push the form away under a finger.
    source = best_source(session, request.user) if editable and step and step.kind in ("initial", "trial") else None
    is_inspection = bool(guide and guide.is_inspection and not job.has("initial"))
    is_ready = job.is_judged or session.state != Session.State.OPEN or session.amends_id
    return {
        "job": job,
        "result": result,
        "display": display,
        "step": step,
        "is_advised": is_advised,
        "has_verdict": has_verdict,
        "is_held": has_verdict and session.verdict == "pass" and session.state not in ENDED and holds_of([session.pk]),
        "has_review": has_review,
        "is_inspection": is_inspection,
        "form": form,
        "answers": display.answers(form) if form and form.step.has_answer else [],
        "trial": trial,
        "extra_weights": display.extra_weights(step),
        "remarks": result
        and Remarks(job, display.reader, has_verdict=has_verdict, has_review=has_review, is_explained=is_explained),
        "problems": [] if result else problems_of(job, display.reader),
        "slip": slip_in(job, display.reader),
        "despite_slip": step or step_despite_suspect(job, steps),
        "steps": steps,
        "other_steps": [each for each in steps.values() if each != step],
        "progress": [] if is_inspection or is_settled or not result else progress(job, step),
        "shortcut": source if source and source.fits else None,
        "rotor_changed": rotor_changed(session),
        "handover_panels": _PANELS_AFTER_VERDICT if is_ready else (),
        "panels": _PANELS if is_ready or not latest_report(session) else ("job-report-panel", *_PANELS),
    }
