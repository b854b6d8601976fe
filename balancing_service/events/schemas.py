"""How events look, in the feed and in a webhook alike."""

from datetime import datetime
from typing import Annotated, Any
from uuid import UUID

from pydantic import AfterValidator, WithJsonSchema

from ..engine.core.models import ResultModel
from .catalogue import EVENT_TYPES, known_type
from .models import Event

EventType = Annotated[
    str, AfterValidator(known_type), WithJsonSchema({"type": "string", "enum": list(EVENT_TYPES)}, mode="validation")
]


class Change(ResultModel):
    """Something that happened. It names the record; read that for its present state."""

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


class ChangePage(ResultModel):
    results: list[Change]
    """Oldest first. With a filter, a page can be empty though `next` is set."""
    cursor: str
    """Store it once you have dealt with `results`, and send it next time."""
    next: str | None
    """The link to the next page, or null when you have caught up."""
    previous: None
    """The feed is read forwards only."""


def change_of(event: Event) -> Change:
    return Change(
        id=event.uuid,
        type=event.type,
        timestamp=event.occurred_at,
        site=event.site_id,
        subject=event.subject_id,
        data=event.data,
    )
