"""Parsing delimited text. Arrow takes the clean pieces, and the tolerant parser all else."""

import math
import mmap
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from campaigns.readers.files import limits
from campaigns.readers.tables.cells import POSITION, Cells, Selection, TextBody, join_time
from campaigns.readers.tables.text import (
    MISSING_WORDS,
    decode,
    split,
)
from campaigns.readers.tables.tolerant import TolerantParser, distrust_last_cell
from kpis.arrays import FloatArray

CHUNK_BYTES = 2**22

_NULLS = sorted({s for w in MISSING_WORDS for s in (w, w.upper(), w.title())} | {"NaN"})


def parse_together(bodies: Sequence[TextBody], selection: Selection, lines: int) -> Cells | None:
    """Many small, clean files of one layout in one pass; None if any is not clean."""
    text = b"".join(memoryview(body.data)[body.start : body.end] for body in bodies)
    # Mapped memory goes back to the system when freed; the C heap would keep a thousand batches.
    shape = (len(selection.numbers), lines)
    values = np.ndarray(shape, np.float64, mmap.mmap(-1, 8 * math.prod(shape)))
    stamps = _parse_clean(memoryview(text), bodies[0], selection, values)
    return None if stamps is None else Cells(stamps, values)


def count_lines(body: TextBody) -> int:
    return sum(map(_lines_in, _chunks(body)))


def _lines_in(chunk: memoryview) -> int:
    feeds = int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))
    return feeds + (chunk[-1] != ord("\n"))


def _chunks(body: TextBody) -> Iterator[memoryview]:
    start = body.start
    while start < body.end:
        end = body.data.find(b"\n", start + CHUNK_BYTES, body.end) + 1 or body.end
        yield memoryview(body.data)[start:end]
        start = end


def parse_text(body: TextBody, selection: Selection) -> Cells:
    """One file of any size, a few megabytes at a time."""
    chunks = [(chunk, _lines_in(chunk)) for chunk in _chunks(body)]
    most = sum(count for _, count in chunks)
    limits.check_values(most * max(len(selection.numbers), 4), body.file)
    values = np.empty((len(selection.numbers), most))
    lines = np.empty(most, np.int64)
    tolerant = TolerantParser(body, selection)
    stamps, row, line = [pa.array([], pa.string())], 0, body.line
    offset = body.start
    for chunk, count in chunks:
        found = _parse_clean(chunk, body, selection, values[:, row : row + count])
        if found is None:
            found = tolerant.parse(bytes(chunk), offset, line, values[:, row:], lines[row:])
        else:
            tolerant.resume(offset)
            tolerant.clean_above = chunk
            lines[row : row + count] = np.arange(line, line + count)
        stamps.append(found)
        row, line = row + len(found), line + count
        offset += len(chunk)
    tolerant.resume(offset)
    cells = Cells(pa.concat_arrays(stamps), values[:, :row], lines[:row])
    tolerant.conclude(cells, last_line=line - 1)
    if row and not body.ends_cleanly and lines[row - 1] == line - 1:
        distrust_last_cell(cells, body, selection, line - 1)
    return cells


def _parse_clean(
    text: memoryview, body: TextBody, selection: Selection, out: FloatArray
) -> pa.Array | None:
    """Fill `out` and return the stamps, if every line is a complete record."""
    first_line = bytes(text[: 2**18]).partition(b"\n")[0]
    width = len(split(decode(first_line), body.delimiter))
    needed = selection.named_width
    if not needed <= width <= limits.MAX_COLUMNS or set(selection.time) & set(selection.numbers):
        return None
    spare = range(needed, width)
    halves = list(map(selection.half, range(len(selection.numbers))))
    types = {
        str(index): pa.string() if half else pa.float64()
        for index, half in zip(selection.numbers, halves, strict=True)
    }
    types |= {str(index): pa.string() for index in selection.time}
    types |= {str(index): pa.null() for index in spare if index >= len(selection.names)}
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(text)),
            arrow_csv.ReadOptions(
                column_names=list(map(str, range(width))),
                use_threads=False,
                block_size=max(2**20, 2048 * width),  # Each block has a cost for every column.
            ),
            arrow_csv.ParseOptions(delimiter=body.delimiter, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                null_values=_NULLS,
                decimal_point=body.decimal,
            ),
        )
    except pa.ArrowException:
        return None
    if table.num_rows != out.shape[1]:
        return None
    for target, index, half in zip(out, selection.numbers, halves, strict=True):
        column = table[str(index)]
        copy_column(_coordinates(column, half) if half else column, target)
    return join_time([table[str(index)].combine_chunks() for index in selection.time])


def _coordinates(cells: pa.ChunkedArray, half: str) -> pa.ChunkedArray:
    found = pc.struct_field(pc.extract_regex(cells, POSITION.pattern), half)
    return pc.replace_substring(found, ",", ".").cast(pa.float64())


def copy_column(column: pa.ChunkedArray, target: FloatArray) -> None:
    """Float64 values with NaN for null, straight from the buffers: `to_numpy` copies twice."""
    row = 0
    for chunk in filter(len, column.chunks):
        validity, data = chunk.buffers()
        part, skipped = target[row : row + len(chunk)], chunk.offset
        part[:] = np.frombuffer(data, np.float64, len(chunk), 8 * skipped)
        if chunk.null_count:
            valid = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")
            part[valid[skipped : skipped + len(chunk)] == 0] = np.nan
        row += len(chunk)
