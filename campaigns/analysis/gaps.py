"""Finds the gaps in the device's data, and how far recorded events explain them."""

from collections.abc import Iterator, Sequence

import numpy as np

from campaigns.analysis.comparison import Comparison
from campaigns.analysis.result.availability import Gap
from campaigns.analysis.wording import count_text, time_text
from campaigns.errors import Caveat
from kpis.arrays import BoolArray
from kpis.availability import SLOTS_PER_HOUR, stretches

GAP_RECORDS = SLOTS_PER_HOUR
"""A gap is an hour or more without a valid speed. The definition is Moorline's own."""


class GapFinder:
    """The gaps of the whole device, and those that one height has beside them."""

    def __init__(self, comparison: Comparison, valid: Sequence[BoolArray]) -> None:
        """`valid` marks the records with a valid speed, for each judged height."""
        self._grid, self._recorded = comparison.grid, comparison.down
        self._in_outage_event = comparison.events["outage"]
        silent = stretches(~np.logical_or.reduce(valid), GAP_RECORDS).tolist()
        self._in_device_gap = np.zeros(self._grid.size, dtype=bool)
        for first, stop in silent:
            self._in_device_gap[first:stop] = True
        self.of_device = tuple(self._gap(*stretch) for stretch in silent)

    def of_height(self, valid: BoolArray) -> tuple[Gap, ...]:
        """Where this height is silent outside the gaps of the whole device."""
        silent = stretches(~(valid | self._in_device_gap), GAP_RECORDS).tolist()
        return tuple(self._gap(*stretch) for stretch in silent)

    def count_outages(self) -> tuple[int, int]:
        """The number of outages with an outage event, and of those without one.

        Gaps and outage events that touch are one outage, so that recording all or part of a gap
        never changes the total. Without an event it takes an unexplained hour to make one.
        """
        recorded = unrecorded = 0
        for first, stop in stretches(self._in_device_gap | self._in_outage_event):
            if self._in_outage_event[first:stop].any():
                recorded += 1
            elif stretches(~self._recorded[first:stop], GAP_RECORDS).size:
                unrecorded += 1
        return recorded, unrecorded

    def _gap(self, first: int, stop: int) -> Gap:
        time, recorded = self._grid.time, self._recorded[first:stop]
        uncovered = stretches(~recorded).tolist() if recorded.any() else [(0, stop - first)]
        return Gap(
            start=time(first),
            end=time(stop),
            hours=(stop - first) / SLOTS_PER_HOUR,
            unexplained_hours=sum(b - a for a, b in uncovered) / SLOTS_PER_HOUR,
            unexplained=tuple((time(first + a), time(first + b)) for a, b in uncovered),
        )


def about_gaps(gaps: Sequence[Gap]) -> Iterator[Caveat]:
    """Warn of the device's gaps that no maintenance or outage event covers in full."""
    if unexplained := [gap for gap in gaps if gap.unexplained]:
        longest = max(unexplained, key=lambda gap: gap.hours)
        hours = sum(gap.unexplained_hours for gap in unexplained)
        which = "The longest" if len(unexplained) > 1 else "The gap"
        yield Caveat(
            "unexplained_gaps",
            f"The device has no valid speed for {hours:,.1f} h that no maintenance or outage "
            f"event explains, in {count_text(len(unexplained), 'gap')}. {which} lasts "
            f"{longest.hours:,.1f} h from {time_text(longest.start)}. Add the missing files, or "
            "record what happened.",
        )
