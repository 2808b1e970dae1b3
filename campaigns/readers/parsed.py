"""Parsed files before they are merged: every row is kept, with the file that brought it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from campaigns.errors import Caveat
from campaigns.readers.columns.signals import WIND_SIGNALS, parse_column
from campaigns.readers.files import limits
from campaigns.readers.series import Source
from campaigns.readers.times.stamps import Micros, show
from kpis.arrays import FloatArray

_NAMED_FAULTS = 20


class Remark(NamedTuple):
    """A caveat about one file. Remarks with the same code and text become one warning."""

    code: str
    text: str
    """What happened; after a line break, what to do about it."""
    file: str = ""
    cases: int = 0
    example: str = ""


def remark_on(times: Micros, code: str, text: str, file: str) -> Remark:
    """A remark that counts the records at these times, and gives the first as its example."""
    return Remark(code, text, file, len(times), show(times[0]))


class FileInfo(NamedTuple):
    """One table that was read: a loose file, a member of an archive or a worksheet."""

    name: str
    format: str
    serial: str | None
    aloft: bool


@dataclass(frozen=True, eq=False)
class Stream:
    """Rows that share their columns, from one file or several."""

    columns: tuple[str, ...]
    times: Micros
    values: FloatArray
    """One row for each column."""
    files: NDArray[np.int32]
    """For each time, the place of its file in the delivery. A later file has a higher place."""
    sample_step: int = 0
    """Set, in microseconds, for samples at a file's edge that wait for the rest of their record."""

    def take(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> "Stream":
        return replace(
            self, times=self.times[rows], values=self.values[:, rows], files=self.files[rows]
        )


@dataclass(frozen=True, eq=False)
class Delivery:
    """What one upload holds; or several uploads, in order, after `combine`."""

    sources: tuple[Source, ...]
    files: tuple[FileInfo, ...]
    streams: tuple[Stream, ...]
    remarks: tuple[Remark, ...] = ()
    mapped: tuple[tuple[str, str], ...] = ()
    """Each signal that the settings asked for, with its name in the files."""

    @property
    def source(self) -> Source:
        (source,) = self.sources
        return source

    @cached_property
    def warnings(self) -> tuple[Caveat, ...]:
        return fold_remarks(self.remarks)


@lru_cache(maxsize=8192)
def is_wind(column: str) -> bool:
    return parse_column(column).signal in WIND_SIGNALS


@lru_cache(maxsize=8192)
def is_aloft(column: str) -> bool:
    return parse_column(column).is_wind_aloft


def combine(deliveries: Iterable[Delivery]) -> Delivery:
    """Join deliveries, earliest first. Nothing is lost, so a later one can be added at any time."""
    parts = list(deliveries)
    if len(parts) == 1:
        return parts[0]
    files: list[FileInfo] = []
    streams: list[Stream] = []
    for part in parts:
        streams += (replace(s, files=s.files + np.int32(len(files))) for s in part.streams)
        files += part.files
    return Delivery(
        sources=tuple(source for part in parts for source in part.sources),
        files=tuple(files),
        streams=join_streams(streams),
        remarks=tuple(remark for part in parts for remark in part.remarks),
        mapped=tuple(dict.fromkeys(pair for part in parts for pair in part.mapped)),
    )


def join_streams(streams: Sequence[Stream]) -> tuple[Stream, ...]:
    """One stream for each set of columns."""
    limits.check_values(sum(stream.values.size for stream in streams), None)
    alike = defaultdict(list)
    for stream in streams:
        if len(stream.times):
            alike[stream.columns, stream.sample_step].append(stream)
    return tuple(
        group[0]
        if len(group) == 1
        else replace(
            group[0],
            times=np.concatenate([stream.times for stream in group]),
            values=np.concatenate([stream.values for stream in group], axis=1),
            files=np.concatenate([stream.files for stream in group]),
        )
        for group in alike.values()
    )


def fold_remarks(remarks: Iterable[Remark]) -> tuple[Caveat, ...]:
    """One warning for each kind of remark, however many files it concerns."""
    alike = defaultdict(list)
    for remark in remarks:
        alike[remark.code, remark.text].append(remark)
    return tuple(Caveat(code, _sentence(group)) for (code, _), group in alike.items())


def _sentence(group: list[Remark]) -> str:
    first = group[0]
    what, _, advice = first.text.partition("\n")
    if first.code == "unreadable_member":
        listed = "; ".join(f"{remark.file} ({remark.example})" for remark in group[:_NAMED_FAULTS])
        more = f"; and {len(group) - _NAMED_FAULTS:,} more" if len(group) > _NAMED_FAULTS else ""
        return f"{what}: {listed}{more}. {advice}"
    others = len({remark.file for remark in group}) - 1
    files = "file" if others == 1 else "files"
    place = f"{first.file} and {others:,} other {files}" if others else first.file
    cases = sum(remark.cases for remark in group)
    if cases > 1:
        detail = f" ({cases:,} cases, such as {first.example})"
    else:
        detail = f" ({first.example})" if first.example else ""
    return f"{place}: {what}{detail}. {advice}".strip()
