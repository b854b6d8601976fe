"""What stands in front of every page: a login that is neither idle nor short of a second factor."""

import logging
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext

from ..requests import is_fragment
from . import held_forms, idleness
from .entry import lacks_second_factor

log = logging.getLogger("balancing_service.logins")


class Detour(Exception):
    """Ends a view with this response, wherever in it the need arises."""

    def __init__(self, response: HttpResponse) -> None:
        self.response = response


class Gate(LoginRequiredMiddleware):
    def process_view(
        self, request: HttpRequest, view_func: Callable[..., Any], view_args: Any, view_kwargs: Any
    ) -> HttpResponseBase | None:
        if _is_page(request) and request.user.is_authenticated:
            if idleness.is_idle(request):
                _end(request, "idle", gettext("You were logged out, because you had not used the service for a while."))
            elif lacks_second_factor(request, request.user):
                _end(
                    request, "second factor", gettext("The second factors of your account have changed. Log in again.")
                )
        to_login = super().process_view(request, view_func, view_args, view_kwargs)
        # htmx and the app for work without signal keep what was typed themselves.
        if to_login and "csrfmiddlewaretoken" in request.POST and not is_fragment(request):
            return held_forms.until_logged_in(request)
        return to_login

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return error.response if isinstance(error, Detour) else None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        # Without a match, no view was tried, and so nothing has checked that the login is still good.
        if _is_page(request) and request.resolver_match and request.user.is_authenticated:
            idleness.note_activity(request, response)
        return response


def _is_page(request: HttpRequest) -> bool:
    return not request.path_info.startswith("/api/")


def _end(request: HttpRequest, cause: str, message: str) -> None:
    log.info("A login has ended: %s", cause)
    logout(request)
    messages.info(request, message)
