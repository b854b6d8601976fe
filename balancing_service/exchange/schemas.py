"""What is sent to imports and exports, and how they are shown."""

from datetime import datetime
from typing import Annotated, Any, Literal
from uuid import UUID

from pydantic import ConfigDict, Field, StrictBool, WithJsonSchema

from ..api.problems import FieldError
from ..api.resources import RecordReply
from ..archive.records import Person
from ..engine.core.fields import WHOLE, Name
from ..engine.core.models import InputModel, ResultModel
from ..queueing.schemas import WorkError
from ..sheets import Understanding
from .answers import ImportAnswers
from .rotor_data import Difference

Content = Literal["run_sheets", "asset_list"]
_AN_ID = "0d9c1b52-6f0e-4a55-9d0b-3c5a1f7e8b21"


class UploadOptions(InputModel):
    site: Name | None = None
    """The site's id or code. Run sheets need it. For an asset list it is the site of the rows that name none."""
    content: Content | None = None
    """What the file holds. By default its headings decide."""
    mapping: UUID | None = None
    """A saved mapping from `import-mappings/`, to start from."""
    answers: Annotated[
        ImportAnswers, WithJsonSchema({"type": "string", "contentMediaType": "application/json"}, mode="validation")
    ] = Field(default_factory=ImportAnswers)
    """JSON text, as for `imports/{id}/answers/`."""
    confirm: bool = False
    """Store the file without a second request, provided that nothing is open. Otherwise nothing is stored."""


class ImportUpload(UploadOptions):
    """A file of run sheets, or an asset list."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"file": "fan-101.csv", "site": "NORTH", "answers": '{"date": "2024-03-18"}', "confirm": True}]
        }
    )

    file: Annotated[bytes, WithJsonSchema({"type": "string", "format": "binary"})]
    """CSV, TSV, a ruled list, xlsx, xls, xlsb or ods, up to 20 MB."""


class Confirmation(InputModel):
    model_config = ConfigDict(json_schema_extra={"examples": [{"revision": 2, "leave_out_open": False}]})

    revision: Annotated[int, Field(ge=1), WHOLE] | None = None
    """That of the preview which you saw. If there is a later one, the request is refused with 409."""
    leave_out_open: StrictBool = False
    """Store the rest although some items are held up or refused."""


class ImportPreview(Understanding):
    """What was understood, assumed and left out, and what is still open. Each list holds at most 200 entries."""

    new_machines: int
    """How many machines the run sheets will create."""
    new_rotors: int
    rotor_updates: int
    """How many jobs will change a rotor's data."""
    release: Annotated[str, Field(exclude_if=lambda value: not value)] = ""
    """That read the file; absent before 1.4.0. Confirming run sheets under another release reads them again."""


class ImportCounts(ResultModel):
    """Jobs or assets by outcome: what will happen, until `stage` is `imported`."""

    created: int = 0
    updated: int = 0
    unchanged: int = 0
    duplicate: int = 0
    held_up: int = 0
    refused: int = 0


class ImportProgress(ResultModel):
    """Rows while the file is read, and items while it is stored."""

    done: int
    total: int


class FileImport(RecordReply):
    """An uploaded file, and how far it has come."""

    site: UUID | None
    created_by: Person
    file_name: str
    size_bytes: int
    sha256: str
    """Of the original, which `imports/{id}/file/` gives back."""
    content: Content | None
    """Null while that is not known."""
    stage: Literal["reading", "needs_answers", "ready", "storing", "imported", "cancelled", "failed"]
    """While it is `reading` or `storing`, a worker has it: read it again."""
    progress: ImportProgress
    revision: int
    """Goes up by one with each set of answers."""
    answers: dict[str, Any]
    """All that have been given."""
    preview: ImportPreview | None
    counts: ImportCounts
    confirmed_at: datetime | None
    error: WorkError | None
    """Why it failed."""


class ImportTarget(ResultModel):
    """The machine or rotor that a job goes to."""

    id: UUID | None
    """Null until it is created."""
    name: str
    action: Literal["create", "match", "update"]


class ImportedItem(ResultModel):
    """One job or asset of the file."""

    number: int
    kind: Literal["job", "site", "machine", "rotor"]
    key: str
    """Names a job in `answers.jobs`."""
    worksheet: str
    rows: list[int]
    outcome: Literal["created", "updated", "unchanged", "duplicate", "held_up", "refused"]
    """What will happen to it, until it is `done`."""
    done: bool
    record: UUID | None = None
    """The session, site, machine or rotor. For a duplicate, the session that is already stored."""
    date: str | None = None
    """A job's, no more exact than it was written."""
    run_count: int | None = None
    machine: ImportTarget | None = None
    rotor: ImportTarget | None = None
    understood: dict[str, Any] | None = None
    """Until it is `done`: a job's `details` and its `input` as for `calculations/balance/`, or an asset's fields."""
    differences: list[Difference] = []
    """From the stored record. If an asset's `outcome` is `updated`, or a job's `rotor.action` is `update`, these are
    all the changes: from `stored` to `in_file`. An item that would make any other change by then is refused."""
    remarks: list[str] = []
    """What was assumed. A session keeps these in its notes."""
    errors: list[FieldError] = []
    """Why it is refused, or held up. For questions about the file itself, see the import's `preview`."""


class MappingInput(InputModel):
    """Answers to keep for the next file of one layout. Those about single cells, jobs and rotors are dropped."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"name": "Contractor's log", "from_import": _AN_ID}]})

    name: Name
    """It replaces the site's mapping of the same name."""
    from_import: UUID | None = None
    """An import whose answers are taken."""
    site: UUID | None = None
    """Whose users see it. By default the import's."""
    answers: ImportAnswers = Field(default_factory=ImportAnswers)
    """Laid over the import's."""


class SavedMapping(RecordReply):
    site: UUID
    name: str
    answers: dict[str, Any]
    saved_by: Person
