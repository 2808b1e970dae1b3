"""An issued classification, and an owner's leave to show it to others."""

from typing import Self

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.functional import cached_property

from campaigns.accounts.models import Organisation, User, Visitor
from campaigns.analysis.conditions.classification import Joined
from campaigns.analysis.settings.conditions import TypeClassification
from campaigns.fleet.models import DeviceType, Within
from campaigns.trials.classification.joining import classifies, join_runs
from campaigns.trials.models import Campaign, Role, Run


class ClassificationQuerySet(models.QuerySet["Classification"]):
    def visible_to(self, user: Visitor) -> Self:
        """Those of a type that the user sees, whose every trial they see or is released.

        Show one through `queries.shown`, which holds back what a release does not cover.
        """
        trials = Campaign.objects
        allowed = Q(pk__in=trials.visible_to(user)) | Q(classification_release__isnull=False)
        closed = trials.filter(~allowed | Q(pk__in=trials.blind_for(user)))
        seen = self.filter(device_type__in=DeviceType.objects.visible_to(user))
        return seen.exclude(runs__campaign__in=closed)

    def open_to(self, campaign: Campaign) -> Self:
        """Those that the campaign may show to its participants: its owner's own, or released."""
        trials = Campaign.objects
        owned = trials.filter(
            participants__organisation=campaign.owner_id, participants__role=Role.OWNER
        )
        allowed = Q(pk__in=owned) | Q(classification_release__isnull=False)
        return self.exclude(runs__campaign__in=trials.filter(~allowed | Q(blind=True)))


class Classification(models.Model):
    """The trials of one type, joined by a verifier. It never changes: a new one replaces it."""

    device_type = models.ForeignKey(DeviceType, models.PROTECT, related_name="classifications")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    issued_at = models.DateTimeField(default=timezone.now)
    name = models.TextField(editable=False, help_text="As the campaigns that use it cite it.")
    runs = models.ManyToManyField(Run, related_name="+")
    added_pct = models.FloatField(
        "added uncertainty (%)", null=True, blank=True, validators=[Within(0.01, 100)]
    )
    reason = models.TextField(blank=True, help_text="Why the added uncertainty is enough.")
    simulated = models.BooleanField(default=False)
    document = models.TextField(editable=False)

    objects = ClassificationQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"/types/{self.device_type_id}/classification/?issue={self.pk}"

    @cached_property
    def joined(self) -> Joined:
        return Joined.from_stored(self.document)

    @property
    def consistent(self) -> bool | None:
        return self.joined.consistent

    @property
    def preliminary(self) -> bool:
        return self.joined.preliminary

    @cached_property
    def trials(self) -> list[Campaign]:
        """In their order in `joined`."""
        cited = Campaign.objects.filter(pk__in=self.runs.values("campaign"))
        return list(cited.with_related().order_by("pk"))

    @cached_property
    def out_of_date(self) -> bool:
        """Whether its trials, as they are now, would join to something else."""
        newest = Run.objects.whole().filter(pk__in=[trial.latest_run_id for trial in self.trials])
        runs = newest.select_related("campaign__unit", "campaign__site").order_by("campaign_id")
        if not all(classifies(run, self.device_type) for run in runs):
            return True
        return join_runs(self.device_type, list(runs), self.joined.dropped) != self.joined

    def as_settings(self) -> TypeClassification | None:
        return self.joined.as_settings(self.name, self.added_pct)


class Release(models.Model):
    """Leave to show classifications made from a trial to all who see its type."""

    campaign = models.OneToOneField(Campaign, models.CASCADE, related_name="classification_release")

    def __str__(self) -> str:
        return "Release for the type's classification"
