"""Which of a deployment's records each of its units measured."""

import numpy as np

from campaigns.analysis import accuracy
from campaigns.analysis.comparison import Comparison
from campaigns.analysis.grid import time_of
from campaigns.analysis.links import STAGE_ONE, unit_link
from campaigns.analysis.result.units import UnitHeight, UnitResult
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.settings.units import Span, remaining_spans


def split_by_unit(comparison: Comparison) -> tuple[UnitResult, ...]:
    """In order of time; empty if no unit is listed."""
    settings, grid = comparison.settings, comparison.grid
    if not settings.units:
        return ()
    period = time_of(grid.first), time_of(grid.planned_stop)
    own = next(iter(own_serials(settings)), ""), STAGE_ONE, remaining_spans(settings.units, *period)
    listed = (
        (unit.serial, unit_link(position), unit.within(*period))
        for position, unit in enumerate(settings.units)
    )
    return tuple(
        UnitResult(serial=serial, link=link, spans=spans, heights=_heights(comparison, spans))
        for serial, link, spans in sorted((own, *listed), key=lambda unit: unit[2])
        if spans
    )


def own_serials(settings: TrialSettings) -> list[str]:
    """Those of the device's serial numbers that are no listed unit's."""
    listed = {unit.serial.casefold() for unit in settings.units}
    return [serial for serial in settings.device.serials if serial.casefold() not in listed]


def _heights(comparison: Comparison, spans: tuple[Span, ...]) -> tuple[UnitHeight, ...]:
    on_station = np.zeros(comparison.grid.size, dtype=bool)
    for span in spans:
        on_station[comparison.grid.starting_in(*span)] = True
    trimmed = comparison.settings.uncertainty.trimmed_bins
    heights = []
    for pairs in comparison.heights:
        speeds = pairs.device.speed[comparison.of_the_site(pairs) & on_station]
        distribution, beyond_bins = accuracy.distribution(speeds, trimmed=trimmed)
        heights.append(
            UnitHeight(
                height_m=pairs.height_m,
                n=speeds.size,
                mean_ms=speeds.mean() if speeds.size else None,
                distribution=distribution,
                beyond_bins=beyond_bins,
            )
        )
    return tuple(heights)
