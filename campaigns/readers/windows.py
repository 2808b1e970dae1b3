"""A side's series, merged one window of time after another, for downloads of any length.

It gives the records of `merge`, but the values wait in a temporary file and not in memory.
"""

import weakref
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from campaigns.readers import parquet
from campaigns.readers.columns.signals import parse_column
from campaigns.readers.delivery import NoRecordsError
from campaigns.readers.mapping.plan import column_order
from campaigns.readers.merge import merge, stray_times
from campaigns.readers.parsed import Delivery, FileInfo, Stream, join_streams
from campaigns.readers.series import Series
from campaigns.readers.times.stamps import DAY
from kpis.arrays import FloatArray

WINDOW_VALUES = 500_000
_WINDOW_DAYS = 300
"""Under a year, so that a window is never partly of stamps that `merge` sets aside."""
_VALUE_BYTES = 8


@dataclass(frozen=True, eq=False)
class Windows:
    """A series as `frames` that follow each other in time, and that all have the same `columns`."""

    columns: list[str]
    first: pd.Timestamp
    last: pd.Timestamp
    frames: Iterable[pd.DataFrame]

    @classmethod
    def of(cls, frame: pd.DataFrame) -> Self:
        """A series that is in memory already. It must have a record."""
        return cls(list(frame.columns), frame.index[0], frame.index[-1], [frame])


def merge_in_windows(
    stored: Iterable[IO[bytes]],
    serials: Sequence[str],
    scratch: Path,
    shown: Callable[[Series], Series | None] = lambda series: series,
) -> Windows | None:
    """Merge stored deliveries, earliest first. None if `shown` leaves nothing of any window.

    All are read here, so that a fault is raised before the first frame is asked for.
    """
    spool = _Spool(stored, scratch)
    times, found = [], []
    for days in spool.windows():
        if series := spool.merged(days, serials):
            times.append(pd.DatetimeIndex(series.frame.index).to_numpy("datetime64[us]"))
            if part := shown(series):
                ends = part.frame.index[0], part.frame.index[-1]
                found.append((days, set(part.frame.columns), *ends))
    strays = stray_times(np.concatenate(times).view(np.int64)) // DAY if times else ()
    found = [window for window in found if not any(day in window[0] for day in strays)]
    if not found:
        return None
    names = {name for _, columns, _, _ in found for name in columns}
    columns = sorted(names, key=lambda name: column_order(parse_column(name)))

    def frames() -> Iterator[pd.DataFrame]:
        for days, *_ in found:
            if (series := spool.merged(days, serials)) and (part := shown(series)):
                yield part.frame.reindex(columns=columns)

    return Windows(columns, found[0][2], found[-1][3], frames())


@dataclass(frozen=True, eq=False)
class _SpooledStream:
    """Its times, its files and then each column lie one after another, from the value `start`."""

    columns: tuple[str, ...]
    sample_step: int
    start: int
    first_file: int
    days: NDArray[np.int32]
    """Each row's, since 1970."""
    span: range


class _Spool:
    """The values of some deliveries in a temporary file, which goes when this does."""

    def __init__(self, stored: Iterable[IO[bytes]], scratch: Path) -> None:
        self._file = TemporaryFile(dir=scratch)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._files: list[FileInfo] = []
        self._streams: list[_SpooledStream] = []
        for delivery in stored:
            self._add(delivery)

    def _add(self, delivery: IO[bytes]) -> None:
        start = self._file.seek(0, 2) // _VALUE_BYTES
        files, streams = parquet.copy_values(delivery, self._file)
        for columns, count, step in streams:
            if count:
                days = (self._read(start, count) // DAY).astype(np.int32)
                span = range(days.min(), days.max() + 1)
                spooled = _SpooledStream(tuple(columns), step, start, len(self._files), days, span)
                self._streams.append(spooled)
            start += (len(columns) + 2) * count
        self._files += files

    def windows(self) -> Iterator[range]:
        """Runs of whole days with about `WINDOW_VALUES` values each."""
        values: Counter[int] = Counter()
        for stream in self._streams:
            for day, rows in zip(*np.unique(stream.days, return_counts=True), strict=True):
                values[int(day)] += int(rows) * len(stream.columns)
        days = sorted(values)
        first, held = min(days, default=0), 0
        for day in days:
            if held >= WINDOW_VALUES or day - first >= _WINDOW_DAYS:
                yield range(first, min(day, first + _WINDOW_DAYS))
                first, held = day, 0
            held += values[day]
        if days:
            yield range(first, days[-1] + 1)

    def merged(self, days: range, serials: Sequence[str]) -> Series | None:
        """None if these days hold only too few samples for a record."""
        near = (s for s in self._streams if s.span.start < days.stop and days.start < s.span.stop)
        streams = [part for stream in near if (part := self._part(stream, days))]
        with suppress(NoRecordsError):
            return merge([Delivery((), tuple(self._files), join_streams(streams))], serials)
        return None

    def _part(self, stream: _SpooledStream, days: range) -> Stream | None:
        rows = np.flatnonzero((stream.days >= days.start) & (stream.days < days.stop))
        count, width = stream.days.size, len(stream.columns) + 2
        if not rows.size:
            return None
        if rows.size == count:
            block = self._read(stream.start, width * count).reshape(width, count)
        else:
            first, size = int(rows[0]), int(rows[-1] - rows[0]) + 1
            starts = (stream.start + at * count + first for at in range(width))
            block = np.array([self._read(start, size)[rows - first] for start in starts])
        times, files = block[0].astype(np.int64), block[1].astype(np.int32) + stream.first_file
        return Stream(stream.columns, times, block[2:], files, stream.sample_step)

    def _read(self, start: int, count: int) -> FloatArray:
        self._file.seek(start * _VALUE_BYTES)
        return np.frombuffer(self._file.read(count * _VALUE_BYTES))
