"""Wind at a height between two of a lidar's gates. A missing value at either gate gives NaN.

The power law through two heights is that of the OWA Roadmap (2018), Appendix 1, KPI A.
"""

from collections.abc import Sequence

import numpy as np

from kpis.arrays import FloatArray
from kpis.directions import difference, wrap

Weight = FloatArray | float


def upper_weight(height_m: Weight, lower_m: Weight, upper_m: Weight) -> FloatArray:
    """The upper gate's weight [-] at a height [m]: 0 at the lower gate and 1 at the upper."""
    return np.asarray(np.log(height_m / lower_m) / np.log(upper_m / lower_m))


def speed_between(lower_ms: FloatArray, upper_ms: FloatArray, weight: Weight) -> FloatArray:
    """The speed [m/s] on the power law through both gates, for a weight strictly within 0 to 1."""
    return np.asarray(lower_ms ** (1 - weight) * upper_ms**weight)


def direction_between(lower_deg: FloatArray, upper_deg: FloatArray, weight: Weight) -> FloatArray:
    """The direction [°] between both gates, the short way round."""
    return wrap(lower_deg + weight * difference(upper_deg, lower_deg))


def value_between(lower: FloatArray, upper: FloatArray, weight: Weight) -> FloatArray:
    """Any other signal, such as TI, weighted linearly, in its own unit."""
    return np.asarray(lower + weight * (upper - lower))


def prediction_error(
    heights_m: Sequence[float], lower: FloatArray, inner: FloatArray, upper: FloatArray
) -> float:
    """The relative error [-] of a gate's mean speed, when predicted from its two neighbours.

    Takes the three heights in ascending order, and their speeds [m/s]. NaN if they share no record.
    """
    weight = upper_weight(heights_m[1], heights_m[0], heights_m[2])
    predicted = speed_between(lower, upper, weight)
    known = np.isfinite(predicted + inner)
    measured = inner[known].sum()
    return float(predicted[known].sum() / measured - 1) if measured > 0 else np.nan
