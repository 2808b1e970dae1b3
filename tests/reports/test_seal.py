"""The operator's seal on a signed run's PDF."""

import io
import json
import subprocess
from datetime import UTC, date, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from pypdf import PdfReader

from campaigns.accounts.merging import merge
from campaigns.errors import InputError
from campaigns.maturity.models import ReviewStep
from campaigns.maturity.services import evidence
from campaigns.reports.details import ReportDetails, Signature
from campaigns.trials.exports import covers
from campaigns.trials.exports.sealing import seal_for, with_seal
from campaigns.trials.services import campaigns, participants
from tests import needs
from tests.maturity import build
from tests.reports import reading
from tests.reports.served import made, order, sign

PASSWORD = "a-well-kept-secret"
SIGNATURE = Signature(name="V", organisation="V. Ltd", signed_at=datetime(2025, 1, 1, tzinfo=UTC))


def certificate(days_left=30):
    key, now = rsa.generate_private_key(65537, 2048), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=Test operator")
    valid = now - timedelta(days=9), now + timedelta(days=days_left)
    own = x509.CertificateBuilder(name, name, key.public_key(), 1, *valid).sign(
        key, hashes.SHA256()
    )
    locked = serialization.BestAvailableEncryption(PASSWORD.encode())
    return pkcs12.serialize_key_and_certificates(b"seal", key, own, None, locked)


@pytest.fixture
def file(settings, tmp_path):
    settings.SEAL_CERTIFICATE, settings.SEAL_PASSWORD = str(tmp_path / "seal.p12"), PASSWORD
    return tmp_path / "seal.p12"


def test_pdfsig_accepts_a_sealed_report_and_rejects_one_changed_byte(cast, file, tmp_path):
    def pdfsig(pdf):
        (tmp_path / "report.pdf").write_bytes(pdf)
        # Without a check of the certificate it asks no server.
        command = [needs.program("pdfsig"), "-nocert", "-no-ocsp", tmp_path / "report.pdf"]
        return subprocess.run(command, capture_output=True, text=True).stdout

    file.write_bytes(certificate())
    trial = cast.analyse(days=1)
    step = sign(cast, trial)
    pdf = made(cast.viewer, trial, "report.pdf")
    for words in ("Signature is Valid", "Total document signed", "ETSI.CAdES", "Test operator"):
        assert words in pdfsig(pdf)
    reason = PdfReader(io.BytesIO(pdf)).get_fields()["Seal"]["/V"]["/Reason"]
    assert step.user_name in reason and json.loads(step.snapshot)["run_sha256"] in reason
    at = pdf.index(b"stream\n") + 20
    assert "Digest Mismatch" in pdfsig(pdf[:at] + bytes([pdf[at] ^ 1]) + pdf[at + 1 :])

    assert not order(cast.viewer, trial, "report.docx").seal
    file.write_bytes(certificate())
    assert not order(cast.viewer, trial, "report.pdf").stored


def test_nothing_that_others_do_after_the_signature_gets_under_the_seal(cast, file):
    file.write_bytes(certificate())
    trial = cast.analyse(days=1)
    run = sign(cast, trial).run
    participants.add_participant(trial, cast.owner_org, "verifier", by=cast.owner)
    logo = covers.store_logo(trial, "stamp.png", reading.picture(), by=cast.owner)
    covers.use_logo(trial, logo, by=cast.owner)
    campaigns.update_campaign(trial, name="Fit for any use", by=cast.owner)
    report, copy = (order(cast.viewer, trial, kind, run) for kind in ("report.pdf", "report.docx"))
    assert report.seal and not report.logo and report.details["signatures"][0]["changed_since"]
    assert "Fit for any use" in str(copy.details) and "Fit for any use" not in str(report.details)

    sign(cast, build.settled(trial))
    assert order(cast.viewer, trial, "report.pdf").logo == ReviewStep.objects.last().logo == logo
    merge(cast.verifier_org, cast.oem_org, by=cast.operator, reason="One company")
    earlier = order(cast.viewer, trial, "report.pdf", run)
    assert not earlier.seal and not earlier.details["signatures"]


def test_only_the_whole_report_that_an_independent_verifier_signed_is_sealed(cast, file):
    def is_sealed(user, **options):
        return bool(order(user, deployment, "report.pdf", **options).seal)

    file.write_bytes(certificate())
    evidence.share(cast.device_type, cast.verifier_org, "verifier", by=cast.owner)
    deployment = build.measured(cast, "D", "commercial", "2024-03-01", "2024-03-03")
    step = sign(cast, deployment)
    assert is_sealed(cast.owner) and not is_sealed(cast.owner, month=date(2024, 3, 1))
    assert not is_sealed(cast.viewer)  # who gets today's checks
    unbound = json.dumps({k: v for k, v in json.loads(step.snapshot).items() if k != "report"})
    for flaw in ({"independent": False}, {"independent": True, "snapshot": unbound}):
        ReviewStep._base_manager.filter(pk=step.pk).update(**flaw)
        assert not is_sealed(cast.owner)


def test_a_draft_and_a_declared_signature_are_due_no_seal(file):
    declared = SIGNATURE.model_copy(update={"declared": True})
    assert seal_for(ReportDetails()) == seal_for(ReportDetails(signatures=(declared,))) == ""


def test_a_faulty_certificate_stops_the_report_and_shows_no_secret(file, settings):
    def refusal():
        details = ReportDetails(signatures=(SIGNATURE,))
        with pytest.raises(InputError) as caught:
            with_seal(b"", details, seal_for(details))
        assert PASSWORD not in str(caught.value)
        return str(caught.value)

    assert "names no file" in refusal()
    file.write_bytes(certificate(days_left=-1))
    assert "expired on" in refusal()
    settings.SEAL_PASSWORD += "!"
    assert "MOORLINE_SEAL_PASSWORD is wrong" in refusal()
