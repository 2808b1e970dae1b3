"""What a verifier adds to a report, the files made so far, and where an import came from."""

from django.db import models
from django.utils import timezone

from campaigns.reports import authored
from campaigns.storage.fields import BlobField
from campaigns.trials.models import Campaign, Run


class Cover(models.Model):
    """A verifier's part of a campaign's report. `issuer` is the organisation that last saved it."""

    campaign = models.OneToOneField(Campaign, models.CASCADE, related_name="+", editable=False)
    number = models.CharField("report number", max_length=60, blank=True)
    issue = models.CharField(max_length=20, blank=True, help_text="Such as A, B or 2.")
    changes = models.TextField(
        "changes since the issue before", max_length=authored.CHANGES_CHARACTERS, blank=True
    )
    client = models.CharField(max_length=200, blank=True)
    author = models.CharField(max_length=200, blank=True)
    checker = models.CharField("checked by", max_length=200, blank=True)
    approver = models.CharField("approved by", max_length=200, blank=True)
    device_firmware = models.CharField(max_length=200, blank=True)
    reference_firmware = models.CharField(max_length=200, blank=True)
    conclusion = models.TextField(
        max_length=authored.CONCLUSION_CHARACTERS,
        blank=True,
        help_text="What the unit may be used for. Empty it to follow the result's proposal again.",
    )
    conclusion_run = models.PositiveBigIntegerField(
        null=True, blank=True, editable=False, help_text="The newest run when it was written."
    )
    appendices = models.JSONField(null=True, blank=True, help_text="Null for the usual ones.")
    commentary = models.TextField(
        max_length=authored.COMMENTARY_CHARACTERS,
        blank=True,
        help_text="Plain text, printed after the findings. A blank line starts a paragraph.",
    )
    logo = BlobField(blank=True, editable=True)
    issuer = models.CharField(max_length=200, blank=True)
    commented_at = models.DateTimeField(null=True, blank=True, editable=False)

    def __str__(self) -> str:
        return "Report details"


class Addition(models.Model):
    """A verifier's text, image or both. Its image never changes, as a signature may cite it."""

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="+", editable=False)
    place = models.CharField(
        "after the section", max_length=20, choices=authored.PLACES, default="site"
    )
    position = models.PositiveSmallIntegerField(
        default=1, help_text="Of several in one place, the lowest comes first."
    )
    heading = models.CharField(
        max_length=120, blank=True, help_text="With one, it is a section of its own."
    )
    text = models.TextField(
        max_length=authored.COMMENTARY_CHARACTERS,
        blank=True,
        help_text="Plain text. A blank line starts a paragraph.",
    )
    image = BlobField(blank=True, editable=True)
    caption = models.CharField(max_length=300, blank=True)
    removed = models.BooleanField(default=False)

    class Meta:
        ordering = ["position", "pk"]
        verbose_name = "addition to the report"

    def __str__(self) -> str:
        return self.heading or self.caption or "Text in the report"


class Export(models.Model):
    """A file that a job makes once. `key` is a digest of all that its content depends on."""

    class Kind(models.TextChoices):
        REPORT = "report.pdf", "Report"
        WORD = "report.docx", "Word copy"
        WORKBOOK = "tables.xlsx", "Workbook"
        RECORDS = "records.csv", "Records"
        BUNDLE = "bundle.zip", "Evidence bundle"
        CSV = "cleaned.csv", "Cleaned series"
        WINDOGRAPHER = "windographer.txt", "Cleaned series for Windographer"
        TAB = "wasp.tab", "WAsP frequency table"
        TASK43 = "task43.csv", "Cleaned series in the Task 43 format"

    key = models.CharField(max_length=64, unique=True)
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    month = models.DateField(null=True, blank=True)
    height_m = models.FloatField(null=True, blank=True, help_text="If a series has only one.")
    earlier_runs = models.JSONField(default=list, help_text="The ids of those that it discloses.")
    details = models.JSONField()
    logo = BlobField(blank=True)
    seal = models.CharField(
        max_length=64, blank=True, editable=False, help_text="The digest of its certificate's file."
    )
    ordered_by = models.ForeignKey(
        "accounts.User", models.SET_NULL, null=True, editable=False, related_name="+"
    )
    ordered_for = models.JSONField(
        default=list, editable=False, help_text="The ids of the organisations that they acted for."
    )
    job = models.ForeignKey("jobs.Job", models.SET_NULL, null=True, related_name="+")
    file = BlobField(blank=True)
    packed = models.CharField(
        max_length=64,
        blank=True,
        editable=False,
        help_text="For a series, in place of `file`: the hash of a compressed copy that expires.",
    )
    made_at = models.DateTimeField(null=True, blank=True, editable=False)

    def __str__(self) -> str:
        return f"{self.get_kind_display()} of run {self.run_id}"

    @property
    def stored(self) -> str:
        """The hash under which it lies in the file store; empty until it is made."""
        return self.file or self.packed


SERIES_FORMATS: dict[str, str] = {
    Export.Kind.CSV: "csv",
    Export.Kind.WINDOGRAPHER: "windographer",
    Export.Kind.TAB: "tab",
    Export.Kind.TASK43: "task43",
}
"""The kinds that hold the cleaned series, each with the name of its format."""

PACKED_KINDS = (*SERIES_FORMATS, Export.Kind.RECORDS)
"""Those that hold only the run's own records. They are kept compressed, and expire."""


class MonthlyReport(models.Model):
    """A deployment's month that has ended. Once it is issued, it has a `run` and a `file`."""

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="+")
    start = models.DateTimeField()
    end = models.DateTimeField()
    due_at = models.DateTimeField(
        null=True, blank=True, db_index=True, help_text="Unset once its job is queued."
    )
    run = models.ForeignKey(Run, models.PROTECT, null=True, blank=True, related_name="+")
    issued_at = models.DateTimeField(null=True, blank=True)
    file = BlobField(blank=True)

    class Meta:
        ordering = ["-start"]
        constraints = [
            models.UniqueConstraint(fields=["campaign", "start", "end"], name="each_month_once")
        ]

    def __str__(self) -> str:
        return f"Report for the month from {self.start:%Y-%m-%d}"


class Origin(models.Model):
    """The bundle that a campaign was imported from, and what it declared."""

    campaign = models.OneToOneField(Campaign, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    imported_at = models.DateTimeField(default=timezone.now)
    result = BlobField()
    waivers = models.JSONField(
        default=list, blank=True, help_text="As declared. Only a verifier here can make them apply."
    )
    details = models.JSONField()
    job = models.ForeignKey(
        "jobs.Job", models.SET_NULL, null=True, blank=True, editable=False, related_name="+"
    )

    def __str__(self) -> str:
        return f"Bundle {self.name}"
