"""Signatures, checks and dossiers as plain data, for reports and pages."""

from campaigns.accounts import audit
from campaigns.accounts.models import Visitor
from campaigns.fleet.models import DeviceType
from campaigns.maturity import permissions
from campaigns.maturity.reviews import CampaignReview, DossierReview
from campaigns.maturity.signed_checks import checks_for_report
from campaigns.reports.details import DeploymentChecks, SignedRun
from campaigns.trials.models import Run
from kpis.maturity.dossier import DossierRecord, Paper
from kpis.maturity.evidence import proved


def run_signature(run: Run) -> SignedRun | None:
    """The signature on this very run, unless it has been revoked."""
    review = CampaignReview(run.campaign)
    step = review.signature_on(run)
    return review.signed(step) if step else None


def attached_documents(run: Run) -> tuple[Paper, ...]:
    """Those that a signature would bind today. They are not for the OEM of a blind trial."""
    return CampaignReview(run.campaign).documents


def deployment_checks(run: Run, user: Visitor) -> DeploymentChecks:
    """Those that were signed with this run. Without any, they describe the deployment today."""
    return checks_for_report(run.campaign, user, CampaignReview(run.campaign).signature_on(run))


def dossier_record(device_type: DeviceType, user: Visitor) -> DossierRecord:
    audit.require(permissions.may_read(user, device_type), "This dossier is not shared with you.")
    review = DossierReview(device_type)
    status = review.status
    return DossierRecord(
        type_name=device_type.name,
        maker=device_type.maker.name,
        dossier=status.dossier,
        supported=status.supported,
        progress=status.progress,
        signed_stage=status.signed_stage,
        signed_basis=status.signed_basis,
        changed_since_signed=status.changed_since_signed,
        signature=review.signed(status.signature) if status.signature else None,
        remaining=status.remaining,
        warnings=status.warnings,
        documents=status.papers(status.assembly.documents),
        envelope=proved(status.dossier.campaigns),
        concessions=tuple(change.sentence for change in status.design_changes),
    )
