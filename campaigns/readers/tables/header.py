"""Finding the table in a text: its delimiter, its column names and the columns of its time."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from campaigns.errors import InputError
from campaigns.readers.columns.units import SPEED_UNIT_WORD, known_unit, unit_in_name
from campaigns.readers.files import limits
from campaigns.readers.tables.text import DELIMITERS, Line, fold, lines_of, split, to_number
from campaigns.readers.times.stamps import has_clock, is_date, is_time_of_day

Cells = tuple[str, ...]

TIME_NAME = re.compile(
    r"time|date|stamp|datum|zeit|dato|^tid|^utc|^epoch|^ts$|^\W?(y{2,4}|yr|year)$"
)
HEIGHT_LABEL = re.compile(r"(?:measure\w*[ _]|sensor[ _])?(?:height|altitude|höhe)", re.I)
MIDNIGHT = re.compile(r"[ T]00?:00(?::00(?:\.0+)?)?$")

_CLOCK_NAME = re.compile(r"(?:time|(?:uhr)?zeit|tid|hhmm)(?:$|\W|utc|ofday)")
_HEIGHT_CELL = re.compile(r"[\d.,]+ ?(?:m|ft)\b.*", re.I)
_HEIGHT_IN_BRACKETS = re.compile(
    r"[(\[]([^()\[\]]*\d[ _]?(?:m|ft|feet|met(?:er|re)s?)(?![a-z/])[^()\[\]]*)[)\]]", re.I
)
_UNIT_LINE = re.compile(
    r'\W*(?:(?:(?:wind )?speed |channel ?\d+ )?units?[ "]*[:=,;|\t][ \t,;|"]*'
    r"|calm threshold *= *[\d.]+ *)"
    r"([^\t,;|]+)",
    re.I,
)
_DESCRIPTION_LINE = re.compile(r'\W*(?:description|name)[ "]*[:=,;|\t][ \t,;|"]*(.+)', re.I)
_MAX_PREAMBLE_LINES = 5_000
_LONGEST_NAME = 200
_MAX_HEADER_ROWS = 8
_MAX_HEADINGS_ABOVE = 3
_EXAMPLE_ROWS = 3
_CALENDAR_PARTS = [
    re.compile(pattern)
    for pattern in (
        r"\W?(y{2,4}|yr|year)",
        r"mm|mo|mon|month",
        r"dd|dy|day",
        r"hh|hr|hour",
        r"mm|mn|mi|min|minute",
        r"ss|sec|second",
    )
]
_DAY_OF_YEAR_PARTS = [
    re.compile(r"doy|jday|julianday|dayofyear"),
    re.compile(r"hhmm|h(ou)?r/?min(ute)?|[a-z]st"),  # Also under the name of a zone, such as MST.
]


def cells_in(rows: Iterable[Cells], index: int) -> list[str]:
    """One column's cells, from the rows that are long enough."""
    return [row[index] for row in rows if index < len(row)]


