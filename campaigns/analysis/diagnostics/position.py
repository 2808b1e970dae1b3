"""The distance from the device to its reference, where positions are known."""

import numpy as np

from campaigns.analysis.channels import Channels
from campaigns.analysis.comparison import Comparison
from campaigns.analysis.result.diagnostics import Evidence
from kpis.arrays import FloatArray
from kpis.bins import bin_counts, bin_means
from kpis.faults.bearings import distance_m

Position = tuple[float, float]
"""Degrees north and east."""

_MOST_POINTS = 720


def distance(comparison: Comparison) -> Evidence | None:
    """Means over an hour, or over longer in a long trial."""
    own = _position(comparison.device)
    other = _position(comparison.reference) if comparison.reference else None
    if own is None or other is None:
        return None
    metres = distance_m(*own, *other)
    known = np.flatnonzero(np.isfinite(metres))
    if not known.size:
        return None
    step = 6 * -(-metres.size // (6 * _MOST_POINTS))
    counts = bin_counts(known // step, -(-metres.size // step))
    return Evidence(
        x_label="Time (UTC)",
        y_label="Distance to the reference (m)",
        x=tuple(comparison.grid.time(i * step) for i in range(counts.size)),
        y=bin_means(known // step, metres[known], counts).round(1).tolist(),
    )


def usual_position(side: Channels) -> Position | None:
    """The median, which a tow or a bad fix does not move."""
    if (found := _position(side)) is None:
        return None
    known = np.isfinite(found[0]) & np.isfinite(found[1])
    if not known.any():
        return None
    north, east = (float(np.quantile(values[known], 0.5, method="lower")) for values in found)
    return north, east


def _position(side: Channels) -> tuple[FloatArray, FloatArray] | None:
    """A receiver's, or else as the settings state it, or else as typed into a file's header."""
    latitude, longitude = (side.nearest(signal, 0) for signal in ("latitude", "longitude"))
    north, east = side.side.latitude_deg, side.side.longitude_deg
    if north is not None and east is not None and (not latitude or latitude.label == "header"):
        return np.full(side.grid.size, north), np.full(side.grid.size, east)
    return (side.values(latitude), side.values(longitude)) if latitude and longitude else None
