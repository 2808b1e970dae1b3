"""Jobs, and the record of when recurring work last ran. All times are the database's."""

from collections.abc import Iterable
from typing import Self

from django.db import models
from django.db.models import Exists, Min, OuterRef, Q
from django.db.models.functions import Now

from campaigns.jobs.kinds import KINDS, VERDICTS


class JobQuerySet(models.QuerySet["Job"]):
    def in_lanes(self, lanes: Iterable[object]) -> Self:
        return self.filter(lane__in=[str(lane) for lane in lanes])

    def unfinished(self) -> Self:
        return self.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])

    def running(self) -> Self:
        return self.filter(state=Job.State.RUNNING)

    def due(self) -> Self:
        """The oldest ready job of each idle lane and queue, the longest waiting first."""
        ready = self.filter(state=Job.State.QUEUED, ready_at__lte=Now())
        heads = ready.order_by().values("lane", "queue").annotate(head=Min("pk")).values("head")
        busy = Job.objects.running().filter(lane=OuterRef("lane"), queue=OuterRef("queue"))
        return self.filter(~Exists(busy), pk__in=heads).order_by("ready_at", "pk")


class Job(models.Model):
    """One piece of work. A lane, which is a campaign, runs one job at a time in each queue."""

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    kind = models.CharField(max_length=40)
    lane = models.CharField(max_length=64, help_text="The id of the campaign that it works for.")
    queue = models.CharField(max_length=20, db_default=VERDICTS)
    subject = models.CharField(max_length=200, blank=True, help_text="The id of what it works on.")
    state = models.CharField(max_length=8, choices=State, default=State.QUEUED)
    error = models.TextField(blank=True)
    progress = models.FloatField(default=0, help_text="From 0 to 1.")
    note = models.CharField(max_length=200, blank=True, help_text="What it is doing or waits for.")
    attempt = models.PositiveIntegerField(default=0, help_text="How often it has been claimed.")
    failures = models.PositiveIntegerField(default=0, help_text="Attempts that count against it.")
    created_at = models.DateTimeField(db_default=Now())
    ready_at = models.DateTimeField(db_default=Now())
    sent_at = models.DateTimeField(null=True, blank=True)
    started_at = models.DateTimeField(null=True, blank=True)
    lease_until = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        indexes = [
            models.Index(fields=["state", "lane"], name="job_by_state"),
            models.Index(fields=["lane", "state"], name="job_by_lane"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["lane", "queue"],
                condition=Q(state="running"),
                name="one_running_job_in_a_lane_and_queue",
            ),
            models.UniqueConstraint(
                fields=["kind", "lane", "subject"],
                condition=Q(state="queued", attempt=0),
                name="same_work_is_queued_once",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.label} (job {self.pk})"

    @property
    def label(self) -> str:
        return KINDS[self.kind].label if self.kind in KINDS else self.kind


class Pulse(models.Model):
    """When the sweeper, or one of its chores, last ran."""

    name = models.CharField(max_length=200, primary_key=True)
    at = models.DateTimeField(db_default=Now())

    def __str__(self) -> str:
        return self.name
