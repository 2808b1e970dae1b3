"""The statistics of a wind climate, from 10-minute records. What cannot be computed is NaN.

Speeds are in m/s and directions in degrees. Speed bin i is [i, i + 1) m/s, and sector 0 is centred
on north.
"""

import math
from collections.abc import Sequence

import numpy as np

from kpis.arrays import FloatArray, IntArray
from kpis.availability import SLOTS_PER_DAY
from kpis.bins import bin_counts, bin_means
from kpis.conditions import sector_of
from kpis.fits import ratio

SECTORS = 12
DAYS_IN_MONTH = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])

_QUANTILE_90 = 1.28
_SHAPES = (0.2, 50.0)


def frequency_table(speed: FloatArray, direction: FloatArray, sectors: int = SECTORS) -> IntArray:
    """Count the records that have a speed and a direction, by speed bin (rows) and sector.

    The rows run from 0 m/s to the highest bin with a record. This is the table of a WAsP .tab file.
    """
    known = np.isfinite(speed + direction)
    bins = speed[known].astype(np.int64)
    rows = int(bins.max(initial=-1)) + 1
    cells = bins * sectors + sector_of(direction[known], sectors)
    return bin_counts(cells, rows * sectors).reshape(rows, sectors)


def weibull_fit(speed: FloatArray) -> tuple[float, float]:
    """Weibull's scale A [m/s] and shape k [-] for finite speeds, as WAsP fits them.

    The fit keeps the mean cube of the speeds, and their share above their mean. Source: Troen and
    Petersen, European Wind Atlas (1989).
    """
    if not speed.size:
        return math.nan, math.nan
    mean, cube = float(speed.mean()), float(np.einsum("i,i,i", speed, speed, speed)) / speed.size
    above = np.count_nonzero(speed > mean) / speed.size
    if not 0 < above < 1:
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


def mean_of_monthly_means(months: Sequence[int], counts: IntArray, means_ms: FloatArray) -> float:
    """A year's mean speed [m/s], with no weight on the seasons that were measured more often.

    Takes each measured month's number (1 to 12), records and mean. Each calendar month is pooled
    over the years and weighted by its days. NaN if one has under half of one month's records.
    """
    index = np.array(months, np.int64) - 1
    records = np.bincount(index, counts, 12)
    if (records < DAYS_IN_MONTH * SLOTS_PER_DAY / 2).any():
        return math.nan
    pooled = np.bincount(index, np.nan_to_num(means_ms) * counts, 12) / records
    return float(pooled @ DAYS_IN_MONTH / DAYS_IN_MONTH.sum())


def ti_by_bin(
    index: IntArray, ti: FloatArray, size: int
) -> tuple[IntArray, FloatArray, FloatArray]:
    """The count, the mean and the representative value of finite TI [-] in each of `size` bins.

    Representative TI is the mean plus 1.28 standard deviations. Source: Fugro (2023), 1.1.
    """
    counts = bin_counts(index, size)
    mean = bin_means(index, ti, counts)
    spread = np.maximum(bin_means(index, ti * ti, counts) - mean * mean, 0)
    return counts, mean, mean + _QUANTILE_90 * np.sqrt(ratio(spread * counts, counts - 1.0))


def profile_shear(heights_m: Sequence[float], means_ms: Sequence[float]) -> float:
    """The exponent [-] of the power law fitted to concurrent mean speeds at two heights or more."""
    if len(heights_m) < 2 or not all(mean > 0 for mean in means_ms):
        return math.nan
    x = np.log(heights_m) - np.log(heights_m).mean()
    return float(x @ np.log(means_ms) / (x @ x))
