"""What is recorded about a campaign beside its data."""

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.utils import timezone

from campaigns.maturity.models.base import EvidenceQuerySet, EvidenceRecord
from campaigns.readers.columns.signals import parse_column
from campaigns.trials.models import Campaign


class Plan(models.Model):
    """How a deployment's data are to be used, which decides its scenario."""

    campaign = models.OneToOneField(Campaign, models.CASCADE, related_name="plan")
    with_mast = models.BooleanField("a fixed mast measures on the site", default=False)
    units = models.PositiveSmallIntegerField(
        "floating lidars on the site", default=1, validators=[MinValueValidator(1)]
    )
    source = models.CharField(
        "independent wind source",
        max_length=60,
        blank=True,
        help_text="A speed column such as speed@4. The deck anemometer if empty.",
    )

    class Meta:
        verbose_name = "deployment plan"

    def __str__(self) -> str:
        return f"Plan of {self.campaign}"

    @classmethod
    def of(cls, campaign: Campaign) -> "Plan":
        """The saved plan, or else an unsaved one with what is assumed."""
        return cls.objects.filter(campaign=campaign).first() or cls(campaign=campaign)

    def clean(self) -> None:
        try:
            if self.source and parse_column(self.source).signal != "speed":
                raise ValueError("Name a speed column, such as speed@4.")
        except ValueError as error:
            raise ValidationError({"source": str(error)}) from None


class Incident(EvidenceRecord):
    """Something that calls for a verification after the deployment (Roadmap 3.4.4, 3.6.3)."""

    class Kind(models.TextChoices):
        IMPACT = "impact", "Impact or collision"
        WEATHER = "weather", "Extreme weather or sea state"
        POWER = "power", "Long loss of power"
        COMPONENT = "component", "Key component replaced"
        BUOY = "buoy", "Whole buoy replaced"
        PERFORMANCE = "performance", "Inconsistent performance"

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="incidents")
    at = models.DateTimeField("when", help_text="In UTC.")
    kind = models.CharField(max_length=20, choices=Kind)
    description = models.TextField()

    objects = EvidenceQuerySet["Incident"].as_manager()

    class Meta:
        ordering = ["at", "pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} on {self.at:%Y-%m-%d}"

    def clean(self) -> None:
        if self.at and hasattr(self, "campaign"):
            start, end = self.campaign.start, self.campaign.end
            if (start and self.at < start) or (end and self.at > end):
                raise ValidationError({"at": "This lies outside the campaign's period."})


class Outcome(models.TextChoices):
    PASS = "pass", "Passed"
    FAIL = "fail", "Failed"
    OPEN = "open", "Not checked"


def _item(label: str) -> "models.CharField[str, str]":
    return models.CharField(label, max_length=4, choices=Outcome, default=Outcome.OPEN)


class AcceptanceTest(EvidenceRecord):
    """A factory or site acceptance test, on the topics of Roadmap 3.6.4."""

    class Kind(models.TextChoices):
        FACTORY = "factory", "Factory acceptance test"
        SITE = "site", "Site acceptance test"

    ITEMS = (
        "inspection",
        "mooring",
        "power",
        "instruments",
        "communication",
        "lidar_mounting",
        "lidar_heights",
        "compass",
    )

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="acceptance_tests")
    kind = models.CharField(max_length=10, choices=Kind)
    date = models.DateField()
    witness = models.CharField(max_length=200, help_text="Name and organisation.")
    witness_independent = models.BooleanField("the witness is independent", default=False)
    oem_attended = models.BooleanField("the OEM attended", default=False)
    developer_attended = models.BooleanField("the developer attended", default=False)
    buoy_serial = models.CharField("buoy's serial number", max_length=100)
    lidar_serial = models.CharField("lidar's serial number", max_length=100)
    other_serials = models.TextField(
        "other serial numbers", blank=True, help_text="Loggers and sensors, one on each line."
    )
    inspection = _item("visual check of buoy, sensors and equipment")
    mooring = _item("visual check of the mooring")
    power = _item("power systems")
    instruments = _item("weather and sea instruments")
    communication = _item("telemetry, positioning and compass")
    lidar_mounting = _item("lidar position, mounting and orientation")
    lidar_heights = _item("lidar measurement heights")
    compass = _item("calibration of the compass heading")
    notes = models.TextField(blank=True)

    objects = EvidenceQuerySet["AcceptanceTest"].as_manager()

    class Meta:
        ordering = ["date", "pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} of {self.date}"

    def clean(self) -> None:
        if self.date and (self.date - timezone.now().date()).days > 1:
            raise ValidationError({"date": "This date lies in the future."})

    @property
    def checklist(self) -> list[tuple[str, str]]:
        """Each topic with its outcome."""
        labels = {field.name: str(field.verbose_name) for field in self._meta.fields}
        return [(labels[item], getattr(self, item)) for item in self.ITEMS]
