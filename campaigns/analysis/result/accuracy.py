"""Accuracy at one height. x is the reference and y the device."""

from datetime import datetime
from typing import Literal

from pydantic import ConfigDict, Field

from campaigns.analysis.result.base import Frozen, Number


class FilterCount(Frozen):
    """Records that this rule was the first to remove. `skipped` says why it could not run."""

    rule: str
    label: str
    removed: int
    skipped: str | None = None


class CoverageBin(Frozen):
    from_ms: float
    to_ms: float
    n: int
    required: int | None
    waived: bool = False


class CoverageForecast(Frozen):
    """Further days until every required bin is full; None where it cannot be foreseen."""

    days_low: Number
    days: Number
    days_high: Number


class Interval(Frozen):
    """A nominal 95 % sampling interval. It leaves out season, drift and the reference."""

    low: float
    high: float


class OriginFit(Frozen):
    """y = slope · x, with R² centred on the mean of y."""

    n: int
    slope: Number
    r2: Number


class SpeedFit(OriginFit):
    """`n` counts 10-minute pairs, also where the fit is made on their bin means."""

    fitted_on: Literal["records", "bin_means"] = "records"
    free_slope: Number
    free_offset_ms: Number
    free_r2: Number
    reference_mean_ms: Number
    device_mean_ms: Number
    mean_difference_ms: Number
    mean_difference_pct: Number
    slope_interval: Interval | None = None
    r2_interval: Interval | None = None


class MonthlyFit(OriginFit):
    start: datetime
    direction_offset_deg: Number


class Scatter(Frozen):
    """The deviations of all pairs in the 0.5 m/s bins, and the maxima of all compared pairs.

    Percentages are of each pair's own reference speed, and `r2` is that of the free fit.
    Source: DNV GL 10161669-R-02 (2020), Tables 4-1 and 6-1.
    """

    n: int
    r2: Number = None
    mean_deviation_ms: Number = None
    mean_deviation_pct: Number = None
    deviation_std_pct: Number = None
    reference_max_ms: float
    device_max_ms: float


class Speed(Frozen):
    """`all` is for reference speeds from 2 m/s, and `mid` for 4 to 16 m/s."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    all: SpeedFit | None
    mid: SpeedFit | None = Field(alias="4_to_16")
    months: tuple[MonthlyFit, ...] = ()
    scatter: Scatter | None = None


class Direction(Frozen):
    n: int
    slope: Number
    offset_deg: Number
    r2: Number
    intercept_deg: Number
    median_deg: Number
    circular_mean_deg: Number
    beyond_90_pct: Number
    r2_within_90: Number
    reference_span_deg: Number
    reference_vane_m: Number
    slope_interval: Interval | None = None
    offset_interval: Interval | None = None
    r2_interval: Interval | None = None


class Shear(OriginFit):
    """The device's shear exponent against the reference's, across the rotor or all heights."""

    lower_m: float
    upper_m: float
    reference_mean: Number
    device_mean: Number


class BinStatistics(Frozen):
    """The pairs in one 0.5 m/s bin: all that the uncertainty assessment needs of them."""

    bin_ms: float
    n: int
    reference_mean_ms: Number = None
    device_mean_ms: Number = None
    mean_deviation_ms: Number = None
    deviation_std_ms: Number = None
    device_std_ms: Number = None
    reference_std_ms: Number = None
    device_min_ms: Number = None
    device_max_ms: Number = None


class SpeedShare(Frozen):
    """The device's valid, unexcluded records in one of these bins, whatever the reference did."""

    bin_ms: float
    n: int
    mean_ms: Number
