"""Finds patterns in the speed deviation: a wrong unit, a step, a sector, a link to shear.

x is the reference speed and y the device speed [m/s]. The tests and their thresholds are Moorline's
own.
"""

from dataclasses import dataclass

import numpy as np

from kpis.arrays import BoolArray, FloatArray, IntArray
from kpis.directions import Sector
from kpis.fits import Sums, ratio

UNITS_MS = {"knots": 1852 / 3600, "mph": 0.44704, "ft/s": 0.3048, "km/h": 1 / 3.6}
SECTOR_DEG = 10

_UNIT_TOLERANCE = 0.045
_MIN_STEP_PCT = 1.5
_MIN_STEP_DAYS = 7
_MIN_STEP_ERRORS = 8.0
_MIN_WAKE_PCT = 3.0
_MIN_WAKE_ERRORS = 5.0
_MIN_DAILY_ERRORS = 2.5
_MIN_SECTOR_PAIRS = 30
_MAX_WAKE_DEG = 100


def unit_of(factor: float) -> str | None:
    """The unit in which a speed reads `factor` times its value in m/s."""
    near = (name for name, ms in UNITS_MS.items() if abs(factor * ms - 1) < _UNIT_TOLERANCE)
    return next(near, None)


def grouped_deviation(
    group: IntArray, x: FloatArray, y: FloatArray, size: int, min_pairs: int
) -> FloatArray:
    """The deviation [%] of each group's mean speeds; NaN in a group with too few pairs."""
    reference, device = np.bincount(group, x, size), np.bincount(group, y, size)
    enough = np.bincount(group, minlength=size) >= min_pairs
    return np.where(enough, 100 * (ratio(device, reference) - 1), np.nan)


@dataclass(frozen=True)
class Step:
    """A lasting change of the daily deviation, from the day at position `day`."""

    day: int
    before_pct: float
    after_pct: float


def find_step(daily_pct: FloatArray) -> Step | None:
    """The day from which the daily deviation stays at another level, if the change stands out."""
    days = np.flatnonzero(np.isfinite(daily_pct))
    values = daily_pct[days]
    splits = np.arange(_MIN_STEP_DAYS, values.size - _MIN_STEP_DAYS + 1)
    if not splits.size:
        return None
    weight = np.sqrt(splits * (values.size - splits) / values.size)
    running = np.cumsum(values)[splits - 1]
    gaps = (values.sum() - running) / (values.size - splits) - running / splits
    best = int(np.argmax(np.abs(gaps) * weight))
    before, after = np.split(values, [splits[best]])
    spread = np.concatenate([before - before.mean(), after - after.mean()]).std(ddof=2)
    # Medians, so that a few wild days cannot pass for a lasting change.
    levels = float(np.median(before)), float(np.median(after))
    size = abs(levels[1] - levels[0])
    if size < _MIN_STEP_PCT or size * weight[best] < _MIN_STEP_ERRORS * spread:
        return None
    return Step(int(days[splits[best]]), *levels)


def find_wakes(
    direction: FloatArray, x: FloatArray, y: FloatArray
) -> tuple[FloatArray, BoolArray, list[Sector]]:
    """Find the wind directions [°] in which the deviation stands out, as it does in a wake.

    Returns the deviation [%] in each 10° sector, which sectors stand out, and the arcs [°] that
    they form.
    """
    size = 360 // SECTOR_DEG
    sector = np.minimum((direction / SECTOR_DEG).astype(np.int64), size - 1)
    deviation = grouped_deviation(sector, x, y, size, _MIN_SECTOR_PAIRS)
    marked = np.zeros(size, dtype=bool)
    if np.count_nonzero(np.isfinite(deviation)) < size // 3:
        return deviation, marked, []
    excess = np.abs(deviation - np.nanmedian(deviation))
    usual = 1.4826 * np.nanmedian(excess)
    error = 100 * ratio(float(np.std(y / x)), np.sqrt(np.bincount(sector, minlength=size)))
    marked = excess > np.maximum(_MIN_WAKE_PCT, _MIN_WAKE_ERRORS * np.maximum(error, usual))
    starts = np.flatnonzero(marked & ~np.roll(marked, 1))
    arcs = []
    for start in starts.tolist():
        width = int(np.argmin(np.roll(marked, -start))) * SECTOR_DEG
        if width <= _MAX_WAKE_DEG:
            arcs.append((float(start * SECTOR_DEG), float((start * SECTOR_DEG + width) % 360)))
    return deviation, marked, arcs


def recurs(day: IntArray, x: FloatArray, y: FloatArray, excess_pct: float) -> bool:
    """Whether a sector's excess stands out when each day counts as a single observation."""
    days = np.unique(day).size
    residuals = np.bincount(day, y - x * y.sum() / x.sum())
    variance = (100 / x.sum()) ** 2 * np.square(residuals).sum() * ratio(days, days - 1)
    return bool(excess_pct**2 > _MIN_DAILY_ERRORS**2 * variance)


def height_ratio(shear: FloatArray, x: FloatArray, y: FloatArray) -> tuple[float, float]:
    """Estimate the device's height over the reference's [-] from how the deviation follows shear.

    Also returns the share [-] of the variance that this explains. Under a power law, ln(y/x) =
    shear · ln(ratio), and a calibration error only adds a constant.
    """
    sums = Sums.of(shear, np.log(y / x))
    return float(np.exp(np.clip(sums.free_slope, -5, 5))), float(sums.free_r2)
