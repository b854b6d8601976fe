"""The main menu, with the entries that a user's roles allow, and each section's page of the manual."""

from typing import NamedTuple

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext, gettext_noop

from balancing_service.accounts.access import Right
from balancing_service.accounts.models import User


class Link(NamedTuple):
    label: str
    url: str
    current: bool = False


_OWN = "own"
"""This group is headed by the user's name."""
_MENU: dict[str, list[tuple[str, str, Right | None]]] = {
    "": [
        (gettext_noop("Overview"), "home", None),
        (gettext_noop("Jobs"), "job-list", Right.READ),
        (gettext_noop("Machines"), "machine-list", Right.READ),
        (gettext_noop("Batches"), "batch-list", Right.READ),
        (gettext_noop("On this phone"), "field", Right.RECORD),
        (gettext_noop("Service reports"), "service-report-list", Right.READ),
        (gettext_noop("Calculators"), "calculator-list", Right.READ),
        (gettext_noop("Imports"), "import-list", Right.RECORD),
    ],
    gettext_noop("Quality"): [
        (gettext_noop("Compliance"), "compliance", Right.READ),
        (gettext_noop("Approvals"), "approval-queue", Right.APPROVE),
        (gettext_noop("Certificates"), "certificate-list", Right.READ),
        (gettext_noop("Instruments"), "instrument-list", Right.READ),
    ],
    gettext_noop("Administration"): [
        (gettext_noop("Users"), "user-list", Right.ADMINISTER),
        (gettext_noop("Sites"), "site-list", Right.ADMINISTER),
        (gettext_noop("Webhooks"), "webhook-list", Right.ADMINISTER),
    ],
    _OWN: [
        (gettext_noop("Account"), "account", None),
        (gettext_noop("Manual"), "manual", None),
        (gettext_noop("API reference"), "api:docs", None),
    ],
}
_MANUAL_PAGES = {
    "accounts": "accounts",
    "attachments": "service-reports",
    "batches": "batches",
    "calculators": "calculators",
    "certificates": "certificates",
    "imports": "imports",
    "jobs": "technician",
    "machines": "technician",
    "planning": "planning",
    "quality": "quality",
    "recordings": "recordings",
    "service_reports": "service-reports",
    "webhooks": "integrator",
}


def menu_for(request: HttpRequest) -> list[tuple[str, list[Link]]]:
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return []
    groups = {
        heading: [
            Link(gettext(label), reverse(name))
            for label, name, right in entries
            if right is None or user.access.allows_somewhere(right)
        ]
        for heading, entries in _MENU.items()
    }
    above = (link.url for links in groups.values() for link in links if _is_under(request.path, link.url))
    current = max(above, key=len, default=None)
    return [
        (
            str(user) if heading == _OWN else heading and gettext(heading),
            [link._replace(current=link.url == current) for link in links],
        )
        for heading, links in groups.items()
        if links
    ]


def manual_url_for(request: HttpRequest) -> str:
    """A section is a package of `web`, so the view's module names it."""
    module = request.resolver_match.func.__module__ if request.resolver_match else ""
    page = _MANUAL_PAGES.get(module.removeprefix(f"{__package__}.").partition(".")[0])
    return reverse("manual-page", args=[page]) if page else reverse("manual")


def _is_under(path: str, url: str) -> bool:
    return path == url or (url != "/" and path.startswith(url))
