"""Which columns of a recognised table are read, as what, and in which unit."""

import re
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property

from campaigns.errors import InputError
from campaigns.readers.columns.signals import (
    CATALOGUE,
    SAME,
    Column,
    Conversion,
    Signal,
    parse_column,
)
from campaigns.readers.columns.units import conversion, known_unit
from campaigns.readers.mapping.unread import about_unreadable, not_read
from campaigns.readers.options import ReadOptions, without_time
from campaigns.readers.parsed import Remark, is_aloft
from campaigns.readers.tables.cells import Selection
from campaigns.readers.tables.header import Header, cells_in, time_candidates, time_columns
from campaigns.readers.tables.layout import Layout, clashing
from campaigns.readers.tables.text import quote

_RATE = re.compile(r"(?!n/a)[\w .-]{1,12}(?:(?:/| per )[a-z ]{1,8}|[ .][a-z]{1,6}[*^]*-1)", re.I)
_BOOM = re.compile(r"[ _][CFK]$")
"""A last letter that is a unit of temperature, and beside any other signal names a sensor."""
_FROM_COMPONENTS = (
    "speed and direction were computed from an eastward and a northward component\n"
    "Check that these are the file's axes. The speed of mean components lies a little below the "
    "mean speed."
)


class MappingError(InputError):
    """The file is readable, but someone has to say which column is which."""

    remarks: tuple[Remark, ...] = ()
    """What is to be said if the file is passed over. They name no file yet."""


class UnrecognisedError(MappingError):
    """None of a table's free-form names suggests a signal, and no mapping is given."""


class NoSignalError(MappingError):
    """The table holds nothing that was asked for, or that Moorline uses."""


def has_no_signal(fault: InputError) -> bool:
    """Whether a fault says only that a sound table holds nothing to read."""
    return isinstance(fault, NoSignalError | UnrecognisedError)


@dataclass(frozen=True)
class Channel:
    """A column that is read."""

    index: int
    column: Column
    unit: str
    """As the settings or the file state it; empty if neither does."""
    conversion: Conversion

    @property
    def signal(self) -> Signal:
        return CATALOGUE[self.column.signal]


@dataclass(frozen=True, eq=False)
class Plan:
    """How to read every table of one layout. The remarks name no file yet."""

    layout: Layout
    options: ReadOptions
    """Those of the side's options that hold for this layout."""
    time: tuple[int, ...]
    channels: tuple[Channel, ...]
    remarks: tuple[Remark, ...]
    extras: tuple[int, ...] = ()
    """Columns that are no signal, and are passed on as they stand."""
    fixed_position: tuple[float, float] | None = None

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return tuple(str(channel.column.in_series) for channel in self.channels)

    @cached_property
    def vectors(self) -> list[tuple[int, int]]:
        """The places of each pair of eastward and northward components among the channels."""
        places = {channel.column: place for place, channel in enumerate(self.channels)}
        eastward = (column for column in places if column.signal == "wind_u")
        return [(places[u], places[replace(u, signal="wind_v")]) for u in eastward]

    @cached_property
    def aloft(self) -> bool:
        return any(map(is_aloft, self.columns))

    @cached_property
    def selection(self) -> Selection:
        numbers = (*(channel.index for channel in self.channels), *self.extras)
        return Selection(self.layout.header.names, self.time, numbers, self.layout.position)


def column_order(column: Column) -> tuple[int, float, str]:
    height = -1e9 if column.height_m is None else column.height_m
    return list(CATALOGUE).index(column.signal), height, column.label or ""


def options_for(layout: Layout, options: ReadOptions) -> ReadOptions:
    """With the layout's confirmed mapping. For an `exact` layout, only the clock offset holds."""
    if layout.exact:
        return ReadOptions(clock_offset_min=options.clock_offset_min)
    return options.for_layout(layout.fingerprint)


