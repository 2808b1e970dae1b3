"""The HTML renderer of blocks: `{% blocks section.blocks %}`."""

import html
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, zip_longest
from typing import Any

from django import template
from django.template import RequestContext
from django.utils.safestring import SafeString

from campaigns.presentation.blocks import (
    Block,
    Cell,
    Code,
    Judged,
    Mark,
    RowLink,
    Table,
    is_empty,
    text_of,
)
from campaigns.presentation.plot import Panels, Plot
from campaigns.presentation.render.to_plotly import figure_json
from frontend.templatetags.moorline import verdict

register = template.Library()

_MOST_ROWS = 120
"""A longer table shows the rest on request."""
_MARKS: dict[Mark, tuple[str, str]] = {
    "pass": ("pass", "Pass"),
    "partial": ("warn", "Caution"),
    "fail": ("fail", "Fail"),
    "open": ("open", "Open"),
    "faint": ("open", "Too few records"),
}
"""The stylesheet's class for each mark, and its word for screen readers."""


@register.inclusion_tag("parts/blocks.html", takes_context=True)
def blocks(context: RequestContext, given: Iterable[Block] | Block | None) -> dict[str, Any]:
    """One block or several. Plots that follow each other stand side by side."""
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given or ""]
    groups = groupby(_shown(listed), lambda block: type(block).__name__.lower())
    return {"request": context.request, "groups": [(kind, list(own)) for kind, own in groups]}


def _shown(given: Iterable[Block]) -> Iterator[Block]:
    for block in given:
        if isinstance(block, Panels):
            yield from _shown(block.plots)
        elif not is_empty(block):
            yield block


@register.inclusion_tag("parts/plot.html", takes_context=True)
def plot(context: RequestContext, drawn: Plot | None) -> dict[str, Any]:
    if not drawn:
        return {}
    query = context.request.GET.copy()
    query["csv"] = drawn.key
    # Inside a script element only "<" can end the text, and in JSON it stands only in strings.
    figure = SafeString(figure_json(drawn).replace("<", "\\u003C"))
    return {"plot": drawn, "figure": figure, "csv": f"?{query.urlencode()}"}


@register.inclusion_tag("parts/data_table.html", takes_context=True)
def data_table(context: RequestContext, whole: Table) -> dict[str, Any]:
    table, unfolded = whole.as_read(), context.request.GET.get("all") == whole.anchor
    if not (unfolded or table.links):
        table = replace(table, rows=table.rows[:_MOST_ROWS])
    columns = [
        {
            "column": column,
            "look": _alignment(table, at),
            "judged": any(isinstance(row[at], Judged) for row in table.rows),
        }
        for at, column in enumerate(table.columns)
    ]
    rows = [_cells(row, columns, link) for row, link in zip_longest(table.rows, table.links)]
    linked = list(zip_longest(rows, table.links))
    shown = {"table": table, "columns": columns, "rows": linked, "unfolded": unfolded}
    return shown | {"request": context.request, "of_rows": len(whole.rows)}


def _alignment(table: Table, at: int) -> str:
    if table.is_numeric(at):
        return "num" if at >= table.keys else "text"
    return "prose" if any(len(text_of(row[at])) > 24 for row in table.rows) else "text nowrap"


def _cells(row: Sequence[Cell], columns: list[dict[str, Any]], link: RowLink | None) -> SafeString:
    """A template takes twenty times as long, and years of months have thousands of cells."""
    cells = []
    for at, (cell, shown) in enumerate(zip(row, columns, strict=True)):
        text, look = html.escape(text_of(cell, shown["column"].decimals)), shown["look"]
        if isinstance(cell, Judged):
            state, word = _MARKS[cell.state]
            mark = f'role="img" aria-label="{word}"></span>'
            if look == "num":
                text = f'{text}<span class="mark" {mark}'
            else:
                text = f'<span class="mark leading" {mark}{text}'
            cells.append(f'<td class="{look} {state}">{text}</td>')
        elif at == 0:
            if link and link.address:
                text = f'<a href="{html.escape(link.address)}">{text}</a>'
            cells.append(f'<th scope="row" class="{look}">{text}</th>')
        elif isinstance(cell, Code):
            cells.append(f'<td class="text"><code>{text}</code></td>')
        else:
            cells.append(f'<td class="{look}{" judged" if shown["judged"] else ""}">{text}</td>')
    return SafeString("\n".join(cells))


@register.simple_tag
def cell_badge(cell: Cell) -> str:
    """A judged word outside a table."""
    return verdict(_MARKS[cell.state][0], text_of(cell)) if isinstance(cell, Judged) else ""
