"""Maintenance, outages and exclusions."""

import re
from collections.abc import Iterable
from functools import partial

from django.core.exceptions import ValidationError

from campaigns.accounts import audit
from campaigns.accounts.models import User
from campaigns.analysis.exclusion_log import ExclusionLog, read_exclusion_log
from campaigns.analysis.result.availability import Gap
from campaigns.analysis.settings import events as schema
from campaigns.analysis.settings.sides import SideName
from campaigns.readers.files.originals import Original
from campaigns.readers.options import DateOrder
from campaigns.trials import permissions, revisions, series, settings
from campaigns.trials.event_table import is_cleaning_log, read_events
from campaigns.trials.models import Campaign, Event
from campaigns.trials.services.access import changing, require
from campaigns.trials.validation import as_validation_error

GAP_REASON = "No valid speed; recorded from the gaps in the data"


def save_event(event: Event, *, by: User | None, reason: str = "") -> None:
    """Add an event, or change one."""
    old = audit.stored(event)
    if old and old.campaign_id != event.campaign_id:
        raise ValidationError({"campaign": "An event stays with its campaign."})
    right = permissions.may_edit if old else partial(permissions.may_record, kind=event.kind)
    with changing(event.campaign, right, by) as locked:
        if old and (old.kind, old.start, old.end) != (event.kind, event.start, event.end):
            old.alarms.update(moves_event=False)
        if audit.save(event, by=by, reason=reason or event.reason, campaign_id=locked.pk):
            revisions.raise_revision(locked)


def add_events(campaign: Campaign, events: Iterable[schema.Event], *, by: User | None) -> int:
    """Add all or none, and say how many were new: a log can be imported twice."""
    given = {event: Event.from_settings(campaign, event) for event in map(_on_one_line, events)}
    for row in given.values():
        row.clean_fields(exclude=["campaign"])
    with changing(campaign, permissions.may_record, by) as locked:
        for kind in {event.kind for event in given}:
            require(partial(permissions.may_record, kind=kind), by, locked)
        known = {event.as_settings() for event in locked.events.all()}
        new = Event.objects.bulk_create(row for event, row in given.items() if event not in known)
        if new:
            audit.record_created({row: row.reason for row in new}, by=by, campaign_id=locked.pk)
            revisions.raise_revision(locked)
    return len(new)


def _on_one_line(event: schema.Event) -> schema.Event:
    """Logs and bundles bring line breaks and padding, and PostgreSQL stores no NUL."""
    return event.model_copy(update={"reason": re.sub(r"[\x00-\x20]+", " ", event.reason).strip()})


def delete_event(event: Event, *, by: User | None, reason: str = "") -> None:
    with changing(event.campaign, permissions.may_edit, by) as locked:
        audit.delete(event, by=by, reason=reason, campaign_id=locked.pk)
        revisions.raise_revision(locked)


def import_events(campaign: Campaign, original: Original, *, by: User | None) -> int:
    """Add the events of a table or a cleaning log, and say how many were new."""
    return add_events(campaign, read_log(campaign, original, by=by).events, by=by)


def read_log(
    campaign: Campaign,
    original: Original,
    *,
    by: User | None,
    side: SideName | None = None,
    date_order: DateOrder | None = None,
) -> ExclusionLog:
    """A cleaning log names the columns of `side`: the reference's, unless there is none."""
    require(permissions.may_record, by, campaign)
    with as_validation_error():
        if not is_cleaning_log(original):
            return read_events(original, date_order)
        require(permissions.may_edit, by, campaign)
        side = side or ("device" if campaign.is_deployment else "reference")
        return read_exclusion_log(
            original,
            side,
            settings.side_of(settings.own_settings(campaign), side),
            series.samples(campaign, side),
            open_end=campaign.end,
            date_order=date_order,
        )


def record_as_outage(campaign: Campaign, gap: Gap, *, by: User) -> None:
    """Add an outage for each unexplained part of the gap."""
    with changing(campaign, partial(permissions.may_record, kind=Event.Kind.OUTAGE), by) as locked:
        if not is_open(gap, downtime(locked)):
            raise ValidationError("An event has been recorded in this gap already.")
        outages = (
            schema.Event(kind="outage", start=start, end=end, reason=GAP_REASON)
            for start, end in gap.unexplained
        )
        add_events(locked, outages, by=by)


def downtime(campaign: Campaign) -> list[Event]:
    """The events that explain gaps. Every participant sees them, in a blind trial too."""
    return list(campaign.events.filter(kind__in=(Event.Kind.MAINTENANCE, Event.Kind.OUTAGE)))


def is_open(gap: Gap, events: Iterable[Event]) -> bool:
    """Whether it has unexplained parts, and no event has been put in one since its analysis."""
    return bool(gap.unexplained) and not any(
        event.start < end and event.end > start
        for event in events
        for start, end in gap.unexplained
    )
