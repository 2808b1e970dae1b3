"""The statistics of a wind climate, from 10-minute records. What cannot be computed is NaN.

Speeds are in m/s and directions in degrees. Speed bin i is [i, i + 1) m/s, and sector 0 is centred
on north.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from kpis.arrays import BoolArray, FloatArray, IntArray
from kpis.availability import SLOTS_PER_DAY, SLOTS_PER_HOUR
from kpis.conditions import sector_of
from kpis.fits import ratio
from kpis.turbulence.errors import QUANTILE_90

SECTORS = 12
DAYS_IN_MONTH = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])

LAPSE_K_PER_M = 0.0065

_DENSITY_EXPONENT = 9.80665 / (287.05 * LAPSE_K_PER_M) - 1
_HIGHEST_BIN = 199
_SHAPES = (0.2, 50.0)


@dataclass(frozen=True, eq=False)
class ClimateTable:
    """Totals by speed bin (rows) and sector (columns), from which most of a climate follows.

    The rows run to the highest bin with a record. A last column holds those without a direction.
    """

    counts: IntArray
    speed_sums: FloatArray
    ti_counts: IntArray
    ti_sums: FloatArray
    ti_squares: FloatArray

    @classmethod
    def of(cls, speed: FloatArray, direction: FloatArray | None, ti: FloatArray | None) -> Self:
        """Takes finite speeds, with their directions and TI [-], either of which may be NaN."""
        # Only a mistyped correction makes such speeds, and the table must stay small.
        cells = np.minimum(speed, _HIGHEST_BIN).astype(np.int64)
        shape = (int(cells.max(initial=-1)) + 1, SECTORS + 1)
        cells *= SECTORS + 1
        cells += SECTORS if direction is None else sector_of(direction, SECTORS)

        def totals(index: IntArray, weights: FloatArray | None = None) -> FloatArray:
            return np.bincount(index, weights, shape[0] * shape[1]).reshape(shape).astype(float)

        counts = totals(cells).astype(np.int64)
        if ti is None:
            return cls(counts, totals(cells, speed), 0 * counts, *np.zeros((2, *shape)))
        missing = np.flatnonzero(np.isnan(ti))
        if missing.size:
            ti = ti.copy()
            ti[missing] = 0
        known = counts - totals(cells[missing]).astype(np.int64)
        return cls(counts, totals(cells, speed), known, totals(cells, ti), totals(cells, ti * ti))

    def ti_by_speed(self) -> tuple[IntArray, FloatArray, FloatArray]:
        """The count, the mean and the representative TI [-] in each speed bin.

        Representative TI is the mean plus 1.28 standard deviations. Source: Fugro (2023), 1.1.
        """
        n = self.ti_counts.sum(axis=1)
        mean = ratio(self.ti_sums.sum(axis=1), n)
        squares = np.maximum(self.ti_squares.sum(axis=1) - n * mean * mean, 0)
        return n, mean, mean + QUANTILE_90 * np.sqrt(ratio(squares, n - 1.0))

    def ti_by_sector(self, from_ms: int) -> FloatArray:
        """The mean TI [-] in each column, of the records from this speed up."""
        n = self.ti_counts[from_ms:].sum(axis=0)
        return ratio(self.ti_sums[from_ms:].sum(axis=0), n)


def frequency_table(speed: FloatArray, direction: FloatArray) -> IntArray:
    """Count the records that have a speed and a direction, by speed bin (rows) and sector.

    The rows run from 0 m/s to the highest bin with a record. This is the table of a WAsP .tab file.
    """
    known = np.isfinite(speed + direction)
    return ClimateTable.of(speed[known], direction[known], None).counts[:, :SECTORS]


def hourly_totals(
    speed: FloatArray, usable: BoolArray, first: int
) -> tuple[FloatArray, FloatArray]:
    """The count and the sum of the usable speeds in each clock hour. `first` is the first slot."""
    lead = first % SLOTS_PER_HOUR
    hours = -(-(lead + speed.size) // SLOTS_PER_HOUR)
    padded = np.zeros((2, hours * SLOTS_PER_HOUR))
    padded[0, lead : lead + speed.size] = usable
    np.copyto(padded[1, lead : lead + speed.size], speed, where=usable)
    counts, sums = padded.reshape(2, hours, SLOTS_PER_HOUR) @ np.ones(SLOTS_PER_HOUR)
    return counts, sums


def means_by_hour(counts: FloatArray, sums: FloatArray, first: int) -> FloatArray:
    """The mean speed in each hour of the day (UTC), from `hourly_totals`."""
    hour = (first // SLOTS_PER_HOUR + np.arange(counts.size)) % 24
    return ratio(np.bincount(hour, sums, 24), np.bincount(hour, counts, 24))


def weibull_fit(speed: FloatArray) -> tuple[float, float]:
    """Weibull's scale A [m/s] and shape k [-] for finite speeds, as WAsP fits them.

    The fit keeps the mean cube of the speeds, and their share above their mean. Source: Troen and
    Petersen, European Wind Atlas (1989).
    """
    if not speed.size:
        return math.nan, math.nan
    mean, cube = float(speed.mean()), float(np.einsum("i,i,i", speed, speed, speed)) / speed.size
    above = np.count_nonzero(speed > mean) / speed.size
    if not (0 < above < 1 and 0 < cube < math.inf):
        return math.nan, math.nan

    def scale(k: float) -> float:
        return math.exp((math.log(cube) - math.lgamma(1 + 3 / k)) / 3)

    def is_too_flat(k: float) -> bool:
        return k * math.log(mean / scale(k)) > math.log(-math.log(above))

    low, high = _SHAPES
    if is_too_flat(high) or not is_too_flat(low):
        return math.nan, math.nan
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if is_too_flat(middle) else (low, middle)
    return scale(low), low


def weibull_shares(scale_ms: float, shape: float, edges_ms: FloatArray) -> FloatArray:
    """The share [-] of a Weibull distribution between each edge [m/s] and the next."""
    return -np.diff(np.exp(-((edges_ms / scale_ms) ** shape)))


def mean_of_monthly_means(months: Sequence[int], counts: FloatArray, sums_ms: FloatArray) -> float:
    """A year's mean speed [m/s], with no weight on the seasons that were measured more often.

    Takes each measured month's number (1 to 12), records and sum. Each calendar month is pooled
    over the years and weighted by its days. NaN if one has under half of one month's records.
    """
    index = np.array(months, np.int64) - 1
    records = np.bincount(index, counts, 12)
    if (records < DAYS_IN_MONTH * SLOTS_PER_DAY / 2).any():
        return math.nan
    pooled = np.bincount(index, sums_ms, 12) / records
    return float(pooled @ DAYS_IN_MONTH / DAYS_IN_MONTH.sum())


def density_aloft(density: float, temperature_c: float, from_m: float, to_m: float) -> float:
    """Carry an air density [kg/m³] to another height, in air that cools by 6.5 K per km.

    That is the lapse rate of the standard atmosphere.
    """
    cooling = 1 - LAPSE_K_PER_M * (to_m - from_m) / (temperature_c + 273.15)
    return float(density * cooling**_DENSITY_EXPONENT)


def profile_shear(heights_m: Sequence[float], means_ms: Sequence[float]) -> float:
    """The exponent [-] of the power law fitted to concurrent mean speeds at two heights or more."""
    if len(heights_m) < 2 or not all(mean > 0 for mean in means_ms):
        return math.nan
    x = np.log(heights_m) - np.log(heights_m).mean()
    return float(x @ np.log(means_ms) / (x @ x))
