"""The sensitivity of a lidar's deviation to one variable. Source: TNO 2019 R11666, 6.1.

Deviations are in per cent of the reference speed. What cannot be computed is NaN.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from kpis.arrays import BoolArray, FloatArray, IntArray
from kpis.bins import MIN_PAIRS, bin_stds
from kpis.conditions import well_filled
from kpis.fits import Sums, ratio
from kpis.intervals import equal_blocks, jackknife_interval
from uncertainty.sensitivity.variables import Variable, VariableName

SENSITIVITY_LIMIT = 0.5
SENSITIVITY_R_LIMIT = 0.1
COVERED_PCT = 25.0
CORRELATED = 0.5
"""From this |r| on, two variables are pointed out."""

_PRECISE_MS = 0.03


@dataclass(frozen=True, eq=False)
class Line:
    """The deviation [%] as a straight line in one variable, whose standard deviation is `std`.

    `slope` is in per cent per unit of the variable, and `r` is the correlation of the records.
    """

    slope: float
    slope_interval: tuple[float, float]
    intercept: float
    std: float
    r: float

    @property
    def sensitivity(self) -> float:
        """The change in the deviation [%] over one standard deviation of the variable."""
        return abs(self.slope) * self.std

    @property
    def sensitivity_r(self) -> float:
        """The sensitivity [%] times the size of the correlation."""
        return self.sensitivity * abs(self.r)

    @property
    def significant(self) -> bool:
        """Whether either of TNO's two limits is exceeded."""
        return self.sensitivity > SENSITIVITY_LIMIT or self.sensitivity_r > SENSITIVITY_R_LIMIT


@dataclass(frozen=True, eq=False)
class Fit:
    """TNO's fit through bin means. The arrays hold a value for each bin; `used` ones count."""

    counts: IntArray
    means: FloatArray
    deviations: FloatArray
    used: BoolArray
    mean: float
    slope: float
    line: Callable[[], Line]
    """The line with all its figures, which take another pass over the records."""

    @property
    def covered_pct(self) -> float:
        """The share [%] of the range's bins that hold enough records to count."""
        return 100 * (int(np.count_nonzero(self.used)) / self.used.size)


def bin_of(variable: Variable, values: FloatArray) -> IntArray:
    """Find each value's bin, or `variable.bins` outside the range. The last bin holds its top."""
    # The small addition keeps a value written on an edge, such as 0.07, in the bin above it.
    position = (values - variable.low) * (1 / variable.bin_width) + 1e-9
    np.minimum(position, variable.bins - 1, out=position)
    position[~variable.holds(values)] = variable.bins
    return position.astype(np.int64)


def fit(
    name: VariableName, bins: int, index: IntArray, x: FloatArray, deviation: FloatArray
) -> Fit:
    """Fit TNO's line: the deviation [%] against the bin means of the variable x.

    `index` is from `bin_of`, and records are in order of time. Those outside the variable's range
    take no part, so a wild value cannot inflate its spread.
    """
    if (index == bins).any():
        inside = np.flatnonzero(index < bins)
        index, x, deviation = index.take(inside), x.take(inside), deviation.take(inside)
    blocks = np.array(
        [
            [np.bincount(index[a:b], weights, bins) for weights in (None, x[a:b], deviation[a:b])]
            for a, b in equal_blocks(x.size)
        ],
        np.float64,
    )
    totals = blocks.sum(axis=0)
    counts, (means, deviations) = totals[0].astype(np.int64), ratio(totals[1:], totals[0])
    used = well_filled(counts, bins) & (counts >= MIN_PAIRS)
    if name == "speed":
        spread_ms = bin_stds(index, deviation, counts, deviations) * means / 100
        used &= spread_ms < _PRECISE_MS * np.sqrt(counts)
    of_bins = Sums.of(means[used], deviations[used])
    slope = float(of_bins.free_slope)

    def line() -> Line:
        scatter = Sums.of(x, deviation)
        return Line(
            slope=slope,
            slope_interval=jackknife_interval(slope, _slopes((totals - blocks)[:, :, used])),
            intercept=float(of_bins.free_offset),
            std=scatter.std_x,
            r=correlation(scatter),
        )

    return Fit(counts, means, deviations, used, float(ratio(x.sum(), float(x.size))), slope, line)


def _slopes(totals: FloatArray) -> FloatArray:
    """A slope for each set of n, Σx and Σ deviation by bin. An empty bin takes no part."""
    n, *sums = totals.swapaxes(0, 1)
    x, y = sums / np.maximum(n, 1) * (n > 0)
    return Sums(np.array([n > 0, x, y, x * x, x * y, y * y]).sum(axis=2)).free_slope


def correlated(
    values: Mapping[VariableName, FloatArray],
) -> Iterator[tuple[VariableName, VariableName, float]]:
    """Find each two variables that move together, and give their correlation [-]."""
    for (first, x), (second, y) in combinations(values.items(), 2):
        both = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
        r = correlation(Sums.of(x[both], y[both]))
        if both.size >= MIN_PAIRS and abs(r) >= CORRELATED:
            yield first, second, r


def correlation(sums: Sums) -> float:
    """Pearson's r [-] of one set of pairs."""
    return math.copysign(math.sqrt(sums.free_r2), sums.free_slope)
