"""All deliveries of one side become one series. Where they differ, the later file wins."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from campaigns.errors import InputError
from campaigns.readers.columns.signals import parse_column
from campaigns.readers.delivery import NoRecordsError, read_originals
from campaigns.readers.files import limits
from campaigns.readers.files.originals import Original
from campaigns.readers.mapping.plan import column_order
from campaigns.readers.options import ReadOptions
from campaigns.readers.parsed import (
    Delivery,
    FileInfo,
    Remark,
    Stream,
    combine,
    fold_remarks,
    is_aloft,
    is_wind,
    join_streams,
)
from campaigns.readers.records.averaging import average
from campaigns.readers.records.resampling import too_few_samples
from campaigns.readers.series import Series
from campaigns.readers.tables.text import quote
from campaigns.readers.times.stamps import DAY, Micros, show
from kpis.arrays import BoolArray, FloatArray

_YEAR = 366 * DAY
_RECORDS_IN_A_DAY = 144


def read_side(
    originals: Iterable[Original], options: ReadOptions, serials: Sequence[str] = ()
) -> Series:
    """Read and merge files in order. Any of them that gives nothing is an InputError."""
    return merge([read_originals(originals, options)], serials)


def merge(deliveries: Iterable[Delivery], serials: Sequence[str] = ()) -> Series:
    """Merge deliveries, given in the order in which they were accepted."""
    delivery = combine(deliveries)
    if not delivery.files:
        raise InputError("no files were given")
    _check_serials(delivery.files, serials)
    remarks = list(delivery.remarks)
    streams = _with_pooled_samples(delivery, remarks)
    if not streams:
        raise NoRecordsError(delivery.files[0].name)
    remarks += _check_mapping(delivery, streams)
    streams, times = _without_strays(streams, delivery.files, remarks)
    names = sorted(
        {c for s in streams for c in s.columns}, key=lambda c: column_order(parse_column(c))
    )
    limits.check_values(len(times) * len(names), None)
    if len(streams) == 1 and streams[0].times is times:
        values = streams[0].values
    else:
        values = _overlay(streams, names, times, delivery.files, remarks)
    index = pd.DatetimeIndex(times.view("datetime64[us]"), name="time").tz_localize("UTC")
    frame = pd.DataFrame(values.T, index=index, columns=names, copy=False)
    unmeasured = [
        n for n, v in zip(names, values, strict=True) if not is_aloft(n) and np.isnan(v).all()
    ]
    if unmeasured:
        frame = frame.drop(columns=unmeasured)
    return Series(frame, _delivered(streams, times), fold_remarks(remarks), delivery.sources)


def _check_serials(files: Sequence[FileInfo], allowed: Sequence[str]) -> None:
    """All wind files must be of one instrument, and so must the other files of each format."""
    groups: dict[str, dict[str, str]] = defaultdict(dict)
    for file in files:
        if file.serial:
            groups["" if file.aloft else file.format].setdefault(file.serial, file.name)
            groups[file.format].setdefault(file.serial, file.name)
    known = {serial.casefold() for serial in allowed}
    for kind, named in groups.items():
        strangers = [serial for serial in named if serial.casefold() not in known]
        if strangers and (len(named) > 1 or (allowed and not kind)):
            serial = strangers[-1]
            others = [f"{s} in {file}" for s, file in named.items() if s != serial][:3]
            against = f"the settings list {', '.join(allowed)}" if allowed else None
            raise InputError(
                f"it names serial number {serial}, but {against or 'there is ' + ', '.join(others)}"
                "; give each side only its own files, or record a swap by listing both in serials",
                file=named[serial],
            )


def _check_mapping(delivery: Delivery, streams: Sequence[Stream]) -> list[Remark]:
    found = {column for stream in streams for column in stream.columns}
    remarks = []
    for column, name in delivery.mapped:
        if column not in found:
            cause = f"no file has the column {quote(name)} that is mapped to {column}"
            if is_aloft(column):
                raise InputError(f"{cause}; check its spelling", file=delivery.files[0].name)
            remarks.append(Remark("columns_missing", cause, delivery.files[0].name))
    return remarks


def _with_pooled_samples(delivery: Delivery, remarks: list[Remark]) -> Sequence[Stream]:
    """Average the intervals whose samples lie in two files."""
    streams = [stream for stream in delivery.streams if not stream.sample_step]
    if len(streams) == len(delivery.streams):
        return delivery.streams
    whole = np.concatenate([np.empty(0, np.int64), *(stream.times for stream in streams)])
    for samples in (stream for stream in delivery.streams if stream.sample_step):
        order = np.lexsort((samples.files, samples.times))
        latest = np.diff(samples.times[order], append=np.iinfo(np.int64).max) > 0
        records, short = average(samples.take(order[latest]))
        streams.append(records)
        file = delivery.files[samples.files[0]].name
        remarks += too_few_samples(np.setdiff1d(short, whole), file)
    return join_streams(streams)


def stray_times(times: Micros) -> Micros:
    """What lies over a year from the other sorted times: under a day's, and the lesser part."""
    groups = np.split(times, np.flatnonzero(np.diff(times) > _YEAR) + 1)
    enough = min(_RECORDS_IN_A_DAY, max(map(len, groups)))
    return np.concatenate([times[:0], *(group for group in groups if len(group) < enough)])


