"""A server's digital seal on the PDF of a signed run: PAdES B-B, which needs no network."""

import io
from datetime import UTC, datetime

from asn1crypto import keys, x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko_certvalidator.registry import SimpleCertificateStore

from campaigns.errors import InputError
from campaigns.presentation.blocks import moment, plain
from campaigns.reports.details import Signature


def seal_error(cause: str) -> InputError:
    return InputError(f"the server cannot seal this signed report: {cause}. Tell its operator")


def load_signer(content: bytes, password: str) -> signers.SimpleSigner:
    """From a PKCS #12 file. No error repeats the password or a library's own words."""
    try:
        key, own, others = pkcs12.load_key_and_certificates(content, password.encode() or None)
    except (ValueError, UnsupportedAlgorithm):
        cause = "MOORLINE_SEAL_PASSWORD is wrong, or MOORLINE_SEAL_CERTIFICATE is no PKCS #12 file"
        raise seal_error(cause) from None
    if own is None or not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
        raise seal_error("MOORLINE_SEAL_CERTIFICATE must hold a certificate with its RSA or EC key")
    start, end = own.not_valid_before_utc, own.not_valid_after_utc
    if (now := datetime.now(UTC)) > end:
        raise seal_error(f"its certificate expired on {moment(end)} UTC")
    if now < start:
        raise seal_error(f"its certificate is not valid before {moment(start)} UTC")
    der = serialization.Encoding.DER
    certificate, *chain = (x509.Certificate.load(c.public_bytes(der)) for c in (own, *others))
    uses = certificate.key_usage_value
    if uses is not None and not uses.native & {"digital_signature", "non_repudiation"}:
        raise seal_error("the key usage of its certificate does not allow signatures")
    secret = key.private_bytes(der, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    issuers = SimpleCertificateStore()  # type: ignore[no-untyped-call]
    issuers.register_multiple(chain)
    return signers.SimpleSigner(certificate, keys.PrivateKeyInfo.load(secret), issuers)


def sealed(pdf: bytes, signature: Signature, signer: signers.SimpleSigner) -> bytes:
    """The certificate is the operator's. The seal's reason names the verifier and the run."""
    reason = (
        f"Signed by {signature.name} ({signature.organisation}) on {moment(signature.signed_at)} "
        f"UTC. SHA-256 of the run: {signature.run_sha256}"
    )
    about = signers.PdfSignatureMetadata(
        field_name="Seal",
        md_algorithm="sha256",
        subfilter=fields.SigSeedSubFilter.PADES,
        reason=plain(reason),
    )
    target = io.BytesIO()
    signers.sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), about, signer, output=target)
    return target.getvalue()
