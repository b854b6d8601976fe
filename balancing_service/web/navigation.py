"""The main menu. A user sees only the entries that their roles allow."""

from typing import NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from balancing_service.accounts.access import Right
from balancing_service.accounts.models import User


class Link(NamedTuple):
    label: str
    url: str
    current: bool = False


_MENU: dict[str, list[tuple[str, str, Right | None]]] = {
    "": [
        ("Overview", "home", None),
        ("Machines", "machine-list", Right.READ),
        ("Calculators", "calculator-list", Right.READ),
        ("Imports", "import-list", Right.RECORD),
    ],
    "Quality": [
        ("Compliance", "compliance", Right.READ),
        ("Approvals", "approval-queue", Right.APPROVE),
        ("Certificates", "certificate-list", Right.READ),
        ("Instruments", "instrument-list", Right.READ),
    ],
    "Administration": [
        ("Users", "user-list", Right.ADMINISTER),
        ("Sites", "site-list", Right.ADMINISTER),
        ("Webhooks", "webhook-list", Right.ADMINISTER),
    ],
    "{user}": [("Account", "account", None), ("API reference", "api:docs", None)],
}


def menu_for(request: HttpRequest) -> list[tuple[str, list[Link]]]:
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return []
    groups = {
        heading: [
            Link(label, reverse(name))
            for label, name, right in entries
            if right is None or user.access.allows_somewhere(right)
        ]
        for heading, entries in _MENU.items()
    }
    above = (link.url for links in groups.values() for link in links if _is_under(request.path, link.url))
    current = max(above, key=len, default=None)
    return [
        (heading.format(user=user), [link._replace(current=link.url == current) for link in links])
        for heading, links in groups.items()
        if links
    ]


def _is_under(path: str, url: str) -> bool:
    return path == url or (url != "/" and path.startswith(url))
