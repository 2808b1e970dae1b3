"""Station metadata as the settings of one side."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, TypeVar

from campaigns.analysis.settings.sides import Correction, Side
from campaigns.analysis.task43.certificate import largest_uncertainty
from campaigns.analysis.task43.documents import read_document, validated
from campaigns.analysis.task43.history import IMPORTED, corrections_of, latest, latest_calibration
from campaigns.analysis.task43.model import Document, Location, LoggerConfig, Point
from campaigns.errors import InputError
from campaigns.readers.columns.signals import CATALOGUE, DECK_BELOW_M, WIND_SIGNALS, Column
from campaigns.readers.columns.units import SAME, conversion
from campaigns.readers.files.originals import Original
from campaigns.readers.formats.task43 import MOTION_CORRECTED, preference, signal_of
from campaigns.readers.tables.layout import drop_needless_labels
from campaigns.readers.tables.text import quote
from campaigns.readers.times.zones import zone_name

DATUMS = {
    "ground_level": "ground level",
    "mean_sea_level": "MSL",
    "sea_level": "sea level",
    "lowest_astronomical_tide": "LAT",
}
_KINDS = {"mast": "mast", "lidar": "lidar", "floating_lidar": "lidar"}
_NORTHS = {"true_north": "true", "magnetic_north": "magnetic"}
_SAME_LEVEL_M = 0.5
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")

T = TypeVar("T")


@dataclass(frozen=True)
class Station:
    """`side` has only those fields set that the document states. `notes` want a reader's eye."""

    name: str
    side: Side
    notes: tuple[str, ...]

    def applied_to(self, side: Side) -> Side:
        """Existing settings with what the document states. Corrections typed by people stay."""
        own = [change for change in side.corrections if not change.reason.startswith(IMPORTED)]
        typed = _effects(own) | ({"directions"} if side.direction_offset_deg else set())
        if twice := sorted(typed & _effects(self.side.corrections)):
            raise InputError(
                f"the metadata correct the {' and '.join(twice)}, and so do the side's settings; "
                "remove those corrections and offsets first, or they would apply twice"
            )
        stated = self.side.model_dump(exclude_unset=True)
        return Side.model_validate(
            side.model_dump() | stated | {"corrections": (*self.side.corrections, *own)}
        )


def _effects(corrections: Iterable[Correction]) -> set[str]:
    return {
        subject
        for change in corrections
        for subject, is_changed in (
            ("speeds", change.speed_change != (1, 0)),
            ("directions", change.turn_deg != 0),
        )
        if is_changed
    }


@dataclass(frozen=True)
class _Entry:
    """One column of the logger's files."""

    point: Point
    config: LoggerConfig
    name: str
    column: Column
    preference: int

    @property
    def last_used(self) -> tuple[datetime, datetime]:
        return self.config.date_to or datetime.max, self.config.date_from or datetime.min


def read_station(
    original: Original, *, location: str | None = None, schema: Original | None = None
) -> Station:
    """Columns take the as-built heights, so the side needs no height offset."""
    chosen = _choose(read_document(original, Document, schema), location, original.name)
    notes: list[str] = []
    entries = _entries(chosen, notes)
    if not entries:
        raise InputError("it names no column of a signal that Moorline reads", file=original.name)
    aloft = [entry for entry in entries if entry.column.is_wind_aloft]
    zone = _agreed((lg.offset_from_utc_hrs for lg in chosen.logger_main_config), "time zone", notes)
    ends = _agreed(
        (logger.timestamp_is_end_of_period for logger in chosen.logger_main_config),
        "start or end of a stamp's interval",
        notes,
    )
    fields = {
        "kind": _KINDS.get(chosen.measurement_station_type_id),
        "timezone": None if zone is None else zone_name(zone),
        "stamp": None if ends is None else "end" if ends else "start",
        "datum": DATUMS.get(
            _agreed((e.point.height_reference_id for e in aloft), "datum", notes) or ""
        ),
        "north": _north(chosen, aloft, notes),
        "latitude_deg": chosen.latitude_ddeg,
        "longitude_deg": chosen.longitude_ddeg,
        "columns": {str(entry.column): entry.name for entry in entries},
        "mappings": {},
        "units": _units(entries),
        "height_offset_m": 0,
        "sensors": [_sensor(e) for e in aloft if e.column.signal == "speed" and _is_cup(chosen, e)],
        "corrections": [
            correction
            for entry in entries
            for correction in corrections_of(chosen, entry.point, entry.column, zone or 0, notes)
        ],
    }
    notes += _unit_notes(aloft) + _height_notes(aloft) + _height_changes(chosen, aloft)
    side = validated(Side, {k: v for k, v in fields.items() if v is not None}, original.name)
    return Station(chosen.name, side, tuple(dict.fromkeys(notes)))


