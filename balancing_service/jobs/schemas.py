"""What may be written to a session, a run or an analysis, and how each is shown."""

from datetime import UTC, date, datetime, timedelta
from typing import Annotated, Any, Literal, Self
from uuid import UUID

from pydantic import AfterValidator, AwareDatetime, BeforeValidator, Field, StrictBool, model_validator

from ..api.resources import RecordReply
from ..archive.records import Person
from ..assets.instrument_schemas import Day, InstrumentUsed
from ..assets.schemas import EXAMPLE_ID, NO_EXAMPLE, example
from ..engine import KINDS, InputError, balancing
from ..engine.balancing.session import MAX_RUNS
from ..engine.core.fields import Label, Name, Text
from ..engine.core.models import InputModel, ResultModel
from ..engine.core.sentence import Sentence
from ..plots import Rotation
from ..queueing.schemas import WorkReply

_CLOCK_SLACK = timedelta(days=1)


def _written_out(given: object) -> object:
    if not isinstance(given, str | datetime) or (isinstance(given, str) and ":" not in given):
        raise ValueError(Sentence("Must be a date and time with its offset, such as 2026-03-01T09:30:00+01:00."))
    return given


def _in_the_past(moment: datetime) -> datetime:
    # A session dated next year would hide every real one after it as its rotor's latest.
    if not datetime(1900, 1, 1, tzinfo=UTC) < moment < datetime.now(UTC) + _CLOCK_SLACK:
        raise ValueError(Sentence("Must be after 1900, and not in the future."))
    return moment.astimezone(UTC)


def _no_later_than_now(moment: datetime) -> datetime:
    """A phone's clock may run ahead, and that must not cost a run."""
    return _in_the_past(min(moment, datetime.now(UTC)))


PastMoment = Annotated[AwareDatetime, BeforeValidator(_written_out), AfterValidator(_in_the_past)]
SessionState = Literal["open", "submitted", "approved", "superseded", "discarded"]
Reason = Annotated[Text, Field(min_length=1)]
KeyConvention = Literal["half_key", "full_key", "no_key"]
UserName = Annotated[Name, BeforeValidator(lambda given: str(given) if isinstance(given, UUID) else given)]

SHOP_FIELDS = ("customer", "drawing_number", "key_convention", "tooling", "fitted_parts")
TAKES_FIRST_RUNS_DATE = Sentence("A planned job takes the date of its first run. Leave the date out until then.")


class RunInput(balancing.Run):
    """One state of the rotor, and what was read in it."""

    model_config = example(
        kind="trial",
        weights=[{"plane": "P1", "mass_g": 60, "angle_deg": 0}],
        readings=[{"point": "DE", "amplitude": 3.4, "phase_deg": 116}],
        speed_rpm=1480,
    )

    notes: Text = ""
    measured_at: Annotated[AwareDatetime, BeforeValidator(_written_out), AfterValidator(_no_later_than_now)] | None = (
        None
    )
    """When it was read, if it is sent later. It counts for calibration, never makes a pass later than a failure, and
    cannot be corrected. A time in the future counts as now."""


class RunCorrectionInput(RunInput):
    model_config = NO_EXAMPLE

    voided: StrictBool = False
    """A voided run stays on record, and is left out of the analysis."""
    reason: Reason
    """Why the run is changed. Always required."""


class SessionDetails(balancing.Setup):
    place: Literal["site", "shop"] = "site"
    """Balanced in its own bearings, or in a workshop."""
    performed_at: PastMoment | None = None
    """By default, now. A planned job takes the time of its first run."""
    instrument: UUID | None = None
    """What measures the runs. Its stated errors apply where they exceed `reading_errors`. It cannot be taken off."""
    work_order: Label = ""
    """The order number."""
    notes: Text = ""
    rotation: Rotation | None = None
    """The way the rotor turns, seen from where the technician stands. It turns the pictures, and changes no result."""
    external_id: Label = ""
    """The job's key in another system. No two jobs of a site share one; an amendment keeps its original's."""
    assignee: UserName | None = None
    """The id or the username of who should do the job: a technician or an admin at its site."""
    due_on: Day | None = None
    """The last day for the job, in its site's time zone."""
    customer: Label = ""
    """For whom the rotor is balanced."""
    drawing_number: Label = ""
    """Of the rotor's drawing."""
    key_convention: KeyConvention | None = None
    """What filled the shaft's keyway during balancing (ISO 21940-32)."""
    tooling: Label = ""
    """The arbor, adapter or drive that turned with the rotor."""
    fitted_parts: Text = ""
    """What was on the rotor during balancing, such as a coupling half or a fan."""


