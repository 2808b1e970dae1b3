"""The stored form of deliveries."""

import json
from dataclasses import asdict
from datetime import datetime
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from campaigns.errors import InputError
from campaigns.readers.parsed import Delivery, FileInfo, Remark, Stream
from campaigns.readers.series import Source
from campaigns.readers.tables.parsing import copy_column

READER_VERSION = 2
"""Raised whenever the same file and options can give other records. Part of every cache key."""

STORED_FORMAT = 1

_KEY = b"moorline"
_GROUP_ROWS = 2**20
_COPIED_ROWS = 2**16


def write_delivery(delivery: Delivery, file: IO[bytes], *, quick: bool = False) -> None:
    """One column holds, for each stream in turn, its times, its files and its values.

    A daily delivery is then read in one call, however many signals it has. A `quick` file is
    a little larger, and is read in half the time.
    """
    about = {
        "format": STORED_FORMAT,
        "reader": READER_VERSION,
        "sources": [asdict(source) for source in delivery.sources],
        "files": delivery.files,
        "remarks": delivery.remarks,
        "mapped": delivery.mapped,
        "streams": [(s.columns, len(s.times), s.sample_step) for s in delivery.streams],
    }
    metadata = {_KEY: json.dumps(about, default=datetime.isoformat)}
    schema = pa.schema([pa.field("value", pa.float64(), nullable=False)], metadata)
    chunks = [
        np.ascontiguousarray(part, np.float64)
        for stream in delivery.streams
        for part in (stream.times, stream.files, *stream.values)
    ]
    table = pa.table([pa.chunked_array(chunks, pa.float64())], schema=schema)
    pq.write_table(
        table,
        file,
        row_group_size=_GROUP_ROWS,
        use_dictionary=False,
        write_statistics=False,
        compression="lz4" if quick else "zstd",
    )


def read_delivery(file: IO[bytes]) -> Delivery:
    stored, about = _open(pa.BufferReader(file.read()))
    flat, start = np.empty(stored.metadata.num_rows), 0
    for group in range(stored.num_row_groups):
        column = stored.read_row_group(group, use_threads=False)[0]
        copy_column(column, flat[start:])
        start += len(column)
    streams, start = [], 0
    for columns, count, sample_step in about["streams"]:
        block = flat[start : start + (len(columns) + 2) * count].reshape(-1, count)
        times, files = block[0].astype(np.int64), block[1].astype(np.int32)
        streams.append(Stream(tuple(columns), times, block[2:], files, sample_step))
        start += block.size
    return Delivery(
        sources=tuple(map(_source, about["sources"])),
        files=tuple(FileInfo(*info) for info in about["files"]),
        streams=tuple(streams),
        remarks=tuple(Remark(*remark) for remark in about["remarks"]),
        mapped=tuple((column, name) for column, name in about["mapped"]),
    )


def copy_values(
    file: IO[bytes], target: IO[bytes]
) -> tuple[list[FileInfo], list[tuple[list[str], int, int]]]:
    """Write the one column to `target` as plain float64, with little of it in memory at a time.

    Returns the delivery's files, and each stream's columns, rows and sample step.
    """
    stored, about = _open(file)
    for group in range(stored.num_row_groups):
        for batch in stored.iter_batches(_COPIED_ROWS, [group], use_threads=False):
            target.write(batch[0].to_numpy().tobytes())
    return [FileInfo(*info) for info in about["files"]], about["streams"]


def _open(file: Any) -> tuple[pq.ParquetFile, dict[str, Any]]:
    try:
        stored = pq.ParquetFile(file)
        about = json.loads((stored.metadata.metadata or {})[_KEY])
    except (pa.ArrowException, OSError, KeyError, ValueError) as error:
        raise InputError("this is not a stored delivery, or it is damaged") from error
    if about["format"] > STORED_FORMAT:
        raise InputError(
            f"this delivery was stored by a newer Moorline (format {about['format']}); upgrade"
        )
    return stored, about


def _source(fields: dict[str, Any]) -> Source:
    first, last = (fields[end] and datetime.fromisoformat(fields[end]) for end in ("first", "last"))
    formats, serials = tuple(fields["formats"]), tuple(fields["serials"])
    return Source(
        fields["name"], fields["sha256"], formats, serials, fields["records"], first, last
    )
