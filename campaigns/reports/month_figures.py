"""What was measured in a part of a deployment, for a month's report to set beside another part."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

import numpy as np

from campaigns.analysis.cleaned import CleanedSeries
from campaigns.analysis.conditions.envelope import ranges_met
from campaigns.analysis.conditions.measured import Variables, reading
from campaigns.analysis.result.conditions import RangeMet
from campaigns.analysis.result.trial import Result
from campaigns.analysis.result.wind import Wind
from campaigns.analysis.wind import assess_wind
from uncertainty.sensitivity.variables import VariableName

_SEA_AND_AIR: tuple[VariableName, ...] = (
    *("wave_height", "wave_height_max", "wave_period", "wave_period_mean"),
    *("temperature", "humidity"),
)
TI_FROM_MS = 4


@dataclass(frozen=True)
class Measured:
    """The figures of `[start, end)`. The hours of a gap count only as far as they lie in it."""

    start: datetime
    end: datetime
    winds: tuple[Wind, ...]
    ranges: dict[VariableName, RangeMet]
    gap_h: float
    unexplained_h: float

    @classmethod
    def between(cls, series: CleanedSeries, result: Result, start: datetime, end: datetime) -> Self:
        comparison, gaps = series.comparison, result.gaps or ()
        part = comparison.grid.starting_in(start, end)
        found: Variables = {name: r for name in _SEA_AND_AIR if (r := reading(comparison, name))}
        on_station = part.start + np.flatnonzero(~comparison.in_events[part])

        def hours(spans: list[tuple[datetime, datetime]]) -> float:
            shared = (min(to, end) - max(since, start) for since, to in spans)
            return sum(max(each / timedelta(hours=1), 0) for each in shared)

        return cls(
            start,
            end,
            assess_wind(series, part),
            ranges_met(found, on_station),
            hours([(gap.start, gap.end) for gap in gaps]),
            hours([span for gap in gaps for span in gap.unexplained]),
        )

    def at(self, height_m: float) -> Wind:
        return next(wind for wind in self.winds if wind.height_m == height_m)


def own_recovery_pct(wind: Wind) -> float:
    """Without the records that a sister buoy filled."""
    return max((wind.recovery_pct or 0) - (wind.filled_pct or 0), 0)


def mean_ti_pct(wind: Wind) -> float | None:
    """Over the records from `TI_FROM_MS` up."""
    bins = list(zip(wind.ti.n, wind.ti.mean, strict=True))[TI_FROM_MS:] if wind.ti else []
    records = sum(n for n, _ in bins)
    return 100 * sum(n * (mean or 0) for n, mean in bins) / records if records else None
