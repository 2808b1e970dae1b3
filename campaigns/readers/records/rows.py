"""The rows of one table in UTC and in the units of a series, before any averaging."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pyarrow as pa

from campaigns.errors import InputError
from campaigns.readers.mapping.plan import Plan
from campaigns.readers.options import DateOrder
from campaigns.readers.parsed import Remark, remark_on
from campaigns.readers.records import clock
from campaigns.readers.records.values import clean
from campaigns.readers.tables.cells import Cells
from campaigns.readers.tables.text import quote
from campaigns.readers.times.stamps import DAY, MINUTE, NO_TIME, SECOND, Micros, Stamps, show
from kpis.arrays import BoolArray, FloatArray

_EARLIEST, _LATEST = np.array(["1980", "2201"], "datetime64[us]").view(np.int64)


@dataclass(frozen=True, eq=False)
class Parsed:
    """A table whose stamps are still on the file's own clock."""

    name: str
    plan: Plan
    cells: Cells
    stamps: Stamps

    def fault(self, cause: str, row: int, kind: type[InputError] = InputError) -> InputError:
        return kind(cause, file=self.name, line=self.line(row))

    def line(self, row: int) -> int | None:
        return None if self.cells.lines is None else int(self.cells.lines[row])

    def written(self, row: int) -> str:
        stamp = self.cells.stamps[row]
        return str(stamp.as_py() if pa.types.is_string(stamp.type) else "").strip()


@dataclass(eq=False)
class Rows:
    """In the file's order, with the stamps as it gives them: start or end, repeats included."""

    name: str
    plan: Plan
    times: Micros
    values: FloatArray
    remarks: list[Remark]

    def keep(self, rows: BoolArray | Micros) -> None:
        self.times, self.values = self.times[rows], self.values[:, rows]

    def remark(self, code: str, text: str, times: Micros | None = None) -> None:
        """A caveat about this table, or about its rows at these times."""
        about = (code, text, self.name)
        self.remarks.append(Remark(*about) if times is None else remark_on(times, *about))

    def set_aside(self, rows: BoolArray, code: str, text: str) -> None:
        if rows.any():
            self.remark(code, text, self.times[rows])
            self.keep(~rows)


def proven_order(parsed: Parsed, setting: DateOrder | None) -> DateOrder | None:
    """What the settings or a day past the 12th settles. Raises InputError if they disagree."""
    proofs = clock.proving_rows(parsed.stamps)
    for order, row in proofs.items():
        if (setting and order != setting and setting not in proofs) or (
            not setting and len(proofs) > 1 and row == max(proofs.values())
        ):
            than = (
                f"the date order is set to {clock.ORDER_NAMES[setting]}"
                if setting
                else "earlier dates are not"
            )
            cause = (
                f"{quote(parsed.written(row))} is written {clock.ORDER_NAMES[order]}, but {than}"
            )
            raise parsed.fault(cause, row)
    return setting or next(iter(proofs), None)


def inferred_order(parsed: Parsed, of_others: set[DateOrder]) -> DateOrder | None:
    """A run through midnight, else the other files of the layout, else the format's custom.

    The custom comes last because a spreadsheet rewrites dates in its own order.
    """
    custom = parsed.plan.layout.date_order
    if found := clock.order_by_continuity(parsed.stamps):
        if found != custom and of_others != {found}:
            text = (
                f"dates were read {clock.ORDER_NAMES[found]}, the only order in which the records "
                "run on through midnight\nState the order (date_order in a trial file) to be sure."
            )
            parsed.cells.remarks.append(Remark("date_order_inferred", text, parsed.name))
        return found
    if of_others:
        return next(iter(of_others)) if len(of_others) == 1 else None
    if custom == "dmy" and parsed.written(0).lower().endswith(("am", "pm")):
        text = (
            "dates were read day first, as is this format's custom, but AM and PM often go with "
            "the month first\nState the order (date_order in a trial file) to be sure."
        )
        parsed.cells.remarks.append(Remark("date_order_inferred", text, parsed.name))
    return custom


