"""A deployment beside its sister buoy."""

from datetime import date

from campaigns.analysis.result.base import Frozen, Number
from campaigns.analysis.result.uncertainty import ChainStage
from campaigns.analysis.result.wind import Wind


class SisterHeight(Frozen):
    """The `concurrent` cleaned records of both buoys at one height.

    `ratio` is this buoy's mean over the sister's, and `r2` how well the sister's speeds, so scaled,
    match. `direction_offset_deg` is this buoy less the sister. `fillable` counts the blank records
    that the sister has. `u_ratio_pct` is what scaling leaves uncertain in their mean.
    """

    height_m: float
    concurrent: int
    own_mean_ms: float
    sister_mean_ms: float
    ratio: float
    r2: Number
    direction_offset_deg: Number
    monthly_ratios: tuple[Number, ...]
    fillable: int
    u_ratio_pct: Number
    u_sister_pct: Number = None


class Sister(Frozen):
    """If it `fills`, the result's `wind` holds the filled records, and `unfilled` does not.

    `stages` are the sister and its calibrations, as far as they are disclosed to the reader.
    """

    fills: bool
    months: tuple[date, ...]
    heights: tuple[SisterHeight, ...]
    unfilled: tuple[Wind, ...] = ()
    stages: tuple[ChainStage, ...] = ()
