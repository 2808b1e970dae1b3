"""Which reports get the operator's seal, and with which certificate."""

import hashlib
from pathlib import Path

from django.conf import settings

from campaigns.reports.details import ReportDetails, SignedRun

_UNREADABLE = "unreadable"
_CHANGED = "The campaign has changed. Its Review page on the server says how."
_NEWS = "An outcome, or the evidence behind one, has changed."


def is_as_signed(details: ReportDetails, signed: SignedRun | None, *, deployed: bool) -> bool:
    """Whether a run's whole report is what an independent verifier signed, no more and no less."""
    if not (signed and signed.independent and signed.text):
        return False
    return not deployed or (details.checks is not None and details.checks.standing == "signed")


def without_later_words(details: ReportDetails) -> ReportDetails:
    """The lists of later changes quote names and reasons, which others could put under the seal."""
    signatures = tuple(
        each.model_copy(update={"changed_since": (_CHANGED,)}) if each.changed_since else each
        for each in details.signatures
    )
    checks = details.checks
    if checks and checks.news:
        checks = checks.model_copy(update={"news": (_NEWS,)})
    return details.model_copy(update={"signatures": signatures, "checks": checks})


def seal_for(details: ReportDetails) -> str:
    """The digest of the certificate that this report is due, or empty if it is due none.

    It is part of an export's key. A faulty certificate has one too, so that the job says why.
    """
    if not details.signed or not (settings.SEAL_CERTIFICATE or settings.SEAL_PASSWORD):
        return ""
    return _digest(_certificate())


def with_seal(pdf: bytes, details: ReportDetails, due: str) -> bytes:
    """Raises InputError sooner than leave out a seal that is due."""
    if not due:
        return pdf
    # Only a server with a certificate pays for importing pyHanko.
    from campaigns.reports.seal import load_signer, seal_error, sealed

    if (content := _certificate()) is None:
        raise seal_error("MOORLINE_SEAL_CERTIFICATE names no file that the worker can read")
    if _digest(content) != due:
        raise seal_error("the worker has another certificate than the web process had")
    signature = next(each for each in details.signatures if not each.declared)
    return sealed(pdf, signature, load_signer(content, settings.SEAL_PASSWORD))


def _certificate() -> bytes | None:
    try:
        return Path(settings.SEAL_CERTIFICATE).read_bytes()
    except OSError:
        return None


def _digest(content: bytes | None) -> str:
    return _UNREADABLE if content is None else hashlib.sha256(content).hexdigest()
