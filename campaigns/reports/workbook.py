"""A document's tables as an Excel workbook, with unrounded numbers. No cell is ever a formula."""

import io
import re
import shutil
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, BinaryIO

import pandas as pd
import xlsxwriter

from campaigns.analysis.version import VERSION
from campaigns.presentation.blocks import (
    SIGNS,
    Banner,
    Bullets,
    Cell,
    Facts,
    Heading,
    Judged,
    Table,
    decimals_of,
    plain,
    text_of,
)
from campaigns.reports.document import Document
from campaigns.reports.sheet_xml import rows_xml

HEADER_ROW = 3
"""Above the headings of every sheet stand its title, its labels and its note."""
SHEET_ROWS = 1_048_576 - HEADER_ROW - 1
TIME_FORMAT = "yyyy-mm-dd hh:mm"


@dataclass(frozen=True)
class Records:
    """A sheet of 10-minute records: a UTC index, and columns of floats or categories."""

    title: str
    frame: pd.DataFrame
    note: str = ""


def write_workbook(
    document: Document, records: Sequence[Records], target: BinaryIO, records_note: str = ""
) -> None:
    """`records_note` says where the records are, if not here."""
    shell = io.BytesIO()
    book = _Book(shell, document, records_note)
    for table in document.tables():
        book.add_table(table)
    frames = {}
    for part in records:
        for first in range(0, len(part.frame), SHEET_ROWS):
            frame = part.frame.iloc[first : first + SHEET_ROWS]
            number = book.add_records(part, frame)
            frames[f"xl/worksheets/sheet{number}.xml"] = frame
    time_style = book.close()
    _splice(shell, frames, time_style, target)


