"""The one screen on which a batch's rotors are logged: a serial number, its readings, its verdict, the next one."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods
from django_htmx.http import replace_url

from balancing_service.batches.models import Batch
from balancing_service.batches.report import rows_of
from balancing_service.batches.selectors import Serial, look_up
from balancing_service.batches.services.rotors import log_rotor
from balancing_service.conflicts import Conflict
from balancing_service.engine import InputError
from balancing_service.jobs.models import Session
from balancing_service.plots import Rotation
from balancing_service.quality.status import holds_on

from ..double_submit import write_once
from ..jobs.display import Display
from ..jobs.job import Job
from ..jobs.progress import not_stored
from ..jobs.run_form import RunForm
from ..jobs.steps import Step, next_step, possible_steps
from ..jobs.storing import store_run
from ..readers import reader_of
from ..requests import PageRequest
from .entry_form import EntryForm, second_look
from .opening import batch_for

_RECENT = 5


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def station(request: PageRequest, pk: UUID) -> HttpResponse:
    batch = batch_for(request, pk)
    if request.method != "POST":
        return _after_scan(request, batch)
    form, confirmation = EntryForm(request.POST, user=request.user, batch=batch), None
    if form.is_valid():
        with form.catching_refusals():
            given = form.rotor()

            def store() -> str:
                # Inside, so that a form which is sent twice is not compared with itself.
                if confirmation := second_look(batch, form.made, given.runs):
                    raise _Queried(confirmation)
                return str(log_rotor(batch, given, by=request.user).pk)

            try:
                return _go_to_job(request, batch, write_once(request, store, anew_if_changed=True))
            except _Queried as queried:
                confirmation = queried.args[0]
    serial = look_up(batch, form.cleaned_data["serial_number"]) if "serial_number" in form.cleaned_data else None
    return _screen(request, batch, {"entry": form, "confirmation": confirmation, **_question(request, form, serial)})


class _Queried(Exception):
    """Holds what would confirm the readings."""


def _after_scan(request: PageRequest, batch: Batch) -> HttpResponse:
    """Tells what a serial number means before any reading is typed for it."""
    number = request.GET.get("serial_number", "").replace("\0", "").strip()[:200]
    serial = look_up(batch, number) if number else None
    known_as = request.GET.get("known_as", "")
    job = serial and serial.job
    if job and job.state == Session.State.OPEN and job.verdict != "pass" and not known_as:
        return _go_to_job(request, batch, job.pk)
    initial = {"serial_number": number, "known_as": known_as if serial and known_as in serial.answers else ""}
    form = EntryForm(None, user=request.user, batch=batch, initial=initial)
    question = _question(request, form, serial)
    return _screen(request, batch, {"entry": form, "is_expected": not question, **question})


def _question(request: PageRequest, form: EntryForm, serial: Serial | None) -> dict[str, Any]:
    if not serial or not serial.answers or form["known_as"].value() in serial.answers:
        return {}
    return {"serial": serial, "question": reader_of(request.user).text(serial.question)}


def _go_to_job(request: PageRequest, batch: Batch, job_id: UUID | str) -> HttpResponse:
    url = reverse("batch-station-job", args=[batch.pk, job_id])
    return replace_url(_job_screen(request, batch, _job(batch, job_id)), url) if request.htmx else redirect(url)


def _job(batch: Batch, job_id: UUID | str) -> Session:
    sessions = Session.objects.filter(in_batch__batch=batch).select_related("rotor", "latest_analysis")
    return get_object_or_404(sessions, pk=job_id)


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def job_at_station(request: PageRequest, pk: UUID, job_id: UUID) -> HttpResponse:
    batch = batch_for(request, pk)
    session = _job(batch, job_id)
    if request.method == "POST":
        return _record(request, batch, session)
    assert session.latest_analysis
    if request.htmx and not session.latest_analysis.is_finished:
        return HttpResponse(status=204)
    return _job_screen(request, batch, session)


def _record(request: PageRequest, batch: Batch, session: Session) -> HttpResponse:
    """As on the job's own page, the form is read against the analysis that it was drawn from."""
    try:
        seen = Job(get_object_or_404(session.analyses, pk=UUID(request.POST.get("analysis", ""))))
        step = possible_steps(seen)[request.POST.get("step", "")]
    except (KeyError, ValueError):
        raise Http404 from None
    form, confirmation = RunForm(request.POST, user=request.user, job=seen, step=step, rotation=_rotation(batch)), None
    if form.is_valid():
        try:
            run = form.run()
            if not (confirmation := second_look(batch, [form], [run], session.pk)):
                write_once(request, lambda: store_run(session, seen, run, by=request.user))
        except InputError as error:
            form.add_problems(error)
        except Conflict as error:
            messages.warning(request, not_stored(form, error))
    if not form.errors:
        return _go_to_job(request, batch, session.pk)
    context = {"session": session, "confirmation": confirmation} | _step_context(request, batch, form)
    return _screen(request, batch, context)


def _job_screen(request: PageRequest, batch: Batch, session: Session) -> HttpResponse:
    """The job's next run; or, if it needs none that this screen can take, its verdict and the next rotor's form."""
    assert session.latest_analysis
    if not session.latest_analysis.is_finished:
        return _screen(request, batch, {"session": session, "waiting": True})
    job = Job(session.latest_analysis)
    is_held = bool(holds_on([session.pk]))
    context = {"session": session, "job": job, "result": job.result, "is_held": is_held}
    if session.state == Session.State.OPEN and (step := _routine_step(job)):
        form = RunForm(None, user=request.user, job=job, step=step, rotation=_rotation(batch))
        return _screen(request, batch, context | _step_context(request, batch, form))
    entry = EntryForm(None, user=request.user, batch=batch)
    return _screen(request, batch, context | {"entry": entry, "is_expected": session.verdict == "pass" and not is_held})


def _routine_step(job: Job) -> Step | None:
    """A suspect reading is settled on the job's own page, before any weight is cut."""
    return None if not job.result or job.result.suspect_readings else next_step(job, None)


def _step_context(request: PageRequest, batch: Batch, form: RunForm) -> dict[str, Any]:
    """For the job pages' own `step.html`."""
    job, step, rotation = form.job, form.step, _rotation(batch)
    display = Display(job, rotation or "clockwise", reader_of(request.user), is_rotation_stated=bool(rotation))
    return {
        "job": job,
        "result": job.result,
        "form": form,
        "step": step,
        "display": display,
        "answers": display.answers(form) if step.has_answer else [],
        "trial": display.trial(step),
        "extra_weights": display.extra_weights(step),
        "has_verdict": job.is_judged,
        "editable": True,
        "is_advised": True,
    }


def _rotation(batch: Batch) -> Rotation | None:
    return batch.defined.setup.rotation


def _screen(request: PageRequest, batch: Batch, context: dict[str, Any]) -> HttpResponse:
    context |= {"batch": batch}
    if not context.get("waiting"):
        latest = Session.objects.filter(in_batch__batch=batch).order_by("-created_at")
        context |= {"recent": rows_of(latest, most=_RECENT), "count": latest.values("rotor").distinct().count()}
    return render(request, f"web/batches/{'station_body' if request.htmx else 'station'}.html", context)
