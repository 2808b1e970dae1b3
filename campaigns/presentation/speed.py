"""Wind speed: the regressions at each height, the deviation in each bin, and shear."""

from collections.abc import Sequence
from dataclasses import replace

from campaigns.analysis.accuracy import shear_exponents
from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.analysis.result.accuracy import Shear, SpeedFit
from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.presentation.blocks import (
    Block,
    Cell,
    Column,
    Row,
    Section,
    Table,
    in_appendix,
    number,
    text_of,
)
from campaigns.presentation.limits import by_height, interval_table, limit_lines, with_limits
from campaigns.presentation.marks import BIN, HEIGHT, KEY, PAIRS, R2, SLOPE, height_columns, judged
from campaigns.presentation.plot import MONTH, Axis, Panels, Plot
from campaigns.presentation.sectors import ratio_plot, sector_table
from campaigns.presentation.subject import Subject, metres
from kpis.catalogue import KPIS

Fits = Sequence[tuple[HeightResult, SpeedFit]]
_REFERENCE = Axis("Reference speed", "m/s")
_INTERVALS = ("slope_interval", "r2_interval")
FORMULAS = ", and ".join(
    formula.replace(" ", "\N{NO-BREAK SPACE}")
    for formula in ("slope = Σxy / Σx²", "R² = 1 − Σ(y − slope · x)² / Σ(y − ȳ)²")
)


def speed(subject: Subject) -> Section:
    result = subject.result
    every, middle = _fits(result, "all"), _fits(result, "mid")
    if not every and not middle:
        return Section("Wind speed", [])
    text = (
        f"Device speed y is fitted to reference speed x through the origin: {FORMULAS}. "
        "This R² is that of the fit through the origin, centred on the device's mean ȳ. "
        "Ranges go by the reference's speed. The free fit has an offset, and is not judged."
    )
    if any(fit.fitted_on == "bin_means" for _, fit in middle):
        text += " From 4 to 16 m/s the fit is made on the means of 0.5 m/s bins."
    scatters = {h.height_m: _scatter(result, h, pairs) for h, pairs in subject.paired if h.speed}
    further = [_monthly(result, height) for height in subject.shown]
    if result.shear and subject.comparison:
        further.append(_shear_plot(result.shear, subject.comparison))
    ratios = {h.height_m: ratio_plot(pairs) for h, pairs in subject.paired if h.speed}
    blocks: list[Block] = [
        text,
        _regression("Speed regression, all speeds", every, "all", key="fits"),
        _regression("Speed regression, 4 to 16 m/s", middle, "4_to_16"),
        _overall_scatter(result),
        *subject.main_first("Device against reference wind speed; darker is denser", scatters),
        *subject.main_first(
            "Deviation by speed", {h.height_m: _deviation(h) for h in subject.shown}
        ),
        Panels("Wind speed KPIs by height", kpi_plots(result), appendix=True),
        *subject.main_first("Speed ratio by direction", ratios),
        Panels("Slope by month, and shear", further, printed=False),
        sector_table(subject),
        speed_intervals(result),
        *in_appendix(*_months(subject), _shear(result)),
    ]
    return Section("Wind speed", blocks)


def _fits(result: Result, name: str) -> Fits:
    return [(h, fit) for h in result.heights if (fit := getattr(h.speed, name, None))]


def _scatter(result: Result, height: HeightResult, pairs: Pairs) -> Plot:
    axes = _REFERENCE, Axis("Device speed", "m/s")
    plot = Plot.at(height.height_m, "scatter", "Device against reference", *axes)
    plot.points("10-minute pairs", pairs.x, pairs.y, colour="device")
    top = float(pairs.x.max(initial=0))
    if height.speed and (fit := height.speed.all) and fit.slope is not None:
        shown = text_of(judged(fit.slope, height, "speed_slope", "all"), SLOPE.decimals)
        r2 = text_of(judged(fit.r2, height, "speed_r2", "all"), R2.decimals)
        plot.inset = f"Slope {shown}", f"R² {r2}", f"{fit.n:,} pairs"
        plot.line(
            "Fit", [0, top], [0, fit.slope * top], colour="reference", formula=f"y = {shown} x"
        )
    for label, dash, slopes in limit_lines(result, "speed_slope"):
        x = [value for _ in slopes for value in (0, top, None)]
        y = [value for slope in slopes for value in (0, slope * top, None)]
        plot.line(label, x, y, colour="limit", dash=dash, width=1)
    return plot


