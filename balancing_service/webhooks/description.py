"""The message that a receiver gets, in the OpenAPI document."""

from typing import Any

_HEADERS = {
    "webhook-id": "The event's id, the same in every attempt. Skip one that you have already dealt with.",
    "webhook-timestamp": "The time of this attempt, in seconds since 1970. Refuse one that is minutes old.",
    "webhook-signature": "`v1,` and the base64 of the HMAC-SHA256 of `ID.TIMESTAMP.BODY`, whose key is the secret after"
    " `whsec_`, decoded from base64. While a secret is being replaced there are two, with a space between.",
}


def describe_message(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    """A post-processing hook of drf-spectacular."""
    operation = {
        "operationId": "receive_event",
        "summary": "An event, as your receiver gets it",
        "description": "Sent at least once, and signed after the Standard Webhooks specification.",
        "tags": ["webhooks"],
        "parameters": [
            {"name": name, "in": "header", "required": True, "description": meaning, "schema": {"type": "string"}}
            for name, meaning in _HEADERS.items()
        ],
        "requestBody": {"content": {"application/json": {"schema": {"$ref": "#/components/schemas/Change"}}}},
        "responses": {
            "2XX": {"description": "Delivered, if the answer comes within 15 s."},
            "410": {"description": "The webhook is paused."},
            "default": {"description": "It is tried again for about a day. A redirect is not followed."},
        },
    }
    return result | {"webhooks": {"event": {"post": operation}}}
