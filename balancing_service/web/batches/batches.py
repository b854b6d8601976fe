"""The list of batches and types, and one batch's page and form."""

from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from django import forms
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from balancing_service.accounts.access import Right
from balancing_service.assets.selectors import machines_of, sites_of
from balancing_service.batches.models import BatchJob
from balancing_service.batches.offset import LEAST_ROTORS
from balancing_service.batches.report import Report
from balancing_service.batches.review import uncertified
from balancing_service.batches.schemas import BatchInput
from balancing_service.batches.selectors import batches_of, types_of
from balancing_service.batches.services.types import change_batch, open_batch
from balancing_service.engine.core.vectors import angle_of
from balancing_service.plots.cloud import unbalance_cloud
from balancing_service.plots.figure import View

from ..double_submit import key_field, write_once
from ..forms import PageForm
from ..paging import paginate
from ..readers import reader_of
from ..requests import PageRequest
from .opening import batch_for
from .types import definition_context


class BatchForm(PageForm):
    key = key_field()
    name = forms.CharField(label=_("Name of the batch"), max_length=200)
    work_order = forms.CharField(label=_("Work order"), max_length=200, required=False)
    customer = forms.CharField(label=_("Customer"), max_length=200, required=False)
    closed = forms.BooleanField(label=_("Closed: it takes no more rotors"), required=False)

    def details(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "key"}


@require_safe
def batch_list(request: PageRequest) -> HttpResponse:
    user = request.user
    page = paginate(request, batches_of(user).defer("definition"), ("-created_at", "-id"), size=20)
    jobs = BatchJob.objects.filter(batch__in=page.rows).values_list("batch")
    counts = dict(jobs.annotate(rotors=Count("session__rotor", distinct=True)))
    workshops = dict(machines_of(user).filter(is_workshop=True).values_list("site", "pk"))
    context = {
        "page": page,
        "rows": [(batch, counts.get(batch.pk, 0)) for batch in page],
        "types": paginate(request, types_of(user), ("retired", "name", "id"), size=20, parameter="types"),
        "workshops": [
            (site, workshops.get(site.pk))
            for site in sites_of(user).order_by("code")
            if site.pk in workshops or (not site.retired and user.access.allows(Right.RECORD, site.pk))
        ],
        "may_record": user.access.allows_somewhere(Right.RECORD),
    }
    return render(request, "web/batches/list.html", context)


@never_cache
@require_safe
def batch_page(request: PageRequest, pk: UUID) -> HttpResponse:
    batch, reader = get_object_or_404(batches_of(request.user), pk=pk), reader_of(request.user)
    report, setup = Report(batch), batch.defined.setup
    view = View(setup.rotation or "clockwise", reader.units, reader.language)
    assert setup.weight_angles
    plots = [
        unbalance_cloud(each.found, each.offset.mean, each.offset.outline, counted=setup.weight_angles, view=view)
        for each in report.planes
    ]
    may_record, may_approve = (
        request.user.access.allows(each, batch.site_id) for each in (Right.RECORD, Right.APPROVE)
    )
    context = definition_context(batch.defined) | {
        "batch": batch,
        "report": report,
        "planes": [
            (each, svg, abs(each.offset.mean), angle_of(each.offset.mean))
            for each, svg in zip(report.planes, plots, strict=True)
        ],
        "least_rotors": LEAST_ROTORS,
        "may_record": may_record,
        "to_submit": may_record and sum(row.is_ready for row in report.rows),
        "to_approve": may_approve and sum(row.session.state == "submitted" for row in report.rows),
        "to_certify": (may_record or may_approve) and len(uncertified(batch)),
    }
    return render(request, "web/batches/batch.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def new_batch(request: PageRequest, pk: UUID) -> HttpResponse:
    rotor_type = get_object_or_404(types_of(request.user), pk=pk)
    request.user.access.require(Right.RECORD, rotor_type.site_id)
    today = timezone.localdate(timezone=ZoneInfo(rotor_type.site.time_zone))
    form = BatchForm(request.POST or None, user=request.user, initial={"name": today.isoformat()})
    del form.fields["closed"]
    if form.is_valid():
        with form.catching_refusals():
            given = BatchInput.parse(form.details() | {"rotor_type": pk})
            batch_id = write_once(request, lambda: str(open_batch(given, by=request.user).pk), anew_if_changed=True)
            return redirect("batch-station", batch_id)
    return render(request, "web/batches/batch_form.html", {"form": form, "type": rotor_type})


@require_http_methods(["GET", "HEAD", "POST"])
def edit_batch(request: PageRequest, pk: UUID) -> HttpResponse:
    batch = batch_for(request, pk)
    initial = {name: getattr(batch, name) for name in BatchForm.base_fields if name != "key"}
    form = BatchForm(request.POST or None, user=request.user, initial=initial)
    if form.is_valid():
        with form.catching_refusals():
            change_batch(batch, form.details(), by=request.user)
            return redirect("batch-detail", pk)
    return render(request, "web/batches/batch_form.html", {"form": form, "type": batch.rotor_type, "batch": batch})
