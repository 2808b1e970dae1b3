"""An uncertainty as named, independent components, and one figure from its bins."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kpis.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Budget:
    """An uncertainty budget: standard uncertainties (k = 1) [m/s] by name and speed bin.

    NaN stands for a missing input, and makes that bin's total NaN. Source of the sum in quadrature:
    OWA two-stage validation methodology (2024), section 2.
    """

    components: Mapping[str, FloatArray]

    @cached_property
    def total(self) -> FloatArray:
        """The components added in quadrature [m/s]."""
        total: FloatArray = np.sqrt(np.square(list(self.components.values())).sum(axis=0))
        return total

    def plus(self, **components: FloatArray) -> "Budget":
        """The budget with further components [m/s]."""
        return Budget({**self.components, **components})

    def without(self, name: str) -> "Budget":
        """The budget less one component."""
        return Budget({key: u for key, u in self.components.items() if key != name})


def of_speed(percent: float | FloatArray, speed_ms: FloatArray) -> FloatArray:
    """Convert a percentage of the wind speed to m/s."""
    return speed_ms * percent / 100


def weighted(u_ms: FloatArray, speed_ms: FloatArray, records: FloatArray) -> tuple[float, float]:
    """The uncertainty of the mean wind speed over these bins, in m/s and in % of that mean.

    The bins are taken as fully correlated, so they add linearly, each by its share of the records.
    The rule is Moorline's own.
    """
    u_mean = _weighted_mean(u_ms, records)
    return u_mean, 100 * u_mean / _weighted_mean(speed_ms, records)


def extended(
    u_pct: Mapping[float, float], bins_ms: FloatArray, speed_sums: FloatArray
) -> tuple[float, float]:
    """Extend the uncertainty [%] of the calibrated bins, by centre, to all records.

    Takes the sum of the speeds [m/s] in every bin. Gives the share [%] of the mean speed that comes
    from the other bins, and the uncertainty [%] of the whole mean if each of those takes the per
    cent of the nearest calibrated bin. The rule is Moorline's own.
    """
    centres, percents = np.array(sorted(u_pct.items())).T
    apart = np.abs(bins_ms[:, None] - centres)
    outside = speed_sums[apart.min(axis=1) > 0].sum() / speed_sums.sum()
    return 100 * float(outside), _weighted_mean(percents[apart.argmin(axis=1)], speed_sums)


def _weighted_mean(values: FloatArray, weights: FloatArray) -> float:
    return float((values * weights).sum() / weights.sum())