@dataclass(frozen=True, eq=False)
class Header:
    """All that a file says before its first record."""

    file: str
    names: Cells
    examples: tuple[Cells, ...] = ()
    preamble: tuple[str, ...] = ()
    subheads: tuple[Cells, ...] = ()
    """The rows between the names and the records: units, statistics."""
    trailer: str = ""
    line: int | None = None
    superheads: tuple[Cells, ...] = ()
    """The last lines of the preamble as cells, which may be headings over the names."""
    short_names: Cells = ()
    """The row of names alone, where `names` join it with headings."""
    spread_rows: tuple[Cells, ...] = ()
    """A few records from all over the table, for columns that begin with words."""

    def unit(self, index: int) -> str:
        """The unit that a column's name, or a row beneath it, states. `(80 m)` is a height."""
        name = self.names[index]
        if len(name) < _LONGEST_NAME:
            name = _HEIGHT_IN_BRACKETS.sub(r" \1", name.replace("（", "(").replace("）", ")"))
        return unit_in_name(name) or self._unit_below(index)

    def written_unit(self, index: int) -> str:
        """The same for a fingerprint, in which the metres of `(80 m)` count as a unit."""
        return unit_in_name(self.names[index]) or self._unit_below(index)

    def _unit_below(self, index: int) -> str:
        return next(filter(None, map(known_unit, cells_in(self.subheads, index))), "")

    @cached_property
    def listed_units(self) -> frozenset[str]:
        """The units in lines such as `Units: mph`, with which loggers describe their channels.

        Windographer gives its calm threshold in the unit of the speeds.
        """
        found = (_UNIT_LINE.fullmatch(line.rstrip(' \t,;|"')[:100]) for line in self.preamble)
        return frozenset(filter(None, (known_unit(match[1]) for match in found if match)))

    @cached_property
    def noted_speed_unit(self) -> str | None:
        """A unit other than m/s, or a system of such units, that the lines above mention."""
        return self.stated(f"({SPEED_UNIT_WORD.pattern})") or self.stated(
            r"^\W*units?\W+(english|imperial)\b"
        )

    def channel_unit(self, index: int) -> str:
        """The unit in the block of a logger's channel list whose description is a column's name."""
        return self._units_by_description.get(fold(self.names[index]), "")

    @cached_property
    def _units_by_description(self) -> dict[str, str]:
        units, description = {}, ""
        for line in (line.rstrip(' \t,;|"')[:100] for line in self.preamble):
            if named := _DESCRIPTION_LINE.fullmatch(line):
                description = fold(named[1])
            elif description and (match := _UNIT_LINE.fullmatch(line)):
                units[description], description = known_unit(match[1]) or "", ""
            elif re.match(r"\W*channel", line, re.I):
                description = ""
        return units

    def find(self, name: str) -> list[int]:
        """The columns of this name; failing that, those that differ only in case and spacing, or
        in the comment mark that opens the line."""
        exact = [index for index, other in enumerate(self.names) if other == name]
        folded = fold(name)
        return (
            exact
            or [index for index, other in enumerate(self.names) if fold(other) == folded]
            or [index for index, other in enumerate(self.short_names) if fold(other) == folded]
            or [i for i, first in enumerate(self.names[:1]) if fold(first).lstrip("#%") == folded]
        )

    def fault(self, cause: str, kind: type[InputError] = InputError) -> InputError:
        """An error at the line of names."""
        return kind(cause, file=self.file, line=self.line)

    def example(self, index: int) -> str:
        return next(filter(None, cells_in(self.examples, index)), "")

    def stated(self, pattern: str) -> str | None:
        """The first group of the first match of a pattern in the lines above the names."""
        match = re.search(pattern, "\n".join(self.preamble), re.I | re.M)
        return (match[1] or "").strip() if match else None


@dataclass(frozen=True)
class TableStart:
    header: Header
    delimiter: str
    offset: int
    line: int


def find_table(data: bytes, file: str) -> TableStart:
    """Find the first record, and then the names above it."""
    seen: list[Line] = []
    lines = lines_of(data)
    for line in islice(lines, _MAX_PREAMBLE_LINES):
        if not line.text.strip(' \t;|,"'):
            continue
        for delimiter in [d for d in DELIMITERS if d in line.text] or [" "]:
            record = split(line.text, delimiter)
            limits.check_columns(len(record), file)
            place = _names_above(seen, record, delimiter) if _is_record(record) else None
            if place is not None:
                later = (other for other in islice(lines, 20) if other.text.strip(" \t;|,"))
                rows = [line, *islice(later, _EXAMPLE_ROWS - 1)]
                return _start(file, seen, place, rows, delimiter)
        seen.append(line)
    raise _no_table(seen, file)


def find_named_table(data: bytes, file: str, time: str, others: Iterable[str]) -> TableStart | None:
    """Find the line that holds the name of the time and of another column, as a user gave them."""
    wanted, time = set(map(fold, others)), fold(time).lstrip("#%")
    seen: list[Line] = []
    lines = (line for line in lines_of(data) if line.text.strip(' \t;|,"'))
    for line in islice(lines, _MAX_PREAMBLE_LINES):
        seen.append(line)
        for delimiter in (*DELIMITERS, " ") if time in fold(line.text) else ():
            names = list(map(fold, split(line.text.lstrip("#% "), delimiter)))
            if time in names and not wanted.isdisjoint(names):
                return _start_below(file, seen, lines, delimiter, names.index(time))
    return None