def _splice(
    shell: BinaryIO, frames: dict[str, pd.DataFrame], time_style: int, target: BinaryIO
) -> None:
    """Copy the workbook, filling in the records. Cell by cell, two years would take minutes."""
    with (
        zipfile.ZipFile(shell) as source,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name in source.namelist():
            with source.open(name) as old, archive.open(name, "w") as new:
                if name not in frames:
                    shutil.copyfileobj(old, new)
                    continue
                head, end, tail = old.read().partition(b"</sheetData>")
                last = str(HEADER_ROW + 1 + len(frames[name])).encode()
                new.write(re.sub(rb'(<dimension ref="A1:[A-Z]+)\d+', rb"\g<1>" + last, head))
                new.writelines(rows_xml(frames[name], HEADER_ROW + 2, time_style))
                new.write(end + tail)


class _Book:
    def __init__(self, target: BinaryIO, document: Document, records_note: str) -> None:
        self.document = document
        self.book = xlsxwriter.Workbook(target, {"in_memory": True})
        self.book.set_properties({"title": plain(document.title)[:250]})
        self.styles: dict[tuple[tuple[str, Any], ...], Any] = {}
        self.index = self.book.add_worksheet("Summary")
        self.index.set_column(0, 0, 32)
        self.index.set_column(1, 1, 110)
        self._title(self.index, f"{document.kind}: {document.title}", f"Moorline {VERSION}")
        self.row = HEADER_ROW
        elsewhere = [("10-minute records", records_note)] if records_note else []
        for label, text in (*_statements(document), *elsewhere):
            self.index.write_string(self.row, 0, plain(label), self.style(bold=True, valign="top"))
            self.index.write_string(self.row, 1, plain(text), self.style(text_wrap=True))
            self.row += 1
        self.index.write_string(self.row + 1, 0, "Sheets", self.style(bold=True))
        self.row += 2

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self.styles:
            self.styles[key] = self.book.add_format(properties)
        return self.styles[key]

    def add_table(self, table: Table) -> None:
        headings = [column.heading for column in table.columns]
        sheet = self._sheet(table.title, table.note, headings, len(table.rows), table.keys)
        for x, column in enumerate(table.columns):
            cells = [row[x] for row in table.rows]
            longest = max(len(text_of(cell, column.decimals)) for cell in cells)
            sheet.set_column(x, x, min(max(longest + 3, 15), 70))
            for y, cell in enumerate(cells, HEADER_ROW + 1):
                self._write(sheet, y, x, cell, column.decimals)

    def add_records(self, records: Records, frame: pd.DataFrame) -> int:
        """Add the sheet without its rows, and return its number."""
        headings = ["Start of interval [UTC]", *frame.columns]
        sheet = self._sheet(records.title, records.note, headings, len(frame), keys=1)
        sheet.set_column(1, len(headings) - 1, 14)
        sheet.set_column(0, 0, 18, self.style(num_format=TIME_FORMAT))
        return len(self.book.worksheets())

    def close(self) -> int:
        """Write the workbook, and return the index of the style that shows a time."""
        self.book.close()
        return int(self.style(num_format=TIME_FORMAT).xf_index or 0)

    def _title(self, sheet: Any, title: str, note: str) -> None:
        sheet.write_string(0, 0, plain(title), self.style(bold=True, font_size=13))
        if labels := " · ".join(self.document.labels):
            sheet.write_string(1, 0, labels, self.style(bold=True, font_color="#8f1414"))
            sheet.set_header(f"&R{labels}")
        if note:
            sheet.write_string(2, 0, plain(note), self.style(font_color="#55626e"))

    def _sheet(self, title: str, note: str, headings: list[str], rows: int, keys: int) -> Any:
        name = self._free_name(title)
        sheet = self.book.add_worksheet(name)
        self._title(sheet, title, note)
        style = self.style(bold=True, bg_color="#f0f4f7", bottom=1, text_wrap=True, valign="top")
        for x, heading in enumerate(headings):
            sheet.write_string(HEADER_ROW, x, plain(heading), style)
        sheet.set_row(HEADER_ROW, 46)
        sheet.freeze_panes(HEADER_ROW + 1, keys)
        sheet.autofilter(HEADER_ROW, 0, HEADER_ROW + rows, len(headings) - 1)
        self.index.write_url(self.row, 0, f"internal:'{name}'!A1", string=name)
        self.index.write_string(self.row, 1, plain(title))
        self.row += 1
        return sheet

    def _free_name(self, title: str) -> str:
        """Excel allows 31 characters, few signs, and no two names that differ only in case."""
        words = " ".join(re.sub(r"[^\w .,-]", " ", title.partition(":")[0]).split()) or "Table"
        taken = {sheet.name.lower() for sheet in self.book.worksheets()} | {"history"}
        name, copy = words[:31].strip(), 1
        while name.lower() in taken:
            copy += 1
            name = f"{words[:26].strip()} {copy}"
        return name

    def _write(self, sheet: Any, y: int, x: int, cell: Cell, decimals: int | None) -> None:
        look: dict[str, Any] = {}
        sign, decimals = "", decimals_of(cell, decimals)
        if isinstance(cell, Judged):
            sign = SIGNS[cell.state]
            look = {"bold": True, "bg_color": "#f3cdcd"} if cell.state == "fail" else {}
            cell = cell.value
        if isinstance(cell, datetime):
            naive = cell.astimezone(UTC).replace(tzinfo=None)
            sheet.write_datetime(y, x, naive, self.style(num_format=TIME_FORMAT))
        elif isinstance(cell, int | float):
            digits = "General" if decimals is None else f"{0:.{decimals}f}"
            shown = f'{digits}" {sign}"' if sign else digits
            sheet.write_number(y, x, cell, self.style(num_format=shown, **look))
        elif cell:
            sheet.write_string(y, x, text_of(cell), self.style(**look))


def _statements(document: Document) -> Iterator[tuple[str, str]]:
    details, heading = document.details, ""
    issued = {"Report number": details.number, "Issue": details.issue, "Issued by": details.issuer}
    yield from ((label, text) for label, text in issued.items() if text)
    if document.as_of:
        yield "As of", str(document.as_of)
    for block in document.summary:
        match block:
            case Heading(text):
                heading = text
            case str() if block:
                yield heading, block
            case Banner(text, outcomes):
                yield "Result", text
                yield from ((subject, word) for subject, word, _ in outcomes)
            case Facts(rows):
                yield from rows
            case Bullets(items):
                yield from (("", item) for item in items)
    if details.commentary:
        yield "Commentary", details.commentary
    for signature in details.signatures:
        if signature.statement:
            yield "Signer's statement", signature.statement
        yield from (("Changed since signed", change) for change in signature.changed_since)
