"""What other systems call the job, the rotor and the machine of an event.

They are looked up as events are read, for many at once, so that recording an event costs no query.
"""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.apps import apps

from .models import Event

_KINDS_OF_SUBJECT = {"verdict": "session"}


def references_of(events: Sequence[Event]) -> list[dict[str, str | None]]:
    """For each event, the fields of `schemas.References`. Three queries at most."""
    named = [_named_by(event) for event in events]
    sessions = _rows("jobs.Session", "session", named, "work_order", "rotor_id", "machine_id")
    for ids in named:
        _add_missing(ids, sessions.get(ids.get("session")))
    rotors = _rows("assets.Rotor", "rotor", named, "machine_id")
    for event, ids in zip(events, named, strict=True):
        if event.type.startswith("rotor."):
            _add_missing(ids, rotors.get(ids.get("rotor")))
    records = {"session": sessions, "rotor": rotors, "machine": _rows("assets.Machine", "machine", named)}

    def value(event: Event, ids: dict[str, UUID], kind: str, field: str) -> str | None:
        row = records[kind].get(ids.get(kind))
        # A rotor that has moved on is no longer the business of the event's site.
        return row[field] or None if row and row["site_id"] == event.site_id else None

    return [
        {"work_order": value(event, ids, "session", "work_order")}
        | {f"{kind}_external_id": value(event, ids, kind, "external_id") for kind in records}
        for event, ids in zip(events, named, strict=True)
    ]


def _named_by(event: Event) -> dict[str, UUID]:
    ids = {kind: UUID(str(given)) for kind in ("session", "rotor", "machine") if (given := event.data.get(kind))}
    subject = event.type.partition(".")[0]
    return ids | {_KINDS_OF_SUBJECT.get(subject, subject): event.subject_id}


def _add_missing(ids: dict[str, UUID], row: dict[str, Any] | None) -> None:
    for kind in ("rotor", "machine"):
        if row and row.get(f"{kind}_id"):
            ids.setdefault(kind, row[f"{kind}_id"])


def _rows(label: str, kind: str, named: list[dict[str, UUID]], *fields: str) -> dict[UUID | None, dict[str, Any]]:
    # By name, since these models' packages record events, and so import this one.
    records = apps.get_model(label)._default_manager.filter(pk__in={ids[kind] for ids in named if kind in ids})
    return {row["pk"]: row for row in records.values("pk", "site_id", "external_id", *fields)}