def _choose(document: Document, name: str | None, file: str) -> Location:
    locations = document.measurement_location
    found = [location for location in locations if name in {None, location.name}]
    if len(found) != 1:
        names = ", ".join(quote(location.name) for location in locations[:10])
        raise InputError(f"it describes {names}; name one of these locations", file=file)
    return found[0]


def _is_cup(location: Location, entry: _Entry) -> bool:
    return location.measurement_station_type_id == "mast" or bool(entry.point.mounting_arrangement)


def _agreed(values: Iterable[T | None], subject: str, notes: list[str]) -> T | None:
    stated = {value for value in values if value is not None}
    if len(stated) != 1:
        notes.append(f"The {subject} is {'not the same throughout' if stated else 'not stated'}.")
    return stated.pop() if len(stated) == 1 else None


def _north(location: Location, aloft: list[_Entry], notes: list[str]) -> str | None:
    vanes = [entry.point for entry in aloft if entry.column.signal == "direction"]
    stated = [
        mounting.orientation_reference_id for p in vanes for mounting in p.mounting_arrangement
    ]
    stated += [
        profiler.orientation_reference_id for profiler in location.vertical_profiler_properties
    ]
    return _NORTHS.get(_agreed(stated, "north of the directions", notes) or "")


def _entries(location: Location, notes: list[str]) -> list[_Entry]:
    found = [entry for point in location.measurement_point for entry in _of(location, point, notes)]
    found = _preferred(_latest_users(found, notes), notes)
    found = [_level_with_partner(entry, found, notes) for entry in found]
    counts = Counter(entry.column for entry in found)
    for place, entry in enumerate(found):
        if counts[entry.column] > 1 and entry.column.label != "deck":
            label = re.sub(r"[^\w.-]", "", entry.point.name) or str(place)
            found[place] = replace(entry, column=replace(entry.column, label=label))
    kept: dict[Column, _Entry] = {}
    for entry in found:
        if kept.setdefault(entry.column, entry) is not entry:
            notes.append(f"{quote(entry.name)} is not read: another column is {entry.column}.")
    columns = drop_needless_labels(dict(enumerate(kept)))
    return [replace(entry, column=columns[place]) for place, entry in enumerate(kept.values())]


def _latest_users(entries: list[_Entry], notes: list[str]) -> list[_Entry]:
    """A logger's channel can pass from one sensor to another. Its column is read as the last."""
    newest_first = sorted(entries, key=lambda entry: entry.last_used, reverse=True)
    last = {entry.name: entry for entry in reversed(newest_first)}
    for entry in entries:
        if (user := last[entry.name]).point is entry.point:
            continue
        if entry.last_used < user.last_used:
            notes.append(
                f"{quote(entry.name)} held {entry.point.name} until "
                f"{entry.config.date_to or user.config.date_from}, and holds another sensor "
                "since: leave the earlier period out of the trial."
            )
        else:
            notes.append(
                f"{quote(entry.name)} is given for both {user.point.name} and "
                f"{entry.point.name}, and is read as the first: check which it holds."
            )
    return [entry for entry in entries if last[entry.name] is entry]


def _preferred(entries: list[_Entry], notes: list[str]) -> list[_Entry]:
    """Of the measurements that can give one signal, the kind that comes first."""
    best = {e.column: e.preference for e in sorted(entries, key=lambda entry: -entry.preference)}
    kept = [entry for entry in entries if entry.preference == best[entry.column]]
    if any(entry.point.measurement_type_id.startswith(MOTION_CORRECTED) for entry in kept):
        notes.append("Motion-corrected columns are mapped wherever the station has them.")
    return kept


def _level_with_partner(entry: _Entry, entries: list[_Entry], notes: list[str]) -> _Entry:
    """Cups on different booms at nearly one height share their mean height, and so make a pair."""
    column = entry.column
    if column.signal not in {"speed", "speed_std", "ti"} or column.on_deck or not column.label:
        return entry
    level = {
        other.column.label: other.column.height_m
        for other in entries
        if other.column.signal == "speed"
        and other.column.label in _COMPASS
        and other.column.height_m
        and abs(other.column.height_m - (column.height_m or 0)) <= _SAME_LEVEL_M
    }
    heights = sorted(set(level.values()))
    if len(heights) < 2:
        return entry
    mean = round(sum(heights) / len(heights), 3)
    notes.append(
        f"The cups at {' and '.join(f'{h:g}' for h in heights)} m are one level, {mean:g} m."
    )
    return replace(entry, column=replace(column, height_m=mean))


