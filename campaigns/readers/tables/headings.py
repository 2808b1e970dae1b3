"""Column names that are spread over several rows, as a spreadsheet's merged cells are."""

import re
from dataclasses import replace

from campaigns.readers.columns.names import describes_a_column
from campaigns.readers.columns.units import known_unit, unit_in_name
from campaigns.readers.tables.header import HEIGHT_LABEL, Cells, Header, cells_in, time_columns
from campaigns.readers.tables.text import fold, to_number

_ROW_LABEL = re.compile(
    r"(?:stat(?:istic)?|unit|sensor|instrument|signal|var(?:iable)?|parameter)s?"
)
_TIME_HEADING = re.compile(r"(?:date|time|stamp|utc|datum|zeit|[ymdhs]|[-/:.&])++(?:[(\[+].*)?")


def with_whole_names(header: Header) -> Header:
    """`90 m` above `Speed` above `Max` is one name. Any row but the lowest may be merged."""
    time = time_columns(header)
    data = [index for index in range(len(header.names)) if index not in time]
    own = [header.names[index] for index in data if header.example(index)]
    unclear = "" in own or len(set(own)) < len(own)
    above: list[list[str]] = []
    for row in reversed(header.superheads):
        if not (cells := _heading(row, header, time, unclear)):
            break
        above.insert(0, cells)
    headings = (_heading(row, header, time, unclear) for row in header.subheads)
    below = [cells for cells in headings if not all(map(_is_unit, filter(None, cells)))]
    if not above and not below:
        return header
    rows = [*above, ["" if i in time else name for i, name in enumerate(header.names)], *below]
    for upper in rows[:-1]:
        for index in data:
            if index and not upper[index] and rows[-1][index]:
                upper[index] = upper[index - 1]
    names = [_join(parts) for parts in zip(*rows, strict=True)]
    for index in time:
        others = cells_in((*header.subheads, *reversed(header.superheads)), index)
        names[index] = header.names[index] or next(filter(None, others), "")
    return replace(header, names=tuple(names), short_names=header.names)


def _heading(row: Cells, header: Header, time: tuple[int, ...], unclear: bool) -> list[str]:
    """The row's part of each name; nothing if it is a title or a note.

    A note such as `Water depth | 30 m` has its label where the stamps stand.
    """
    cells = [" ".join(cell.split()) for cell in (*row, *[""] * len(header.names))]
    del cells[len(header.names) :]
    label = " ".join(filter(None, (cells[index] for index in time)))[:80]
    of_heights = HEIGHT_LABEL.match(label)
    for index, cell in enumerate(cells):
        if index in time:
            cells[index] = ""
        elif of_heights and cell[:1].isdigit() and to_number(cell) is not None:
            cells[index] = f"{cell} {unit_in_name(label) or 'm'}"
    filled = [cell for cell in cells if cell]
    if of_heights:
        is_note = len(filled) == 1 or not all(cell[0].isdigit() for cell in filled)
    elif _ROW_LABEL.fullmatch(fold(label)):
        is_note = len(filled) == 1
    else:
        is_note = bool(label) and not _TIME_HEADING.fullmatch(fold(label))
    # Where the stamps do not stand first, the label of `Units | mph` is above a column of numbers.
    is_note = is_note or bool(_ROW_LABEL.fullmatch(fold(cells[0])))
    if not any(cells[1:]) or is_note or any(re.search(r"[:=]", cell) for cell in filled):
        return []
    telling = sum(_is_unit(cell) or describes_a_column(cell) for cell in filled)
    return cells if unclear or 2 * telling >= len(filled) else []


def _is_unit(cell: str) -> bool:
    return known_unit(cell) is not None


def _join(parts: tuple[str, ...]) -> str:
    units = [f"({known_unit(part)})" for part in parts if _is_unit(part)]
    return " ".join([*(part for part in parts if part and not _is_unit(part)), *units])
