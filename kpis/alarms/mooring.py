"""Where a buoy lies, in metres around its mooring."""

import numpy as np

from kpis.arrays import FloatArray
from kpis.availability import SLOTS_PER_DAY
from kpis.directions import difference
from kpis.faults.bearings import distance_m

FIRST_WEEK = 7 * SLOTS_PER_DAY
Place = tuple[float, float]
"""A latitude and a longitude [°]."""


def first_week_median(latitude: FloatArray, longitude: FloatArray) -> Place:
    """The median position [°] in the week from the first fix. There must be one."""
    fixes = np.flatnonzero(np.isfinite(latitude + longitude))
    week = fixes[fixes < fixes[0] + FIRST_WEEK]
    origin = longitude[week[:1]]
    east = difference(origin + np.median(difference(longitude[week], origin)), 0)
    return float(np.median(latitude[week])), float(east[0])


def distance_from(mooring: Place, latitude: FloatArray, longitude: FloatArray) -> FloatArray:
    """The distance [m] of each position [°] from the mooring."""
    return distance_m(np.array(mooring[:1]), np.array(mooring[1:]), latitude, longitude)


def east_and_north(
    mooring: Place, latitude: FloatArray, longitude: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Positions [°] on a flat map [m] that keeps each distance and bearing from the mooring."""
    a, b, across = np.radians(mooring[0]), np.radians(latitude), np.radians(longitude - mooring[1])
    bearing = np.arctan2(
        np.sin(across) * np.cos(b), np.cos(a) * np.sin(b) - np.sin(a) * np.cos(b) * np.cos(across)
    )
    distance = distance_from(mooring, latitude, longitude)
    return distance * np.sin(bearing), distance * np.cos(bearing)


def arrival(distance: FloatArray, radius_m: float) -> int:
    """The position of the first fix within the radius [m]: before it, the buoy is on its way.

    It is a week after the first fix at most, or a mistyped mooring would switch the alarms off.
    It is 0 if the very first fix is within. There must be a fix.
    """
    first = int(np.isfinite(distance).argmax())
    within = np.flatnonzero(distance[first : first + FIRST_WEEK] <= radius_m)
    if not within.size:
        return first + FIRST_WEEK
    return first + int(within[0]) if within[0] else 0
