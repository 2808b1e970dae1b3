"""The device's errors by wind direction: the evidence for excluding a sector, or for keeping it."""

from collections.abc import Iterator

import numpy as np

from campaigns.analysis.comparison import Pairs
from campaigns.analysis.plotted import SECTOR_DEG, ByDirection, direction_errors, speed_ratios
from campaigns.presentation.blocks import Cell, Column, Table
from campaigns.presentation.marks import HEIGHT, PAIRS
from campaigns.presentation.plot import Axis, Plot
from campaigns.presentation.subject import Subject

REFERENCE_DIRECTION = Axis("Reference direction", "°", range=(0, 360), step=45)
_CENTRES_DEG = np.arange(SECTOR_DEG / 2, 360, SECTOR_DEG)


def ratio_plot(pairs: Pairs) -> Plot:
    """Device over reference speed. It is empty without a reference direction."""
    found = speed_ratios(pairs)
    axes = REFERENCE_DIRECTION, Axis("Device ÷ reference", range=found.span(0.9, 1.1))
    note = "From 4 m/s. A peak or a dip may be a wake. Only shaded sectors are excluded."
    plot = Plot.at(pairs.height_m, "ratio", "Speed ratio by direction", *axes, note)
    return _drawn(plot, pairs, found, "Kept")


def difference_plot(pairs: Pairs) -> Plot:
    """Device minus reference direction."""
    found = direction_errors(pairs)
    axes = REFERENCE_DIRECTION, Axis("Device − reference", "°", range=found.span(-15, 15))
    note = "The limits apply to the mean of the kept pairs, not to single pairs."
    plot = Plot.at(pairs.height_m, "difference", "Direction error by direction", *axes, note)
    return _drawn(plot, pairs, found, "10-minute pairs")


def _drawn(plot: Plot, pairs: Pairs, found: ByDirection, kept: str) -> Plot:
    x, y, removed = found.direction_deg, found.values, found.removed
    if not y.size:
        return plot
    plot.points(kept, x[~removed], y[~removed], colour="device")
    plot.points("Removed", x[removed], y[removed], colour="reference", symbol="x")
    plot.line(f"Mean per {SECTOR_DEG}°", _CENTRES_DEG, found.means, colour="#111111", width=2.4)
    for start, end in pairs.sectors:
        for low, high in [(start, end)] if start <= end else [(start, 360), (0, end)]:
            plot.band("Excluded sector", low, high)
    if plot.y.range and found.any_beyond(*plot.y.range):
        plot.note += " Up to 1 % of the records lie off the scale."
    return plot


def sector_table(subject: Subject) -> Table:
    """The means that both plots draw."""
    columns = [
        *(HEIGHT, Column("From", "°"), Column("To", "°"), PAIRS),
        Column("Removed by a sector", "", 0),
        Column("Mean speed ratio", "", 4),
        Column("Mean direction error", "°", 2),
    ]
    rows = [row for _, pairs in subject.paired for row in _sector_rows(pairs)]
    note = (
        "With the records that only an excluded sector removes. Pairs and ratios are from 4 m/s; "
        "the direction error is over all compared speeds."
    )
    return Table("Errors by direction", columns, rows, note, keys=3, printed=False)


def _sector_rows(pairs: Pairs) -> Iterator[list[Cell]]:
    ratios, errors = speed_ratios(pairs), direction_errors(pairs)
    for at in np.flatnonzero(ratios.counts).tolist():
        counts = int(ratios.counts[at]), int(ratios.removed_counts[at])
        means = (None if np.isnan(f.means[at]) else float(f.means[at]) for f in (ratios, errors))
        yield [pairs.height_m, at * SECTOR_DEG, (at + 1) * SECTOR_DEG, *counts, *means]
