"""Archive entries as typed records. Sessions and signatures are written through these, and read through them.

The fields and their order make the hashed text, so neither may change within a format version. A field that is added
later is left out while it is empty, so that an old entry reads, and is written again as it was.
The check of a chain does not use them, because it has to judge any text.
"""

from datetime import date, datetime
from typing import Annotated, Any, Self
from uuid import UUID

from pydantic import Field, PlainSerializer

from ..accounts.models import User
from ..assets.instrument_schemas import CalibrationStanding, InstrumentUsed
from ..assets.policy import Policy
from ..conflicts import Conflict
from ..engine.core.models import ResultModel
from ..engine.core.sentence import Sentence
from .models import Entry


def entry_time_text(moment: datetime) -> str:
    return moment.isoformat(timespec="microseconds").replace("+00:00", "Z")


Moment = Annotated[datetime, PlainSerializer(datetime.isoformat, when_used="json")]
_ADDED_LATER = Field(exclude_if=lambda value: value in (None, False, []))
_TEXT_ADDED_LATER = Field(exclude_if=lambda value: not value)


class DamagedEntry(Conflict):
    """The entry's text is not the record that its kind promises."""


class ArchiveRecord(ResultModel):
    def stored(self) -> dict[str, Any]:
        """As JSON data, for `services.append`."""
        return self.model_dump(mode="json")


class Person(ArchiveRecord):
    """A user, under the names that they had at the time."""

    id: UUID
    username: str
    full_name: str

    @classmethod
    def of(cls, user: User) -> Self:
        return cls.model_validate(user.identity())

    @property
    def name(self) -> str:
        return self.full_name or self.username


class MachineRecord(ArchiveRecord):
    id: UUID
    site: str
    """The site's code."""
    tag: str
    name: str
    is_workshop: Annotated[bool, _ADDED_LATER] = False
    """Not a machine: the archive of a site's shop jobs on rotors that have none."""


class RotorRecord(ArchiveRecord):
    id: UUID
    name: str
    serial_number: str
    model: str


class CorrectionRecord(ArchiveRecord):
    at: Moment
    by: Person
    reason: str
    old_values: dict[str, Any]


class RunRecord(ArchiveRecord):
    """Who recorded a run, and what became of it. Its readings are in the entry's input."""

    id: UUID
    number: int
    recorded_at: Moment
    recorded_by: Person
    notes: str
    voided: bool
    corrections: list[CorrectionRecord]
    added_later: Annotated[bool, _ADDED_LATER] = False
    measured_at: Annotated[Moment | None, _ADDED_LATER] = None
    """As the recorder stated it."""
    measurement: Annotated[dict[str, Any] | None, _ADDED_LATER] = None
    """Of a voided run, which the input leaves out."""


class AmendedSession(ArchiveRecord):
    id: UUID
    reason: str


class SessionRecord(ArchiveRecord):
    """When, where, by whom and with what a job was measured."""

    id: UUID
    revision: int
    place: str
    performed_at: Moment
    measured_at: Moment
    entered_late: bool
    instrument: InstrumentUsed | None
    amends: AmendedSession | None
    created_by: Person
    work_order: str
    notes: str
    coefficients_from: dict[str, Any] | None
    external_id: Annotated[str, _TEXT_ADDED_LATER] = ""
    customer: Annotated[str, _TEXT_ADDED_LATER] = ""
    drawing_number: Annotated[str, _TEXT_ADDED_LATER] = ""
    key_convention: Annotated[str | None, _ADDED_LATER] = None
    tooling: Annotated[str, _TEXT_ADDED_LATER] = ""
    fitted_parts: Annotated[str, _TEXT_ADDED_LATER] = ""


class SessionWithRuns(SessionRecord):
    runs: list[RunRecord]
    queued_at: Annotated[Moment | None, _ADDED_LATER] = None
    policy: Annotated[Policy | None, _ADDED_LATER] = None
    """The site's, when the analysis was queued."""
    left_instrument: Annotated[str | None, _ADDED_LATER] = None
    """The instrument that was out of calibration, until this revision changed it or the job's date."""
    planned: Annotated[bool, _ADDED_LATER] = False
    """It had no run yet, and `performed_at` is only when it was planned."""
    assignee: Annotated[Person | None, _ADDED_LATER] = None
    due_on: Annotated[date | None, _ADDED_LATER] = None

    @property
    def counted_runs(self) -> list[RunRecord]:
        """Those that are not voided: one for each run of the engine's input."""
        return [run for run in self.runs if not run.voided]

    def numbered(self, given: dict[str, Any]) -> dict[str, Any]:
        """The engine's input, with the numbers that people saw on the runs. Release 1.0.0 left them out."""
        return given | {"session": given["session"] | {"run_numbers": [run.number for run in self.counted_runs]}}


