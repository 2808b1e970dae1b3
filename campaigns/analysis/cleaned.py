"""The device's cleaned series: what a yield study takes from a campaign.

Every correction is applied, and heights are as built. A record that an event, an exclusion, the
quality filter or a limit on the sea state removes is blank, and flagged with the rule. The accuracy
filters belong to comparisons, and remove nothing here.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from campaigns.analysis.comparison import Comparison
from campaigns.analysis.derived import BETWEEN, DerivedLevel
from campaigns.analysis.filters import event_records, excluded_sensor, quality_rules, sea_rules
from campaigns.analysis.grid import Grid
from campaigns.analysis.levels import Level, Source
from campaigns.analysis.pairing import SAME_M, built_heights, gates_around
from campaigns.analysis.wording import key_text
from campaigns.errors import InputError
from campaigns.readers.columns.signals import Column
from kpis.arrays import BoolArray, FloatArray
from kpis.interpolation import upper_weight, value_between
from uncertainty.sensitivity.variables import SEA_VARIABLES

FLAGS = (
    *("", "maintenance", "outage", "excluded"),
    *("device_availability", "device_cnr", "device_speed", "filled"),
    *SEA_VARIABLES,
)
"""A record's flag, by its code. The rules have the names that they have in a result's filters."""

FILLED = FLAGS.index("filled")


@dataclass(frozen=True, eq=False)
class CleanedHeight:
    """The records of one height. Arrays are as long as the grid, and shared: never write to one.

    `between_m` holds the two gates of a derived height. `flags` are positions in `FLAGS`: a record
    that was simply not measured is blank with no flag. `usable` marks the records with a speed.
    """

    height_m: float
    between_m: tuple[float, float] | None
    flags: NDArray[np.uint8]
    usable: BoolArray
    source: Source
    """The signals before any record is blanked."""

    @property
    def derived(self) -> bool:
        return self.between_m is not None

    @property
    def at_a_gate(self) -> bool:
        """A gate, or a hub that stands in for one which a dated offset moves."""
        return self.between_m is None or self.between_m[0] == self.between_m[1]

    @property
    def filled(self) -> BoolArray:
        return np.asarray(self.flags == FILLED)

    @property
    def speed(self) -> FloatArray:
        speed = self.get("speed")
        assert speed is not None, "a height is made only where there is a speed"
        return speed

    def get(self, signal: str) -> FloatArray | None:
        """A wind signal, with NaN in each blank record; None if it is not measured."""
        values = self.source(signal)
        return None if values is None else np.where(self.usable, values, np.nan)

    def filled_from(self, other: Source) -> "CleanedHeight":
        """With each blank record taken from `other`, and flagged, where that has a speed."""
        speed = other("speed")
        if speed is None:
            return self
        gaps = ~self.usable & np.isfinite(speed)

        def joined(signal: str) -> FloatArray | None:
            own = self.source(signal)
            if own is None:
                return None
            theirs = other(signal)
            return np.where(gaps, np.nan if theirs is None else theirs, own)

        flags = np.where(gaps, np.uint8(FILLED), self.flags)
        return replace(self, flags=flags, usable=self.usable | gaps, source=joined)


@dataclass(frozen=True, eq=False)
class CleanedSeries:
    """`heights` ascend: every gate of the device, and the hub where the settings give one."""

    comparison: Comparison
    heights: tuple[CleanedHeight, ...]

    @property
    def grid(self) -> Grid:
        return self.comparison.grid

    @property
    def hub(self) -> CleanedHeight | None:
        hub_m = self.comparison.settings.hub_height_m
        return None if hub_m is None else self.at(hub_m)

    def at(self, height_m: float) -> CleanedHeight:
        """One of `heights`, or else a height derived from the device's own records.

        Raises InputError for a height outside the gates.
        """
        for height in self.heights:
            if abs(height.height_m - height_m) < SAME_M:
                return height
        derived = _Cleaner(self.comparison).derived(height_m, "the height")
        if self.comparison.loan and self.comparison.loan.records:
            return derived.filled_from(partial(self._between_filled_gates, derived))
        return derived

    def _between_filled_gates(self, height: CleanedHeight, signal: str) -> FloatArray | None:
        assert height.between_m, "only a derived height lies between gates"
        lower, upper = (self.at(gate_m).get(signal) for gate_m in height.between_m)
        if lower is None or upper is None:
            return None
        weight = upper_weight(height.height_m, *height.between_m)
        return BETWEEN.get(signal, value_between)(lower, upper, weight)

    @cached_property
    def other_columns(self) -> dict[Column, FloatArray]:
        """Weather, waves, position and deck sensors, blank during the device's events."""
        device = self.comparison.device
        blank = _Cleaner(self.comparison).event_flags > 0
        gates, found = built_heights(device), {}
        offset = next(iter(gates.values()), 0) - next(iter(gates), 0)
        for column in device.columns:
            if not (column.is_wind_aloft and column.height_m in gates):
                height_m = None if column.height_m is None else round(column.height_m + offset, 6)
                values = np.where(blank, np.nan, device.values(column))
                built = replace(column, height_m=height_m)
                if built.is_wind_aloft and column.on_deck:
                    # At its height as built alone, a deck sensor would be read back as a gate.
                    built = column if column.label else replace(built, label="deck")
                found[built] = values
        return found


