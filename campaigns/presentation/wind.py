"""The wind climate. Each block takes `Wind` figures, of a whole campaign or of one month."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import numpy as np
import pandas as pd

from campaigns.analysis.result.wind import ROSE_CLASSES, ROSE_STEP_MS, Wind
from campaigns.analysis.uncertainty.wording import COMPONENT_LABELS
from campaigns.analysis.wording import count_text, derived_text, heights_text
from campaigns.presentation.blocks import (
    Block,
    Cell,
    Column,
    Facts,
    Section,
    Table,
    capital,
    in_appendix,
)
from campaigns.presentation.marks import BIN, HEIGHT, RECORDS
from campaigns.presentation.plot import Axis, Panels, Plot
from campaigns.presentation.subject import Subject
from campaigns.presentation.wind_answer import answer, main_wind
from kpis.availability import SLOTS_PER_DAY
from kpis.bins import MIN_PAIRS
from kpis.climate import weibull_shares

_BLUES = ("#c3d9ee", "#86b4dc", "#3f83bd", "#1a5a94", "#0b2a47")
_SPEED = Axis("Wind speed", "m/s")
_MEAN = Axis("Mean wind speed", "m/s", zero=True)
_SHARE = Axis("Share of records", "%")
_TI = Axis("Turbulence intensity", "%", zero=True)
_TI_FROM_MS = 2
_TI_NOTE = "This is the lidar's own TI. It differs from a cup's, and any motion adds to it."


def wind_section(subject: Subject) -> Section:
    """The answer and the climate at the hub. A trial's report prints only the table by height."""
    result = subject.result
    if (wind := main_wind(result.wind)) is None:
        return Section("Wind", [])
    if result.kind == "trial":
        return Section("Wind at the device", [by_height(result.wind)], appendix=True)
    return Section("Wind", [" ".join(answer(result)), *climate_blocks(result.wind, wind)])


def climate_blocks(winds: Sequence[Wind], wind: Wind) -> list[Block]:
    """The climate at one height, and the main figures of all."""
    if not wind.n:
        return [by_height(winds)]
    return [
        facts(wind),
        Panels("Distribution and profile", [distribution(wind), profile(winds)]),
        Panels("By month and by hour", [monthly(wind), hourly(wind)]),
        Panels("Turbulence", [turbulence(wind), turbulence_by_direction(wind)]),
        rose(wind),
        *in_appendix(sectors(wind)),
        by_height(winds),
        *in_appendix(monthly_table(winds), derived_budget(wind)),
    ]


def at(wind: Wind) -> str:
    """The height as titles name it."""
    return f"{wind.height_m:g} m{' (derived)' if wind.derived else ''}"


def facts(wind: Wind) -> Facts:
    return Facts(list(_facts(wind)) if wind.n else [])


def _facts(wind: Wind) -> Iterator[tuple[str, str]]:
    yield f"Mean at {at(wind)}", f"{wind.mean_ms:.4f} m/s over {count_text(wind.n, 'record')}"
    if wind.mean_of_monthly_means_ms is not None:
        yield "Mean of monthly means", f"{wind.mean_of_monthly_means_ms:.2f} m/s"
    yield "Highest 10-minute mean", f"{wind.max_ms:.1f} m/s"
    if wind.weibull_a_ms is not None:
        yield "Weibull fit", f"A = {wind.weibull_a_ms:.2f} m/s, k = {wind.weibull_k:.2f}"
    if shear := wind.shear:
        gates = heights_text((shear.lower_m, shear.upper_m))
        yield "Shear exponent", f"{shear.exponent:.3f}, between {gates}".replace("-", "−")
    if wind.air_density_kg_m3 is not None:
        yield "Air density", f"{wind.air_density_kg_m3:.3f} kg/m³"
    if (made := wind.derivation) and made.error_pct is not None:
        yield (
            "Interpolation",
            f"{capital(derived_text(made.lower_m, made.upper_m))}. Tested on the gate at "
            f"{made.tested_m:g} m, the method is off by {made.error_pct:.2f} % in the mean",
        )


def _recovery(winds: Sequence[Wind]) -> str:
    """Elsewhere "recovery" is the device's own."""
    return "Recovery with filling" if any(wind.filled_pct for wind in winds) else "Recovery"


