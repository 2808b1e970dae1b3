"""Writing a side's set-up as station metadata, and its series in the floating lidar format."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import chain
from typing import Any, Literal

from campaigns.analysis.settings.sides import Correction, Side
from campaigns.analysis.task43.station import DATUMS
from campaigns.errors import InputError
from campaigns.readers.columns.signals import UNITS, WIND_SIGNALS, Column, parse_column
from campaigns.readers.columns.units import known_unit
from campaigns.readers.files.originals import Original
from campaigns.readers.formats.task43 import SIGNALS
from campaigns.readers.own_csv import csv_rows
from campaigns.readers.survey import survey
from campaigns.readers.times.zones import parse_zone
from campaigns.readers.windows import Windows

MODEL_VERSION = "1.3.0-2024.03"
FILE_FORMAT_VERSION = "1.0.0-2025.05"

_RAW = "Raw, from Moorline. Heights and readings are as logged, before any offset or correction."
_TYPES = {signal: names for names, signal in reversed(SIGNALS.items())}
_UNIT_IDS = {"°": "deg", "°C": "deg_C", "": "-", "°F": "deg_F", "kn": "knots"}
_MODEL_UNITS = {"m/s", "cm/s", "mm/s", "mph", "knots", "deg", "deg_C", "deg_F", "K", "%", "hPa"}
_MODEL_UNITS |= {"mmHg", "inHg", "m", "s", "dB", "-"}
_REFERENCES = {datum.lower(): reference for reference, datum in DATUMS.items()}
_WEATHER_SENSORS = {"temperature": "thermometer", "humidity": "hygrometer", "pressure": "barometer"}


@dataclass(frozen=True)
class Identity:
    """What Task 43 asks about a station, and a side's settings do not say."""

    name: str
    serial: str
    station_type: Literal["floating_lidar", "lidar", "mast"]
    latitude_deg: float
    longitude_deg: float
    oem: str = ""
    notes: str = ""


def floating_lidar_file(
    records: Windows, identity: Identity, about: str = _RAW
) -> tuple[str, Iterator[str]]:
    """The suggested name, and in pieces the text of a series. `about` says what was done to it."""
    serial = _token(identity.serial)
    names = {
        name: "__".join(parts)
        for name in records.columns
        if (parts := _name_parts(parse_column(name), identity, serial))
    }
    if not names:
        raise InputError("there are no records that the Task 43 format can hold")
    left_out = ", ".join(name for name in records.columns if name not in names)
    notes = [
        identity.notes,
        about,
        f"The format has no place for: {left_out}." if left_out else "",
    ]
    header = {
        "format_version": FILE_FORMAT_VERSION,
        "station_serial_number": identity.serial,
        "name": identity.name,
        "latitude_ddeg": identity.latitude_deg,
        "longitude_ddeg": identity.longitude_deg,
        "measurement_station_type": identity.station_type,
        "notes": " ".join(filter(None, notes)),
        "logger_main_config": [
            {
                "logger_oem": "Other",
                "logger_serial_number": serial,
                "offset_from_utc_hrs": 0,
                "averaging_period_minutes": 10,
                "timestamp_is_end_of_period": False,
            }
        ],
    }
    headings = ",".join(["timestamp", *names.values()])
    head = f"{_without_formulas(json.dumps(header, indent=2))}\n{headings}\n"
    period = (f"{end:%Y-%m-%dT%H_%M_%S}" for end in (records.first, records.last))
    file_name = "__".join([_token(identity.oem), _token(identity.name), serial, *period]) + ".csv"
    return file_name, chain([head], _records(records, list(names)))


def _without_formulas(document: str) -> str:
    """The same JSON. A spreadsheet splits its texts at separators, and would run what follows."""
    return re.sub(r"([,;] *)([=+@-])", lambda at: f"{at[1]}\\u{ord(at[2]):04x}", document)


def _records(records: Windows, columns: list[str]) -> Iterator[str]:
    for text in (rows for frame in records.frames for rows in csv_rows(frame[columns])):
        yield re.sub(r"(?<=,)(?=[,\n])", "NaN", text.replace("Z,", ","))


def _token(text: str) -> str:
    """Text that can stand between the double underscores of a name."""
    return re.sub(r"[^A-Za-z0-9.]+", "-", text).strip("-.") or "null"


def _name_parts(column: Column, identity: Identity, serial: str) -> list[str] | None:
    if column.signal in {"latitude", "longitude"}:
        label = _token(column.label or "")
        return ["gps_coordinates", "avg", "null", "gps", label, "deg", column.signal]
    if column.signal not in _TYPES:
        return None
    height = "null" if column.height_m is None else f"{column.height_m:03g}"
    sensor = _sensor_type(column, identity)
    label = _token(column.label) if column.label else serial
    unit = _UNIT_IDS.get(UNITS[column.signal], UNITS[column.signal])
    return [*_TYPES[column.signal], height, sensor, label, unit]


