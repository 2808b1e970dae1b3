"""The 10-minute records of both sides against time."""

from collections.abc import Iterable
from datetime import datetime, timedelta

import numpy as np

from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.analysis.conditions.measured import reading
from campaigns.analysis.plotted import speed_deviations
from campaigns.analysis.settings.events import Event
from campaigns.presentation.plot import TIME, Axis, Plot
from campaigns.readers.columns.signals import CATALOGUE, Column
from campaigns.readers.mapping.plan import column_order

COMPASS = Axis("Direction", "°", range=(0, 360), step=90)
_EVENTS = {
    "maintenance": ("Maintenance", "open"),
    "outage": ("Outage", "fail"),
    "reference_outage": ("Reference outage", "reference"),
    "excluded": ("Excluded", "muted"),
}
_MAX_BANDS = 300
_WEATHER_COLOURS = ("#2a9187", "#7b57a8")
_WEATHER = {
    "wave-height": ("Wave height", ("wave_height_max", "wave_height")),
    "wave-period": ("Wave period", ("wave_period", "wave_period_mean")),
    "temperature": ("Temperature", ("temperature", "water_temperature")),
}


def columns_of(comparison: Comparison) -> list[Column]:
    """Every column of either side, in the order of the catalogue."""
    sides = comparison.sides
    return sorted({column for side in sides for column in side.columns}, key=column_order)


def series_plots(
    comparison: Comparison,
    pairs: Pairs,
    start: datetime | None,
    end: datetime | None,
    extra: Column | None = None,
) -> list[Plot]:
    """Both sides at one height within `[start, end)`, with the events shaded.

    `extra` is any other column of either side, which is drawn first.
    """
    part = comparison.grid.starting_in(start, end)
    times = comparison.grid.times[part]
    if times.empty:
        return []
    where, span = f"at {pairs.height_m:g} m", (times[0], comparison.grid.time(part.stop))

    def new_plot(key: str, title: str, y: Axis) -> Plot:
        plot = time_plot(key, title, y, *span, comparison.settings.events)
        plot.layout["yaxis"] = {"fixedrange": True}
        return plot

    speed = new_plot("speed", f"Wind speed {where}", Axis("Speed", "m/s"))
    direction = new_plot("direction", f"Wind direction {where}", COMPASS)
    for name, level in (("Reference", pairs.reference), ("Device", pairs.device)):
        if level is None:
            continue
        speed.line(name, times, level.speed[part], colour=name.lower())
        if (vane := level.get("direction")) is not None:
            direction.points(name, times, vane[part], colour=name.lower())
    plots = [speed, direction]
    if pairs.reference:
        axis = Axis("Device − reference", "m/s")
        gap = new_plot("deviation", f"Deviation of the compared pairs {where}", axis)
        plots.append(gap.line("Deviation", times, speed_deviations(pairs)[part], colour="device"))
    if extra:
        signal = CATALOGUE[extra.signal]
        axis = COMPASS if signal.averaging == "bearing" else Axis(signal.label, signal.unit)
        plots.insert(0, new_plot("signal", extra.title, axis))
        draw = plots[0].points if axis is COMPASS else plots[0].line
        for side in reversed(comparison.sides):
            if extra in side.columns:
                draw(side.name.capitalize(), times, side.values(extra)[part], colour=side.name)
    return plots


def weather_plots(comparison: Comparison, part: slice = slice(None)) -> list[Plot]:
    """Waves and temperatures over `part` of the records, each from the side that has more of it."""
    times = comparison.grid.times[part]
    if times.empty:
        return []
    span = times[0], times[-1] + timedelta(minutes=10)
    plots = []
    for key, (label, signals) in _WEATHER.items():
        axis = Axis(label, CATALOGUE[signals[0]].unit)
        plot = time_plot(key, label, axis, *span, comparison.settings.events)
        for signal, colour in zip(signals, _WEATHER_COLOURS, strict=True):
            if (found := reading(comparison, signal)) and np.isfinite(found.values[part]).any():
                name = f"{CATALOGUE[signal].label} ({found.source})"
                plot.line(name, times, found.values[part], colour=colour)
        if len(plot.series) == 1:
            plot.title = plot.series[0].name
        plots.append(plot)
    return [plot for plot in plots if plot.series]


def time_plot(
    key: str, title: str, y: Axis, start: datetime, end: datetime, events: Iterable[Event]
) -> Plot:
    """A plot of `[start, end)` with no series yet, and a band for each event that overlaps it."""
    plot = Plot(key, title, Axis(TIME.label, TIME.unit, range=(start, end)), y)
    shown = [event for event in events if event.end > start and event.start < end]
    for event in shown[:_MAX_BANDS]:
        label, colour = _EVENTS[event.kind]
        label = "Some sensors excluded" if event.columns else label
        plot.band(label, event.start, event.end, colour=colour)
    if len(shown) > _MAX_BANDS:
        plot.note = f"Only the first {_MAX_BANDS} events are shaded."
    return plot
