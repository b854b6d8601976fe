from typing import Any
from uuid import UUID

import django_filters as filters
from django.db.models import QuerySet
from rest_framework.generics import get_object_or_404

from ..api.resources import RecordReply, Resource, present
from ..assets.selectors import machines_of
from .models import Entry
from .records import Person


class ArchiveEntry(RecordReply):
    """One link of a machine's chain."""

    machine: UUID
    sequence: int
    """From 1, without gaps."""
    kind: str
    """A calculation's kind, or an event such as an approval."""
    source_id: UUID
    """The analysis, approval or certificate that the entry records."""
    created_by: Person
    rotor: dict[str, Any] | None
    """The rotor's id, name, serial number and model at the time."""
    session: dict[str, Any] | None
    """The session's id and details at the time. Of a session's entries, the highest `revision` is its latest."""
    input: dict[str, Any]
    result: dict[str, Any]
    engine_version: str
    format_version: int
    previous_hash: str
    """64 zeros for the first entry."""
    hash: str
    """The SHA-256 of `text` in UTF-8."""
    text: str
    """The exact JSON that was stored and hashed. It holds all of the above but `hash`."""


class EntryFilters(filters.FilterSet):
    kind = filters.CharFilter()
    session = filters.UUIDFilter("session_id")
    rotor = filters.UUIDFilter("rotor_id")
    verdict = filters.CharFilter()
    since = filters.IsoDateTimeFilter("created_at", "gte")
    before = filters.IsoDateTimeFilter("created_at", "lt")


class Archive(Resource):
    """Everything that was computed or signed for a machine, newest first. Entries are never changed or removed."""

    queryset = Entry.objects.none()
    reply_schema, filterset_class = ArchiveEntry, EntryFilters
    ordering, orderings = ("-sequence",), ("sequence",)
    long_parts = ("text",)  # Once more, since a reply holds it both as text and as data.
    lookup_field, lookup_value_regex = "sequence", "[0-9]{1,18}"

    def get_queryset(self) -> QuerySet[Entry]:
        machine = get_object_or_404(machines_of(self.request.user), pk=self.kwargs["machine_id"])
        return Entry.objects.filter(machine=machine)

    def reply(self, record: Entry) -> dict[str, Any]:
        return present(ArchiveEntry, record, **(record.content | {"machine": record.machine_id}))
