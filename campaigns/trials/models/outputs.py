"""What the analysis leaves behind."""

import json
from typing import Any, Self

from django.db import models, transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.functional import cached_property

from campaigns.accounts.append_only import AppendOnly, AppendOnlyQuerySet
from campaigns.accounts.models import Organisation, User, Visitor, organisation_ids
from campaigns.analysis.links import STAGE_ONE
from campaigns.analysis.result.trial import Result
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.fleet.models import DeviceType
from campaigns.trials import packing
from campaigns.trials.models.campaign import Campaign
from campaigns.trials.models.run_content import RunContent, Unpacked, unpacked


class RunQuerySet(AppendOnlyQuerySet["Run"]):
    def visible_to(self, user: Visitor) -> Self:
        """Cut runs within the present release where the user is blinded, whole ones elsewhere."""
        blind = models.Q(campaign__in=Campaign.objects.blind_for(user))
        cut = models.Q(cut_at__isnull=False)
        seen = self.filter(campaign__in=Campaign.objects.visible_to(user))
        within = models.Q(cut_at__lte=models.F("campaign__release_until"))
        released = models.Q(campaign__release_until=None) | within
        return seen.filter((blind & cut & released) | (~blind & ~cut))

    def whole(self) -> Self:
        """With settings, inputs and results, which else take a query for each run."""
        return self.select_related("content__base")


class Run(AppendOnly):
    """One analysis of one revision, with all that is needed to repeat it.

    The row is small. Settings, inputs and results lie in `content`, and are read when asked for.
    Never show a run to a user except through `campaigns.trials.runs`, which knows what to hide.
    """

    REFUSAL = RunContent.REFUSAL

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="runs")
    revision = models.PositiveIntegerField()
    created_at = models.DateTimeField(default=timezone.now)
    software = models.CharField(max_length=40)
    cut_at = models.DateTimeField(
        null=True, blank=True, help_text="In the OEM's run of a blind trial: where it is cut."
    )
    names = models.JSONField(default=dict, help_text="Of unit, type, maker, reference and site.")
    reading_keys = models.JSONField(
        default=dict, help_text="For each side, a digest of the readers' version and options."
    )
    upstream = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    summary = models.JSONField()

    objects = RunQuerySet.as_manager()

    class Meta:
        ordering = ["-revision", "-pk"]
        indexes = [models.Index(fields=["campaign", "-revision"])]

    def __str__(self) -> str:
        return f"Run {self.pk}"

    @transaction.atomic
    def save(self, **options: Any) -> None:
        super().save(**options)
        if self.content.base.pk is None:
            self.content.base.save()
        self.content.save()

    def fill(self, texts: packing.Texts) -> None:
        """Give a new run its content. Packing takes a moment, so do it before locking anything."""
        cut = self.cut_at is not None
        self.content = packing.pack(texts, RunContent.objects.all(), self.campaign_id, cut=cut)
        self._unpacked = Unpacked(texts)

    @cached_property
    def _unpacked(self) -> Unpacked:
        if Run.content.is_cached(self):
            content = self.content
        else:
            content = RunContent.objects.select_related("base").get(run=self)
        base = content.base
        return unpacked(base.parent_id, bytes(base.packed), bytes(content.difference))

    @cached_property
    def settings(self) -> dict[str, Any]:
        """Complete, with events, waivers and the as-of time."""
        return dict(json.loads(self._unpacked.texts.settings))

    @cached_property
    def inputs(self) -> dict[str, Any]:
        """For each side, its uploads in the order of acceptance."""
        return dict(json.loads(self._unpacked.texts.inputs))

    @cached_property
    def document(self) -> str:
        """The result as JSON, letter for letter as it was made."""
        return self._unpacked.texts.document.decode()

    @cached_property
    def roadmap_document(self) -> str:
        return self._unpacked.texts.roadmap_document.decode()

    @cached_property
    def result(self) -> Result:
        return self._unpacked.result

    @cached_property
    def roadmap_result(self) -> Result:
        """The KPIs under `roadmap-2018`, whatever profile the trial shows."""
        if not self._unpacked.texts.roadmap_document:
            return self.result
        return self._unpacked.roadmap_result

    @cached_property
    def trial_settings(self) -> TrialSettings:
        return TrialSettings.model_validate(self.settings)

    @cached_property
    def cited(self) -> dict[str, "Run"]:
        """The runs that it rests on, by the names in `campaigns.analysis.links`."""
        cited = {STAGE_ONE: self.upstream} if self.upstream else {}
        if self.settings.get("reference") is None and not self.settings.get("bins"):
            cited |= {citation.link: citation.cited for citation in self.citations.all()}
        return cited


