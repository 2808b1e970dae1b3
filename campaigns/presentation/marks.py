"""Figures with the outcome of the checks that the result made on them."""

from collections.abc import Sequence
from datetime import datetime

from campaigns.analysis.result.trial import HeightResult
from campaigns.analysis.result.verdicts import Check
from campaigns.presentation.blocks import Cell, Column, Judged, Mark
from kpis.catalogue import KPIS
from kpis.criteria import STAGES, Verdict, verdict_of

HEIGHT = Column("Height", "m", descending=True)
BIN = Column("Bin", "m/s", 1)
RECORDS = Column("Records", "", 0)
PAIRS = Column("Pairs", "", 0)
SLOPE = Column("Slope", "", 4)
R2 = Column("R²", "", 4)
KEY = "✓ meets the limits of both stages; △ meets Stage 2 only; ✗ fails; ○ open."
VERDICT_MARKS: dict[Verdict, Mark] = {"pass": "pass", "fail": "fail", "incomplete": "open"}


def checks_of(
    height: HeightResult, kpi: str, speed_range: str | None = None, month: datetime | None = None
) -> list[Check]:
    return [
        check
        for check in height.checks
        if check.kpi == kpi
        and speed_range in (None, check.speed_range)
        and month in (None, check.period_start)
    ]


def marked(value: float | str | None, checks: Sequence[Check]) -> Cell:
    """The value alone if nothing was checked."""
    by_stage = [[check.state for check in checks if check.stage == stage] for stage in STAGES]
    verdicts = [verdict_of(states) for states in by_stage if states]
    if not verdicts:
        return value
    bounds = KPIS[checks[0].kpi].bounds(*{check.limit for check in checks})
    if verdicts == ["pass", "fail"]:
        return Judged(value, "partial", bounds)
    if verdicts[0] == "fail":
        return Judged(value, "fail", bounds)
    return Judged(value, "pass" if set(verdicts) == {"pass"} else "open", bounds)


def judged(
    value: float | None,
    height: HeightResult,
    kpi: str,
    speed_range: str | None = None,
    month: datetime | None = None,
) -> Cell:
    return marked(value, checks_of(height, kpi, speed_range, month))


def height_columns(heights: Sequence[HeightResult], decimals: int, unit: str = "") -> list[Column]:
    return [Column(f"{height.height_m:g} m", unit, decimals) for height in heights]