def ambiguous_order(parsed: Parsed) -> InputError:
    row = int((parsed.stamps.day_first != parsed.stamps.month_first).argmax())
    cause = (
        f"{clock.AMBIGUOUS_ORDER}: {quote(parsed.written(row))} can be read day first or "
        "month first; set the date order (date_order in a trial file, or --date-order: dmy or mdy)"
    )
    return parsed.fault(cause, row, clock.DateOrderError)


def make_rows(parsed: Parsed, order: DateOrder | None, accepted: datetime | None) -> Rows:
    name, plan, options = parsed.name, parsed.plan, parsed.plan.options
    remarks = [remark._replace(file=name) for remark in plan.remarks] + parsed.cells.remarks
    rows = Rows(
        name, plan, clock.in_order(parsed.stamps, order or "dmy"), parsed.cells.values, remarks
    )
    offsets = parsed.stamps.offset
    if not len(rows.times):
        raise InputError("it holds no records; export it again", file=name)
    if rows.times.min() == NO_TIME:
        readable = rows.times != NO_TIME
        remarks += _unreadable_stamps(parsed, readable)
        rows.keep(readable)
        offsets = offsets[readable]
    remarks += clean(rows.values, plan, name)
    rows.times, said = clock.to_utc(
        rows.times, offsets, options.timezone, plan.layout.timezone, name
    )
    remarks += said
    if rows.times.min() == NO_TIME:
        rows.keep(rows.times != NO_TIME)
    if options.clock_offset_min:
        rows.times = rows.times + round(options.clock_offset_min * MINUTE)
        text = f"{options.clock_offset_min:+g} minutes were added to every timestamp"
        rows.remark("clock_corrected", text)
    _set_aside_impossible_times(rows, accepted)
    return rows


def _unreadable_stamps(parsed: Parsed, readable: BoolArray) -> list[Remark]:
    """Rows with neither a stamp nor a value are blank lines or notes, and pass unremarked."""
    suspects = np.flatnonzero(~readable)
    has_values = ~np.isnan(parsed.cells.values[:, suspects]).all(axis=0)
    begins_as_time = np.zeros(len(suspects), bool)
    begins_as_time[:1000] = [parsed.written(int(row))[:1].isdigit() for row in suspects[:1000]]
    faulty = suspects[has_values | begins_as_time]
    if not len(faulty):
        if readable.any():
            return []
        raise InputError("it holds no records; export it again", file=parsed.name)
    row = int(faulty[0])
    written = quote(parsed.written(row))
    if len(faulty) > readable.sum():
        raise parsed.fault(f"{written} is not a date and time; write it like 2025-03-01 00:10", row)
    text = "rows with no readable timestamp were left out"
    example = f"line {parsed.line(row)}: {written}" if parsed.line(row) else f"row {row + 1}"
    return [Remark("unreadable_rows", text, parsed.name, len(faulty), example)]


def _set_aside_impossible_times(rows: Rows, accepted: datetime | None) -> None:
    latest = int(accepted.timestamp()) * SECOND + DAY if accepted else _LATEST
    if len(rows.times) and (rows.times.min() < _EARLIEST or rows.times.max() > latest):
        first = show(rows.times[0])
        text = "stamps before 1980 or after 2200 were set aside\nCheck the logger's clock."
        rows.set_aside((rows.times < _EARLIEST) | (rows.times > _LATEST), "stray_timestamps", text)
        text = "stamps over a day later than the upload were set aside\nCheck the logger's clock."
        rows.set_aside(rows.times > latest, "stray_timestamps", text)
        if not len(rows.times):
            cause = f"its stamps, from {first}, lie in the future or before 1980; check the clock"
            raise InputError(f"{cause} and the date order", file=rows.name)
    if not len(rows.times):
        raise InputError(
            "none of its stamps exists in this time zone; check timezone", file=rows.name
        )
