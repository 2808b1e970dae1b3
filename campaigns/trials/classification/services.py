"""Dropping a variable from a trial's class; issuing a type's classification, and using it."""

from collections.abc import Collection, Mapping

from django.core.exceptions import ValidationError
from django.db import transaction

from campaigns.accounts import audit
from campaigns.accounts.models import User
from campaigns.analysis.settings.conditions import SensitivitySettings
from campaigns.fleet.models import DeviceType
from campaigns.trials import permissions
from campaigns.trials.classification import propagation, queries
from campaigns.trials.classification.joining import join_runs
from campaigns.trials.classification.models import Classification, Release
from campaigns.trials.models import Campaign, Run
from campaigns.trials.services.access import changing
from campaigns.trials.services.campaigns import update_settings
from campaigns.trials.settings import own_settings
from campaigns.trials.validation import validated
from uncertainty.sensitivity.variables import VARIABLES

ONLY_A_VERIFIER = "Only the independent verifier of a type's classification trials may join them."


def drop_variable(trial: Campaign, name: str, reason: str, *, by: User) -> None:
    """Leave a variable out of the trial's class, such as one that only follows another."""
    with changing(trial, permissions.may_verify, by) as locked:
        if name not in VARIABLES:
            raise ValidationError({"variable": f"Choose from: {', '.join(VARIABLES)}."})
        if not reason.strip():
            raise ValidationError({"reason": "Say why the variable is dropped."})
        document = own_settings(locked).model_dump()
        document["sensitivity"]["dropped"][name] = reason
        update_settings(locked, document, by=by, reason=reason)


def restore_variable(trial: Campaign, name: str, *, by: User) -> None:
    with changing(trial, permissions.may_verify, by) as locked:
        document = own_settings(locked).model_dump()
        document["sensitivity"]["dropped"].pop(name, None)
        update_settings(locked, document, by=by)


@transaction.atomic
def issue(
    device_type: DeviceType,
    trial_ids: Collection[int],
    *,
    by: User,
    dropped: Mapping[str, str] | None = None,
    added_pct: float | None = None,
    reason: str = "",
) -> Classification:
    """Join trials that the user verifies. A preliminary outcome needs an added uncertainty.

    Campaigns that use the same verifier's earlier issues take it, or are offered it.
    """
    # Two issues at once would otherwise each miss the campaigns that the other moves.
    DeviceType.objects.select_for_update(no_key=True).values("pk").get(pk=device_type.pk)
    runs = _chosen_runs(device_type, trial_ids, by)
    reasons = validated(SensitivitySettings, {"dropped": dropped or {}}).dropped
    joined = join_runs(device_type, runs, reasons)
    if joined.as_settings("", None) is None:
        raise ValidationError("No height has a slope for every variable that counts.")
    if joined.preliminary and not added_pct:
        text = f"It is preliminary, so set an added uncertainty above zero. {joined.reason}"
        raise ValidationError({"added_pct": text})
    if joined.preliminary and not reason.strip():
        raise ValidationError({"reason": "Say what the added uncertainty rests on."})
    row = Classification(
        device_type=device_type,
        organisation=permissions.verifying_organisation(by, runs[0].campaign),
        issued_by=by,
        added_pct=added_pct if joined.preliminary else None,
        reason=reason,
        simulated=any(run.result.simulated for run in runs),
        document=joined.model_dump_json(),
    )
    row.name = _name(row)
    audit.save(row, by=by, reason=reason, action="issued", organisation_id=row.organisation_id)
    row.runs.set(runs)
    for run in runs:
        audit.record("joined", row, by=by, after={"run": run.pk}, campaign_id=run.campaign_id)
    propagation.follow_issue(row)
    return row


def _chosen_runs(device_type: DeviceType, trial_ids: Collection[int], by: User) -> list[Run]:
    verified = queries.verified_runs(by, queries.classification_runs(by, device_type))
    audit.require(bool(verified), ONLY_A_VERIFIER)
    runs = [run for run in verified if run.campaign_id in trial_ids]
    if not runs or len(runs) != len(set(trial_ids)):
        raise ValidationError({"trials": "Choose classification trials that you verify."})
    for run in runs:
        if run.campaign.stale:
            raise ValidationError({"trials": f"Wait for the newest result of {run.campaign}."})
    return runs


def _name(row: Classification) -> str:
    """Each verifier counts its own issues, so that the number tells nothing of another's."""
    number = row.device_type.classifications.filter(organisation=row.organisation).count() + 1
    issued = f"issue {number} by {row.organisation}, {row.issued_at:%Y-%m-%d}"
    return f"{'Simulated c' if row.simulated else 'C'}lassification of {row.device_type}, {issued}"


def use(campaign: Campaign, classification: Classification | None, *, by: User | None) -> None:
    """Take a classification in place of any stated one, or with None take it out again."""
    with changing(campaign, permissions.may_edit, by) as locked:
        if classification is not None:
            rows = Classification.objects
            if by is not None and not rows.visible_to(by).filter(pk=classification.pk).exists():
                raise ValidationError("Choose a classification that you can see.")
            if cause := propagation.reason_unusable(locked, classification):
                raise ValidationError(cause)
        reason = str(classification or "")
        propagation.apply_classification(locked, classification, by=by, reason=reason)


def release(trial: Campaign, released: bool, *, by: User | None) -> None:
    """Let all who see the type see and use classifications made from this trial, or stop that.

    They never see its name or its own figures. Campaigns that hold a copy keep it.
    """
    with changing(trial, permissions.may_manage, by) as locked:
        row = Release.objects.filter(campaign=locked).first()
        if released and row is None:
            audit.save(Release(campaign=locked), by=by, action="granted", campaign_id=locked.pk)
        elif row and not released:
            audit.delete(row, by=by, campaign_id=locked.pk)
