"""Sites, and the references that stand there with their cups and obstacles."""

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import Q

from campaigns.analysis.settings.filters import Layout
from campaigns.analysis.settings.filters import Obstacle as ObstacleSettings
from campaigns.analysis.settings.sides import Sensor as SensorSettings
from campaigns.fleet.models.base import (
    PARTICIPANTS,
    FleetQuerySet,
    Within,
    kept_by,
    optional_number,
)
from campaigns.fleet.models.equipment import Unit
from campaigns.readers.columns.signals import Column


class Site(models.Model):
    KEEPER = "owner"
    READERS = (PARTICIPANTS,)

    owner = kept_by("sites")
    name = models.CharField(max_length=200)
    latitude = optional_number("latitude (° north)", Within(-90, 90))
    longitude = optional_number("longitude (° east)", Within(-180, 180))
    water_depth_m = optional_number("water depth (m)", Within(0, 11_000))
    notes = models.TextField(blank=True)

    objects = FleetQuerySet["Site"].as_manager()

    class Meta:
        ordering = ["name", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["owner", "name"],
                name="site_name_once_for_each_owner",
                violation_error_message="This organisation already has a site of that name.",
            )
        ]

    def __str__(self) -> str:
        return self.name


class Reference(models.Model):
    """What a trial compares with: a mast with its sensors, or a fixed lidar."""

    class Kind(models.TextChoices):
        MAST = "mast", "Mast"
        LIDAR = "lidar", "Fixed lidar"

    KEEPER = "owner"
    READERS = (PARTICIPANTS,)

    owner = kept_by("references")
    name = models.CharField(max_length=200)
    kind = models.CharField(
        max_length=10,
        choices=Kind,
        blank=True,
        help_text="The quality filter screens any reference but a mast.",
    )
    site = models.ForeignKey(Site, models.PROTECT, null=True, blank=True, related_name="references")
    unit = models.ForeignKey(
        Unit,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="references",
        verbose_name="lidar unit",
        help_text="For a fixed lidar: lets Moorline check that its calibration is of this unit.",
    )
    mast_width_m = optional_number(
        "mast width (m)",
        Within(0.01, 100),
        "For a mast: lets Moorline derive its wake on the lidar’s cone.",
    )
    notes = models.TextField(blank=True)

    objects = FleetQuerySet["Reference"].as_manager()

    class Meta:
        ordering = ["name", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["owner", "name"],
                name="reference_name_once_for_each_owner",
                violation_error_message="This organisation already has a reference of that name.",
            ),
            models.CheckConstraint(
                condition=Q(kind="lidar") | Q(unit__isnull=True),
                name="only_a_lidar_reference_has_a_unit",
                violation_error_message="A mast has sensors, not a lidar unit.",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.mast_width_m and self.kind == Reference.Kind.LIDAR:
            raise ValidationError({"mast_width_m": "A fixed lidar has no mast."})

    def layout(self, own: Layout) -> Layout:
        """A trial's layout, with the width and the obstacles that it does not give itself."""
        named = {obstacle.name for obstacle in own.obstacles}
        kept = (row.as_settings() for row in self.obstacles.all() if row.name not in named)
        width_m = own.mast_width_m or self.mast_width_m
        return own.model_copy(
            update={"obstacles": (*own.obstacles, *kept), "mast_width_m": width_m}
        )


class Obstacle(models.Model):
    """A turbine or structure whose wake spoils a sector, placed as seen from a reference."""

    KEEPER = "reference__owner"
    READERS = (f"reference__{PARTICIPANTS}",)

    reference = models.ForeignKey(Reference, models.CASCADE, related_name="obstacles")
    name = models.CharField(max_length=100)
    bearing_deg = models.FloatField(
        "bearing (°)", validators=[Within(0, 360)], help_text="From the reference, clockwise."
    )
    distance_m = models.FloatField("distance (m)", validators=[Within(0.1, 100_000)])
    diameter_m = models.FloatField(
        "diameter (m)",
        validators=[Within(0.1, 1000)],
        help_text="The rotor’s, or a structure’s equivalent diameter.",
    )

    objects = FleetQuerySet["Obstacle"].as_manager()

    class Meta:
        ordering = ["bearing_deg", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["reference", "name"],
                name="obstacle_name_once_for_each_reference",
                violation_error_message="This reference already has an obstacle of that name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def as_settings(self) -> ObstacleSettings:
        return ObstacleSettings.model_validate(self, from_attributes=True)


class Sensor(models.Model):
    """A cup anemometer on a mast."""

    KEEPER = "reference__owner"
    READERS = (f"reference__{PARTICIPANTS}",)

    reference = models.ForeignKey(Reference, models.CASCADE, related_name="sensors")
    height_m = models.FloatField(
        "height (m)", validators=[Within(0, 500)], help_text="As the mapped column names it."
    )
    label = models.CharField(
        max_length=20,
        blank=True,
        validators=[RegexValidator(r'^[^\s,;"]+\Z', "Use no space, comma, semicolon or quote.")],
        help_text="Tells two cups at one height apart: N for the column speed@80:N.",
    )
    boom_deg = optional_number(
        "boom direction (°)", Within(0, 360), "Leave it empty for a cup on top of the mast."
    )
    class_number = optional_number(None, Within(0.01, 100), "0.9 for class 0.9A.")
    calibration_ms = optional_number(
        "calibration uncertainty (m/s)", Within(0, 5), "From the wind tunnel, at k = 1."
    )
    mounting_pct = optional_number(
        "mounting uncertainty (%)",
        Within(0, 100),
        "At k = 1. Empty takes the trial’s cup budget, by default 0.5.",
    )
    finial_pct = optional_number(
        "lightning finial (%)",
        Within(0, 100),
        "The uncertainty from a finial beside this cup, at k = 1.",
    )
    serial = models.CharField("serial number", max_length=100, blank=True)
    certificate = models.CharField(
        max_length=300, blank=True, help_text="The document that the calibration comes from."
    )

    objects = FleetQuerySet["Sensor"].as_manager()

    class Meta:
        ordering = ["-height_m", "label"]
        constraints = [
            models.UniqueConstraint(
                fields=["reference", "height_m", "label"],
                name="one_sensor_for_each_column",
                violation_error_message="Give each cup at this height its own label.",
            )
        ]

    def __str__(self) -> str:
        return str(Column("speed", self.height_m, self.label or None))

    def clean(self) -> None:
        if hasattr(self, "reference") and self.reference.kind != Reference.Kind.MAST:
            raise ValidationError("Only a mast has cups. Set the reference’s kind to mast first.")

    def as_settings(self) -> SensorSettings:
        names = SensorSettings.model_fields.keys() - {"column"}
        return SensorSettings(column=str(self), **{name: getattr(self, name) for name in names})