def by_height(winds: Sequence[Wind]) -> Table:
    """The main figures of every height."""
    columns = [
        *(HEIGHT, Column("Kind"), RECORDS, Column(_recovery(winds), "%", 1)),
        *(Column("Filled", "%", 1), Column("Mean", "m/s", 2), Column("Uncertainty", "%", 2)),
        *(Column("Extended", "%", 2), Column("Mean of months", "m/s", 2)),
        *(Column("Weibull A", "m/s", 2), Column("Weibull k", "", 2), Column("Shear", "", 3)),
    ]
    filled = any(wind.filled_pct for wind in winds)
    rows: list[list[Cell]] = []
    for wind in winds:
        figure = wind.uncertainty.yield_figure if wind.uncertainty else None
        kind = ", ".join(word for word in ("hub", "derived") if getattr(wind, word))
        rows.append(
            [
                *(wind.height_m, capital(kind) or "Gate", wind.n, wind.recovery_pct),
                *(wind.filled_pct if filled else None, wind.mean_ms, wind.u_pct),
                *(figure.extended_u_pct if figure else None, wind.mean_of_monthly_means_ms),
                *(wind.weibull_a_ms, wind.weibull_k, wind.shear.exponent if wind.shear else None),
            ]
        )
    note = (
        "Over the cleaned records. Shear is the exponent between the gates on either side, or at "
        "a hub across the rotor if its diameter is given."
    )
    if any(wind.u_pct for wind in winds):
        note += " The uncertainty (k = 1) is for the calibrated bins; “Extended” is for all speeds."
    return Table("Wind by height", columns, rows, note, key="wind").without_empty_columns()


def distribution(wind: Wind) -> Plot:
    """The records in each bin of 1 m/s, with their Weibull fit."""
    note = "As in WAsP, the fit matches the wind's energy and the share of speeds above the mean."
    plot = Plot("distribution", f"Wind speeds at {at(wind)}", _SPEED, _SHARE, note)
    edges = np.arange(len(wind.speed_counts) + 1.0)
    plot.bars(
        "Measured", edges[1:] - 0.5, 100 * np.divide(wind.speed_counts, wind.n), colour=_BLUES[1]
    )
    if wind.weibull_a_ms and wind.weibull_k:
        fitted = 100 * weibull_shares(wind.weibull_a_ms, wind.weibull_k, edges)
        formula = f"A = {wind.weibull_a_ms:.2f} m/s, k = {wind.weibull_k:.2f}"
        plot.line("Weibull", edges[1:] - 0.5, fitted, colour="reference", formula=formula)
    return plot


def rose(wind: Wind) -> Plot:
    counts = np.array([sector.counts for sector in wind.sectors]).reshape(-1, ROSE_CLASSES)
    edges = [ROSE_STEP_MS * step for step in range(ROSE_CLASSES)]
    return rose_plot("wind-rose", at(wind), edges, (100 * counts.T / max(counts.sum(), 1)).tolist())


def rose_plot(
    key: str, where: str, edges_ms: Sequence[float], shares_pct: Sequence[Sequence[float]]
) -> Plot:
    """`shares_pct` has a row for each speed class, with the sectors clockwise from north."""
    note = "Each sector points to where the wind comes from."
    axes = Axis("Direction", "°"), _SHARE
    plot = Plot(key, f"Wind rose at {where}", *axes, note, polar=True, stacked=True)
    names = [f"{low:g}–{high:g}" for low, high in pairwise(edges_ms)]
    names.append(f"{edges_ms[-1]:g} or more")
    for name, shares, colour in zip(names, shares_pct, _BLUES, strict=False):
        bearings = [360 * sector / len(shares) for sector in range(len(shares))]
        plot.bars(f"{name} m/s", bearings, shares, colour=colour)
    return plot


def sectors(wind: Wind) -> Table:
    columns = [Column("Sector", "°", 0), RECORDS, Column("Share", "%", 1)]
    columns += [Column("Mean", "m/s", 2), Column("TI", "%", 1)]
    rows: list[list[Cell]] = [
        [each.centre_deg, sum(each.counts), each.share_pct, each.mean_ms, _percent(each.ti)]
        for each in wind.sectors
    ]
    note = "Sectors of 30° by their centre, over the records with a direction. TI is from 4 m/s up."
    return Table(f"Sectors at {at(wind)}", columns, rows, note, key="sectors")


def _percent(fraction: float | None) -> float | None:
    return None if fraction is None else 100 * fraction


def _month_starts(wind: Wind) -> list[datetime]:
    first = pd.Timestamp(wind.months.start).normalize().replace(day=1)
    return list(pd.date_range(first, periods=len(wind.months.n), freq="MS").to_pydatetime())


