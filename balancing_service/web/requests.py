"""A request as the pages see it."""

from django.http import HttpRequest
from django_htmx.middleware import HtmxDetails

from balancing_service.accounts.models import User


class PageRequest(HttpRequest):
    """For annotations: behind the login, the middleware has set these."""

    user: User
    htmx: HtmxDetails


def is_fragment(request: HttpRequest) -> bool:
    """Whether htmx asks for a part of a page."""
    return bool(getattr(request, "htmx", False))
