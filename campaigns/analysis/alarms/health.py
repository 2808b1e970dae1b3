"""A running campaign's state of health, with its open alarms."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

import numpy as np

from campaigns.analysis.alarms.faults import check
from campaigns.analysis.alarms.watch import Watch
from campaigns.analysis.availability import AvailabilityCounter
from campaigns.analysis.comparison import Comparison
from campaigns.analysis.grid import slot_of, time_of
from campaigns.analysis.result.health import (
    Alarm,
    Health,
    MonthAllowance,
    Position,
    Reading,
    Recovery,
)
from campaigns.readers.columns.signals import CATALOGUE
from kpis.arrays import BoolArray
from kpis.availability import SLOTS_PER_DAY

ARCHIVED_AFTER = timedelta(days=90)
"""Files with neither a start nor an end that stop this long ago are history, not a silent buoy."""
_WEEK = 7
_MONTH = 31 * SLOTS_PER_DAY


def assess_health(
    comparison: Comparison, counter: AvailabilityCounter, judged: Sequence[BoolArray]
) -> tuple[Health | None, tuple[Alarm, ...]]:
    """None and no alarms for a campaign that is over. `judged` are those heights' valid records."""
    settings, as_of = comparison.settings, comparison.as_of
    if settings.end and settings.end <= as_of:
        return None, ()
    undated = not (settings.start or settings.end)
    if undated and time_of(comparison.grid.stop) + ARCHIVED_AFTER < as_of:
        return None, ()
    watch = Watch.of(comparison)
    silent_since = watch.grid.time(watch.valid_stop)
    overdue_at = silent_since + watch.limits.tolerated_silence
    counted_to = watch.grid.first + int(np.flatnonzero(watch.device.delivered).max(initial=-1)) + 1
    due_to = slot_of(as_of) if as_of >= overdue_at else counted_to
    days = _last_days(watch.grid.first, due_to)
    faults, not_watched = check(watch)
    health = Health(
        last_valid=watch.grid.time(watch.valid_stop - 1) if watch.valid_stop else None,
        silent_since=silent_since,
        overdue_at=overdue_at,
        silent_at=_after_maintenance(watch, overdue_at),
        counted_to=time_of(counted_to),
        months=tuple(_months(comparison, counter, judged, counted_to)),
        days=tuple(time_of(first).date() for first, _ in days),
        recovery=tuple(_recovery(watch, days)),
        position=_position(watch),
        readings=tuple(_readings(watch)),
        not_watched=not_watched,
    )
    return health, (*filter(None, [health.silence(as_of)]), *faults)


def _after_maintenance(watch: Watch, silent_at: datetime) -> datetime:
    """A buoy owes no data during maintenance. A visit to one that is silent clears nothing."""
    visits = (event for event in watch.settings.events if event.kind == "maintenance")
    for visit in sorted(visits, key=lambda event: event.start):
        if visit.start < silent_at:
            silent_at = max(silent_at, visit.end + watch.limits.tolerated_silence)
    return silent_at


def _months(
    comparison: Comparison, counter: AvailabilityCounter, judged: Sequence[BoolArray], stop: int
) -> Iterator[MonthAllowance]:
    """The present month and the next, so that the allowance outlives the turn of a month."""
    now, grid = slot_of(comparison.as_of), comparison.grid
    end = grid.planned_stop if comparison.settings.end else max(now, grid.first) + 3 * _MONTH
    for month in counter.split(grid.first, end):
        if month[1] > now and month[0] < now + _MONTH:
            spare = [counter.affordable_h(valid, month, stop, monthly=True) for valid in judged]
            hours = {stage: min(each[stage] for each in spare) for stage in spare[0]}
            yield MonthAllowance(start=time_of(month[0]), end=time_of(month[1]), hours=hours)


def _last_days(first: int, stop: int) -> list[tuple[int, int]]:
    """The slots of each of the last seven UTC days that lie in `[first, stop)`."""
    last = (stop - 1) // SLOTS_PER_DAY
    midnights = (day * SLOTS_PER_DAY for day in range(last + 1 - _WEEK, last + 1))
    days = ((max(at, first), min(at + SLOTS_PER_DAY, stop)) for at in midnights)
    return [day for day in days if day[0] < day[1]]


def _recovery(watch: Watch, days: Sequence[tuple[int, int]]) -> Iterator[Recovery]:
    parts = [(watch.grid.part(first, stop), stop - first) for first, stop in days]
    for height_m, valid in watch.recovered.items():
        pct = (100 * np.count_nonzero(valid[part]) / due for part, due in parts)
        yield Recovery(height_m=height_m, pct=tuple(round(each, 1) for each in pct))


def _position(watch: Watch) -> Position | None:
    if (track := watch.track) is None:
        return None
    last = np.flatnonzero(np.isfinite(track.latitude))[-1]
    return Position(
        at=watch.grid.time(last),
        distance_m=track.distance_m[last],
        watch_radius_m=watch.limits.watch_radius_m,
        mooring_latitude_deg=track.mooring[0],
        mooring_longitude_deg=track.mooring[1],
        mooring_stated=track.mooring_stated,
    )


def _readings(watch: Watch) -> Iterator[Reading]:
    for column in watch.housekeeping:
        values = watch.device.values(column)
        if (read := np.flatnonzero(np.isfinite(values))).size:
            yield Reading(
                column=str(column),
                label=column.title,
                value=values[read[-1]],
                unit=CATALOGUE[column.signal].unit,
                at=watch.grid.time(read[-1]),
            )
