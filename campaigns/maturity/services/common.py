"""What all services here share: the audit row's audience, and withdrawal."""

from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.utils import timezone

from campaigns.accounts import audit
from campaigns.accounts.models import User
from campaigns.fleet import services as fleet
from campaigns.fleet.models import DesignChange, DeviceType
from campaigns.maturity import permissions
from campaigns.maturity.models import AcceptanceTest, DeclaredResult, Document, Incident, Ruling
from campaigns.trials import permissions as trials
from campaigns.trials.models import Campaign
from campaigns.trials.signals import campaign_changed

Withdrawable = Document | DeclaredResult | Ruling | Incident | AcceptanceTest | DesignChange

NOT_KEEPER = "Only the organisation that keeps this dossier may do this."
NOT_VERIFIER = "Only a verifier who is independent of the maker and of the dossier may do this."
NOT_RECORDER = "Your role in this campaign does not allow this."


def audience(about: DeviceType | Campaign) -> audit.Audience:
    """Who sees the audit row."""
    if isinstance(about, DeviceType):
        return {"organisation_id": about.owner_id}
    return {"campaign_id": about.pk}


@transaction.atomic
def save(row: models.Model, about: DeviceType | Campaign, by: User, reason: str = "") -> None:
    audit.save(row, by=by, reason=reason, **audience(about))
    if isinstance(about, Campaign):
        campaign_changed.send(Campaign, campaign=about, by=by)


def may_withdraw(user: User, row: Withdrawable) -> bool:
    """A ruling is a verifier's to withdraw. An OEM withdraws no incident that another recorded."""
    if isinstance(row, DesignChange):
        return fleet.may_edit(user, row)
    if isinstance(row, Ruling):
        if row.campaign:
            return permissions.may_rule(user, row.campaign)
        return permissions.may_review(user, row.device_type)
    about = _about(row)
    own = row.added_by_id == user.pk
    if isinstance(about, DeviceType):
        return permissions.may_keep(user, about) or (own and permissions.may_review(user, about))
    if isinstance(row, Incident) and trials.is_oem(user, about) and not own:
        return False
    return permissions.may_record(user, about) and (own or trials.may_edit(user, about))


def withdrawable(user: User, rows: Iterable[Withdrawable]) -> list[Withdrawable]:
    """The rows, all of one type, that the user can withdraw now. It makes few queries."""
    not_withdrawn = [row for row in rows if not row.withdrawn]
    ids = {getattr(row, "campaign_id", None) for row in not_withdrawn}
    campaigns = Campaign.objects.with_related().in_bulk(ids - {None})
    answers: dict[tuple[object, ...], bool] = {}
    found = []
    for row in not_withdrawn:
        campaign = campaigns.get(getattr(row, "campaign_id", None))
        if campaign and not isinstance(row, DeclaredResult | DesignChange):
            row.campaign = campaign
        case = (type(row), campaign, getattr(row, "added_by_id", None) == user.pk)
        if case not in answers:
            answers[case] = may_withdraw(user, row)
        if answers[case]:
            found.append(row)
    return found


@transaction.atomic
def withdraw(row: Withdrawable, *, by: User, reason: str) -> None:
    """Stop counting a row. It stays, since a signature may cite it."""
    audit.require(may_withdraw(by, row), "You may not withdraw this.")
    if not reason.strip():
        raise ValidationError({"reason": "Say why."})
    row.refresh_from_db()
    if row.withdrawn:
        raise ValidationError("This is withdrawn already.")
    mark_withdrawn(row, by, reason)


def mark_withdrawn(row: Withdrawable, by: User, reason: str) -> None:
    """The caller has checked the right, and holds a transaction."""
    row.withdrawn_at, row.withdrawn_reason = timezone.now(), reason.strip()
    row.save(update_fields=["withdrawn_at", "withdrawn_reason"])
    audit.record("withdrew", row, by=by, reason=reason, **audience(_about(row)))


def _about(row: Withdrawable) -> DeviceType | Campaign:
    if isinstance(row, Incident | AcceptanceTest):
        return row.campaign
    if isinstance(row, DeclaredResult | DesignChange):
        return row.device_type
    return row.campaign or row.device_type
