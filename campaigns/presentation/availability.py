"""System and data availability, overall and by month."""

import math
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np

from campaigns.analysis.comparison import Comparison
from campaigns.analysis.plotted import daily_availability
from campaigns.analysis.result.availability import Availability, Month
from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.wording import STAGE_LABELS
from campaigns.presentation.blocks import Block, Cell, Column, Facts, Row, Section, Table, number
from campaigns.presentation.gaps import outages_text
from campaigns.presentation.limits import by_height, with_limits
from campaigns.presentation.marks import HEIGHT, KEY, checks_of, height_columns, judged, marked
from campaigns.presentation.plot import MONTH, Axis, HeatMap, Panels, Plot, as_values
from campaigns.presentation.subject import Subject, metres

Assessed = Sequence[tuple[HeightResult, Availability]]
EXPLANATION = (
    "System availability is the share of the possible records for which the device delivered a "
    "row. An export may fill an outage with empty rows, so the share with a valid speed at one "
    "height or more stands beside it. Data availability is the share with a valid speed at the "
    "height in question. Maintenance and outages count as unavailable."
)
_POSSIBLE = Column("Possible records", "", 0)
_DATA = Column("Data", "%", 1)
_COMPARED = Column("Left for comparison", "%", 1)
_SHARE = Axis("Availability", "%")
MONTH_RULES = {
    "30-day": "A month is 30 days from the start. The last 30 days replace a short last month.",
    "calendar": "Months are calendar months; a part month is judged over its part.",
}


def assessed(result: Result) -> Assessed:
    return [(height, height.availability) for height in result.heights if height.availability]


def availability(subject: Subject) -> Section:
    result, heights = subject.result, assessed(subject.result)
    if not heights or result.period is None:
        return Section("Availability", [])
    months, rule = heights[0][1].months, MONTH_RULES[result.period.month]
    if any(later.start < month.end for month, later in pairwise(months)):
        rule += " So the last row overlaps the one before."
    if result.period.running:
        rule += " A month that still runs shows its figure so far."
    overall = {"Valid records": [(h.height_m, found.opda_pct, None) for h, found in heights]}
    by_height_plot = by_height(
        result, "overall_data_availability", "overall", "Overall data availability", _SHARE, overall
    )
    # A deployment's report has the months on its first page.
    printed = result.kind == "trial" and len(months) > 1
    data = [data_plot(result, height) for height in subject.shown]
    blocks: list[Block] = [
        EXPLANATION,
        _overall(subject, heights),
        reliability(result),
        _allowance(heights),
        Panels("Monthly system availability", [system_plot(result)], printed, appendix=True),
        Panels("Monthly data availability", data, printed, appendix=True),
        Panels("Overall data availability", [by_height_plot], printed=False),
        daily_plot(subject.comparison) if subject.comparison else "",
        _system(subject, heights, rule),
        _data(heights),
    ]
    return Section("Availability", blocks)


def _first_judged(heights: Assessed) -> tuple[HeightResult, Availability]:
    """System availability is the same at every height."""
    return next((pair for pair in heights if pair[0].judged), heights[0])


def system_plot(result: Result) -> Plot:
    height, found = _first_judged(assessed(result))
    starts = [month.start for month in found.months]
    plot = Plot("system", "Monthly system availability", MONTH, _SHARE, panel="System")
    plot.line("Delivered", starts, [month.msa_pct for month in found.months], markers=True)
    if any(month.msa_valid_pct != month.msa_pct for month in found.months):
        valid = [month.msa_valid_pct for month in found.months]
        plot.line("With a valid speed", starts, valid, markers=True, dash="dashdot")
    return _with_failures(plot, result, height, "monthly_system_availability")


def data_plot(result: Result, height: HeightResult) -> Plot:
    months = height.availability.months if height.availability else ()
    title = f"Monthly data availability at {metres(height)}"
    plot = Plot("data", title, MONTH, _SHARE, panel=f"Data at {metres(height)}")
    starts, shares = [month.start for month in months], [month.mpda_pct for month in months]
    plot.line("Valid records", starts, shares, markers=True)
    return _with_failures(plot, result, height, "monthly_data_availability")


def _with_failures(plot: Plot, result: Result, height: HeightResult, kpi: str) -> Plot:
    failed = {c.period_start: c.value for c in checks_of(height, kpi) if c.state == "fail"}
    plot.points("Fails a limit", list(failed), list(failed.values()), colour="fail", symbol="x")
    return with_limits(plot, result, kpi)


def daily_plot(comparison: Comparison, part: slice = slice(None)) -> Plot:
    if not comparison.grid.times[part].size:
        return valid_records_plot((), (), ())
    heights_m = [pairs.height_m for pairs in comparison.heights]
    return valid_records_plot(heights_m, *daily_availability(comparison, part))


