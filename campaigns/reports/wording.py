"""Words for a report's reader, where a result speaks in column keys or in a buoy's stages."""

import re
from collections.abc import Callable
from copy import copy
from dataclasses import replace

from campaigns.analysis.wording import without_keys
from campaigns.presentation.blocks import Banner, Block, Bullets, Cell, Facts, Table
from campaigns.presentation.plot import Panels, Plot
from campaigns.readers.columns.signals import CATALOGUE

Reword = Callable[[str], str]

_COLUMN = re.compile(r"(?<![\w@.-])([a-z_]+)@(\d+(?:\.\d+)?)(?::([\w-]+))?")
_LONG_LIST = re.compile(r"((?:'[^']+', ){3})((?:'[^']+', ){3,}'[^']+')")
_STAGES = {
    r"^Stage 2(?= (?:limit|avail|monthly)|,|$)": "Minimum",
    r"^Stage 3(?= (?:limit|avail|monthly)|,|$)": "Best practice",
    r"^Stage$": "Criteria",
    r"^Stage 2 and Stage 3$": "Both",
    r"Stage 2 and Stage 3": "the minimum and best-practice criteria",
    r"Stage 2 (?=limit)": "minimum ",
    r"Stage 3 (?=limit)": "best-practice ",
    r"Stage 2": "the minimum criteria",
    r"Stage 3": "the best-practice criteria",
    r"the limits of both stages": "the minimum and best-practice limits",
    r"fails a stage": "fails",
    r", and the result is no evidence for a stage": "",
}
_VERBATIM = ("Reason", "Verifier", "Campaign", "File")
"""The columns that hold what a user wrote."""


def columns_in_words(text: str) -> str:
    """`speed@80:N` becomes "wind speed at 80 m (N)"."""

    def in_words(found: re.Match[str]) -> str:
        if found[1] not in CATALOGUE:
            return found[0]
        name = CATALOGUE[found[1]].label
        if found.start() and not name[:2].isupper():
            name = name[0].lower() + name[1:]
        return f"{name} at {found[2]} m" + (f" ({found[3]})" if found[3] else "")

    return _COLUMN.sub(in_words, text) if "@" in text else text


def without_stages(text: str) -> str:
    """For a lidar that does not float: the Roadmap's other names for its two sets of limits."""
    if "tage" in text:
        for pattern, words in _STAGES.items():
            text = re.sub(pattern, words, text)
    return text


def _shortened(text: str) -> str:
    """A long list of a file's quoted column names keeps its first three."""

    def first_three(found: re.Match[str]) -> str:
        others = found[2].count("'") // 2
        return f"{found[1].removesuffix(', ')} and {others} more"

    return _LONG_LIST.sub(first_three, text)


def wording_for(*, floating: bool) -> Reword:
    def say(text: str) -> str:
        text = columns_in_words(_shortened(without_keys(text)))
        return text if floating else without_stages(text)

    return say


def reworded(block: Block, say: Reword) -> Block:
    match block:
        case str():
            return say(block)
        case Bullets(items):
            return Bullets([say(item) for item in items])
        case Facts(rows):
            return Facts([(say(label), say(text)) for label, text in rows])
        case Banner(text, outcomes):
            return Banner(say(text), [(say(about), word, mark) for about, word, mark in outcomes])
        case Table() if block.printed:
            return _table(block, say)
        case Plot():
            return _plot(block, say)
        case Panels():
            return replace(block, plots=[_plot(plot, say) for plot in block.plots])
        case _:
            return block


def _table(table: Table, say: Reword) -> Table:
    own = [column.title not in _VERBATIM for column in table.columns]
    rows: list[list[Cell]] = [
        [say(c) if ours and isinstance(c, str) else c for c, ours in zip(row, own, strict=True)]
        for row in table.rows
    ]
    columns = [replace(column, title=say(column.title)) for column in table.columns]
    return replace(table, columns=columns, rows=rows, note=say(table.note))


def _plot(plot: Plot, say: Reword) -> Plot:
    new = copy(plot)
    new.title, new.note = say(plot.title), say(plot.note)
    new.series = [replace(series, name=say(series.name)) for series in plot.series]
    new.guides = [replace(guide, name=say(guide.name)) for guide in plot.guides]
    return new