def _deviation(height: HeightResult) -> Plot:
    rows = [
        (found.bin_ms, found.mean_deviation_ms, found.deviation_std_ms or 0)
        for found in height.bins
        if found.mean_deviation_ms is not None
    ]
    axes = _REFERENCE, Axis("Device − reference", "m/s", zero=True)
    note = "Means in 0.5 m/s bins. Whiskers are one standard deviation of the 10-minute values."
    plot = Plot.at(height.height_m, "deviation", "Deviation by speed", *axes, note)
    spread = [mean - std for _, mean, std in rows], [mean + std for _, mean, std in rows]
    return plot.points("Bin mean", [r[0] for r in rows], [r[1] for r in rows], interval=spread)


def kpi_plots(result: Result) -> list[Plot]:
    """Slope and R² against height, in both speed ranges."""
    plots = []
    for kpi in (KPIS["speed_slope"], KPIS["speed_r2"]):
        series = {
            label: [
                (h.height_m, getattr(fit, kpi.field), getattr(fit, f"{kpi.field}_interval"))
                for h, fit in _fits(result, name)
            ]
            for name, label in (("all", "From 2 m/s"), ("mid", "4 to 16 m/s"))
        }
        plots.append(by_height(result, kpi.name, kpi.field, kpi.heading, Axis(kpi.heading), series))
    return plots


def _monthly(result: Result, height: HeightResult) -> Plot:
    months = height.speed.months if height.speed else ()
    note = "Shows season and drift. Only the whole period is judged."
    plot = Plot("monthly", f"Slope month by month at {metres(height)}", MONTH, Axis("Slope"), note)
    plot.line("From 2 m/s", [m.start for m in months], [m.slope for m in months], markers=True)
    return with_limits(plot, result, "speed_slope")


def _shear_plot(shear: Shear, comparison: Comparison) -> Plot:
    x, y = shear_exponents(comparison)
    title = f"Shear exponent between {shear.lower_m:g} and {shear.upper_m:g} m"
    axes = Axis("Reference exponent"), Axis("Device exponent")
    plot = Plot("shear", title, *axes, "The Roadmap sets no limit on shear.")
    plot.points("10-minute pairs", x, y, colour="device")
    if shear.slope is not None and x.size:
        ends, formula = [x.min(), x.max()], f"y = {number(shear.slope, SLOPE.decimals)} x"
        plot.line("Fit", ends, [shear.slope * e for e in ends], colour="reference", formula=formula)
    return plot


def _regression(title: str, fits: Fits, speed_range: str, key: str = "") -> Table:
    columns = [
        Column("Reference mean", "m/s", 2),
        Column("Device mean", "m/s", 2),
        Column("Mean bias", "m/s", 3),
        Column("Mean bias", "%", 2),
        Column("Free slope", "", 4),
        Column("Free offset", "m/s", 3),
        Column("Free R²", "", 4),
    ]
    rows = [
        [
            height.height_m,
            fit.n,
            judged(fit.slope, height, "speed_slope", speed_range),
            judged(fit.r2, height, "speed_r2", speed_range),
            fit.reference_mean_ms,
            fit.device_mean_ms,
            fit.mean_difference_ms,
            fit.mean_difference_pct,
            fit.free_slope,
            fit.free_offset_ms,
            fit.free_r2,
        ]
        for height, fit in fits
    ]
    return Table(title, [HEIGHT, PAIRS, SLOPE, R2, *columns], rows, KEY, key=key)


