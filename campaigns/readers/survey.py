"""What the headers of a side's files say, without parsing their records."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass

import pyarrow as pa

from campaigns.readers.columns.signals import SAME, parse_column
from campaigns.readers.files.originals import Original
from campaigns.readers.mapping.plan import Plan
from campaigns.readers.options import ReadOptions, StampEnd, without_time
from campaigns.readers.sheets import Recogniser, Sheet
from campaigns.readers.times.stamps import HOUR, NO_TIME, parse_stamps
from campaigns.readers.times.zones import parse_zone, zone_name


@dataclass(frozen=True)
class Survey:
    """The settings where they speak, and otherwise the files."""

    columns: dict[str, str]
    """Each signal's name in the files."""
    units: dict[str, str]
    """For the signals that are converted."""
    timezones: tuple[str, ...]
    """Every zone in which wind files are stamped."""
    stamp: StampEnd | None


def survey(originals: Iterable[Original], options: ReadOptions) -> Survey:
    with closing(Recogniser(options)) as recogniser:
        sheets = (sheet for original in originals for sheet in recogniser.open(original)[1])
        distinct = dict.fromkeys(recogniser.plan(s) for s in sheets if isinstance(s, Sheet))
    plans = [plan for plan in distinct if isinstance(plan, Plan) and not plan.layout.derived]
    plans.sort(key=lambda plan: not plan.layout.exact)
    channels = [(plan.layout.header.names, c) for plan in plans for c in plan.channels]
    mapped = {} if options.mappings else without_time(options.columns)
    found = {c.column: names[c.index] for names, c in channels}
    if mapped and not (options.extra_columns or options.columns_by_file):
        found = {parse_column(key): name for key, name in mapped.items()}
    logged = [plan for plan in plans if not plan.layout.exact] or plans
    wind = [plan for plan in logged if plan.aloft] or logged
    zones = [options.timezone] if options.timezone else filter(None, map(_zone, wind))
    stamps = {plan.layout.stamp for plan in wind if plan.layout.stamp}
    return Survey(
        columns={str(column.in_series): name for column, name in found.items()},
        units=options.units | {str(c.column): c.unit for _, c in channels if c.conversion != SAME},
        timezones=tuple(dict.fromkeys(zones)),
        stamp=options.stamp or (stamps.pop() if len(stamps) == 1 else None),
    )


def _zone(plan: Plan) -> str | None:
    """The offset in the first stamp, else the zone in the header."""
    first = " ".join(map(plan.layout.header.example, plan.time[:2]))
    offset = int(parse_stamps(pa.array([first])).offset[0])
    if offset != NO_TIME:
        return zone_name(offset / HOUR)
    try:
        fixed = parse_zone(plan.layout.timezone or "").utcoffset(None)
    except ValueError:
        return None
    return plan.layout.timezone if fixed is None else zone_name(fixed.total_seconds() / 3600)
