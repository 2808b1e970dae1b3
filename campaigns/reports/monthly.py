"""A deployment's report for one month, with the figures to date beside the month's own."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from campaigns.analysis.cleaned import CleanedSeries, clean
from campaigns.analysis.result.availability import Month
from campaigns.analysis.result.trial import Result
from campaigns.analysis.result.wind import Wind
from campaigns.analysis.wording import STAGE_LABELS
from campaigns.presentation import wind as climate
from campaigns.presentation.availability import EXPLANATION, daily_plot, month_table
from campaigns.presentation.blocks import (
    Banner,
    Block,
    Cell,
    Column,
    Facts,
    Mark,
    Row,
    Section,
    Table,
    figures,
    moment,
    text_of,
)
from campaigns.presentation.caveats import caveats, tally
from campaigns.presentation.filters import event_table
from campaigns.presentation.gaps import gaps_between
from campaigns.presentation.health import track_plot
from campaigns.presentation.marks import HEIGHT, VERDICT_MARKS
from campaigns.presentation.plot import Axis, Panels, Plot
from campaigns.presentation.records import time_plot, weather_plots
from campaigns.presentation.subject import Subject
from campaigns.presentation.verdict import criteria_name
from campaigns.presentation.wind_answer import answer, main_wind
from campaigns.reports.conclusion import is_floating
from campaigns.reports.details import ReportDetails
from campaigns.reports.document import Document
from campaigns.reports.month_figures import TI_FROM_MS, Measured, mean_ti_pct, own_recovery_pct
from campaigns.reports.months import month_starting
from campaigns.reports.sections.inputs import inputs
from campaigns.reports.sections.signature import commentary, signature, status
from campaigns.reports.sections.summary import identity
from campaigns.reports.wording import reworded, wording_for
from kpis.criteria import verdict_of
from uncertainty.sensitivity.variables import VARIABLES


def month_report(subject: Subject, details: ReportDetails, day: date) -> Document:
    """Of the month that starts on `day`. "To date" ends with that month, whatever has followed."""
    result, month = subject.result, month_starting(subject.result, day)
    subject = replace(subject, floating=is_floating(subject.settings, details.site))
    assert subject.comparison is not None and result.period is not None
    series, end = clean(subject.comparison), min(month.end, result.period.assessed_to)
    own = Measured.between(series, result, month.start, end)
    so_far = Measured.between(series, result, result.period.start, end)
    # Chosen from all records so far, so that an empty month does not move it.
    main = main_wind(so_far.winds)
    wind = own.at(main.height_m) if main else None
    unfinished = f"; assessed to {moment(end)}" if end < month.end else ""
    facts = [
        *identity(subject, details),
        ("Month", f"{moment(month.start)} to {moment(month.end)} UTC{unfinished}"),
        ("Criteria", criteria_name(result)),
        ("Caveats", tally(subject)),
        status(details),
    ]
    availability = month_table(subject, month.start)
    headline = f"{_about_wind(wind)} {_about_availability(availability, month)}".strip()
    daily = daily_plot(subject.comparison, series.grid.starting_in(own.start, own.end))
    warnings = caveats(subject)
    banner = Banner(headline, list(_outcomes(result, month)))
    return Document(
        kind="Monthly deployment report",
        title=subject.title,
        summary=[
            reworded(banner, wording_for(floating=subject.floating)),
            Facts(facts),
            _key_figures(own, so_far, wind),
            _history(series, own, wind) if wind and wind.n else "",
        ],
        sections=[
            commentary(details),
            Section("Recovery", [EXPLANATION, availability, _recovery(own, so_far), daily]),
            _gaps_and_events(subject, own),
            _wind(own, wind),
            _sea_state(series, own, floating=subject.floating),
            _position(subject, own),
            Section(
                f"The whole deployment, to {result.period.assessed_to:%Y-%m-%d}",
                [" ".join(answer(result)), result.headline],
            ),
            replace(warnings, blocks=["These are of the whole deployment.", *warnings.blocks]),
            signature(details),
            inputs(subject, details, (month.start, end)),
        ],
        details=details,
        as_of=subject.as_of,
        simulated=subject.simulated,
        contents=False,
        floating=subject.floating,
    )


def _about_wind(wind: Wind | None) -> str:
    if wind is None:
        return ""
    if wind.mean_ms is None:
        return f"The month has no wind speed at {climate.at(wind)}."
    filled = ", with filled records" if wind.filled_pct else ""
    return f"The wind at {climate.at(wind)} averaged {wind.mean_ms:.2f} m/s{filled}."


def _key_figures(own: Measured, so_far: Measured, wind: Wind | None) -> Table:
    month, to_date = (dict(_figures(each, wind)) for each in (own, so_far))
    rows: list[list[Cell]] = [
        [label, month.get(label), value] for label, value in to_date.items() if value is not None
    ]
    columns = [Column("Figure"), Column("This month"), Column("To date")]
    note = (
        f"“To date” runs from {moment(so_far.start)} to {moment(so_far.end)} UTC. Means include "
        "any filled records, and have no long-term correction."
    )
    return Table("Key figures", columns, rows, note)


def _figures(measured: Measured, main: Wind | None) -> Iterator[tuple[str, Cell]]:
    found: list[tuple[str, int, float | None]] = []
    if main:
        wind, at = measured.at(main.height_m), climate.at(main)
        commonest = max(wind.sectors, key=lambda sector: sum(sector.counts), default=None)
        found += [
            (f"Recovery at {at} [%]", 1, own_recovery_pct(wind)),
            ("Filled from a sister buoy [%]", 1, wind.filled_pct or None),
            (f"Mean speed at {at} [m/s]", 2, wind.mean_ms),
            ("Highest 10-minute mean [m/s]", 1, wind.max_ms),
            ("Commonest 30° sector [°]", 0, commonest.centre_deg if commonest else None),
            ("Shear exponent", 3, wind.shear.exponent if wind.shear else None),
            (f"Mean TI from {TI_FROM_MS} m/s, as measured [%]", 1, mean_ti_pct(wind)),
        ]
    waves = measured.ranges.get("wave_height")
    found += [
        ("Mean significant wave height [m]", 2, waves.mean if waves else None),
        ("Highest significant wave height [m]", 2, waves.max if waves else None),
        ("Gaps of the whole device [h]", 1, measured.gap_h),
        ("Of these, unexplained [h]", 1, measured.unexplained_h),
    ]
    return ((label, figures(decimals, value)[0]) for label, decimals, value in found)


def _history(series: CleanedSeries, own: Measured, wind: Wind) -> Plot:
    part = series.grid.starting_in(own.start, own.end)
    title, axis = f"Wind speed at {climate.at(wind)}", Axis("Wind speed", "m/s", zero=True)
    plot = time_plot("history", title, axis, own.start, own.end, series.comparison.settings.events)
    speeds = series.at(wind.height_m).speed[part]
    return plot.line("Cleaned 10-minute means", series.grid.times[part], speeds, colour="device")


def _recovery(own: Measured, so_far: Measured) -> Table:
    rows: list[Row] = [
        {
            HEIGHT: wind.height_m,
            Column("Kind"): "Derived" if wind.derived else "Gate",
            Column("This month", "%", 1): own_recovery_pct(wind),
            Column("To date", "%", 1): own_recovery_pct(whole),
        }
        for wind, whole in zip(own.winds, so_far.winds, strict=True)
    ]
    note = (
        "The share of the period with a cleaned record of the device's own. Unlike data "
        "availability, it also counts excluded records as lost."
    )
    return Table.of("Recovery", rows, note)


def _gaps_and_events(subject: Subject, own: Measured) -> Section:
    events = event_table(subject, (own.start, own.end))
    gaps = gaps_between(subject.result, own.start, own.end)
    return Section(
        "Gaps and events",
        [
            *(gaps or ["The device as a whole has no gap of an hour or more in this month."]),
            "A gap that reaches into another month is listed with its whole length."
            if gaps
            else "",
            events if events.rows else "No event is recorded in this month.",
        ],
    )


def _wind(own: Measured, wind: Wind | None) -> Section:
    blocks: list[Block] = []
    if wind and wind.n:
        blocks = [
            climate.facts(wind),
            Panels("Speeds and directions", [climate.distribution(wind), climate.rose(wind)]),
            Panels("Shear and turbulence", [climate.profile(own.winds), climate.turbulence(wind)]),
        ]
    if any(each.n for each in own.winds):
        blocks.append(climate.by_height(own.winds))
    return Section("Wind", blocks or ["The month has no wind records."])


def _sea_state(series: CleanedSeries, own: Measured, *, floating: bool) -> Section:
    titles = ("Lowest", "Mean", "Highest")
    columns = [Column("Variable"), Column("Records", "", 0), *map(Column, titles)]
    rows: list[list[Cell]] = [
        [VARIABLES[name].title, r.n, *figures(VARIABLES[name].digits, r.min, r.mean, r.max)]
        for name, r in own.ranges.items()
    ]
    note = "Over the month's records outside events."
    if not floating:
        return Section("Weather", [Table("Weather", columns, rows, note)])
    plots = weather_plots(series.comparison, series.grid.starting_in(own.start, own.end))
    blocks: list[Block] = [
        "" if "wave_height" in own.ranges else "No wave height was measured in this month.",
        Table("Sea and air", columns, rows, note),
        *(plot for plot in plots if plot.key == "wave-height"),
    ]
    return Section("Sea state", blocks)


def _position(subject: Subject, own: Measured) -> Section:
    track = track_plot(subject, own.start, own.end)
    lacking = "The files hold no position fix for this month." if subject.floating else ""
    return Section("Position", [track or lacking])


def _about_availability(table: Table, month: Month) -> str:
    shares = sorted((text_of(row[-1], 1) for row in table.rows), key=float)
    span = " to ".join(dict.fromkeys((shares[0], shares[-1])))
    return f"Data availability in the month from {month.start:%Y-%m-%d} is {span} %."


def _outcomes(result: Result, month: Month) -> Iterator[tuple[str, str, Mark]]:
    checks = [
        c for h in result.heights if h.judged for c in h.checks if c.period_start == month.start
    ]
    for stage, label in STAGE_LABELS.items():
        if states := [check.state for check in checks if check.stage == stage]:
            verdict = verdict_of(states)
            yield f"{label} monthly availability", verdict.capitalize(), VERDICT_MARKS[verdict]
