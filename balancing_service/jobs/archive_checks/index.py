"""The index of results against the rows that its entries give."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from uuid import UUID

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from ...archive.copies import UNREADABLE, differing, in_batches, rows_of
from ...archive.dependants import Difference
from ...archive.models import Entry
from ...archive.records import DamagedEntry
from ...archive.scope import Scope
from ...engine import KINDS
from ..models import IndexedResult, Session
from ..result_index import index_row
from .sessions import sessions_in


def differences(scope: Scope) -> Iterator[Difference]:
    machine_id = scope.machine_id
    yield from in_batches(sessions_in(scope), _compare)
    of_rotors = (
        Q(rotor__in=Session.objects.filter(machine=machine_id).values("rotor"))
        if machine_id
        else scope.part("session_id")
    )
    strays = IndexedResult.objects.filter(of_rotors, ~Exists(Session.objects.filter(pk=OuterRef("session_id"))))
    for session in strays.values_list("session_id", flat=True).iterator():
        yield Difference(machine_id, None, f"the index of results has a row of session {session}, which does not exist")


def every_row() -> Iterator[IndexedResult]:
    return (row for _, row in _rows_from(Entry.objects.filter(session_id__isnull=False)))


def _compare(sessions: list[UUID]) -> Iterator[Difference]:
    indexed = rows_of(IndexedResult.objects.filter(session__in=sessions), machine_id=F("session__machine_id"))
    stored = {row.entry_id: row for row in indexed}
    for entry, expected in _rows_from(Entry.objects.filter(session_id__in=sessions)):
        found = partial(Difference, entry.machine_id, entry.sequence)
        if (row := stored.pop(entry.pk, None)) is None:
            yield found(f"the index of results has lost this result of session {entry.session_id}")
        elif columns := differing(row, expected):
            yield found(f"the index of results differs from this result of session {entry.session_id} in {columns}")
    for row in stored.values():
        detail = f"the index of results has a row of session {row.session_id} that no sound entry gives"
        yield Difference(row.machine_id, None, detail)


def _rows_from(entries: QuerySet[Entry]) -> Iterator[tuple[Entry, IndexedResult]]:
    results = entries.filter(kind__in=KINDS).annotate(site_id=F("machine__site_id")).order_by("session_id", "sequence")
    judged: set[UUID | None] = set()
    for entry in results.iterator(chunk_size=20):
        with suppress(DamagedEntry, *UNREADABLE):  # The chain's own check names a bad entry.
            row = index_row(entry, entry.site_id, was_judged=partial(judged.__contains__, entry.session_id))
            judged = {entry.session_id} if row.finding else judged
            yield entry, row