def monthly(wind: Wind) -> Plot:
    note = "A month is hatched if it has under 80 % of its records."
    plot = Plot("monthly", f"Monthly mean at {at(wind)}", Axis("Month", "UTC"), _MEAN, note)
    starts, means = _month_starts(wind), np.array(wind.months.mean_ms, float)
    whole = pd.DatetimeIndex(starts).days_in_month.to_numpy() * SLOTS_PER_DAY
    thin = np.array(wind.months.n) < 0.8 * whole
    plot.bars("Monthly mean", starts, np.where(thin, np.nan, means), colour="device")
    if (thin & np.isfinite(means)).any():
        shown = np.where(thin, means, np.nan)
        plot.bars("Part of a month", starts, shown, colour="muted", hatched=True)
    return plot.limit("Whole period", wind.mean_ms or 0)


def monthly_table(winds: Sequence[Wind]) -> Table:
    """Every height's monthly means, with the recovery of the main height."""
    main = main_wind(winds)
    assert main, "a table needs a height"
    columns = [Column("Month"), Column(f"{_recovery(winds)} at {main.height_m:g} m", "%", 1)]
    columns += [Column(at(wind), "m/s", 2) for wind in winds]
    names = (f"{start:%Y-%m}" for start in _month_starts(main))
    means = (wind.months.mean_ms for wind in winds)
    rows = list(zip(names, main.months.recovery_pct, *means, strict=True))
    note = "Calendar months in UTC. The first and the last may be parts of a month."
    return Table("Monthly mean wind speed", columns, rows if rows[1:] else [], note, key="months")


def hourly(wind: Wind) -> Plot:
    hours = Axis("Hour beginning", "UTC", step=3)
    plot = Plot(
        "hourly", f"Mean by hour of the day at {at(wind)}", hours, replace(_MEAN, zero=False)
    )
    return plot.line("Hourly mean", range(24), wind.hourly_mean_ms, colour="device", markers=True)


def profile(winds: Sequence[Wind]) -> Plot:
    note = "Each height's mean is over its own records."
    axes = replace(_MEAN, zero=False), Axis("Height", "m", zero=True)
    plot = Plot("profile", "Mean wind speed by height", *axes, note)
    gates = [wind for wind in winds if not wind.derived]
    means, heights = [wind.mean_ms for wind in gates], [wind.height_m for wind in gates]
    plot.line("Gates", means, heights, colour="device", markers=True)
    for hub in (wind for wind in winds if wind.hub):
        name = f"Hub at {at(hub)}"
        plot.points(name, [hub.mean_ms], [hub.height_m], colour="reference", symbol="diamond")
    return plot


def turbulence(wind: Wind) -> Plot:
    """Mean and representative TI by speed, in the bins that have three records or more."""
    note = f"Representative TI is the mean plus 1.28 standard deviations. {_TI_NOTE}"
    plot = Plot("ti-by-speed", f"Turbulence by speed at {at(wind)}", _SPEED, _TI, note)
    if ti := wind.ti:
        bins = [i for i, n in enumerate(ti.n) if n >= MIN_PAIRS and i >= _TI_FROM_MS]
        centres = [i + 0.5 for i in bins]
        mean, high = ([_percent(each[i]) for i in bins] for each in (ti.mean, ti.representative))
        plot.line("Mean", centres, mean, colour="device", markers=True)
        plot.line("Representative", centres, high, colour="reference", dash="dash")
    return plot


def turbulence_by_direction(wind: Wind) -> Plot:
    title, direction = f"Turbulence by direction at {at(wind)}", Axis("Direction", "°", step=60)
    plot = Plot(
        "ti-by-direction", title, direction, _TI, "The means by direction are from 4 m/s up."
    )
    known = [sector for sector in wind.sectors if sector.ti is not None]
    means = [_percent(sector.ti) for sector in known]
    return plot.bars("Mean", [sector.centre_deg for sector in known], means, colour="device")


def derived_budget(wind: Wind) -> Table:
    """The uncertainty in each bin of a derived height. A gate's is on the uncertainty pages."""
    bins = [bin for bin in wind.uncertainty.bins if bin.u_ms] if wind.uncertainty else []
    names = list(bins[0].components) if bins else []
    columns = [BIN, RECORDS, *(Column(COMPONENT_LABELS[name], "m/s", 3) for name in names)]
    columns += [Column("Total", "m/s", 3), Column("Total", "%", 2)]
    rows: list[list[Cell]] = [
        [bin.bin_ms, bin.n, *map(bin.components.get, names), bin.u_ms, bin.u_pct] for bin in bins
    ]
    note = "The two gates are taken as fully correlated, and the interpolation as independent."
    if wind.filled_pct:
        note += " The table is for measured records; filled ones add to the uncertainty."
    title = f"Uncertainty at {at(wind)}: k = 1"
    return Table(title, columns, rows, note, folded=True, key="derived-uncertainty")
