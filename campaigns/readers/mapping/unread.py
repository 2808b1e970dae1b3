"""The columns of numbers that are left out of a table, so that none is lost in silence."""

import math
from collections.abc import Collection

from campaigns.readers.columns.names import guess
from campaigns.readers.parsed import Remark
from campaigns.readers.tables.header import cells_in
from campaigns.readers.tables.layout import Layout
from campaigns.readers.tables.text import quote, to_number

_MOST_NAMED = 500
_LONGEST_NAME = 150


def unread_columns(layout: Layout, read: Collection[int]) -> list[int]:
    """The columns that may hold numbers, are not read, and are not knowingly skipped."""
    others = (i for i in range(len(layout.header.names)) if i not in read)
    return [i for i in others if i not in layout.skipped and _may_hold_numbers(layout, i)]


def _may_hold_numbers(layout: Layout, index: int) -> bool:
    """Only some rows are known, so a column that is empty in them counts too."""
    header, name = layout.header, layout.header.names[index]
    cells = list(map(to_number, cells_in((*header.examples, *header.spread_rows), index)))
    has_number = any(cell is not None and not math.isnan(cell) for cell in cells)
    if not name:
        return has_number and index > 0  # A first column with no name numbers the rows.
    return has_number or None not in cells or guess(name, layout.unit(index)) is not None


def not_read(layout: Layout, read: Collection[int], *, mapped: bool = False) -> list[Remark]:
    """The warnings that name those columns, and the variables that give no column."""
    remarks = _about_columns(layout, read, mapped)
    if layout.unreadable:
        remarks.append(Remark("columns_not_read", about_unreadable(layout)))
    return remarks


def about_unreadable(layout: Layout) -> str:
    listed = ", ".join(quote(name, _LONGEST_NAME) for name in layout.unreadable[:_MOST_NAMED])
    return (
        "only a series at one place, or a profile whose heights the file gives, can be read, and "
        f"so these variables were not: {listed}"
    )


def _about_columns(layout: Layout, read: Collection[int], mapped: bool) -> list[Remark]:
    """Columns with a signal come first. Whoever has `mapped` the rest gets only the names."""
    names = layout.header.names
    indices = sorted(unread_columns(layout, read), key=lambda index: index not in layout.columns)
    unread = [
        quote(names[index], _LONGEST_NAME) if names[index] else f"column {index + 1} (no name)"
        for index in indices
    ]
    if not unread:
        return []
    listed = ", ".join(unread[:_MOST_NAMED])
    if len(unread) > _MOST_NAMED:
        listed += f" and {len(unread) - _MOST_NAMED:,} more"
    if mapped:
        return [Remark("columns_not_read", f"the mapping leaves out {listed}")]
    count = "1 column was" if len(unread) == 1 else f"{len(unread):,} columns were"
    text = (
        f"{count} not read: {listed}\nTo read one, give it a signal in the upload preview "
        "(extra_columns in a trial file, or --extra-column SIGNAL=NAME)."
    )
    return [Remark("columns_not_read", text)]
