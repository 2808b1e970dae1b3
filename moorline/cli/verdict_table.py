"""A result as text for the terminal."""

from collections.abc import Iterator

from campaigns.analysis import wording
from campaigns.analysis.result.trial import Result
from campaigns.presentation import gaps, sister, units
from campaigns.presentation.health import alarm_lines
from campaigns.presentation.render.to_terminal import table_lines
from campaigns.presentation.shortfalls import failures, judged_checks, undecided
from campaigns.presentation.ti_limits import ti_summary
from campaigns.presentation.uncertainty import statement, tables
from campaigns.presentation.verdict import kpi_table
from campaigns.presentation.wind import by_height
from campaigns.presentation.wind_answer import answer
from kpis.criteria import STAGES, Stage

_MOST_GAPS = 10
_NO_ROOM_FOR = (
    "For a yield study [m/s]",
    "Data in the bins [h]",
    "Calibrated at [m]",
    "Mean from no bin [%]",
    "Extended [%]",
)
_LEGEND = "x fails Stage 2   ! fails Stage 3 only   ? open"


def describe_result(result: Result) -> Iterator[str]:
    """The headline, a row of KPIs for each height, what falls short, and the uncertainty."""
    yield f"{result.name}{' (simulated data)' if result.simulated else ''}"
    if period := result.period:
        upto = f", figures to {wording.time_text(period.assessed_to)}" if period.running else ""
        span = f"{wording.time_text(period.start)} to {wording.time_text(period.end)} UTC"
        yield f"{span}{upto}; {result.criteria.name}, {period.month} months"
    if result.kind == "deployment" and (said := answer(result)):
        yield from ("", *said)
    yield from ("", result.headline)
    if result.health:
        yield from ("", "Open alarms:" if result.alarms else "No alarm is open.")
        yield from (f"  {line}" for line in alarm_lines(result))
    if result.period:
        yield ""
        yield from _kpi_table(result)
        for stage in STAGES:
            yield from _stage(result, stage)
    if ti := ti_summary(result):
        yield from ("", f"TI verdict: {ti}")
    yield from _gaps(result)
    yield from _wind(result)
    yield from _other_buoys(result)
    yield from _uncertainty(result)


def _wind(result: Result) -> Iterator[str]:
    if result.kind == "deployment" and result.wind:
        table = by_height(result.wind).without(*_NO_ROOM_FOR)
        yield from ("", table.title, *table_lines(table))


def _other_buoys(result: Result) -> Iterator[str]:
    tables = [units.by_height(result)] if result.units else []
    if found := result.sister:
        tables.append(sister.comparison(found))
        tables += [sister.filling_by_height(found, result.wind)] if found.unfilled else []
    for table in (each for each in tables if each.rows):
        yield from ("", table.title, *table_lines(table))


def _gaps(result: Result) -> Iterator[str]:
    if result.gaps:
        table = gaps.longest(result.gaps, _MOST_GAPS)
        yield from ("", gaps.summary(result.gaps), f"{table.title}:", *table_lines(table))
    if (by_height := gaps.height_tables(result)[0]).rows:
        yield from ("", f"{by_height.title}:", *table_lines(by_height))


def _kpi_table(result: Result) -> Iterator[str]:
    yield from table_lines(kpi_table(result))
    yield f"{_LEGEND}; each cell is the worst month or speed range"
    if result.reference:
        yield "Slope and R² are of the fit through the origin; R² is centred on the device's mean"


def _stage(result: Result, stage: Stage) -> Iterator[str]:
    heading = result.outlook and result.outlook.of(stage)
    note = f" ({wording.OUTLOOK_LABELS[heading]})" if heading else ""
    if result.kind == "deployment":
        note += "; with no reference, the table's verdicts are for availability alone"
    yield from ("", f"{wording.STAGE_LABELS[stage]}: {result.verdict.of(stage)}{note}")
    found = judged_checks(result, stage)
    yield from (f"  fails at {line}" for line in failures(result, found))
    if result.reference and not result.outlook:
        yield from (f"  open at {line}" for line in undecided(result, found))


def _uncertainty(result: Result) -> Iterator[str]:
    if not (heights := tables.assessed(result.heights)):
        return
    overview = tables.overview(result, heights).without(*_NO_ROOM_FOR)
    yield from ("", overview.title, *table_lines(overview))
    yield from statement.sentences(result)
    if (remedies := tables.remedies(heights)).rows:
        yield from ("", f"{remedies.title}:", *table_lines(remedies))
