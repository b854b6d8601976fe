"""Refusals and failures as a person reads them: a page, or for htmx one sentence that the script shows."""

import logging
import sys
from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import translation
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext, gettext_lazy
from django.views import defaults
from django_htmx.http import HttpResponseClientRedirect

from balancing_service.api.problems import handle_exception
from balancing_service.conflicts import Conflict
from balancing_service.encryption import UnreadableSecret
from balancing_service.engine import InputError
from balancing_service.engine.core.errors import detail_of
from balancing_service.outages import OUTAGES, Outage

from .forms.base import in_words
from .readers import reader_of
from .requests import is_fragment

_NOT_FOUND = gettext_lazy("There is nothing at this address, or it belongs to a site that you have no role at.")
_EXPIRED = gettext_lazy(
    "Your login has expired, and this was not saved. Log in again in the new tab, then send it once more."
)

log = logging.getLogger(__name__)


def error_response(request: HttpRequest, status: int, heading: str, explanation: str) -> HttpResponse:
    if is_fragment(request):
        return HttpResponse(explanation, status=status, content_type="text/plain; charset=utf-8")
    came_from = request.headers.get("Referer", "")
    back = came_from if url_has_allowed_host_and_scheme(came_from, request.get_host()) else None
    context = {"status": status, "heading": heading, "explanation": explanation, "back": back}
    return render(request, "web/error.html", context, status=status)


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this for whatever nothing else has handled, such as a login that could not be looked up."""
    if not isinstance(error := sys.exception(), OUTAGES):
        return defaults.server_error(request)
    return handle_exception(error, {}) if request.path_info.startswith("/api/") else _outage_page(request, error)


def _outage_page(request: HttpRequest, error: Exception) -> HttpResponse:
    """Made without the request's user, whom only the database knows."""
    with translation.override(translation.get_language_from_request(request)):
        if isinstance(error, UnreadableSecret):
            explanation = gettext("The service cannot read a secret that it has stored. Tell its operator.")
        elif isinstance(error, Outage):
            explanation = gettext("The service cannot reach its files. Try again in a minute.")
        else:
            explanation = gettext(
                "The service cannot reach its database. Wait a minute, check whether your change was saved,"
                " then try again."
            )
        if is_fragment(request):
            response = HttpResponse(explanation, status=503, content_type="text/plain; charset=utf-8")
        else:
            context = {"status": 503, "heading": gettext("Not available now"), "explanation": explanation}
            response = HttpResponse(render_to_string("web/error.html", context), status=503)
    response["Retry-After"] = "2"
    return response


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    if reason.startswith("Origin checking failed") and _is_from_our_own_page(request):
        explanation = gettext(
            "Nothing was saved. You opened the service at {address}, and it does not know that this is its address."
            " Its operator must set BALANCING_PUBLIC_URL to it."
        ).format(address=request.headers["Origin"])
        if settings.PUBLIC_URL:
            explanation = gettext("Nothing was saved. Open the service at {address}, its BALANCING_PUBLIC_URL.").format(
                address=settings.PUBLIC_URL
            )
        return error_response(request, 403, gettext("The service has another address"), explanation)
    explanation = gettext("Nothing was saved. Load the page again and repeat what you did. Cookies must be allowed.")
    return error_response(request, 403, gettext("This form has expired"), explanation)


def _is_from_our_own_page(request: HttpRequest) -> bool:
    """A form on another site must not get us to tell anyone to trust that site."""
    origin = request.headers["Origin"]
    if not origin.startswith(("http://", "https://")):
        return False
    if said_by_browser := request.headers.get("Sec-Fetch-Site"):
        return said_by_browser == "same-origin"
    return split_domain_port(origin.partition("://")[2])[0] == split_domain_port(request.get_host())[0]


class RefusalMiddleware:
    """Lets a page call a service without handling each of its refusals."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if is_fragment(request) and response.status_code == 302:
            return self._whole_page_redirect(request, response)
        return response

    def _whole_page_redirect(self, request: HttpRequest, redirect: HttpResponse) -> HttpResponse:
        """htmx would follow a redirect unseen, and put the whole next page inside this one."""
        url = redirect["Location"]
        if urlsplit(url).path == reverse("login") and not request.user.is_authenticated:
            if request.method != "GET":
                return error_response(request, 401, gettext("Log in again"), str(_EXPIRED))
            url = redirect_to_login(request.htmx.current_url_abs_path or "/")["Location"]  # type: ignore[attr-defined]
        response = HttpResponseClientRedirect(url)
        response.cookies = redirect.cookies
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if request.path_info.startswith("/api/"):
            return None
        if isinstance(error, OUTAGES):
            log.error("A page is not available: %s", error)
            return _outage_page(request, error)
        reader = reader_of(request.user)
        match error:
            case InputError():
                problems = "\n".join(in_words(problem, reader) for problem in error.problems)
                return error_response(request, 400, gettext("This cannot be used"), problems)
            case PermissionDenied():
                reason = reader.text(detail_of(error)) or gettext("Your role does not allow this.")
                return error_response(request, 403, gettext("Not allowed"), reason)
            case Http404():
                return error_response(request, 404, gettext("Not found"), str(_NOT_FOUND))
            case Conflict():
                return error_response(request, 409, gettext("Not possible now"), reader.text(detail_of(error)))
        return None
