"""What verifiers decide and sign."""

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.utils import timezone

from campaigns.accounts.append_only import AppendOnly, AppendOnlyQuerySet
from campaigns.accounts.models import Organisation, User
from campaigns.fleet.models import DesignChange, DeviceType
from campaigns.maturity.models.base import EvidenceQuerySet, EvidenceRecord
from campaigns.storage.fields import BlobField
from campaigns.trials.models import Campaign, Run


class Ruling(EvidenceRecord):
    """A judgement that the Roadmap leaves to an independent verifier, with its reason."""

    class Kind(models.TextChoices):
        CONCESSION = "concession", "Design change conceded"
        SHORTER = "shorter_classification", "Shorter classification trial accepted"
        AVAILABILITY = "availability", "Waiting time left out of availability"
        JUST_OUTSIDE = "just_outside", "Just outside the envelope"
        WELL_OUTSIDE = "well_outside", "Well outside the envelope"

    OF_A_DEPLOYMENT = (Kind.AVAILABILITY, Kind.JUST_OUTSIDE, Kind.WELL_OUTSIDE)

    device_type = models.ForeignKey(DeviceType, models.PROTECT, related_name="rulings")
    kind = models.CharField(max_length=30, choices=Kind)
    design_change = models.ForeignKey(
        DesignChange, models.PROTECT, null=True, blank=True, related_name="rulings"
    )
    campaign = models.ForeignKey(
        Campaign, models.PROTECT, null=True, blank=True, related_name="rulings"
    )
    trial = models.CharField(
        max_length=40, blank=True, help_text="The key of the shorter classification trial."
    )
    start = models.DateTimeField(null=True, blank=True, help_text="In UTC.")
    end = models.DateTimeField(null=True, blank=True, help_text="In UTC, exclusive.")
    reason = models.TextField()
    subject = models.TextField(editable=False, help_text="What was ruled on, as it stood then.")
    facts = models.JSONField(
        default=list, blank=True, editable=False, help_text="The ruling holds while these do."
    )
    verifier = models.CharField(max_length=400, editable=False)

    objects = EvidenceQuerySet["Ruling"].as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.subject}"

    def clean(self) -> None:
        if self.reason and not self.reason.strip():
            raise ValidationError({"reason": "Say why."})

    @property
    def sentence(self) -> str:
        return f"{str(self).removesuffix('.')}. Reason: {self.reason} ({self.verifier})"


class ReviewStep(AppendOnly):
    """One step in the review of a campaign or, without one, of the type's whole dossier."""

    REFUSAL = "A review is never changed or deleted. Add a step to it."

    class Action(models.TextChoices):
        SUBMIT = "submit", "Submitted"
        COMMENT = "comment", "Commented"
        RETURN = "return", "Returned"
        SIGN = "sign", "Signed"
        REVOKE = "revoke", "Revoked the signature"

    device_type = models.ForeignKey(DeviceType, models.PROTECT, related_name="review_steps")
    campaign = models.ForeignKey(
        Campaign, models.PROTECT, null=True, blank=True, related_name="review_steps"
    )
    action = models.CharField(max_length=10, choices=Action)
    text = models.TextField(blank=True, max_length=10_000)
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    user_name = models.CharField("who", max_length=400)
    organisation = models.ForeignKey(
        Organisation, models.PROTECT, null=True, blank=True, related_name="+"
    )
    organisation_name = models.CharField("for", max_length=200, blank=True)
    independent = models.BooleanField(
        default=False, help_text="The signer is no member of the organisation with the dossier."
    )
    at = models.DateTimeField("when", default=timezone.now)
    run = models.ForeignKey(Run, models.PROTECT, null=True, blank=True, related_name="+")
    snapshot = models.TextField(blank=True, editable=False)
    checks = models.TextField(
        blank=True, editable=False, help_text="A deployment's, as they were signed. It is JSON."
    )
    logo = BlobField(blank=True, help_text="The snapshot's, so that a backup keeps the file.")
    sha256 = models.CharField("SHA-256", max_length=64, blank=True)
    stage = models.PositiveSmallIntegerField(null=True, blank=True)

    objects = AppendOnlyQuerySet["ReviewStep"].as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                condition=~Q(action="sign") | ~Q(snapshot=""), name="signature_binds_a_snapshot"
            )
        ]

    def __str__(self) -> str:
        return f"Review of {self.campaign or self.device_type}"


class StoredDigest(models.Model):
    """The little that a dossier needs of a run. It is a cache, made again when it is missing."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="+")
    version = models.PositiveSmallIntegerField()
    content = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "version"], name="one_digest_a_run")]

    def __str__(self) -> str:
        return f"Digest of run {self.run_id}"
