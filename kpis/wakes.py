"""Sectors disturbed by a mast or an obstacle, and the reference that two opposite cups make.

After TNO report 2019 R11666, sections 2.3 and 3, which names these rules but prints no formulas.
"""

import math

import numpy as np

from kpis.arrays import FloatArray
from kpis.directions import Sector, in_sectors, sector_around
from kpis.fits import ratio

_REACH_DIAMETERS = 20
_MEANDER_DEG = 5.0


def boom_wake(boom_deg: float, width_deg: float) -> Sector:
    """The sector [°] of the winds that reach a boom's cup through the mast."""
    return sector_around(boom_deg + 180, width_deg)


def obstacle_wake(bearing_deg: float, distance_m: float, diameter_m: float) -> Sector | None:
    """The sector [°] that an obstacle of diameter D disturbs at a distance L.

    It is 1.3·atan(2.5·D/L + 0.15) + 10° wide. None beyond 20 diameters.
    """
    if distance_m > _REACH_DIAMETERS * diameter_m:
        return None
    width = 1.3 * math.degrees(math.atan(2.5 * diameter_m / distance_m + 0.15)) + 10
    return sector_around(bearing_deg, width)


def cone_radius(height_m: float, half_angle_deg: float) -> float:
    """The radius [m] of a lidar's scanning cone at this height above it."""
    return height_m * math.tan(math.radians(half_angle_deg))


def cone_wake(lidar_bearing_deg: float, distance_m: float, reach_m: float) -> Sector:
    """The sector [°] of the winds that carry the mast's wake into a lidar's cone.

    It has 5° more on each side. The bearing is from the mast. `reach_m` is the cone's radius plus
    half the mast's width.
    """
    half = math.degrees(math.asin(min(reach_m / distance_m, 1)))
    return sector_around(lidar_bearing_deg + 180, 2 * (half + _MEANDER_DEG))


def east_and_north(bearing_deg: float, distance_m: float) -> tuple[float, float]:
    """How far east and north [m] a point lies, given its bearing and distance."""
    angle = math.radians(bearing_deg)
    return distance_m * math.sin(angle), distance_m * math.cos(angle)


def seen_from(origin: tuple[float, float], target: tuple[float, float]) -> tuple[float, float]:
    """The bearing [°] and distance [m] of `target` as seen from `origin`.

    Both are given by their bearing and distance from a third point.
    """
    east, north = np.subtract(east_and_north(*target), east_and_north(*origin))
    return math.degrees(math.atan2(east, north)) % 360, math.hypot(east, north)


def cup_weights(
    speeds: FloatArray, direction: FloatArray | None, wakes: list[Sector]
) -> FloatArray:
    """Each cup's share [-] of the reference speed: equal among those outside the mast's wake.

    `speeds` [m/s] and the result have a row for each cup. The share is NaN where no cup is known to
    be free. Without any vane, only the mean of all cups counts.
    """
    free = np.isfinite(speeds)
    if direction is None:
        free &= free.all(axis=0)
    else:
        free &= ~np.stack([in_sectors(direction, [wake]) for wake in wakes])
        free &= np.isfinite(direction)
    return ratio(free.astype(np.float64), free.sum(axis=0))
