"""A running campaign's alarms and state of health. Both rest on the device's data alone."""

from datetime import date, datetime, timedelta
from typing import Literal

from campaigns.analysis.result.base import Frozen, Number
from kpis.criteria import Stage

AlarmCode = Literal["silent", "adrift", "frozen", "gain", "compass", "height_lost", "housekeeping"]

ALARM_LABELS: dict[AlarmCode, str] = {
    "silent": "Silent",
    "adrift": "Adrift",
    "frozen": "Frozen values",
    "gain": "Speeds off",
    "compass": "Compass off",
    "height_lost": "Heights lost",
    "housekeeping": "Housekeeping",
}
"""The gravest first."""


class Alarm(Frozen):
    """A fault that is open. `code` and `subject` identify it from one result to the next.

    `since` is when the fault began, and `until` the end of its latest evidence; a silence has none.
    `subject` is the column of a housekeeping alarm, and empty for the other codes.
    """

    code: AlarmCode
    since: datetime
    message: str
    subject: str = ""
    until: datetime | None = None


class Recovery(Frozen):
    """One height's valid records on each of `Health.days`, in per cent of those that were due."""

    height_m: float
    pct: tuple[Number, ...]


class MonthAllowance(Frozen):
    """The outage that a month can afford after `Health.counted_to`, at its worst height."""

    start: datetime
    end: datetime
    hours: dict[Stage, float]


class Position(Frozen):
    """The latest fix, and the mooring from which it is measured."""

    at: datetime
    distance_m: float
    watch_radius_m: float
    mooring_latitude_deg: float
    mooring_longitude_deg: float
    mooring_stated: bool
    """False where the mooring is the first week's median position."""


class Reading(Frozen):
    """The latest value of a housekeeping signal. `column` is its name in a series."""

    column: str
    label: str
    value: float
    unit: str
    at: datetime


class Health(Frozen):
    """How a running campaign's device is doing. Its methods follow the clock alone."""

    last_valid: datetime | None
    """The start of the last record with a valid speed."""
    silent_since: datetime
    """The end of that record, or else the campaign's start."""
    overdue_at: datetime
    """When the delivery interval and its margin will have passed since then."""
    silent_at: datetime
    """When the alarm opens: at `overdue_at`, unless recorded maintenance puts it off."""
    counted_to: datetime
    """The end of the records that `months` count."""
    months: tuple[MonthAllowance, ...] = ()
    days: tuple[date, ...] = ()
    """The last seven days, in UTC, for which records were due."""
    recovery: tuple[Recovery, ...] = ()
    position: Position | None = None
    readings: tuple[Reading, ...] = ()
    not_watched: dict[AlarmCode, str] = {}
    """The alarms that cannot be raised, each with what is missing."""

    def silence(self, now: datetime) -> Alarm | None:
        """The `silent` alarm, if it is open at `now` with no further data."""
        if now < self.silent_at:
            return None
        since = f"{self.silent_since:%Y-%m-%d %H:%M} UTC"
        if self.last_valid is None:
            since = f"the campaign began on {since}"
        message = f"The device has sent no valid wind speed since {since}."
        return Alarm(code="silent", since=self.silent_since, message=message)

    def allowance_h(self, stage: Stage, now: datetime) -> float | None:
        """The hours of outage that the month of `now` can still afford; None if it has no limit.

        Data that are not yet overdue are expected to come. After that, all the silence counts.
        """
        lost_to = now if now >= self.overdue_at else self.counted_to
        left = [
            month.hours[stage] - max(0, (lost_to - max(month.start, self.counted_to)) / _HOUR)
            for month in self.months
            if month.start <= now < month.end and stage in month.hours
        ]
        return max(0, min(left)) if left else None


_HOUR = timedelta(hours=1)
