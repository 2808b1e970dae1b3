"""Timestamps in any common spelling, as microseconds since 1970 on the file's own clock.

Stamps are grouped by their shape (every digit made a zero). Each shape is matched once, and the
digits of all its stamps are then read at fixed places, so any spelling is as fast as ISO 8601.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Micros = NDArray[np.int64]

NO_TIME = np.iinfo(np.int64).min
SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_GERMAN_MONTHS = {"mrz": 3, "mai": 5, "okt": 10, "dez": 12}
_MONTHS = {name: number for number, name in enumerate(_MONTH_NAMES, start=1)} | _GERMAN_MONTHS
_CLOCK = (
    r"(?P<H>\d\d?)[:.h_](?P<M>\d\d)(?:[:._](?P<S>\d\d)(?:[.,](?P<f>\d{1,6})\d*)?)?"
    r"(?:\s*(?P<half>[ap])\.?m\.?)?"
)
_ZONE = r"(?:\s?(?P<utc>Z|UTC|GMT)?\s?(?:(?P<sign>[+-])(?P<zH>\d\d?)(?::?(?P<zM>\d\d))?)?)"
_TIME = rf"(?:(?:T|_|,?\s+|\s?-\s?|\sat\s){_CLOCK})?{_ZONE}"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s)?"
_YEAR = r"(?P<Y>\d{4}|\d\d)"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?"
_PACKED_DATE = r"(?P<Y>\d{4})(?P<m>\d\d)(?P<d>\d\d)"
_SPELLINGS = [
    re.compile(rf"\s*'?{pattern}\s*", re.I | re.A)
    for pattern in (
        rf"(?P<Y>\d{{4}})[-/._](?P<m>\d\d?)[-/._](?P<d>\d\d?){_TIME}",
        rf"(?P<a>\d\d?)(?P<mark>[-/.])(?P<b>\d\d?)[-/.]{_YEAR}{_TIME}",
        rf"{_WEEKDAY}{_DAY}[-/ ]?(?P<name>[a-z]{{3,9}})[-/ ,.]*{_YEAR}{_TIME}",
        rf"{_WEEKDAY}(?P<name>[a-z]{{3,9}})[-/ .]+{_DAY}[-/ ,]+{_YEAR}{_TIME}",
        rf"(?P<Y>\d{{4}})[-/ ](?P<name>[a-z]{{3,9}})[-/ ](?P<d>\d\d?){_TIME}",
        rf"{_PACKED_DATE}(?:[T_ -]?(?P<H>\d\d):?(?P<M>\d\d):?(?P<S>\d\d)?){_ZONE}",
        _PACKED_DATE,
        r"(?P<Y>\d{4})-(?P<ordinal>\d{3})T(?P<H>\d\d)(?P<M>\d\d)",
    )
]
_TIME_OF_DAY = re.compile(rf"\s*(?=\d\d?:){_CLOCK}{_ZONE}\s*", re.I | re.A)
_COUNT = re.compile(r"\s*(\d{5}|\d{9,10}|\d{13})(?:[.,]\d*)?\s*", re.A)
_EXCEL_DAYS_TO_1970 = 25_569
_MONTH_STARTS = (
    np.arange("1900-01", "2301-02", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)
)
_MAX_SHAPES = 2_000


@dataclass(frozen=True)
class Stamps:
    """Each stamp read day first and month first; both are equal where the spelling is clear."""

    day_first: Micros
    month_first: Micros
    offset: Micros
    """The stamp's own offset from UTC, or NO_TIME."""

    def __getitem__(self, rows: slice | NDArray[np.bool_]) -> "Stamps":
        return Stamps(self.day_first[rows], self.month_first[rows], self.offset[rows])


def is_date(cell: str) -> bool:
    """Whether a cell is spelled as a date, with or without a time. Bare numbers are not."""
    return 6 <= len(cell) <= 60 and not cell.isdigit() and _match(cell) is not None


def has_clock(cell: str) -> bool:
    match = _match(cell)
    return bool(match and match.groupdict().get("H"))


def has_offset(cell: str) -> bool:
    match = _match(cell)
    return bool(match and (match.groupdict().get("utc") or match.groupdict().get("sign")))


def is_time_of_day(cell: str) -> bool:
    return bool(_TIME_OF_DAY.fullmatch(cell))


@lru_cache(maxsize=4096)
def _match(shape: str) -> re.Match[str] | None:
    for spelling in _SPELLINGS if len(shape) <= 60 else ():
        if match := spelling.fullmatch(shape.replace("\u202f", " ").replace("\xa0", " ")):
            name = match.groupdict().get("name")
            if name is None or name[:3].lower() in _MONTHS:
                return match
    return None


