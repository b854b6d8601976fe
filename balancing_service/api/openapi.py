"""Describes each operation from its view, with the headers and refusals that all operations share."""

from typing import Any

from drf_spectacular import openapi
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse

from .components import changes_to
from .filtering import MOST_VALUES
from .ignored_parameters import HEADER, MOST_NAMES
from .problems import MEDIA_TYPE, ProblemDocument
from .resources import Resource

_REFUSALS = {
    "400": "Malformed JSON, or a bad query parameter.",
    "401": "The token is missing, wrong, expired or revoked.",
    "403": "Your role does not allow this.",
    "404": "No such record, or it belongs to a site that you cannot see.",
    "409": "The record's state does not allow this, or the Idempotency-Key belongs to another request.",
    "412": "The record has changed since the reading that If-Match names.",
    "413": "The body is too large.",
    "415": "The body's Content-Type is not one that this operation takes.",
    "422": "The input cannot be used. `errors` names each field at fault.",
    "429": "This token has sent too many requests. Try again after `Retry-After` seconds.",
    "503": "The database is not available. Try again after `Retry-After` seconds.",
}
_READ_REFUSALS = ("400", "401", "403", "404", "409", "422", "429", "503")

_SUMMARIES = {
    "list": "List {many}",
    "create": "Create one {one}",
    "retrieve": "Read one {one}",
    "partial_update": "Change one {one}",
}

_IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    {"type": "string", "minLength": 1, "maxLength": 255},
    OpenApiParameter.HEADER,
    description="Any unique text. For 30 days, a repeat with this key gets the first answer and stores nothing new.",
)
_IF_MATCH = OpenApiParameter(
    "If-Match",
    str,
    OpenApiParameter.HEADER,
    description="The ETag of your last reading. The edit is refused with 412 if the record has changed since.",
)
_IF_NONE_MATCH = OpenApiParameter(
    "If-None-Match",
    str,
    OpenApiParameter.HEADER,
    description="The ETag of your last reading. The answer is 304, with no body, if nothing in it has changed.",
)

_ETAG = {"description": "For `If-Match` and `If-None-Match`, with its quotes.", "schema": {"type": "string"}}
_LOCATION = {"description": "The path of the new record.", "schema": {"type": "string"}}
_RETRY_AFTER = {"description": "The seconds to wait.", "schema": {"type": "integer", "minimum": 1}}
_IGNORED = {
    "description": f"Up to {MOST_NAMES} query parameters that were ignored, as unknown or unusable: their names,"
    " percent-encoded, with commas between. Absent if there are none.",
    "schema": {"type": "string"},
}
_REPLY_HEADERS = {
    "create": {"ETag": _ETAG, "Location": _LOCATION},
    "retrieve": {"ETag": _ETAG},
    "partial_update": {"ETag": _ETAG},
}


def refusal(status: int, description: str) -> dict[tuple[int, str], OpenApiResponse]:
    """For the `responses` of an operation that can be refused in a way of its own."""
    return {(status, MEDIA_TYPE): OpenApiResponse(ProblemDocument, description)}


def repeatable(name: str, one: dict[str, Any], description: str) -> OpenApiParameter:
    """A filter that means "any of" when it is repeated, for an operation that has no filter set."""
    return OpenApiParameter(name, _one_or_several(one), description=description)


def _one_or_several(one: dict[str, Any]) -> dict[str, Any]:
    return {"anyOf": [one, {"type": "array", "items": one, "maxItems": MOST_VALUES}]}


class AutoSchema(openapi.AutoSchema):
    view: Any

    def get_summary(self) -> str | None:
        action, records = getattr(self.view, "action", ""), getattr(self.view, "queryset", None)
        if action not in _SUMMARIES or records is None:
            return None
        return _SUMMARIES[action].format(
            one=records.model._meta.verbose_name, many=records.model._meta.verbose_name_plural
        )

    def get_request_serializer(self) -> Any:
        if self.method == "PATCH":
            changes = self.view.changes_schema or self.view.input_schema
            return changes_to(changes, getattr(self.view, "input_schema", changes))
        return getattr(self.view, "input_schema", None)

    def get_response_serializers(self) -> Any:
        status = getattr(self.view, "created_status", 200) if getattr(self.view, "action", "") == "create" else 200
        return {status: self.view.reply_schema}

    def get_override_parameters(self) -> list[Any]:
        handler = getattr(self.view, getattr(self.view, "action", None) or self.method.lower(), None)
        if self.method == "POST" and getattr(handler, "is_idempotent", False):
            return [_IDEMPOTENCY_KEY]
        if self._resource_action() == "retrieve":
            return [_IF_NONE_MATCH]
        return [_IF_MATCH] if self._checks_if_match() else []

    def _get_filter_parameters(self) -> list[dict[str, Any]]:
        parameters = super()._get_filter_parameters()
        for parameter in parameters:
            # Several values are of no use for a switch, or for a bound in time.
            if (one := parameter["schema"]).get("type") == "string" and not one.get("format", "").startswith("date"):
                parameter["schema"] = _one_or_several(one)
        return parameters

    def _resource_action(self) -> str:
        return self.view.action if isinstance(self.view, Resource) else ""

    def _checks_if_match(self) -> bool:
        return self.method == "PATCH" or self._resource_action() == "destroy"

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation is None:
            return None
        document = self.resolve_serializer(ProblemDocument, "response").ref  # type: ignore[arg-type]
        responses = operation["responses"]
        for response in responses.values():
            response["description"] = response["description"] or "Done."
        for status, response in responses.items():
            if status.startswith("2"):
                headers = _REPLY_HEADERS.get(self._resource_action(), {}) | {HEADER: _IGNORED}
                response["headers"] = headers | response.get("headers", {})
        if self._resource_action() == "retrieve":
            responses["304"] = {"description": "Unchanged since the reading that If-None-Match names."}
        for status in _READ_REFUSALS if self.method == "GET" else _REFUSALS:
            if status != "412" or self._checks_if_match():
                refused = {"description": _REFUSALS[status], "content": {MEDIA_TYPE: {"schema": document}}}
                waits = {"headers": {"Retry-After": _RETRY_AFTER}} if status in ("429", "503") else {}
                responses.setdefault(status, refused | waits)
        return operation
