"""Series that plots show and that a result does not keep, so that no plot computes its own."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.analysis.grid import Grid
from kpis.arrays import BoolArray, FloatArray, IntArray
from kpis.bins import MIN_PAIRS, bin_counts, bin_means
from kpis.directions import difference

SECTOR_DEG = 10
_LEAST_RATIO_MS = 4
_STRAY_SHARE = 0.005


def daily_availability(comparison: Comparison, part: slice) -> tuple[pd.DatetimeIndex, FloatArray]:
    """The edges of the UTC days, and for each height and day the share of valid speeds [%]."""
    valid = (valid & ~comparison.down for valid in comparison.valid.values())
    return daily_shares(comparison.grid, valid, part)


def daily_shares(
    grid: Grid, marked: Iterable[BoolArray], part: slice
) -> tuple[pd.DatetimeIndex, FloatArray]:
    """The edges of the UTC days, and for each array and day the share of marked records [%]."""
    days = grid.times[part].floor("D")
    day = np.asarray((days - days[0]).days)
    shares = np.array([100 * np.bincount(day, each[part]) / np.bincount(day) for each in marked])
    return pd.date_range(days[0], periods=day[-1] + 2), shares


def compared_directions(pairs: Pairs) -> tuple[FloatArray, FloatArray]:
    """The reference's directions, and the device's unwrapped as in the fit [°]."""
    _, x, y = pairs.both("direction")
    return x, x + difference(y, x)


def speed_deviations(pairs: Pairs) -> FloatArray:
    """Device minus reference [m/s] on the whole grid, and NaN where a record was removed."""
    assert pairs.reference is not None
    return np.where(pairs.removed_by == 0, pairs.device.speed - pairs.reference.speed, np.nan)


@dataclass(frozen=True, eq=False)
class ByDirection:
    """A value for each record that is kept or that only a sector `removed`, by reference direction.

    Counts and means are by sectors of `SECTOR_DEG` from north, over both kinds of record.
    """

    direction_deg: FloatArray
    values: FloatArray
    removed: BoolArray

    @cached_property
    def _sector(self) -> IntArray:
        return (self.direction_deg / SECTOR_DEG).astype(np.int64)

    @cached_property
    def counts(self) -> IntArray:
        return bin_counts(self._sector, 360 // SECTOR_DEG)

    @cached_property
    def removed_counts(self) -> IntArray:
        return bin_counts(self._sector[self.removed], self.counts.size)

    @cached_property
    def means(self) -> FloatArray:
        """NaN in a sector of under three records."""
        means = bin_means(self._sector, self.values, self.counts)
        return np.where(self.counts >= MIN_PAIRS, means, np.nan)

    def span(self, low: float, high: float) -> tuple[float, float]:
        """A range that holds `low` to `high`, every mean, and 99 % of the records at least."""
        ends = [low, high, *self.means]
        if size := self.values.size:
            places = [int(_STRAY_SHARE * size), size - 1 - int(_STRAY_SHARE * size)]
            ends += np.partition(self.values, places)[places].tolist()
        low, high = float(np.nanmin(ends)), float(np.nanmax(ends))
        return low - 0.1 * (high - low), high + 0.1 * (high - low)

    def any_beyond(self, low: float, high: float) -> bool:
        return bool(((self.values < low) | (self.values > high)).any())


def speed_ratios(pairs: Pairs) -> ByDirection:
    """Device over reference speed [-], from 4 m/s."""
    reference = pairs.reference.speed if pairs.reference else np.nan
    windy = np.where(reference >= _LEAST_RATIO_MS, reference, np.nan)
    return _by_direction(pairs, pairs.device.speed / windy)


def direction_errors(pairs: Pairs) -> ByDirection:
    """Device minus reference direction [°], the short way round."""
    x = pairs.reference.get("direction") if pairs.reference else None
    y = pairs.device.get("direction")
    return _by_direction(pairs, None if x is None or y is None else difference(y, x))


def _by_direction(pairs: Pairs, values: FloatArray | None) -> ByDirection:
    direction = pairs.reference.get("direction") if pairs.reference else None
    if direction is None or values is None:
        return ByDirection(np.empty(0), np.empty(0), np.empty(0, bool))
    removed = pairs.by_sector_alone
    shown = np.flatnonzero(((pairs.removed_by == 0) | removed) & np.isfinite(direction + values))
    return ByDirection(direction[shown], values[shown], removed[shown])
