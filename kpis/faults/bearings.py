"""Tells a constant direction offset from 180° flips, and gives the distance between positions."""

import numpy as np

from kpis.arrays import FloatArray
from kpis.directions import circular_mean, difference

FLIP_DEG = 135
_EARTH_RADIUS_M = 6_371_000


def offset_and_flips(turn: FloatArray) -> tuple[float, float, float]:
    """Find the steady offset in direction differences [°], some of which may be reversed.

    Returns the offset [°], and the shares [-] of the records near it and opposite it. Doubling the
    angles folds flipped records onto the others, so they do not pull on the mean. The method is
    Moorline's own.
    """
    axis = circular_mean(2 * turn) / 2
    away = np.abs(difference(turn, axis))
    near, opposite = float(np.mean(away < 180 - FLIP_DEG)), float(np.mean(away > FLIP_DEG))
    if opposite > near:
        return (axis + 360) % 360 - 180, opposite, near
    return axis, near, opposite


def distance_m(
    latitude_a: FloatArray, longitude_a: FloatArray, latitude_b: FloatArray, longitude_b: FloatArray
) -> FloatArray:
    """The great-circle distance [m] between positions [°], by the haversine formula."""
    a, b = np.radians(latitude_a), np.radians(latitude_b)
    across = np.sin(np.radians(longitude_b - longitude_a) / 2) ** 2
    half = np.sin((b - a) / 2) ** 2 + np.cos(a) * np.cos(b) * across
    return np.asarray(2 * _EARTH_RADIUS_M * np.arcsin(np.sqrt(half)))


def bearing_and_distance(
    start: tuple[float, float], end: tuple[float, float]
) -> tuple[float, float]:
    """The great circle's first bearing [°] and length [m] between positions [° north, ° east]."""
    (a, west), (b, east) = np.radians(start), np.radians(end)
    across = np.sin(east - west) * np.cos(b)
    along = np.cos(a) * np.sin(b) - np.sin(a) * np.cos(b) * np.cos(east - west)
    length_m = distance_m(*(np.array([degrees]) for degrees in (*start, *end)))
    return float(np.degrees(np.arctan2(across, along)) % 360), float(length_m[0])