def valid_records_plot(heights_m: Sequence[float], edges: Any, shares: Any) -> Plot:
    """`shares` [%] has a row for each height, and a column between each two `edges` of days."""
    day, label = Axis("Day", "UTC"), "Valid records (%)"
    note = "The darker a day, the more of its records are lost."
    plot = Plot("daily", "Valid wind speeds on each day", day, _SHARE, note)
    if heights_m:
        names: dict[float, str] = {at: f"{height:g}" for at, height in enumerate(heights_m)}
        heights, rows = Axis("Height", "m", ticks=names), np.arange(len(names) + 1) - 0.5
        plot.heat_map = HeatMap(day, heights, as_values(edges), rows, shares, 100, "loss", label)
        for name, row in zip(names.values(), shares, strict=True):
            plot.line(f"{name} m", edges[:-1], row)
    return plot


def _system_cells(subject: Subject, height: HeightResult, figures: Availability | Month) -> Row:
    """System availability with and without empty rows. The one that is judged is marked."""
    if isinstance(figures, Month):
        counted, valid = figures.msa_pct, figures.msa_valid_pct
        checks = checks_of(height, "monthly_system_availability", month=figures.start)
    else:
        counted, valid = figures.osa_pct, figures.osa_valid_pct
        checks = checks_of(height, "overall_system_availability")
    by_valid = (subject.settings.empty_rows or subject.result.criteria.empty_rows) == "unavailable"
    return {
        Column("System, rows delivered", "%", 1): counted if by_valid else marked(counted, checks),
        Column("System, with a valid speed", "%", 1): marked(valid, checks) if by_valid else valid,
    }


def reliability(result: Result) -> Facts:
    if (found := result.reliability) is None:
        return Facts([])
    uptime = found.communication_uptime_pct
    return Facts(
        [
            ("Maintenance visits", f"{found.maintenance_visits} recorded"),
            ("Unscheduled outages", outages_text(found)),
            ("Communication uptime", "Not stated" if uptime is None else f"{number(uptime, 1)} %"),
        ]
    )


def _overall(subject: Subject, heights: Assessed) -> Table:
    rows: list[Row] = [
        {
            HEIGHT: height.height_m,
            _POSSIBLE: found.possible,
            Column("Rows delivered", "", 0): found.delivered,
            Column("Valid records", "", 0): found.valid,
            **_system_cells(subject, height, found),
            _DATA: judged(found.opda_pct, height, "overall_data_availability"),
            _COMPARED: found.compared_pct,
        }
        for height, found in heights
    ]
    table = Table.of("Overall availability", rows, KEY)
    return table.without(_COMPARED.heading) if heights[0][0].reference_m is None else table


def month_table(subject: Subject, start: datetime) -> Table:
    """The availability at each height in the month that begins at `start`."""
    rows: list[Row] = [
        {
            HEIGHT: height.height_m,
            _POSSIBLE: month.possible,
            **_system_cells(subject, height, month),
            _DATA: judged(month.mpda_pct, height, "monthly_data_availability", month=start),
        }
        for height, found in reversed(assessed(subject.result))
        for month in found.months
        if month.start == start
    ]
    return Table.of("Availability in the month", rows, KEY)


def _allowance(heights: Assessed) -> Table:
    stages = {s: label for s, label in STAGE_LABELS.items() if s in (heights[0][1].allowance or ())}
    columns = [
        Column(f"{label}, {span}", "h", 0)
        for label in stages.values()
        for span in ("this month", "whole period")
    ]
    rows: list[list[Cell]] = [
        [
            height.height_m,
            *(
                None if hours is None else math.floor(hours)
                for stage in stages
                for hours in (found.allowance[stage].month_h, found.allowance[stage].trial_h)
            ),
        ]
        for height, found in heights
        if found.allowance
    ]
    note = "If no other record is lost. Rounded down to whole hours."
    return Table("Outage still affordable", [HEIGHT, *columns], rows, note)


def _system(subject: Subject, heights: Assessed, rule: str) -> Table:
    height, found = _first_judged(heights)
    columns = [
        Column("From", "UTC"),
        Column("To", "UTC"),
        _POSSIBLE,
        Column("Rows delivered", "%", 1),
        Column("With a valid speed", "%", 1),
    ]
    rows = [
        [month.start, month.end, month.possible, *_system_cells(subject, height, month).values()]
        for month in found.months
    ]
    return Table("Monthly system availability", columns, rows, f"{KEY} {rule}")


def _data(heights: Assessed) -> Table:
    rows = [
        [
            months[0].start,
            *(
                judged(month.mpda_pct, height, "monthly_data_availability", month=month.start)
                for month, (height, _) in zip(months, heights, strict=True)
            ),
        ]
        for months in zip(*(found.months for _, found in heights), strict=True)
    ]
    columns = [Column("From", "UTC"), *height_columns([height for height, _ in heights], 1, "%")]
    return Table("Monthly data availability", columns, rows, KEY, key="months")
