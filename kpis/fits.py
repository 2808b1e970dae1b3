"""Least-squares fits of device (y) on reference (x). Source: OWA Roadmap (2018), Appendix 1.

Every fit is a function of six sums, so fits of blocks, months and leave-one-out sets cost one
pass over the data. What cannot be computed is NaN.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self, cast

import numpy as np

from kpis.arrays import FloatArray, IntArray

# A spread this small beside the sum of squares is rounding noise: the values are all equal.
_FLAT = 1e-13
# Up to this length BLAS multiplies on one thread, and the values stay in the processor's cache.
_PIECE = 10_000
_ONES = np.ones(_PIECE)
_Numbers = FloatArray | IntArray | float


def ratio(numerator: _Numbers, denominator: _Numbers) -> FloatArray:
    """Divide without a warning, giving NaN where the denominator is not positive."""
    if isinstance(denominator, float):  # Most are single figures, for which `np.where` is slow.
        return cast(FloatArray, numerator / np.float64(denominator if denominator > 0 else np.nan))
    return np.asarray(numerator / np.where(denominator > 0, denominator, np.nan))


@dataclass(frozen=True, eq=False)
class Sums:
    """The six sums from which every straight-line fit follows.

    `table` holds n, Σx, Σy, Σx², Σxy and Σy² along its first axis, for one set of pairs or for
    many. Slopes are in the unit of y per unit of x; means and offsets are in the data's unit.
    """

    table: FloatArray

    @classmethod
    def of(cls, x: FloatArray, y: FloatArray) -> Self:
        """The sums of one set of concurrent, finite values."""
        table = np.zeros(6)
        for start in range(0, x.size, _PIECE):
            a, b = x[start : start + _PIECE], y[start : start + _PIECE]
            ones = _ONES[: a.size]
            table += a.size, a.dot(ones), b.dot(ones), a.dot(a), a.dot(b), b.dot(b)
        return cls(table)

    @classmethod
    def of_blocks(cls, x: FloatArray, y: FloatArray, blocks: Iterable[Sequence[int]]) -> Self:
        """The sums of each block of values, which is given by its positions `[first, stop)`."""
        return cls(np.reshape([cls.of(x[a:b], y[a:b]).table for a, b in blocks], (-1, 6)).T)

    def total(self) -> "Sums":
        """The sums of all sets together."""
        return Sums(self.table.sum(axis=1))

    def swapped(self) -> "Sums":
        """The same sums with x and y exchanged."""
        return Sums(self.table[[0, 2, 1, 5, 4, 3]])

    def leaving_each_out(self) -> "Sums":
        """For each set, the sums of all the others, as a jackknife needs them."""
        return Sums(self.table.sum(axis=1, keepdims=True) - self.table)

    @property
    def n(self) -> FloatArray:
        return cast(FloatArray, self.table[0])

    @property
    def std_x(self) -> float:
        """The sample standard deviation (n − 1) of one set's x; NaN for fewer than two values."""
        n, total, _, squares = self.table[:4].tolist()
        return math.sqrt(max(squares - total**2 / n, 0) / (n - 1)) if n > 1 else math.nan

    @property
    def mean_x(self) -> FloatArray:
        return ratio(self.table[1], self.n)

    @property
    def mean_y(self) -> FloatArray:
        return ratio(self.table[2], self.n)

    @property
    def mean_difference(self) -> FloatArray:
        """The mean of y minus the mean of x."""
        return self.mean_y - self.mean_x

    @property
    def origin_slope(self) -> FloatArray:
        """The slope of the least-squares line through the origin: Σxy / Σx²."""
        return ratio(self.table[4], self.table[3])

    @property
    def origin_r2(self) -> FloatArray:
        """R² [-] of the line through the origin: 1 − Σ(y − slope·x)² / Σ(y − ȳ)².

        It is centred on the mean of y, which is Moorline's choice, so a poor fit can give less than
        0.
        """
        residual = np.maximum(self.table[5] - self.origin_slope * self.table[4], 0)
        return 1 - ratio(residual, self._spread(2, 5))

    @property
    def free_slope(self) -> FloatArray:
        """The slope of the ordinary least-squares line, which has an offset too."""
        return ratio(self._covariation, self._spread(1, 3))

    @property
    def free_offset(self) -> FloatArray:
        """The value of the ordinary least-squares line at x = 0."""
        return self.mean_y - self.free_slope * self.mean_x

    @property
    def free_r2(self) -> FloatArray:
        """R² [-] of the ordinary least-squares line, which is the squared correlation."""
        return np.minimum(ratio(self._covariation**2, self._spread(1, 3) * self._spread(2, 5)), 1)

    @property
    def _covariation(self) -> FloatArray:
        return cast(FloatArray, self.table[4] - self.table[1] * self.mean_y)

    def _spread(self, total: int, squares: int) -> FloatArray:
        spread = self.table[squares] - ratio(self.table[total] ** 2, self.n)
        return cast(FloatArray, spread * (spread > _FLAT * self.table[squares]))
