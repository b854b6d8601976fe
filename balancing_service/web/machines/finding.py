"""Finding a machine: the list with its filters, and the overview's search box."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from django import forms
from django.db.models import Case, Exists, OuterRef, QuerySet, When
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.vary import vary_on_headers

from balancing_service.accounts.access import Right
from balancing_service.assets.models import Machine, Rotor
from balancing_service.assets.selectors import listed_machines
from balancing_service.quality.status import RotorState, with_state

from ..live_search import matching, search_field
from ..paging import paginate
from ..requests import PageRequest, is_fragment
from .filters import SiteAndState
from .states import BADGES

_SUGGESTED = 6


class MachineSearch(SiteAndState):
    q = search_field(_("Tag, name or external id"))
    retired = forms.BooleanField(required=False, label=_("Retired"))
    field_order = ["q"]

    def machines(self) -> QuerySet[Machine]:
        if not self.is_valid():
            return Machine.objects.none()
        found = listed_machines(self.user).filter(matching(self.cleaned_data["q"], "tag", "name", "external_id"))
        if site := self.chosen("site"):
            found = found.filter(site=site)
        if state := self.chosen_state():
            found = found.filter(Exists(_rotors().filter(machine=OuterRef("pk"), rank=state.value)))
        return found.filter(retired=self.cleaned_data["retired"])


@vary_on_headers("HX-Request")
def machine_list(request: PageRequest) -> HttpResponse:
    form = MachineSearch(request.GET, user=request.user)
    page = paginate(request, form.machines(), ("tag", "id"))
    context = _listing(page.rows, form) | {
        "page": page,
        "may_record": request.user.access.allows_somewhere(Right.RECORD),
    }
    return render(request, f"web/machines/{'machine_rows' if is_fragment(request) else 'list'}.html", context)


@vary_on_headers("HX-Request")
def find(request: PageRequest) -> HttpResponse:
    """Suggestions while typing. Enter opens the machine if only one is meant, as after a barcode scanner's input."""
    form = MachineSearch(request.GET, user=request.user)
    text, everything = form.chosen("q"), f"{reverse('machine-list')}?{request.GET.urlencode()}"
    if not text:
        return HttpResponse() if is_fragment(request) else redirect(everything)
    ranked: QuerySet[Any] = form.machines().annotate(inexact=Case(When(tag__iexact=text, then=0), default=1))
    found = list(ranked.order_by("inexact", "tag", "id")[: _SUGGESTED + 1])
    if is_fragment(request):
        more = {"more_url": everything if len(found) > _SUGGESTED else None}
        return render(request, "web/machines/machine_rows.html", _listing(found[:_SUGGESTED], form) | more)
    meant = [machine for machine in found if not machine.inexact] or found
    return redirect("machine-detail", meant[0].pk) if len(meant) == 1 else redirect(everything)


def _rotors(**wanted: Any) -> QuerySet[Any]:
    return with_state(Rotor.objects.filter(retired=False, **wanted))


def _listing(machines: Sequence[Machine], form: MachineSearch) -> dict[str, Any]:
    """Each machine with the state of its most urgent rotor."""
    ranks = _rotors(machine__in=[machine.pk for machine in machines]).values_list("machine", "rank")
    worst = {machine: BADGES[RotorState(rank)] for machine, rank in sorted(ranks, reverse=True)}
    may_record = partial(form.user.access.allows, Right.RECORD)
    return {
        "form": form,
        "rows": [(each, worst.get(each.pk), may_record(each.site_id) and not each.retired) for each in machines],
        "several_sites": len(form.sites) > 1,
    }
