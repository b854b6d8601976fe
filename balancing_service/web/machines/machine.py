"""One machine: its page, its form and its label."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from balancing_service.accounts.access import Right
from balancing_service.accounts.addresses import public_url
from balancing_service.api.keyset import Page
from balancing_service.assets.models import Site
from balancing_service.assets.schemas import MachineInput
from balancing_service.assets.selectors import listed_machines, machines_of, rotors_of
from balancing_service.assets.services.machines import change_machine, create_machine
from balancing_service.certificates.addresses import is_loopback
from balancing_service.plots import qr_code
from balancing_service.quality.status import with_state

from ..forms import PageForm
from ..paging import paginate
from ..readers import reader_of
from ..requests import PageRequest
from .archive import entries_of, record_of, title_of
from .history import job_rows, jobs_on, trends
from .rotor_rows import rotor_rows


class MachineForm(PageForm):
    site = forms.ModelChoiceField(Site.objects.none(), label=_("Site"), help_text=_("It cannot change later."))
    tag = forms.CharField(label=_("Tag"), help_text=_("Unique in the site, such as FAN-101."))
    name = forms.CharField(label=_("Name"), required=False)
    external_id = forms.CharField(
        required=False, label=_("External id"), help_text=_("Its id in your maintenance system.")
    )
    retired = forms.BooleanField(
        required=False, label=_("Retired"), help_text=_("It keeps its archive, and takes no new jobs.")
    )


def machine_page(request: PageRequest, pk: UUID) -> HttpResponse:
    user = request.user
    machine = get_object_or_404(machines_of(user), pk=pk)
    with_revisions = request.GET.get("entries") == "all"
    rotors = with_state(rotors_of(user).filter(machine=machine))
    rotor_page = paginate(request, rotors, ("retired", "name", "id"), size=12, parameter="rotors")
    job_page = paginate(request, jobs_on(machine), ("-performed_at", "-id"), size=10, parameter="jobs")
    entries = entries_of(machine, with_revisions=with_revisions)
    entry_page = paginate(request, entries, ("-sequence",), size=10, parameter="archive")
    context = {
        "machine": machine,
        "site": machine.site,
        "may_record": user.access.allows(Right.RECORD, machine.site_id),
        "rotor_page": rotor_page,
        "rotors": rotor_rows(rotor_page.rows, user),
        "trends": [] if machine.is_workshop else trends(machine, reader_of(user)),
        "job_page": _anchored(job_page, "jobs"),
        "jobs": job_rows(job_page.rows),
        "entry_page": _anchored(entry_page, "archive"),
        "entries": [(entry, record := record_of(entry), title_of(record)) for entry in entry_page],
        "with_revisions": with_revisions,
    }
    return render(request, "web/machines/machine.html", context)


def _anchored(page: Page, anchor: str) -> Page:
    """Turning the page keeps the reader at this list."""
    previous_url, next_url = (url and f"{url}#{anchor}" for url in (page.previous_url, page.next_url))
    return Page(page.rows, previous_url, next_url)


def new_machine(request: PageRequest) -> HttpResponse:
    request.user.access.require_somewhere(Right.RECORD)
    sites = request.user.access.visible(Site.objects.filter(retired=False).order_by("code"), "pk", Right.RECORD)
    only_site = sites[0] if len(sites) == 1 else None
    form = MachineForm(
        request.POST or None, user=request.user, initial={"site": only_site, "tag": request.GET.get("tag")}
    )
    form.fields["site"].queryset = sites  # type: ignore[attr-defined]
    del form.fields["retired"]
    if form.is_valid():
        with form.catching_refusals():
            given = MachineInput.parse(form.cleaned_data | {"site": form.cleaned_data["site"].pk})
            return redirect("machine-detail", create_machine(given, by=request.user).pk)
    context = {
        "form": form,
        "has_no_site": not sites,
        "may_add_site": request.user.access.allows(Right.ADMINISTER, None),
    }
    return render(request, "web/machines/form.html", context)


def edit_machine(request: PageRequest, pk: UUID) -> HttpResponse:
    machine = get_object_or_404(listed_machines(request.user), pk=pk)
    request.user.access.require(Right.RECORD, machine.site_id)
    initial = {name: getattr(machine, name) for name in MachineForm.base_fields}
    form = MachineForm(request.POST or None, user=request.user, initial=initial)
    del form.fields["site"]
    if form.is_valid():
        with form.catching_refusals():
            saved = change_machine(machine, form.cleaned_data, by=request.user)
            messages.success(request, _("%(machine)s is saved.") % {"machine": saved})
            return redirect("machine-detail", pk)
    return render(request, "web/machines/form.html", {"form": form, "machine": machine})


def label(request: PageRequest, pk: UUID) -> HttpResponse:
    """The code holds the machine's id, so a label outlives a change of tag."""
    machine = get_object_or_404(listed_machines(request.user), pk=pk)
    url = public_url(request, reverse("machine-detail", args=[pk]))
    context = {
        "machine": machine,
        "url": url,
        "code": qr_code(url, description=_("QR code that opens %(tag)s") % {"tag": machine.tag}),
        "is_local": is_loopback(url),
    }
    return render(request, "web/machines/label.html", context)
