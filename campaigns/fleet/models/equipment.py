"""Device types, their units, and the lidars that buoys carry."""

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from campaigns.accounts.models import Organisation
from campaigns.fleet.models.base import PARTICIPANTS, FleetQuerySet, kept_by


class DeviceType(models.Model):
    """A model of floating lidar system, or of lidar."""

    class Kind(models.TextChoices):
        FLS = "fls", "Floating lidar system"
        LIDAR = "lidar", "Lidar"

    # Being named as the maker opens nothing: whoever enters a type may name anyone.
    KEEPER = "owner"
    READERS = (
        "shares__organisation",
        "units__owner",
        f"units__{PARTICIPANTS}",
        f"units__references__{PARTICIPANTS}",
        f"units__fitted_to__buoy__{PARTICIPANTS}",
    )

    owner = kept_by("device_types")
    maker = models.ForeignKey(
        Organisation,
        models.PROTECT,
        related_name="made_types",
        help_text="Its members can never sign or waive for this type.",
    )
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.FLS)
    lidar_model = models.CharField(
        max_length=200, blank=True, help_text="The lidar that a floating system carries."
    )
    follows_waves = models.BooleanField(
        default=True, help_text="Clear it for a spar or another platform that stays still."
    )
    description = models.TextField(blank=True)

    objects = FleetQuerySet["DeviceType"].as_manager()

    class Meta:
        ordering = ["name", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["owner", "name"],
                name="type_name_once_for_each_owner",
                violation_error_message="This organisation already has a type of that name.",
            )
        ]

    def __str__(self) -> str:
        return self.name


class DesignChange(models.Model):
    """A change that starts a new type, unless a verifier concedes it."""

    class Kind(models.TextChoices):
        LIDAR_MODEL = "lidar_model", "Lidar model"
        PLATFORM = "platform", "Platform or mooring"
        POWER = "power", "Power supply"
        DYNAMICS = "dynamics", "Dynamic response"
        RELIABILITY = "reliability", "Reliability"
        OTHER = "other", "Other"

    KEEPER = "device_type__owner"
    READERS = ("device_type__shares__organisation",)

    device_type = models.ForeignKey(DeviceType, models.CASCADE, related_name="design_changes")
    date = models.DateField()
    kind = models.CharField(max_length=20, choices=Kind)
    description = models.TextField()
    recorded_at = models.DateTimeField(default=timezone.now, editable=False)
    withdrawn_at = models.DateTimeField(null=True, blank=True, editable=False)
    withdrawn_reason = models.TextField(blank=True, editable=False)

    objects = FleetQuerySet["DesignChange"].as_manager()

    class Meta:
        ordering = ["date", "pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} change of {self.date}"

    @property
    def withdrawn(self) -> bool:
        return self.withdrawn_at is not None


class Unit(models.Model):
    """One buoy or one lidar."""

    KEEPER = "owner"
    READERS = (
        PARTICIPANTS,
        "periods__campaign__participants__organisation",
        f"references__{PARTICIPANTS}",
        f"fitted_to__buoy__{PARTICIPANTS}",
    )

    owner = kept_by("units")
    device_type = models.ForeignKey(DeviceType, models.PROTECT, related_name="units")
    serial = models.CharField("serial number", max_length=100)
    notes = models.TextField(blank=True)

    objects = FleetQuerySet["Unit"].as_manager()

    class Meta:
        ordering = ["serial", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["owner", "device_type", "serial"],
                name="serial_once_for_each_owner_and_type",
                violation_error_message="This organisation already has that unit.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.device_type} {self.serial}"

    def is_same_as(self, other: "Unit") -> bool:
        """Two organisations may each keep a row for one instrument."""
        return str(self).casefold() == str(other).casefold()


class LidarFit(models.Model):
    """A lidar's time aboard a buoy, `[start, end)`."""

    KEEPER = "buoy__owner"
    READERS = (f"buoy__{PARTICIPANTS}",)

    buoy = models.ForeignKey(Unit, models.CASCADE, related_name="lidar_fits")
    lidar = models.ForeignKey(Unit, models.PROTECT, related_name="fitted_to")
    start = models.DateTimeField("fitted")
    end = models.DateTimeField("removed", null=True, blank=True)

    objects = FleetQuerySet["LidarFit"].as_manager()

    class Meta:
        ordering = ["start", "pk"]
        verbose_name = "fitted lidar"
        constraints = [
            models.CheckConstraint(
                condition=Q(end__isnull=True) | Q(end__gt=F("start")),
                name="lidar_is_removed_after_it_is_fitted",
                violation_error_message="A lidar is removed after it is fitted.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.lidar} aboard {self.buoy}"

    def clean(self) -> None:
        if not (hasattr(self, "buoy") and hasattr(self, "lidar") and self.start):
            return
        if self.lidar.device_type.kind != DeviceType.Kind.LIDAR:
            raise ValidationError({"lidar": "Choose a unit whose type is a lidar."})
        if hasattr(self.buoy, "device_type") and self.buoy.device_type.kind != DeviceType.Kind.FLS:
            raise ValidationError("Only a floating lidar system carries a lidar.")
        others = LidarFit.objects.exclude(pk=self.pk).filter(
            Q(end__isnull=True) | Q(end__gt=self.start),
            Q(start__lt=self.end) if self.end else Q(),
            lidar=self.lidar,
            buoy__owner=self.buoy.owner_id,
        )
        if clash := others.first():
            raise ValidationError(
                f"That lidar is aboard {clash.buoy} at the time. Record its removal first."
            )
