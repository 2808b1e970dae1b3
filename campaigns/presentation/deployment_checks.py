"""The tables of what the Roadmap asks of a deployment or a unit, beside its KPIs."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Protocol

from campaigns.presentation.blocks import Cell, Column, Judged, Table, capital, number
from kpis.maturity import consistency
from kpis.maturity.evidence import Range
from kpis.maturity.independent import MonthCheck
from kpis.maturity.scenarios import Force, RiskCase
from kpis.maturity.verification import Status
from uncertainty.sensitivity.variables import VARIABLES, VariableName

OUTCOMES: dict[Status, str] = {"fail": "not met", "open": "open", "pass": "met"}


class Answer(Protocol):
    """One check with its outcome. `force` says whether the Roadmap requires or recommends it."""

    @property
    def title(self) -> str: ...
    @property
    def state(self) -> Status: ...
    @property
    def force(self) -> Force: ...
    @property
    def text(self) -> str: ...


def checks_table(answers: Iterable[Answer]) -> Table:
    rows: list[list[Cell]] = [[a.title, _outcome(a), capital(a.force), a.text] for a in answers]
    columns = [Column("Check"), Column("Outcome"), Column("In the Roadmap"), Column("Why")]
    note = "△ marks a check that is not met, but is not required. An open check could not be made."
    return Table("Checks", columns, rows, note)


def _outcome(answer: Answer) -> Judged:
    only_advised = answer.state == "fail" and answer.force != "required"
    return Judged(capital(OUTCOMES[answer.state]), "partial" if only_advised else answer.state)


def risk_case_table(cases: Iterable[tuple[str, RiskCase]]) -> Table:
    """Takes each risk case that may apply, with its exposure in words."""
    rows: list[list[Cell]] = [
        [f"{c.name}: {exposure}", c.integration, c.set_up, c.sea_state, c.traceability]
        for exposure, c in cases
    ]
    titles = ("Case", "System integration", "Set-up", "Sea state", "Traceability")
    note = "The verifier chooses between “just outside” and “well outside”." if rows[1:] else ""
    return Table("What the risk case asks for", list(map(Column, titles)), rows, note)


def sea_state_table(variables: Mapping[VariableName, tuple[Range | int | None, ...]]) -> Table:
    """Takes the range met, then the type's and the unit's range, each with the records outside."""

    def cell(name: VariableName, found: Range | int | None) -> Cell:
        if not isinstance(found, Range):
            return found
        low, high = (number(end, VARIABLES[name].digits) for end in (found.low, found.high))
        return f"{low if found.low else 'up'} to {high}"

    rows = [[VARIABLES[n].title, *(cell(n, each) for each in row)] for n, row in variables.items()]
    titles = ("Met here", "The type’s trials", "Records outside", "The unit’s verification")
    columns = [Column("Variable"), *(Column(t, "", 0) for t in (*titles, "Records outside it"))]
    note = "Of the valid 10-minute records at the height nearest the hub, or else 100 m."
    return Table("Sea states against the envelope", columns, rows, note)


def month_table(source: str, months: Iterable[tuple[datetime, MonthCheck]]) -> Table:
    columns = [Column("Month"), Column("Records", "", 0), Column("Ratio", "", 3)]
    columns += [Column("R²", "", 3), Column("Direction", "°", 1), Column("Finding")]
    rows: list[list[Cell]] = [
        [f"{start:%Y-%m}", m.n, m.ratio, m.r2, m.offset_deg, _finding(m.departures, m.doubts)]
        for start, m in months
    ]
    return Table(f"Month by month against {source}", columns, rows, key="monthly-check")


def unit_against_type_table(heights: Iterable[consistency.Agreement]) -> Table:
    shown = {
        "height_m": ("Height", "m", None),
        "slope": ("Speed slope", "", 3),
        "r2": ("R²", "", 3),
        "offset_deg": ("Direction offset", "°", 1),
    }
    sides = [(name, side) for name in shown for side in ("unit", "type")]
    columns = [Column(f"{shown[name][0]}, {side}", *shown[name][1:]) for name, side in sides]
    rows = [
        [*(getattr(getattr(each, side), name) for name, side in sides), _finding(each.departures)]
        for each in heights
    ]
    note = (
        "The Roadmap asks for consistency and gives no figures. The tolerances are Moorline’s own: "
        f"{consistency.SLOPE_TOLERANCE:g} in slope, {consistency.R2_TOLERANCE:g} in R² and "
        f"{consistency.OFFSET_TOLERANCE_DEG:g}°."
    )
    return Table("The unit against the type trial", [*columns, Column("Finding")], rows, note)


def _finding(departures: tuple[str, ...] | None, doubts: tuple[str, ...] = ()) -> Judged:
    if departures is None:
        return Judged("Not judged", "open")
    if departures:
        return Judged(f"Departs: {'; '.join(departures)}", "fail")
    return (
        Judged(f"In doubt: {'; '.join(doubts)}", "partial") if doubts else Judged("Agrees", "pass")
    )
