"""The blocks that a topic is made of, and how a cell of a table reads in every output."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any, Literal, Self, cast

from campaigns.presentation.plot import Panels, Plot
from kpis.criteria import decimals_near

Mark = Literal["pass", "partial", "fail", "open", "faint"]
"""The state of a check; `partial` meets Stage 2 only, and `faint` rests on too few records."""

SIGNS: dict[Mark, str] = {"pass": "✓", "partial": "△", "fail": "✗", "open": "○", "faint": "○"}
NO_FIGURE = "–"


@dataclass(frozen=True)
class Judged:
    """A figure or word with the outcome of its check. It is never rounded onto or past `bounds`."""

    value: float | str | None
    state: Mark
    bounds: tuple[float, ...] = ()


@dataclass(frozen=True)
class Code:
    """A hash or identifier, set in a fixed-width font and never broken."""

    text: str


class Figure(float):
    """A number with its own decimals, for a table whose rows differ in unit."""

    decimals: int


def figures(decimals: int, *values: float | None) -> list[Figure | None]:
    """These values as cells that show `decimals`, whatever their columns show."""
    cells = [None if value is None else Figure(value) for value in values]
    for cell in cells:
        if cell is not None:
            cell.decimals = decimals
    return cells


Cell = float | str | datetime | Judged | Code | None


@dataclass(frozen=True)
class Column:
    """`decimals` is how many are shown; None shows a number as short as it is.

    If the first column is `descending`, people read the table from its highest value down. A column
    that is not `printed` stays out of the PDF.
    """

    title: str
    unit: str = ""
    decimals: int | None = None
    descending: bool = False
    printed: bool = True

    @property
    def heading(self) -> str:
        return f"{self.title} [{self.unit}]" if self.unit else self.title


Row = dict[Column, Cell]


@dataclass(frozen=True)
class RowLink:
    """Where a row's first cell leads on a page. `anchor` lets other pages link to the row."""

    address: str
    anchor: str = ""
    selected: bool = False


@dataclass(frozen=True)
class Table:
    """Rows of unrounded figures.

    The first `keys` columns name a row, and are repeated when the table is too wide for a page.
    A table that is not `printed` is left out of the PDF, and a page folds it away, as it does a
    `folded` one. An `appendix` table is printed in its section's appendix. `key` is its anchor
    and the name of its CSV; the title gives the default. A page may add `links`, one for each row.
    """

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    keys: int = 1
    printed: bool = True
    folded: bool = False
    key: str = ""
    links: Sequence[RowLink] = ()
    appendix: bool = False

    @classmethod
    def of(cls, title: str, rows: Sequence[Row], note: str = "", **fields: Any) -> Self:
        """From rows that give each figure under its column. With no rows it has no columns."""
        columns = list(rows[0]) if rows else []
        return cls(title, columns, [[row[c] for c in columns] for row in rows], note, **fields)

    @property
    def anchor(self) -> str:
        return self.key or "-".join(re.findall(r"[a-z0-9]+", self.title.lower()))

    def without_empty_columns(self) -> Self:
        kept = [
            at
            for at in range(len(self.columns))
            if at < self.keys or any(row[at] is not None for row in self.rows)
        ]
        return self._with_columns(kept)

    def as_read(self) -> Self:
        """As pages, the PDF and the terminal show it. A CSV or workbook keeps the given order."""
        if not self.columns[0].descending:
            return self.without_empty_columns()
        order = sorted(range(len(self.rows)), key=lambda at: -cast(float, self.rows[at][0]))
        links = [self.links[at] for at in order] if self.links else ()
        rows = [self.rows[at] for at in order]
        return replace(self, rows=rows, links=links).without_empty_columns()

    def as_printed(self) -> Self:
        """Also without the rows in which every figure rests on too few records."""
        kept = [at for at, column in enumerate(self.columns) if column.printed]
        rows = [row for row in self.rows if not _is_faint(row[self.keys :])] or self.rows
        return replace(self, rows=rows, links=())._with_columns(kept).as_read()

    def without(self, *headings: str) -> Self:
        """The other columns, for an output that has no room for all."""
        kept = [at for at, column in enumerate(self.columns) if column.heading not in headings]
        return self._with_columns(kept)

    def _with_columns(self, kept: Sequence[int]) -> Self:
        rows = [[row[at] for at in kept] for row in self.rows]
        return replace(self, columns=[self.columns[at] for at in kept], rows=rows)

    def is_numeric(self, at: int) -> bool:
        """Whether the column at this position is aligned as figures are."""
        cells = (row[at] for row in self.rows)
        values = (cell.value if isinstance(cell, Judged) else cell for cell in cells)
        return self.columns[at].decimals is not None or all(
            value is None or isinstance(value, int | float) for value in values
        )