def parse_stamps(texts: pa.Array) -> Stamps:
    """Read an Arrow array of strings without nulls. What is no stamp becomes NO_TIME."""
    count = len(texts)
    stamps = Stamps(*(np.full(count, NO_TIME) for _ in range(3)))
    _, offset_buffer, data_buffer = texts.buffers()
    if not count or not data_buffer:
        return stamps
    starts = np.frombuffer(offset_buffer, np.int32)[texts.offset : texts.offset + count]
    characters = np.frombuffer(data_buffer, np.uint8)
    digits = characters - np.uint8(ord("0"))
    zeroed = pa.py_buffer(characters - digits * (digits < 10))
    shapes = pa.Array.from_buffers(
        pa.string(), count, [None, offset_buffer, zeroed], offset=texts.offset
    ).dictionary_encode()
    kinds = shapes.indices.to_numpy()
    commonest = np.argsort(-np.bincount(kinds), kind="stable")[:_MAX_SHAPES]
    for kind in commonest:
        shape = shapes.dictionary[kind].as_py()
        rows = np.flatnonzero(kinds == kind)
        # No-break spaces and NULs become a plain space for each byte: the digits keep their places.
        shape = shape.replace("\u202f", "   ").replace("\xa0", "  ").replace("\x00", " ")
        if count_match := _COUNT.fullmatch(shape):
            moments = _from_count(texts.take(rows).to_pylist(), len(count_match[1]))
            stamps.day_first[rows] = stamps.month_first[rows] = moments
            stamps.offset[rows] = NO_TIME if len(count_match[1]) == 5 else 0
        elif match := _match(shape):
            _Fields(match, digits, starts[rows]).fill(stamps, rows)
    return stamps


def _from_count(texts: list[str], length: int) -> Micros:
    """Spreadsheet days (to the nearest second), Unix seconds or Unix milliseconds."""
    numbers = np.array([float(text.replace(",", ".")) for text in texts])
    if length == 5:
        numbers = np.rint((numbers - _EXCEL_DAYS_TO_1970) * 86_400)
    moments: Micros = np.rint(numbers * (1_000 if length == 13 else SECOND)).astype(np.int64)
    return moments


class _Fields:
    """The numbers in stamps of one shape."""

    def __init__(
        self, match: re.Match[str], digits: NDArray[np.uint8], starts: NDArray[np.int32]
    ) -> None:
        self.match = match
        self.parts = match.groupdict()
        self.digits = digits
        self.starts = starts.astype(np.intp)

    def number(self, field: str) -> Micros:
        value = np.zeros(len(self.starts), np.int64)
        if self.parts.get(field):
            for place in range(*self.match.span(field)):
                value *= 10
                value += self.digits[place:].take(self.starts)
        return value

    def fill(self, stamps: Stamps, rows: NDArray[np.intp]) -> None:
        year, clock = self.number("Y"), self.clock()
        if len(self.parts["Y"]) == 2:
            year += np.where(year < 80, 2000, 1900)
        if self.parts.get("a"):
            first, second = self.number("a"), self.number("b")
            day_first = moments_of(year, second, first, clock)
            # No convention writes the month first with dots.
            dotted = self.parts["mark"] == "."
            month_first = day_first if dotted else moments_of(year, first, second, clock)
        elif self.parts.get("ordinal"):
            day, one = self.number("ordinal"), np.ones_like(year)
            new_year = moments_of(year, one, one, clock)
            later = new_year + (day - 1) * DAY
            in_year = (day >= 1) & (later < moments_of(year + 1, one, one, clock))
            day_first = month_first = np.where(in_year & (new_year != NO_TIME), later, NO_TIME)
        else:
            name = self.parts.get("name")
            month = np.full_like(year, _MONTHS[name[:3].lower()]) if name else self.number("m")
            day_first = month_first = moments_of(year, month, self.number("d"), clock)
        stamps.day_first[rows], stamps.month_first[rows] = day_first, month_first
        if self.parts.get("utc") or self.parts.get("sign"):
            offset = self.number("zH") * HOUR + self.number("zM") * MINUTE
            stamps.offset[rows] = -offset if self.parts["sign"] == "-" else offset
            impossible = rows[offset > 14 * HOUR]
            stamps.day_first[impossible] = stamps.month_first[impossible] = NO_TIME

    def clock(self) -> Micros:
        """The time of day, or -1 where there is no such time."""
        hour, minute, second = self.number("H"), self.number("M"), self.number("S")
        possible = (minute < 60) & (second < 61)
        if half := self.parts.get("half"):
            possible &= hour <= 12
            hour = hour % 12 + (12 if half.lower() == "p" else 0)
        clock = ((hour * 60 + minute) * 60 + second) * SECOND
        if fraction := self.parts.get("f"):
            clock += self.number("f") * 10 ** (6 - len(fraction))
        return np.where(possible & (clock <= DAY), clock, -1)


def moments_of(year: Micros, month: Micros, day: Micros, clock: Micros) -> Micros:
    """Calendar dates and times of day as moments; NO_TIME where they do not exist."""
    exists = (year >= 1900) & (year <= 2300) & (month >= 1) & (month <= 12) & (clock >= 0)
    months = np.where(exists, (year - 1900) * 12 + month - 1, 0)
    days = _MONTH_STARTS[months] + day - 1
    exists &= (day >= 1) & (days < _MONTH_STARTS[months + 1])
    return np.where(exists, days * DAY + clock, NO_TIME)


def show(moment: int) -> str:
    """A moment as messages print it."""
    return str(np.datetime64(int(moment) // SECOND, "s")).replace("T", " ").removesuffix(":00")
