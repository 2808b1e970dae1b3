"""What was recognised in a file, and what is still open, before it counts for a result."""

from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial

from pydantic import computed_field

from campaigns.errors import Caveat, InputError
from campaigns.readers.batches import Reader
from campaigns.readers.delivery import assemble, require_records
from campaigns.readers.files.originals import Original
from campaigns.readers.mapping.plan import (
    MappingError,
    NoSignalError,
    needs_confirming,
    options_for,
)
from campaigns.readers.mapping.unread import unread_columns
from campaigns.readers.options import ReadOptions
from campaigns.readers.records.clock import AMBIGUOUS_ORDER, DateOrderError
from campaigns.readers.records.resampling import to_records
from campaigns.readers.series import Source
from campaigns.readers.sheets import Recogniser, Sheet
from campaigns.readers.tables.header import cells_in, time_columns
from campaigns.readers.tables.layout import Layout
from campaigns.readers.times.stamps import has_offset


@dataclass(frozen=True)
class Question:
    """Something to ask. `option` is the field of ReadOptions that takes the answer."""

    option: str
    text: str
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class ColumnPreview:
    name: str
    signal: str | None
    """`time`, or what the column is or would be read as."""
    unit: str
    examples: tuple[str, ...]
    instrument: str = ""
    """Whose wind column it is, in a table that holds several instruments."""
    left_out: bool = False
    """It may hold numbers, but is neither read nor one that its format knowingly skips."""


@dataclass(frozen=True)
class TablePreview:
    """All tables with one header and one mapping. `file` is the first of them."""

    file: str
    files: int
    format: str
    serial: str | None
    layout: str
    time: str
    timezone: str | None
    stamp: str | None
    columns: tuple[ColumnPreview, ...]
    guessed: bool
    """The names are free-form, so that the mapping wants confirming."""
    patterns: tuple[str, ...] = ()
    """The keys of `columns_by_file` that match these files."""

    @property
    def left_out(self) -> bool:
        return any(column.left_out for column in self.columns)

    @property
    def mapping(self) -> dict[str, str]:
        """As `ReadOptions.columns` takes it."""
        return {column.signal: column.name for column in self.columns if column.signal}


@dataclass(frozen=True)
class Preview:
    name: str
    tables: tuple[TablePreview, ...]
    source: Source | None
    warnings: tuple[Caveat, ...]
    error: str | None
    questions: tuple[Question, ...]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def notices(self) -> tuple[Caveat, ...]:
        """The same as `warnings`, under the name that the API first gave them."""
        return self.warnings


_TIMEZONE = Question("timezone", "In which time zone are the timestamps?")
_STAMP = Question(
    "stamp", "Does a timestamp mark the start or the end of its interval?", ("start", "end")
)
_DATE_ORDER = Question("date_order", "Does the day or the month come first?", ("dmy", "mdy"))
_COLUMNS = Question("columns", "Which column holds which signal, and at which height?")
_ENCODING = Question("encoding", "If the file is text, in which encoding was it saved?")
_ASKED_BY_WARNING = {
    "timezone_assumed": _TIMEZONE,
    "stamp_assumed": _STAMP,
    "date_order_inferred": _DATE_ORDER,
    "mapping_assumed": _COLUMNS,
    "columns_missing": _COLUMNS,
}


def preview(original: Original, options: ReadOptions) -> Preview:
    """Read a file as an upload would. Its fault, if any, is reported and not raised."""
    tables: dict[object, TablePreview] = {}
    faults: list[InputError] = []
    reader = Reader(options, to_records, on_sheet=partial(_note, tables, options))
    source, warnings, error = None, tuple[Caveat, ...](), None
    try:
        outcomes = reader.read([original])
        faults += outcomes[0].faults
        delivery = require_records(assemble(outcomes, options))
        source, warnings = delivery.source, delivery.warnings
    except InputError as fault:
        error = str(fault)
    return _with_questions(
        Preview(original.name, tuple(tables.values()), source, warnings, error, ()), faults
    )


