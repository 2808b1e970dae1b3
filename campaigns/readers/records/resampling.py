"""Rows at any rate become 10-minute records, keyed by the start of their interval."""

import re
from dataclasses import dataclass, replace

import numpy as np

from campaigns.errors import InputError
from campaigns.readers.options import StampEnd
from campaigns.readers.parsed import FileInfo, Remark, Stream, is_wind, remark_on
from campaigns.readers.records.averaging import RECORD, average
from campaigns.readers.records.rows import Rows
from campaigns.readers.tables.header import HEIGHT_LABEL, cells_in
from campaigns.readers.tables.text import quote
from campaigns.readers.times.stamps import DAY, HOUR, MINUTE, SECOND, Micros, show
from kpis.arrays import FloatArray

_JITTER = MINUTE
_FEWEST_FOR_A_GRID = 6
_FEWEST_FOR_NO_SERIES = 24
_LONGEST_HOLD = 6 * HOUR
_HEADER_POSITION = ("latitude:header", "longitude:header")
_GATE = re.compile(
    r"(?<![a-z])(?:dist(?:ance)?|range|gate|bin|lev(?:el)?|depth|z|h|alt|hgt)(?![a-z])", re.I
)
_CLOCK_CHANGE_MONTHS = {3, 4, 9, 10, 11}


@dataclass(frozen=True, eq=False)
class Gridded:
    """One table as records. The streams' `files` are filled in when it joins a delivery."""

    info: FileInfo
    streams: list[Stream]
    remarks: list[Remark]
    exact: bool


