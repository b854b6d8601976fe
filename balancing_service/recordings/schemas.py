"""What may be asked of a recording, and how it is shown."""

from typing import Annotated, Any, Self
from uuid import UUID

from pydantic import ConfigDict, Field, StrictBool, WithJsonSchema, model_validator

from ..api.resources import RecordReply
from ..archive.records import Person
from ..engine import InputError
from ..engine.balancing import Weight
from ..engine.balancing.rotor import first_repeat
from ..engine.balancing.session import MAX_WEIGHTS, RunKind
from ..engine.core.fields import Name, Text
from ..engine.core.models import InputModel, Notice
from ..engine.core.sentence import Sentence
from ..engine.signals import RecordingOptions, RecordingResult, SweepResult
from ..engine.signals.samples import MAX_CHANNELS
from ..queueing.schemas import WorkReply
from ..waveforms.examination import FoundChannel

_EXAMPLE: dict[str, Any] = {
    "options": {"tach": "Tach", "channels": [{"name": "AI0", "sensor_unit": "g", "sensitivity_mv": 100}]},
    "run": {
        "kind": "trial",
        "weights": [{"plane": "P1", "mass_g": 60, "angle_deg": 0}],
        "points": [{"channel": "AI0", "point": "DE"}],
    },
}


class ChannelPoint(InputModel):
    """Which of the job's points a channel measures."""

    channel: Name
    """The channel's name in the file, or its number from 1."""
    point: Name
    """The point's name in the job. For a sweep, the sensor's: A for the points "A 600" and "A 2328"."""


class RunFromRecording(InputModel):
    """The run to add. Its speed, readings and their uncertainties come from the recording, in the session's terms."""

    kind: RunKind
    """`runout`: a slow roll. `initial`: as found. `trial`: with trial weights. `check`: after a correction.
    `verification`: the last check run again, with a known extra weight."""
    weights: Annotated[list[Weight], Field(max_length=MAX_WEIGHTS)] = []
    """All the weights on the rotor, relative to the rotor as found."""
    points: Annotated[list[ChannelPoint], Field(max_length=MAX_CHANNELS)] = []
    """The channels that go into the run. By default, every channel that is read, as a point of the same name."""
    notes: Annotated[Text, Field(max_length=2000)] = ""
    """Added to the run's notes, which name the file and its SHA-256."""
    after_later_runs: StrictBool = False
    """Add the run even though runs were recorded after this file's upload. It then counts as the latest."""

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        twice = {"channel": Sentence("This channel is listed twice."), "point": Sentence("This point is listed twice.")}
        for field, detail in twice.items():
            if (index := first_repeat(getattr(each, field) for each in self.points)) is not None:
                raise InputError(detail, "points", index, field)
        return self


class RecordingRequest(InputModel):
    """What a worker should do with a recording."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    options: RecordingOptions | None = None
    """How to read the file. Without them, the worker only lists its channels."""
    run: RunFromRecording | None = None
    """Without it, the file is analysed and the session stays as it is."""

    @model_validator(mode="after")
    def _run_needs_options(self) -> Self:
        if self.run and not self.options:
            raise InputError(Sentence("A run needs the options, with at least the tach channel."), "options")
        return self


class RecordingUpload(RecordingRequest):
    """A multipart form. `options` and `run` are each one part that holds JSON."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"file": "trial-p1.tdms", **_EXAMPLE}]})

    file: Annotated[Any, WithJsonSchema({"type": "string", "format": "binary"})]
    """CSV, WAV, UFF 58, TDMS, LVM, MAT or a serial log, with a tach channel. At most 200 MB."""


class RecordingAnalysisState(WorkReply):
    """One reading of a recording. A failure's pointers lead into `options` and `run`."""

    requested_by: Person
    """Who asked. The run is recorded in their name."""
    options: RecordingOptions | None
    """As requested."""
    run: RunFromRecording | None
    """As requested."""
    result: RecordingResult | None
    """Readings, findings and order spectra, with phase as a lag. It is also there if only adding the run failed."""
    sweep: SweepResult | None = None
    """In place of `result`, with the option `sweep`. Each channel also goes to the machine's archive."""
    added_run: UUID | None
    """The id of the session's new run."""
    engine_version: str
    """What computed the result."""


class SessionRecording(RecordReply):
    """A file of raw samples, and its latest analysis."""

    session: UUID
    """The job that it belongs to."""
    number: int
    """From 1, in the order of upload."""
    file_name: str
    """As uploaded."""
    size_bytes: int
    """The file's length."""
    sha256: str
    """Of the file, in hexadecimal."""
    uploaded_by: Person
    """Who uploaded it."""
    channels: list[FoundChannel]
    """Empty until a worker has read the file, and if it cannot be read."""
    latest_analysis: RecordingAnalysisState
    """Read the recording until this has succeeded or failed."""
    warnings: list[Notice]
    """Why its run may no longer agree with the session."""
