"""Moorline's own table: `time`, then columns such as `speed@100`."""

from dataclasses import replace

from campaigns.readers.columns.signals import Column, parse_column
from campaigns.readers.own_csv import EXACT_TIME, FLAG
from campaigns.readers.tables.header import Header
from campaigns.readers.tables.layout import Layout, matching
from campaigns.readers.tables.text import fold


def recognise(header: Header) -> Layout | None:
    flags = matching(header.names, rf"(?i){FLAG} ?@ ?[\d.]+")
    named = {i: name for i, name in enumerate(header.names) if name and i not in flags}
    times = [index for index, name in named.items() if fold(name) in {"time", fold(EXACT_TIME)}]
    if len(times) != 1 or len(named) < 2:
        return None
    try:
        columns = {i: _column(name) for i, name in named.items() if i not in times}
    except ValueError:
        return None
    derived = all(column.signal == "ti_compensated" for column in columns.values())
    layout = Layout(
        "Moorline CSV",
        header,
        columns,
        stamp="start",
        exact=derived,
        derived=derived,
        skipped=flags,
    )
    if fold(named[times[0]]) == "time":
        return layout
    return replace(layout, timezone="UTC", exact=True)


def _column(name: str) -> Column:
    place, colon, label = name.replace(" ", "").partition(":")
    return parse_column(place.lower() + colon + ("deck" if label.lower() == "deck" else label))