def _is_of_lidar(column: Column, identity: Identity) -> bool:
    return identity.station_type != "mast" and column.is_wind_aloft


def _sensor_type(column: Column, identity: Identity) -> str:
    if column.signal not in WIND_SIGNALS:
        return _WEATHER_SENSORS.get(column.signal, "other")
    if _is_of_lidar(column, identity):
        return "lidar"
    return "wind_vane" if column.signal == "direction" else "anemometer"


def station_document(
    side: Side,
    data: Iterable[Original],
    identity: Identity,
    *,
    start: datetime,
    author: str,
    organisation: str,
    now: datetime,
) -> dict[str, Any]:
    """The WRA data model of a side from `start`. The headers of `data` fill in its settings."""
    found = survey(data, side)
    zone = found.timezones[0] if len(found.timezones) == 1 else None
    side = side.model_copy(update={"timezone": zone, "stamp": found.stamp, "units": found.units})
    offset = parse_zone(side.timezone).utcoffset(None) if side.timezone else None
    groups: dict[Column, dict[str, str]] = defaultdict(dict)
    for key, name in found.columns.items():
        if (column := parse_column(key)).signal in _TYPES:
            is_of_cup = column.signal in {"speed_std", "ti"}
            groups[replace(column, signal="speed") if is_of_cup else column][column.signal] = name
    if not groups:
        raise InputError("no columns are known for this side; upload its data first")
    directions = (c for c in groups if c.signal == "direction" and _is_of_lidar(c, identity))
    writer = _Points(side, identity, start, offset or timedelta(), next(directions, None))
    logger = {
        "logger_oem_id": "Other",
        "logger_serial_number": identity.serial,
        **writer.period(start, None),
        "offset_from_utc_hrs": None if offset is None else offset / timedelta(hours=1),
        "timestamp_is_end_of_period": None if side.stamp is None else side.stamp == "end",
    }
    location = {
        "name": identity.name,
        "latitude_ddeg": identity.latitude_deg,
        "longitude_ddeg": identity.longitude_deg,
        "measurement_station_type_id": identity.station_type,
        "notes": " ".join(filter(None, (identity.notes, *_not_modelled(side, offset)))) or None,
        "logger_main_config": [logger],
        "measurement_point": [writer.point(column, names) for column, names in groups.items()],
    }
    if writer.lidar_direction:
        location["vertical_profiler_properties"] = writer.lidar_mountings()
    return {
        "author": author,
        "organisation": organisation,
        "date": f"{now:%Y-%m-%d}",
        "version": MODEL_VERSION,
        "measurement_location": [location],
    }


def _not_modelled(side: Side, offset: timedelta | None) -> list[str]:
    """What the data model has no field for goes into its notes."""
    notes = []
    if side.timezone and offset is None:
        notes.append(f"The logger's clock follows {side.timezone}; dates here are in UTC.")
    units = {known_unit(unit) or unit for unit in side.units.values()}
    for unit in sorted(unit for unit in units if _UNIT_IDS.get(unit, unit) not in _MODEL_UNITS):
        columns = (key for key, own in side.units.items() if known_unit(own) == unit)
        notes.append(f"Logged in {unit}: {', '.join(columns)}.")
    if side.clock_offset_min:
        notes.append(f"Add {side.clock_offset_min:g} minutes to every timestamp.")
    for change in side.corrections:
        period = f"from {change.start or 'the start'} to {change.end or 'the end'}"
        if change.height_offset_m:
            notes.append(f"Add {change.height_offset_m:g} m to all heights {period}.")
        if change.clock_offset_min:
            notes.append(f"Add {change.clock_offset_min} minutes to the timestamps {period}.")
    return notes


