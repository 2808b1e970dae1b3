"""A deployment beside its sister buoy, and its wind with and without the filled records."""

from collections.abc import Sequence
from datetime import UTC, datetime, time

from campaigns.analysis.result.sister import Sister, SisterHeight
from campaigns.analysis.result.wind import Wind
from campaigns.analysis.uncertainty.lookup import nearest
from campaigns.presentation.blocks import Cell, Column, Row, Section, Table, number
from campaigns.presentation.marks import HEIGHT, R2
from campaigns.presentation.plot import MONTH, Axis, Plot
from campaigns.presentation.subject import Subject

TITLE = "Sister buoy"
_LEAST_REACH = 0.02
"""Of the ratio's axis, so that ordinary scatter does not look like a drift."""


def sister(subject: Subject) -> Section:
    if subject.result.sister is None:
        return Section(TITLE, [])
    return Section(TITLE, [" ".join(sentences(subject)), *evidence(subject)])


def _main(subject: Subject, found: Sister) -> SisterHeight:
    heights = {height.height_m: height for height in found.heights}
    return heights[nearest(heights, subject.settings.main_height_m)]


def sentences(subject: Subject) -> list[str]:
    """What the sister gives at the main height, and then how the two compare there."""
    result, found = subject.result, subject.result.sister
    assert found, "only a result with a sister has these"
    main = _main(subject, found)
    name = f"“{found.stages[0].name}”" if found.stages else "the sister buoy"
    apart = 100 * (main.ratio - 1)
    compared = (
        f"At {main.height_m:g} m this buoy reads {abs(apart):.2f} % "
        f"{'higher' if apart >= 0 else 'lower'} than {name}, over {main.concurrent:,} concurrent "
        "records."
    )
    if not found.fills:
        return [compared, f"No gap is filled. It has {main.fillable:,} of the missing records."]
    filled, own = (_at(winds, main.height_m) for winds in (result.wind, found.unfilled))
    if filled.n == own.n:
        return [compared, "No record is filled there."]
    return [
        f"Filling lifts the recovery at {main.height_m:g} m from {number(own.recovery_pct, 1)} to "
        f"{number(filled.recovery_pct, 1)} %, and takes the mean speed from "
        f"{number(own.mean_ms, 2)} to {number(filled.mean_ms, 2)} m/s.",
        compared,
        "Filled records are flagged in the cleaned series, and never count as availability.",
    ]


def _at(winds: Sequence[Wind], height_m: float) -> Wind:
    return next(wind for wind in winds if wind.height_m == height_m)


def evidence(subject: Subject) -> list[Table | Plot]:
    found = subject.result.sister
    assert found, "only a result with a sister has these"
    main = _main(subject, found)
    blocks: list[Table | Plot] = [comparison(found), monthly_ratio(found, main)]
    if found.unfilled:
        filled = subject.result.wind
        blocks.insert(
            0, with_and_without(*(_at(w, main.height_m) for w in (found.unfilled, filled)))
        )
        blocks.append(filling_by_height(found, filled))
    return blocks


def with_and_without(own: Wind, filled: Wind) -> Table:
    figures = {
        "n": Column("Records", "", 0),
        "recovery_pct": Column("Recovery", "%", 1),
        "mean_ms": Column("Mean", "m/s", 3),
        "mean_of_monthly_means_ms": Column("Mean of monthly means", "m/s", 3),
        "weibull_a_ms": Column("Weibull A", "m/s", 2),
        "weibull_k": Column("Weibull k", "", 2),
        "u_pct": Column("Uncertainty", "%", 2),
    }
    rows: list[list[Cell]] = [
        [label, *(getattr(wind, name) for name in figures)]
        for label, wind in (("Measured alone", own), ("With filling", filled))
    ]
    title = f"The wind at {own.height_m:g} m, with and without filling"
    return Table(title, [Column("Series"), *figures.values()], rows, key="with-and-without")


def comparison(found: Sister) -> Table:
    rows: list[Row] = [
        {
            HEIGHT: height.height_m,
            Column("Concurrent records", "", 0): height.concurrent,
            Column("This buoy", "m/s", 3): height.own_mean_ms,
            Column("Sister", "m/s", 3): height.sister_mean_ms,
            Column("Ratio", "", 4): height.ratio,
            R2: height.r2,
            Column("Direction minus the sister’s", "°", 1): height.direction_offset_deg,
        }
        for height in found.heights
    ]
    note = "The ratio of the concurrent means scales the sister’s speeds where they fill a gap."
    return Table.of("The two buoys compared", rows, note, key="sisters", appendix=True)


def monthly_ratio(found: Sister, height: SisterHeight) -> Plot:
    apart = [abs(each - height.ratio) for each in height.monthly_ratios if each is not None]
    reach = max(_LEAST_REACH, 1.1 * max(apart, default=0))
    plot = Plot(
        "sister-ratio",
        f"This buoy’s speed ÷ the sister’s at {height.height_m:g} m",
        MONTH,
        Axis("Ratio of the mean speeds", range=(height.ratio - reach, height.ratio + reach)),
        "A step or a trend shows that one of the two has changed. A month needs a day of records.",
        appendix=True,
    )
    months = [datetime.combine(month, time(), UTC) for month in found.months]
    plot.line("Each month", months, height.monthly_ratios, colour="device", markers=True)
    return plot.line(
        "Whole period", months, [height.ratio] * len(months), colour="limit", dash="dash"
    )


def filling_by_height(found: Sister, filled: Sequence[Wind]) -> Table:
    rows: list[list[Cell]] = []
    for height in found.heights:
        own, wind = (_at(winds, height.height_m) for winds in (found.unfilled, filled))
        rows.append(
            [
                *(height.height_m, own.recovery_pct, wind.recovery_pct, own.mean_ms, wind.mean_ms),
                *(own.u_pct, height.u_sister_pct, height.u_ratio_pct, wind.u_pct),
            ]
        )
    columns = [
        *(HEIGHT, Column("Recovery", "%", 1), Column("Recovery, filled", "%", 1)),
        *(Column("Mean", "m/s", 3), Column("Mean, filled", "m/s", 3)),
        *(Column("u, own", "%", 2), Column("u, sister", "%", 2), Column("u, ratio", "%", 2)),
        Column("u, filled", "%", 2),
    ]
    note = (
        "u is the standard uncertainty of the mean speed. A filled record has three parts, added "
        "in quadrature: this buoy’s, the sister’s, and that of the ratio between them. The last is "
        "the typical error of filling the same gaps at other times, when both buoys measured."
    )
    return Table("Filling at each height", columns, rows, note, key="filling", appendix=True)
