"""What the KPI topics share: limits drawn into plots, and figures with sampling intervals."""

from collections.abc import Iterator, Mapping, Sequence

from campaigns.analysis.result.accuracy import Interval
from campaigns.analysis.result.trial import Result
from campaigns.analysis.wording import STAGE_LABELS
from campaigns.presentation.blocks import Cell, Column, Table, number
from campaigns.presentation.marks import HEIGHT, PAIRS
from campaigns.presentation.plot import Axis, Dash, Plot
from kpis.catalogue import KPIS
from kpis.criteria import Stage

Estimate = tuple[float, float | None, Interval | None]
"""A height, a figure there, and its sampling interval."""

STAGE_DASHES: dict[Stage, Dash] = {"stage2": "dash", "stage3": "dot"}
_INTERVAL_NOTE = (
    "Nominal 95 % sampling intervals, by a jackknife over six consecutive blocks. They leave out "
    "season, drift and the reference's uncertainty; on real data they held the long-run slope "
    "about three times in four. They are no part of the verdict."
)


def limit_lines(result: Result, kpi: str) -> Iterator[tuple[str, Dash, tuple[float, ...]]]:
    """Each stage's label, line style and bounds."""
    for stage, limits in result.criteria.limits.items():
        if limit := limits.get(kpi):
            yield f"{STAGE_LABELS[stage]} limit", STAGE_DASHES[stage], KPIS[kpi].bounds(limit)


def with_limits(plot: Plot, result: Result, kpi: str) -> Plot:
    for label, dash, values in limit_lines(result, kpi):
        plot.limit(label, *values, dash=dash)
    return plot


def by_height(
    result: Result,
    kpi: str,
    key: str,
    title: str,
    axis: Axis,
    series: Mapping[str, Sequence[Estimate]],
) -> Plot:
    """One KPI at every height, with its sampling interval where it has one."""
    plot = Plot(key, f"{title} by height", Axis("Height", "m"), axis, panel=title)
    for (name, rows), symbol in zip(series.items(), ("circle", "diamond-open"), strict=False):
        spans = [span for _, _, span in rows]
        ends = [span and span.low for span in spans], [span and span.high for span in spans]
        x, y = [row[0] for row in rows], [row[1] for row in rows]
        interval = ends if any(spans) else None
        plot.points(name, x, y, symbol=symbol, interval=interval, legend=len(series) > 1)
        if interval:
            plot.note = (
                "Whiskers are sampling intervals, without season, drift or the reference’s "
                "uncertainty."
            )
    return with_limits(plot, result, kpi)


def interval_table(
    title: str, kpis: Sequence[Column], found: Sequence[tuple[float, Sequence[Interval | None]]]
) -> Table:
    """`found` gives each height with an interval for each of these columns."""
    columns = [
        Column(f"{kpi.title}, {end}", kpi.unit, kpi.decimals)
        for kpi in kpis
        for end in ("low", "high")
    ]
    rows: list[list[Cell]] = [
        [height_m, *(end for i in spans for end in ((i.low, i.high) if i else (None, None)))]
        for height_m, spans in found
        if any(spans)
    ]
    return Table(title, [HEIGHT, *columns], rows, _INTERVAL_NOTE, printed=False)


def settled_table(result: Result) -> Table:
    """A running trial's main figures, each with its sampling interval in brackets."""

    def cell(fit: object, field: str, decimals: int) -> str | None:
        span = getattr(fit, f"{field.removesuffix('_deg')}_interval", None)
        if span is None:
            return None
        shown = (number(each, decimals) for each in (getattr(fit, field), span.low, span.high))
        return "{} ({} to {})".format(*shown)

    rows: list[list[Cell]] = [
        [h.height_m, fit.n, *cells]
        for h in result.heights
        if (fit := h.speed and h.speed.all)
        if any(
            cells := (cell(fit, "slope", 4), cell(fit, "r2", 4), cell(h.direction, "offset_deg", 2))
        )
    ]
    speed = Column("Speed slope", "", 4), Column("Speed R²", "", 4)
    columns = [HEIGHT, PAIRS, *speed, Column("Direction offset", "°", 2)]
    return Table("How settled the figures are", columns, rows, _INTERVAL_NOTE)