def _overall_scatter(result: Result) -> Table:
    columns = [
        *(HEIGHT, PAIRS, Column("Free R²", "", 4)),
        Column("Mean deviation", "m/s", 3),
        Column("Mean deviation", "%", 2),
        Column("Std of deviations", "%", 2),
        Column("Reference maximum", "m/s", 2),
        Column("Device maximum", "m/s", 2),
    ]
    rows: list[list[Cell]] = [
        [
            *(height.height_m, s.n, s.r2, s.mean_deviation_ms, s.mean_deviation_pct),
            *(s.deviation_std_pct, s.reference_max_ms, s.device_max_ms),
        ]
        for height in result.heights
        if (s := height.speed and height.speed.scatter)
    ]
    note = (
        "Deviations are over the pairs in the 0.5 m/s bins from 4 to 16 m/s, each in per cent of "
        "its own reference speed. Maxima are 10-minute means, over all compared pairs."
    )
    return Table("Overall scatter and maximum speeds", columns, rows, note, key="scatter-table")


def speed_intervals(result: Result) -> Table:
    spans = [
        (h.height_m, [getattr(fit, name, None) for fit in fits for name in _INTERVALS])
        for h in result.heights
        if h.speed and (fits := (h.speed.all, h.speed.mid))
    ]
    middle = [replace(column, title=f"{column.title} at 4–16 m/s") for column in (SLOPE, R2)]
    return interval_table("Speed sampling intervals", [SLOPE, R2, *middle], spans)


def _months(subject: Subject) -> list[Table]:
    heights = [height for height in subject.result.heights if height.speed and height.speed.months]
    by_start = [{m.start: m for m in height.speed.months} for height in heights if height.speed]
    starts = sorted({start for months in by_start for start in months})
    month = Column("From", "UTC")
    slopes: list[list[Cell]] = [
        [start, *(months[start].slope if start in months else None for months in by_start)]
        for start in starts
    ]
    every: list[list[Cell]] = [
        [height.height_m, m.start, m.n, m.slope, m.r2, m.direction_offset_deg]
        for height, months in zip(heights, by_start, strict=True)
        if subject.height_m in (None, height.height_m)
        for m in months.values()
    ]
    columns = [HEIGHT, month, PAIRS, SLOPE, R2, Column("Direction offset", "°", 2)]
    return [
        Table(
            "Monthly slope", [month, *height_columns(heights, 4)], slopes, printed=len(starts) > 1
        ),
        Table("Monthly regressions", columns, every, keys=2, printed=False),
    ]


def _shear(result: Result) -> Table:
    means = [Column(f"{side} mean", "", 3) for side in ("Reference", "Device")]
    columns = [Column("Lower height", "m"), Column("Upper height", "m"), PAIRS, SLOPE, R2, *means]
    rows: list[list[Cell]] = [
        [s.lower_m, s.upper_m, s.n, s.slope, s.r2, s.reference_mean, s.device_mean]
        for s in filter(None, [result.shear])
    ]
    return Table("Shear exponent", columns, rows, "Fitted as speed is. It has no limit.")


def bin_statistics(result: Result) -> Table:
    rows: list[Row] = [
        {
            HEIGHT: height.height_m,
            BIN: b.bin_ms,
            PAIRS: b.n,
            Column("Reference mean", "m/s", 3): b.reference_mean_ms,
            Column("Device mean", "m/s", 3): b.device_mean_ms,
            Column("Mean deviation", "m/s", 3): b.mean_deviation_ms,
            Column("Std of deviations", "m/s", 3): b.deviation_std_ms,
            Column("Device std", "m/s", 3): b.device_std_ms,
            Column("Reference std", "m/s", 3): b.reference_std_ms,
            Column("Device min", "m/s", 3): b.device_min_ms,
            Column("Device max", "m/s", 3): b.device_max_ms,
        }
        for height in result.heights
        for b in height.bins
    ]
    return Table.of("Bin statistics", rows, keys=2, printed=result.kind == "table")
