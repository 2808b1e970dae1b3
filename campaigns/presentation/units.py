"""The units of a deployment that had several: when each measured, and its own uncertainty."""

from campaigns.analysis.result.trial import Result
from campaigns.analysis.result.units import UnitResult
from campaigns.analysis.uncertainty.lookup import nearest
from campaigns.presentation.blocks import Cell, Column, Section, Table, moment
from campaigns.presentation.marks import HEIGHT, RECORDS
from campaigns.presentation.subject import Subject

RULE = (
    "Each unit has its own calibration. The deployment’s uncertainty is their mean, weighted by "
    "records and taken as fully correlated. It is withheld while a unit has no calibration."
)


def units(subject: Subject) -> Section:
    result = subject.result
    if not result.units:
        return Section("Units", [])
    return Section("Units", [on_station(subject), by_height(result)])


def on_station(subject: Subject) -> Table:
    """At the gate nearest the main height."""
    result = subject.result
    heights = [height.height_m for height in result.heights]
    height_m = nearest(heights, subject.settings.main_height_m)
    at = heights.index(height_m)
    total = sum(unit.heights[at].n for unit in result.units)
    rows: list[list[Cell]] = []
    for unit in result.units:
        own = unit.heights[at]
        spans = "; ".join(f"{moment(start)} to {moment(end)}" for start, end in unit.spans)
        share = 100 * own.n / total if total else None
        u_pct = own.yield_figure.u_pct if own.yield_figure else None
        rows.append([_name(unit), spans, _calibration(unit), own.n, share, own.mean_ms, u_pct])
    columns = [
        *(Column("Unit"), Column("On station", "UTC"), Column("Calibration")),
        *(RECORDS, Column("Share", "%", 1), Column("Mean", "m/s", 2)),
        Column("Uncertainty", "%", 2),
    ]
    return Table(f"Each unit at {height_m:g} m", columns, rows, RULE, key="units")


def by_height(result: Result) -> Table:
    rows: list[list[Cell]] = []
    for at, height in enumerate(result.heights):
        figures = [unit.heights[at].yield_figure for unit in result.units]
        figures.append(height.uncertainty.yield_figure if height.uncertainty else None)
        if any(figures):
            rows.append([height.height_m, *(each.u_pct if each else None for each in figures)])
    names = (*map(_name, result.units), "Together")
    columns = [HEIGHT, *(Column(name, "%", 2) for name in names)]
    title = "Each unit’s uncertainty by height: k = 1"
    return Table(title, columns, rows, key="units-by-height", appendix=True)


def _name(unit: UnitResult) -> str:
    return unit.serial or "The deployment’s own"


def _calibration(unit: UnitResult) -> str:
    if unit.chain is None:
        return "None"
    own, *earlier = unit.chain.stages
    if unit.chain.upstream:
        return earlier[0].name if earlier else "An earlier trial"
    if own.reference_kind is None:
        return "None"
    return f"As stated in {own.reference_source}" if own.reference_source else "As stated"
