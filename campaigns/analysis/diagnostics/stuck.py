"""Sensors that repeat one value."""

import numpy as np

from campaigns.analysis.channels import Channels
from campaigns.analysis.comparison import Comparison
from campaigns.analysis.result.diagnostics import Evidence, Finding, Fix
from campaigns.analysis.settings.events import Event
from campaigns.analysis.wording import count_text, time_text
from campaigns.readers.columns.signals import Column
from kpis.arrays import BoolArray
from kpis.faults.repeats import MIN_SPEED_MS, stuck_runs

_MOST_EVENTS = 200
_PLOTTED = 36
_Periods = dict[tuple[int, int], list[Column]]


def stuck_values(comparison: Comparison) -> tuple[list[Finding], BoolArray]:
    """The findings, and the records in which any speed is stuck."""
    findings, stuck = [], np.zeros(comparison.grid.size, dtype=bool)
    for side in comparison.sides:
        if periods := _stuck_periods(side, ~comparison.in_events):
            findings.append(_finding(side, periods))
        for (start, stop), columns in periods.items():
            stuck[start:stop] |= any(column.signal == "speed" for column in columns)
    return findings, stuck


def _stuck_periods(side: Channels, counted: BoolArray) -> _Periods:
    periods: _Periods = {}
    for column in side.columns:
        if column.signal not in ("speed", "direction") or column.on_deck:
            continue
        cup = column if column.signal == "speed" else side.nearest("speed", column.height_m or 0)
        windy = counted & (side.corrected(cup) >= MIN_SPEED_MS) if cup else counted
        for start, stop in stuck_runs(side.values(column), windy).tolist():
            periods.setdefault((start, stop), []).append(column)
    return periods


def _finding(side: Channels, periods: _Periods) -> Finding:
    longest = sorted(periods, key=lambda period: period[0] - period[1])[:_MOST_EVENTS]
    (start, stop), column = longest[0], periods[longest[0]][0]
    events = tuple(
        Event(
            kind="excluded",
            start=side.grid.time(first),
            end=side.grid.time(last),
            reason="Stuck values",
            side=side.name,
            columns=tuple(map(str, periods[first, last])),
        )
        for first, last in sorted(longest)
    )
    shown = range(max(start - _PLOTTED, 0), min(stop + _PLOTTED, side.grid.size))
    shown = shown[:: 1 + len(shown) // 500]
    still_available = (
        " They count as available unless an outage is recorded." if side.name == "device" else ""
    )
    return Finding(
        code="stuck_values",
        message=(
            f"The {side.name} repeats one value for two hours or more in "
            f"{count_text(len(periods), 'period')}; the longest is {stop - start} records of "
            f"{column} from {time_text(side.grid.time(start))}.{still_available}"
        ),
        evidence=Evidence(
            x_label="Time (UTC)",
            y_label=f"{column} ({'m/s' if column.signal == 'speed' else '°'})",
            x=tuple(side.grid.time(position) for position in shown),
            y=side.corrected(column)[np.array(shown)].tolist(),
            marked=tuple(i for i, position in enumerate(shown) if start <= position < stop),
        ),
        fix=Fix(
            label=f"Exclude {count_text(len(events), 'period')}", side=side.name, events=events
        ),
    )
