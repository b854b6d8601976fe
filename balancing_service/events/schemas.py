"""How events look, in the feed and in a webhook alike."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Any
from uuid import UUID

from pydantic import AfterValidator, ConfigDict, WithJsonSchema

from ..engine.core.models import ResultModel
from .catalogue import EVENT_TYPES, known_type
from .models import Event
from .references import references_of

EventType = Annotated[
    str, AfterValidator(known_type), WithJsonSchema({"type": "string", "enum": list(EVENT_TYPES)}, mode="validation")
]

_EXAMPLE: dict[str, Any] = {
    "id": "0b0e6c3a-5d0f-4a6b-9d57-3f1c2a8e7b41",
    "type": "session.changed",
    "timestamp": "2026-03-02T09:41:07.120000Z",
    "site": "7c1d9f52-83a4-4e0b-b6f1-5a2e9c47d308",
    "subject": "e4a7b219-6c35-48d0-a1f8-92d3c5b60e74",
    "data": {"machine": "31f8c6d4-0a97-4b52-8e63-d7b4a1905c2f", "revision": 4},
    "references": {
        "work_order": "WO-20931",
        "session_external_id": "4000123/0010",
        "rotor_external_id": None,
        "machine_external_id": "004711",
    },
}


class References(ResultModel):
    """What your own systems call the records of an event. Each is null if the event has no such record, or that has
    no such name. They are as they were when the feed was read, or when the event was handed to the webhook."""

    work_order: str | None
    """The job's."""
    session_external_id: str | None
    """The job's `external_id`."""
    rotor_external_id: str | None
    """The rotor's `external_id`."""
    machine_external_id: str | None
    """The machine's `external_id`."""


class Change(ResultModel):
    """Something that happened. It names the record; read that for its present state."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    id: UUID
    """The same in the feed and in every webhook delivery."""
    type: str
    """Such as `verdict.reached`; `changes/` lists them. Ignore the types that you do not know."""
    timestamp: datetime
    """When it happened. The feed is in order of arrival, which can differ a little."""
    site: UUID | None
    """Null for what all sites share, such as a grade."""
    subject: UUID
    """The id of the record that it happened to."""
    data: dict[str, Any]
    """Depends on `type`."""
    references: References | None = None
    """Absent only from a delivery that was made before release 1.2."""


class ChangePage(ResultModel):
    results: list[Change]
    """Oldest first. With a filter, a page can be empty though `next` is set."""
    cursor: str
    """Store it once you have dealt with `results`, and send it next time."""
    next: str | None
    """The link to the next page, or null when you have caught up."""
    previous: None
    """The feed is read forwards only."""


def changes_of(events: Sequence[Event]) -> list[Change]:
    return [
        Change(
            id=event.uuid,
            type=event.type,
            timestamp=event.occurred_at,
            site=event.site_id,
            subject=event.subject_id,
            data=event.data,
            references=References(**references),
        )
        for event, references in zip(events, references_of(events), strict=True)
    ]
