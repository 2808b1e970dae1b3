"""Fewer points to draw, on screen and in print. The CSV of a plot always holds them all."""

import numpy as np

from campaigns.presentation.plot import Axis, Series, Values

MAX_POINTS = 5000
"""SVG stays quick up to here, and WebGL would need `eval`, which the site's policy forbids."""

_CELLS = 110


def density(series: Series, most: int, y_axis: Axis) -> tuple[Values, Values, Values] | None:
    """For a cloud of more than `most` points: x edges, y edges, and log10 of each cell's count.

    The logarithm keeps a single stray visible. An empty cell is NaN. Points beyond the axis's
    range are left out, so that a far stray does not make the cells coarse.
    """
    x, y = series.x, series.y
    if series.style != "points" or not x.dtype == y.dtype == float:
        return None
    known = np.isfinite(x) & np.isfinite(y)
    if y_axis.range:
        known &= (y >= y_axis.range[0]) & (y <= y_axis.range[1])
    if known.sum() <= most:
        return None
    (column, x_edges), (row, y_edges) = _cells(x[known]), _cells(y[known])
    counts = np.bincount(row * _CELLS + column, minlength=_CELLS**2).reshape(_CELLS, _CELLS)
    return x_edges, y_edges, np.log10(np.where(counts, counts, np.nan))


def _cells(values: Values) -> tuple[Values, Values]:
    edges = np.histogram_bin_edges(values, _CELLS)
    place = (values - edges[0]) / (edges[1] - edges[0])
    return np.minimum(place.astype(int), _CELLS - 1), edges


def thinned(series: Series, most: int) -> tuple[Values, Values]:
    """A line keeps its extremes, and points in time an even sample. Others are all kept."""
    x, y = series.x, series.y
    if len(y) <= most or series.style == "bars" or y.dtype != float or series.interval:
        return x, y
    if series.style == "line":
        kept = _extremes(y, most)
    elif x.dtype.kind == "M":
        kept = np.arange(0, len(y), -(-len(y) // most))
    else:
        kept = np.flatnonzero(np.isfinite(y))
    return x[kept], y[kept]


def _extremes(y: Values, most: int) -> Values:
    """Indices of each stretch's lowest and highest value, so that a thinned line keeps its peaks.

    A stretch with no value keeps one index, which breaks the line there.
    """
    width = -(-len(y) // (most // 2))
    padded = np.pad(y, (0, -len(y) % width), constant_values=np.nan).reshape(-1, width)
    starts = np.arange(len(padded)) * width
    lowest = np.where(np.isnan(padded), np.inf, padded).argmin(axis=1)
    highest = np.where(np.isnan(padded), -np.inf, padded).argmax(axis=1)
    return np.unique(np.concatenate([starts + lowest, starts + highest]))
