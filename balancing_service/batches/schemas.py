"""What may be written to a rotor type or a batch."""

from typing import Annotated, Literal, Self
from uuid import UUID

from pydantic import Field, StrictBool, StringConstraints, model_validator
from pydantic.json_schema import SkipJsonSchema

from ..assets.schemas import EXAMPLE_ID, AssetInput, GradeName, example
from ..certificates.schemas import Lines
from ..engine import InputError, balancing
from ..engine.balancing.reading_units import machine_unit
from ..engine.core.fields import Label, Name, SpeedRpm, Text
from ..engine.core.models import InputModel
from ..engine.core.sentence import Sentence
from ..engine.words import Language, Units
from ..jobs.schemas import KeyConvention, Rotation, RunInput
from ..quality.schemas import EXAMPLE_HASH, PasswordInput

MOST_JOBS, MOST_SIGNED, MOST_RUNS = 500, 100, 20
# A tooling index is figures in these terms. Read in others, it would shift every reading wrongly.
INDEX_DEPENDS_ON = ("method", "unit", "phase", "weight_angles", "points", "tooling", "instrument")

Known = Literal["rework", "same_rotor", "other_rotor"]


class TypeRotor(balancing.Rotor):
    """What each rotor of a type is registered with. It must be enough for a limit of unbalance."""

    grade: GradeName | None = None
    """The name of a grade in `grades/`, such as G2.5."""
    grade_name: SkipJsonSchema[None] = None


class TypeSetup(balancing.Setup):
    """What each job on a rotor of a type starts with. Units and conventions must be stated."""

    instrument: UUID | None = None
    """The balancing machine or analyser."""
    rotation: Rotation | None = None
    """As the technician sees the rotor turn. It shapes pictures, and never a result."""
    drawing_number: Label = ""
    """Of the rotor's drawing."""
    key_convention: KeyConvention | None = None
    """What fills the shaft's keyway during balancing (ISO 21940-32)."""
    tooling: Label = ""
    """The arbor, adapter or drive that turns with the rotor."""
    fitted_parts: Text = ""
    """What is on the rotor during balancing."""

    @model_validator(mode="after")
    def _check_stated(self) -> Self:
        if self.method == "amplitude_only":
            raise InputError(Sentence("A rotor type needs readings with their angles."), "method")
        if self.coefficients:
            raise InputError(Sentence("A rotor type learns its coefficients from its own jobs."), "coefficients")
        for name in ("weight_angles", *(("unit", "phase", "points") if self.method == "influence" else ())):
            if not getattr(self, name):
                raise InputError(Sentence("A rotor type must state this."), name)
        return self


class Definition(InputModel):
    """All that a type gives to its rotors and their jobs."""

    rotor: TypeRotor
    """The rotor's data and its limit."""
    setup: TypeSetup
    """How it is measured and judged."""
    balancing_speed_rpm: SpeedRpm | None = None
    """The speed of a run that states none. Needed for the method `influence`, and for the unit N."""

    @model_validator(mode="after")
    def _check_speed(self) -> Self:
        if not self.balancing_speed_rpm and (self.setup.method != "machine" or self.reads_force):
            raise InputError(Sentence("A rotor type must state this."), "balancing_speed_rpm")
        return self

    @property
    def reads_force(self) -> bool:
        return self.setup.method == "machine" and machine_unit(self.setup.unit).base == "N"


class RotorTypeInput(Definition, AssetInput):
    """A design of rotor that a workshop balances again and again."""

    model_config = example(
        site=EXAMPLE_ID,
        name="Armature 90",
        rotor={
            "mass_kg": 8,
            "service_speed_rpm": 3000,
            "grade": "G2.5",
            "planes": [{"name": "Left", "radius_mm": 40}, {"name": "Right", "radius_mm": 40}],
        },
        setup={"method": "machine", "unit": "g", "weight_angles": "against_rotation", "key_convention": "half_key"},
    )

    site: UUID
    """It cannot change later."""
    name: Name
    """Unique in the site. It becomes each rotor's `name` and `model`."""


class BatchChanges(InputModel):
    name: Name
    """What the workshop calls the batch."""
    work_order: Label = ""
    """The order number, for the jobs that are logged from now on."""
    customer: Label = ""
    """For the jobs that are logged from now on."""
    closed: StrictBool = False
    """A closed batch takes no more rotors. Its jobs can still be finished and signed."""


class BatchInput(BatchChanges):
    """A batch keeps its type's definition as it is now. A later change of the type is for later batches."""

    model_config = example(rotor_type=EXAMPLE_ID, name="Week 12", work_order="WO-4711", customer="Example Pumps")

    rotor_type: UUID
    """The type of all its rotors."""


class BatchRotorInput(InputModel):
    """One rotor, and what has been read on it so far."""

    model_config = example(
        serial_number="A-1001",
        runs=[
            {
                "kind": kind,
                "readings": [
                    {"point": "Left", "amplitude": left, "phase_deg": 40},
                    {"point": "Right", "amplitude": right, "phase_deg": 215},
                ],
            }
            for kind, left, right in (("initial", 4.1, 3.2), ("check", 0.3, 0.2))
        ],
    )

    serial_number: Name
    """Compared with those of the site's rotors, in any case."""
    runs: Annotated[list[RunInput], Field(min_length=1, max_length=MOST_RUNS)]
    """In order. Later ones go to the job's own `runs/`."""
    known_as: Known | None = None
    """Needed if the site has a rotor with this serial number. `rework`: it is of this type, and gets a new job.
    `same_rotor`: it is registered as something else, and takes this type's data. `other_rotor`: a rotor of another
    kind has the same number, and this is a new one."""
    use_pool: StrictBool = True
    """Take the type's pooled coefficients, if they are usable and `runs` holds no trial."""


class SeenResult(InputModel):
    """A job, as you read it in the batch's `report/`."""

    session: UUID
    """The job."""
    result_hash: Annotated[str, StringConstraints(pattern="^[0-9a-f]{64}$")]
    """The hash of its result."""


_SEEN = [{"session": EXAMPLE_ID, "result_hash": EXAMPLE_HASH}]


class BatchSubmission(InputModel):
    """Hands several results to the quality role."""

    model_config = example(jobs=_SEEN)

    jobs: Annotated[list[SeenResult], Field(min_length=1, max_length=MOST_SIGNED)]
    """All of them are signed, or none."""
    comment: Text = ""
    """Kept with each signature."""


class BatchCertificates(InputModel):
    """How a batch's certificates are printed. Each names its job's customer."""

    model_config = example(units="metric", language="en")

    customer_address: Lines = ""
    """Up to 6 lines and 500 characters."""
    units: Units = "metric"
    """Of every mass, length and unbalance."""
    language: Language = "en"
    """Of the certificates."""


class BatchApproval(BatchSubmission):
    certificates: BatchCertificates | None = None
    """If given, each job's certificate is requested with its approval."""


class BatchApprovalRequest(PasswordInput, BatchApproval):
    """Signs several plain passes, each with a signature of its own."""

    model_config = example(jobs=_SEEN, password="the signer's own password", certificates={"language": "en"})
