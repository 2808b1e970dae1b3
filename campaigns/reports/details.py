"""What people add to a report: the verifier's text and images, names, and the signature."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from campaigns.readers.schema import Strict, UtcTime
from campaigns.reports.authored import Authored, SignedText, Site, SourceFile
from kpis.maturity.dossier import Paper, Signed
from kpis.maturity.scenarios import Force
from kpis.maturity.verification import Status


@dataclass(frozen=True)
class SignedRun(Signed):
    """A campaign's signature with what its report prints. Release 0.1.0 bound no `text`."""

    text: SignedText | None = None
    documents: tuple[Paper, ...] = ()
    run_sha256: str = ""
    independent: bool = False


class Signature(Strict):
    """A verifier's sign-off. A `declared` one came from elsewhere, and nobody here has seen it."""

    name: str
    organisation: str
    signed_at: UtcTime
    statement: str = ""
    sha256: str = Field("", description="The digest of what was signed.")
    run_sha256: str = Field("", description="Of the run's settings, input hashes and results.")
    declared: bool = False
    changed_since: tuple[str, ...] = Field((), description="In the campaign, not in these figures.")

    @classmethod
    def of(cls, signed: Signed) -> "Signature":
        return cls(
            name=signed.signer,
            organisation=signed.organisation,
            signed_at=signed.signed_at,
            statement=signed.statement,
            sha256=signed.sha256,
            run_sha256=signed.run_sha256 if isinstance(signed, SignedRun) else "",
            changed_since=signed.changed_since,
        )


class DeploymentCheck(Strict):
    name: str = ""
    title: str
    state: Status
    text: str
    force: Force


class DeploymentChecks(Strict):
    """`setting` names the type's stage, the scenario and the risk case.

    `drift` is a sentence if the unit read differently afterwards, and else empty. Those that are
    `withheld` are today's, in place of signed ones that the reader may not see. While `pending`
    holds a digest, a job has still to make the checks that read the records. `news` says how
    today's checks differ from signed ones.
    """

    setting: tuple[tuple[str, str], ...]
    findings: tuple[DeploymentCheck, ...]
    drift: str = ""
    standing: Literal["current", "signed", "withheld"] = "current"
    pending: str = ""
    news: tuple[str, ...] = ()


class ReportDetails(Authored):
    """None of this changes a figure. `facts` name what the data cannot, such as site and unit."""

    proposal: str = Field("", description="The proposed conclusion, once a verifier has signed it.")
    conclusion_caution: str = ""
    site: Site = Site()
    documents: tuple[Paper, ...] = ()
    facts: tuple[tuple[str, str], ...] = ()
    signatures: tuple[Signature, ...] = ()
    sources: tuple[SourceFile, ...] = ()
    checks: DeploymentChecks | None = None
    classification_cautions: tuple[str, ...] = ()
    compensation_cautions: tuple[str, ...] = ()
    logo: bytes | None = Field(None, exclude=True, description="As `clean_logo` returns it.")
    images: dict[str, bytes] = Field({}, exclude=True, description="The additions', by SHA-256.")

    @property
    def signed(self) -> bool:
        return any(not signature.declared for signature in self.signatures)


def device_fact(type_name: str, maker: str, unit: str) -> tuple[str, str]:
    """An import reads the three names back from this line."""
    return "Device", f"{type_name} by {maker}, unit {unit}"
