"""Signatures, checks and dossiers as plain data, for reports and pages."""

from collections.abc import Iterator

from campaigns.accounts import audit
from campaigns.accounts.models import Visitor
from campaigns.fleet.models import DeviceType
from campaigns.maturity import permissions
from campaigns.maturity.checks import Checks
from campaigns.maturity.reviews import CampaignReview, DossierReview
from campaigns.maturity.stage_status import StageStatus, stage_status_of
from campaigns.reports.details import DeploymentCheck, DeploymentChecks, SignedRun
from campaigns.trials import runs
from campaigns.trials.models import Run
from kpis.maturity.dossier import DossierRecord, Paper
from kpis.maturity.evidence import proved


def run_signature(run: Run) -> SignedRun | None:
    """The signature on this very run, unless it has been revoked."""
    review = CampaignReview(run.campaign)
    own = [step for step in review.unrevoked_signatures if step.run_id == run.pk]
    return review.signed(own[-1]) if own else None


def attached_documents(run: Run) -> tuple[Paper, ...]:
    """Those that a signature would bind today. They are not for the OEM of a blind trial."""
    return CampaignReview(run.campaign).documents


def deployment_checks(run: Run, user: Visitor) -> DeploymentChecks:
    """The checks for a report. They describe the deployment today, whichever run is printed."""
    newest = run.campaign.latest_run or run
    checks = Checks(user, run.campaign, runs.comparison(newest))
    return DeploymentChecks(
        setting=tuple(_setting(checks)),
        findings=tuple(
            DeploymentCheck(title=each.title, state=each.state, text=each.text, force=each.force)
            for each in checks.findings
        ),
        drift=checks.drift.text if checks.drift.state == "fail" else "",
    )


def _setting(checks: Checks) -> Iterator[tuple[str, str]]:
    if checks.stage is None:
        yield "The type's stage", "Not known here: its dossier is not shared"
        return
    stage = f"Stage {checks.stage}, {checks.stage_basis}"
    yield "The type's stage", stage if checks.stage else "None yet"
    if other := checks.other_type:
        yield "Another type", f"The dossier's stage does not hold here: {other.why}"
    if scenario := checks.scenario:
        assumed = "" if checks.plan.pk else " (assumed: no plan is recorded)"
        yield "Roadmap scenario", f"{scenario.letter}: {scenario.description}{assumed}"
    if checks.risk_cases:
        yield "Risk case", " or ".join(case.name for case in checks.risk_cases.values())


def dossier_record(device_type: DeviceType, user: Visitor) -> DossierRecord:
    audit.require(permissions.may_read(user, device_type), "This dossier is not shared with you.")
    return record_of(stage_status_of(device_type))


def record_of(status: StageStatus) -> DossierRecord:
    review = DossierReview(status.device_type, status)
    return DossierRecord(
        type_name=status.device_type.name,
        maker=status.device_type.maker.name,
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
