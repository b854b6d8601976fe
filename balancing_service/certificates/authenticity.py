"""Whether a certificate can be relied on today. The answer comes from the archive, not from the certificate's row."""

from ..archive.models import Entry
from ..archive.verification import fault_from, file_matches
from ..conflicts import Conflict
from .files import pdf_name
from .models import Certificate
from .schemas import CertificateAuthenticity, Standing
from .selectors import calibration_doubt, signing_entries


def check_authenticity(certificate: Certificate, sha256: str | None = None) -> CertificateAuthenticity:
    """`sha256` is that of a PDF in the asker's hands."""
    if certificate.number is None:
        raise Conflict(f"This certificate has not been issued: its status is {certificate.status}.")
    entry = Entry.objects.filter(source_id=certificate.pk, machine=certificate.machine_id).first()
    named = {"certificate": certificate.pk, "number": certificate.number}
    flaw = _flaw(certificate, entry) if entry else "The archive has no entry for this certificate."
    if flaw or entry is None:
        unknown = dict.fromkeys(CertificateAuthenticity.model_fields)
        return CertificateAuthenticity.model_validate(unknown | named | {"status": "not_genuine", "findings": [flaw]})

    issued, signatures = entry.content["result"], signing_entries(certificate.session)
    findings: dict[Standing, str] = {}
    if sha256 and sha256.lower() != certificate.sha256:
        findings["not_genuine"] = f"Your file is not the one that was issued as {certificate.number}."
    if supersession := signatures.get("supersession", {}).get("result"):
        findings["superseded"] = f"An approved amendment has replaced this result. Reason: {supersession['reason']}"
    if doubt := calibration_doubt(certificate.session, signatures["approval"]):
        findings["instrument_in_doubt"] = f"{doubt} This was not known when the result was approved."
    return CertificateAuthenticity.model_validate(
        {
            **named,
            "status": next(iter(findings), "genuine"),
            "findings": list(findings.values()),
            "measured_verdict": issued["measured_verdict"],
            "concession": issued["concession"],
            "issued_at": entry.created_at,
            "sha256": certificate.sha256,
            "result_hash": entry.content["input"]["result_hash"],
            "superseded_by": supersession and supersession["related_session"],
        }
    )


def differs_from(certificate: Certificate, entry: Entry) -> bool:
    try:
        issued, given = entry.content["result"], entry.content["input"]
        archived = (issued["number"], issued["file"]["sha256"], entry.session_id, entry.machine_id, entry.sequence)
        if any(given[name] != value for name, value in certificate.particulars.items()):
            return True
    except (ValueError, KeyError, TypeError, AttributeError):
        return True
    row = (certificate.number, certificate.sha256, certificate.session_id, certificate.machine_id, certificate.sequence)
    return row != archived


def _flaw(certificate: Certificate, entry: Entry) -> str | None:
    if differs_from(certificate, entry):
        return f"The certificate's record does not match entry {entry.sequence} of the archive."
    first = entry.content["input"].get("result_sequence")
    if fault := fault_from(certificate.machine, first if first in range(1, entry.sequence) else 1):
        return f"The machine's archive is broken. See {fault}."
    if not signing_entries(certificate.session):
        return "The archive holds no approval for this certificate."
    if not file_matches(pdf_name(certificate.sha256 or ""), certificate.sha256 or ""):
        return "The stored PDF is missing or was changed."
    return None