def make_plan(
    layout: Layout, options: ReadOptions, *, doubtful: bool = False, also: tuple[str, ...] = ()
) -> Plan:
    """With `doubtful`, a proposal that needs confirming is used all the same, for a first look."""
    header, remarks = layout.header, list[Remark]()
    options = options_for(layout, options)
    extras = tuple(i for i, n in enumerate(header.names) if any(w in n.lower() for w in also))
    if needs_confirming(layout, options):
        cause = "its columns are not those for which the mapping was confirmed; confirm it again"
        raise header.fault(cause, MappingError)
    mapping = without_time(options.columns)
    if not mapping and layout.fingerprint in options.mappings:
        cause = "its confirmed mapping reads no column; map those that should be read"
        raise header.fault(cause, NoSignalError)
    added = _mapped(header, options.extra_columns, [])
    if mapping:
        chosen = _without(_mapped(header, mapping, remarks), added) | added
    else:
        chosen = _proposed(layout, added, doubtful, remarks) | added
    _check_components(header, chosen)
    if not chosen and not extras:
        raise _no_signal(layout, mapping)
    if layout.position is not None and not options.columns:
        chosen = dict.fromkeys((Column("latitude"), Column("longitude")), layout.position) | chosen
    channels = tuple(
        _channel(layout, chosen, column, options, remarks)
        for column in sorted(chosen, key=lambda column: column_order(column.in_series))
    )
    remarks += _unstated_beside_converted(channels)
    time = _time(header, (options.columns or {}).get("time"), remarks)
    remarks += not_read(layout, {*chosen.values(), *time, *extras}, mapped=bool(mapping))
    if any(channel.signal.becomes for channel in channels):
        remarks.append(Remark("wind_from_components", _FROM_COMPONENTS))
    # The preview lists only columns, so confirming it says nothing against the header's position.
    is_chosen_by_hand = options.columns and layout.fingerprint not in options.mappings
    fixed = None if is_chosen_by_hand else layout.fixed_position
    return Plan(layout, options, time, channels, tuple(dict.fromkeys(remarks)), extras, fixed)


def needs_confirming(layout: Layout, options: ReadOptions) -> bool:
    """Whether mappings were confirmed, and this layout may be a changed form of one of theirs.

    A maker's table with none of the mapped wind or weather columns is just another stream.
    """
    if layout.fingerprint in options.mappings:
        return False
    if layout.guessed:
        return bool(options.mappings)
    alike = (saved for saved in options.mappings.values() if saved.format == layout.format)
    names = (name for saved in alike for name in without_time(saved.columns).values())
    return any(map(layout.header.find, names))


def _index(header: Header, name: str) -> int | None:
    found = header.find(name)
    if len(found) > 1:
        cause = f"{len(found)} columns are called {quote(name)}; rename all but one"
        raise header.fault(cause)
    return found[0] if found else None


def _mapped(header: Header, mapping: dict[str, str], remarks: list[Remark]) -> dict[Column, int]:
    indices = {key: _index(header, name) for key, name in mapping.items()}
    absent = [mapping[key] for key, index in indices.items() if index is None and is_aloft(key)]
    if absent and any(index is not None and is_aloft(key) for key, index in indices.items()):
        text = (
            f"it lacks the mapped {_listed(absent)}\nCheck the mapping if the layout has changed."
        )
        remarks.append(Remark("columns_missing", text))
    return {parse_column(key): index for key, index in indices.items() if index is not None}


def _without(chosen: dict[Column, int], added: dict[Column, int]) -> dict[Column, int]:
    """An extra column takes the place of what else its signal or its place would have given."""
    signals, indices = {column.in_series for column in added}, set(added.values())
    return {c: i for c, i in chosen.items() if c.in_series not in signals and i not in indices}


def _check_components(header: Header, chosen: dict[Column, int]) -> None:
    for column in (column for column in chosen if CATALOGUE[column.signal].becomes):
        pair = replace(column, signal="wind_u"), replace(column, signal="wind_v")
        if column.in_series in chosen:
            cause = f"{column} would give {column.in_series}, which is read already; map only one"
        elif not set(pair) <= chosen.keys():
            cause = f"{pair[0]} and {pair[1]} are read only together; map both or neither"
        else:
            continue
        raise header.fault(cause, MappingError)


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - 12} more" if len(names) > 12 else ""
    shown = ", ".join(quote(name) for name in names[:12])
    return f"columns {shown}{more}" if len(names) > 1 else f"column {shown}"


def _proposed(
    layout: Layout, added: dict[Column, int], doubtful: bool, remarks: list[Remark]
) -> dict[Column, int]:
    header = layout.header
    if layout.doubt and not (doubtful and layout.columns):
        raise header.fault(layout.doubt, MappingError)
    if twins := clashing(layout.columns):
        cause = f"more than one column holds {layout.columns[twins[0]]}; remove or rename one"
        raise header.fault(cause, MappingError)
    if layout.doubt:
        remarks.append(Remark("mapping_needed", layout.doubt))
    remarks += (Remark(code, text) for code, text in layout.notes)
    chosen = _without({column: index for index, column in layout.columns.items()}, added)
    if layout.guessed and chosen:
        taken = ", ".join(f"{quote(header.names[i])} as {column}" for column, i in chosen.items())
        text = f"no columns are mapped, so their names decided: {taken}\nMap them to be sure."
        remarks.append(Remark("mapping_assumed", text))
    return chosen


