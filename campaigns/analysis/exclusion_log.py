"""Windographer flagging logs and brightwind cleaning files as exclusions."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

from campaigns.analysis.settings.events import Event
from campaigns.analysis.settings.sides import Side, SideName
from campaigns.errors import InputError
from campaigns.readers.columns.signals import parse_column
from campaigns.readers.files.originals import Original
from campaigns.readers.options import DateOrder, ReadOptions
from campaigns.readers.small_tables import TableRow, read_table
from campaigns.readers.survey import survey
from campaigns.readers.tables.text import fold, quote

_WINDOGRAPHER = ("Data Column", "Start Time", "End Time", "Flag Name")
_BRIGHTWIND = ("Sensor", "Start", "Stop", "Reason")
_RECORD = timedelta(minutes=10)
_INSTANT = timedelta(microseconds=1)


@dataclass(frozen=True)
class ExclusionLog:
    events: tuple[Event, ...]
    notes: tuple[str, ...]
    """What was assumed or could not be placed."""


def read_exclusion_log(
    original: Original,
    name: SideName,
    side: Side,
    data: Iterable[Original],
    *,
    open_end: datetime | None = None,
    date_order: DateOrder | None = None,
) -> ExclusionLog:
    """Read a log that names the columns of the files `data`, and is written on their clock.

    Stops are exclusive, and a row with none runs to `open_end`.
    """
    table = read_table(original, expect=(*_WINDOGRAPHER, *_BRIGHTWIND))
    keys = _WINDOGRAPHER if table.has("Data Column") else _BRIGHTWIND
    table.require(*keys[:3])
    if not table.rows:
        raise InputError("The log has no rows, so there is nothing to exclude", file=table.file)
    sensor, _, _, reason = keys
    found = survey(data, side)
    if len(found.timezones) > 1:
        zones = " and ".join(found.timezones)
        cause = f"the side's files are stamped in {zones}; set its timezone to that of the log"
        raise InputError(cause, file=table.file)
    zone = found.timezones[0] if found.timezones else "UTC"
    # Windographer logs the starts of intervals; brightwind the stamps as the data have them.
    corrected = partial(_corrected, side=side, at_end=keys is _BRIGHTWIND and found.stamp == "end")
    options = ReadOptions(timezone=zone, date_order=date_order)
    starts, stops = (table.times(key, options) for key in keys[1:3])
    periods: dict[tuple[datetime, datetime, str], list[str]] = defaultdict(list)
    unplaced = []
    for row, start, stop in zip(table.rows, starts, stops, strict=True):
        if signals := _signals(row, sensor, found.columns):
            end = corrected(stop - _INSTANT) + _INSTANT if stop else open_end
            period = _period(row, keys, start and corrected(start), end)
            periods[*period, row.text(reason)] += signals
        else:
            unplaced.append(row.text(sensor))
    if not periods:
        raise InputError(
            "no row names a column that this side reads; check the side, and upload its data first",
            file=table.file,
        )
    events = tuple(
        Event(
            kind="excluded",
            start=start,
            end=end,
            reason=why,
            side=name,
            columns=tuple(dict.fromkeys(signals)),
        )
        for (start, end, why), signals in periods.items()
    )
    return ExclusionLog(events, (*_notes(zone, list(dict.fromkeys(unplaced))), *table.warnings))


def _corrected(moment: datetime, side: Side, *, at_end: bool) -> datetime:
    """Move a time of the log as the side's settings move its records."""
    moment += timedelta(minutes=side.clock_offset_min) - _RECORD * at_end
    dated = (change.clock_offset_min for change in side.corrections if change.covers(moment))
    return moment + timedelta(minutes=sum(dated))


def _period(
    row: TableRow, keys: tuple[str, ...], start: datetime | None, end: datetime | None
) -> tuple[datetime, datetime]:
    if start is None or end is None:
        raise row.fault(f"{keys[1] if start is None else keys[2]} is empty; give a time")
    if end <= start:
        raise row.fault(f"{keys[2]} must lie after {keys[1]}")
    if start.year < 1980 or end.year > 2200:
        raise row.fault("the year must lie between 1980 and 2200")
    return start, end


def _signals(row: TableRow, key: str, names: Mapping[str, str]) -> list[str]:
    """A brightwind sensor is the beginning of names, but `Spd8` never reaches `Spd80m`."""
    wanted = fold(row.text(key))
    if not wanted:
        raise row.fault(f"{key} is empty; name a column")

    def is_meant(name: str) -> bool:
        if key != "Sensor" or not name.startswith(wanted):
            return name == wanted
        return not (wanted[-1].isdigit() and name[len(wanted) :][:1] in set("0123456789."))

    if key == "Sensor" and wanted == "all":
        return list(names)
    meant = [signal for signal, name in names.items() if is_meant(fold(name))]
    # In an event, a bare signal means all its heights, so it cannot stand for one sensor of many.
    others = {parse_column(signal).signal for signal in names if signal not in meant}
    return [signal for signal in meant if signal not in others]


def _notes(zone: str, unplaced: list[str]) -> tuple[str, ...]:
    notes = [f"Times without an offset were taken as {zone}."]
    if unplaced:
        more = f" and {len(unplaced) - 12} more" if len(unplaced) > 12 else ""
        listed = ", ".join(map(quote, unplaced[:12]))
        notes.append(f"Rows for {listed}{more} were left out: they name no sensor of this side.")
    return tuple(notes)
