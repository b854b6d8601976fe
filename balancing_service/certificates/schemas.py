"""Certificates and their issuer in the API."""

from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from pydantic import AfterValidator, ConfigDict, Field, StringConstraints

from ..archive.records import Person
from ..engine.core.fields import Label, Text
from ..engine.core.models import InputModel, ResultModel
from ..engine.core.sentence import Sentence
from ..engine.words import Language, Units
from ..queueing.schemas import WorkReply

MOST_LINES, MOST_LETTERS = 6, 500

AuthenticityStatus = Literal[
    "genuine", "superseded", "instrument_in_doubt", "not_genuine", "withdrawn", "result_in_doubt"
]
Standing = Literal["stands", "superseded", "withdrawn", "in_doubt"]


def _fits_a_letterhead(text: str) -> str:
    if len(text) > MOST_LETTERS or len(text.splitlines()) > MOST_LINES:
        raise ValueError(
            Sentence("Use at most {lines} lines and {letters} characters.", lines=MOST_LINES, letters=MOST_LETTERS)
        )
    return text


Lines = Annotated[Text, AfterValidator(_fits_a_letterhead)]
ShortReason = Annotated[Lines, Field(min_length=1)]


class IssuerInput(InputModel):
    """The letterhead of the certificates that are requested from now on."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"name": "Example Balancing Laboratory", "address": "1 Works Road\nNorthtown"}]}
    )

    name: Label = ""
    """The laboratory or company. If empty, each certificate names its site."""
    address: Lines = ""
    """Up to 6 lines and 500 characters, like `contact` and `statement`."""
    contact: Lines = ""
    """Telephone, e-mail or web address."""
    statement: Lines = ""
    """Printed under the address, for example an accreditation that the issuer holds."""
    number_prefix: Annotated[
        str, StringConstraints(strip_whitespace=True, pattern=r"^[A-Za-z0-9][A-Za-z0-9./-]{0,15}$")
    ] = "BC"
    """Stands before the serial number, as in BC-000042. Changing it does not restart the series."""


class CertificateIssuer(ResultModel):
    name: str
    address: str
    contact: str
    statement: str
    number_prefix: str
    logo_sha256: str
    """Of the stored PNG. Empty without a logo."""


class CertificateRequest(InputModel):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"session": "3f0c6f0e-5b1a-4c57-9d3e-0a4b8f6c2d11", "customer": "Example Paper Mill"}]
        }
    )

    session: UUID
    """An approved session."""
    customer: Label = ""
    """By default, the session's customer, or else its site."""
    customer_address: Lines = ""
    """Up to 6 lines and 500 characters."""
    units: Units = "metric"
    """Of every mass, length and unbalance in it. Vibration readings keep the job's unit."""
    language: Language = "en"
    """It keeps this language once it is issued. The translations were written by a language model."""


class ReissueRequest(InputModel):
    """A clerical change. What is left out stays as it was. The result and its approval cannot change."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"reason": "The customer's name was misspelt.", "customer": "Example Mill"}]}
    )

    reason: ShortReason
    """Printed on the new certificate. Up to 6 lines and 500 characters."""
    customer: Label | None = None
    customer_address: Lines | None = None
    units: Units | None = None
    language: Language | None = None


class WithdrawalRequest(InputModel):
    model_config = ConfigDict(json_schema_extra={"examples": [{"reason": "Another rotor was measured."}]})

    reason: ShortReason
    """Archived, and never shown on the public page. Up to 6 lines and 500 characters."""


class BalancingCertificate(WorkReply):
    """A certificate of one approval. Read it until `status` is `succeeded` or `failed`."""

    session: UUID
    machine: UUID
    site: UUID
    requested_by: Person
    customer: str
    language: Language
    concession: bool
    """The rotor did not pass, and was accepted all the same."""
    superseded: bool
    """An approved amendment has replaced its result, or a reissue has replaced it."""
    standing: Standing | None
    """As its public page says today. Null until it is issued. `stands` is not a pass: read `concession`."""
    replaces: UUID | None
    """The certificate that this one reissues."""
    reissued_as: UUID | None
    check_url: str | None
    """Where its QR code leads. Null if it has none."""
    warnings: list[str]
    """Why it has no QR code, and what to set."""
    number: str | None
    """Given as it is issued, from one series without gaps."""
    sha256: str | None
    """Of the PDF."""
    size_bytes: int | None
    sequence: int | None
    """Of the entry that records it in the machine's archive."""


class CertificateAuthenticity(ResultModel):
    """Whether a certificate can be relied on today."""

    certificate: UUID
    number: str
    status: AuthenticityStatus
    """The gravest finding. `genuine` is not a pass: read `measured_verdict` and `concession`."""
    findings: list[str]
    """Everything that stands against it, in words."""
    measured_verdict: Literal["pass", "fail", "inconclusive"] | None
    """Null, like the fields below, if the archive does not vouch for the certificate."""
    concession: bool | None
    issued_at: datetime | None
    sha256: str | None
    """Of the PDF as it was issued."""
    result_hash: str | None
    """As printed on the certificate."""
    superseded_by: UUID | None
    """The session of the amendment."""
    reissued_as: UUID | None
    """The certificate that replaced it for a clerical change."""
