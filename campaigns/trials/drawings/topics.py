"""The topics whose pages need a run's records."""

from datetime import datetime
from typing import Any

from campaigns.analysis.mast import MastLevel, mast_levels, unmatched_sensors
from campaigns.analysis.result.uncertainty import UncertaintyBin
from campaigns.presentation.availability import availability
from campaigns.presentation.conditions import conditions
from campaigns.presentation.direction import direction, missing_directions
from campaigns.presentation.filters import removed_records
from campaigns.presentation.health import SPANS, USUAL_SPAN, health
from campaigns.presentation.records import columns_of, series_plots
from campaigns.presentation.sectors import ratio_plot
from campaigns.presentation.site import plan_plot
from campaigns.presentation.speed import speed
from campaigns.presentation.subject import Subject
from campaigns.readers.columns.signals import Column
from campaigns.trials.drawings.orders import register


def time_series(
    subject: Subject, start: datetime | None, end: datetime | None, signal: str
) -> dict[str, Any]:
    """The records within `[start, end)`, the signals on offer, and what the filters removed."""
    if (comparison := subject.comparison) is None:
        return {}
    [(height, pairs), *_] = subject.paired
    columns = {str(column): column for column in columns_of(comparison)}
    return {
        "plots": series_plots(comparison, pairs, start, end, columns.get(signal)),
        "signals": {name: column.title for name, column in columns.items()},
        "removed": removed_records([height], comparison.grid.size),
    }


def mast_in_use(subject: Subject) -> dict[str, Any]:
    """What the analysis made of the reference's cups, the site, and the speed ratio."""
    comparison = subject.comparison
    if not (comparison and comparison.reference):
        return {}
    ratio = ratio_plot(subject.paired[0][1])
    return {
        "levels": mast_levels(comparison, subject.result)[::-1],
        "unmatched": unmatched_sensors(comparison),
        "plots": [plan_plot(subject), ratio if ratio.series else None],
    }


register(speed)
register(direction)
register(missing_directions, ahead=None)
register(availability)
register(conditions)
register(time_series, ahead=(None, None, ""))
register(health, ahead=(SPANS[USUAL_SPAN],), by_height=False)
register(mast_in_use, ahead=None, holds=(MastLevel, Column, UncertaintyBin))