class Citation(AppendOnly):
    """A run that a deployment's run rests on beside its stage one: a unit's or its sister's."""

    REFUSAL = Run.REFUSAL

    run = models.ForeignKey(Run, models.CASCADE, related_name="citations")
    link = models.CharField(max_length=20)
    cited = models.ForeignKey(Run, models.PROTECT, related_name="+")

    objects = AppendOnlyQuerySet["Citation"].as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["run", "link"], name="each_link_once")]

    def __str__(self) -> str:
        return f"Run {self.cited_id} as {self.link} of run {self.run_id}"


class Draft(models.Model):
    """A revision's KPIs, waiting for the uncertainty job to make a run of them."""

    campaign = models.OneToOneField(Campaign, models.CASCADE, related_name="+")
    revision = models.PositiveIntegerField()
    content = models.TextField()

    def __str__(self) -> str:
        return f"Draft of revision {self.revision}"


class NoticeQuerySet(models.QuerySet["Notice"]):
    def visible_to(self, user: Visitor) -> Self:
        """The user's own, for as long as they see the subject."""
        seen = models.Q(campaign__in=Campaign.objects.visible_to(user)) | models.Q(campaign=None)
        own = models.Q(organisation=None) | models.Q(organisation__in=organisation_ids(user))
        types = DeviceType.objects.visible_to(user)
        known = models.Q(device_type=None) | models.Q(device_type__in=types)
        return self.filter(seen, own, known, user__pk=user.pk or 0)

    def unread(self) -> Self:
        return self.filter(read_at__isnull=True)


class Notice(models.Model):
    """News for one user: of a campaign, of a type's dossier, or of their organisation's access."""

    class Kind(models.TextChoices):
        ALARM_RAISED = "alarm_raised", "Alarm"
        ALARM_CLEARED = "alarm_cleared", "Alarm cleared"
        DATA_STOPPED = "data_stopped", "Data stopped"  # only release 0.1.0 made these
        VERDICT_CHANGED = "verdict_changed", "Verdict changed"
        COVERAGE_COMPLETE = "coverage_complete", "Coverage complete"
        RELEASED_CHANGE = "released_change", "Change in a released period"
        REVIEW = "review", "Review"
        MONTHLY_REPORT = "monthly_report", "Monthly report"
        ACCESS_GIVEN = "access_given", "Access given"
        ACCESS_ENDED = "access_ended", "Access ended"

    _CAMPAIGN_PAGES = {
        Kind.ALARM_RAISED: "trial-health",
        Kind.ALARM_CLEARED: "trial-health",
        Kind.COVERAGE_COMPLETE: "trial-coverage",
        Kind.RELEASED_CHANGE: "trial-history",
        Kind.REVIEW: "trial-review",
    }

    user = models.ForeignKey(User, models.CASCADE, related_name="notices")
    campaign = models.ForeignKey(
        Campaign, models.CASCADE, null=True, blank=True, related_name="notices"
    )
    device_type = models.ForeignKey(
        DeviceType, models.CASCADE, null=True, blank=True, related_name="+"
    )
    organisation = models.ForeignKey(
        Organisation, models.CASCADE, null=True, blank=True, related_name="+"
    )
    kind = models.CharField(max_length=20, choices=Kind)
    text = models.TextField()
    path = models.CharField(
        max_length=200, blank=True, help_text="Where to act, if not on the usual page for its kind."
    )
    created_at = models.DateTimeField(default=timezone.now)
    read_at = models.DateTimeField(null=True, blank=True)
    email_due = models.BooleanField(default=False)
    email_gathered = models.BooleanField(default=False)
    email_retry_at = models.DateTimeField(null=True, blank=True)

    objects = NoticeQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(campaign__isnull=False, device_type=None, organisation=None)
                | models.Q(campaign=None, device_type__isnull=False, organisation=None)
                | models.Q(campaign=None, device_type=None, organisation__isnull=False),
                name="notice_has_one_subject",
            )
        ]
        indexes = [
            models.Index(fields=["id"], condition=models.Q(email_due=True), name="notice_email_due")
        ]

    def __str__(self) -> str:
        return self.text

    def get_absolute_url(self) -> str:
        """The page on which the reader acts on this news."""
        if self.path:
            return self.path
        if self.campaign_id:
            page = self._CAMPAIGN_PAGES.get(self.Kind(self.kind), "trial-summary")
            return reverse(page, args=[self.campaign_id])
        if self.device_type_id:
            page = "type-review" if self.kind == self.Kind.REVIEW else "type-summary"
            return reverse(page, args=[self.device_type_id])
        return reverse("home")

    @property
    def subject(self) -> str:
        return str(self.campaign or self.device_type or self.organisation)
