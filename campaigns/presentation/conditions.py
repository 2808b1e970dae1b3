"""The wind, weather and sea that a campaign met."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from campaigns.analysis.comparison import Comparison
from campaigns.analysis.conditions.wording import named
from campaigns.analysis.result.conditions import Conditions, HeightConditions, SeaState
from campaigns.presentation.blocks import Block, Cell, Column, Section, Table, capital, figures
from campaigns.presentation.marks import BIN, RECORDS
from campaigns.presentation.plot import Axis, HeatMap, Panels, Plot
from campaigns.presentation.records import series_plots, weather_plots
from campaigns.presentation.site import plan_plot
from campaigns.presentation.subject import Subject
from campaigns.presentation.wind import rose_plot
from uncertainty.sensitivity.variables import SEA_VARIABLES, VARIABLES


def conditions(subject: Subject) -> Section:
    """The headline, its explanation, and then the tables and plots."""
    met = subject.result.conditions
    if met is None or not met.heights:
        return Section("Conditions", [])
    here = met.nearest(subject.height_m or met.ranges_height_m)
    others = [each for each in met.heights if each is not here and subject.height_m is None]
    records = "valid records"
    if subject.result.kind == "trial":
        records = "compared records, after all filters"
    rose = rose_plot("rose", f"{here.height_m:g} m", met.rose_speeds_ms, here.rose_pct())
    # A deployment's report prints the rose of its wind climate instead.
    rose.printed = subject.result.kind == "trial" or not subject.result.wind
    blocks: list[Block] = [
        headline(met, floating=subject.floating),
        f"These are the conditions in the {records}. The findings hold for conditions like these; "
        "they say nothing about others.",
        _ranges(met, floating=subject.floating),
        *_time_series(subject.comparison, here.height_m),
        rose,
        (subject.height_m and plan_plot(subject)) or "",
        *((_sea_state(met.sea_state), _sea_state_table(met.sea_state)) if met.sea_state else ()),
        _significant_by_speed(subject, here),
        replace(means_by_speed(here), printed=True, folded=True, appendix=True),
        *(means_by_speed(other) for other in others),
    ]
    return Section("Conditions", blocks)


def headline(met: Conditions, *, floating: bool = True) -> str:
    speed, waves = met.ranges["speed"], met.ranges.get("wave_height")
    text = (
        f"At {met.ranges_height_m:g} m the wind averaged {speed.mean:.1f} m/s and reached "
        f"{speed.max:.1f} m/s."
    )
    if waves is None:
        return f"{text} Waves were not measured." if floating else text
    return (
        f"{text} Significant wave height averaged {waves.mean:.1f} m and reached {waves.max:.1f} m."
    )


def _ranges(met: Conditions, *, floating: bool) -> Table:
    titles = ("Lowest", "1st percentile", "Mean", "99th percentile", "Highest")
    columns = [Column("Variable"), RECORDS, *map(Column, titles)]
    rows: list[list[Cell]] = [
        [
            *(VARIABLES[name].title, r.n),
            *figures(VARIABLES[name].digits, r.min, r.p01, r.mean, r.p99, r.max),
            capital(f"{r.source}: {r.how}").replace("_", " "),
        ]
        for name, r in met.ranges.items()
    ]
    note = f"Over the records used at {met.ranges_height_m:g} m."
    if lacking := [name for name in met.not_measured if floating or name not in SEA_VARIABLES]:
        note += f" Not measured: {named(lacking)}."
    return Table("Conditions met", [*columns, Column("Measured by")], rows, note, key="envelope")


def means_by_speed(here: HeightConditions) -> Table:
    variables = (VARIABLES[name] for name in here.means)
    columns = [BIN, RECORDS, *(Column(each.label, each.unit, each.digits) for each in variables)]
    rows = list(zip(here.bins_ms, here.n, *here.means.values(), strict=True))
    title = f"Means by wind speed at {here.height_m:g} m"
    note = "Directions are vector means. Veer is the lower direction minus the upper, per metre."
    return Table(title, columns, rows, note, printed=False, key="bins")


def _significant_by_speed(subject: Subject, here: HeightConditions) -> Panels:
    """The conditions to which the error is sensitive, as in TNO (2019), 5.4."""
    found = subject.result.sensitivity
    plots = []
    for name in found.significant if found else ():
        if name in here.means and name != "speed":
            each, speed = VARIABLES[name], Axis("Reference speed", "m/s")
            title = f"{each.label} by wind speed at {here.height_m:g} m"
            plot = Plot(f"{name}-by-speed", title, speed, Axis(each.label, each.unit))
            plot.panel = each.label
            plots.append(plot.points("Bin mean", here.bins_ms, here.means[name]))
    title = f"Significant conditions by wind speed at {here.height_m:g} m"
    return Panels(title, plots, appendix=True)


def _time_series(comparison: Comparison | None, height_m: float) -> list[Plot]:
    """Wind, waves and temperature, as in DNV (2020), Appendices B to D. Speed leads."""
    if comparison is None:
        return []
    pairs = min(comparison.heights, key=lambda pairs: abs(pairs.height_m - height_m))
    wind = (plot for plot in series_plots(comparison, pairs, None, None) if plot.key != "deviation")
    plots = [*wind, *weather_plots(comparison)]
    for plot in plots:
        plot.appendix = plot is not plots[0]
        plot.note = f"Ten-minute records, before filtering. {plot.note}".strip()
    return plots


def _sea_state(sea: SeaState) -> Plot:
    """A map of the records by wave period and height. Its series, one per height, give the CSV."""
    period, counts = VARIABLES[sea.period].label, np.array(sea.counts, dtype=float)
    cells = HeatMap(
        Axis(period, "s"),
        Axis(VARIABLES["wave_height"].label, "m"),
        np.array(sea.period_edges_s),
        np.array(sea.height_edges_m),
        np.where(counts > 0, counts, np.nan),
        top=counts.max(),
    )
    axes = Axis(f"{period} from", "s"), Axis("Records")
    plot = Plot("sea-state", "Sea state", *axes, "Ten-minute records in each cell.", heat_map=cells)
    for (low, high), row in zip(pairwise(sea.height_edges_m), sea.counts, strict=True):
        plot.bars(f"Significant wave height {low:g}–{high:g} m", sea.period_edges_s[:-1], row)
    return plot


def _sea_state_table(sea: SeaState) -> Table:
    periods = list(pairwise(sea.period_edges_s))
    used = [at for at in range(len(periods)) if any(counts[at] for counts in sea.counts)]
    columns = [Column("{:g} to {:g}".format(*periods[at]), "s", 0) for at in used]
    rows: list[list[Cell]] = [
        [f"{low:g} to {high:g}", *(counts[at] for at in used)]
        for (low, high), counts in zip(pairwise(sea.height_edges_m), sea.counts, strict=True)
        if any(counts)
    ]
    title = f"Sea states: records by significant wave height and {named([sea.period])}"
    return Table(title, [Column("Wave height", "m"), *columns], rows, printed=False)