def preview_read(
    original: Original,
    options: ReadOptions,
    source: Source | None,
    warnings: tuple[Caveat, ...],
    error: str | None = None,
) -> Preview:
    """The same from the headers alone, for a file that was read with these options before.

    `error` is why that failed, if it did.
    """
    tables: dict[object, TablePreview] = {}
    faults: list[InputError] = []
    known_faults = (InputError,) if error else ()
    with closing(Recogniser(options)) as recogniser, suppress(*known_faults):
        for sheet in recogniser.open(original)[1]:
            if isinstance(sheet, Sheet):
                _note(tables, options, sheet)
                if isinstance(plan := recogniser.plan(sheet), InputError):
                    faults.append(plan)
    causes = [error or "", *(n.message for n in warnings if n.code == "unreadable_member")]
    if any(AMBIGUOUS_ORDER in cause for cause in causes):
        faults.append(DateOrderError(AMBIGUOUS_ORDER))
    return _with_questions(
        Preview(original.name, tuple(tables.values()), source, warnings, error, ()), faults
    )


def _note(tables: dict[object, TablePreview], options: ReadOptions, sheet: Sheet) -> None:
    key = sheet.layout.fingerprint, options.patterns_for(sheet.name)
    table = tables.get(key) or _describe(sheet, options)
    tables[key] = replace(table, files=table.files + 1)


def _with_questions(found: Preview, faults: list[InputError]) -> Preview:
    warnings, error = found.warnings, found.error
    questions = [_ASKED_BY_WARNING[n.code] for n in warnings if n.code in _ASKED_BY_WARNING]
    if any(isinstance(fault, DateOrderError) for fault in faults):
        questions.append(_DATE_ORDER)
    if any(
        isinstance(fault, MappingError) and (error or not isinstance(fault, NoSignalError))
        for fault in faults
    ):
        questions.append(_COLUMNS)
    if error and not found.tables and "(encoding)" in error:
        questions.append(_ENCODING)
    if error:
        questions += (_TIMEZONE for table in found.tables if table.timezone is None)
        questions += (_STAMP for table in found.tables if table.stamp is None)
    return replace(found, questions=tuple(dict.fromkeys(questions)))


def _describe(sheet: Sheet, options: ReadOptions) -> TablePreview:
    layout, header = sheet.layout, sheet.layout.header
    options = options_for(layout, options.for_file(sheet.name))
    signals = _signals(layout, options)
    time = next((index for index, signal in signals.items() if signal == "time"), None)
    left_out = set(unread_columns(layout, {*signals, *time_columns(header, time)}))
    columns = tuple(
        ColumnPreview(
            name[:200],
            signals.get(index),
            layout.unit(index),
            tuple(cell[:40] for cell in cells_in(header.examples, index)),
            layout.instruments.get(index, ""),
            index in left_out,
        )
        for index, name in enumerate(header.names)
        if name
    )
    in_stamps = time is not None and has_offset(header.example(time))
    return TablePreview(
        file=sheet.name,
        files=0,
        format=layout.format,
        serial=layout.serial,
        layout=layout.fingerprint,
        time="" if time is None else header.names[time],
        timezone="as in each stamp" if in_stamps else options.timezone or layout.timezone,
        stamp=options.stamp or layout.stamp,
        columns=columns,
        guessed=layout.guessed,
        patterns=options.patterns_for(sheet.name),
    )


def _signals(layout: Layout, options: ReadOptions) -> dict[int, str]:
    """The saved mapping where it fits this header, and otherwise the proposal."""
    header = layout.header
    saved = {i: key for key, name in (options.columns or {}).items() for i in header.find(name)[:1]}
    signals = {index: key for index, key in saved.items() if key != "time"}
    changed = needs_confirming(layout, options) and not layout.doubt
    if changed or not (signals or layout.fingerprint in options.mappings):
        proposed = {index: str(column) for index, column in layout.columns.items()}
        signals = {i: key for i, key in proposed.items() if key not in signals.values()} | signals
    added = {i: key for key, name in options.extra_columns.items() for i in header.find(name)[:1]}
    signals = {i: key for i, key in signals.items() if key not in added.values()} | added
    first = next((index for index, key in saved.items() if key == "time"), None)
    return signals | dict.fromkeys(time_columns(header, first)[:1], "time")