@dataclass(frozen=True)
class _Points:
    """Writes measurement points, with one configuration for each period between corrections."""

    side: Side
    identity: Identity
    start: datetime
    zone: timedelta
    lidar_direction: Column | None
    """The column whose corrections give the lidar's orientation, if the station is a lidar."""

    def period(self, start: datetime, end: datetime | None) -> dict[str, str | None]:
        return {
            key: f"{moment.astimezone(UTC) + self.zone:%Y-%m-%dT%H:%M:%S}" if moment else None
            for key, moment in (("date_from", start), ("date_to", end))
        }

    def _periods(self, *columns: Column | None) -> Iterator[tuple[datetime, datetime | None]]:
        changes = [c for c in self.side.corrections if any(x and _changes(c, x) for x in columns)]
        dates = {d for c in changes for d in (c.start, c.end) if d and d > self.start}
        starts = [self.start, *sorted(dates)]
        return zip(starts, [*starts[1:], None], strict=True)

    def _active(self, column: Column, moment: datetime) -> list[Correction]:
        return [c for c in self.side.corrections if _changes(c, column) and c.covers(moment)]

    def _orientation(self, column: Column, moment: datetime) -> tuple[float, float]:
        """The sensor's true orientation, and the part of it that the logger has added."""
        active = self._active(column, moment)
        actual = self.side.direction_offset_deg + sum(c.direction_offset_deg for c in active)
        return actual % 360, sum(change.logger_direction_offset_deg for change in active)

    @property
    def _north(self) -> dict[str, str]:
        return {"orientation_reference_id": f"{self.side.north}_north"} if self.side.north else {}

    def lidar_mountings(self) -> list[dict[str, Any]]:
        column = self.lidar_direction
        assert column
        return [
            {"device_orientation_deg": self._orientation(column, start)[0]}
            | {"device_vertical_orientation": "upward"}
            | self._north
            | self.period(start, end)
            for start, end in self._periods(column)
        ]

    def point(self, column: Column, names: dict[str, str]) -> dict[str, Any]:
        turns_with_lidar = column.signal == "direction" and _is_of_lidar(column, self.identity)
        configs, sensors, mountings = [], [], []
        for start, end in self._periods(column, self.lidar_direction if turns_with_lidar else None):
            config, sensor, mounting = self._settings(column, start)
            config["column_name"] = [
                {"column_name": name, "statistic_type_id": _TYPES[signal][1]}
                for signal, name in names.items()
            ]
            configs.append(config | self.period(start, end))
            sensors.append(sensor | self.period(start, end))
            mountings += [mounting | self.period(start, end)] if mounting else []
        height = column.height_m
        point = {
            "name": str(column),
            "measurement_type_id": _TYPES[column.signal][0],
            "height_m": None if height is None else round(height + self.side.height_offset_m, 3),
            "height_reference_id": _REFERENCES.get(
                self.side.datum.lower(), "other" if self.side.datum else None
            ),
            "logger_measurement_config": configs,
            "sensor": sensors,
        }
        # The schema allows an empty list, but brightwind cannot load one.
        return point | {"mounting_arrangement": mountings} if mountings else point

    def _settings(self, column: Column, moment: datetime) -> tuple[dict[str, Any], ...]:
        units = self.side.units
        unit = (
            known_unit(units.get(str(column), units.get(column.signal, ""))) or UNITS[column.signal]
        )
        unit = _UNIT_IDS.get(unit, unit)
        config: dict[str, Any] = {
            "height_m": column.height_m,
            "measurement_units_id": unit if unit in _MODEL_UNITS else None,
        }
        sensor: dict[str, Any] = {"sensor_type_id": _sensor_type(column, self.identity)}
        mounting: dict[str, Any] = {}
        if column.signal == "direction":
            actual, logged = self._orientation(column, moment)
            if self.lidar_direction and _is_of_lidar(column, self.identity):
                # A lidar has one orientation. A height that is turned otherwise differs here.
                of_lidar = self._orientation(self.lidar_direction, moment)[0]
                config["offset"] = logged + of_lidar - actual
            else:
                mounting |= self._north
                if actual or logged:
                    config["offset"], mounting["vane_dead_band_orientation_deg"] = logged, actual
        elif column.signal == "speed":
            self._add_cup(column, self._active(column, moment), config, sensor, mounting)
        return config, sensor, mounting

    def _add_cup(
        self,
        column: Column,
        active: list[Correction],
        config: dict[str, Any],
        sensor: dict[str, Any],
        mounting: dict[str, Any],
    ) -> None:
        calibration: dict[str, Any] = {}
        if active:
            first = active[0]
            slope, offset = first.speed_slope, first.speed_offset_ms
            for factor, added in (change.speed_change for change in active[1:]):
                slope, offset = slope * factor, offset * factor + added
            config |= {"slope": first.logger_speed_slope, "offset": first.logger_speed_offset_ms}
            calibration |= {"slope": slope, "offset": offset}
        if cup := next((s for s in self.side.sensors if s.column == str(column)), None):
            sensor["serial_number"] = cup.serial or None
            if cup.class_number:
                # The model wants the class with its letter, which the settings do not hold.
                sensor["notes"] = f"Class number {cup.class_number:g}"
            if cup.boom_deg is not None:
                mounting["boom_orientation_deg"] = cup.boom_deg
            if cup.calibration_ms is not None:
                calibration["uncertainty_k_factor"] = 1
                calibration["calibration_uncertainty"] = [
                    {
                        "reference_bin": speed,
                        "reference_unit": "m/s",
                        "combined_uncertainty": cup.calibration_ms,
                    }
                    for speed in (4, 16)
                ]
        sensor["calibration"] = [calibration] if calibration else None


def _changes(change: Correction, column: Column) -> bool:
    names = {str(column), str(replace(column, label=None)), column.signal}
    if change.columns and not names.intersection(change.columns):
        return False
    if column.signal == "direction":
        return bool(change.direction_offset_deg or change.logger_direction_offset_deg)
    return column.signal == "speed" and change.speed_change != (1, 0)
