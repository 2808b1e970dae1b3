"""From the bytes of one unpacked file to its tables, each recognised but not yet parsed."""

import hashlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from campaigns.errors import InputError
from campaigns.readers.decoders import Decoder
from campaigns.readers.files import limits
from campaigns.readers.files.archives import Member, load, unpack
from campaigns.readers.files.limits import Allowance, result_or_fault
from campaigns.readers.files.originals import Original
from campaigns.readers.formats import netcdf, plain, recognise
from campaigns.readers.joined_files import check_later_header
from campaigns.readers.mapping.plan import Plan, make_plan
from campaigns.readers.options import ReadOptions, without_time
from campaigns.readers.tables.cells import Cells, Selection, TextBody
from campaigns.readers.tables.header import Header, TableStart, find_named_table, find_table
from campaigns.readers.tables.layout import Layout
from campaigns.readers.tables.text import decimal_mark, decode, normalise, split
from campaigns.readers.tables.workbook import WORKBOOK_MAGIC, worksheets

BinaryBody = Callable[[Selection], Cells]

_NETCDF_MAGIC = (b"\x89HDF\r\n", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_SECTION = re.compile(rb'\n[ ",;\t]*\[[A-Za-z][^\n\]]{0,80}\]')
_RECORD_START = re.compile(rb'[ "]*\d')
_RECORD = re.compile(rb'\n[ "]*\d[^\n=]*(?![^\n])')
_DIGITS = re.compile(r"\d+")
_SPREAD_ROWS = 20


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    layout: Layout
    body: TextBody | BinaryBody


class Recogniser:
    """Recognises tables and plans their reading, once for all daily files with the same header.

    `doubtful` and `also` are as for `make_plan`.
    """

    def __init__(
        self, options: ReadOptions, *, doubtful: bool = False, also: tuple[str, ...] = ()
    ) -> None:
        self._options = options
        self._make_plan = partial(make_plan, doubtful=doubtful, also=also)
        self._plans: dict[object, Plan | InputError] = {}
        self._known: dict[object, tuple[bytes, TableStart, Layout]] = {}
        self._decoder = Decoder()

    def close(self) -> None:
        self._decoder.close()

    def open(self, original: Original) -> tuple[str, Iterator[Sheet | InputError]]:
        """A file's SHA-256, and each table in it or the fault that spoils one."""
        data, allowance = load(original), Allowance(original.name)
        members = unpack(Member(original.name, data), allowance)
        sheets = (sheet for member in members for sheet in self._sheets(member, allowance))
        return hashlib.sha256(data).hexdigest(), map(self._with_one_mapping, sheets)

    def plan(self, sheet: Sheet) -> Plan | InputError:
        """How to read a table, or why it cannot be. Tables that are alike get the same object."""
        key = sheet.layout, self._options.patterns_for(sheet.name)
        if key not in self._plans:
            options = self._options.for_file(sheet.name)
            try:
                self._plans[key] = self._make_plan(sheet.layout, options)
            except InputError as fault:
                self._plans[key] = fault.with_traceback(None)  # Its frames hold the file's bytes.
        return self._plans[key]

    def _with_one_mapping(self, sheet: Sheet | InputError) -> Sheet | InputError:
        """File name patterns that contradict each other spoil a table."""
        if isinstance(sheet, InputError):
            return sheet
        options = result_or_fault(partial(self._options.for_file, sheet.name))
        return options if isinstance(options, InputError) else sheet

    def _sheets(
        self, member: Member | InputError, allowance: Allowance
    ) -> Iterator[Sheet | InputError]:
        if isinstance(member, InputError):
            yield member
            return
        if member.data.startswith(_NETCDF_MAGIC):
            sheets = result_or_fault(lambda: self._netcdf(member, allowance))
            yield from [sheets] if isinstance(sheets, InputError) else sheets
            return
        tables: list[Member] | InputError = [member]
        encoding = self._options.encoding
        if member.data.startswith(WORKBOOK_MAGIC):
            tables = result_or_fault(lambda: worksheets(member, allowance, self._decoder))
            encoding = "utf-8"
        if isinstance(tables, InputError):
            yield tables
        else:
            yield from (
                result_or_fault(partial(self._sheet, table, allowance, encoding))
                for table in tables
            )

    def _netcdf(self, member: Member, allowance: Allowance) -> list[Sheet]:
        """A table for each time axis. One of several is named `file[time]`."""
        contents = self._decoder.decode("netcdf", member.data, member.name)
        allowance.add_bytes(contents.size_bytes)
        sheets = []
        for table in contents.tables:
            name = f"{member.name}[{table.time_name}]" if contents.tables[1:] else member.name
            sheets.append(Sheet(name, *netcdf.open_table(name, contents, table)))
        return sheets

    def _sheet(self, member: Member, allowance: Allowance, encoding: str | None) -> Sheet:
        if member.data.startswith(b"PAR1"):
            from campaigns.readers.formats import columnar  # Arrow's Parquet is slow to import.

            return Sheet(member.name, *columnar.open_table(member, allowance))
        return self._text(member.name, normalise(member.data, member.name, encoding))

    def _text(self, name: str, data: bytes) -> Sheet:
        limits.check_lines(data, name, ends=b"\n")
        family = _DIGITS.sub("", name.rpartition("/")[2]), self._options.patterns_for(name)
        known = self._known.get(family)
        end = len(data)
        if known and data.startswith(known[0]) and _RECORD_START.match(data, len(known[0])):
            _, start, layout = known
        else:
            start, end, layout = _find(data, name, self._options.for_file(name).columns or {})
            if end == len(data):
                self._known[family] = (data[: start.offset], start, layout)
        offset, delimiter = start.offset, start.delimiter
        if delimiter == " ":
            data = _tabs_for_spaces(data[offset:end])
            offset, end, delimiter = 0, len(data), "\t"
        mark = decimal_mark(data, offset, delimiter)
        check = partial(check_later_header, layout)
        body = TextBody(
            name, data, offset, end, start.line, delimiter, mark, check, start.delimiter == " "
        )
        return Sheet(name, layout, body)


def _find(data: bytes, name: str, mapping: dict[str, str]) -> tuple[TableStart, int, Layout]:
    """The table's start, end and layout. Mapped names outrank what is guessed about the header."""

    def described(
        start: TableStart, describe: Callable[[Header], Layout]
    ) -> tuple[TableStart, int, Layout]:
        end = _trailer_start(data, start.offset)
        spread = _spread_rows(data, start, end)
        header = replace(start.header, trailer=decode(data[end:]), spread_rows=spread)
        return start, end, describe(header)

    found = result_or_fault(lambda: described(find_table(data, name), recognise))
    time = mapping.get("time")
    if time and (isinstance(found, InputError) or not found[2].header.find(time)):
        others = without_time(mapping).values()
        if start := find_named_table(data, name, time, others):
            return described(start, plain.describe)
    if isinstance(found, InputError):
        raise found
    return found


def _spread_rows(data: bytes, start: TableStart, end: int) -> tuple[tuple[str, ...], ...]:
    """Complete rows at even distances, from the last one back."""
    places = range(end - 1, start.offset, -max(1, (end - start.offset) // _SPREAD_ROWS))
    begins = {data.rfind(b"\n", 0, place) + 1 for place in places}
    lines = (data[begin : data.find(b"\n", begin, end) + 1 or end] for begin in sorted(begins))
    rows = (split(decode(line).rstrip("\r\n"), start.delimiter) for line in lines)
    return tuple(tuple(row) for row in rows if len(row) == len(start.header.names))


def _trailer_start(data: bytes, first_record: int) -> int:
    """Where sections such as `[System]` begin, after the last record."""
    tail = max(first_record, len(data) - 2**18)
    if data.find(b"[", tail) < 0 or not _SECTION.search(data, tail):
        return len(data)
    last = max((record.end() for record in _RECORD.finditer(data, tail)), default=tail)
    section = _SECTION.search(data, last)
    return section.start() + 1 if section else len(data)


def _tabs_for_spaces(text: bytes) -> bytes:
    pieces = []
    start = 0
    while start < len(text):
        end = text.find(b"\n", start + 2**20) + 1 or len(text)
        pieces.append(b"\n".join(b"\t".join(line.split()) for line in text[start:end].split(b"\n")))
        start = end
    return b"".join(pieces)
