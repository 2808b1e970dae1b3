"""Reading what was delivered: a loose file or an archive, into 10-minute records."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import combinations

import numpy as np

from campaigns.errors import InputError
from campaigns.readers.batches import Reader, ReadOutcome, require_tables
from campaigns.readers.columns.signals import parse_column
from campaigns.readers.files.originals import Original
from campaigns.readers.mapping.plan import MappingError, NoSignalError
from campaigns.readers.options import ReadOptions, without_time
from campaigns.readers.parsed import Delivery, FileInfo, Remark, Stream, is_aloft, join_streams
from campaigns.readers.records.resampling import Gridded, to_records
from campaigns.readers.series import Source
from campaigns.readers.times.stamps import SECOND


class NoRecordsError(InputError):
    """The files were understood, but their samples fill no interval."""

    def __init__(self, file: str) -> None:
        cause = "no 10-minute interval has 80 % of its samples; send a longer or more complete file"
        super().__init__(cause, file=file)


def read_delivery(original: Original, options: ReadOptions) -> Delivery:
    """Read one upload. Raises InputError unless some table in it gives a record."""
    return require_records(read_originals([original], options))


def require_records(delivery: Delivery) -> Delivery:
    if not delivery.source.records:
        raise NoRecordsError(delivery.source.name)
    return delivery


def read_originals(
    originals: Iterable[Original], options: ReadOptions, *, doubtful: bool = False
) -> Delivery:
    """Read files in order, as one delivery. `doubtful` is for a first look: see `make_plan`."""
    return assemble(Reader(options, to_records, doubtful=doubtful).read(originals), options)


def assemble(outcomes: list[ReadOutcome[Gridded]], options: ReadOptions) -> Delivery:
    require_tables(outcomes)
    sources, streams = [], []
    files: list[FileInfo] = []
    remarks: list[Remark] = []
    for outcome in outcomes:
        tables = outcome.in_name_order()
        _refuse_rival_sheets(tables)
        for table in tables:
            for stream in table.streams:
                stream.files[:] = len(files)
            streams += table.streams
            files.append(table.info)
            remarks += table.remarks
        for fault in sorted(outcome.faults, key=str):
            remarks.append(_skipped(fault))
            if isinstance(fault, MappingError):
                remarks += (remark._replace(file=fault.file or "") for remark in fault.remarks)
        sources.append(_source(outcome, tables))
    exact = all(table.exact for outcome in outcomes for _, _, table in outcome.tables)
    stated = without_time(options.columns) | options.extra_columns
    asked = {} if options.mappings or exact else stated
    mapped = tuple((str(parse_column(key).in_series), name) for key, name in asked.items())
    return Delivery(tuple(sources), tuple(files), join_streams(streams), tuple(remarks), mapped)


def _refuse_rival_sheets(tables: list[Gridded]) -> None:
    """Sheets with the same wind columns and mostly the same times are two instruments."""
    books = defaultdict(list)
    for table in tables:
        if table.info.aloft and table.info.name.endswith("]"):
            books[table.info.name.rpartition("[")[0]].append(table)
    for one, other in (pair for sheets in books.values() for pair in combinations(sheets, 2)):
        a, b = one.streams[0], other.streams[0]
        shared = any(map(is_aloft, set(a.columns) & set(b.columns)))
        if shared and 2 * len(np.intersect1d(a.times, b.times)) > min(len(a.times), len(b.times)):
            raise InputError(
                f"it gives the same signals and times as {one.info.name}; save the sheet that "
                "belongs to this side as a file of its own",
                file=other.info.name,
            )


def _skipped(fault: InputError) -> Remark:
    if isinstance(fault, NoSignalError):
        return Remark("unused_member", "no signal was read from it", fault.file or "")
    text = "NOT READ\nSuch records are missing until they are mended and sent again."
    place = f"line {fault.line}: " if fault.line else ""
    return Remark("unreadable_member", text, fault.file or "", 1, place + fault.cause)


def _source(outcome: ReadOutcome[Gridded], tables: list[Gridded]) -> Source:
    records: list[Stream] = [s for table in tables for s in table.streams if not s.sample_step]
    times = records[0].times if records else np.empty(0, np.int64)
    if len(records) > 1:
        times = np.unique(np.concatenate([stream.times for stream in records]))
    first, last = (
        datetime.fromtimestamp(times[end] // SECOND, UTC) if len(times) else None for end in (0, -1)
    )
    return Source(
        name=outcome.original.name,
        sha256=outcome.sha256,
        formats=tuple(dict.fromkeys(table.info.format for table in tables)),
        serials=tuple(dict.fromkeys(table.info.serial for table in tables if table.info.serial)),
        records=len(times),
        first=first,
        last=last,
    )
