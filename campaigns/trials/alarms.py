"""Raising and clearing alarms as results and the clock say, and telling people once of each."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from campaigns.accounts import audit
from campaigns.analysis.result import health
from campaigns.analysis.result.availability import Gap
from campaigns.analysis.wording import time_text
from campaigns.trials import notices, permissions, revisions
from campaigns.trials.models import Alarm, Campaign, Notice, Side
from campaigns.trials.summary import Summary

_WHILE_BUSY = timedelta(minutes=15)
_OLD_NEWS = timedelta(days=7)
"""How far a fault's evidence may lag the data that are due, for the fault to be announced."""


def follow_run(
    locked: Campaign, summary: Summary, gaps: Sequence[Gap], earlier: Summary | None
) -> None:
    """Bring the campaign's alarms in line with its newest whole run, which has these gaps."""
    now = summary.now
    rows = {(row.code, row.subject): row for row in locked.alarms.open().select_related("event")}
    going_on, cleared, moved = [], [], False
    for found in summary.alarms:
        row = rows.pop((found.code, found.subject), None)
        if row and row.until and found.since > row.until:  # the same fault has come back
            _clear(row, gaps, now)
            cleared.append(row)
            row = None
        if row:
            moved |= _update(row, found, gaps)
        else:
            row = _new(locked, found, now)
            # Release 0.1.0 had a notice of its own for silence.
            side = found.subject or Side.DEVICE
            row.announced = bool(earlier and found.code == "silent" and side in earlier.stopped)
        going_on.append(row)
    for row in rows.values():
        moved |= _clear(row, gaps, now)
        cleared.append(row)

    _tell(locked, [row for row in cleared if row.announced], summary, Notice.Kind.ALARM_CLEARED)
    _announce(locked, going_on, summary)
    if moved:
        revisions.raise_revision(locked)


def notice_silence(locked: Campaign, summary: Summary) -> datetime | None:
    """Raise `silent` by the clock alone, even if the analysis keeps failing.

    Returns when to look again, if it is too early.
    """
    if summary.health is None:
        return None
    found = summary.health.silence(summary.now)
    if found is None:
        return summary.health.silent_at
    if locked.busy:  # the records may be among the files that are being read
        return summary.now + _WHILE_BUSY
    if not locked.alarms.open().filter(code=found.code, subject="").exists():
        _announce(locked, [_new(locked, found, summary.now)], summary)
    return None


def _new(locked: Campaign, found: health.Alarm, now: datetime) -> Alarm:
    return Alarm(campaign=locked, raised_at=now, **found.model_dump())


def _update(row: Alarm, found: health.Alarm, gaps: Sequence[Gap]) -> bool:
    """Take over the newest evidence. Says whether that has changed an event."""
    row.message = found.message
    if row.code != "silent":
        row.since, row.until = min(row.since, found.since), found.until
        return _move_event(row, row.since, row.until)
    records_came, row.since = found.since != row.since, found.since
    return records_came and _fit_event_to_gap(row, gaps)


def _clear(row: Alarm, gaps: Sequence[Gap], now: datetime) -> bool:
    """Says whether that has changed an event."""
    row.cleared_at, moved = now, False
    if row.is_silence:
        if gap := _longest_gap(gaps, row.since, max(row.raised_at, row.since + timedelta(hours=1))):
            row.since, row.until = gap.start, gap.end
        moved = _fit_event_to_gap(row, gaps)
    row.save()
    return moved


def _longest_gap(gaps: Sequence[Gap], start: datetime, end: datetime) -> Gap | None:
    overlapping = (gap for gap in gaps if gap.start < end and gap.end > start)
    return max(overlapping, key=lambda gap: gap.hours, default=None)


def _fit_event_to_gap(row: Alarm, gaps: Sequence[Gap]) -> bool:
    """A buoy may have measured while it could not send. An outage must not remove those records."""
    if not (row.event and row.moves_event):
        return False
    if gap := _longest_gap(gaps, row.event.start, row.event.end):
        return _move_event(row, gap.start, gap.end)
    reason = "The records of this period have arrived after all"
    audit.delete(row.event, by=None, reason=reason, campaign_id=row.campaign_id)
    row.event, row.moves_event = None, False
    return True


def _move_event(row: Alarm, start: datetime, end: datetime | None) -> bool:
    """It never starts earlier than it did, since another event may cover that time."""
    event = row.event
    if not (event and row.moves_event and end):
        return False
    start = max(start, event.start)
    if end <= start or (start, end) == (event.start, event.end):
        return False
    event.start, event.end = start, end
    return audit.save(event, by=None, reason="Follows its alarm", campaign_id=row.campaign_id)


def _announce(locked: Campaign, rows: list[Alarm], summary: Summary) -> None:
    """Save open alarms, and tell of those that are news."""
    news = []
    for row in rows:
        if not row.announced and _is_news(row, summary):
            row.announced = True
            news.append(row)
        row.save()
    _tell(locked, news, summary, Notice.Kind.ALARM_RAISED)


def _is_news(row: Alarm, summary: Summary) -> bool:
    """Not a fault in a backlog of old files, nor the old silence of a campaign with no end."""
    if row.code == "silent" and summary.running:
        return True
    state = summary.health
    tolerated = state.overdue_at - state.silent_since if state else timedelta()
    return (row.until or row.since) >= summary.now - tolerated - _OLD_NEWS


def _tell(locked: Campaign, rows: list[Alarm], summary: Summary, kind: Notice.Kind) -> None:
    """One notice for all that one analysis has raised, or cleared."""
    if not rows:
        return
    members = list(notices.members(locked))
    for blinded in (False, True):
        seen = [row for row in rows if not (blinded and row.subject == Side.REFERENCE)]
        users = [user for user in members if permissions.is_blinded(user, locked) == blinded]
        if seen and users:
            notices.notify(locked, users, kind, " ".join(_sentence(row, summary) for row in seen))


def _sentence(row: Alarm, summary: Summary) -> str:
    if row.cleared_at is None:
        return row.message
    began = f"“{row.label}” (since {time_text(row.since)} UTC)"
    if summary.health is None:
        return f"{began} is closed, because the campaign is no longer running."
    if row.came_late:
        return f"{began} has cleared: the records came late, and none is missing."
    return f"{began} has cleared."
