"""The first page: what needs attention."""

from django.db.models import Count, Q, Value
from django.db.models.functions import Coalesce
from django.http import HttpResponse
from django.shortcuts import render

from balancing_service.accounts.access import Right
from balancing_service.assets.selectors import listed_machines, rotors_of
from balancing_service.quality.status import RotorState, with_state

from ..paging import paginate
from ..requests import PageRequest
from .filters import SiteAndState
from .first_machine import FirstMachineForm
from .rotor_rows import rotor_rows
from .states import BADGES

_IS_RETIRED = Q(retired=True) | Q(machine__retired=True) | Q(site__retired=True)


def overview(request: PageRequest) -> HttpResponse:
    user = request.user
    form = SiteAndState(request.GET, user=user)
    site, state, spares_only = form.sites.get(form.chosen("site")), form.chosen_state(), "spares" in request.GET
    of_site = rotors_of(user).filter(site=site) if site else rotors_of(user)
    in_use, retired = of_site.exclude(_IS_RETIRED), of_site.filter(_IS_RETIRED)
    rotors = with_state(in_use).annotate(tag=Coalesce("machine__tag", Value("")))
    counts = dict(rotors.values_list("rank").annotate(count=Count("pk")))
    if spares_only:
        listed = rotors.filter(machine=None)
    else:
        listed = rotors.filter(rank=state.value) if state else rotors.filter(rank__lte=RotorState.OVERDUE.value)
    page = paginate(request, listed, ("rank", "tag", "id"))
    context = {
        "form": form,
        "site": site or (next(iter(form.sites.values())) if len(form.sites) == 1 else None),
        "several_sites": len(form.sites) > 1 and not site,
        "state": state and BADGES[state],
        "spares_only": spares_only,
        "counts": [(BADGES[each], counts[each]) for each in RotorState if each in counts],
        "total": sum(counts.values()),
        "attention": sum(count for rank, count in counts.items() if RotorState(rank).needs_attention),
        "spares": in_use.filter(machine=None).count(),
        "retired_failed": retired.exists()
        and with_state(retired).filter(rank__lte=RotorState.INCONCLUSIVE.value).count(),
        "page": page,
        "rows": rotor_rows(page.rows, user),
        "has_machines": listed_machines(user).exists(),
        "may_record": user.access.allows_somewhere(Right.RECORD),
        "first_form": not form.sites and user.access.allows(Right.ADMINISTER, None) and FirstMachineForm(user=user),
    }
    return render(request, "web/machines/overview.html", context)
