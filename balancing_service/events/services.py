from collections.abc import Mapping
from typing import Any
from uuid import UUID

from ..statements import insert, new
from .models import Event


def record_event(event_type: str, subject_id: UUID, *, site_id: UUID | None, **data: Any) -> None:
    """Call inside the transaction that makes the change, so that the event exists exactly if the change does."""
    record_events({event_type: subject_id}, site_id=site_id, **data)


def record_events(subjects: Mapping[str, UUID], /, *, site_id: UUID | None, **data: Any) -> None:
    """Several that say the same, in one statement. `subjects` has each one's type and the id of its subject."""
    insert(
        *(new(Event, type=name, subject_id=subject, site_id=site_id, data=data) for name, subject in subjects.items())
    )
