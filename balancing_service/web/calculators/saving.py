"""Saving a calculator's result to a machine's archive. A worker computes it again from the same input."""

from typing import Any
from uuid import UUID, uuid4

from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from balancing_service.accounts.access import Right
from balancing_service.accounts.models import User
from balancing_service.assets.models import Machine, Rotor
from balancing_service.assets.selectors import listed_machines
from balancing_service.engine import Kind
from balancing_service.engine.core.models import InputModel
from balancing_service.jobs.models import Analysis
from balancing_service.jobs.schemas import AnalysisInput
from balancing_service.jobs.selectors import analyses_of
from balancing_service.jobs.services.analyses import queue_calculation
from balancing_service.queueing.failures import reasons_in

from ..double_submit import key_field, write_once
from ..forms import PageForm
from ..readers import reader_of
from ..requests import PageRequest

MACHINES_SHOWN = 6


class SaveForm(PageForm):
    machine = forms.UUIDField(error_messages=dict.fromkeys(["required", "invalid"], "Choose a machine from the list."))
    key = key_field()


def saving_context(request: PageRequest, kind: Kind, given: InputModel, rotor: Rotor | None) -> dict[str, Any]:
    """What the page's save card shows, after saving if the request asks for that."""
    user, form = request.user, None
    if "save" in request.POST:
        user.access.require_somewhere(Right.RECORD)
        form = SaveForm(request.POST, prefix="save")
        if form.is_valid():
            with form.catching_refusals():
                return _status(user, _save(request, kind, given, rotor, form.cleaned_data["machine"]))
    if not user.access.allows_somewhere(Right.RECORD):
        return {}
    found = _search(user, request.POST.get("save-search", ""), rotor.machine_id if rotor else None)
    refusals = [error for errors in form.errors.values() for error in errors] if form else []
    return found | {"may_save": True, "save_key": uuid4(), "save_refusals": refusals}


def _save(request: PageRequest, kind: Kind, given: InputModel, rotor: Rotor | None, machine: UUID) -> Analysis:
    is_its_rotor = rotor and rotor.machine_id in (None, machine)
    # Nulls are sent too, or the rotor would fill in again what the user has cleared.
    data = {"kind": kind.name, "machine": str(machine), "input": given.model_dump(mode="json")}
    wanted = AnalysisInput.parse(data | ({"rotor": str(rotor.pk)} if rotor and is_its_rotor else {}))
    saved_id = write_once(request, lambda: str(queue_calculation(wanted, by=request.user).pk))
    return analyses_of(request.user).select_related("machine").get(pk=saved_id)


def _search(user: User, text: str, suggested: UUID | None = None) -> dict[str, Any]:
    machines = user.access.visible(listed_machines(user), right=Right.RECORD).filter(retired=False)
    words = "".join(filter(str.isprintable, text[:200])).split()[:8]
    for word in words:
        machines = machines.filter(Q(tag__icontains=word) | Q(name__icontains=word) | Q(site__code__iexact=word))
    if suggested and not words:
        machines = machines.filter(pk=suggested)
    found: list[Machine] = list(machines.order_by("tag", "pk")[: MACHINES_SHOWN + 1])
    return {"search": text, "machines": found[:MACHINES_SHOWN], "has_more": len(found) > MACHINES_SHOWN}


@require_safe
def machine_choices(request: PageRequest) -> HttpResponse:
    return render(request, "web/calculators/machines.html", _search(request.user, request.GET.get("save-search", "")))


@require_safe
def save_status(request: PageRequest, pk: UUID) -> HttpResponse:
    analyses = analyses_of(request.user).select_related("machine").defer("input")
    return render(request, "web/calculators/saved.html", _status(request.user, get_object_or_404(analyses, pk=pk)))


def _status(user: User, analysis: Analysis) -> dict[str, Any]:
    reasons = reasons_in(analysis.error) if analysis.error else []
    return {"analysis": analysis, "reasons": [reader_of(user).text(each) for each in reasons]}
