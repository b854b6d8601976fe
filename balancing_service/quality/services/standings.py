"""Keeps `JobStanding` up to date. Callers hold the rotor's lock, so its rows follow the order of the archive."""

from collections.abc import Iterable
from typing import Any
from uuid import UUID

from ...jobs.models import IndexedResult
from ...jobs.result_facts import ResultFacts
from ...statements import insert, new
from ..models import JobStanding, Signature
from ..standing.ledger import Row
from ..standing_rows import ledger_for, ledger_of
from ..status import status_of


def after_result(row: IndexedResult) -> dict[str, Any]:
    """Returns what the result's events say of the rotor."""
    queued_at = ResultFacts.model_validate_json(row.facts).queued_at
    return _store(row.rotor_id, ledger_for(row).changes(row.session_id, row.archived_at, queued_at))


def after_signature(signature: Signature) -> dict[str, Any]:
    return _store(signature.rotor_id, ledger_of(signature.rotor_id).changes(signature.session_id, signature.created_at))


def _store(rotor: UUID, rows: Iterable[Row]) -> dict[str, Any]:
    insert(*(new(JobStanding, rotor_id=rotor, **row) for row in rows))
    return status_for_events(rotor)


def status_for_events(rotor: UUID) -> dict[str, Any]:
    status = status_of(rotor)
    return {"rotor_status": status.status, "rotor_flags": status.flags}
