"""Each unit's part in a deployment that had several."""

from datetime import datetime

from campaigns.analysis.result.accuracy import SpeedShare
from campaigns.analysis.result.base import Frozen, Number
from campaigns.analysis.result.uncertainty import Chain, YieldFigure


class UnitHeight(Frozen):
    """A unit's valid records at one of the result's heights, and the figure for those alone."""

    height_m: float
    n: int
    mean_ms: Number
    distribution: tuple[SpeedShare, ...]
    beyond_bins: tuple[SpeedShare, ...]
    yield_figure: YieldFigure | None = None
    calibrated_at_m: Number = None


class UnitResult(Frozen):
    """A unit, with the `spans` in which it was on station.

    `link` is the name under which its calibration is handed down. The deployment's own unit has
    what no other has, and an empty `serial` if nothing names it.
    """

    serial: str
    link: str
    spans: tuple[tuple[datetime, datetime], ...]
    heights: tuple[UnitHeight, ...]
    chain: Chain | None = None

    @property
    def label(self) -> str:
        return f"Unit {self.serial}" if self.serial else "The deployment's own unit"
