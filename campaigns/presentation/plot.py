"""A plot as data: axes, series and limits. The renderers draw it on screen, in print or as CSV."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

COLOURS = {
    "device": "#1a66a6",
    "reference": "#c2710c",
    "pass": "#1b7a4e",
    "fail": "#b3261e",
    "open": "#8a6100",
    "limit": "#3d4b5a",
    "muted": "#9aa8b6",
}
_SEQUENCE = ("#1a66a6", "#c2710c", "#2a9187", "#7b57a8", "#5d6b7a", "#b0487c", "#6b8e23", "#56a8dd")
SHADES = {
    "density": ((0, "#93badf"), (0.5, "#3578b3"), (1, "#0b2a47")),
    "reference density": ((0, "#ecc28c"), (0.5, "#cf8425"), (1, "#6b3a00")),
    "count": ((0, "#e3eef8"), (0.3, "#86b4dc"), (1, "#1a5a94")),
    "loss": ((0, "#4a0a0a"), (0.5, "#c9705f"), (1, "#e6edf2")),
}
"""The colours of a heat map, from its lowest value to its highest."""

Values = NDArray[Any]
Dash = Literal["solid", "dash", "dot", "dashdot"]
Position = float | datetime
AxisName = Literal["x", "y"]


@dataclass(frozen=True)
class Axis:
    """`unit` is empty only for a ratio, a count or a category.

    `zero` keeps zero in view and marks it. `categories` fixes the order of labelled places, and
    `ticks` names chosen values. `log` holds in print only, where one cannot zoom in on small bars.
    """

    label: str
    unit: str = ""
    range: tuple[Any, Any] | None = None
    step: float | None = None
    zero: bool = False
    log: bool = False
    categories: Sequence[str] = ()
    ticks: Mapping[float, str] | None = None

    def __str__(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


TIME = Axis("Time", "UTC")
MONTH = Axis("Month beginning", "UTC")


@dataclass(frozen=True)
class Series:
    """Series of one name share a legend entry. `formula` is the equation of a fitted line.

    `legend_name` replaces the name in the legend alone, since scripts find a CSV's rows by name.
    """

    style: Literal["line", "points", "bars", "area"]
    name: str
    x: Values
    y: Values
    colour: str
    symbol: str | None = None
    dash: Dash = "solid"
    width: float = 2
    interval: tuple[Values, Values] | None = None
    hatched: bool = False
    labelled: bool = False
    legend: bool = True
    formula: str = ""
    caption: str = ""
    legend_name: str = ""
    screen: Mapping[str, Any] = field(default_factory=dict)

    @property
    def shades(self) -> str:
        """Its colours where it has so many points that they become a map."""
        return "reference density" if self.colour == COLOURS["reference"] else "density"

    @property
    def label(self) -> str:
        return f"{self.name}: {self.formula}" if self.formula else self.name


@dataclass(frozen=True)
class Guide:
    """A horizontal line at y = `low`, or with `high` a shaded band from x = `low` to `high`."""

    name: str
    low: Position
    high: Position | None
    colour: str
    dash: Dash = "solid"


@dataclass(frozen=True)
class HeatMap:
    """A row of `values` between each two y edges. NaN is left blank.

    The shade runs from 0 to `top`. A `count` map prints its values, and a `loss` map has a scale.
    """

    x: Axis
    y: Axis
    x_edges: Values
    y_edges: Values
    values: Values
    top: float
    shades: Literal["count", "loss"] = "count"
    label: str = "Records"


@dataclass
class Plot:
    """`key` is unique on its page: it names the plot's anchor and its CSV.

    Each method adds to the plot and returns it. A colour is a name in `COLOURS` or `#rrggbb`. A
    symbol is circle, square, diamond, triangle-up, triangle-down, cross or x, or one of them with
    `-open`. `panel` is the short title among `Panels`. A `polar` plot is a rose of stacked bars
    whose x is a bearing. With a `heat_map`, the axes and series give only the CSV.
    `inset` is a few short lines of text for the top left corner. An `appendix` plot is printed in
    its section's appendix. A plot `to_scale` is a map: a unit is as long on both axes. A plot that
    a worker has `drawn` holds its figure as JSON, in place of its series.

    `layout` and each method's `screen` go to plotly.js as they are, and print ignores them. Pass
    any user's text in them through `to_plotly.escaped`.
    """

    key: str
    title: str
    x: Axis
    y: Axis
    note: str = ""
    layout: dict[str, Any] = field(default_factory=dict)
    panel: str = ""
    stacked: bool = False
    polar: bool = False
    to_scale: bool = False
    heat_map: HeatMap | None = None
    printed: bool = True
    inset: Sequence[str] = ()
    appendix: bool = False
    drawn: str = ""
    series: list[Series] = field(default_factory=list, init=False)
    guides: list[Guide] = field(default_factory=list, init=False)

    @classmethod
    def at(cls, height_m: float, key: str, title: str, x: Axis, y: Axis, note: str = "") -> Self:
        """A plot of one height, which ends its title and names it among `Panels`."""
        return cls(key, f"{title} at {height_m:g} m", x, y, note, panel=f"{height_m:g} m")

    @property
    def limits(self) -> Values:
        """Where its horizontal lines lie."""
        return as_values([guide.low for guide in self.guides if guide.high is None])

    def axis(self, name: AxisName) -> Axis:
        """The axis as it is drawn."""
        drawn = self.heat_map or self
        return drawn.x if name == "x" else drawn.y

    def line(
        self,
        name: str,
        x: Any,
        y: Any,
        *,
        colour: str | None = None,
        dash: Dash = "solid",
        markers: bool = False,
        symbol: str = "circle",
        width: float = 2,
        formula: str = "",
        **screen: Any,
    ) -> Self:
        """Add a line, broken where a value is missing. A long one is thinned to its extremes."""
        look = {"dash": dash, "width": 1 if len(y) > 500 else width, "formula": formula}
        sign = symbol if markers else None
        return self._add("line", name, x, y, colour, symbol=sign, screen=screen, **look)

    def points(
        self,
        name: str,
        x: Any,
        y: Any,
        *,
        colour: str | None = None,
        symbol: str = "circle",
        interval: tuple[Any, Any] | None = None,
        legend: bool = True,
        legend_name: str = "",
        caption: str = "",
        **screen: Any,
    ) -> Self:
        """Add points, with whiskers from `interval`'s lows to its highs. Very many become a map.

        `caption` is written above each point.
        """
        ends = interval and (as_values(interval[0]), as_values(interval[1]))
        look = {"symbol": symbol, "interval": ends, "legend": legend, "caption": caption}
        look["legend_name"] = legend_name
        return self._add("points", name, x, y, colour, screen=screen, **look)

    def bars(
        self,
        name: str,
        x: Any,
        y: Any,
        *,
        colour: str | None = None,
        hatched: bool = False,
        labelled: bool = False,
        **screen: Any,
    ) -> Self:
        """Add bars. Hatch those that fail, so that colour is not the only sign."""
        look = {"hatched": hatched, "labelled": labelled}
        return self._add("bars", name, x, y, colour, screen=screen, **look)

    def area(
        self,
        name: str,
        x: Any,
        y: Any,
        *,
        colour: str = "muted",
        legend: bool = True,
        legend_name: str = "",
    ) -> Self:
        """Shade the polygon with these corners."""
        return self._add("area", name, x, y, colour, legend=legend, legend_name=legend_name)

    def limit(self, name: str, *values: float, dash: Dash = "dash") -> Self:
        """Add a horizontal line at each value, named once in the legend."""
        self.guides += [Guide(name, value, None, COLOURS["limit"], dash) for value in values]
        return self

    def band(self, name: str, low: Position, high: Position, *, colour: str = "muted") -> Self:
        """Shade a stretch of the x axis. Bands of one name share a legend entry."""
        self.guides.append(Guide(name, low, high, COLOURS[colour]))
        return self

    def _add(self, style: Any, name: str, x: Any, y: Any, colour: str | None, **look: Any) -> Self:
        shade = colour or _SEQUENCE[len(self.series) % len(_SEQUENCE)]
        if len(y):
            shade = COLOURS.get(shade, shade)
            self.series.append(Series(style, name, as_values(x), as_values(y), shade, **look))
        return self


@dataclass(frozen=True)
class Panels:
    """Plots that print sets small, side by side, under one title. A page shows each in full."""

    title: str
    plots: Sequence[Plot]
    printed: bool = True
    appendix: bool = False


def as_values(column: Any) -> Values:
    """Floats with NaN for None, times as UTC `datetime64`, or strings."""
    if not isinstance(column, np.ndarray | pd.Index | pd.Series):
        column = list(column)
        if isinstance(next((value for value in column if value is not None), None), datetime):
            column = pd.to_datetime(column, utc=True)
    if getattr(column, "dtype", np.dtype(float)).kind == "M":
        return pd.DatetimeIndex(column).to_numpy("datetime64[s]")
    values = np.asarray(column)
    labels = values.dtype.kind in "UO" and any(isinstance(value, str) for value in values)
    return values.astype(object if labels else float)
