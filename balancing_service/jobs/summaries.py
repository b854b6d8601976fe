"""The short form of a session, for lists."""

from datetime import date, datetime
from typing import Any, Literal
from uuid import UUID

from django.db.models import F, QuerySet

from ..api.resources import RecordReply, present
from .models import Session
from .schemas import SessionState


class SessionSummary(RecordReply):
    """A session without its set-up, runs and result."""

    site: UUID
    machine: UUID
    machine_tag: str
    """As it is now."""
    rotor: UUID
    rotor_name: str
    """As it is now."""
    serial_number: str
    """The rotor's, as it is now."""
    external_id: str
    work_order: str
    customer: str
    """For whom the rotor is balanced."""
    planned: bool
    """It waits for its first run, and does not count as performed."""
    assignee: UUID | None
    """The id of the user who should do the job."""
    due_on: date | None
    """The last day for the job, in its site's time zone."""
    performed_at: datetime
    """While the job is `planned`, only the time at which it was planned."""
    updated_at: datetime
    """When it last changed: by an edit, a run, a finished analysis or a signature."""
    state: SessionState
    """`approved` is not a pass: read `verdict` and `concession`."""
    concession: bool
    """It was approved although it did not pass."""
    amends: UUID | None
    """The approved session that this one supersedes, once it is approved itself."""
    revision: int
    """Goes up by one with each analysis."""
    analysis_status: Literal["queued", "running", "succeeded", "failed"]
    """Of its latest analysis."""
    verdict: Literal["pass", "fail", "inconclusive", "not_assessed"] | None
    """The job's, and null until its latest analysis has succeeded. Whether the rotor is compliant is another
    question, which `rotors/{id}/compliance/` answers."""
    found_grade_mm_s: float | None
    """The grade that the rotor achieved as it was found."""
    left_grade_mm_s: float | None
    """The grade that it achieved in the last check run."""


_RELATED = {
    "machine_tag": "machine__tag",
    "rotor_name": "rotor__name",
    "serial_number": "rotor__serial_number",
    "analysis_status": "latest_analysis__status",
}


def in_short(sessions: QuerySet[Session]) -> QuerySet[Session]:
    own = [name for name in SessionSummary.model_fields if name not in _RELATED]
    return sessions.only(*own).annotate(**{name: F(column) for name, column in _RELATED.items()})


def summary_reply(session: Session) -> dict[str, Any]:
    """Takes a session from `in_short`."""
    return present(SessionSummary, session, verdict=session.verdict or None)
