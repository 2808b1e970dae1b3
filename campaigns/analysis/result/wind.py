"""The wind that the device measured at one height, from its cleaned series."""

from datetime import datetime

from campaigns.analysis.result.accuracy import SpeedShare
from campaigns.analysis.result.base import Frozen, Number
from campaigns.analysis.result.uncertainty import UncertaintyBin, YieldFigure

ROSE_STEP_MS, ROSE_CLASSES = 4, 5


class WindSector(Frozen):
    """`share_pct` is of the records that have a direction. `ti` is the mean from 4 m/s up.

    `counts` are the records in each speed class of the rose, the last of which has no upper end.
    """

    centre_deg: float
    share_pct: float
    mean_ms: Number
    ti: Number = None
    counts: tuple[int, ...] = ()


class WindMonths(Frozen):
    """One figure for each calendar month (UTC), from the one in which `start` lies."""

    start: datetime
    n: tuple[int, ...]
    recovery_pct: tuple[Number, ...]
    mean_ms: tuple[Number, ...]


class WindTi(Frozen):
    """TI as a fraction, in the bins of `Wind.speed_counts`. Representative is mean + 1.28 σ."""

    n: tuple[int, ...]
    mean: tuple[Number, ...]
    representative: tuple[Number, ...]


class WindShear(Frozen):
    """The power law through the concurrent mean speeds of two gates."""

    exponent: float
    lower_m: float
    upper_m: float


class Derivation(Frozen):
    """What the uncertainty of a derived height needs to know of its records.

    `error_pct` is the size of the error made in predicting the mean speed at the gate `tested_m`
    from its neighbours. With only two gates there is none. `distribution` and `beyond_bins` are
    as those of a `HeightResult`.
    """

    lower_m: float
    upper_m: float
    upper_weight: float
    follows_water_level: bool
    tested_m: Number
    error_pct: Number
    distribution: tuple[SpeedShare, ...]
    beyond_bins: tuple[SpeedShare, ...]


class WindUncertainty(Frozen):
    """The figure for a yield study, or why it is `withheld`.

    Only a derived height has `bins` here. Those of a gate are in the result's `heights`.
    """

    yield_figure: YieldFigure | None
    withheld: str | None = None
    bins: tuple[UncertaintyBin, ...] = ()


class Wind(Frozen):
    """The climate at one height. `recovery_pct` and `filled_pct` are shares of the whole period.

    `speed_counts[i]` counts the records from i to i + 1 m/s. `hourly_mean_ms` starts at 00:00 UTC.
    """

    height_m: float
    derived: bool
    hub: bool = False
    n: int
    recovery_pct: Number
    filled_pct: Number
    mean_ms: Number
    max_ms: Number
    mean_of_monthly_means_ms: Number
    weibull_a_ms: Number
    weibull_k: Number
    u_pct: Number = None
    air_density_kg_m3: Number = None
    shear: WindShear | None = None
    sectors: tuple[WindSector, ...]
    speed_counts: tuple[int, ...]
    months: WindMonths
    hourly_mean_ms: tuple[Number, ...]
    ti: WindTi | None = None
    derivation: Derivation | None = None
    uncertainty: WindUncertainty | None = None
