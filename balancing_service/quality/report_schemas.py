"""The questions that an auditor asks, and their answers: compliance, and the change log."""

from datetime import date, datetime
from typing import Annotated, Any, Literal, Self, TypeVar
from uuid import UUID

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from ..api.filtering import MOST_VALUES
from ..archive.records import Person
from ..assets.instrument_schemas import Day
from ..assets.schemas import EXAMPLE_ID, example
from ..engine import InputError
from ..engine.core.fields import Label
from ..engine.core.models import InputModel, ResultModel
from .exceptions import Code

Status = Literal["pass", "fail", "inconclusive", "concession", "found_bad", "never_measured"]
Flag = Literal[
    "awaiting_approval",
    "overdue",
    "out_of_calibration",
    "limit_changed",
    Code,
    "policy_breach",
    "analysis_failed",
    "in_doubt",
    "retired_failed",
]
PassKind = Literal["pass_approved", "pass_unapproved", "pass_never_submitted", "pass_by_exception", "pass_on_vibration"]
Period = Literal["month", "quarter", "year"]
RecordType = Literal["site", "machine", "rotor", "grade", "instrument", "user", "grant"]


def _day_or_instant(given: object) -> date:
    try:
        text = given.isoformat() if isinstance(given, date) else str(given)
        # An unescaped + in a URL arrives as a space.
        parsed = datetime.fromisoformat(text.replace(" ", "+")) if "T" in text else date.fromisoformat(text)
    except ValueError:
        parsed = date.min
    if not 1900 <= parsed.year < 3000 or (isinstance(parsed, datetime) and parsed.tzinfo is None):
        raise ValueError("Must be a date such as 2026-03-31, or a time with its offset such as 2026-03-31T12:00:00Z.")
    return parsed


DayOrInstant = Annotated[Any, BeforeValidator(_day_or_instant), WithJsonSchema({"type": "string"})]

_Value = TypeVar("_Value")
AnyOf = Annotated[
    list[_Value],
    Field(max_length=MOST_VALUES),
    BeforeValidator(lambda given: given if isinstance(given, list) else [given]),
]
"""A filter with one value or several. With none, it is no filter."""


class Paged(InputModel):
    cursor: str = ""
    """From the `next` or `previous` link of a page."""
    page_size: Annotated[int, Field(ge=1, le=500)] = 50
    """The number of results on a page."""


class AsOf(InputModel):
    as_of: DayOrInstant | None = None
    """What the records said at the end of this date (2026-03-31) or at this time (2026-03-31T12:00:00Z)."""


class ComplianceScope(AsOf):
    site: AnyOf[UUID] = []
    """Only the rotors of this site."""
    machine: AnyOf[UUID] = []
    """Only the rotors in this machine."""
    rotor: AnyOf[UUID] = []
    """Only this rotor."""
    external_id: AnyOf[Label] = []
    """Only the rotor with this external id. An empty one matches nothing."""
    grade: AnyOf[Label] = []
    """Only this grade or criterion, as in a row's `grade`. `none` for the rotors that have neither."""
    measured_from: Day | None = None
    """Count each rotor's last result in the period from this date, and leave out the rotors that have none."""
    measured_to: Day | None = None
    """The last day of that period."""

    @model_validator(mode="after")
    def _check_period(self) -> Self:
        if self.measured_from and self.measured_to and self.measured_to < self.measured_from:
            raise InputError(f"The period cannot end before it starts, on {self.measured_from}.", "measured_to")
        return self


class SummaryQuery(ComplianceScope):
    group_by: Literal["site", "grade", Period] = "site"
    """With a period, a rotor counts once in each in which it was measured. By default, the last twelve are shown."""


class RotorsQuery(ComplianceScope):
    status: AnyOf[Literal[Status, Flag, PassKind]] = []
    """Only the rotors with this status, flag or kind of pass."""


class RotorsPageQuery(RotorsQuery, Paged):
    pass


class ExportQuery(RotorsQuery, SummaryQuery):
    file_format: Literal["csv", "xlsx"] = "csv"
    """CSV is UTF-8 with a byte-order mark."""
    table: Literal["rotors", "summary"] = "rotors"
    """One row for each rotor, or the counts of each group."""


class ComplianceCounts(ResultModel):
    """A rotor has one of the six statuses, and any flags. A pass is approved, unapproved or never submitted."""

    rotors: int
    pass_: Annotated[int, Field(alias="pass")]
    fail: int
    inconclusive: int
    """Also a pass that was rejected or found invalid, or that needs an exception or a waiver to be signed."""
    concession: int
    """Accepted although it did not pass."""
    found_bad: int
    """Found out of tolerance, and never checked after."""
    never_measured: int
    """No job has given it a verdict."""
    awaiting_approval: int
    overdue: int
    """Past its check interval."""
    out_of_calibration: int
    """Its result was measured out of calibration, with or without a waiver."""
    limit_changed: int
    """Its grade, criterion, mass, speed or vibration limit has been changed since its result."""
    limit_loosened: int
    """It would not pass under a limit that it was judged by before. This and the next eight are unsigned exceptions."""
    rule_loosened: int
    """It would not pass under the site's decision rule, or that of its failure."""
    date_changed: int
    """A changed date puts a failure before a pass."""
    run_voided: int
    run_corrected: int
    setup_changed: int
    """After a verdict, the unit, the coefficients or another part of the set-up was changed."""
    instrument_changed: int
    """Its job was out of calibration until the instrument or the date was changed."""
    job_discarded: int
    """The job that it did not pass was discarded."""
    serial_changed: int
    """Its serial number was changed after approval."""
    policy_breach: int
    """Its pass breaks the site's policy, and has no waiver."""
    analysis_failed: int
    """A later check run could not be analysed."""
    in_doubt: int
    """Its result is in an open recall, or quality has found it invalid."""
    retired_failed: int
    """It, its machine or its site was retired while it did not pass. Other retired rotors are left out."""
    pass_approved: int
    pass_unapproved: int
    """Submitted, and not approved."""
    pass_never_submitted: int
    pass_by_exception: int
    """Approved with a signed exception."""
    pass_on_vibration: int
    """Judged by a vibration limit alone. That is no balance grade."""


