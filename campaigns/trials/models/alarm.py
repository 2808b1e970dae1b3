"""An alarm's life, from the moment it is raised."""

from typing import TYPE_CHECKING, Self

from django.db import models
from django.db.models import Case, F, Q, Value, When
from django.urls import reverse

from campaigns.accounts.models import Visitor
from campaigns.analysis.result.health import ALARM_LABELS
from campaigns.trials.models.campaign import Campaign, CampaignPartQuerySet
from campaigns.trials.models.inputs import Event, Side

NOTE_HELD_BACK = "The note is held back while the trial is blind"

_LABELS: dict[str, str] = {str(code): label for code, label in ALARM_LABELS.items()}
_RANKS = {code: rank for rank, code in enumerate(_LABELS)}
_EVENT_KINDS = {
    **dict.fromkeys(("silent", "adrift", "frozen", "gain"), Event.Kind.OUTAGE),
    "compass": Event.Kind.EXCLUDED,
}


def label_of(code: str, subject: str) -> str:
    return "Reference silent" if subject == Side.REFERENCE else _LABELS[code]


def rank_of(code: str, subject: str) -> int:
    """0 for the gravest. A silent reference comes last, since the buoy needs no boat for it."""
    return len(_RANKS) if subject == Side.REFERENCE else _RANKS[code]


class AlarmQuerySet(CampaignPartQuerySet["Alarm"]):
    def visible_to(self, user: Visitor) -> Self:
        """With `shown_note` and `shown_event`, which stand in for `note` and `event` in outputs.

        The OEM of a blind trial gets no alarm of the reference, no exclusion, and no note of
        another company, which could quote the reference.
        """
        blind = Q(campaign__in=Campaign.objects.blind_for(user))
        others_note = Q(noted_by_oem=False) & ~Q(note="")
        seen = super().visible_to(user).exclude(blind & Q(subject=Side.REFERENCE))
        return seen.annotate(
            shown_note=Case(When(blind & others_note, Value(NOTE_HELD_BACK)), default=F("note")),
            shown_event=Case(
                When(blind & Q(event__kind__in=Event.OF_THE_REFERENCE), None),
                default=F("event"),
                output_field=models.BigIntegerField(),
            ),
        )

    def open(self) -> Self:
        return self.filter(cleared_at=None)


class Alarm(models.Model):
    """One fault of a running campaign. It changes only while the campaign's row is locked."""

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="alarms")
    code = models.CharField(max_length=20, choices=_LABELS)
    subject = models.CharField(
        max_length=200,
        blank=True,
        help_text="The signal of a housekeeping alarm, or “reference” if that side is silent.",
    )
    message = models.TextField()
    since = models.DateTimeField(help_text="When the fault began.")
    until = models.DateTimeField(
        null=True,
        blank=True,
        help_text="The end of its latest evidence. A silence has one once it has left a gap.",
    )
    raised_at = models.DateTimeField()
    cleared_at = models.DateTimeField(null=True, blank=True)
    announced = models.BooleanField(default=False, editable=False)
    acknowledged_at = models.DateTimeField(null=True, blank=True)
    acknowledged_by = models.CharField(max_length=400, blank=True)
    note = models.CharField(max_length=500, blank=True)
    noted_by_oem = models.BooleanField(default=False, editable=False)
    event = models.ForeignKey(Event, models.SET_NULL, null=True, blank=True, related_name="alarms")
    moves_event = models.BooleanField(
        default=False,
        editable=False,
        help_text="Whether the event's period follows the fault: until someone changes it.",
    )

    objects = AlarmQuerySet.as_manager()

    if TYPE_CHECKING:
        shown_note: str
        shown_event: int | None

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["campaign", "code", "subject"],
                condition=Q(cleared_at=None),
                name="alarm_is_open_once",
            )
        ]

    def __str__(self) -> str:
        return f"{self.label} since {self.since:%Y-%m-%d %H:%M}"

    def get_absolute_url(self) -> str:
        return reverse("trial-health", args=[self.campaign_id]) + "#alarms"

    @property
    def label(self) -> str:
        return label_of(self.code, self.subject)

    @property
    def rank(self) -> int:
        return rank_of(self.code, self.subject)

    @property
    def is_silence(self) -> bool:
        """Of the device."""
        return self.code == "silent" and not self.subject

    @property
    def came_late(self) -> bool:
        """Whether this was a silence whose records all arrived in the end."""
        return self.is_silence and self.cleared_at is not None and self.until is None

    @property
    def event_kind(self) -> Event.Kind | None:
        """What it is recorded as. None where an event would remove sound records.

        A reference's files are often just late, and its outage would flatter availability.
        """
        if self.subject == Side.REFERENCE or self.came_late:
            return None
        return _EVENT_KINDS.get(self.code)
