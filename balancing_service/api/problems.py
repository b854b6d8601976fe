"""Every API error as an RFC 9457 problem document."""

import logging
from collections.abc import Sequence
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied, SuspiciousOperation
from django.db import InterfaceError, OperationalError
from django.http import Http404, HttpRequest, HttpResponse, HttpResponsePermanentRedirect, JsonResponse
from django.urls import Resolver404, resolve
from django.views.decorators.csrf import csrf_exempt
from pydantic import ConfigDict
from rest_framework import exceptions

from ..conflicts import Conflict
from ..engine import InputError, Problem
from ..engine.core.models import ResultModel
from ..outages import Outage

MEDIA_TYPE = "application/problem+json"

log = logging.getLogger(__name__)


class Busy(exceptions.APIException):
    status_code = 429
    retry_after_s = 2


class Unavailable(exceptions.APIException):
    status_code = 503
    default_detail = "The service has no room for this just now. Send the request again, with its Idempotency-Key."
    retry_after_s = 5


class FieldError(ResultModel):
    pointer: str
    """A JSON pointer to the field at fault, or `/NAME` for a query parameter. Empty for the whole request."""
    detail: str


class ProblemDocument(ResultModel):
    """Why a request was refused (RFC 9457). Nothing of a refused request is stored."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "type": "about:blank",
                    "title": "Unprocessable Entity",
                    "status": 422,
                    "detail": "mass_kg: Must be above 0 kg, not -150.",
                    "errors": [{"pointer": "/mass_kg", "detail": "Must be above 0 kg, not -150."}],
                }
            ]
        }
    )

    type: str
    title: str
    status: int
    detail: str
    errors: list[FieldError]


def problem(status: int, detail: str, problems: Sequence[Problem] = ()) -> HttpResponse:
    document = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": detail,
        "errors": [{"pointer": found.pointer, "detail": found.detail} for found in problems or [Problem((), detail)]],
    }
    return JsonResponse(document, status=status, content_type=MEDIA_TYPE, json_dumps_params={"ensure_ascii": False})


def handle_exception(error: Exception, context: dict[str, Any]) -> HttpResponse:
    match error:
        case InputError():
            return problem(422, str(error), error.problems)
        case Conflict():
            return problem(409, str(error))
        case PermissionDenied():
            return problem(403, str(error) or "Your role does not allow this.")
        case Http404():
            return problem(404, "There is no such record, or it belongs to a site that you cannot see.")
        case SuspiciousOperation():
            return problem(400, str(error))
        case exceptions.ValidationError(detail=dict() as fields):
            problems = [Problem((name,), _joined(details)) for name, details in fields.items()]
            return problem(400, "\n".join(map(str, problems)), problems)
        case exceptions.Throttled():
            wait_s = getattr(error, "wait", None) or 1
            detail = f"This token has used up its {settings.RATE_LIMIT:g} requests a minute. Try again in {wait_s} s."
            response = problem(429, detail)
            response["Retry-After"] = str(wait_s)
            return response
        case exceptions.APIException():
            response = problem(error.status_code, str(error.detail))
            if challenge := getattr(error, "auth_header", None):
                response["WWW-Authenticate"] = challenge
            if wait_s := getattr(error, "retry_after_s", None):
                response["Retry-After"] = str(wait_s)
            return response
        case Outage():
            log.error("%s", error)
            response = problem(503, error.detail)
            response["Retry-After"] = "10"
            return response
        case OperationalError() | InterfaceError():
            log.error("The database is not available: %s", error)
            response = problem(503, "The database is not available. Send the request again, with its Idempotency-Key.")
            response["Retry-After"] = "2"
            return response
    log.error("A request failed", exc_info=error)
    return problem(500, "The service failed. Its log has the cause.")


def _joined(details: Any) -> str:
    if isinstance(details, dict):
        details = list(details.values())
    return " ".join(map(_joined, details)) if isinstance(details, list) else str(details)


@csrf_exempt
@login_not_required
def no_such_route(request: HttpRequest) -> HttpResponse:
    try:
        lacks_slash = resolve(request.path_info + "/").func is not no_such_route
    except Resolver404:
        lacks_slash = False
    if lacks_slash:
        return HttpResponsePermanentRedirect(request.get_full_path(force_append_slash=True), preserve_request=True)
    return problem(404, "There is no such route. /api/v1/schema/ lists them all.")