def _without_strays(
    streams: Sequence[Stream], files: Sequence[FileInfo], remarks: list[Remark]
) -> tuple[Sequence[Stream], Micros]:
    times = streams[0].times
    if len(streams) > 1 or (np.diff(times) <= 0).any():
        times = np.unique(np.concatenate([stream.times for stream in streams]))
    if (strays := stray_times(times)).size:
        text = "stamps over a year from all others were set aside\nCheck the logger's clock."
        kept = []
        for stream in streams:
            astray = np.isin(stream.times, strays)
            remarks += _by_file(
                "stray_timestamps", text, stream.files[astray], stream.times[astray], files
            )
            kept.append(stream.take(~astray))
        streams, times = [s for s in kept if len(s.times)], np.setdiff1d(times, strays)
    if times[-1] - times[0] > limits.MAX_YEARS * _YEAR:
        raise limits.LimitError(
            f"the records run from {show(times[0])} to {show(times[-1])}, which is over "
            f"{limits.MAX_YEARS} years; check the dates",
            file=files[0].name,
        )
    return streams, times


def _by_file(
    code: str, text: str, places: np.ndarray, times: Micros, files: Sequence[FileInfo]
) -> list[Remark]:
    distinct, first, counts = np.unique(places, return_index=True, return_counts=True)
    return [
        Remark(code, text, files[place].name, int(count), show(times[row]))
        for place, row, count in zip(distinct, first, counts, strict=True)
    ]


def _overlay(
    streams: Sequence[Stream],
    names: list[str],
    times: Micros,
    files: Sequence[FileInfo],
    remarks: list[Remark],
) -> FloatArray:
    """Lay the streams on one time axis, a column at a time."""
    holders = defaultdict(list)
    for number, stream in enumerate(streams):
        for place, name in enumerate(stream.columns):
            holders[name].append((number, place))
    alike = defaultdict(list)
    for row, name in enumerate(names):
        alike[tuple(number for number, _ in holders[name])].append((row, name))
    values = np.full((len(names), len(times)), np.nan)
    changes = []
    for numbers, columns in alike.items():
        slots = np.searchsorted(times, np.concatenate([streams[n].times for n in numbers]))
        places = np.concatenate([streams[n].files for n in numbers])
        order = np.lexsort((places, slots))
        slots, places = slots[order], places[order]
        changed = np.zeros(len(slots), bool)
        for row, name in columns:
            column = np.concatenate([streams[n].values[p] for n, p in holders[name]])[order]
            # A blank withdraws an earlier wind value, but never another instrument's weather.
            counted = np.flatnonzero(is_wind(name) | ~np.isnan(column))
            changed[counted[_lay(values[row], slots[counted], column[counted])]] = True
        changes.append(places[changed].astype(np.int64) * len(times) + slots[changed])
    places, slots = np.divmod(np.unique(np.concatenate(changes)), len(times))
    text = "records that an earlier file gave with different values were replaced"
    remarks += _by_file("duplicate_timestamps", text, places, times[slots], files)
    return values


def _lay(target: FloatArray, slots: Micros, values: FloatArray) -> np.ndarray:
    """Write the last value for each slot; return the entries that changed the one before."""
    repeats = np.flatnonzero(slots[1:] == slots[:-1]) + 1
    last = np.ones(len(slots), bool)
    last[repeats - 1] = False
    target[slots[last]] = values[last]
    later, earlier = values[repeats], values[repeats - 1]
    differs: BoolArray = (later != earlier) & ~(np.isnan(later) & np.isnan(earlier))
    return repeats[differs]


def _delivered(streams: Sequence[Stream], times: Micros) -> BoolArray:
    """Deck wind counts as a wind file only on a side that has no other."""
    measured = [s for s in streams if not all(c.startswith("ti_compensated") for c in s.columns)]
    wind = [s for s in measured if any(map(is_aloft, s.columns))] or [
        s for s in measured if any(map(is_wind, s.columns))
    ]
    if len(wind) == len(streams):
        return np.ones(len(times), bool)
    delivered = np.zeros(len(times), bool)
    for stream in wind:
        delivered[np.searchsorted(times, stream.times)] = True
    return delivered