class EntryRecord(ArchiveRecord):
    """What every entry says. A subclass for each kind narrows `rotor`, `session`, `input` and `result`."""

    format_version: int
    id: UUID
    machine: MachineRecord
    sequence: int
    previous_hash: str
    created_at: Annotated[datetime, PlainSerializer(entry_time_text, when_used="json")]
    created_by: Person
    kind: str
    source_id: UUID
    engine_version: str
    rotor: RotorRecord | None
    session: SessionRecord | None
    input: Any
    result: Any
    hash: Annotated[str, Field(exclude=True)]
    """As stored beside the text. Reading does not check it."""

    @classmethod
    def of(cls, entry: Entry) -> Self:
        """Raises `DamagedEntry` if the text does not fit."""
        try:
            return cls.model_validate(entry.content | {"hash": entry.hash})
        except (ValueError, TypeError):
            detail = Sentence(
                "Entry {sequence} of the archive is damaged. Ask an admin to verify the archive.",
                sequence=str(entry.sequence),
            )
            raise DamagedEntry(detail) from None


class ResultRecord(EntryRecord):
    """The entry of one analysis of a session. `input` and `result` are the engine's, of `engine_version`."""

    rotor: RotorRecord
    session: SessionWithRuns
    input: dict[str, Any]
    result: dict[str, Any]

    @property
    def numbered_input(self) -> dict[str, Any]:
        return self.session.numbered(self.input)

    @property
    def runs_by_number(self) -> dict[int, dict[str, Any]]:
        """The runs of the engine's input, under the numbers that people saw."""
        return dict(zip((run.number for run in self.session.counted_runs), self.input["session"]["runs"], strict=True))


class ProviderLoginRecord(ArchiveRecord):
    """A fresh login at the company's OpenID Connect provider, as its ID token stated it."""

    issuer: str
    subject: str
    logged_in_at: Moment


ConfirmedWith = Annotated[str | None, _ADDED_LATER]
"""`one_time_code`, `passkey` or `provider`, if the signer used that instead of a password."""
ConfirmingLogin = Annotated[ProviderLoginRecord | None, _ADDED_LATER]


class SignedResult(ArchiveRecord):
    """Which result was signed, and what the signer proved and knew."""

    result_sequence: int
    result_hash: str
    password_confirmed: bool
    password_link_issued_by: str | None
    calibration: CalibrationStanding | None
    """As the approver saw it. None in any other signature."""
    serial_number: Annotated[str | None, _ADDED_LATER] = None
    """The rotor's, at the time of an approval."""
    confirmed_with: ConfirmedWith = None
    provider_login: ConfirmingLogin = None


class ExceptionRecord(ArchiveRecord):
    """A change without which the rotor would not pass."""

    key: str
    """Names it in an approval's `exceptions`."""
    code: str
    """The flag that the rotor has in compliance until this is signed."""
    session: UUID
    """The job that it is about."""
    values: dict[str, Any]
    """The facts behind the message."""
    message: str
    reason: str = ""
    """Why quality accepts it. Empty until it is signed."""


class Declaration(ArchiveRecord):
    """What the signer declared. It has no `verdict`: the archive would index that as a measurement."""

    decision: str
    """The entry's kind, or `concession`."""
    related_session: UUID | None
    meaning: str
    reason: str
    waiver: str
    concession: str
    exceptions: Annotated[list[ExceptionRecord], _ADDED_LATER] = []
    breaches: Annotated[list[str], _ADDED_LATER] = []
    """Of the site's policy. The waiver covers them."""


class SignatureRecord(EntryRecord):
    """The entry of a submission, an approval, or any other of `quality.models.Signature.Action`."""

    rotor: RotorRecord
    session: SessionRecord
    input: SignedResult
    result: Declaration
