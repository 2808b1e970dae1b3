"""The device's own records up to `as_of`, as the alarms and the Health page read them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from campaigns.analysis.channels import Channels
from campaigns.analysis.comparison import Comparison
from campaigns.analysis.filters import event_records
from campaigns.analysis.grid import Grid, slot_from, slot_of
from campaigns.analysis.levels import Level
from campaigns.analysis.pairing import SAME_M
from campaigns.analysis.settings.alarms import HousekeepingLimit
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.readers.columns.signals import Column
from kpis.alarms import mooring
from kpis.arrays import BoolArray, FloatArray

USUAL_HOUSEKEEPING = ("battery_voltage", "fuel_level", "tilt")


@dataclass(frozen=True, eq=False)
class Track:
    """A receiver's positions [°] on the grid, NaN without a fix, and the mooring."""

    latitude: FloatArray
    longitude: FloatArray
    mooring: mooring.Place
    mooring_stated: bool

    @cached_property
    def distance_m(self) -> FloatArray:
        return mooring.distance_from(self.mooring, self.latitude, self.longitude)

    def east_and_north_m(self, part: slice) -> tuple[FloatArray, FloatArray]:
        return mooring.east_and_north(self.mooring, self.latitude[part], self.longitude[part])


class Watch:
    """Every gate and sensor of the device, paired or not. Nothing here comes from the reference.

    Its grid ends with the last row of any kind before `as_of`: a buoy whose lidar is dead may
    still send its position.
    """

    def __init__(self, settings: TrialSettings, device: Channels, as_of: datetime) -> None:
        self.settings, self.limits = settings, settings.alarms
        first, slots = device.grid.first, device.timeline.slots
        latest = min(slot_of(as_of), slot_from(settings.end or as_of))
        before = slots[: np.searchsorted(slots, latest)]
        stop = max(first, int(before[-1]) + 1 if before.size else first)
        self.grid = Grid(first, stop, stop)
        if stop != device.grid.stop:
            device = Channels("device", device.timeline, device.side, settings.events, self.grid)
        self.device = device

    @classmethod
    def of(cls, comparison: Comparison) -> "Watch":
        return cls(comparison.settings, comparison.device, comparison.as_of)

    @cached_property
    def in_service(self) -> BoolArray:
        """The records outside recorded maintenance. An outage or exclusion mends no fault."""
        return ~event_records(self.settings.events, self.grid)["maintenance"]

    @cached_property
    def gates(self) -> dict[float, Level]:
        """By height as built at the last record, ascending."""
        offset = self.device.height_offset(self.grid.size - 1)
        return {round(m + offset, 6): Level(self.device, m) for m in self.device.heights()}

    @cached_property
    def valid(self) -> dict[float, BoolArray]:
        """Each gate's records with a speed that passes the quality filter."""
        return {m: gate.valid(self.settings.quality) for m, gate in self.gates.items()}

    @cached_property
    def recovered(self) -> dict[float, BoolArray]:
        """The valid records that count as available: those outside maintenance and outages."""
        up = self.in_service & ~event_records(self.settings.events, self.grid)["outage"]
        return {m: valid & up for m, valid in self.valid.items()}

    @cached_property
    def any_valid(self) -> BoolArray:
        """The records with a valid speed at one gate at least."""
        none = np.zeros(self.grid.size, dtype=bool)
        return np.asarray(np.logical_or.reduce([none, *self.valid.values()]))

    @cached_property
    def valid_stop(self) -> int:
        """The position after the last of those records; 0 if there is none."""
        found = np.flatnonzero(self.any_valid)
        return int(found[-1]) + 1 if found.size else 0

    @cached_property
    def unit_first(self) -> int:
        """The position from which the records come from the latest unit."""
        return self._latest(edge for unit in self.settings.units for edge in (unit.start, unit.end))

    @cached_property
    def baseline_first(self) -> int:
        """The position from which the device's normal behaviour is learned."""
        return max(self.on_station, self._latest([self.limits.baseline_start]))

    def _latest(self, times: Iterable[datetime | None]) -> int:
        """The position of the last of these times that records have followed; else 0."""
        positions = (self.grid.starting_in(time, None).start for time in times if time)
        return max((at for at in positions if at < self.grid.size), default=0)

    @cached_property
    def watched_m(self) -> list[float]:
        """The heights that may raise an alarm, ascending. Another unit may have other gates."""
        heights, ignored = list(self.gates), self.limits.ignored_heights_m
        if self.unit_first:
            heights = [m for m in heights if self.valid[m][self.unit_first :].any()]
        return [m for m in heights if all(abs(m - other) >= SAME_M for other in ignored)]

    def on_deck(self, signal: str) -> Column | None:
        """The highest deck sensor of a wind signal."""
        found = (c for c in self.device.columns if c.signal == signal and c.on_deck)
        return max(found, key=lambda c: (c.height_m or 0, c.label is None), default=None)

    @cached_property
    def track(self) -> Track | None:
        """None without a fix. Neither a position typed into a file's header nor 0, 0 is one."""
        north, east = (self.device.nearest(signal, 0) for signal in ("latitude", "longitude"))
        if not (north and east) or north.label == "header":
            return None
        latitude, longitude = self.device.values(north), self.device.values(east)
        fixed = np.isfinite(latitude + longitude) & ((latitude != 0) | (longitude != 0))
        if not fixed.any():
            return None
        latitude, longitude = (np.where(fixed, each, np.nan) for each in (latitude, longitude))
        for a, b in (
            (self.limits.mooring_latitude_deg, self.limits.mooring_longitude_deg),
            (self.device.side.latitude_deg, self.device.side.longitude_deg),
        ):
            if a is not None and b is not None:
                return Track(latitude, longitude, (a, b), mooring_stated=True)
        at_sea = self.in_service if (fixed & self.in_service).any() else fixed
        median = mooring.first_week_median(np.where(at_sea, latitude, np.nan), longitude)
        return Track(latitude, longitude, median, mooring_stated=False)

    @cached_property
    def on_station(self) -> int:
        """The position at which the latest unit reached the mooring, after harbour or tow."""
        first = self.unit_first
        if self.track is None or np.isnan(distance := self.track.distance_m[first:]).all():
            return first
        return first + mooring.arrival(distance, self.limits.watch_radius_m)

    @cached_property
    def limited(self) -> dict[Column, HousekeepingLimit]:
        """Each column that has limits. One that is named itself goes before its bare signal."""
        limits = sorted(self.limits.housekeeping, key=lambda limit: len(limit.signal))
        return {column: limit for limit in limits for column in self.device.matching(limit.signal)}

    @cached_property
    def housekeeping(self) -> list[Column]:
        """Battery, fuel and tilt, and any other column that has a limit."""
        usual = [column for name in USUAL_HOUSEKEEPING for column in self.device.matching(name)]
        return list(dict.fromkeys([*usual, *self.limited]))
