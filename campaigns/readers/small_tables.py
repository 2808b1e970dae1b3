"""Small tables as people save or paste them: bin tables, logs, lists to import."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import islice

import numpy as np
import pyarrow as pa

from campaigns.errors import InputError
from campaigns.readers.columns.units import known_unit
from campaigns.readers.decoders import Decoder
from campaigns.readers.files import limits
from campaigns.readers.files.archives import Member, load, unpack
from campaigns.readers.files.originals import Original
from campaigns.readers.options import DateOrder, ReadOptions
from campaigns.readers.records import clock
from campaigns.readers.tables.text import (
    DELIMITERS,
    Line,
    decimal_mark,
    fold,
    lines_of,
    normalise,
    quote,
    split,
    to_number,
)
from campaigns.readers.tables.workbook import WORKBOOK_MAGIC, worksheets
from campaigns.readers.times.stamps import NO_TIME, Stamps, is_date, parse_stamps

MAX_TABLE_BYTES = 20 * 2**20
_HEADER_WITHIN = 60
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class TableRow:
    """Names match whatever their case, spaces and underscores. An absent column reads as empty."""

    file: str
    line: int
    cells: dict[str, str] = field(repr=False)
    decimal: str = "."

    def text(self, name: str) -> str:
        return self.cells.get(fold(name), "")

    def number(self, name: str) -> float | None:
        text = self.text(name)
        number = to_number(text, self.decimal)
        if number is None or math.isinf(number):
            raise self.fault(f"{quote(text)} in column {name} is not a number")
        return None if math.isnan(number) else number

    def fault(self, cause: str) -> InputError:
        return InputError(cause, file=self.file, line=self.line)


@dataclass(frozen=True)
class Table:
    file: str
    names: tuple[str, ...]
    rows: tuple[TableRow, ...]
    line: int = 1
    """That of the names."""
    warnings: tuple[str, ...] = ()

    def has(self, name: str) -> bool:
        return fold(name) in map(fold, self.names)

    def require(self, *names: str) -> None:
        if absent := [name for name in names if not self.has(name)]:
            cause = (
                f"it lacks the column{'s' if len(absent) > 1 else ''} {', '.join(absent)}; "
                f"it has {', '.join(map(quote, self.names[:20]))}"
            )
            raise InputError(cause, file=self.file, line=self.line)

    def unread_columns(self, known: Sequence[str]) -> list[str]:
        """A warning that names the columns which are not among the known ones, if there are any."""
        keys = set(map(fold, known))
        if unread := [quote(name) for name in self.names if fold(name) not in keys]:
            return [f"Not read: {', '.join(unread[:20])}. The known columns: {', '.join(known)}."]
        return []

    def times(self, name: str, options: ReadOptions | None = None) -> list[datetime | None]:
        """A column in UTC. Any date in the table can settle whether the day comes first."""
        options = options or ReadOptions()
        texts = [row.text(name) for row in self.rows]
        stamps = parse_stamps(pa.array(texts, pa.string()))
        local = clock.in_order(stamps, options.date_order or self._date_order(name, stamps))
        times: list[datetime | None] = []
        for place, (row, text) in enumerate(zip(self.rows, texts, strict=True)):
            utc, one = NO_TIME, slice(place, place + 1)
            if local[place] != NO_TIME:
                zone = options.timezone
                utc = clock.to_utc(local[one], stamps.offset[one], zone, None, self.file)[0][0]
            if text and utc == NO_TIME:
                raise row.fault(
                    f"{quote(text)} in column {name} is not a date and time, or not a single "
                    "moment in this zone; write it like 2025-03-01 00:10 or 2025-03-01T00:10Z"
                )
            times.append(_EPOCH + timedelta(microseconds=int(utc)) if text else None)
        return times

    def _date_order(self, name: str, stamps: Stamps) -> DateOrder:
        if not clock.order_matters(stamps):
            return "dmy"
        cells = [cell for row in self.rows for cell in row.cells.values() if cell[:1].isdigit()]
        proofs = clock.proving_rows(parse_stamps(pa.array(cells, pa.string())))
        if len(proofs) == 1:
            return next(iter(proofs))
        row = self.rows[int(np.argmax(stamps.day_first != stamps.month_first))]
        raise row.fault(
            f"{clock.AMBIGUOUS_ORDER}: {quote(row.text(name))} can be read day first or month "
            "first; set the date order, or write dates like 2025-03-01"
        )


def read_table(
    original: Original, expect: Sequence[str] = (), *, whole_rows: bool = False
) -> Table:
    """Read text or a workbook. The line with most of the `expect`ed names is the header.

    `whole_rows` refuses a row with fewer cells than the header. Use it for tables of numbers,
    where one missing cell would move the others into the wrong columns unnoticed. Otherwise such
    a row is refused if a cell seems to have moved, and else named in the table's `warnings`.
    """
    members = [Member(original.name, load_small(original))]
    if members[0].data.startswith(WORKBOOK_MAGIC):
        with closing(Decoder()) as decoder:
            members = worksheets(members[0], limits.Allowance(original.name), decoder)
    texts = [normalise(_small(member.data, original), original.name) for member in members]
    wanted = set(map(fold, expect))
    data = max(texts, key=lambda text: _header(_filled_lines(text), wanted)[0][0])
    return _parse(data, original.name, wanted, whole_rows)


def load_small(original: Original) -> bytes:
    """The content of a file of up to 20 MB, which may be compressed or alone in an archive."""
    packed = Member(original.name, _small(load(original), original))
    members = list(islice(unpack(packed, limits.Allowance(original.name)), 2))
    if len(members) != 1:
        raise InputError("the archive must hold exactly one file", file=original.name)
    if isinstance(members[0], InputError):
        raise members[0]
    return _small(members[0].data, original)


def _small(data: bytes, original: Original) -> bytes:
    if len(data) > MAX_TABLE_BYTES:
        raise limits.LimitError("it is over 20 MB, too large for this table", file=original.name)
    return data


def _filled_lines(data: bytes) -> list[Line]:
    """Without blank lines, and without the rules and fences around pasted tables."""
    return [
        line
        for line in lines_of(data)
        if line.text.strip(' \t;|,"-=:+\xa0') and "```" not in line.text
    ]


def _header(lines: list[Line], wanted: set[str]) -> tuple[tuple[int, int], int, str]:
    """The score, place and delimiter of the line that looks most like the names."""
    best = ((-1, -1), 0, ",")
    for place, line in enumerate(lines[:_HEADER_WITHIN]):
        for delimiter in (*DELIMITERS, " "):
            cells = split(line.text, delimiter)
            names = [cell for cell in cells if cell and not re.match(r"[-+.]?\d", cell)]
            below = [len(split(later.text, delimiter)) for later in lines[place + 1 : place + 4]]
            if delimiter == " " and any(mark in line.text for mark in DELIMITERS):
                continue
            fits = not below or max(below) > len(cells) / 2
            width = len(names) if fits and 2 * len(names) > sum(map(bool, cells)) else 0
            if delimiter == " " and below[:1] != [len(cells)]:
                width = 0
            score = (len(wanted.intersection(map(fold, names))), width)
            if score > best[0]:
                best = (score, place, delimiter)
    return best


def _parse(data: bytes, file: str, wanted: set[str], whole_rows: bool) -> Table:
    lines = _filled_lines(data)
    if not lines:
        raise InputError("the file is empty; export it again", file=file)
    _, place, delimiter = _header(lines, wanted)
    head = lines[place]
    names = [" ".join(name.split()) for name in split(head.text, delimiter)]
    limits.check_columns(len(names), file)
    keys = [fold(name) for name in names]
    if twice := [
        name for name, key in zip(names, keys, strict=True) if key and keys.count(key) > 1
    ]:
        raise InputError(f"two columns are called {quote(twice[0])}", file=file, line=head.number)
    decimal = decimal_mark(data, head.end, delimiter)
    rows: list[TableRow] = []
    written: list[tuple[int, list[str]]] = []
    for line in lines[place + 1 :]:
        cells = split(line.text, delimiter)
        if line.text.startswith("#") or list(map(fold, cells)) == keys:
            continue
        if not rows and _are_units(cells):
            continue
        if (whole_rows or delimiter == " ") and any(keys[len(cells) :]):
            cause = f"it has {len(cells)} cells where the header has {len(keys)}"
            raise InputError(f"{cause}; write - for an empty cell", file=file, line=line.number)
        if any(cells[len(keys) :]):
            cause = f"it has {len(cells)} cells where the header has {len(keys)}"
            advice = "check the separator and decimal mark"
            raise InputError(f"{cause}; {advice}", file=file, line=line.number)
        written.append((line.number, cells))
        named = {key: cell for key, cell in zip(keys, cells, strict=False) if key}
        rows.append(TableRow(file, line.number, named, decimal))
    warnings = _check_short_rows(file, names, written)
    return Table(file, tuple(filter(None, names)), tuple(rows), head.number, warnings)


def _check_short_rows(
    file: str, names: list[str], rows: list[tuple[int, list[str]]]
) -> tuple[str, ...]:
    """Refuse a short row with a cell that looks like those of a later column and not of its own."""
    width = max((index + 1 for index, name in enumerate(names) if name), default=0)
    short = [(line, cells) for line, cells in rows if len(cells) < width]
    if not short:
        return ()
    whole = [cells for _, cells in rows if len(cells) >= width]
    shapes = [{_shape(cells[index]) for cells in whole} for index in range(width)]
    for line, cells in short:
        for index, shape in enumerate(map(_shape, cells)):
            later = range(index + 1, index + 1 + width - len(cells))
            other = next((place for place in later if shape in shapes[place]), None)
            if shape and other and shape not in shapes[index]:
                raise InputError(
                    f"it has {len(cells)} cells where the header has {width}, and "
                    f"{quote(cells[index])} seems to belong under {quote(names[other])}; write a "
                    "separator for each empty cell",
                    file=file,
                    line=line,
                )
    lines = ", ".join(str(line) for line, _ in short[:10]) + (" and more" if short[10:] else "")
    place = f"lines {lines}" if short[1:] else f"line {lines}"
    return (
        f"The last cells are missing on {place}, and were read as empty. Check that no other is.",
    )


def _shape(cell: str) -> str:
    """What a column's cells tend to share: being a date, or their text without its digits."""
    return "a date" if is_date(cell) else re.sub(r"\d+", "0", fold(cell))


def _are_units(cells: Iterable[str]) -> bool:
    filled = [cell for cell in cells if cell.strip("[]()- ")]
    return 2 * sum(bool(known_unit(cell)) for cell in filled) > len(filled)
