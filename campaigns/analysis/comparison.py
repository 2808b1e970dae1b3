"""Both sides on one grid, paired by height and filtered: what every KPI and plot is made from."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from campaigns.analysis.array_cache import ArrayCache
from campaigns.analysis.channels import Channels
from campaigns.analysis.derived import DerivedLevel
from campaigns.analysis.filters import SECTOR_RULES, event_records, layout_sectors, rules
from campaigns.analysis.grid import Grid
from campaigns.analysis.levels import DeviceLevel, Level, ReferenceLevel
from campaigns.analysis.loan import Loan
from campaigns.analysis.pairing import Match, match_heights
from campaigns.analysis.result.accuracy import FilterCount
from campaigns.analysis.settings.events import EventKind
from campaigns.analysis.settings.sides import Side
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.timeline import period_grid, place
from campaigns.errors import Caveat, InputError
from campaigns.readers.series import Series
from kpis.arrays import BoolArray, FloatArray, IntArray
from kpis.directions import Sector


@dataclass(frozen=True, eq=False)
class Pairs:
    """The records of one height.

    `removed_by` is 0 for a record that is kept, and else 1 + the position in `filters` of the
    first rule that removed it. Without a reference, the device's usable records are kept.
    `unchecked` counts, by rule, the kept records in which the rule's signal was missing.
    `by_sector_alone` marks the records that would be kept if no sector were excluded.
    """

    match: Match
    device: Level
    reference: ReferenceLevel | None
    removed_by: NDArray[np.uint8]
    filters: tuple[FilterCount, ...]
    unchecked: dict[str, int]
    sectors: tuple[Sector, ...]
    cache: ArrayCache
    by_sector_alone: BoolArray

    @property
    def height_m(self) -> float:
        return self.match.device_m if self.match.reference_m is None else self.match.reference_m

    @property
    def on_deck(self) -> bool:
        """Whether a listed pair names a deck sensor, which is shown but never judged."""
        return any(level.on_deck for level in (self.device, self.reference) if level)

    @property
    def kept(self) -> IntArray:
        """Positions on the grid, in order of time."""
        return self.cache.get((id(self), "kept"), lambda: np.flatnonzero(self.removed_by == 0))

    @property
    def x(self) -> FloatArray:
        """The kept reference speeds; empty without a reference."""
        return self._kept_speeds(self.reference) if self.reference else np.empty(0)

    @property
    def y(self) -> FloatArray:
        """The kept device speeds."""
        return self._kept_speeds(self.device)

    def _kept_speeds(self, level: Level) -> FloatArray:
        return self.cache.get((id(self), level.channels.name), lambda: level.speed.take(self.kept))

    def both(self, signal: str) -> tuple[IntArray, FloatArray, FloatArray]:
        """Positions, reference values and device values of the kept records that have both."""
        x = self.reference.get(signal) if self.reference else None
        y = self.device.get(signal)
        if x is None or y is None:
            return np.empty(0, np.int64), np.empty(0), np.empty(0)
        positions = np.flatnonzero((self.removed_by == 0) & np.isfinite(x) & np.isfinite(y))
        return positions, x.take(positions), y.take(positions)


@dataclass(frozen=True, eq=False)
class Comparison:
    """A trial's records: both sides on one grid, its events, and the pairs of each height."""

    settings: TrialSettings
    grid: Grid
    device: Channels
    reference: Channels | None
    events: dict[EventKind, BoolArray]
    as_of: datetime
    heights: tuple[Pairs, ...] = ()
    notices: tuple[Caveat, ...] = ()
    loan: Loan | None = None
    """What a deployment takes from its sister. It enters the cleaned series, and nothing else."""

    @property
    def sides(self) -> list[Channels]:
        """The device, and then the reference if there is one."""
        return [side for side in (self.device, self.reference) if side]

    @property
    def main(self) -> Pairs:
        """The height nearest the hub that has records, which stands for all."""
        hub_m = self.settings.main_height_m
        return min(self.heights, key=lambda p: (not p.kept.size, abs(p.height_m - hub_m)))

    @cached_property
    def in_events(self) -> BoolArray:
        """The records that an event removes at every height."""
        return np.asarray(np.logical_or.reduce(list(self.events.values())))

    @cached_property
    def down(self) -> BoolArray:
        """The records that are unavailable whatever the files hold."""
        return self.events["maintenance"] | self.events["outage"]

    @cached_property
    def possible(self) -> BoolArray:
        """The records in availability's denominator."""
        return ~self.events["reference_outage"] | self.settings.profile.reference_outages_count

    @cached_property
    def up(self) -> BoolArray:
        """The records that count as available if the files hold them."""
        return self.possible & ~self.down

    @cached_property
    def valid(self) -> dict[Pairs, BoolArray]:
        """Each height's records with a device speed that passes the quality filter."""
        return {pairs: pairs.device.valid(self.settings.quality) for pairs in self.heights}

    def of_the_site(self, pairs: Pairs) -> BoolArray:
        """The records whose speeds weight the bins of a yield figure."""
        if self.reference is None:
            return np.asarray(pairs.removed_by == 0)
        available = self.valid[pairs] & self.up
        return available & ~self.events["excluded"] & np.isfinite(pairs.device.speed)

    @cached_property
    def water_level(self) -> FloatArray | None:
        """The water level [m] that the gates follow where a height is derived, if there is one."""
        for side in self.sides if self.settings.follow_water_level else ():
            column = side.nearest("water_level", 0)
            if column and np.isfinite(level := side.values(column)).any():
                return level
        return None