def clean(comparison: Comparison) -> CleanedSeries:
    """The cleaned series, after any filling. Raises InputError if the hub is outside the gates."""
    cleaner, hub_m = _Cleaner(comparison), comparison.settings.hub_height_m
    heights = list(cleaner.gates())
    if hub_m is not None:
        others = [height for height in heights if abs(height.height_m - hub_m) >= SAME_M]
        # A gate that a dated offset moves is at the hub for only a part of the period.
        if len(others) == len(heights) or np.ptp(comparison.device.height_offsets):
            hub = cleaner.derived(hub_m, f"the hub height {key_text('hub_height_m')}")
            heights = sorted((*others, hub), key=lambda height: height.height_m)
    if loan := comparison.loan:
        lent = partial(loan.on_grid, comparison.grid)
        heights = [height.filled_from(partial(lent, height.height_m)) for height in heights]
    return CleanedSeries(comparison, tuple(heights))


class _Cleaner:
    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        settings = comparison.settings
        own = (event for event in settings.events if event.side != "reference")
        events = event_records(own, comparison.grid)
        self._sea_rules = list(sea_rules(settings, comparison.device, comparison.reference))
        self.event_flags = np.zeros(comparison.grid.size, np.uint8)
        for kind in ("excluded", "outage", "maintenance"):
            self.event_flags[events[kind]] = FLAGS.index(kind)

    def gates(self) -> Iterator[CleanedHeight]:
        device = self._comparison.device
        for file_m, height_m in built_heights(device).items():
            yield self._height(Level(device, file_m), height_m, None)

    def derived(self, height_m: float, called: str) -> CleanedHeight:
        device = self._comparison.device
        gates = list(built_heights(device).values())
        between = gates_around(gates, height_m)
        if between is None:
            reach = f"from {gates[0]:g} to {gates[-1]:g} m" if gates else "on its deck only"
            raise InputError(
                f"{called} is {height_m:g} m, but the device measures {reach}; "
                "wind is derived between two gates and never extrapolated"
            )
        level = DerivedLevel(device, height_m, self._comparison.water_level)
        return self._height(level, height_m, between)

    def _height(
        self, level: Level, height_m: float, between_m: tuple[float, float] | None
    ) -> CleanedHeight:
        flags, measured = self.event_flags.copy(), np.isfinite(level.speed)
        if level.channels.has_exclusions:
            flags[excluded_sensor(level) & (flags == 0)] = FLAGS.index("excluded")
        for rule in (*quality_rules(level, self._comparison.settings.quality), *self._sea_rules):
            if rule.hits is not None:
                flags[rule.hits & measured & (flags == 0)] = FLAGS.index(rule.name)
        return CleanedHeight(height_m, between_m, flags, measured & (flags == 0), level.get)
