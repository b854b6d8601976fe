"""Quality's decision on a recalled result. Its archive entry is the only record; the fields make the hashed text."""

from datetime import date
from typing import Literal
from uuid import UUID

from ..archive.records import ArchiveRecord, ConfirmedWith, ConfirmingLogin, EntryRecord, RotorRecord, SessionRecord

Decision = Literal["stands", "invalid"]
ENTRY_KINDS: dict[Decision, str] = {"stands": "recall_stands", "invalid": "recall_invalid"}


class RecalledResult(ArchiveRecord):
    """Which result was decided on, in which recall."""

    recall: UUID
    """See `recall.Recall.key`."""
    calibration: UUID
    calibrated_on: date
    instrument: UUID
    instrument_name: str
    instrument_serial_number: str
    result_sequence: int | None
    result_hash: str | None
    """None if the job's analysis had failed."""
    password_confirmed: bool
    password_link_issued_by: str | None
    confirmed_with: ConfirmedWith = None
    provider_login: ConfirmingLogin = None


class RecallDeclaration(ArchiveRecord):
    decision: Decision
    meaning: str
    reason: str


class RecallRecord(EntryRecord):
    rotor: RotorRecord
    session: SessionRecord
    input: RecalledResult
    result: RecallDeclaration