def to_records(rows: Rows) -> Gridded:
    layout = rows.plan.layout
    at_end = _stamp(rows) == "end"
    steps = np.diff(rows.times)
    if len(steps) and steps.min() <= 0:
        sort_and_drop_repeats(rows)
        steps = np.diff(rows.times)
    if rows.plan.aloft and (stated := (layout.interval_s or 0) * SECOND) > RECORD:
        raise _too_slow(rows, stated)
    regular = not len(steps) or steps.min() >= RECORD - _JITTER
    if layout.derived:
        streams = [_stream(rows, (rows.times + RECORD // 2) // RECORD * RECORD, rows.values)]
    elif not regular and (step := int(np.median(steps))) < RECORD - 2 * _JITTER:
        streams = _averaged(rows, step, at_end)
    elif rows.plan.aloft:
        streams = [_snapped(rows, at_end)]
    else:
        streams = [_held(rows, steps, at_end)]
    if rows.plan.fixed_position and len(times := streams[0].times):
        position = np.repeat(np.array(rows.plan.fixed_position)[:, None], len(times), axis=1)
        streams.append(Stream(_HEADER_POSITION, times, position, np.zeros(len(times), np.int32)))
    info = FileInfo(rows.name, layout.format, layout.serial, rows.plan.aloft)
    return Gridded(info, streams, rows.remarks, layout.exact)


def _stamp(rows: Rows) -> StampEnd:
    stated, setting = rows.plan.layout.stamp, rows.plan.options.stamp
    if setting and stated and setting != stated:
        text = f"the file stamps the {stated} of an interval, but the setting, {setting}, was used"
        rows.remark("stamp_conflict", text)
    if not setting and (note := rows.plan.layout.stamp_note):
        rows.remark(*note)
    if not setting and not stated:
        text = (
            "it is not stated whether a stamp marks the start or the end of its interval, so the "
            "start was assumed\nState which (stamp) to be sure."
        )
        rows.remark("stamp_assumed", text)
    return setting or stated or "start"


def sort_and_drop_repeats(rows: Rows) -> None:
    """Inside one file, the first row with a stamp wins."""
    order = np.argsort(rows.times, kind="stable")
    times = rows.times[order]
    repeat = np.concatenate([[False], times[1:] == times[:-1]])
    if repeat.any():
        places = np.flatnonzero(repeat)
        _refuse_if_row_for_each_height(rows, len(places))
        later, earlier = rows.values[:, order[places]], rows.values[:, order[places - 1]]
        if np.array_equal(later, earlier, equal_nan=True):
            text = "timestamps are repeated with the same values, and count once\n"
        else:
            text = "timestamps are repeated with different values; the first row was kept\n"
            changed = ((later != earlier) & ~np.isnan(later)).any(axis=0)
            _refuse_if_no_series(rows, order[places[changed]], order[places[changed] - 1])
        if 2 * len(places) <= len(times) and _looks_like_clock_change(times[places]):
            text += "They fall where daylight saving ends: check the time zone."
        rows.remark("duplicate_timestamps", text, times[places])
    rows.keep(order[~repeat])


def _refuse_if_row_for_each_height(rows: Rows, repeats: int) -> None:
    """Many stamps are repeated, and a column of heights or ranges tells their rows apart."""
    header = rows.plan.layout.header
    if 3 * repeats <= len(rows.times) or not rows.plan.layout.guessed:
        return
    read = {channel.index for channel in rows.plan.channels}
    for index, name in enumerate(header.names):
        varies = len(set(cells_in(header.examples, index))) > 1
        if HEIGHT_LABEL.match(name) or (_GATE.search(name) and varies and index not in read):
            raise InputError(
                f"it has a row for each time and {quote(name)}; export one row for each time, "
                "with a column for each height or range",
                file=rows.name,
            )


def _refuse_if_no_series(rows: Rows, later: Micros, earlier: Micros) -> None:
    """Where most stamps stand for several rows, the first row of each is no record of anything."""
    neighbours = np.count_nonzero(later == earlier + 1)
    if neighbours >= _FEWEST_FOR_NO_SERIES and 2 * neighbours > len(rows.times):
        raise InputError(
            f"most rows have the stamp of the row above, such as {show(rows.times[later[0]])}; "
            "write the whole time in one column, like 2025-03-01 00:10:00",
            file=rows.name,
        )


def _looks_like_clock_change(repeats: Micros) -> bool:
    """Whether some Sunday in spring or autumn has repeats within one hour only."""
    days = (repeats + 6 * HOUR) // DAY
    for day in np.unique(days[days % 7 == 3]):
        month = np.datetime64(int(day), "D").item().month
        if month in _CLOCK_CHANGE_MONTHS and 0 < np.ptp(repeats[days == day]) <= HOUR:
            return True
    return False


def _too_slow(rows: Rows, step: float) -> InputError:
    return InputError(
        f"its wind records are {step / MINUTE:g} minutes apart; export 10-minute means or faster",
        file=rows.name,
    )


def _stream(rows: Rows, times: Micros, values: FloatArray) -> Stream:
    return Stream(rows.plan.columns, times, values, np.zeros(len(times), np.int32))


def _averaged(rows: Rows, step: int, at_end: bool) -> list[Stream]:
    """Short records at either edge stay as samples: the next file may hold the rest."""
    step = int(float(f"{step:.3g}"))
    samples = replace(_stream(rows, rows.times - at_end, rows.values), sample_step=step)
    records, short = average(samples)
    slots = samples.times // RECORD
    at_edge = np.isin(slots, np.intersect1d(short // RECORD, slots[[0, -1]]))
    text = f"samples {step / SECOND:.3g} s apart were averaged to 10 minutes"
    rows.remark("averaged", text)
    inner = short[(short // RECORD > slots[0]) & (short // RECORD < slots[-1])]
    rows.remarks += too_few_samples(inner, rows.name)
    return [records, samples.take(at_edge)]


def too_few_samples(starts: Micros, file: str) -> list[Remark]:
    text = "10-minute intervals with under 80 % of their samples were left out"
    return [remark_on(starts, "too_few_samples", text, file)] if len(starts) else []


def _snapped(rows: Rows, at_end: bool) -> Stream:
    if (rows.times % RECORD).any():
        nearest = (rows.times + RECORD // 2) // RECORD * RECORD
        _refuse_if_slower(rows, (rows.times + MINUTE // 2) // MINUTE * MINUTE)
        astray = np.abs(rows.times - nearest) > _JITTER
        if 2 * astray.sum() > len(astray):
            raise InputError(
                f"its stamps, such as {show(rows.times[astray][0])}, are not on the 10-minute "
                "grid; set the clock offset (clock_offset_min in a trial file) "
                "to bring them there",
                file=rows.name,
            )
        rows.set_aside(astray, "off_grid", "records off the 10-minute grid were left out")
        if (moved := np.abs(rows.times - nearest[~astray]) > SECOND).any():
            text = "stamps within a minute of the 10-minute grid were moved onto it"
            rows.remark("off_grid", text, rows.times[moved])
        rows.times = nearest[~astray]
        sort_and_drop_repeats(rows)
    _refuse_if_slower(rows, rows.times)
    stream = _stream(rows, rows.times - RECORD * at_end, rows.values)
    _hold_slower_columns(stream, rows, at_end)
    return stream


def _refuse_if_slower(rows: Rows, times: Micros) -> None:
    if step := _slower_grid(times):
        raise _too_slow(rows, step)


def _slower_grid(times: Micros) -> int | None:
    """Gaps alone never make wind data slower: only a day or more of stamps on a coarser grid."""
    if len(times) < _FEWEST_FOR_A_GRID or times[1] - times[0] == RECORD:
        return None
    steps = np.diff(times)
    step = int(np.gcd.reduce(steps))
    is_slower = step > RECORD and times[-1] - times[0] + step >= DAY
    return step if is_slower and _usual_step(steps) == step else None


def _usual_step(steps: Micros) -> int:
    """The commonest step to the nearest minute; of equally common ones, the shortest."""
    minutes, counts = np.unique((steps + MINUTE // 2) // MINUTE, return_counts=True)
    return int(minutes[counts.argmax()]) * MINUTE if len(steps) else RECORD


def _held(rows: Rows, steps: Micros, at_end: bool) -> Stream:
    """A record takes the row whose own interval covers its middle."""
    found = _slower_grid(rows.times) if any(map(is_wind, rows.plan.columns)) else _usual_step(steps)
    step = int((rows.plan.layout.interval_s or 0) * SECOND) or found or RECORD
    step = step if RECORD < step <= _LONGEST_HOLD else RECORD
    starts = rows.times - step * at_end
    first = -((RECORD // 2 - starts) // RECORD)
    slots = np.unique(first[:, None] + np.arange(-(-step // RECORD))) * RECORD
    source = np.searchsorted(starts, slots + RECORD // 2, side="right") - 1
    covered = slots + RECORD // 2 < starts[source] + step
    stream = _stream(rows, slots[covered], rows.values[:, source[covered]])
    if step == RECORD:
        _hold_slower_columns(stream, rows, at_end)
    return stream


def _hold_slower_columns(stream: Stream, rows: Rows, at_end: bool) -> None:
    """Waves or weather that fill only every n-th row of a 10-minute table."""
    stated = rows.plan.layout.wave_interval_s
    for column, values in zip(stream.columns, stream.values, strict=True):
        if is_wind(column) or not (absent := np.isnan(values)).any():
            continue
        times, readings = stream.times[~absent], values[~absent]
        steps = np.diff(times)
        if stated and column.startswith("wave") and len(times):
            step = stated * SECOND
        elif len(steps) > 1 and RECORD < (step := _usual_step(steps)) <= _LONGEST_HOLD:
            if steps.min() < step or 2 * np.count_nonzero(steps == step) <= len(steps):
                continue
        else:
            continue
        starts = times - (step - RECORD) * at_end
        source = np.searchsorted(starts, stream.times, side="right") - 1
        covered = absent & (source >= 0) & (stream.times < starts[source] + step)
        values[covered] = readings[source[covered]]