def compare(
    settings: TrialSettings,
    device: Series | None,
    reference: Series | None,
    *,
    now: datetime | None = None,
) -> Comparison:
    """Pair and filter two series. `heights` are in the order of the result's."""
    if device is None:
        raise InputError("there are no device data yet; add the device's files")
    timeline = place(device, settings.device, "device")
    as_of = settings.as_of or now or datetime.now(UTC)
    grid = period_grid(settings, timeline, as_of)
    buoy = Channels("device", timeline, settings.device, settings.events, grid)
    other, notices = None, []
    if reference is not None:
        side = settings.reference or Side()
        other = Channels(
            "reference", place(reference, side, "reference"), side, settings.events, grid
        )
        notices += _check_overlap(buoy, other)
    events = event_records(settings.events, grid)
    unpaired = Comparison(settings, grid, buoy, other, events, as_of)
    on_water = settings.interpolate and unpaired.water_level is not None
    matches, pairing_notices = match_heights(buoy, other, settings, on_water=on_water)
    cache = ArrayCache()
    heights = tuple(_filtered(unpaired, match, notices, cache) for match in matches)
    return replace(unpaired, heights=heights, notices=(*notices, *pairing_notices))


def _check_overlap(device: Channels, reference: Channels) -> list[Caveat]:
    if (device.delivered & reference.delivered).any():
        return []
    spans = (
        f"the device's records run from {device.timeline.describe()} UTC and the reference's "
        f"from {reference.timeline.describe()}"
    )
    if device.grid.running:
        return [Caveat("no_overlap", f"The two sides share no record yet: {spans}.")]
    raise InputError(
        f"the two sides do not overlap in time within the trial's period: {spans}; "
        "check the files, the period, and each side's date order and time zone"
    )


def _filtered(
    comparison: Comparison, match: Match, notices: list[Caveat], cache: ArrayCache
) -> Pairs:
    settings, device, reference = comparison.settings, comparison.device, comparison.reference
    own: Level = DeviceLevel(device, match)
    other, wakes = None, list[Sector]()
    if reference and match.reference_file_m is not None:
        if match.between_m:
            height_m = match.reference_file_m + reference.height_offsets
            own = DerivedLevel(device, height_m, comparison.water_level)
        layout = settings.filters.layout
        other = ReferenceLevel(reference, match.reference_file_m, layout.boom_wake_width_deg)
        wakes, remarks = layout_sectors(layout, match.device_m)
        wakes += filter(None, [other.own_wake])
        notices += remarks
    removed_by = np.zeros(device.grid.size, dtype=np.uint8)
    left = np.ones(device.grid.size, dtype=bool)
    by_sector = np.zeros(device.grid.size, dtype=bool)
    counts, untestable = [], {}
    for number, rule in enumerate(rules(settings, comparison.events, match, own, other, wakes), 1):
        hits = np.empty(0, np.int64) if rule.hits is None else np.flatnonzero(rule.hits & left)
        removed_by[hits], left[hits] = number, False
        if rule.name in SECTOR_RULES:
            by_sector[hits] = True
        elif rule.hits is not None and by_sector.any():
            by_sector &= ~rule.hits
        counts.append(
            FilterCount(rule=rule.name, label=rule.label, removed=hits.size, skipped=rule.skipped)
        )
        if rule.signal_missing is not None:
            untestable[rule.label] = rule.signal_missing
    unchecked = {label: int(np.count_nonzero(marks & left)) for label, marks in untestable.items()}
    sectors = (*settings.filters.exclude_sectors_deg, *wakes) if other else ()
    return Pairs(match, own, other, removed_by, tuple(counts), unchecked, sectors, cache, by_sector)
