"""The cache of what pages show of runs' records."""

from django.db import models
from django.utils import timezone


class Drawing(models.Model):
    """One topic of one run, with its plots thinned for the screen. Any row may be deleted.

    It lies in the database because workers and web servers may share no disk.
    """

    class State(models.TextChoices):
        WAITING = "waiting"
        DRAWN = "drawn"
        LACKS_RECORDS = "lacks_records"
        FAILED = "failed"

    run = models.ForeignKey("trials.Run", models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, help_text="Of the order and the release.")
    order = models.BinaryField(help_text="The topic, the height and the page's other choices.")
    state = models.CharField(max_length=13, choices=State, default=State.WAITING)
    content = models.BinaryField(default=b"")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "digest"], name="each_drawing_once")]

    def __str__(self) -> str:
        return f"Drawing of run {self.run_id}"
