"""A plot as a figure for plotly.js."""

import html
import json
from typing import Any

import numpy as np

from campaigns.presentation.plot import (
    MONTH,
    SHADES,
    Axis,
    Guide,
    HeatMap,
    Plot,
    Series,
    Values,
    as_values,
)
from campaigns.presentation.render.thinning import MAX_POINTS, density, thinned

_GRID = {"gridcolor": "#dde3ea", "linecolor": "#c5ced8"}
_COMPASS = {
    "tickvals": list(range(0, 360, 45)),
    "ticktext": ["N", "NE", "E", "SE", "S", "SW", "W", "NW"],
    "direction": "clockwise",
    "rotation": 90,
}
_RINGS = {"tickvals": (5, 10, 15, 20, 30, 50, 75), "ticksuffix": " %", "ticks": ""}
_ROSE = {
    "polar": {
        "angularaxis": _COMPASS | _GRID,
        "radialaxis": _RINGS | _GRID | {"angle": 67.5, "tickangle": 67.5, "showline": False},
    },
    "margin": {"l": 28, "r": 28, "t": 24, "b": 24},
    "legend": {"y": 1.08},
}
_CORNER = {"xref": "paper", "yref": "paper", "x": 0.02, "y": 1, "align": "left", "showarrow": False}
_SCALE = {"thickness": 10, "outlinewidth": 0}