def _of(location: Location, point: Point, notes: list[str]) -> list[_Entry]:
    """The columns of a measurement point, as its latest logger configuration names them."""
    config = latest(point.logger_measurement_config)
    if config is None:
        return []
    entries: dict[str, _Entry] = {}
    for named in config.column_name:
        signal = signal_of(point.measurement_type_id, named.statistic_type_id, _purpose(point))
        if point.measurement_type_id == "gps_coordinates" and named.statistic_type_id == "avg":
            signal = _coordinate(named.column_name)
        if signal and not named.is_ignored and signal not in entries:
            column = _column(location, point, signal)
            rank = preference(point.measurement_type_id, named.statistic_type_id)
            entries[signal] = _Entry(point, config, named.column_name, column, rank)
    names = {entry.name for entry in entries.values()}
    for earlier in point.logger_measurement_config:
        if entries and not names & {named.column_name for named in earlier.column_name}:
            notes.append(
                f"{point.name} had other column names before {config.date_from}; only those "
                "since then are mapped."
            )
    return list(entries.values())


def _coordinate(column_name: str) -> str | None:
    """The model has one type for both coordinates, so only a column's name tells which it is."""
    match = re.search(r"(lat)(?:itude)?(?![a-z])|lon(?:g|gitude)?(?![a-z])", column_name.lower())
    return None if match is None else "latitude" if match[1] else "longitude"


def _purpose(point: Point) -> str:
    """The words that tell a battery's voltage from that of a lamp."""
    names = (n.column_name for c in point.logger_measurement_config for n in c.column_name)
    return " ".join([point.name, *names])


def _column(location: Location, point: Point, signal: str) -> Column:
    height = None if CATALOGUE[signal].place == "surface" else point.height_m
    mounting, sensor = latest(point.mounting_arrangement), latest(point.sensor)
    beside_lidar = location.measurement_station_type_id != "mast" and bool(
        sensor and sensor.sensor_type_id not in {None, "lidar", "sodar"}
    )
    if signal in WIND_SIGNALS and beside_lidar and (height is None or height >= DECK_BELOW_M):
        return Column(signal, height, "deck")
    boom = mounting.boom_orientation_deg if mounting else None
    return Column(signal, height, None if boom is None else _COMPASS[round(boom / 45) % 8])


def _units(entries: list[_Entry]) -> dict[str, str]:
    """A point's unit is that of its mean, and so not that of its TI or availability."""
    return {
        str(entry.column): unit
        for entry in entries
        if (unit := entry.config.measurement_units_id)
        and conversion(entry.column.signal, unit) not in {None, SAME}
    }


def _unit_notes(aloft: list[_Entry]) -> list[str]:
    return [
        f"{quote(entry.name)} is said to be in {quote(unit)}, which is no unit of a "
        f"{entry.column.signal}: check its unit."
        for entry in aloft
        if entry.column.signal in {"speed", "direction"}
        and (unit := entry.config.measurement_units_id)
        and conversion(entry.column.signal, unit) is None
    ]


def _sensor(entry: _Entry) -> dict[str, Any]:
    mounting, cup = latest(entry.point.mounting_arrangement), latest(entry.point.sensor)
    fields: dict[str, Any] = {"column": str(entry.column)}
    if mounting and mounting.mounting_type_id != "top":
        fields["boom_deg"] = mounting.boom_orientation_deg
    if cup:
        fields["serial"] = cup.serial_number or ""
        fields["class_number"] = float(cup.classification[:-1]) if cup.classification else None
        if calibration := latest_calibration(cup):
            # With no coverage factor the figures are taken as they stand, which errs high.
            k = calibration.uncertainty_k_factor or 1
            fields["calibration_ms"] = largest_uncertainty(
                (row.reference_bin, row.combined_uncertainty / k)
                for row in calibration.calibration_uncertainty
                if row.reference_bin is not None and row.combined_uncertainty is not None
            )
    return fields


def _height_notes(aloft: list[_Entry]) -> list[str]:
    moved = [
        f"{entry.config.height_m:g} m as {entry.column.height_m:g} m"
        for entry in aloft
        if entry.column.signal == "speed"
        and entry.config.height_m not in {None, entry.column.height_m}
    ]
    listed = ", ".join(dict.fromkeys(moved))
    return [f"Programmed heights are read at their as-built ones: {listed}."] if moved else []


def _height_changes(location: Location, aloft: list[_Entry]) -> list[str]:
    """A point has one as-built height, so the document cannot say what it was before a change."""
    planes = {profiler.device_datum_plane_height_m for profiler in location.lidar_mountings}
    programmed = ({c.height_m for c in e.point.logger_measurement_config} for e in aloft)
    if any(len(heights - {None}) > 1 for heights in (planes, *programmed)):
        return [
            "The instrument's height or a programmed height changes part-way, but each column is "
            "read at one height: check whether a dated height correction is needed."
        ]
    stated = {c.logger_stated_device_datum_plane_height_m for c in location.lidar_configs} - {None}
    unmoved = all(entry.config.height_m in {None, entry.point.height_m} for entry in aloft)
    if stated and planes - {None} and stated != planes - {None} and unmoved:
        return [
            "The lidar was programmed with another height for its window than it has, but each "
            "column is listed at its programmed height: check whether a height offset is needed."
        ]
    return []