class ComplianceGroup(ResultModel):
    label: str
    """A site's code, a grade, or a period such as 2026-03 or 2026-Q1."""
    counts: ComplianceCounts
    records: str
    """The URL that lists the group's rotors. Add `&status=` and the name of a count to list those that it counts."""


class ComplianceSummary(ResultModel):
    as_of: datetime
    time_zone: str
    """In which dates are read: that of the sites if they share one, or else UTC."""
    total: ComplianceGroup
    """Each rotor once."""
    groups: list[ComplianceGroup]


class MachineCompliance(ResultModel):
    """The rotors that were in one machine at the time asked about, taken together."""

    machine: UUID
    as_of: datetime
    status: Status
    """That of its worst rotor. `pass` only if it has rotors, and all of them pass."""
    flags: list[Flag]
    """Those of any of its rotors."""
    counts: ComplianceCounts
    records: str
    """The URL that lists its rotors."""


class StandingResult(ResultModel):
    """The archived result that gives a rotor its status."""

    session: UUID
    archive_machine: UUID
    sequence: int
    """Read the entry at `machines/{archive_machine}/archive/{sequence}/`."""
    hash: str
    entered_late: bool
    """It was back-dated or imported: entered more than a day after its date."""
    decision_rule: str
    unbalance_gmm: float | None
    """At the bearing or plane that is worst against its limit."""
    permissible_gmm: float | None
    """That limit."""
    instrument_id: UUID | None
    instrument: str | None
    approved_by: str | None
    """Null while it is not approved."""


class RotorCompliance(ResultModel):
    """A rotor under the names that it had at the time asked about."""

    model_config = example(
        rotor=EXAMPLE_ID,
        name="Impeller",
        serial_number="R-1042",
        site=EXAMPLE_ID,
        site_code="NORTH",
        machine=EXAMPLE_ID,
        machine_tag="FAN-101",
        grade="G6.3",
        status="never_measured",
        flags=["overdue"],
        measured_at=None,
        due_at="2026-03-01T08:00:00Z",
        result=None,
        approval=None,
        by_exception=False,
    )

    rotor: UUID
    name: str
    serial_number: str
    site: UUID
    site_code: str
    machine: UUID | None
    """Null for a spare."""
    machine_tag: str
    grade: str
    """The grade or criterion that its result was judged by, or without a result its own; `none` if it has none."""
    status: Status
    flags: list[Flag]
    measured_at: datetime | None
    due_at: datetime | None
    """When it is overdue. Null without a check interval."""
    result: StandingResult | None
    """Null if it was never measured, or measured at a site that you cannot see."""
    approval: Literal["approved", "submitted", "never_submitted"] | None
    """How far its result has come. Null if it was never measured."""
    by_exception: bool
    """The approval accepts an exception."""


class _Links(ResultModel):
    next: str | None
    previous: str | None


class RotorCompliancePage(_Links):
    results: list[RotorCompliance]


class ChangeLogQuery(Paged):
    type: AnyOf[RecordType] = []
    """Only changes to this kind of record. A `grant` is a role that a user holds."""
    record: AnyOf[UUID] = []
    """Only changes to the record with this id."""
    changed_by: AnyOf[UUID] = []
    """Only changes made by this user."""
    since: DayOrInstant | None = None
    """From the start of this date in UTC, or from this time."""
    before: DayOrInstant | None = None
    """Up to the start of this date in UTC, or up to this time."""


class FieldChange(ResultModel):
    field: str
    """Such as `mass_kg` or `planes/0/radius_mm`."""
    old: Any
    """Null if it had no value. Another record is given by its name."""
    new: Any


class LoggedChange(ResultModel):
    """One write to one record."""

    model_config = example(
        type="rotor",
        record=EXAMPLE_ID,
        label="Impeller",
        action="changed",
        changed_at="2026-03-01T08:00:00Z",
        changed_by={"id": EXAMPLE_ID, "username": "technician", "full_name": ""},
        reason="",
        changes=[{"field": "grade", "old": "G6.3", "new": "G2.5"}],
    )

    type: RecordType
    record: UUID
    label: str
    """The record's name at the time."""
    action: Literal["created", "changed", "removed"]
    changed_at: datetime
    changed_by: Person | None
    """Null for a change from the command line or the installation."""
    reason: str
    """What happened, where the values alone do not say, such as a password link that was issued."""
    changes: list[FieldChange]


class ChangeLogPage(_Links):
    results: list[LoggedChange]
