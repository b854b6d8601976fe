"""How rotor types and batches are shown in the API."""

from uuid import UUID

from ..api.resources import RecordReply
from ..archive.records import Person
from ..assets.schemas import NO_EXAMPLE
from ..engine.balancing.results import FittedCoefficient
from ..engine.core.models import ResultModel
from ..jobs.coefficients.schemas import ArchivedJob
from ..jobs.schemas import SessionState
from ..quality.schemas import Signature
from .report import Outcome
from .schemas import BatchInput, Definition, RotorTypeInput


class RotorType(RotorTypeInput, RecordReply):
    model_config = NO_EXAMPLE


class Batch(BatchInput, RecordReply):
    model_config = NO_EXAMPLE

    site: UUID
    """That of its type."""
    created_by: Person
    """Who opened it."""
    definition: Definition
    """The type's, when the batch was opened."""
    type_changed: bool
    """The type has another definition now. Open a new batch to use that."""


class PooledCoefficient(FittedCoefficient):
    """The mean of the pooled jobs."""

    spread: float
    """The standard deviation between rotors, as a vector, in the same unit."""


class JobNotPooled(ResultModel):
    job: ArchivedJob
    """A job with trial runs."""
    reason: str
    """Why it is left out."""


class CoefficientPool(ResultModel):
    """What a type's latest 20 jobs with trial runs say about its influence coefficients."""

    usable: bool
    """Whether the next rotor takes them in place of trial runs."""
    obstacle: str | None
    """If not, why."""
    scatter_percent: float | None
    """How far the next rotor is expected to be from the mean (rms), against the effect of the worst plane."""
    coefficients: list[PooledCoefficient]
    """In the type's unit, phase sense and radii."""
    jobs: list[ArchivedJob]
    """Those in the pool, latest first."""
    left_out: list[JobNotPooled]
    """The others."""


class JobOfBatch(ResultModel):
    session: UUID
    """The job, or the amendment that has superseded it."""
    rotor: UUID
    """Its rotor."""
    serial_number: str
    """The rotor's, today."""
    state: SessionState
    """Of the session."""
    outcome: Outcome
    """The verdict, but `held` for a pass that waits for quality's signature or is in doubt."""
    check_runs: int
    """Voided ones too."""
    found_percent: float | None
    """The unbalance as found, against its limit, at the worst place."""
    left_percent: float | None
    """The same, as left."""
    result_hash: str | None
    """What `submit/` and `approve/` take. Null while the job is being analysed."""
    reasons_to_sign_alone: list[str]
    """For a submitted job: why `approve/` would refuse it."""
    certificate: UUID | None
    """Its latest issued certificate."""


class BatchYield(ResultModel):
    """Counts rotors, not jobs."""

    rotors: int
    """Without those whose only job was discarded before it failed."""
    judged: int
    """Those that have had a verdict."""
    first_pass: int
    """Passed with the only check run of their first job."""
    passed: int
    """Their latest job is a pass that counts. A concession is none."""
    first_pass_percent: float | None
    """Of those judged."""
    final_percent: float | None
    """Of those judged."""


class FoundInPlane(ResultModel):
    """The rotors' unbalance as found in one plane, after any tooling index."""

    plane: str
    """The plane's name."""
    rotors: int
    """Those whose first job has an initial run."""
    mean_gmm: float
    """The size of the mean vector."""
    mean_angle_deg: float
    """Its heavy spot, in the sense of the batch's `weight_angles`."""
    spread_gmm: float | None
    """The standard deviation of the vectors about their mean."""
    uncertainty_gmm: float | None
    """The true mean is within this of the mean vector, in all planes together, 99 times in 100. Needs 6 rotors."""
    chance: float | None
    """Of so large a mean if the rotors shared nothing (Hotelling's T²)."""
    suggests_tooling: bool
    """The mean is no chance, and over a tenth of the plane's target. The tooling or the rotors' manufacture is the
    cause; only an index test tells which."""


class BatchReport(ResultModel):
    """A batch as it stands."""

    jobs: list[JobOfBatch]
    """In the order in which they were logged."""
    batch_yield: BatchYield
    """First pass, and final."""
    planes: list[FoundInPlane]
    """Those that have been measured."""


class BatchSignatures(ResultModel):
    signatures: list[Signature]
    """One for each job, in the order of the request."""


class RequestedCertificates(ResultModel):
    certificates: list[UUID]
    """Read each at `certificates/{id}/` until it is issued."""
