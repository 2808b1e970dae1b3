"""What a user may know of a type's classification, and the campaigns that use it."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Q

from campaigns.accounts.models import Visitor
from campaigns.analysis.conditions.classification import Joined
from campaigns.analysis.settings.conditions import TypeClassification
from campaigns.fleet.models import DeviceType
from campaigns.trials import permissions
from campaigns.trials.classification.joining import classifies
from campaigns.trials.classification.models import Classification
from campaigns.trials.models import Campaign, Purpose, Run
from campaigns.trials.models.campaign import CampaignQuerySet
from campaigns.trials.settings import own_settings


@dataclass(frozen=True)
class VisibleClassification:
    """`joined` has figures of single trials only for `trials`; `hidden` counts the others."""

    joined: Joined
    trials: list[Campaign]
    hidden: int = 0
    reason: str = ""


def shown(user: Visitor, classification: Classification) -> VisibleClassification:
    """The verifier's reasons may name any trial, so they are for those who see them all."""
    trials = classification.trials
    seen = [permissions.may_view(user, trial) for trial in trials]
    if all(seen):
        return VisibleClassification(classification.joined, trials, 0, classification.reason)
    known = [trial for trial, allowed in zip(trials, seen, strict=True) if allowed]
    return VisibleClassification(classification.joined.only_of(seen), known, seen.count(False))


def classification_runs(user: Visitor, device_type: DeviceType) -> list[Run]:
    """The newest run of each classification trial that the user sees and that has sensitivities.

    A blind trial is left out: a classification would show its results to the OEM.
    """
    trials = Campaign.objects.visible_to(user).filter(unit__device_type=device_type, blind=False)
    meant = (trial for trial in trials.with_related() if Purpose.CLASSIFICATION in trial.purposes)
    wanted = {trial.latest_run_id: trial for trial in meant if trial.latest_run_id}
    runs = list(Run.objects.visible_to(user).whole().filter(pk__in=wanted).order_by("campaign_id"))
    for run in runs:
        run.campaign = wanted[run.pk]
    return [run for run in runs if classifies(run, device_type)]


def verified_runs(user: Visitor, runs: Iterable[Run]) -> list[Run]:
    """Those that the user may join, as their independent verifier."""
    return [run for run in runs if permissions.may_verify(user, run.campaign)]


def calibrated_type(campaign: Campaign) -> DeviceType | None:
    """The type whose classification enters this campaign: its reference lidar's, or its buoy's."""
    unit = campaign.reference.unit if campaign.reference else campaign.unit
    return unit.device_type if unit else None


def eligible_campaigns(device_type: DeviceType) -> CampaignQuerySet:
    """The campaigns into which this type's classification enters."""
    deployed = Q(reference__isnull=True, unit__device_type=device_type)
    found = Campaign.objects.filter(deployed | Q(reference__unit__device_type=device_type))
    return found.with_related().order_by("pk")


def held_by(campaign: Campaign) -> TypeClassification | None:
    return own_settings(campaign).uncertainty.reference.classification


def in_use(campaign: Campaign, among: Iterable[Classification]) -> Classification | None:
    """The one whose figures the campaign's settings hold. A copy that was edited is none."""
    if (held := held_by(campaign)) is None:
        return None
    return next((row for row in among if row.name == held.name and row.as_settings() == held), None)


def classification_cautions(run: Run) -> list[str]:
    """Say so if the type's classification that this run used is no longer current."""
    held = run.trial_settings.uncertainty.reference.classification
    issues = Classification.objects.filter(name=held.name) if held else ()
    used = next((issue for issue in issues if issue.as_settings() == held), None)
    if used is None:
        return []
    if used.device_type.classifications.filter(organisation=used.organisation_id, pk__gt=used.pk):
        cause = "its verifier has issued a newer one"
    elif used.out_of_date:
        cause = "the sensitivities of one of its trials have changed since it was issued"
    else:
        return []
    return [f"The classification in these figures, “{used}”, is out of date: {cause}."]
