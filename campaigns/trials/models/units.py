"""The units that stood in for a deployment's own."""

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q

from campaigns.analysis.settings import units as schema
from campaigns.fleet.models import Unit
from campaigns.trials.models.campaign import Campaign, CampaignPartQuerySet
from campaigns.trials.validation import validated


class UnitPeriod(models.Model):
    """A unit that was on station for a part of a deployment. The rest is the deployment's own."""

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="unit_periods")
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="periods")
    start = models.DateTimeField(null=True, blank=True, help_text="In UTC. The start if empty.")
    end = models.DateTimeField(
        null=True, blank=True, help_text="In UTC, exclusive. The deployment's end if empty."
    )
    calibration = models.ForeignKey(
        Campaign,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="calibrated_periods",
        help_text="The trial that calibrated this unit.",
    )
    imported_calibration = models.JSONField(
        default=dict,
        blank=True,
        editable=False,
        help_text="The figures that a bundle brought of a trial which is not on this server.",
    )
    constant_pct = models.FloatField(
        "stated uncertainty (%)", null=True, blank=True, help_text="In place of a trial."
    )
    source = models.CharField(
        max_length=500, blank=True, help_text="The document behind a stated uncertainty."
    )

    objects = CampaignPartQuerySet["UnitPeriod"].as_manager()

    class Meta:
        ordering = [F("start").asc(nulls_first=True), "pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(start__isnull=True) | Q(end__isnull=True) | Q(end__gt=F("start")),
                name="unit_period_ends_after_start",
                violation_error_message="The end must lie after the start.",
            )
        ]

    def __str__(self) -> str:
        return f"Unit {self.unit.serial}" + (f" from {self.start:%Y-%m-%d}" if self.start else "")

    def clean(self) -> None:
        if self.calibration_id and self.constant_pct is not None:
            raise ValidationError({"constant_pct": "Give either a trial or a stated uncertainty."})

    def as_settings(self) -> schema.UnitPeriod:
        values = {name: getattr(self, name) for name in ("start", "end", "constant_pct", "source")}
        return validated(schema.UnitPeriod, values | {"serial": self.unit.serial})
