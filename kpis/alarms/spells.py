"""Faults that show in single records: lost heights, frozen values and readings out of limits."""

from typing import NamedTuple

import numpy as np

from kpis.arrays import BoolArray, FloatArray, IntArray
from kpis.availability import SLOTS_PER_DAY, stretches

IN_A_ROW = 3
"""So many readings in a row make an alarm. One bad reading makes none."""


class Spell(NamedTuple):
    """The positions `[first, stop)` of a fault, from its beginning to its latest evidence."""

    first: int
    stop: int


def recurring(runs: IntArray, read: IntArray) -> Spell | None:
    """Join the latest faulty runs, each a row `[start, stop)`. `read` are the readings' positions.

    A fault is over once a sound reading comes a day after its last run, so a silence ends none.
    A daily delivery then shows every run, and a fault that comes back each night stays one fault.
    """
    if not (runs.size and read.size):
        return None
    runs = runs[np.argsort(runs[:, 0])]
    reached = np.maximum.accumulate(runs[:, 1])
    a_day_later = np.searchsorted(read, reached + SLOTS_PER_DAY - 1)
    over = a_day_later < np.append(np.searchsorted(read, runs[1:, 0]), read.size)
    if over[-1]:
        return None
    return Spell(int(runs[np.flatnonzero(over).max(initial=-1) + 1, 0]), int(reached[-1]))


def out_of_limits(values: FloatArray, low: float | None, high: float | None) -> Spell | None:
    """Three readings in a row below `low` or above `high`, within the last day of readings."""
    read = np.flatnonzero(np.isfinite(values))
    within = np.clip(values[read], -np.inf if low is None else low, high)
    runs = stretches(within != values[read], IN_A_ROW)
    return recurring(np.column_stack([read[runs[:, 0]], read[runs[:, 1] - 1] + 1]), read)


def beyond(distance_m: FloatArray, radius_m: float) -> Spell | None:
    """Three fixes in a row beyond the radius [m], with no three in a row within it since."""
    fixes = np.flatnonzero(np.isfinite(distance_m))
    outside = distance_m[fixes] > radius_m
    away = stretches(outside, IN_A_ROW)
    away = away[away[:, 0] >= stretches(~outside, IN_A_ROW)[:, 1].max(initial=0)]
    if not away.size:
        return None
    return Spell(int(fixes[away[0, 0]]), int(fixes[outside][-1]) + 1)


def lost_heights(
    valid: BoolArray, below_pct: float, other_above_pct: float
) -> tuple[Spell, FloatArray] | None:
    """A height that recovers under `below_pct` while another recovers over `other_above_pct`.

    `valid` has a row for each height. Recovery is that of the last 144 records with a speed at any
    height, so a silence of the whole device neither raises nor clears this. It stays open while
    any height is under `below_pct`. Also returns each height's latest recovery [%].
    """
    data = np.flatnonzero(valid.any(axis=0))
    if data.size < SLOTS_PER_DAY:
        return None
    latest = 100 * valid[:, data[-SLOTS_PER_DAY:]].mean(axis=1)
    if latest.min() >= below_pct:
        return None
    valid = valid[:, data]
    totals = np.zeros((len(valid), data.size + 1), np.int32)
    np.cumsum(valid, axis=1, out=totals[:, 1:])
    counts = totals[:, SLOTS_PER_DAY:] - totals[:, :-SLOTS_PER_DAY]
    worst, best = (100 * each / SLOTS_PER_DAY for each in (counts.min(axis=0), counts.max(axis=0)))
    held_from = np.flatnonzero(worst >= below_pct).max(initial=-1) + 1
    raised = np.flatnonzero(best[held_from:] > other_above_pct) + held_from
    if not raised.size:
        return None
    # The loss began where, in the day that raised it, the valid records' lead was greatest.
    day = valid[counts[:, raised[0]].argmin(), raised[0] : raised[0] + SLOTS_PER_DAY]
    lead = np.cumsum(np.r_[0, np.where(day, 1, -1)[:-1]])
    return Spell(int(data[raised[0] + lead.argmax()]), int(data[-1]) + 1), latest
