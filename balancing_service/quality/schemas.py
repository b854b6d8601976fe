"""What is sent to sign a result, and how signatures are shown."""

from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from pydantic import Field, SecretStr, StringConstraints

from ..api.resources import RecordReply
from ..archive.records import ExceptionRecord, Person
from ..assets.instrument_schemas import CalibrationStanding
from ..assets.schemas import example
from ..engine.balancing.results import Verdict
from ..engine.core.fields import Label, Text
from ..engine.core.models import InputModel, ResultModel
from ..jobs.schemas import Reason, SessionState
from .policy import Breach

EXAMPLE_HASH = "5f2b7c1e9a04d3866b1f0c52e7a9d4418c3b6e20f1d75a9c04e8b2367d1a90cf"
_PASSWORD = "the signer's own password"


class _OnResult(InputModel):
    result_hash: Annotated[str, StringConstraints(pattern="^[0-9a-f]{64}$")]
    """The hash of the archive entry that you read: `result.hash` of the session's `review/`."""


class PasswordInput(InputModel):
    password: Annotated[SecretStr, Field(min_length=1, max_length=4096)] | None = None
    """Your own. Give either this or `one_time_password`. Five wrong ones lock the account, as at the login page."""
    one_time_password: Annotated[SecretStr, Field(min_length=1, max_length=20)] | None = None
    """The code that your authenticator app shows. It signs once, but may be repeated with its Idempotency-Key."""


class SubmissionInput(_OnResult):
    """Hands a result to the quality role."""

    model_config = example(result_hash=EXAMPLE_HASH, comment="Weights welded; guard refitted.")

    comment: Text = ""
    """For the approver."""


class WithdrawalInput(InputModel):
    """Takes a submission back."""

    model_config = example(reason="The work order is wrong.")

    reason: Text = ""
    """Why."""


class ApprovalInput(_OnResult):
    comment: Text = ""
    """Kept with the signature."""
    waiver: Text = ""
    """Why a result that was measured out of calibration or against the site's policy, can stand. Required then.
    Where only exceptions are to be signed, it may stand in for `exceptions`, as the reason for all."""
    concession: Text = ""
    """Why a rotor that failed, or is inconclusive, is accepted. Required then, and refused otherwise."""
    exceptions: Annotated[dict[Label, Text], Field(max_length=1000)] | None = None
    """Why you accept each of the review's `exceptions`, by its `key`. If this is sent, it must cover them all.
    Without it the result is approved, but the rotor stays `inconclusive` until an amendment is approved with it."""


class RejectionInput(_OnResult):
    reason: Reason
    """What the technician has to put right."""


class ApprovalRequest(PasswordInput, ApprovalInput):
    """Signs a submitted result."""

    model_config = example(result_hash=EXAMPLE_HASH, password=_PASSWORD)


class RejectionRequest(PasswordInput, RejectionInput):
    """Sends a submitted result back."""

    model_config = example(result_hash=EXAMPLE_HASH, password=_PASSWORD, reason="Repeat the check run at full speed.")


class AmendmentInput(InputModel):
    """Opens a copy of an approved session, to be corrected and approved in its place."""

    model_config = example(reason="The rotor's mass was entered as 510 kg instead of 150 kg.")

    reason: Reason
    """What is wrong with the approved session."""


class DiscardInput(InputModel):
    """Gives up an open job or amendment."""

    model_config = example(reason="The approved figures are right after all.")

    reason: Reason
    """Why."""


class Signature(RecordReply):
    """Who did what with which result, and when. `id` is the `source_id` of its archive entry."""

    session: UUID
    action: Literal["submission", "withdrawal", "approval", "rejection", "amendment", "supersession", "discard"]
    """Also the kind of its archive entry. An approval with a `concession` is not a pass."""
    meaning: str
    """What the signer declared."""
    signer: Person
    reason: str
    """Or the comment on a submission or an approval."""
    waiver: str
    breaches: list[Breach]
    """Of the site's policy. The waiver covers them."""
    concession: str
    exceptions: list[ExceptionRecord]
    """Those that this approval accepts, each with its reason."""
    related_session: UUID | None
    """The other one of an amendment and its original."""
    result_sequence: int
    result_hash: str
    """Of the archive entry that holds the signed result. 0 and empty if a job is discarded before it has one."""
    sequence: int
    hash: str
    """Of this signature's own archive entry."""


class ResultToSign(ResultModel):
    """The archive entry of a session as it stands."""

    machine: UUID
    sequence: int
    """Read the entry at `machines/{machine}/archive/{sequence}/`."""
    hash: str
    """Send it as `result_hash`."""
    verdict: Verdict


class JobChange(ResultModel):
    at: datetime
    by: str
    """Who changed the job, or had it analysed with a changed rotor."""
    text: str


class RotorFailure(ResultModel):
    session: UUID | None
    """Null at a site that you cannot see."""
    measured_at: datetime
    text: str


class SessionReview(ResultModel):
    """Where a session is on its way to approval."""

    session: UUID
    state: SessionState
    result: ResultToSign | None
    """Null until the latest analysis has succeeded."""
    obstacles: list[str]
    """Why an open or submitted result cannot be submitted or approved as it is."""
    calibration: CalibrationStanding | None
    """At the time of measurement: the worse of what was archived and what is known today."""
    breaches: list[Breach]
    """Of the site's policy, as it was for the result or as it is today."""
    exceptions: list[ExceptionRecord]
    """What the approval has to accept, each with a reason, for this pass to make the rotor compliant."""
    changes: list[JobChange]
    """What has changed since the job's first verdict, oldest first."""
    failures: list[RotorFailure]
    """Every other result in which the rotor failed, in any job, the latest first."""
    needs_waiver: bool
    needs_concession: bool
    may_decide: bool
    """You have the quality role here, and had no hand in the job."""
    amends: UUID | None
    amended_by: UUID | None
    """The amendment that is under way, or that has superseded this session."""
    signatures: list[Signature]
    """Oldest first."""
