"""Directions [°] on the circle, and sectors of it."""

from collections.abc import Iterable

import numpy as np

from kpis.arrays import BoolArray, FloatArray

Sector = tuple[float, float]
"""Clockwise, `[from, to)`."""


def wrap(degrees: FloatArray) -> FloatArray:
    """Bring directions [°] into [0, 360)."""
    # Rounding removes the binary noise of an added offset, which could cross a sector's edge.
    return np.mod(np.round(degrees, 9), 360.0)


def difference(device: FloatArray, reference: FloatArray | float) -> FloatArray:
    """Device minus reference direction [°], the short way round: in [−180, 180)."""
    turn = device - reference
    turn -= 360 * np.floor((turn + (180 + 1e-9)) / 360)
    return turn


def unit_vectors(degrees: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The east and north components [-] of directions [°].

    They are in single precision, which is good to 0.0001° and several times faster.
    """
    radians = degrees.astype(np.float32) * np.radians(np.float32(1))
    return np.sin(radians), np.cos(radians)


def circular_mean(degrees: FloatArray) -> float:
    """The mean of finite directions [°], as the direction of their mean unit vector.

    It lies in [−180, 180], and is NaN where the vectors cancel.
    """
    east, north = (part.sum(dtype=np.float64) for part in unit_vectors(degrees))
    if np.hypot(east, north) <= 1e-6 * degrees.size:
        return np.nan
    return float(np.degrees(np.arctan2(east, north)))


def span(degrees: FloatArray) -> float:
    """The width [°] of the narrowest arc that holds every direction, in whole degrees."""
    seen = np.flatnonzero(np.bincount(degrees.astype(np.int64)))
    return float(360 - np.diff(seen, append=seen[0] + 360).max())


def in_sectors(degrees: FloatArray, sectors: Iterable[Sector]) -> BoolArray:
    """Which directions [°] lie in any of the sectors. A missing direction lies in none."""
    inside = np.zeros(degrees.shape, dtype=bool)
    for start, end in sectors:
        after, before = degrees >= start, degrees < end
        inside |= after & before if start <= end else after | before
    return inside


def sector_around(centre: float, width: float) -> Sector:
    """The sector of this width [°] around a direction [°], with its ends rounded to 0.1°."""
    return round((centre - width / 2) % 360, 1), round((centre + width / 2) % 360, 1)
