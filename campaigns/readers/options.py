"""What a user can tell the readers about their files."""

from fnmatch import fnmatchcase
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator

from campaigns.errors import InputError
from campaigns.readers.columns.signals import parse_column
from campaigns.readers.columns.units import conversion, unit_choices
from campaigns.readers.encoding import codec_name
from campaigns.readers.schema import Strict
from campaigns.readers.times.zones import parse_zone

DateOrder = Literal["dmy", "mdy"]
StampEnd = Literal["start", "end"]


def _signals_once(columns: dict[str, str]) -> dict[str, str]:
    tidy: dict[str, str] = {}
    for key, name in columns.items():
        column = key if key == "time" else str(parse_column(key))
        if column in tidy:
            raise ValueError(f"{column} is mapped twice")
        if not name.strip():
            raise ValueError(f"{column} needs the name of a column in the file")
        tidy[column] = name
    return tidy


def _fitting_units(units: dict[str, str]) -> dict[str, str]:
    for key, unit in units.items():
        signal = parse_column(key).signal
        if conversion(signal, unit) is None:
            choices = ", ".join(unit_choices(signal))
            raise ValueError(f"'{unit}' is not a unit of {signal}; use one of: {choices}")
    return {str(parse_column(key)): unit for key, unit in units.items()}


Columns = Annotated[dict[str, str], AfterValidator(_signals_once)]
Units = Annotated[dict[str, str], AfterValidator(_fitting_units)]
FilePattern = Annotated[str, Field(min_length=1, max_length=200)]


def without_time(columns: dict[str, str] | None) -> dict[str, str]:
    """The signals of a mapping, each with its name in the file."""
    return {key: name for key, name in (columns or {}).items() if key != "time"}


def matches(file: str, pattern: str) -> bool:
    """Whether a pattern matches a file's name or the end of its path, in any letter case.

    A worksheet, `book.xlsx[sheet]`, is also matched by the name of its workbook.
    """
    parts = pattern.casefold().split("/")
    book = file.rpartition("[")[0] if file.endswith("]") else file
    paths = (name.casefold().split("/")[-len(parts) :] for name in (file, book))
    return any(len(path) == len(parts) and all(map(fnmatchcase, path, parts)) for path in paths)


class TableMapping(Strict):
    """What someone confirmed for the tables of one layout. With no signal, they are not read."""

    format: str
    columns: Columns
    units: Units = Field(default_factory=dict)


class ReadOptions(Strict):
    """How to read one side's files. An unset option is taken from the file."""

    timezone: str | None = Field(None, description='"UTC", "+01:00" or a name like "Europe/Oslo".')
    stamp: StampEnd | None = Field(None, description="Which end of its interval a timestamp marks.")
    date_order: DateOrder | None = Field(None, description="Day or month first.")
    clock_offset_min: float = Field(
        0, ge=-30_000_000, le=30_000_000, description="Minutes added to every timestamp."
    )
    missing: tuple[float, ...] = Field((), description="Missing-value codes beside the usual ones.")
    encoding: str | None = Field(
        None, description='Such as "cp1250". UTF-8, UTF-16, UTF-32 and Windows-1252 need none.'
    )
    columns: Columns | None = Field(
        None, description="`time` and each signal, with its name in the file. Only these are read."
    )
    extra_columns: Columns = Field(
        default_factory=dict,
        description="Signals to read beside the recognised ones, each with its name in the file.",
    )
    columns_by_file: dict[FilePattern, Columns] = Field(
        default_factory=dict,
        description='The `columns` of the files whose names match a pattern, such as "*_80m.dat".',
    )
    units: Units = Field(
        default_factory=dict,
        description='The unit of a signal or one column in the files, such as speed = "kn".',
    )
    mappings: dict[str, TableMapping] = Field(
        default_factory=dict,
        description="The mapping that was confirmed for each layout, by the layout's fingerprint.",
    )

    @field_validator("timezone")
    @classmethod
    def _zone_exists(cls, zone: str | None) -> str | None:
        if zone is not None:
            parse_zone(zone)
        return zone

    @field_validator("encoding")
    @classmethod
    def _encoding_exists(cls, encoding: str | None) -> str | None:
        if encoding is not None:
            codec_name(encoding)
        return encoding

    @field_validator("extra_columns")
    @classmethod
    def _only_signals(cls, columns: dict[str, str]) -> dict[str, str]:
        if "time" in columns:
            raise ValueError("time is no signal; map it in columns")
        return columns

    @field_validator("columns")
    @classmethod
    def _empty_is_unset(cls, columns: dict[str, str] | None) -> dict[str, str] | None:
        return columns or None

    def for_layout(self, fingerprint: str) -> Self:
        """These options with the mapping that was confirmed for one layout, if there is one."""
        if (own := self.mappings.get(fingerprint)) is None:
            return self
        confirmed = {"columns": own.columns, "extra_columns": {}, "units": self.units | own.units}
        return self.model_copy(update=confirmed)

    def patterns_for(self, file: str) -> tuple[str, ...]:
        """The keys of `columns_by_file` that match a file."""
        return tuple(sorted(key for key in self.columns_by_file if matches(file, key)))

    def for_file(self, file: str) -> Self:
        """These options with the columns of every pattern that matches a file, if any does."""
        patterns = self.patterns_for(file)
        if not patterns:
            return self
        pairs = {pair for pattern in patterns for pair in self.columns_by_file[pattern].items()}
        columns = dict(sorted(pairs))
        if len(patterns) > 1 and len(set(columns.values())) < len(pairs):
            listed = " and ".join(f"'{pattern}'" for pattern in patterns)
            cause = f"its name matches {listed}, which map it differently; narrow one of them"
            raise InputError(cause, file=file)
        time = {key: name for key, name in (self.columns or {}).items() if key == "time"}
        return self.model_copy(update={"columns": time | columns, "mappings": {}})
