"""Availability and its months. Source: OWA Roadmap (2018), Appendix 1.

Time is counted in slots: 10-minute intervals since 1970.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kpis.arrays import BoolArray, IntArray
from kpis.criteria import Limit

SLOT_S = 600
SLOTS_PER_HOUR = 6
SLOTS_PER_DAY = 144
_MONTH = 30 * SLOTS_PER_DAY


def thirty_day_months(first: int, stop: int) -> list[tuple[int, int]]:
    """Cut the slots `[first, stop)` into months of 30 days. Source: IEA Wind RP18 (2017), RP 100.

    A short last month is replaced by the final 30 days, and a period under 30 days is one month.
    Those two rules are Moorline's own.
    """
    if stop - first <= _MONTH:
        return [(first, stop)]
    starts = (min(start, stop - _MONTH) for start in range(first, stop, _MONTH))
    return [(start, start + _MONTH) for start in starts]


def calendar_months(first: int, stop: int) -> list[tuple[int, int]]:
    """Cut the slots `[first, stop)` into calendar months in UTC, as TNO (2019) does.

    The first and the last may be parts of a month.
    """
    ends = np.array([first * SLOT_S, (stop - 1) * SLOT_S], "datetime64[s]").astype("datetime64[M]")
    months = np.arange(*(ends + np.timedelta64(1, "M")))
    turns = months.astype("datetime64[s]").astype(np.int64) // SLOT_S
    return list(pairwise([first, *turns.tolist(), stop]))


def stretches(marked: BoolArray, shortest: int = 1) -> IntArray:
    """Each unbroken stretch of `shortest` or more marked records, as a row `[first, stop)`."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)
    return edges[edges[:, 1] - edges[:, 0] >= shortest]


@dataclass(frozen=True)
class Tally:
    """The count of 10-minute records behind one availability figure.

    `have` of the `possible` records so far are available, and `remaining` are still to come.
    """

    have: int
    possible: int
    remaining: int = 0

    @property
    def pct(self) -> float:
        """The availability so far [%]; NaN if no record was possible."""
        return 100 * self.have / self.possible if self.possible else math.nan

    @property
    def best_pct(self) -> float:
        """The availability at the end [%], if no further record is lost."""
        return Tally(self.have + self.remaining, self.possible + self.remaining).pct

    def affordable(self, limit: Limit) -> int:
        """How many of the remaining records may be lost with the limit still met."""
        total = self.possible + self.remaining
        needed = math.floor((limit.lower or 0) * total / 100)
        if not limit.met_by(Tally(needed, total).pct):
            needed += 1
        return max(0, min(self.remaining, self.have + self.remaining - needed))