def _no_signal(layout: Layout, mapping: dict[str, str]) -> InputError:
    header = layout.header
    names = [name for name in header.names if name]
    if mapping:
        wanted = list(mapping.values())
        close = get_close_matches(wanted[0], [name[:120] for name in names], n=1)
        hint = f"did you mean {quote(close[0])}?" if close else f"it has the {_listed(names)}"
        cause = f"it lacks the mapped {_listed(wanted)}; {hint}"
    elif layout.unreadable:
        cause = f"no signal was recognised in the {_listed(names)}; {about_unreadable(layout)}"
    else:
        cause = f"no signal was recognised in the {_listed(names)}; map those that should be read"
    free_form = MappingError if mapping else UnrecognisedError
    kind = free_form if layout.guessed else NoSignalError
    error = kind(cause, file=header.file, line=header.line)
    error.remarks = tuple(not_read(layout, set(time_columns(header))))
    return error


def _channel(
    layout: Layout,
    chosen: dict[Column, int],
    column: Column,
    options: ReadOptions,
    remarks: list[Remark],
) -> Channel:
    index = chosen[column]
    stated, declared = _units(layout, index, column, options)
    speed = replace(column, signal="speed")
    if column.signal == "speed_std" and not declared and speed in chosen:
        # A standard deviation is in the unit of its speed, unless the file says otherwise.
        of_speed = _units(layout, chosen[speed], speed, options)
        stated, declared = of_speed if stated in {"", of_speed[0]} else (stated, declared)
    unit, signal = declared or stated, column.signal
    found = conversion(signal, unit) if unit else SAME
    if found is None:
        name = quote(layout.header.names[index])
        cause = f"{name} is in {unit}, which is no unit of {signal}; check the mapping or set units"
        raise layout.header.fault(cause, MappingError)
    if declared and stated and declared != stated:
        text = (
            f"the file gives {signal} in {stated}, but the settings say {declared}, which was used"
        )
        remarks.append(Remark("unit_mismatch", text))
    elif not unit and signal == "speed" and (hint := _unit_hint(layout, index)):
        text = (
            f"the header mentions {quote(hint)}, but speed was read as m/s\n"
            "State the unit (units) to be sure."
        )
        remarks.append(Remark("unit_mismatch", text))
    return Channel(index, column, unit, found)


def _units(layout: Layout, index: int, column: Column, options: ReadOptions) -> tuple[str, str]:
    """As the file states it, and as the settings do."""
    header = layout.header
    keys = (str(column), column.signal, "speed" if CATALOGUE[column.signal].becomes else "")
    declared = next((options.units[key] for key in keys if key in options.units), "")
    stated = known_unit(layout.unit(index) or header.channel_unit(index)) or ""
    if stated and conversion(column.signal, stated) is None and _BOOM.search(header.names[index]):
        stated = ""
    if not stated and layout.guessed and CATALOGUE[column.signal].unit in {"m/s", "°C", "hPa"}:
        # Only these units tell by themselves which channels they belong to.
        listed = [unit for unit in header.listed_units if conversion(column.signal, unit)]
        stated = listed[0] if len(listed) == 1 else ""
    return stated, known_unit(declared) or ""


def _unit_hint(layout: Layout, index: int) -> str | None:
    """A unit that is not understood, or one that a note above a free-form table names."""
    header = layout.header
    brackets = re.findall(r"[(\[]([^()\[\]]*)[)\]]", header.names[index])
    below = cells_in(header.subheads, index)
    unknown = filter(_RATE.fullmatch, [layout.unit(index), *brackets, *below])
    return next(unknown, header.noted_speed_unit if layout.guessed else None)


def _unstated_beside_converted(channels: tuple[Channel, ...]) -> list[Remark]:
    """A unit that is written once may be meant for all heights."""
    units = {c.unit for c in channels if c.column.signal == "speed" and c.column.is_wind_aloft}
    if "" not in units or not (others := units - {"", "m/s"}):
        return []
    text = f"some speeds are in {min(others)}, but those with no unit were read as m/s"
    return [Remark("unit_mismatch", f"{text}\nState the unit (units) to be sure.")]


def _time(header: Header, mapped: str | None, remarks: list[Remark]) -> tuple[int, ...]:
    first = _index(header, mapped) if mapped else None
    time = time_columns(header, first)
    if not time or (mapped and first is None and len(time_candidates(header)) > 1):
        cause = f"it has no column {quote(mapped)}" if mapped else "no column holds timestamps"
        raise header.fault(f"{cause}; map the one for time", MappingError)
    if (mapped and first is None) or (not mapped and len(time_candidates(header)) > 1):
        lacking = f"it has no column {quote(mapped)}, so " if mapped else ""
        text = f"{lacking}the time was taken from {quote(header.names[time[0]])}"
        remarks.append(Remark("time_column_assumed", text))
    return time
