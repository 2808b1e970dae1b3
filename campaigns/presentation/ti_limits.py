"""The verdict on turbulence intensity (TI), and the checks behind it."""

from collections.abc import Sequence

from campaigns.analysis.result.trial import Result
from campaigns.analysis.result.turbulence import TiCheck, TiVerdict
from campaigns.analysis.wording import heights_text
from campaigns.presentation.blocks import Cell, Column, Judged, Table, capital, number
from campaigns.presentation.marks import HEIGHT, VERDICT_MARKS
from campaigns.presentation.subject import Subject
from kpis.turbulence.errors import Metric

METRICS: dict[Metric, str] = {
    "mbe": "Mean bias",
    "rmse": "Root mean square error",
    "representative_error": "Representative TI error",
    "mrbe": "Mean relative bias",
    "rrmse": "Relative RMSE",
}


def unit_of(metric: Metric) -> str:
    return "%" if metric in ("mrbe", "rrmse") else "points"


def ti_summary(result: Result) -> str:
    """Every TI verdict in a line. It is empty where no limits are set."""
    both = any(each.series == "compensated" for each in result.ti_verdicts)
    verdicts = "; ".join(
        f"{each.level}{f' ({each.series})' if both else ''}: {each.verdict}"
        for each in result.ti_verdicts
    )
    return f"{verdicts}. This is no part of a stage." if verdicts else ""


def ti_verdicts(result: Result) -> Table:
    rows: list[list[Cell]] = [
        [
            *(each.level, each.series),
            Judged(capital(each.verdict), VERDICT_MARKS[each.verdict]),
            capital("; ".join(dict.fromkeys(map(_limit_text, each.checks)))),
            _shortfall(each),
        ]
        for each in result.ti_verdicts
    ]
    titles = ("Level", "Device TI", "Verdict", "Limits", "Where and why")
    note = (
        "A limit must hold in each 1 m/s bin at each judged height, significant or not. "
        f"A bin with under {result.criteria.coverage_records} pairs leaves it open. This verdict "
        "is no part of a stage, and awards no “+”."
    )
    return Table("TI verdict", [*map(Column, titles)], rows, note, keys=2)


def _limit_text(check: TiCheck) -> str:
    low, high, name = check.limit.lower, check.limit.upper, METRICS[check.error]
    span = f"≤ {number(high)}" if low is None else f"{number(low)} to {number(high)}"
    if low is not None and -low == high:
        span = f"within ±{number(high)}"
    where = f"{check.from_ms:g}–{check.to_ms:g} m/s"
    return f"{name[0].lower()}{name[1:]} {span} {unit_of(check.error)} at {where}"


def _shortfall(found: TiVerdict) -> str | None:
    def where(checks: Sequence[TiCheck]) -> str:
        return heights_text(sorted({check.height_m for check in checks}))

    if failed := [check for check in found.checks if check.state == "fail"]:
        return f"Missed at {where(failed)}"
    if undecided := [check for check in found.checks if check.state == "open"]:
        notes = "; ".join(dict.fromkeys(check.note for check in undecided))
        return f"Open at {where(undecided)}: {notes}"
    return None


def ti_checks(subject: Subject) -> Table:
    """The worst bin under each limit, at the heights that are shown."""
    rows: list[list[Cell]] = [
        [
            *(check.height_m, each.level, each.series, capital(_limit_text(check))),
            Judged(check.value_pct, check.state, _bounds(check)),
            None if (edge := check.worst_from_ms) is None else f"{edge:g} to {edge + 1:g}",
            capital(check.note) or None,
        ]
        for each in subject.result.ti_verdicts
        for check in each.checks
        if subject.height_m in (None, check.height_m)
    ]
    columns = [
        *(HEIGHT, Column("Level"), Column("Device TI"), Column("Limit")),
        *(Column("Worst error", "", 2), Column("In the bin", "m/s"), Column("Note")),
    ]
    note = "✓ met; ✗ missed; ○ open. The worst error is in the unit of its limit."
    return Table("TI against its limits", columns, rows, note, keys=3, appendix=True)


def _bounds(check: TiCheck) -> tuple[float, ...]:
    return tuple(end for end in (check.limit.lower, check.limit.upper) if end is not None)
