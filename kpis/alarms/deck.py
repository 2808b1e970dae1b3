"""The lidar's lowest gate against the deck sensors, which shows a wrong compass or gain.

Records are 10-minute means on a grid whose first record is `slot`, counted since 1970.
"""

from bisect import insort
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kpis.arrays import BoolArray, FloatArray
from kpis.availability import SLOTS_PER_DAY, SLOTS_PER_HOUR
from kpis.directions import difference
from kpis.fits import ratio

MIN_DECK_SPEED_MS = 4.0
MAX_SHEAR = 0.08
"""Stable air lifts the ratio of gate to deck, and shows in a larger shear exponent."""
DAY_RECORDS = 18
"""A day with fewer usable records is skipped."""
LEARNING_DAYS = 3
DAYS_RUNNING = 2


class Departure(NamedTuple):
    """Days, counted from that of the first record, on which the daily median is off its normal.

    `off` is how far it was off on `last_day`, in the unit of the limit.
    """

    first_day: int
    last_day: int
    off: float


class Medians(NamedTuple):
    """A median for each UTC day, NaN with too few usable records, and what they add up to.

    `normal` is the median of the normal days, NaN until it is learned. `departure` is the open one.
    """

    daily: FloatArray
    normal: float
    departure: Departure | None


def well_mixed(low: FloatArray, high: FloatArray, height_ratio: float, slot: int) -> BoolArray:
    """The records of each hour whose shear exponent between two speeds [m/s] is within ±0.08."""
    both = np.isfinite(low + high)
    hour = (np.arange(low.size) + slot % SLOTS_PER_HOUR) // SLOTS_PER_HOUR
    lower, upper = (np.bincount(hour, np.where(both, speed, 0)) for speed in (low, high))
    most = height_ratio**MAX_SHEAR
    return np.asarray(((upper < lower * most) & (upper > lower / most))[hour])


def gain(
    gate: FloatArray, deck: FloatArray, usable: BoolArray, slot: int, limit_pct: float
) -> Medians:
    """Each UTC day's median of gate over deck speed [-], and any departure over `limit_pct`."""
    ratios = _medians(_by_day(np.where(usable, ratio(gate, deck), np.nan), slot))
    positive = np.maximum(ratios, 1e-6)
    found = _departure(positive, limit_pct, lambda day, normal: (day, 100 * (day / normal - 1)))
    return Medians(ratios, *found)


def compass(
    gate: FloatArray, deck: FloatArray, usable: BoolArray, slot: int, limit_deg: float
) -> Medians:
    """Each UTC day's median of gate less deck direction [°], and any departure over `limit_deg`.

    The median is taken around the day's mean direction, so that it holds near ±180° too.
    """
    turns = _by_day(np.where(usable, gate - deck, np.nan), slot)
    radians = np.radians(turns)
    east, north = (np.nansum(part(radians), axis=1) for part in (np.sin, np.cos))
    centre = np.degrees(np.arctan2(east, north))
    daily = difference(centre + _medians(difference(turns, centre[:, None])), 0)

    def against(day: float, normal: float) -> tuple[float, float]:
        off = (day - normal + 180) % 360 - 180
        return normal + off, off

    return Medians(daily, *_departure(daily, limit_deg, against))


def _departure(
    daily: FloatArray, limit: float, against: Callable[[float, float], tuple[float, float]]
) -> tuple[float, Departure | None]:
    """The normal value, and the departure if two usable days running are over `limit` from it.

    `against` gives a day's value on the scale of the normal one, and how far off it is.
    Only days within the limit, and outside an alarm, join the median: a lasting fault never becomes
    normal. An alarm clears on a day within half the limit, or on the second running within it.
    """
    earlier: list[float] = []
    found: Departure | None = None
    days_off = days_within = 0
    for day in np.flatnonzero(np.isfinite(daily)).tolist():
        today = float(daily[day])
        value, off = against(today, _middle(earlier) if earlier else today)
        if abs(off) > limit and len(earlier) >= LEARNING_DAYS:
            found = Departure(found.first_day if found else day, day, off)
            days_off, days_within = days_off + 1, 0
            continue
        days_within += 1
        if days_off < DAYS_RUNNING or days_within >= DAYS_RUNNING or abs(off) <= limit / 2:
            found, days_off = None, 0
            insort(earlier, value)
    normal = _middle(earlier) if len(earlier) >= LEARNING_DAYS else np.nan
    return normal, found if days_off >= DAYS_RUNNING else None


def _middle(ordered: list[float]) -> float:
    half = len(ordered) // 2
    return (ordered[half] + ordered[~half]) / 2


def _by_day(values: FloatArray, slot: int) -> FloatArray:
    """A row for each UTC day. Single precision is ample here, and several times faster."""
    before = slot % SLOTS_PER_DAY
    days = np.full((-(-(before + values.size) // SLOTS_PER_DAY), SLOTS_PER_DAY), np.nan, np.float32)
    days.reshape(-1)[before : before + values.size] = values
    return days  # type: ignore[return-value]


def _medians(days: FloatArray) -> FloatArray:
    counts = np.isfinite(days).sum(axis=1)
    ordered, rows = np.sort(days, axis=1), np.arange(len(days))
    middle = (ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2]) / 2
    return np.where(counts >= DAY_RECORDS, middle, np.nan).astype(np.float64)
