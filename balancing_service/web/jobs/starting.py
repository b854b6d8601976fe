"""Starting a job on a machine, and changing its set-up."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_http_methods

from balancing_service.accounts.access import Right
from balancing_service.assets.models import Machine, Rotor
from balancing_service.assets.selectors import machines_of, rotors_of
from balancing_service.jobs.models import PLANNED, Session
from balancing_service.jobs.schemas import SessionInput
from balancing_service.jobs.services.sessions import change_session, create_session

from ..double_submit import write_once
from ..requests import PageRequest
from .setup_defaults import awaits_setup, defaults_for, defaults_to_pick_up, stated_rotation
from .setup_form import SetupForm, answers_of
from .storing import job_to_change

_ROTORS_LISTED = 50
_COEFFICIENTS_DEPEND_ON = ("method", "unit", "phase", "weight_angles")


@require_http_methods(["GET", "HEAD", "POST"])
def start_job(request: PageRequest, pk: UUID) -> HttpResponse:
    machine = get_object_or_404(machines_of(request.user), pk=pk)
    request.user.access.require(Right.RECORD, machine.site_id)
    at_site = rotors_of(request.user).filter(site=machine.site, retired=False).order_by("name", "pk")
    if wanted := request.GET.get("rotor"):
        try:
            rotor = get_object_or_404(at_site.filter(Q(machine=machine) | Q(machine=None)), pk=UUID(wanted))
        except ValueError:
            raise Http404 from None
        return _set_up(request, machine, rotor)
    rotors = list(at_site.filter(machine=machine)[:_ROTORS_LISTED])
    if len(rotors) == 1 and "choose" not in request.GET:
        return _set_up(request, machine, rotors[0])
    spares = list(at_site.filter(machine=None)[:_ROTORS_LISTED])
    if not rotors and not spares:
        return redirect("rotor-new", machine.pk)
    return render(request, "web/jobs/choose_rotor.html", {"machine": machine, "rotors": [*rotors, *spares]})


def _redrawn(request: PageRequest, form: SetupForm) -> HttpResponse:
    """The points' rows, or their sketch, for the form as it is typed so far. Nothing is stored."""
    part = "places" if request.headers.get("HX-Target") == "places" else "sketch"
    return render(request, f"web/jobs/{part}.html", {"form": form})


def _set_up(request: PageRequest, machine: Machine, rotor: Rotor) -> HttpResponse:
    defaults = defaults_for(rotor, request.user, machine)
    form = SetupForm(request.POST or None, user=request.user, rotor=rotor, initial=defaults.answers)
    if request.htmx:
        return _redrawn(request, form)

    def create() -> UUID:
        given = SessionInput.patched({"rotor": rotor.pk, "machine": machine.pk}, form.details())
        session = create_session(given, by=request.user)
        form.save_guide(session)
        return session.pk

    if form.is_valid():
        with form.catching_refusals():
            return redirect("job-detail", write_once(request, create, anew_if_changed=True))
    last = defaults.job if defaults.same_rotor else None
    unfinished = last if last and last.state == Session.State.OPEN and last.verdict != "pass" else None
    context = {"form": form, "machine": machine, "rotor": rotor, "defaults": defaults, "unfinished": unfinished}
    context["planned"] = rotor.sessions.filter(PLANNED, site=machine.site_id).order_by("due_on").first()
    return render(request, "web/jobs/setup.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def change_setup(request: PageRequest, pk: UUID) -> HttpResponse:
    session = job_to_change(request.user, pk)
    defaults = defaults_to_pick_up(session, request.user) if awaits_setup(session) else None
    initial = defaults.answers if defaults else answers_of(session) | {"rotation": stated_rotation(session)}
    form = SetupForm(request.POST or None, user=request.user, rotor=session.rotor, initial=initial, session=session)
    if request.htmx:
        return _redrawn(request, form)
    if form.is_valid():
        changes = form.details()
        if defaults and not session.assignee_id:
            changes["assignee"] = request.user.pk
        # Coefficients are figures in one unit and one convention. Read in another, they would give a wrong weight.
        outdated = session.setup["coefficients"] and any(
            session.setup.get(name) not in (None, changes[name]) for name in _COEFFICIENTS_DEPEND_ON
        )
        if outdated:
            changes |= {"coefficients": None, "coefficients_speed_rpm": None}
        with form.catching_refusals(), transaction.atomic():
            write_once(
                request, lambda: change_session(session, changes, by=request.user).revision, anew_if_changed=True
            )
            form.save_guide(session)
            if outdated:
                messages.warning(
                    request, gettext("The earlier coefficients were for the old set-up, and are no longer used.")
                )
            return redirect("job-detail", session.pk)
    context = {"form": form, "machine": session.machine, "rotor": session.rotor, "session": session}
    return render(request, "web/jobs/setup.html", context | {"defaults": defaults})
