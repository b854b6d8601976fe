"""Analyses against their entries, and the results that sessions show."""

import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db.models import Exists, F, OuterRef, Q, Subquery

from ...archive.copies import UNREADABLE, Row, at_once, differing, rows_of
from ...archive.dependants import Difference
from ...archive.models import Entry
from ...archive.scope import Scope
from ...engine import KINDS
from ...queueing.models import Status
from ..models import Analysis
from ..services.analyses import headline_columns
from .sessions import sessions_in

_NO_HEADLINE = headline_columns({})
_OF_SESSION = ("machine_id", "rotor_id", "revision", "latest_analysis_id", *_NO_HEADLINE)


def differences(scope: Scope) -> Iterator[Difference]:
    """Safe on a running service: each check is one SQL statement, so it never sees half of a worker's write."""
    yield from _changed_analyses(scope.rows(time="finished_at"))

    recorded = Analysis.objects.filter(pk=OuterRef("source_id"), status=Status.SUCCEEDED, machine=OuterRef("machine"))
    # Only a session's entries: nothing but the archive need remember a calculation that stands alone.
    orphans = Entry.objects.filter(scope.rows(), ~Exists(recorded), kind__in=KINDS, session_id__isnull=False)
    for machine, sequence, session in orphans.values_list("machine_id", "sequence", "session_id").iterator():
        yield Difference(machine, sequence, f"session {session} has lost the analysis that this entry records")

    unfinished = ~Q(latest_analysis__status=Status.SUCCEEDED)
    has_result = ~Q(**_NO_HEADLINE) | Q(latest_analysis__result_copy__isnull=False)
    borrowed = Q(latest_analysis__isnull=False) & ~Q(latest_analysis__session_id=F("pk"))
    unfounded = sessions_in(scope).filter((unfinished & has_result) | borrowed)
    for machine, session in unfounded.values_list("machine_id", "pk").iterator():
        yield Difference(machine, None, f"session {session} shows a result that no entry of its own records")


def _changed_analyses(scope: Q) -> Iterator[Difference]:
    entry_text = Subquery(Entry.objects.filter(source_id=OuterRef("pk")).values("text"))
    shown = {f"shown_{column}": F(f"session__{column}") for column in _OF_SESSION}
    with_result = Analysis.objects.filter(scope, Q(status=Status.SUCCEEDED) | Q(result_copy__isnull=False))
    for row in rows_of(with_result, entry_text=entry_text, **shown):
        if row.entry_text is None:
            yield Difference(row.machine_id, None, f"analysis {row.id} has a result but no entry")
            continue
        with suppress(*UNREADABLE):  # The chain's own check names a bad entry.
            content = json.loads(row.entry_text)
            for detail in _changes(row, content):
                yield Difference(row.machine_id, content["sequence"], detail)


def _changes(row: Row, content: dict[str, Any]) -> Iterator[str]:
    session, rotor = content["session"], content["rotor"]
    archived = {name: content[name] for name in ("input", "kind", "engine_version")} | {
        "context": {"by": content["created_by"], "rotor": rotor, "session": session},
        "machine_id": UUID(content["machine"]["id"]),
        "rotor_id": rotor and UUID(rotor["id"]),
        "requested_by_id": UUID(content["created_by"]["id"]),
        "status": Status.SUCCEEDED,
    }
    if columns := differing(row, archived):
        yield f"the {columns} of analysis {row.id} differs from this entry"
    if row.result_copy not in (None, content["result"]):
        yield f"the result of analysis {row.id} differs from this entry"
    if not at_once(row.finished_at, datetime.fromisoformat(content["created_at"])):
        yield f"analysis {row.id} was not finished when this entry was made"
    if row.session_id != (session and UUID(session["id"])):
        yield f"analysis {row.id} was moved from session {session and session['id']}"
    elif session and row.shown_latest_analysis_id == row.id:
        whose = {"revision": session["revision"], **{name: archived[name] for name in ("machine_id", "rotor_id")}}
        for column, value in (headline_columns(content["result"]) | whose).items():
            if (shown := getattr(row, f"shown_{column}")) != value:
                yield f"session {session['id']} has the {column} {shown}, but this entry has {value}"
    elif session and session["revision"] >= row.shown_revision:
        yield f"session {session['id']} shows an older result than this entry"
