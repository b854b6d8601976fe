"""The list of jobs: the user's own, those that fall due, and those that wait for someone."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from balancing_service.accounts.access import Right
from balancing_service.accounts.models import User
from balancing_service.api.by_site import first_of
from balancing_service.api.keyset import page_of
from balancing_service.jobs import work_lists
from balancing_service.jobs.models import Session
from balancing_service.jobs.selectors import listed_sessions

from ..requests import PageRequest
from .job_rows import job_rows

_SIZE = 25


class _List(NamedTuple):
    title: str | Promise
    parts: Callable[[User], work_lists.Parts]
    order: tuple[str, ...] = ("-created_at", "-id")


_TABS: dict[str, tuple[str | Promise, list[_List]]] = {
    "mine": (
        _("My jobs"),
        [_List(_("To do"), work_lists.mine_to_do), _List(_("Passed, and not submitted"), work_lists.mine_passed)],
    ),
    "due": (
        _("Due soon"),
        [_List(_("Overdue, or due within a week"), work_lists.due_soon, ("due_on", "created_at", "id"))],
    ),
    "planned": (_("Planned"), [_List(_("Waiting for their first run"), work_lists.planned)]),
    "approval": (
        _("Awaiting approval"),
        [_List(_("The oldest first"), work_lists.awaiting_approval, ("created_at", "id"))],
    ),
    "all": (_("All jobs"), [_List(_("The newest first"), work_lists.every_job)]),
}


def job_list(request: PageRequest) -> HttpResponse:
    may_record = request.user.access.allows_somewhere(Right.RECORD)
    tabs = {name: label for name, (label, _) in _TABS.items() if may_record or name != "mine"}
    shown = wanted if (wanted := request.GET.get("show")) in tabs else "mine" if may_record else "all"
    lists = [_page(request, shown, number, each) for number, each in enumerate(_TABS[shown][1], 1)]
    context = {"tabs": tabs, "shown": shown, "may_record": may_record}
    filled = [each for each in lists if each["rows"] or each["page"].previous_url]
    return render(request, "web/planning/jobs.html", context | {"lists": filled})


def _page(request: PageRequest, tab: str, number: int, wanted: _List) -> dict[str, Any]:
    columns = [field.lstrip("-") for field in wanted.order]
    # Without joins, a database has no better way than the index.
    parts = [part.only(*columns) for part in wanted.parts(request.user)]
    page = page_of(
        request,
        lambda edge, backwards: first_of(parts, wanted.order, edge, backwards, _SIZE + 1),
        _SIZE,
        key_of=lambda job: [str(getattr(job, column)) for column in columns],
        parameter=f"page{number}",
        salt=f"jobs:{tab}:{number}",
        forgiving=True,
    )
    jobs = listed_sessions(Session.objects.all()).in_bulk([job.pk for job in page])
    return {"title": wanted.title, "page": page, "rows": job_rows([jobs[job.pk] for job in page])}
