"""Where a side's rows lie in time once its clock is corrected, and the period that follows."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from campaigns.analysis.grid import Grid, slot_from, slot_of, slots_of, time_of
from campaigns.analysis.settings.sides import Side, SideName
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.wording import time_text
from campaigns.errors import InputError
from campaigns.readers.series import Series
from kpis.arrays import IntArray

GRACE = timedelta(hours=48)
"""How late a running trial's data may be before its figures count the silence.

A longer delivery interval takes its place.
"""


@dataclass(frozen=True, eq=False)
class Timeline:
    """Where a series' rows lie in time: `rows` in order of time, and the slot of each.

    `collisions` counts rows that a clock correction moved onto a slot already taken.
    """

    series: Series
    rows: IntArray
    slots: IntArray
    collisions: int = 0

    @property
    def delivered_slots(self) -> IntArray:
        return self.slots[self.series.delivered[self.rows]]

    def describe(self) -> str:
        slots = self.delivered_slots
        return f"{time_text(time_of(slots[0]))} to {time_text(time_of(slots[-1] + 1))}"


def place(series: Series, side: Side, name: SideName) -> Timeline:
    """Apply the dated clock corrections. Of two rows on one slot, the earlier one stays."""
    if not series.delivered.any():
        raise InputError(f"the {name}'s files hold no wind records; add its wind data")
    written = slots_of(series.frame.index)
    shifts = [correction for correction in side.corrections if correction.clock_offset_min]
    if not shifts:
        return Timeline(series, np.arange(written.size), written)
    moved = written.copy()
    for shift in shifts:
        first = np.searchsorted(written, slot_from(shift.start)) if shift.start else None
        stop = np.searchsorted(written, slot_from(shift.end)) if shift.end else None
        moved[first:stop] += shift.clock_offset_min // 10
    slots, rows = np.unique(moved, return_index=True)
    return Timeline(series, rows, slots, collisions=moved.size - slots.size)


def period_grid(settings: TrialSettings, device: Timeline, as_of: datetime) -> Grid:
    """The trial's period. An end that the settings leave open is that of the device's records."""
    slots = device.delivered_slots
    first = slot_from(settings.start) if settings.start else int(slots[0])
    planned = slot_from(settings.end) if settings.end else int(slots[-1]) + 1
    running = settings.end is not None and settings.end > as_of
    due = slots[(slots >= first) & (slots < (slot_of(as_of) if running else planned))]
    if planned <= first or not (due.size or running):
        raise InputError(
            f"the device's records run from {device.describe()} UTC, and none lies in the "
            "trial's period; check start, end and the device's date order"
        )
    if not running:
        return Grid(first, planned, planned)
    last = int(due[-1]) + 1 if due.size else first
    grace = max(GRACE, timedelta(hours=settings.alarms.delivery_interval_h))
    return Grid(first, max(last, slot_of(as_of - grace)), planned, running=True)
