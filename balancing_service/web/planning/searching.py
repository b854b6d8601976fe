"""Where the search box of every page leads."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from balancing_service.api.keyset import page_of
from balancing_service.search.indexing import Kind
from balancing_service.search.selectors import Hit, hits, the_one_meant

from ..requests import PageRequest
from .job_rows import job_rows

_FIRST, _SIZE, _LONGEST = 8, 25, 200
_KINDS: dict[Kind, tuple[Any, str]] = {
    "machine": (_("Machines"), "machine-detail"),
    "rotor": (_("Rotors"), "rotor-detail"),
    "session": (_("Jobs"), "job-detail"),
    "certificate": (_("Certificates"), "certificate-detail"),
    "service_report": (_("Service reports"), "service-report-detail"),
}


def searched_text(request: PageRequest) -> str:
    return request.GET.get("text", "").strip()[:_LONGEST]


def search(request: PageRequest) -> HttpResponse:
    """The first hits of each kind, or all of one `kind`. An exact hit opens at once, unless `list` is asked for."""
    text = searched_text(request)
    if kind := next((each for each in _KINDS if each == request.GET.get("kind")), None):
        page = page_of(
            request,
            lambda edge, backwards: hits(request.user, kind, text, _SIZE + 1, edge, backwards),
            _SIZE,
            forgiving=True,
        )
        groups = [_group(kind, page.rows, has_more=False)] if page else []
        return render(request, "web/planning/search.html", {"searched": text, "groups": groups, "page": page})
    found = {kind: hits(request.user, kind, text, _FIRST + 1) for kind in _KINDS}
    if "list" not in request.GET and (meant := the_one_meant(list(found.values()), _FIRST + 1)):
        if sum(map(len, found.values())) > 1:
            everything = reverse("search", query={"text": text, "list": ""})
            link = format_html('<a href="{}">{}</a>', everything, gettext("Show the other matches"))
            messages.info(request, link)
        return redirect(_KINDS[meant.kind][1], meant.record.pk)
    groups = [_group(kind, each[:_FIRST], has_more=len(each) > _FIRST) for kind, each in found.items() if each]
    return render(request, "web/planning/search.html", {"searched": text, "groups": groups})


def _group(kind: Kind, found: Sequence[Hit], *, has_more: bool) -> dict[str, Any]:
    records = [hit.record for hit in found]
    title, page_name = _KINDS[kind]
    rows = job_rows(records) if kind == "session" else records
    return {"kind": kind, "title": title, "page_name": page_name, "rows": rows, "has_more": has_more}