def figure(plot: Plot) -> dict[str, Any]:
    layout: dict[str, Any] = {
        "xaxis": _axis(plot.axis("x")),
        "yaxis": _axis(plot.axis("y")) | _room(plot),
        "shapes": _once_in_legend([_shape(guide) for guide in plot.guides]),
        "showlegend": len(plot.series) + len(plot.guides) > 1 and not plot.heat_map,
        "barmode": "stack" if plot.stacked or plot.polar else "overlay",
    }
    if plot.heat_map:
        traces = [_heat_map(plot.heat_map)]
    elif plot.polar:
        traces = [_petals(series) for series in plot.series]
        layout |= _ROSE
    else:
        allowance = MAX_POINTS // max(sum(len(series.y) > 500 for series in plot.series), 1)
        traces = _once_in_legend([_trace(series, allowance, plot.y) for series in plot.series])
    if plot.to_scale:
        layout["yaxis"]["scaleanchor"] = "x"
    if plot.inset:
        layout["annotations"] = [_CORNER | {"text": "<br>".join(map(escaped, plot.inset))}]
    if plot.x == MONTH and traces:
        starts = traces[0]["x"]
        if (np.diff(plot.series[0].x[-2:]) < np.timedelta64(20, "D")).any():
            starts = starts[:-1]  # the last 30 days overlap the month before, as would their label
        layout["xaxis"] |= {"tickvals": starts[:: 1 + len(starts) // 7], "tickformat": "%Y-%m-%d"}
        # On a phone the outer labels would be hidden, and they may be the only ones.
        layout["xaxis"]["ticklabeloverflow"] = "allow"
    for key, value in plot.layout.items():
        both = isinstance(value, dict) and isinstance(layout.get(key), dict)
        layout[key] = layout[key] | value if both else value
    return {"data": traces, "layout": layout}


def figure_json(plot: Plot) -> str:
    return plot.drawn or json.dumps(figure(plot), separators=(",", ":"))


def escaped(text: str) -> str:
    """Text that plotly shows as it is: it would read tags and `%{}` as its own."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def _json(values: Values) -> list[Any]:
    """Short JSON values: six significant digits are more than a screen can show."""
    if values.dtype.kind == "M":
        return list(np.datetime_as_string(values, unit="m").tolist())
    if values.dtype == object:
        return [None if value is None else escaped(value) for value in values]
    pairs = zip(values.tolist(), np.isfinite(values).tolist(), strict=True)
    return [float(f"{value:.6g}") if known else None for value, known in pairs]


def _axis(axis: Axis) -> dict[str, Any]:
    layout: dict[str, Any] = {"title": {"text": escaped(str(axis))}, "minexponent": 6}
    if axis.range:
        layout["range"] = _json(as_values(axis.range))
    if axis.step:
        layout["dtick"] = axis.step
    if axis.zero:
        layout |= {"zeroline": True, "rangemode": "tozero"}
    if axis.categories:
        order = [escaped(name) for name in axis.categories]
        layout |= {"type": "category", "categoryorder": "array", "categoryarray": order}
    if axis.ticks:
        layout |= {"tickvals": list(axis.ticks), "ticktext": [*map(escaped, axis.ticks.values())]}
    return layout


def _room(plot: Plot) -> dict[str, Any]:
    """Space beyond the outermost limits, which would otherwise hide in the plot's frame."""
    if not (limits := plot.limits.tolist()):
        return {}
    values = np.concatenate([limits, *(s.y for s in plot.series if s.y.dtype == float)])
    room = 0.05 * float(np.ptp(values[np.isfinite(values)]))
    on_bars = any(series.style == "bars" for series in plot.series) and min(limits) >= 0
    low = max(min(limits) - room, 0) if on_bars else min(limits) - room
    return {"autorangeoptions": {"include": [low, max(limits) + room]}}


def _once_in_legend(parts: list[dict[str, Any]]) -> list[dict[str, Any]]:
    first = {part["name"]: part for part in reversed(parts)}
    return [
        {"legendgroup": part["name"], "showlegend": first[part["name"]] is part} | part
        for part in parts
    ]


def _shape(guide: Guide) -> dict[str, Any]:
    start, end = _json(as_values([guide.low, guide.low if guide.high is None else guide.high]))
    if guide.high is None:
        place = {"type": "line", "y0": start, "y1": end, "x0": 0, "x1": 1, "xref": "paper"}
        look: dict[str, Any] = {"line": {"color": guide.colour, "dash": guide.dash, "width": 1.3}}
    else:
        place = {"type": "rect", "x0": start, "x1": end, "y0": 0, "y1": 1, "yref": "paper"}
        look = {"layer": "below", "fillcolor": guide.colour, "opacity": 0.2, "line": {"width": 0}}
    return {"name": escaped(guide.name)} | place | look


def _trace(series: Series, allowance: int, y_axis: Axis) -> dict[str, Any]:
    named: dict[str, Any] = {"name": escaped(series.legend_name or series.label)}
    if found := density(series, MAX_POINTS, y_axis):
        return _density(*found, series.shades) | named | {"showlegend": False}
    x, y = thinned(series, allowance)
    trace: dict[str, Any] = {"type": "scatter", "x": _json(x), "y": _json(y)} | named
    marker: dict[str, Any] = {"color": series.colour}
    if series.style == "line":
        trace["mode"] = "lines+markers" if series.symbol else "lines"
        trace["line"] = {"color": series.colour, "dash": series.dash, "width": series.width}
        marker |= {"symbol": series.symbol or "circle", "size": 6}
    elif series.style == "points":
        many = len(series.y) > 200
        trace["mode"] = "markers"
        marker |= {"symbol": series.symbol, "size": 4 if many else 9}
        marker["opacity"] = 0.45 if many else 1
    elif series.style == "area":
        trace |= {"mode": "none", "fill": "toself", "fillcolor": series.colour, "opacity": 0.35}
    else:
        trace["type"] = "bar"
    if series.caption:
        trace |= {"mode": "markers+text", "text": escaped(series.caption)}
        trace["textposition"] = "top center"
    if series.hatched:
        marker["pattern"] = {"shape": "/", "fgcolor": "#fff", "bgcolor": series.colour}
    if series.labelled:
        trace |= {"texttemplate": "%{y:,}", "textposition": "outside", "cliponaxis": False}
    if series.interval:
        low, high = series.interval
        whiskers = {"array": _json(high - y), "arrayminus": _json(y - low)}
        trace["error_y"] = whiskers | {"thickness": 1.2, "width": 3}
    if not series.legend:
        trace["showlegend"] = False
    return trace | {"marker": marker} | dict(series.screen)


def _petals(series: Series) -> dict[str, Any]:
    return {
        "type": "barpolar",
        "name": escaped(series.label),
        "theta": _json(series.x),
        "r": _json(series.y),
        "marker": {"color": series.colour, "line": {"color": "#fff", "width": 1}},
        "hovertemplate": "%{theta}: %{r:.1f} %",
    }


def _cells(x_edges: Values, y_edges: Values, values: Values, top: float) -> dict[str, Any]:
    # Without both ends, plotly chooses the range itself and may leave out every tick.
    cells = {"x": _json(x_edges), "y": _json(y_edges), "z": [_json(row) for row in values]}
    return {"type": "heatmap", "zmin": 0, "zmax": top, "hoverongaps": False} | cells


def _density(x_edges: Values, y_edges: Values, decades: Values, shades: str) -> dict[str, Any]:
    top = float(np.nanmax(decades))
    ticks = range(int(top) + 1)
    scale = {"tickvals": list(ticks), "ticktext": [f"{10**decade:,}" for decade in ticks]}
    return _cells(x_edges, y_edges, decades.round(2), max(top, 1)) | {
        "colorscale": SHADES[shades],
        "showscale": shades == "density",
        "hovertemplate": "%{x:.3~f}, %{y:.3~f}<extra></extra>",
        "colorbar": _SCALE | scale | {"title": {"text": "Records", "side": "right"}},
    }


def _heat_map(cells: HeatMap) -> dict[str, Any]:
    trace = _cells(cells.x_edges, cells.y_edges, cells.values, cells.top) | {
        "colorscale": SHADES[cells.shades],
        "hovertemplate": f"%{{x}}, %{{y}}<br>{escaped(cells.label)}: %{{z:.4~r}}<extra></extra>",
    }
    if cells.shades == "count":
        return trace | {"texttemplate": "%{z}", "showscale": False, "xgap": 1, "ygap": 1}
    return trace | {"colorbar": _SCALE | {"title": {"text": escaped(cells.label), "side": "right"}}}