def _start_below(
    file: str, seen: list[Line], lines: Iterator[Line], delimiter: str, time: int
) -> TableStart | None:
    """The last line seen holds the names. The records begin with the first digit in their time."""
    place = len(seen) - 1
    for line in islice(lines, _MAX_PREAMBLE_LINES):
        stamp = "".join(split(line.text, delimiter)[time : time + 1])
        if stamp[:1].isdigit() or is_date(stamp):
            start = _start(file, seen, place, [line, *islice(lines, _EXAMPLE_ROWS - 1)], delimiter)
            return start if start.header.names else None
        seen.append(line)
    return None


def _no_table(seen: list[Line], file: str) -> InputError:
    for line in seen[-_MAX_HEADER_ROWS:]:
        for delimiter in DELIMITERS:
            cells = split(line.text, delimiter)
            if len(cells) > 1 and any(map(is_date, cells)) and _is_record(cells):
                cause = "the records have no line of column names above them; add one"
                return InputError(cause, file=file, line=seen[0].number)
    hint = "" if len(seen) > 1 else "; if it has them, state its encoding (encoding)"
    return InputError(
        "no records were found: Moorline needs a line of column names, then rows with a time "
        f"such as 2025-03-01 00:10 and numbers{hint}",
        file=file,
    )


def _is_record(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if len(cells) < 2 or not filled:
        return False
    numbers = sum(to_number(cell) is not None for cell in filled)
    times = sum(is_date(cell) or is_time_of_day(cell) for cell in filled)
    if any(is_date(cell) or _is_packed_stamp(cell) for cell in filled):
        return numbers > 0 or times == len(filled)
    digits = sum(any(c.isdigit() for c in cell) and to_number(cell) is not None for cell in filled)
    return (
        digits > 0
        and numbers > 1
        and 2 * numbers >= len(filled)
        and any(c.isdigit() for c in filled[0])
    )


def _is_packed_stamp(cell: str) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d([0-5]\d){1,2}", cell))


def _names_above(seen: list[Line], record: list[str], delimiter: str) -> int | None:
    """Which earlier line names the columns of this record."""
    dated = any(map(is_date, record)) or any(map(_is_packed_stamp, record))
    filled = sum(map(bool, record))
    best: tuple[tuple[bool, bool, int, int], int] | None = None
    for place in range(max(0, len(seen) - _MAX_HEADER_ROWS), len(seen)):
        cells = _split_names(seen[place].text, delimiter, record)
        names = [cell for cell in cells if cell]
        timed = any(TIME_NAME.search(fold(name)) and len(name) < 40 for name in names)
        wide_enough = 2 * len(names) >= filled if dated else timed and len(names) >= filled
        if len(cells) < 2 or not wide_enough or any(map(is_date, names)):
            continue
        no_names = sum(to_number(name) is not None or bool(known_unit(name)) for name in names)
        # In `Time | 40 | 60 | 90`, the heights are the names.
        of_heights = dated and timed and all(map(str.isdigit, names[1:])) and len(names) > 2
        if 2 * no_names <= len(names) or of_heights:
            score = (
                timed and len(set(names)) >= filled - 1,
                len(cells) == len(record),
                len(set(names)),
                -no_names,
            )
            best = max(best or (score, place), (score, place))
    return best[1] if best else None


def _split_names(text: str, delimiter: str, record: list[str]) -> list[str]:
    names = split(text, delimiter)
    if delimiter == " " and len(names) > len(record) and names[0] in {"#", "%"}:
        names = names[1:]
    if delimiter != " ":
        return [" ".join(name.split()) for name in names]
    two_part_time = len(record) > 1 and is_date(record[0]) and is_time_of_day(record[1])
    for candidate in (names, re.split(r"\s{2,}", text.strip())):
        if len(candidate) == len(record):
            return candidate
        if two_part_time and len(candidate) == len(record) - 1:
            return [candidate[0], "time of day", *candidate[1:]]
    return []


def _start(file: str, seen: list[Line], place: int, rows: list[Line], delimiter: str) -> TableStart:
    examples = tuple(tuple(split(row.text, delimiter)) for row in rows)
    names = _split_names(seen[place].text, delimiter, list(examples[0]))
    limits.check_columns(max(map(len, (names, *examples))), file)
    last, subheads = seen[place], []
    for line in seen[place + 1 :]:
        cells = split(line.text, delimiter)
        numbers = sum(cell[:1].isdigit() and not _HEIGHT_CELL.fullmatch(cell) for cell in cells)
        if any(map(is_date, cells)) or (numbers > 1 and not HEIGHT_LABEL.match(cells[0])):
            break
        last = line
        subheads.append(tuple(cells))
    above = seen[max(0, place - _MAX_HEADINGS_ABOVE) : place] if delimiter != " " else []
    header = Header(
        file,
        tuple(names),
        examples,
        preamble=tuple(line.text for line in seen[:place]),
        subheads=tuple(subheads),
        line=seen[place].number,
        superheads=tuple(tuple(split(line.text, delimiter)) for line in above),
    )
    return TableStart(header, delimiter, last.end, last.number + last.text.count("\n") + 1)


def time_columns(header: Header, first: int | None = None) -> tuple[int, ...]:
    """The column of the stamps, or those of date and time, or those from year to minute."""
    indices = range(len(header.names))
    named = [index for index in indices if TIME_NAME.search(fold(header.names[index]))]
    if first is None:
        dated = [index for index in indices if is_date(header.example(index))]
        clocked = [index for index in dated if has_clock(header.example(index))]
        packed = [index for index in indices if _is_packed_stamp(header.example(index))]
        first = next(iter(clocked or dated or named or packed), None)
    if first is None:
        return ()
    if parts := _calendar_parts(header, first):
        return parts
    dates = (MIDNIGHT.sub("", cell) for cell in cells_in(header.examples, first))
    if not any(map(has_clock, dates)):
        others = (*indices[first + 1 :], *indices[:first])
        for index in others:
            if _is_clock_for(header, index, first):
                return (first, index)
        if clock := _parts_from(header, first + 1, _CALENDAR_PARTS[3:5], fewest=2):
            return (first, *clock)
    return (first,)


def _is_clock_for(header: Header, index: int, date: int) -> bool:
    """Beside a date at midnight, or written like 0010, a time of day must be named as one."""
    example = header.example(index)
    if _CLOCK_NAME.match(fold(header.names[index])):
        return is_time_of_day(example) or bool(re.fullmatch(r"\d{4}", example))
    return is_time_of_day(example) and not has_clock(header.example(date))


def time_candidates(header: Header) -> list[int]:
    """The columns that hold a date with a time."""
    return [index for index in range(len(header.names)) if has_clock(header.example(index))]


def _calendar_parts(header: Header, first: int) -> tuple[int, ...]:
    """From year to minute, with the year first or after day and month; or by day of the year."""
    if parts := _parts_from(header, first, _CALENDAR_PARTS, fewest=4):
        return parts
    year, month, day, *clock = _CALENDAR_PARTS
    if parts := _parts_from(header, first, [year, *_DAY_OF_YEAR_PARTS], fewest=3):
        return parts
    for order in ([day, month], [month, day]):
        if parts := _parts_from(header, first - 2, [*order, year, *clock], fewest=4):
            return (first, parts[order.index(month)], parts[order.index(day)], *parts[3:])
    return ()


def _parts_from(
    header: Header, first: int, patterns: list[re.Pattern[str]], fewest: int
) -> tuple[int, ...]:
    count = 0
    for pattern, name in zip(patterns, header.names[first:], strict=False):
        if not pattern.fullmatch(fold(name)):
            break
        count += 1
    return tuple(range(first, first + count)) if count >= fewest and first >= 0 else ()
