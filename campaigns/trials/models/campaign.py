"""A campaign, and who takes part in it."""

from datetime import datetime
from typing import Any, Self, TypeVar

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from campaigns.accounts.models import Organisation, Visitor, employer_ids, organisation_ids
from campaigns.fleet.models import Reference, Site, Unit

M = TypeVar("M", bound=models.Model)


class Role(models.TextChoices):
    OWNER = "owner", "Owner"
    OEM = "oem", "OEM"
    VERIFIER = "verifier", "Verifier"
    VIEWER = "viewer", "Viewer"


class Purpose(models.TextChoices):
    ONSHORE = "onshore", "Onshore lidar verification"
    TYPE = "type", "Type validation"
    UNIT = "unit", "Unit verification"
    CLASSIFICATION = "classification", "Classification"


def _taken_part_in(user: Visitor) -> "models.QuerySet[Participant, Any]":
    return Participant.objects.filter(organisation__in=organisation_ids(user)).values("campaign")


class CampaignQuerySet(models.QuerySet["Campaign"]):
    def visible_to(self, user: Visitor) -> Self:
        return self.all() if user.is_superuser else self.filter(pk__in=_taken_part_in(user))

    def blind_for(self, user: Visitor) -> Self:
        """Those in which `permissions.is_blinded` holds for the user."""
        supplied = Participant.objects.filter(organisation__in=employer_ids(user), role=Role.OEM)
        as_oem = Q(pk__in=supplied.values("campaign"))
        as_maker = Q(unit__device_type__maker__in=employer_ids(user))
        return self.filter(as_oem | as_maker, blind=True)

    def speaking_for(self, campaign: "Campaign") -> Self:
        """Those on which a campaign's checks may draw without being asked to.

        Any other owner could give its unit the same serial number, and the user a role.
        """
        chosen = Q(owner__in=(campaign.owner_id, campaign.unit.device_type.owner_id))
        periods = campaign.unit_periods
        of_its_units = Q(unit=campaign.unit_id) | Q(unit__in=periods.values("unit"))
        linked = Q(pk=campaign.stage_one_id) | Q(pk__in=periods.values("calibration"))
        return self.filter(chosen | of_its_units | linked)

    def calibrated_by(self, trial: "Campaign") -> Self:
        """Those that take this trial's figures, as their stage one or for one of their units."""
        of_a_unit = Q(pk__in=trial.calibrated_periods.values("campaign"))
        return self.filter(Q(stage_one=trial) | of_a_unit)

    def trials(self) -> Self:
        return self.filter(reference__isnull=False)

    def deployments(self) -> Self:
        return self.filter(reference__isnull=True)

    def with_related(self) -> Self:
        """Loads, in two queries for any number of rows, all that names and permissions need."""
        related = ("owner", "unit__device_type__maker", "site", "reference")
        return self.select_related(*related).prefetch_related("participants")


class CampaignPartQuerySet(models.QuerySet[M]):
    """Rows that belong to a campaign and are seen by its participants."""

    def visible_to(self, user: Visitor) -> Self:
        return self.all() if user.is_superuser else self.filter(campaign__in=_taken_part_in(user))


