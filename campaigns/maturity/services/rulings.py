"""Verifiers' rulings. The verifier's name comes from their account, never from what was typed."""

from datetime import datetime

from django.core.exceptions import PermissionDenied, ValidationError

from campaigns.accounts import audit
from campaigns.accounts.models import Organisation, User
from campaigns.analysis.wording import time_text
from campaigns.fleet.models import DesignChange, DeviceType
from campaigns.maturity import permissions
from campaigns.maturity.assembly import change_facts, change_text, period_facts
from campaigns.maturity.models import Ruling
from campaigns.maturity.services.common import NOT_VERIFIER, save
from campaigns.maturity.stage_status import stage_status_of
from campaigns.trials import permissions as trials
from campaigns.trials.models import Campaign, Event
from kpis.maturity.durations import shortfall
from kpis.maturity.evidence import Evidence
from kpis.maturity.places import CLASSIFICATION


def concede(change: DesignChange, *, by: User, reason: str) -> Ruling:
    """Find that a design change leaves the type's verification valid (Roadmap 3.1)."""
    organisation = _reviewer(by, change.device_type)
    if change.withdrawn:
        raise ValidationError("This change is withdrawn, so it needs no concession.")
    if change.kind == DesignChange.Kind.LIDAR_MODEL:
        raise ValidationError("Another lidar model always starts a new type. It has no concession.")
    if stage_status_of(change.device_type).assembly.concession(change):
        raise ValidationError("This change is conceded already.")
    ruling = Ruling(
        kind=Ruling.Kind.CONCESSION,
        design_change=change,
        subject=change_text(change),
        facts=change_facts(change),
    )
    return _give(ruling, change.device_type, organisation, by, reason)


def shorter_trials(device_type: DeviceType) -> list[Evidence]:
    """The classification trials that count only if a verifier accepts their length."""
    return [
        each
        for each in stage_status_of(device_type).dossier.campaigns
        if CLASSIFICATION.concerns(each)
        and not (each.barred or each.shorter_accepted)
        and shortfall(each.start, each.end, CLASSIFICATION.months)
    ]


def accept_shorter(device_type: DeviceType, trial: str, *, by: User, reason: str) -> Ruling:
    """Find that the classification trial with this key met enough conditions in under 3 months."""
    organisation = _reviewer(by, device_type)
    found = next((each for each in shorter_trials(device_type) if each.key == trial), None)
    if found is None:
        raise ValidationError({"trial": "Choose a finished classification trial under 3 months."})
    facts = period_facts(found)
    subject = "{}, {} to {}".format(*facts)
    ruling = Ruling(kind=Ruling.Kind.SHORTER, trial=trial, subject=subject, facts=facts)
    return _give(ruling, device_type, organisation, by, reason)


def adjust_availability(
    campaign: Campaign, start: datetime, end: datetime, *, by: User, reason: str
) -> Ruling:
    """Leave waiting time out of a deployment's availability (Roadmap 3.5.2, footnote 15)."""
    organisation = _verifier(by, campaign)
    if end <= start:
        raise ValidationError({"end": "The end must lie after the start."})
    down = campaign.events.filter(kind__in=(Event.Kind.OUTAGE, Event.Kind.MAINTENANCE))
    if not down.filter(start__lte=start, end__gte=end).exists():
        raise ValidationError(
            "The time must lie within one recorded outage or maintenance visit. "
            "If it lies in a gap in the data, have that gap recorded as an outage first."
        )
    subject = f"{time_text(start)} to {time_text(end)} UTC"
    ruling = Ruling(kind=Ruling.Kind.AVAILABILITY, start=start, end=end, subject=subject)
    return _give(ruling, campaign, organisation, by, reason)


def rule_on_exposure(campaign: Campaign, kind: str, *, by: User, reason: str) -> Ruling:
    """Choose between "just outside" and "well outside" the envelope. The last choice holds."""
    organisation = _verifier(by, campaign)
    if kind not in (Ruling.Kind.JUST_OUTSIDE, Ruling.Kind.WELL_OUTSIDE):
        raise ValidationError({"kind": "Choose just_outside or well_outside."})
    return _give(Ruling(kind=kind, subject=campaign.name), campaign, organisation, by, reason)


def _reviewer(user: User, device_type: DeviceType) -> Organisation:
    if organisation := permissions.reviewing_organisation(user, device_type):
        return organisation
    raise PermissionDenied(NOT_VERIFIER)


def _verifier(user: User, campaign: Campaign) -> Organisation:
    audit.require(permissions.may_rule(user, campaign), NOT_VERIFIER)
    if not campaign.is_deployment:
        raise ValidationError("This ruling is for a deployment, not a trial.")
    return trials.verifying_organisation(user, campaign)


def _give(
    ruling: Ruling, about: DeviceType | Campaign, organisation: Organisation, by: User, reason: str
) -> Ruling:
    if isinstance(about, Campaign):
        ruling.campaign, ruling.device_type = about, about.unit.device_type
    else:
        ruling.device_type = about
    ruling.added_by, ruling.reason = by, reason
    ruling.verifier = f"{by.display_name}, {organisation}"
    save(ruling, about, by, reason)
    return ruling
