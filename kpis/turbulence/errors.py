"""TI errors by wind speed. Source: Fugro C75486-TI1-R-01 (2023), 1.1 and Appendix A.

TI and its errors are fractions. What cannot be computed is NaN.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from kpis.arrays import BoolArray, FloatArray, IntArray
from kpis.bins import bin_counts, bin_means, bin_stds
from kpis.conditions import well_filled
from kpis.fits import ratio

Metric = Literal["mbe", "representative_error", "rmse", "mrbe", "rrmse"]
Grade = Literal["good", "yellow", "red"]

LOWEST_MS, HIGHEST_MS = 2, 100
AVERAGED_MS = (4, 16)
COLOUR_LIMITS: dict[Metric, tuple[float, float]] = {
    "mbe": (0.01, 0.02),
    "representative_error": (0.015, 0.03),
}
"""Beyond the first a cell is yellow, beyond the second red. They are no acceptance criteria."""

QUANTILE_90 = 1.28
"""Representative TI lies this many standard deviations above the mean."""
_PRECISE_MS = 0.03


@dataclass(frozen=True, eq=False)
class BinErrors:
    """The TI errors [-] in each 1 m/s bin, from 2 m/s to the highest bin with a record."""

    from_ms: IntArray
    n: IntArray
    mbe: FloatArray
    rmse: FloatArray
    representative_error: FloatArray
    mrbe: FloatArray
    rrmse: FloatArray
    reference_mean: FloatArray
    device_mean: FloatArray
    reference_representative: FloatArray
    device_representative: FloatArray
    enough_records: BoolArray
    precise: BoolArray


def bin_errors(speed: FloatArray, reference: FloatArray, device: FloatArray) -> BinErrors:
    """The errors of the device's TI [-] against the reference's, in each bin of speed [m/s].

    Takes concurrent, finite records whose reference speed is at least 2 m/s. Representative TI is
    the mean plus 1.28 standard deviations. MRBE and RRMSE are the mean and the root mean square of
    each record's error over its reference TI, where that is positive (Moorline's own rule).
    """
    index = speed.astype(np.int64) - LOWEST_MS
    n = np.bincount(index)
    error = device - reference
    x, y = bin_means(index, reference, n), bin_means(index, device, n)
    x_representative = x + QUANTILE_90 * bin_stds(index, reference, n, x)
    y_representative = y + QUANTILE_90 * bin_stds(index, device, n, y)
    mean_square = bin_means(index, error * error, n)
    standard_error = np.sqrt(ratio(np.maximum(mean_square - (y - x) ** 2, 0), n - 1))
    positive = reference > 0
    relative = np.divide(error, reference, out=np.zeros_like(error), where=positive)
    n_relative = n if positive.all() else bin_counts(index[positive], n.size)
    return BinErrors(
        from_ms=np.arange(n.size) + LOWEST_MS,
        n=n,
        mbe=y - x,
        rmse=np.sqrt(mean_square),
        representative_error=y_representative - x_representative,
        mrbe=bin_means(index, relative, n_relative),
        rrmse=np.sqrt(bin_means(index, relative * relative, n_relative)),
        reference_mean=x,
        device_mean=y,
        reference_representative=x_representative,
        device_representative=y_representative,
        enough_records=well_filled(n, int(np.count_nonzero(n))),
        precise=standard_error * bin_means(index, speed, n) < _PRECISE_MS,
    )


def plain_mean(cells: FloatArray) -> FloatArray:
    """The unweighted mean of the cells that have a value, as in the margins of Fugro's tables."""
    return ratio(np.nansum(cells), np.isfinite(cells).sum())


def grade(metric: Metric, error: float) -> Grade | None:
    """The colour that Fugro's tables give a TI error [-]; None for one that has no limits."""
    if metric not in COLOUR_LIMITS:
        return None
    yellow, red = COLOUR_LIMITS[metric]
    return "red" if abs(error) > red else "yellow" if abs(error) > yellow else "good"
