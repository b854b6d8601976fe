"""Giving a job its tooling index: from two readings half a turn apart, or as it is known."""

from typing import Any
from uuid import UUID

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_http_methods

from balancing_service.accounts.models import User
from balancing_service.engine import Problem
from balancing_service.engine.balancing.reading_units import machine_unit
from balancing_service.engine.shop_tests.tooling_index import ToolingIndexInput, tooling_index
from balancing_service.jobs.models import Session
from balancing_service.jobs.services.sessions import change_session

from ..double_submit import key_field, write_once
from ..forms import PageForm, Polar, QuantityField, VectorField
from ..requests import PageRequest
from .job import Job
from .storing import job_to_change

_MOST_POINTS = 24


def offers_index(session: Session, job: Job) -> bool:
    is_on_arbor = job.setup.method == "machine" or (job.setup.method == "influence" and session.place == "shop")
    return is_on_arbor and len(job.points) <= _MOST_POINTS


class ToolingForm(PageForm):
    marks_optional = False

    key = key_field()

    def __init__(self, data: Any, *, user: User, job: Job) -> None:
        super().__init__(data, user=user)
        self.points, setup = job.points, job.setup
        known = {share.point: share for share in setup.tooling_index or []}
        labels = {
            "first": gettext("As mounted"),
            "turned": gettext("Turned 180°"),
            "known": gettext("Or a known index"),
        }
        for number, point in enumerate(self.points):
            for part, label in labels.items():
                share = known.get(point) if part == "known" else None
                initial = share and (share.amplitude, share.phase_deg)
                field = VectorField(setup.unit or "", fixed_unit=True, label=label, initial=initial, required=False)
                self.add_field(f"{part}-{number}", field)
        if setup.method == "machine" and machine_unit(setup.unit).base == "N":
            speed_rpm = next((share.speed_rpm for share in known.values()), job.last_speed_rpm)
            self.add_field("speed_rpm", QuantityField("rpm", above=0, label=gettext("Speed"), initial=speed_rpm))

    @property
    def rows(self) -> list[tuple[str, list[forms.BoundField]]]:
        parts = ("first", "turned", "known")
        return [(point, [self[f"{part}-{number}"] for part in parts]) for number, point in enumerate(self.points)]

    def clean(self) -> None:
        for _, (first, turned, known) in [] if self.errors else self.rows:
            given = [field for field in (first, turned) if self.cleaned_data[field.name]]
            if len(given) == 1 or not (given or self.cleaned_data[known.name]):
                lacking = turned if given == [first] else first
                self.add_error(lacking.name, gettext("Give both readings, or a known index."))
            elif given and self.cleaned_data[known.name] and known.name in self.changed_data:
                self.add_error(known.name, gettext("Give the two readings or a known index, not both."))

    def field_for(self, problem: Problem) -> str | None:
        return None

    def index(self) -> list[dict[str, Any]]:
        shares = []
        for point, fields in self.rows:
            first, turned, known = (self.cleaned_data[field.name] for field in fields)
            size, angle_deg = _toolings_share(first, turned) if first else known
            speed_rpm = self.cleaned_data.get("speed_rpm")
            shares.append({"point": point, "amplitude": size, "phase_deg": angle_deg, "speed_rpm": speed_rpm})
        return shares


def _toolings_share(first: Polar, turned: Polar) -> Polar:
    at_0, at_180 = ({"amplitude": each.size, "phase_deg": each.angle_deg} for each in (first, turned))
    share = tooling_index(ToolingIndexInput.parse({"at_0": at_0, "at_180": at_180})).tooling
    return Polar(share.amplitude, share.phase_deg)


@require_http_methods(["GET", "HEAD", "POST"])
def edit_index(request: PageRequest, pk: UUID) -> HttpResponse:
    session = job_to_change(request.user, pk)
    assert session.latest_analysis
    job = Job(session.latest_analysis)
    if not offers_index(session, job):
        raise Http404
    form = ToolingForm(request.POST or None, user=request.user, job=job)
    removes = "remove" in request.POST
    if form.is_valid() or removes:
        changes = {"tooling_index": None if removes else form.index()}
        with form.catching_refusals():
            write_once(
                request, lambda: change_session(session, changes, by=request.user).revision, anew_if_changed=True
            )
            return redirect("job-detail", session.pk)
    context = {"form": form, "session": session, "machine": session.machine, "job": job}
    return render(request, "web/jobs/tooling.html", context)
