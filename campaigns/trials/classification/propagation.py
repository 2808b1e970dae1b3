"""Putting a classification into campaigns, and keeping them in step with it.

It enters a campaign as a copy in its settings, which every run then carries.
"""

from typing import Any

from django.urls import reverse

from campaigns.accounts.models import User
from campaigns.trials import notices, revisions
from campaigns.trials.classification import queries
from campaigns.trials.classification.models import Classification
from campaigns.trials.models import Campaign, Notice, Role, Run
from campaigns.trials.services.campaigns import update_settings
from campaigns.trials.settings import own_settings

_OTHER_FORMS = ("classification_pct", "classes", "classification_source", "same_time_and_place")


def reason_unusable(campaign: Campaign, classification: Classification) -> str:
    """Why the campaign cannot use it; empty if it can."""
    if queries.calibrated_type(campaign) != classification.device_type:
        what = "buoy" if campaign.is_deployment else "reference"
        return f"This campaign's {what} is not of the classified type."
    if classification.simulated and not campaign.simulated:
        return "A classification from simulated trials is only for simulated campaigns."
    if not Classification.objects.open_to(campaign).filter(pk=classification.pk).exists():
        return "It rests on a trial that is blind, or that another owner has not released."
    return ""


def apply_classification(
    campaign: Campaign, classification: Classification | None, *, by: User | None, reason: str
) -> None:
    document = own_settings(campaign).model_dump()
    reference = document["uncertainty"]["reference"]
    reference["classification"] = classification and classification.as_settings()
    if classification is not None:
        for key in _OTHER_FORMS:
            del reference[key]
    update_settings(campaign, document, by=by, reason=reason)


def follow_issue(new: Classification) -> None:
    """Move campaigns that use an earlier issue of the same verifier on to this one, or offer it."""
    earlier = new.device_type.classifications.filter(organisation=new.organisation_id)
    replaced = list(earlier.exclude(pk=new.pk))
    for campaign in queries.eligible_campaigns(new.device_type):
        if not queries.in_use(campaign, replaced):
            continue
        locked = revisions.lock(campaign.pk)
        if not (old := queries.in_use(locked, replaced)):
            continue
        if reason_unusable(locked, new):
            text = f"“{old}” has been replaced by one that this campaign may not use yet."
        elif not _follows_unasked(locked, new):
            text = f"“{new}” follows “{old}”. This campaign keeps its figures until you choose it."
            _tell(locked, text, new.get_absolute_url())
            continue
        else:
            text = f"“{new}” replaces “{old}”, so the uncertainty is computed again."
            apply_classification(locked, new, by=None, reason=text)
        _tell(locked, text)


def _follows_unasked(campaign: Campaign, new: Classification) -> bool:
    """Whether the campaign's owner chose this verifier for it, or owns all the joined trials."""
    verifiers = {p.organisation_id for p in campaign.participants.all() if p.role == Role.VERIFIER}
    owners = {trial.owner_id for trial in new.trials}
    return new.organisation_id in verifiers or owners == {campaign.owner_id}


def follow_run(run: Run, **_: Any) -> None:
    campaign = Campaign.objects.with_related().get(pk=run.campaign_id)
    _drop_another_types(campaign)
    _tell_of_changed_sensitivities(campaign, run)


def _drop_another_types(campaign: Campaign) -> None:
    """The unit or the reference may have been changed since the classification was taken."""
    held = queries.held_by(campaign)
    used = held and queries.in_use(campaign, Classification.objects.filter(name=held.name))
    if used and used.device_type != queries.calibrated_type(campaign):
        text = f"“{used}” is of another type than this campaign now has, so it was taken out."
        apply_classification(campaign, None, by=None, reason=text)
        _tell(campaign, text)


def _tell_of_changed_sensitivities(trial: Campaign, run: Run) -> None:
    """Once, at the first run that departs from the cited one."""
    newest = Classification.objects.filter(runs__campaign=trial).first()
    if newest is None:
        return
    cited = newest.runs.get(campaign=trial).result.sensitivity
    before = trial.runs.filter(cut_at=None).exclude(pk=run.pk).first()
    if not (before and before.result.sensitivity == cited != run.result.sensitivity):
        return
    text = f"“{newest}” is out of date: the sensitivities of one of its trials have changed."
    path = reverse("trial-conditions-sensitivity", args=[trial.pk])
    verifiers = notices.verifiers(trial)
    notices.notify(trial, verifiers, Notice.Kind.REVIEW, f"{text} Issue it again.", path=path)
    for campaign in queries.eligible_campaigns(newest.device_type):
        if queries.in_use(campaign, [newest]):
            _tell(campaign, text)


def _tell(campaign: Campaign, text: str, path: str = "") -> None:
    path = path or reverse("uncertainty", args=[campaign.pk])
    notices.notify(campaign, notices.members(campaign), Notice.Kind.REVIEW, text, path=path)
