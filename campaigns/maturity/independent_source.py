"""A deployment's lowest lidar height against an independent wind source in its own files."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from campaigns.analysis.channels import Channels
from campaigns.analysis.comparison import Comparison
from campaigns.analysis.grid import time_of
from campaigns.readers.columns.signals import Column
from kpis.availability import calendar_months
from kpis.maturity.durations import counted
from kpis.maturity.independent import (
    MIN_MONTHS,
    RATIO_TOLERANCE_PCT,
    STABLE_RATIO_PCT,
    MonthCheck,
    Wind,
    against_source,
)
from kpis.maturity.verification import Finding


@dataclass(frozen=True)
class MonthlyCheck:
    finding: Finding
    source: str = ""
    height_m: float | None = None
    months: tuple[tuple[datetime, MonthCheck], ...] = ()
    usual_ratio: float | None = None
    usual_offset_deg: float | None = None

    @property
    def ratio_bounds(self) -> list[float]:
        """The lowest and highest ratio that agree, and the highest that stable air explains."""
        assert self.usual_ratio is not None
        shares = (-RATIO_TOLERANCE_PCT, RATIO_TOLERANCE_PCT, STABLE_RATIO_PCT)
        return [self.usual_ratio * (1 + pct / 100) for pct in shares]


def check_months(comparison: Comparison | None, named: str = "") -> MonthlyCheck:
    """Check each month of a deployment against an independent wind source.

    `named` is the source's speed column; the deck anemometer if it is empty.
    """
    if comparison is None or not comparison.grid.size:
        return MonthlyCheck(Finding("open", "There are no data yet."))
    device, grid = comparison.device, comparison.grid
    column = _source(device, named)
    if column is None:
        missing = f"no column {named} apart from the lidar's" if named else "no deck anemometer"
        return MonthlyCheck(Finding("open", f"The files have {missing}."))
    pairs = min(comparison.heights, key=lambda each: each.height_m)
    speed = np.where(pairs.removed_by == 0, pairs.device.speed, np.nan)
    vane = replace(column, signal="direction")
    source = Wind(device.values(column), device.values(vane) if vane in device.columns else None)
    spans = calendar_months(grid.first, grid.stop)
    found = against_source(
        Wind(speed, pairs.device.get("direction")), source, [grid.part(*span) for span in spans]
    )
    months = tuple(
        (time_of(span[0]), month) for span, month in zip(spans, found.months, strict=True)
    )
    source_name = column.title[0].lower() + column.title[1:]
    finding = _finding(months, source_name)
    usual = found.usual_ratio, found.usual_offset_deg
    return MonthlyCheck(finding, source_name, pairs.height_m, months, *usual)


def _source(device: Channels, named: str) -> Column | None:
    """The column of the independent source. One of the lidar's own heights cannot be that."""
    candidates = device.matching(named) if named else device.columns
    speeds = (column for column in candidates if column.signal == "speed")
    return next((c for c in speeds if c.on_deck or (named and c.label)), None)


def _finding(months: tuple[tuple[datetime, MonthCheck], ...], source: str) -> Finding:
    judged = [(start, month) for start, month in months if month.departures is not None]
    if not judged:
        return Finding("open", f"It takes {MIN_MONTHS} months with three days of {source} each.")
    skipped = len(months) - len(judged)
    rest = f" Too few records in {counted(skipped, 'other month')}." if skipped else ""
    departing = [(start, month.departures) for start, month in judged if month.departures]
    doubtful = [f"{start:%Y-%m}" for start, month in judged if month.doubts]
    if doubtful and not departing:
        told = f"{len(judged) - len(doubtful)} of {len(judged)} months agree with {source}."
        cause = "the lidar reads high or scatters against it, as it also does in stable air"
        return Finding("open", f"{told} In {', '.join(doubtful)} {cause}.{rest}")
    if not departing:
        return Finding("pass", f"All {len(judged)} months agree with {source}.{rest}")
    start, (first, *_) = departing[0]
    verb = "departs" if len(departing) == 1 else "depart"
    told = f"{len(departing)} of {len(judged)} months {verb} from {source}, first {start:%Y-%m}"
    return Finding("fail", f"{told}: {first}. If the lidar is the cause, record an incident.{rest}")
