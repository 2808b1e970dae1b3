"""Wind direction: the regression at each height, and the differences behind it."""

import numpy as np

from campaigns.analysis.comparison import Pairs
from campaigns.analysis.plotted import compared_directions
from campaigns.analysis.result.accuracy import Direction
from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.presentation.blocks import Block, Column, Row, Section, Table, number, text_of
from campaigns.presentation.limits import by_height, interval_table, with_limits
from campaigns.presentation.marks import HEIGHT, KEY, PAIRS, R2, SLOPE, judged
from campaigns.presentation.plot import MONTH, Axis, Panels, Plot
from campaigns.presentation.sectors import REFERENCE_DIRECTION, difference_plot
from campaigns.presentation.subject import Subject, metres
from kpis.catalogue import KPIS

_OFFSET = Column("Mean offset", "°", 2)
_DIFFERENCE = Axis("Device − reference", "°")
_BY_HEIGHT = {
    "direction_slope": ("slope", Axis("Slope")),
    "direction_offset": ("offset", _DIFFERENCE),
    "direction_r2": ("r2", Axis("R²")),
    "direction_median_offset": ("median", _DIFFERENCE),
    "direction_outliers": ("outliers", Axis("Share", "%")),
}
"""The anchor and the axis of each KPI's plot against height."""


def direction(subject: Subject) -> Section:
    result = subject.result
    if not _fits(result):
        return Section("Wind direction", [])
    fitted = [(h, h.direction, pairs) for h, pairs in subject.paired if h.direction]
    scatters = {h.height_m: _scatter(h, fit, pairs) for h, fit, pairs in fitted}
    errors = {
        h.height_m: with_limits(difference_plot(pairs), result, "direction_offset")
        for h, _, pairs in fitted
    }
    monthly = [_monthly(result, height) for height in subject.shown]
    blocks: list[Block] = [
        "Each difference, device minus reference, is taken the short way round the compass. The "
        "reference's direction plus that difference is fitted to the reference's direction by "
        "least squares. The offset is the mean difference, and is judged whatever its sign.",
        _regression(result),
        *subject.main_first("Device against reference wind direction; darker is denser", scatters),
        *subject.main_first("Direction error by direction", errors),
        Panels("Wind direction KPIs by height", _by_height(result), appendix=True),
        Panels("Mean offset month by month", monthly, printed=False),
        direction_intervals(result),
    ]
    return Section("Wind direction", blocks)


def missing_directions(subject: Subject) -> str:
    """A sentence on the side that gives no direction at the shown height, if there is one."""
    for _, pairs in subject.paired:
        for side, level in (("device", pairs.device), ("reference", pairs.reference)):
            values = level.unexcluded("direction") if level else None
            if level and values is None:
                return f"The {side} has no direction column for this height."
            if values is not None and np.isnan(values).all():
                return f"The {side}’s direction column for this height is empty."
    return ""


def _fits(result: Result) -> list[tuple[HeightResult, Direction]]:
    return [(height, height.direction) for height in result.heights if height.direction]


def _regression(result: Result) -> Table:
    elsewhere = any(fit.reference_vane_m != height.height_m for height, fit in _fits(result))
    rows: list[Row] = [
        {
            HEIGHT: h.height_m,
            PAIRS: fit.n,
            SLOPE: judged(fit.slope, h, "direction_slope"),
            _OFFSET: judged(fit.offset_deg, h, "direction_offset"),
            R2: judged(fit.r2, h, "direction_r2"),
            Column("Intercept", "°", 2): fit.intercept_deg,
            Column("Median offset", "°", 2): judged(fit.median_deg, h, "direction_median_offset"),
            Column("Circular mean", "°", 2): fit.circular_mean_deg,
            Column("Beyond 90°", "%", 2): judged(fit.beyond_90_pct, h, "direction_outliers"),
            Column("R² within 90°", "", 4): fit.r2_within_90,
            Column("Reference at", "m"): fit.reference_vane_m if elsewhere else None,
        }
        for h, fit in _fits(result)
    ]
    return Table.of("Direction regression", rows, KEY, key="fits")


def direction_intervals(result: Result) -> Table:
    spans = [
        (height.height_m, (fit.slope_interval, fit.offset_interval, fit.r2_interval))
        for height, fit in _fits(result)
    ]
    return interval_table("Direction sampling intervals", [SLOPE, _OFFSET, R2], spans)


def _scatter(height: HeightResult, fit: Direction, pairs: Pairs) -> Plot:
    axes = REFERENCE_DIRECTION, Axis("Device direction", "°", step=90)
    note = "As in the fit, each reading is unwrapped to lie within 180° of the reference."
    scatter = Plot.at(height.height_m, "scatter", "Device against reference", *axes, note)
    scatter.points("10-minute pairs", *compared_directions(pairs), colour="device")
    if fit.slope is not None and (start := fit.intercept_deg) is not None:
        slope = text_of(judged(fit.slope, height, "direction_slope"), SLOPE.decimals)
        formula = f"y = {slope} x {'−' if start < 0 else '+'} {number(abs(start), 2)}°"
        offset = text_of(judged(fit.offset_deg, height, "direction_offset"), _OFFSET.decimals)
        r2 = text_of(judged(fit.r2, height, "direction_r2"), R2.decimals)
        scatter.inset = f"Slope {slope}", f"Offset {offset}°", f"R² {r2}"
        ends = [start, start + 360 * fit.slope]
        scatter.line("Fit", [0, 360], ends, colour="reference", formula=formula)
    return scatter


def _by_height(result: Result) -> list[Plot]:
    plots = []
    for name, (key, axis) in _BY_HEIGHT.items():
        if any(name in limits for limits in result.criteria.limits.values()):
            kpi = KPIS[name]
            rows = [
                (h.height_m, getattr(fit, kpi.field), getattr(fit, f"{key}_interval", None))
                for h, fit in _fits(result)
            ]
            plots.append(by_height(result, name, key, kpi.heading, axis, {kpi.heading: rows}))
    return plots


def _monthly(result: Result, height: HeightResult) -> Plot:
    months = height.speed.months if height.speed else ()
    title = f"Mean offset month by month at {metres(height)}"
    note = "Shows drift. Only the whole period is judged."
    plot = Plot("monthly", title, MONTH, _DIFFERENCE, note)
    offsets = [month.direction_offset_deg for month in months]
    plot.line("Mean offset", [month.start for month in months], offsets, markers=True)
    return with_limits(plot, result, "direction_offset")