class SessionInput(SessionDetails):
    """A balancing job on a registered rotor."""

    model_config = example(
        rotor=EXAMPLE_ID, unit="mm/s rms", phase="lag", weight_angles="against_rotation", work_order="WO-4711"
    )

    rotor: UUID
    machine: UUID | None = None
    """Whose archive takes the results. By default the rotor's machine. A rotor without one needs one named, unless
    `place` is `shop`: then the site's workshop takes them."""
    runs: Annotated[list[RunInput], Field(max_length=MAX_RUNS)] = []
    """The runs made so far, in order. More can be added one by one."""
    planned: StrictBool | None = None
    """The job is still to be done, and counts as performed only from its first run. By default it is planned if it
    has an `assignee` or a `due_on`, and neither `runs` nor `performed_at`."""

    @property
    def is_planned(self) -> bool:
        if self.planned is None:
            return bool(self.assignee or self.due_on) and not (self.runs or self.performed_at)
        return self.planned

    @model_validator(mode="after")
    def _check_plan(self) -> Self:
        if self.planned and self.runs:
            raise InputError(Sentence("A job that has runs is performed, and cannot be planned."), "planned")
        if self.planned and self.performed_at:
            raise InputError(TAKES_FIRST_RUNS_DATE, "performed_at")
        return self


class AnalysisInput(InputModel):
    """A calculation for a worker, whose result goes to a machine's archive."""

    model_config = example(kind="tolerance", rotor=EXAMPLE_ID)

    kind: Annotated[str, Field(json_schema_extra={"enum": list(KINDS)})]
    machine: UUID | None = None
    """By default, the rotor's machine."""
    rotor: UUID | None = None
    """A registered rotor. It supplies the parts of `input` that describe a rotor, where they are left out."""
    input: dict[str, Any] = {}
    """As for `calculations/{kind}/`."""


class RunChange(RecordReply):
    """One correction to a run."""

    old_values: dict[str, Any]
    reason: str
    corrected_by: Person


class RecordedRun(RunInput, RecordReply):
    model_config = NO_EXAMPLE

    session: UUID
    number: int
    """From 1, in the order of recording."""
    voided: bool
    recorded_by: Person
    corrections: list[RunChange]
    """Earlier values of this run, oldest first."""


class SessionAnalysis(WorkReply):
    result: balancing.BalanceResult | None


class BalancingSession(SessionDetails, RecordReply):
    rotor: UUID
    machine: UUID
    site: UUID
    performed_at: datetime
    """While the job is `planned`, only the time at which it was planned."""
    updated_at: datetime
    """When it last changed: by an edit, a run, a finished analysis or a signature."""
    planned: bool
    """It waits for its first run, and does not count as performed."""
    assignee: UUID | None  # type: ignore[assignment]
    """The id of the user who should do the job."""
    due_on: date | None
    """The last day for the job, in its site's time zone."""
    created_by: Person
    state: SessionState
    """Only an open session can be changed. `approved` is not a pass: read the verdict, and `concession`."""
    concession: bool
    """It was approved although it did not pass."""
    amends: UUID | None
    """The approved session that this one supersedes, once it is approved itself."""
    amendment_reason: str
    measured_with: InstrumentUsed | None
    """The instrument and its calibration at the time of measurement, as the latest analysis archives them."""
    revision: int
    """Goes up by one with each analysis."""
    coefficients_from: dict[str, Any] | None
    """The earlier job that `coefficients` were taken from."""
    runs: list[RecordedRun]
    latest_analysis: SessionAnalysis
    """The analysis of the session as it stands. Read the session until this has succeeded or failed."""
    rotor_changed: bool
    """The rotor or its grade was edited after the latest analysis. POST to `analyse/` to use the new values."""


class Analysis(WorkReply):
    kind: str
    machine: UUID
    rotor: UUID | None
    session: UUID | None
    requested_by: Person
    input: dict[str, Any]
    """Frozen, with every quantity in its field's own unit."""
    result: dict[str, Any] | None
    """As from `calculations/{kind}/`."""
    engine_version: str


class CalculationKind(ResultModel):
    name: str
    title: str
    summary: str
    example: dict[str, Any]


class CalculationKinds(ResultModel):
    kinds: list[CalculationKind]
