"""Signing any PDF with a PAdES signature, level B-B. That level needs no time stamp, and so no other host."""

import io
import warnings

from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from .signing_keys import PdfSigner

# pyHanko imports DSA, which is not used here. The warning would reach the operator's log with the first PDF.
warnings.filterwarnings("ignore", "DSA is deprecated", module="pyhanko")


def signed_pdf(pdf: bytes, signer: PdfSigner, reason: str) -> bytes:
    """Appends an invisible signature. A PDF/A file stays one."""
    # Imported here, so that only a process that signs pays for it.
    from asn1crypto import keys, x509
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    own, *chain = (
        x509.Certificate.load(each.public_bytes(Encoding.DER)) for each in (signer.certificate, *signer.chain)
    )
    key = keys.PrivateKeyInfo.load(signer.key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))
    about = signers.PdfSignatureMetadata("Issuer", reason=reason, subfilter=fields.SigSeedSubFilter.PADES)
    # Typst ends without a newline, and PDF/A wants one before the first object that is appended.
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf if pdf.endswith(b"\n") else pdf + b"\n"))
    signed = signers.sign_pdf(writer, about, signers.SimpleSigner(own, key, SimpleCertificateStore.from_certs(chain)))
    return signed.getvalue()
