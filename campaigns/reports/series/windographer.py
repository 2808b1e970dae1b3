"""Text in the layout of Windographer's own exports, which brightwind reads too."""

from collections.abc import Iterator

from campaigns.analysis.version import VERSION
from campaigns.readers.columns.signals import CATALOGUE, Column, parse_column
from campaigns.readers.own_csv import csv_rows
from campaigns.reports.series.records import CleanedRecords, ascii_text

_TIME = "Date/Time"
_DECIMALS = 3
"""brightwind deletes `9999` wherever it stands, so with four it would read 8.9999 as 8."""
_IN_PER_CENT = ("ti", "ti_compensated")
_NAMES = {
    "speed": "Speed{}",
    "speed_std": "Speed{} SD",
    "direction": "Direction{}",
    "ti": "TI{}",
    "ti_compensated": "TI compensated{}",
}
_UNITS = {"°": "deg", "°C": "C", "": "%"}


def windographer_text(records: CleanedRecords) -> Iterator[str]:
    """In pieces: notes, then a table with tabs between its cells. A missing value is empty."""
    frame = records.frame()
    columns = {
        name: column
        for name in frame.columns
        if (column := parse_column(name)).signal not in ("latitude", "longitude")
    }
    for name, column in columns.items():
        scale = 100 if column.signal in _IN_PER_CENT else 1
        frame[name] = (frame[name] * scale).round(_DECIMALS)
    names = "\t".join([_TIME, *map(_heading, columns.values())])
    yield "".join(f"{ascii_text(line)}\r\n" for line in (*_header(records), names))
    for rows in csv_rows(frame[list(columns)]):
        yield (
            rows.replace(":00Z", "")
            .translate({ord("T"): " ", ord(","): "\t"})
            .replace("\n", "\r\n")
        )


def _header(records: CleanedRecords) -> Iterator[str]:
    yield from (f"Created by Moorline {VERSION} for Windographer", "")
    if records.position:
        north, east = records.position
        yield f"Latitude = {'S' if north < 0 else 'N'} {abs(north):.6f}"
        yield f"Longitude = {'W' if east < 0 else 'E'} {abs(east):.6f}"
    yield from ("Time zone = UTC", "")
    # brightwind takes the first line that has the time's heading for the names of the columns.
    yield from (ascii_text(note).replace(_TIME, "Date / Time") for note in records.notes())
    yield from ("", "Time stamps indicate the beginning of the time step.", "")


def _heading(column: Column) -> str:
    signal = CATALOGUE[column.signal]
    place = "" if column.height_m is None else f" {column.height_m:g}m"
    place += f" {column.label}" if column.label else ""
    name = _NAMES.get(column.signal, signal.label + "{}").format(place)
    return f"{name} [{_UNITS.get(signal.unit, signal.unit)}]"
