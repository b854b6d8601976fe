"""An admin's pages for sites."""

from functools import cache
from uuid import UUID
from zoneinfo import available_timezones

from django import forms
from django.contrib import messages
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _

from balancing_service.accounts.access import Right
from balancing_service.assets.models import Site
from balancing_service.assets.schemas import SiteInput
from balancing_service.assets.services.sites import change_site, create_site

from ..forms import PageForm
from ..paging import paginate
from ..quality.policy import decision_rule_field, verification_field
from ..requests import PageRequest


@cache
def _time_zones() -> list[tuple[str, str]]:
    return [(name, name.replace("_", " ")) for name in sorted(available_timezones())]


def time_zone_field() -> forms.ChoiceField:
    """Until one is chosen, the page's script picks the browser's."""
    widget = forms.Select(attrs={"data-local-zone": True})
    return forms.ChoiceField(
        label=_("Time zone"),
        choices=_time_zones,
        initial="UTC",
        widget=widget,
        help_text=_("For pages and certificates."),
    )


class SiteForm(PageForm):
    code = forms.CharField(label=_("Code"), help_text=_("Short and unique, such as NORTH."))
    name = forms.CharField(label=_("Name"), required=False)
    time_zone = time_zone_field()
    paper = forms.ChoiceField(
        label=_("Paper for reports and certificates"),
        choices=[("a4", "A4"), ("letter", "US Letter")],
        required=False,
    )
    decision_rule = decision_rule_field()
    verification_required = verification_field()
    check_interval_days = forms.IntegerField(
        label=_("Days between checks"),
        required=False,
        help_text=_("A rotor is overdue this long after its last result, unless it has an interval of its own."),
    )
    public_check = forms.BooleanField(
        label=_("Public check of certificates"),
        required=False,
        initial=True,
        help_text=_("Anyone who scans a certificate's QR code sees whether it stands, and nothing else."),
    )
    retired = forms.BooleanField(
        label=_("Retired"), required=False, help_text=_("It keeps its records, and takes no new machines.")
    )

    def clean_paper(self) -> str:
        """A form that is sent without it changes nothing."""
        return self.cleaned_data["paper"] or self.initial.get("paper", "a4")


def _managed(request: PageRequest) -> QuerySet[Site]:
    request.user.access.require_somewhere(Right.ADMINISTER)
    return request.user.access.visible(Site.objects.all(), "pk", Right.ADMINISTER)


def site_list(request: PageRequest) -> HttpResponse:
    sites = _managed(request).annotate(
        machine_count=Count("machines", filter=Q(machines__retired=False, machines__is_workshop=False))
    )
    context = {
        "page": paginate(request, sites, ("code",), size=50),
        "may_add": request.user.access.allows(Right.ADMINISTER, None),
    }
    return render(request, "web/accounts/sites.html", context)


def edit_site(request: PageRequest, pk: UUID | None = None) -> HttpResponse:
    site = get_object_or_404(_managed(request), pk=pk) if pk else None
    form = SiteForm(request.POST or None, initial=site and {name: getattr(site, name) for name in SiteForm.base_fields})
    if site or form.is_bound:
        del form.fields["time_zone"].widget.attrs["data-local-zone"]
    if site is None:
        request.user.access.require(Right.ADMINISTER, None)
        del form.fields["retired"]
    if form.is_valid():
        with form.catching_refusals():
            if site:
                saved = change_site(site, form.cleaned_data, by=request.user)
            else:
                saved = create_site(SiteInput.parse(form.cleaned_data), by=request.user)
            messages.success(request, _("The site %(site)s is saved.") % {"site": saved})
            return redirect("site-list")
    return render(request, "web/accounts/site.html", {"form": form, "site": site})