class Campaign(models.Model):
    """A unit at a site for a period: a trial if it has a reference, else a deployment."""

    name = models.CharField(max_length=200)
    owner = models.ForeignKey(Organisation, models.PROTECT, related_name="campaigns")
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="campaigns")
    site = models.ForeignKey(Site, models.PROTECT, related_name="campaigns")
    reference = models.ForeignKey(
        Reference,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="campaigns",
        help_text="Leave it empty for a deployment.",
    )
    purposes = models.JSONField(default=list, blank=True)
    start = models.DateTimeField(null=True, blank=True, help_text="In UTC.")
    end = models.DateTimeField(null=True, blank=True, help_text="In UTC, exclusive.")
    simulated = models.BooleanField(default=False, help_text="Labels every output as simulated.")
    settings = models.JSONField(
        default=dict,
        blank=True,
        help_text="Analysis settings, with the keys of a trial file.",
    )
    stage_one = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="downstream",
        help_text="The trial that calibrated the reference or, for a deployment, the unit.",
    )
    imported_stage_one = models.JSONField(
        default=dict,
        blank=True,
        editable=False,
        help_text="The figures that a bundle brought of a stage one which is not on this server.",
    )
    sister = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="borrowers",
        help_text="A second buoy's deployment, to compare with and to fill gaps from.",
    )
    blind = models.BooleanField(
        default=False, help_text="The OEM sees results only as far as its own data reach."
    )
    release_until = models.DateTimeField(
        null=True, blank=True, help_text="In a blind trial, cuts the OEM's results here instead."
    )
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    # The state of the analysis. It changes only while the row is locked.
    revision = models.PositiveIntegerField(default=0, editable=False)
    analysed_revision = models.PositiveIntegerField(default=0, editable=False)
    failed_revision = models.PositiveIntegerField(null=True, editable=False)
    failure = models.TextField(blank=True, editable=False)
    ingesting = models.BooleanField(default=False, editable=False)
    review_at = models.DateTimeField(null=True, editable=False, db_index=True)
    latest_run = models.ForeignKey(
        "trials.Run", models.PROTECT, null=True, editable=False, related_name="+"
    )
    cut_run = models.ForeignKey(
        "trials.Run", models.PROTECT, null=True, editable=False, related_name="+"
    )
    summaries = models.JSONField(default=dict, blank=True, editable=False)
    released = models.JSONField(default=dict, blank=True, editable=False)

    objects = CampaignQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(start__isnull=True) | Q(end__isnull=True) | Q(end__gt=F("start")),
                name="campaign_ends_after_start",
                violation_error_message="The end must lie after the start.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"/trials/{self.pk}/"

    def clean(self) -> None:
        listed = isinstance(self.purposes, list)
        if not listed or any(purpose not in Purpose.values for purpose in self.purposes):
            raise ValidationError({"purposes": f"Choose from: {', '.join(Purpose.values)}."})
        if self.purposes and self.is_deployment:
            raise ValidationError({"purposes": "These need a reference. A deployment has none."})
        if self.blind and self.is_deployment:
            raise ValidationError({"blind": "A deployment has no reference data to hold back."})

    def releases(self, cut_at: datetime | None) -> bool:
        """Whether the OEM of a blind trial may see a run that is cut there."""
        return cut_at is not None and cut_at <= (self.release_until or cut_at)

    @property
    def is_deployment(self) -> bool:
        return self.reference_id is None

    @property
    def kind(self) -> str:
        return "deployment" if self.is_deployment else "trial"

    @property
    def uses_calibrated_unit(self) -> bool | None:
        """Whether, by the fleet's records, stage one calibrated the unit that is relied on here."""
        used = self.reference.unit if self.reference else self.unit
        if self.stage_one is None or used is None:
            return None
        return used.is_same_as(self.stage_one.unit)

    @property
    def fills_gaps(self) -> bool:
        return bool(self.settings.get("fill"))

    def fills_from(self, other: "Campaign") -> bool:
        return self.fills_gaps and self.sister_id == other.pk

    @property
    def purpose_labels(self) -> list[str]:
        return [str(Purpose(purpose).label) for purpose in self.purposes]

    @property
    def stale(self) -> bool:
        """Whether the newest result lags the input."""
        return self.ingesting or self.analysed_revision < self.revision

    @property
    def analysis_error(self) -> str:
        """Why the present input gives no result."""
        return self.failure if self.failed_revision == self.revision else ""

    @property
    def awaits_analysis(self) -> bool:
        return self.analysed_revision < self.revision != self.failed_revision

    @property
    def busy(self) -> bool:
        """Whether a job is still to bring the result up to date."""
        return self.ingesting or self.awaits_analysis


class Participant(models.Model):
    """An organisation's role in a campaign. It may have several."""

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="participants")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="participations")
    role = models.CharField(max_length=10, choices=Role)

    objects = CampaignPartQuerySet["Participant"].as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["campaign", "organisation", "role"],
                name="each_role_once",
                violation_error_message="That organisation has this role already.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.organisation} as {self.get_role_display()}"


class Grant(models.Model):
    """Leave for another organisation to use a trial as stage one, or a deployment as a sister."""

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="grants")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="grants")

    objects = CampaignPartQuerySet["Grant"].as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["campaign", "organisation"],
                name="each_grant_once",
                violation_error_message="That organisation has this grant already.",
            )
        ]

    def __str__(self) -> str:
        return f"Grant to {self.organisation}"
