"""Wind speed bins, closed below and open above, and statistics within bins.

Source of the 0.5 m/s bins: OWA two-stage validation methodology (2024), section 2.
"""

import numpy as np

from kpis.arrays import FloatArray, IntArray
from kpis.fits import ratio

CENTRES_MS: FloatArray = np.arange(8, 33) / 2
"""The uncertainty bins: 0.5 m/s wide, centred on 4.0 to 16.0 m/s."""

MIN_PAIRS = 3
"""A bin with fewer pairs has no figures."""


def binned_range(*, trimmed: bool) -> tuple[float, float]:
    """Where the 0.5 m/s bins begin and end [m/s]."""
    return (4, 16) if trimmed else (3.75, 16.25)


def half_metre_bin(speed: FloatArray, *, trimmed: bool = False) -> IntArray:
    """Find the 0.5 m/s bin of each finite speed [m/s], as a position in `CENTRES_MS`.

    A speed outside all bins gets `len(CENTRES_MS)`. `trimmed` cuts the end bins at 4 and 16 m/s, as
    TNO does.
    """
    # Times four is exact in binary, so a speed on an edge always falls in the bin above it.
    quarters = np.clip(speed * 4, 0, 65).astype(np.int64)
    low, high = (int(4 * end) for end in binned_range(trimmed=trimmed))
    lookup = np.full(66, CENTRES_MS.size)
    lookup[low:high] = (np.arange(low, high) - 15) // 2
    return lookup.take(quarters)


def bin_counts(index: IntArray, size: int) -> IntArray:
    """Count the values in each of `size` bins. An index of `size` or more is in none."""
    return np.bincount(index, minlength=size)[:size]


def bin_means(index: IntArray, values: FloatArray, counts: IntArray) -> FloatArray:
    """The mean of finite values in each bin, in their unit; NaN in an empty bin."""
    return ratio(np.bincount(index, values, counts.size)[: counts.size], counts)


def bin_extremes(
    index: IntArray, values: FloatArray, counts: IntArray
) -> tuple[FloatArray, FloatArray]:
    """The lowest and the highest finite value in each bin, in their unit; NaN in an empty bin.

    An index of `counts.size` is in no bin.
    """
    lowest, highest = np.full(counts.size + 1, np.inf), np.full(counts.size + 1, -np.inf)
    np.minimum.at(lowest, index, values)
    np.maximum.at(highest, index, values)
    return np.where(counts, lowest[:-1], np.nan), np.where(counts, highest[:-1], np.nan)


def bin_stds(
    index: IntArray, values: FloatArray, counts: IntArray, means: FloatArray
) -> FloatArray:
    """The sample standard deviation (n − 1) in each bin, in the values' unit.

    NaN in a bin with fewer than two values.
    """
    spread = values - np.append(means, 0.0).take(index, mode="clip")
    squares = np.bincount(index, weights=spread * spread, minlength=counts.size)[: counts.size]
    return np.sqrt(ratio(squares, counts - 1))
