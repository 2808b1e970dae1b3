"""Taking back what a verifier vouched for, once it turns out not to have been independent.

That happens when the operator merges two organisations or corrects a type's maker.
"""

from dataclasses import dataclass
from typing import Any

from django.db.models import F, Q

from campaigns.accounts import audit
from campaigns.accounts.models import Organisation, User
from campaigns.fleet.models import DeviceType
from campaigns.maturity import permissions
from campaigns.maturity.models import ReviewStep, Ruling, Share
from campaigns.maturity.reviews import unrevoked
from campaigns.maturity.services.common import mark_withdrawn
from campaigns.maturity.services.review import audit_and_notify
from campaigns.trials import revisions
from campaigns.trials.models import Campaign, Role, Waiver


def follow_merge(organisation: Organisation, former_name: str, by: User, **_: Any) -> None:
    Share.objects.filter(organisation=F("device_type__owner")).delete()
    concerned = Q(maker=organisation) | Q(owner=organisation) | _supplied_by(organisation)
    cause = f"{former_name} was merged into {organisation}"
    for device_type in DeviceType.objects.filter(concerned).distinct():
        _Interest(organisation, former_name, device_type, by, cause).take_back()


def follow_maker(row: object, old: object, by: User | None = None, **_: Any) -> None:
    if not (isinstance(row, DeviceType) and isinstance(old, DeviceType)):
        return
    if by and row.maker_id != old.maker_id:
        cause = f"The maker of {row} was corrected to {row.maker}"
        _Interest(row.maker, row.maker.name, row, by, cause).take_back()


def _supplied_by(organisation: Organisation) -> Q:
    return Q(
        units__campaigns__participants__organisation=organisation,
        units__campaigns__participants__role=Role.OEM,
    )


@dataclass(frozen=True)
class _Interest:
    """An organisation that makes, supplies or keeps a type."""

    organisation: Organisation
    former_name: str
    device_type: DeviceType
    by: User
    cause: str

    @property
    def reason(self) -> str:
        return f"{self.cause}, so the verifier was not independent of the type."

    @property
    def _keeps(self) -> bool:
        return self.device_type.owner_id == self.organisation.pk

    def _supplies(self, campaign: Campaign | None) -> bool:
        return permissions.Interests({self.organisation.pk}).supplies(self.device_type, campaign)

    def take_back(self) -> None:
        self._revoke_signatures()
        self._withdraw_rulings()
        self._revoke_waivers()

    def _given_by_it(self, user_field: str) -> Q:
        """A ruling or waiver names its organisation only in the text "Person, Organisation"."""
        by_a_member = Q(**{f"{user_field}__in": self.organisation.memberships.values("user")})
        named = (
            Q(verifier__endswith=f", {name}") for name in (self.organisation, self.former_name)
        )
        return Q(by_a_member, *named, _connector=Q.OR)

    def _revoke_signatures(self) -> None:
        """Each review's newest, and then any before it that would stand in its place."""
        kind = self.device_type
        reviewed = set(kind.review_steps.values_list("campaign", flat=True))
        for steps in (kind.review_steps.filter(campaign=pk) for pk in reviewed):
            while (standing := unrevoked(steps.all())) and self._spoils(standing[-1]):
                revoked = ReviewStep.objects.create(
                    device_type=kind,
                    campaign=standing[-1].campaign,
                    action=ReviewStep.Action.REVOKE,
                    text=self.reason,
                    user=self.by,
                    user_name=self.by.display_name,
                )
                audit_and_notify(revoked, self.by)

    def _spoils(self, signature: ReviewStep) -> bool:
        """A keeper may sign its own campaign, but that must not be marked as independent."""
        by_a_member = self.organisation.memberships.filter(user=signature.user_id).exists()
        own = signature.organisation_id == self.organisation.pk or by_a_member
        return own and (
            self._supplies(signature.campaign) or (self._keeps and signature.independent)
        )

    def _withdraw_rulings(self) -> None:
        given = Ruling.objects.standing().filter(self._given_by_it("added_by"))
        for ruling in given.filter(device_type=self.device_type):
            if self._keeps or self._supplies(ruling.campaign):
                mark_withdrawn(ruling, self.by, self.reason)

    def _revoke_waivers(self) -> None:
        as_oem = self.organisation.participations.filter(role=Role.OEM).values("campaign")
        supplied = Q(campaign__unit__device_type__maker=self.organisation) | Q(campaign__in=as_oem)
        given = Waiver.objects.filter(self._given_by_it("granted_by"), supplied)
        for waiver in given.filter(campaign__unit__device_type=self.device_type):
            locked = revisions.lock(waiver.campaign_id)
            audit.delete(waiver, by=self.by, reason=self.reason, campaign_id=locked.pk)
            revisions.raise_revision(locked)
