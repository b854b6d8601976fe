"""One rotor, with its jobs wherever they were done. A rotor without a machine has no other page."""

from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from balancing_service.accounts.access import Right
from balancing_service.assets.selectors import rotors_of, sites_of
from balancing_service.assets.services.machines import workshop_of
from balancing_service.jobs.selectors import sessions_of
from balancing_service.quality.status import with_state

from ..paging import paginate
from ..requests import PageRequest
from .history import for_rows, job_rows
from .rotor_rows import rotor_rows


def rotor_page(request: PageRequest, pk: UUID) -> HttpResponse:
    user = request.user
    rotor = get_object_or_404(with_state(rotors_of(user).filter(pk=pk)))
    jobs = for_rows(sessions_of(user).filter(rotor=rotor))
    page = paginate(request, jobs, ("-performed_at", "-id"), size=10, parameter="jobs")
    context = {
        "rotor": rotor,
        "machine": rotor.machine,
        "site": rotor.site,
        "row": rotor_rows([rotor], user)[0],
        "may_record": user.access.allows(Right.RECORD, rotor.site_id),
        "job_page": page,
        "jobs": job_rows(page.rows),
    }
    return render(request, "web/machines/rotor_page.html", context)


@require_POST
def start_in_workshop(request: PageRequest, pk: UUID) -> HttpResponse:
    rotor = get_object_or_404(rotors_of(request.user), pk=pk, machine=None, site__retired=False)
    workshop = workshop_of(rotor.site, by=request.user)
    return redirect(reverse("job-start", args=[workshop.pk], query={"rotor": str(pk)}))


@require_POST
def open_workshop(request: PageRequest, pk: UUID) -> HttpResponse:
    site = get_object_or_404(sites_of(request.user), pk=pk, retired=False)
    return redirect("machine-detail", workshop_of(site, by=request.user).pk)
