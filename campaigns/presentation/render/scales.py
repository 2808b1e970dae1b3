"""Where an axis of a printed plot begins and ends, and where its ticks stand."""

from collections.abc import Iterator, Sequence
from datetime import UTC

import numpy as np
from matplotlib import dates, ticker

from campaigns.presentation.blocks import number
from campaigns.presentation.plot import AxisName, Plot, Series, Values, as_values

_TIME_FORMATS = ["%Y", "%b %Y", "%d %b", "%H:%M", "%H:%M", "%H:%M"]
_FIRST_FORMATS = ["%Y", "%b %Y", "%d %b %Y", "%d %b", "%H:%M", "%H:%M"]


class Scale:
    """One axis, wide enough for all of these plots."""

    def __init__(self, plots: Sequence[Plot], name: AxisName) -> None:
        self.axis = axis = plots[0].axis(name)
        columns = [column for plot in plots for column in _columns(plot, name)]
        self.is_time = any(column.dtype.kind == "M" for column in columns)
        named = (label for column in columns if column.dtype == object for label in column)
        self.categories = {c: at for at, c in enumerate(dict.fromkeys([*axis.categories, *named]))}
        if axis.range:
            self.low, self.high = self.numbers(as_values(axis.range))
        elif self.categories:
            self.low, self.high = -0.6, len(self.categories) - 0.4
        else:
            self.low, self.high = self._span(plots, name, columns)

    def _span(
        self, plots: Sequence[Plot], name: AxisName, columns: list[Values]
    ) -> tuple[float, float]:
        bars = [series for plot in plots for series in plot.series if series.style == "bars"]
        from_zero = self.axis.zero or (name == "y" and bars and not plots[0].heat_map)
        values = np.concatenate([[0] if from_zero else [], *map(self.numbers, columns)])
        values = values[np.isfinite(values)]
        low, high = (values.min(), values.max()) if values.size else (0, 1)
        if plots[0].heat_map:
            return low, high
        room = 0.06 * (high - low) or (1 if self.is_time else 0.01 * abs(high)) or 1
        if name == "x" and bars:
            room = max(room, 0.6 * self.bar_pitch(bars))
        return (0 if from_zero and low == 0 else low - room), high + room

    def numbers(self, values: Values) -> Values:
        """Times as days, labels as their places, and counts on a log axis as logarithms."""
        if values.dtype.kind == "M":
            return np.asarray(dates.date2num(values))  # type: ignore[no-untyped-call]
        if values.dtype == object:
            return np.array([self.categories[label] for label in values], float)
        return np.log10(1 + values) if self.axis.log else values

    def share(self, numbers: Values) -> Values:
        """0 at the start of the axis and 1 at its end."""
        return np.asarray((numbers - self.low) / (self.high - self.low))

    def bar_pitch(self, bars: Sequence[Series]) -> float:
        steps = np.diff(np.unique(np.concatenate([self.numbers(series.x) for series in bars])))
        return float(steps.min()) if steps.size and not self.categories else 1

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Up to about `most` ticks, each as its share of the axis and its label."""
        ticks = [(float(self.share(np.array(at))), label) for at, label in self._ticks(most)]
        inside = [tick for tick in ticks if -1e-9 <= tick[0] <= 1 + 1e-9]
        stride = 1
        while len(inside[::stride]) > most + 1:
            stride *= 2
        return inside[::stride]

    def _ticks(self, most: int) -> list[tuple[float, str]]:
        if self.axis.ticks:
            return list(self.axis.ticks.items())
        if self.categories:
            return [(at, label) for label, at in self.categories.items()]
        if self.axis.log:
            return [(np.log10(1 + n), number(n, 0)) for n in (0, *(10**p for p in range(1, 9)))]
        if self.is_time:
            return self._time_ticks(most)
        if step := self.axis.step:
            values = np.arange(np.ceil(self.low / step), self.high // step + 1) * step
        else:
            locator = ticker.MaxNLocator(most + 1, steps=[1, 2, 5, 10])
            values = np.asarray(locator.tick_values(self.low, self.high))
        decimals = next((d for d in range(12) if np.allclose(values.round(d), values, 1e-12)), 12)
        return [(value, number(value, decimals)) for value in values]

    def _time_ticks(self, most: int) -> list[tuple[float, str]]:
        locator = dates.AutoDateLocator(UTC, 2 if most < 8 else 4, max(most, 7))  # type: ignore[no-untyped-call]
        values = locator.tick_values(*dates.num2date([self.low, self.high], UTC))  # type: ignore[no-untyped-call]
        labels = dates.ConciseDateFormatter(locator, UTC, _TIME_FORMATS, None, _FIRST_FORMATS)  # type: ignore[no-untyped-call]
        return list(zip(values, labels.format_ticks(values), strict=True))  # type: ignore[no-untyped-call]


def make_equal(x: Scale, y: Scale, aspect: float) -> None:
    """Widen one axis, so that a unit is as long on both in a box of this width over height."""
    across = max(x.high - x.low, (y.high - y.low) * aspect)
    for scale, span in ((x, across), (y, across / aspect)):
        middle = (scale.low + scale.high) / 2
        scale.low, scale.high = middle - span / 2, middle + span / 2


def stacked_bars(plot: Plot) -> Iterator[tuple[Series, Values]]:
    """Each series of bars, with the height at which its bars begin."""
    reached: dict[object, float] = {}
    for series in plot.series:
        if series.style == "bars":
            base = np.array([reached.get(x, 0.0) for x in series.x])
            if plot.stacked or plot.polar:
                reached |= zip(series.x, base + np.nan_to_num(series.y), strict=True)
            yield series, base


def _columns(plot: Plot, name: AxisName) -> Iterator[Values]:
    """All that must be in view along one axis."""
    if plot.heat_map:
        yield getattr(plot.heat_map, f"{name}_edges")
        return
    for series in plot.series:
        yield getattr(series, name)
        yield from series.interval if series.interval and name == "y" else ()
    if name == "y":
        yield from (base + series.y for series, base in stacked_bars(plot))
        yield plot.limits
