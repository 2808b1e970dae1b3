"""Sensitivity to a variable that is made from the reference's own readings.

The reference's noise then enters both the variable and the deviation, and a plain regression
finds a slope where the device has none. The remedy is an instrumental variable: the variable's
mean over nearby records, which follows the weather but not this record's noise. The method is
Moorline's own; docs/sensitivity.md gives the evidence for it.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpis.arrays import FloatArray
from kpis.fits import Sums, ratio
from kpis.intervals import equal_blocks, jackknife_interval
from uncertainty.sensitivity.fit import Line, correlation
from uncertainty.sensitivity.variables import VariableName

SHARE_NOISE: tuple[VariableName, ...] = ("shear", "ti", "flow_inclination", "veer", "speed")
"""The variables that are made from the reference's wind readings."""

_MIN_CORRELATION = 0.2
_MIN_STANDARD_ERRORS = 10.0


def neighbour_means(values: FloatArray) -> FloatArray:
    """Each record's mean of the known values 20 and 30 minutes before and after it.

    Takes consecutive 10-minute records, with NaN for a missing one. NaN where none is known.
    """
    known = np.isfinite(values)
    total, count = (
        _neighbour_sums(part) for part in (np.where(known, values, 0.0), known.view(np.uint8))
    )
    with np.errstate(invalid="ignore"):
        return np.asarray(total / count)


def _neighbour_sums(values: NDArray[Any]) -> NDArray[Any]:
    """Records i − 3, i − 2, i + 2 and i + 3. The very next record still shares gusts with i."""
    margin = np.zeros(3, values.dtype)
    padded = np.concatenate([margin, values, margin])
    adjacent = padded[:-1] + padded[1:]
    return np.asarray(adjacent[:-5] + adjacent[5:])


def symmetric_deviation(reference_ms: FloatArray, device_ms: FloatArray) -> FloatArray:
    """Device minus reference speed [% of their mean]. Swapping the sides changes only its sign.

    In per cent of the reference alone, scatter raises the mean, most in calm and turbulent wind.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return 200 * (device_ms - reference_ms) / (device_ms + reference_ms)


def instrumented_line(x: FloatArray, instrument: FloatArray, deviation: FloatArray) -> Line | None:
    """The deviation [%] against x, with slope cov(deviation, instrument) / cov(x, instrument).

    Takes concurrent, finite values in order of time. Returns None where the instrument hardly
    follows x: their correlation is under 0.2, or under ten of its standard errors.
    """
    blocks = equal_blocks(x.size)
    to_x, to_deviation = (Sums.of_blocks(instrument, y, blocks) for y in (x, deviation))
    all_x, all_deviation = to_x.total(), to_deviation.total()
    follows = correlation(all_x)
    if not (follows >= _MIN_CORRELATION and follows * math.sqrt(x.size) >= _MIN_STANDARD_ERRORS):
        return None
    slope = float(all_deviation.free_slope / all_x.free_slope)
    without_block = ratio(*(sums.leaving_each_out().free_slope for sums in (to_deviation, to_x)))
    std, scatter = all_x.swapped().std_x, all_deviation.swapped().std_x
    return Line(
        slope=slope,
        slope_interval=jackknife_interval(slope, without_block),
        intercept=float(all_deviation.mean_y - slope * all_x.mean_y),
        std=std,
        # The correlation that this slope implies. The plain one holds the shared noise.
        r=float(np.clip(ratio(slope * std, scatter), -1, 1)),
    )
