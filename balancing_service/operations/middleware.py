"""What surrounds every request: its id, its log line and count, the probes, and the form of the API's errors."""

import logging
import re
import secrets
import time
from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse

from ..api.problems import problem
from ..outages import longest_silence_s
from ..queueing.request_id import acting_for
from .logs import serving
from .metrics import count_request
from .urls import urlpatterns

Handler = Callable[[HttpRequest], HttpResponse]

_USABLE_ID = re.compile(r"[A-Za-z0-9._:=+/-]{1,64}")
_TIMEOUTS_PER_STATEMENT = 12
_DETAILS = {
    400: "The request cannot be read. Check its headers, the size of its body and the number of its fields.",
    404: "There is no such route. /api/v1/schema/ lists them all.",
    500: "The service failed. Its log has the cause.",
}

log = logging.getLogger("balancing_service.requests")


def probes(get_response: Handler) -> Handler:
    """Probes come by a container's own address and without TLS, so they are answered before those checks."""
    views = {f"/{route.pattern}": route.callback for route in urlpatterns}

    def answer(request: HttpRequest) -> HttpResponse:
        if request.path_info not in views:
            return get_response(request)
        response = views[request.path_info](request)
        response["Cache-Control"] = "no-store"
        response["Content-Length"] = len(response.content)
        response._has_been_logged = True  # Django would log each 503 as an error.
        return response

    return answer


def observed(get_response: Handler) -> Handler:
    def answer(request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        given = request.META.get("HTTP_X_REQUEST_ID", "")
        request_id = request.META["HTTP_X_REQUEST_ID"] = given if _USABLE_ID.fullmatch(given) else secrets.token_hex(16)
        with acting_for(request_id), serving(request):
            response = get_response(request)
            status, seconds = response.status_code, time.perf_counter() - started
            if log.isEnabledFor(logging.INFO):
                # Never the query: one-time links keep their key there.
                facts = {"method": request.method, "path": request.path, "status": status, "seconds": round(seconds, 4)}
                log.info("%s %s %d", request.method, request.path, status, extra={"facts": facts})
        if settings.METRICS_TOKEN:
            count_request(request, status, seconds)
        response["X-Request-ID"] = request_id
        return response

    return answer


def impatient(get_response: Handler) -> Handler:
    """A server that answers others may still never finish this statement, as when its disk has stopped."""

    def answer(request: HttpRequest) -> HttpResponse:
        before = longest_silence_s.set(_TIMEOUTS_PER_STATEMENT * settings.DATABASE_TIMEOUT_SECONDS)
        try:
            return get_response(request)
        finally:
            longest_silence_s.reset(before)

    return answer


def api_errors_as_problems(get_response: Handler) -> Handler:
    """Django answers with a page when it refuses a request before a view has it, or fails after that."""

    def answer(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        is_error_page = response.status_code >= 400 and response.get("Content-Type", "").startswith("text/html")
        if not (is_error_page and request.path_info.startswith("/api/")):
            return response
        document = problem(response.status_code, _detail(request, response))
        response.content, response["Content-Type"] = document.content, document["Content-Type"]
        response["Content-Length"] = len(document.content)
        return response

    return answer


def _detail(request: HttpRequest, response: HttpResponse) -> str:
    try:
        request.get_host()
    except DisallowedHost:
        return "The service does not answer to this host name. Its operator can add it to BALANCING_ALLOWED_HOSTS."
    return _DETAILS.get(response.status_code, f"{response.reason_phrase}.")
