"""One height's observed wind climate as a WAsP .tab file."""

from collections.abc import Iterator

import numpy as np

from campaigns.errors import InputError
from campaigns.reports.series.records import CleanedRecords, ascii_text
from kpis.climate import SECTORS, frequency_table

_MOST_BINS = 50


def wasp_tab(records: CleanedRecords) -> Iterator[str]:
    """The lines: a title, the position and height, the sectors, and then the frequencies.

    Line 4 has each sector's share [%]. Each later line has a bin's upper limit [m/s] and its share
    of each sector [‰]. Bins are 1 m/s wide, or wider if the format's 50 would not hold all records.
    """
    (height,) = records.heights
    speed, direction = height.speed, height.get("direction")
    if direction is None or not np.isfinite(speed + direction).any():
        raise InputError(
            f"no record at {height.height_m:g} m has both a speed and a direction, "
            "which a .tab file needs"
        )
    width = int(np.nanmax(speed) // _MOST_BINS) + 1
    counts = frequency_table(speed / width, direction)
    by_sector, notes = counts.sum(axis=0), records.notes()
    if lacking := int(height.usable.sum() - counts.sum()):
        notes.append(f"Left out for lack of a direction: {lacking:,} of these records")
    if records.position is None:
        notes.append("Position: not known, and written as 0 0")
    north, east = records.position or (0, 0)
    lines = [
        ascii_text(" | ".join(notes)),
        f"{north:.5f} {east:.5f} {height.height_m:.2f}",
        f"{SECTORS} 1.00 0.00",
        " " * 5 + "".join(f" {share:8.3f}" for share in 100 * by_sector / counts.sum()),
    ]
    for at, row in enumerate(1000 * counts / np.maximum(by_sector, 1), start=1):
        lines.append(f"{at * width:5.1f}" + "".join(f" {share:8.3f}" for share in row))
    return (f"{line}\r\n" for line in lines)
