"""Column widths for the PDF, and the splitting of a table that is wider than the page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from campaigns.presentation.blocks import Cell, Code, Column, Judged, Table, plain, text_of

PAGE_PT = 493.0
CHARACTER_PT = 4.4
CODE_CHARACTER_PT = 3.95
PADDING_PT = 5.5
TEXT_PADDING_PT = 10.0
SIGN_PT = 9.0
BOLD_PT = 4.0
SQUEEZE = 1.12
"""A table up to this much too wide is set smaller rather than split."""
WRAP_FROM = 17
"""Longer text may wrap; shorter text, such as a timestamp, keeps its line."""


@dataclass(frozen=True)
class _Laid:
    """One column: the width it cannot do without, and the width at which nothing wraps."""

    column: Column
    cells: list[Any]
    numeric: bool
    judged: bool
    least_pt: float
    wanted_pt: float
    text_pt: list[float]


def lay_out(table: Table) -> list[dict[str, Any]]:
    """The parts of a table, each of which fits the page and repeats the key columns.

    A column that holds nothing is left out.
    """
    table = table.as_printed()
    columns = [
        _lay(column, [row[at] for row in table.rows], table.is_numeric(at))
        for at, column in enumerate(table.columns)
    ]
    keys, rest = columns[: table.keys], columns[table.keys :]
    room = PAGE_PT * SQUEEZE - sum(column.least_pt for column in keys)
    for count in range(1, len(rest) + 1):
        size = -(-len(rest) // count)
        groups = [rest[at : at + size] for at in range(0, len(rest), size)]
        if size == 1 or all(sum(c.least_pt for c in group) <= room for group in groups):
            return [_part(keys + group) for group in groups]
    return [_part(keys)]


def _lay(column: Column, cells: Sequence[Cell], numeric: bool) -> _Laid:
    texts = [text_of(cell, column.decimals) for cell in cells]
    judged = any(isinstance(cell, Judged) for cell in cells)
    longest = max(map(len, texts))
    words = [*column.title.split(), f"[{column.unit}]"]
    heading_pt = min(max(map(len, words)), WRAP_FROM) * CHARACTER_PT
    if any(isinstance(cell, Code) for cell in cells):
        least_pt = wanted_pt = longest * CODE_CHARACTER_PT
    else:
        least_pt = (longest if numeric else min(longest, WRAP_FROM)) * CHARACTER_PT
        wanted_pt = min(longest, 90) * CHARACTER_PT
    extra_pt = SIGN_PT * judged + (PADDING_PT if numeric else TEXT_PADDING_PT + BOLD_PT * judged)
    return _Laid(
        column,
        [_cell(cell, text) for cell, text in zip(cells, texts, strict=True)],
        numeric,
        judged,
        max(least_pt, heading_pt) + extra_pt,
        max(wanted_pt, heading_pt) + extra_pt,
        [CHARACTER_PT * (len(text) + 90 * text.count("\n")) for text in texts],
    )


def _cell(cell: Cell, text: str) -> str | dict[str, str]:
    if isinstance(cell, Judged):
        return {"text": text, "style": cell.state}
    return {"text": text, "style": "code"} if isinstance(cell, Code) else text


def _part(columns: list[_Laid]) -> dict[str, Any]:
    least_pt = sum(column.least_pt for column in columns)
    spare = max(PAGE_PT - least_pt, 0)
    wishes = [column.wanted_pt - column.least_pt for column in columns]
    granted = min(spare / sum(wishes), 1) if any(wishes) else 0
    shared = (spare - granted * sum(wishes)) / len(columns)
    widths = [c.least_pt + granted * wish + shared for c, wish in zip(columns, wishes, strict=True)]
    wrapped = np.array([laid.text_pt for laid in columns]) / np.array(widths)[:, None]
    return {
        # An estimate, with the headings. To have Typst measure it would set each table twice.
        "lines": 4 + int(np.where(wrapped > 1, wrapped * 1.2 + 1, 1).astype(int).max(axis=0).sum()),
        # Padding does not shrink, so the letters must shrink by more than the table does.
        "scale": min(PAGE_PT / least_pt, 1) ** 1.5,
        "columns": [
            {
                "title": plain(laid.column.title),
                "unit": plain(laid.column.unit),
                "numeric": laid.numeric,
                "judged": laid.judged,
                "width": width,
            }
            for laid, width in zip(columns, widths, strict=True)
        ],
        "rows": list(zip(*(column.cells for column in columns), strict=True)),
    }
