"""Reading many files at once. Small files of one layout are parsed together, for speed alone."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np
import pyarrow as pa

from campaigns.errors import InputError
from campaigns.readers.files import limits
from campaigns.readers.files.limits import result_or_fault
from campaigns.readers.files.originals import Original
from campaigns.readers.mapping.plan import MappingError, Plan, has_no_signal
from campaigns.readers.options import DateOrder, ReadOptions
from campaigns.readers.records.clock import DateOrderError, order_by_continuity, order_matters
from campaigns.readers.records.rows import (
    Parsed,
    Rows,
    ambiguous_order,
    inferred_order,
    make_rows,
    proven_order,
)
from campaigns.readers.sheets import Recogniser, Sheet
from campaigns.readers.tables.cells import Cells, TextBody
from campaigns.readers.tables.parsing import CHUNK_BYTES, count_lines, parse_text, parse_together
from campaigns.readers.times.stamps import NO_TIME, Stamps, parse_stamps

T = TypeVar("T")


@dataclass
class ReadOutcome(Generic[T]):
    """What became of one original: its tables by name, and the faults of those left unread."""

    original: Original
    sha256: str
    tables: list[tuple[str, int, T]] = field(default_factory=list)
    faults: list[InputError] = field(default_factory=list)

    def in_name_order(self) -> list[T]:
        return [table for _, _, table in sorted(self.tables, key=lambda item: item[:2])]


def require_tables(outcomes: Sequence[ReadOutcome[T]]) -> None:
    """Raise the most telling fault if nothing was read, or if a required file is at fault.

    A sound table with no signal in it is at fault only when there is no other.
    """
    if any(outcome.tables for outcome in outcomes):
        failed = [o for o in outcomes if o.original.required and not o.tables]
        faults = [fault for outcome in failed for fault in outcome.faults]
        faults = [fault for fault in faults if not has_no_signal(fault)]
    else:
        faults = [fault for outcome in outcomes for fault in outcome.faults]
    if faults:
        asks = (DateOrderError, MappingError)
        raise min(faults, key=lambda fault: (not isinstance(fault, asks), str(fault.file)))


@dataclass(frozen=True, eq=False)
class _Job(Generic[T]):
    outcome: ReadOutcome[T]
    number: int
    name: str
    plan: Plan


class Reader(Generic[T]):
    """Reads originals, and hands the rows of each table to `finish`."""

    def __init__(
        self,
        options: ReadOptions,
        finish: Callable[[Rows], T],
        *,
        doubtful: bool = False,
        also: tuple[str, ...] = (),
        on_sheet: Callable[[Sheet], None] = lambda sheet: None,
    ) -> None:
        self.options = options
        self.finish = finish
        self.on_sheet = on_sheet
        self._recogniser = Recogniser(options, doubtful=doubtful, also=also)
        self._waiting: dict[object, list[tuple[_Job[T], TextBody]]] = defaultdict(list)
        self._waiting_bytes = 0
        self._undated: list[tuple[_Job[T], Parsed]] = []
        self._orders: dict[str, set[DateOrder]] = defaultdict(set)
        self._tables = 0
        self._values = 0

    def read(self, originals: Iterable[Original]) -> list[ReadOutcome[T]]:
        with closing(self._recogniser):
            outcomes = [self._open(original) for original in originals]
        self._parse_waiting()
        self._date_the_rest()
        return outcomes

    def _open(self, original: Original) -> ReadOutcome[T]:
        sha256, sheets = self._recogniser.open(original)
        outcome = ReadOutcome[T](original, sha256)
        sheet = None
        for sheet in sheets:
            if isinstance(sheet, InputError):
                outcome.faults.append(sheet)
            else:
                self._take(sheet, outcome)
        if sheet is None:
            cause = "the archive holds no files; pack it again"
            outcome.faults.append(InputError(cause, file=original.name))
        return outcome

    def _take(self, sheet: Sheet, outcome: ReadOutcome[T]) -> None:
        self.on_sheet(sheet)
        plan = self._recogniser.plan(sheet)
        if isinstance(plan, InputError):  # It names the first file of this layout.
            fault = type(plan)(plan.cause, file=sheet.name, line=plan.line)
            if isinstance(plan, MappingError) and isinstance(fault, MappingError):
                fault.remarks = plan.remarks
            outcome.faults.append(fault)
            return
        self._tables += 1
        job, body = _Job(outcome, self._tables, sheet.name, plan), sheet.body
        if isinstance(body, TextBody) and body.size < CHUNK_BYTES and body.data[body.end - 1] == 10:
            self._waiting[plan.selection, body.delimiter, body.decimal].append((job, body))
            self._waiting_bytes += body.size
            if self._waiting_bytes > CHUNK_BYTES:
                self._parse_waiting()
        else:
            self._guarded(job, self._parse_alone, job, body)

    def _guarded(self, job: _Job[T], step: Callable[..., None], *arguments: object) -> None:
        if fault := result_or_fault(lambda: step(*arguments)):
            job.outcome.faults.append(fault)

    def _parse_waiting(self) -> None:
        batches, self._waiting, self._waiting_bytes = self._waiting, defaultdict(list), 0
        for batch in batches.values():
            self._parse_batch(batch)

    def _parse_batch(self, batch: list[tuple[_Job[T], TextBody]]) -> None:
        """Halve a batch that is not clean, so that one odd file slows no other."""
        if len(batch) == 1:
            self._guarded(batch[0][0], self._parse_alone, *batch[0])
            return
        bodies = [body for _, body in batch]
        counts = [count_lines(body) for body in bodies]
        cells = parse_together(bodies, batch[0][0].plan.selection, sum(counts))
        if cells is None:
            self._parse_batch(batch[: len(batch) // 2])
            self._parse_batch(batch[len(batch) // 2 :])
            return
        stamps, start = _stamps(cells), 0
        for (job, body), count in zip(batch, counts, strict=True):
            rows = slice(start, start + count)
            lines = np.arange(body.line, body.line + count)
            own = Cells(cells.stamps[rows], cells.values[:, rows], lines)
            self._guarded(job, self._date, job, Parsed(job.name, job.plan, own, stamps[rows]))
            start += count

    def _parse_alone(self, job: _Job[T], body: TextBody | Callable[..., Cells]) -> None:
        selection = job.plan.selection
        cells = parse_text(body, selection) if isinstance(body, TextBody) else body(selection)
        self._date(job, Parsed(job.name, job.plan, cells, _stamps(cells)))

    def _date(self, job: _Job[T], parsed: Parsed) -> None:
        """A file that cannot prove its date order waits for the others of its layout."""
        self._values += parsed.cells.values.size
        limits.check_values(self._values, job.outcome.original.name)
        if not order_matters(parsed.stamps):
            self._complete(job, parsed, None)
        elif order := proven_order(parsed, self.options.date_order):
            self._orders[job.plan.layout.fingerprint].add(order)
            self._complete(job, parsed, order)
        else:
            self._undated.append((job, parsed))

    def _date_the_rest(self) -> None:
        """Files that run through midnight go first: they can settle the order for the others."""
        self._undated.sort(key=lambda item: order_by_continuity(item[1].stamps) is not None)
        while self._undated:
            job, parsed = self._undated.pop()
            orders = self._orders[job.plan.layout.fingerprint]
            if order := inferred_order(parsed, orders):
                orders.add(order)
                self._guarded(job, self._complete, job, parsed, order)
            else:
                job.outcome.faults.append(ambiguous_order(parsed))

    def _complete(self, job: _Job[T], parsed: Parsed, order: DateOrder | None) -> None:
        rows = make_rows(parsed, order, job.outcome.original.accepted)
        job.outcome.tables.append((job.name, job.number, self.finish(rows)))


def _stamps(cells: Cells) -> Stamps:
    if pa.types.is_string(cells.stamps.type):
        return parse_stamps(cells.stamps)
    times = cells.stamps.cast(pa.int64()).fill_null(NO_TIME).to_numpy()
    return Stamps(times, times, np.full(len(times), 0 if cells.stamps.type.tz else NO_TIME))
