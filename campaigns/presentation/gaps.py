"""The gaps in the device's data, and how far events explain them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from campaigns.analysis.result.availability import Gap
from campaigns.analysis.result.trial import Reliability, Result
from campaigns.analysis.wording import count_text
from campaigns.presentation.blocks import (
    Block,
    Cell,
    Column,
    Section,
    Table,
    in_appendix,
    moment,
    number,
)
from campaigns.presentation.marks import HEIGHT
from campaigns.presentation.subject import Subject

TITLE = "Gaps in the data"
MOST_PRINTED = 20
DEFINITION = (
    "A gap is an hour or more with no valid speed at any judged height. It is explained as far as "
    "maintenance or outage events cover it. A gap counts as one unscheduled outage if it has an "
    "outage event, or at least one unbroken hour that no event explains."
)
_COLUMNS = (
    Column("Start", "UTC"),
    Column("End", "UTC"),
    Column("Length", "h", 1),
    Column("Unexplained", "h", 1),
)


def gaps(subject: Subject) -> Section:
    """The device's gaps and each height's own. Print lists only the longest of many."""
    result = subject.result
    if result.gaps is None:
        return Section(TITLE, [])
    tables = in_appendix(*_for_print(result.gaps), *height_tables(result))
    return Section(TITLE, [f"{summary(result.gaps)} {DEFINITION}", *tables])


def gaps_between(result: Result, start: datetime, end: datetime) -> list[Block]:
    """The device's gaps that reach into a part of the period, such as a month."""
    found = [gap for gap in result.gaps or () if gap.start < end and gap.end > start]
    return [DEFINITION, *_for_print(found)] if found else []


def summary(found: Sequence[Gap]) -> str:
    """One sentence on the device's gaps."""
    if not found:
        return "The device as a whole has no gap of an hour or more."
    hours, unexplained = sum(g.hours for g in found), sum(g.unexplained_hours for g in found)
    longest = max(found, key=lambda gap: gap.hours)
    if 0 < unexplained < hours:
        rest = f"{number(unexplained, 1)} h of it unexplained"
    else:
        rest = "all unexplained" if unexplained else "all explained by events"
    if len(found) == 1:
        return f"The device has 1 gap: {number(hours, 1)} h from {moment(longest.start)}, {rest}."
    return (
        f"The device has {count_text(len(found), 'gap')} with a total of {number(hours, 1)} h, "
        f"{rest}. The longest lasts {number(longest.hours, 1)} h from {moment(longest.start)}."
    )


def outages_text(counts: Reliability) -> str:
    """The number of unscheduled outages, with what it rests on."""
    total, unrecorded = counts.unscheduled_outages, counts.unrecorded_outages
    if unrecorded is None:
        return f"{total:,} recorded; the data were not searched for gaps"
    if not unrecorded:
        return f"{total:,} recorded, and no other in the data"
    return f"{total:,} ({total - unrecorded:,} recorded, {unrecorded:,} found as gaps)"


def gap_table(found: Sequence[Gap]) -> Table:
    return Table("Gaps of the whole device", _COLUMNS, [_cells(gap) for gap in found], key="gaps")


def longest(found: Sequence[Gap], most: int) -> Table:
    """The longest of the device's gaps, in order of time; all of them if they are few."""
    if len(found) <= most:
        return gap_table(found)
    chosen = sorted(sorted(found, key=lambda gap: -gap.hours)[:most], key=lambda gap: gap.start)
    title = f"The {most} longest of {len(found):,} gaps"
    return replace(gap_table(chosen), title=title, key="longest-gaps")


def height_tables(result: Result) -> list[Table]:
    """The gaps that single heights have while others deliver: a summary, and each of them."""
    heights = [height for height in result.heights if height.gaps]
    totals = Table(
        "Gaps of single heights",
        [HEIGHT, Column("Gaps", "", 0), Column("Total", "h", 1), Column("Longest", "h", 1)],
        [
            [h.height_m, len(h.gaps), sum(g.hours for g in h.gaps), max(g.hours for g in h.gaps)]
            for h in heights
        ],
        note="Other heights deliver meanwhile, so these lower data availability and are no outage.",
        key="height-gap-totals",
    )
    rows: list[list[Cell]] = [[h.height_m, *_cells(gap)] for h in heights for gap in h.gaps]
    title = "Each gap of a single height"
    each = Table(title, [HEIGHT, *_COLUMNS], rows, keys=2, printed=False, key="height-gaps")
    return [totals, each]


def _for_print(found: Sequence[Gap]) -> list[Table]:
    if len(found) <= MOST_PRINTED:
        return [gap_table(found)]
    printed = replace(longest(found, MOST_PRINTED), note="The workbook lists them all.")
    return [printed, replace(gap_table(found), printed=False)]


def _cells(gap: Gap) -> list[Cell]:
    return [gap.start, gap.end, gap.hours, gap.unexplained_hours]
