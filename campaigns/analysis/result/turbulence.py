"""Turbulence intensity (TI) at one height. TI and errors are fractions, unless named `_pct`."""

from typing import Literal

from campaigns.analysis.result.accuracy import OriginFit
from campaigns.analysis.result.base import Frozen, Number
from kpis.criteria import Limit, State, Verdict
from kpis.turbulence.errors import Metric

TiSource = Literal["file", "std_over_mean"]
TiSeries = Literal["measured", "compensated"]


class TiErrors(Frozen):
    """Device minus reference. Representative TI is the mean plus 1.28 standard deviations.

    `mrbe` and `rrmse` are the mean and the root mean square of the error over the reference's TI.
    """

    mbe: Number
    rmse: Number
    representative_error: Number
    mrbe: Number = None
    rrmse: Number = None


class TiBin(TiErrors):
    """One 1 m/s bin of reference speed. It is significant if it passes both of Fugro's tests."""

    from_ms: float
    to_ms: float
    n: int
    reference_mean: Number
    device_mean: Number
    reference_representative: Number
    device_representative: Number
    enough_records: bool
    precise: bool
    significant: bool


class TiSector(Frozen):
    """Mean TI in a 30° sector of reference direction, from 4 m/s."""

    centre_deg: float
    n: int
    reference_mean: Number
    device_mean: Number


class TiComparison(OriginFit):
    """One TI series against the reference's. `average` is the plain mean of bins from 4 to 16."""

    bins: tuple[TiBin, ...]
    average: TiErrors
    sectors: tuple[TiSector, ...] = ()


class Turbulence(TiComparison):
    """The device's TI as measured and, where it was delivered, with buoy motion removed.

    `before_compensation` is the measured TI's `average` over the compensated records alone.
    """

    device_source: TiSource
    reference_source: TiSource
    reference_kind: Literal["lidar", "mast"] | None
    compensated: TiComparison | None = None
    before_compensation: TiErrors | None = None


class TiCheck(Frozen):
    """One limit at one height. `value_pct` is the error in the worst bin that has enough pairs."""

    height_m: float
    error: Metric
    from_ms: float
    to_ms: float
    limit: Limit
    value_pct: Number
    worst_from_ms: Number
    state: State
    note: str = ""


class TiVerdict(Frozen):
    """One level of limits on one of the device's TI series. It is no part of a stage."""

    level: str
    series: TiSeries
    verdict: Verdict
    checks: tuple[TiCheck, ...]
