"""What people do with an alarm: acknowledge it, and record it as an event."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.text import Truncator

from campaigns.accounts import audit
from campaigns.accounts.models import User
from campaigns.analysis.grid import slot_of, time_of
from campaigns.trials import permissions
from campaigns.trials.models import Alarm, Campaign, Event, Side
from campaigns.trials.services import events
from campaigns.trials.services.access import changing
from campaigns.trials.summary import Summary


def acknowledge(alarm: Alarm, note: str, *, by: User) -> None:
    """Say that someone is dealing with it. Doing so again changes nothing."""
    with changing(alarm.campaign, permissions.may_record, by) as locked:
        row = locked.alarms.get(pk=alarm.pk)
        if _acknowledge(locked, row, note, by):
            audit.record("acknowledged", row, by=by, reason=row.note, campaign_id=locked.pk)
            row.save()


def record_as_event(alarm: Alarm, note: str = "", *, by: User) -> Event:
    """Add the event of the fault's period, or return the one that it has. This acknowledges it.

    While the alarm is open, the event's period follows the fault.
    """
    with changing(alarm.campaign, permissions.may_record, by) as locked:
        row = locked.alarms.get(pk=alarm.pk)
        if row.event_kind is None:
            raise ValidationError(
                "The records came late and none is missing, so there is no outage to record."
                if row.came_late
                else "This alarm spoils no records. To leave some out, add an event."
            )
        audit.require(
            permissions.may_record(by, locked, row.event_kind),
            "Only the campaign's owner or verifier excludes records.",
        )
        acknowledge(row, note, by=by)
        row.refresh_from_db()
        if row.event is None:
            row.event, row.moves_event = _event(locked, row, row.event_kind), True
            events.save_event(row.event, by=by)
            row.save()
        return row.event


def _acknowledge(locked: Campaign, row: Alarm, note: str, by: User) -> bool:
    note = " ".join(note.replace("\0", "").split())
    is_own = row.acknowledged_by == by.display_name
    if row.acknowledged_at and (not note or (is_own and note == row.note)):
        return False
    if row.note:
        raise ValidationError(
            f"{row.acknowledged_by} has acknowledged this alarm with another note. "
            f"Yours was not saved: “{Truncator(note).chars(500)}”"
        )
    row.acknowledged_at, row.acknowledged_by = timezone.now(), by.display_name
    row.note, row.noted_by_oem = note, permissions.is_oem(by, locked)
    row.clean_fields()
    return True


def _event(locked: Campaign, row: Alarm, kind: Event.Kind) -> Event:
    start, end = row.since, row.until or _start_of_present_record(locked)
    event = Event(campaign=locked, kind=kind, reason=Truncator(f"Alarm: {row.message}").chars(500))
    if kind == Event.Kind.EXCLUDED:
        event.side, event.columns = Side.DEVICE, ["direction"]
    else:
        for other in events.downtime(locked):
            if other.start <= start < other.end:
                start = other.end
    if end <= start:
        raise ValidationError("Maintenance or an outage is on record for this period already.")
    event.start, event.end = start, end
    return event


def _start_of_present_record(locked: Campaign) -> datetime:
    return time_of(slot_of(Summary.model_validate(locked.summaries["full"]).now))