def _is_faint(cells: Sequence[Cell]) -> bool:
    known = [cell for cell in cells if cell is not None]
    return bool(known) and all(isinstance(c, Judged) and c.state == "faint" for c in known)


@dataclass(frozen=True)
class Facts:
    """Labelled statements."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Banner:
    """The answer, with a box for each outcome: its subject, its word and its state."""

    text: str
    outcomes: Sequence[tuple[str, str, Mark]] = ()


@dataclass(frozen=True)
class Picture:
    """A photograph or a verifier's own figure, as PNG or JPEG. Only a report holds one."""

    caption: str
    content: bytes


Block = str | Table | Plot | Panels | Picture | Facts | Bullets | Heading | Banner
"""A plain string is a paragraph. No renderer shows an empty block."""


@dataclass(frozen=True)
class Section:
    """What a topic gives: a section of the report, and the body of its tab.

    A report moves the blocks that say `appendix` to an appendix of the same title. By its `key`
    a verifier puts their own sections after it, or leaves its appendix out.
    """

    title: str
    blocks: Sequence[Block]
    appendix: bool = False
    key: str = ""


def in_appendix(*tables: Table) -> list[Block]:
    """These tables, marked as detail that a report's body does without."""
    return [replace(table, appendix=True) for table in tables]


def is_empty(block: Block) -> bool:
    match block:
        case Table(rows=content) | Facts(rows=content):
            return not content
        case Bullets(items=items):
            return not items
        case Plot():
            return not (block.series or block.heat_map or block.drawn)
        case Panels(plots=plots):
            return all(map(is_empty, plots))
        case _:
            return not block


def plain(text: str) -> str:
    """The text without characters that cannot be shown, or that reorder what stands near them."""
    if text.isascii() and text.isprintable():
        return text
    text = unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\t", " ")
    return "".join("\ufffd" if _is_hidden(char) else char for char in text)


def _is_hidden(char: str) -> bool:
    reorders = "\u202a" <= char <= "\u202e" or "\u2066" <= char <= "\u2069"
    unprintable = unicodedata.category(char) in ("Cc", "Cs") and char != "\n"
    return reorders or unprintable or char in "\ufffe\uffff"


def shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def moment(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M}"


def number(value: float | None, decimals: int | None = None) -> str:
    """With a comma between thousands and a true minus sign."""
    if value is None:
        return NO_FIGURE
    return (f"{value:.10g}" if decimals is None else f"{value:z,.{decimals}f}").replace("-", "−")


def decimals_of(cell: Cell, decimals: int | None) -> int | None:
    """The cell's or else the column's decimals, or more for a judged figure close to a limit."""
    if isinstance(cell, Figure):
        return cell.decimals
    if isinstance(cell, Judged) and isinstance(cell.value, int | float) and decimals is not None:
        return decimals_near(cell.value, decimals, cell.bounds)
    return decimals


def text_of(cell: Cell, decimals: int | None = None) -> str:
    """A cell as people read it, without the sign of its check."""
    match cell:
        case Judged(value=inner):
            return text_of(inner, decimals_of(cell, decimals))
        case Code(text=text) | (str() as text):
            return plain(text)
        case datetime():
            return moment(cell)
        case _:
            return number(cell, decimals_of(cell, decimals))
