"""Planning a job, which needs no set-up, and changing a job's plan and details later."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_http_methods

from balancing_service.accounts.access import Right
from balancing_service.accounts.models import User
from balancing_service.assets.models import Rotor, Site
from balancing_service.assets.selectors import rotors_of
from balancing_service.jobs.models import Session
from balancing_service.jobs.schemas import SessionInput
from balancing_service.jobs.services.sessions import change_session, create_session
from balancing_service.search.selectors import hits

from ..double_submit import key_field, write_once
from ..jobs.detail_fields import DetailFields, details_of
from ..jobs.storing import job_to_change
from ..requests import PageRequest
from .searching import searched_text

_OFFERED = 25


class DetailsForm(DetailFields):
    marks_optional = False

    key = key_field()

    def __init__(self, data: Any, *, user: User, site: Site, session: Session | None = None) -> None:
        super().__init__(data, user=user, initial=details_of(session) if session else {})
        self.add_plan_fields(site, session)
        self.add_shop_fields()
        if session:
            self.add_date(site, session)
            self.remember_what_was_shown()


def choose_rotor(request: PageRequest) -> HttpResponse:
    user, text = request.user, searched_text(request)
    user.access.require_somewhere(Right.RECORD)
    usable = user.access.visible(rotors_of(user), right=Right.RECORD).filter(retired=False)
    found = _rotors_matching(usable, user, text) if text else usable.order_by("-created_at")[:_OFFERED]
    return render(request, "web/planning/choose_rotor.html", {"text": text, "rotors": found})


def _rotors_matching(rotors: QuerySet[Rotor], user: User, text: str) -> list[Rotor]:
    """Those of the machines that match, and then those that match themselves, each in the order of the search."""
    machines = [hit.record.pk for hit in hits(user, "machine", text, _OFFERED)]
    own = [hit.record.pk for hit in hits(user, "rotor", text, _OFFERED)]
    in_machines = rotors.filter(machine__in=machines).order_by("name")[: 4 * _OFFERED]
    first = sorted(in_machines, key=lambda rotor: machines.index(rotor.machine_id))
    then = sorted(rotors.filter(pk__in=own), key=lambda rotor: own.index(rotor.pk))
    return list(dict.fromkeys([*first, *then]))


@require_http_methods(["GET", "HEAD", "POST"])
def plan_job(request: PageRequest, pk: UUID) -> HttpResponse:
    rotor = get_object_or_404(rotors_of(request.user), pk=pk)
    request.user.access.require(Right.RECORD, rotor.site_id)
    form = DetailsForm(request.POST or None, user=request.user, site=rotor.site)
    if form.is_valid():
        with form.catching_refusals():
            plan = {"rotor": rotor.pk, "planned": True, "place": "site" if rotor.machine_id else "shop"}
            given = SessionInput.patched(plan, form.typed_details())
            job = write_once(request, lambda: create_session(given, by=request.user).pk, anew_if_changed=True)
            messages.success(request, gettext("The job is planned."))
            return redirect("job-detail", job)
    return render(request, "web/planning/details.html", {"form": form, "rotor": rotor, "machine": rotor.machine})


@require_http_methods(["GET", "HEAD", "POST"])
def edit_details(request: PageRequest, pk: UUID) -> HttpResponse:
    session = job_to_change(request.user, pk)
    form = DetailsForm(request.POST or None, user=request.user, site=session.site, session=session)
    if form.is_valid():
        with form.catching_refusals():
            changes = form.typed_details()
            write_once(
                request, lambda: change_session(session, changes, by=request.user).revision, anew_if_changed=True
            )
            return redirect("job-detail", session.pk)
    context = {"form": form, "rotor": session.rotor, "machine": session.machine, "session": session}
    return render(request, "web/planning/details.html", context)
