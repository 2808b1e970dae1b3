"""The rules that remove records from a comparison, in the order in which they apply."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from campaigns.analysis.channels import Channels
from campaigns.analysis.grid import Grid
from campaigns.analysis.levels import Level, ReferenceLevel
from campaigns.analysis.pairing import Match
from campaigns.analysis.settings.events import Event, EventKind
from campaigns.analysis.settings.filters import Layout, Quality
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.wording import key_text
from campaigns.errors import Caveat, InputError
from kpis.arrays import BoolArray, FloatArray
from kpis.conditions import wave_steepness
from kpis.directions import Sector, in_sectors
from kpis.fits import ratio
from kpis.wakes import cone_radius, cone_wake, obstacle_wake, seen_from

_EVENTS: dict[EventKind, str] = {
    "maintenance": "Maintenance",
    "outage": "Device outage",
    "reference_outage": "Reference outage",
    "excluded": "Excluded period",
}
SECTOR_RULES = ("sector", "wake")
_ICING_BELOW_C = 2.0
_ICING_ABOVE_PCT = 80.0


@dataclass(frozen=True, eq=False)
class Rule:
    """One filter, applied to the records of one height.

    `hits` marks what it removes. If its signal is absent, `hits` is None and `skipped` says why.
    `signal_missing` marks the records that it cannot test.
    """

    name: str
    label: str
    hits: BoolArray | None
    skipped: str | None = None
    signal_missing: BoolArray | None = None


def event_records(events: Iterable[Event], grid: Grid) -> dict[EventKind, BoolArray]:
    """For each kind of event, the records that overlap one. Exclusions of a sensor are left out."""
    records = {kind: np.zeros(grid.size, dtype=bool) for kind in _EVENTS}
    for event in events:
        if not event.columns:
            records[event.kind][grid.overlapping(event.start, event.end)] = True
    return records


def rules(
    settings: TrialSettings,
    events: dict[EventKind, BoolArray],
    match: Match,
    device: Level,
    reference: ReferenceLevel | None,
    wakes: list[Sector],
) -> Iterator[Rule]:
    """Every rule for one height. Without a reference, only those about the device."""
    sensors = [excluded_sensor(s) for s in (device, reference) if s and s.channels.has_exclusions]
    for kind, label in _EVENTS.items():
        if reference or kind != "reference_outage":
            hits = [events[kind], *sensors] if kind == "excluded" else [events[kind]]
            yield Rule(kind, label, np.logical_or.reduce(hits))
    if unmatched := [stretch.part for stretch in match.stretches if stretch.device_m is None]:
        apart = np.zeros(device.channels.grid.size, dtype=bool)
        for part in unmatched:
            apart[part] = True
        yield Rule("height_mismatch", "No device height within 5 %", apart)
    yield Rule("device_missing", "No device speed", np.isnan(device.speed))
    yield from quality_rules(device, settings.quality)
    if reference:
        yield Rule("reference_missing", "No reference speed", np.isnan(reference.speed))
        if reference.channels.side.kind != "mast":
            yield from (
                rule for rule in quality_rules(reference, settings.quality) if not rule.skipped
            )
        yield from _low_speed(settings, device, reference)
        yield from _sectors(reference, list(settings.filters.exclude_sectors_deg), wakes)
        yield from _weather(settings, device, reference)
        yield from _turbulence(settings, reference)
    yield from sea_rules(settings, device.channels, reference.channels if reference else None)


def excluded_sensor(level: Level) -> BoolArray:
    return np.asarray(np.isnan(level.speed) & ~np.isnan(level.measured_speed))


def quality_rules(level: Level, quality: Quality) -> Iterator[Rule]:
    side = level.channels.name
    parts = (
        (
            "availability",
            "availability",
            Quality(min_availability_pct=quality.min_availability_pct),
        ),
        ("cnr", "CNR", Quality(min_cnr_db=quality.min_cnr_db, max_cnr_db=quality.max_cnr_db)),
        ("speed", "speed", Quality(max_speed_ms=quality.max_speed_ms)),
    )
    for signal, words, limits in parts:
        if limits == Quality():
            continue
        name, label = f"{side}_{signal}", f"{side.capitalize()} {words} outside its limits"
        values = level.unexcluded(signal)
        if values is None:
            yield Rule(name, label, None, f"the {side} gives no {words}")
        else:
            yield Rule(name, label, level.substandard(limits), signal_missing=np.isnan(values))


def _low_speed(settings: TrialSettings, device: Level, reference: Level) -> Iterator[Rule]:
    cut = settings.profile.min_speed_ms
    if settings.profile.speed_cut == "both_above":
        hits = (reference.speed <= cut) | (device.speed <= cut)
        yield Rule("low_speed", f"Either speed {cut:g} m/s or less", hits)
    else:
        yield Rule("low_speed", f"Reference speed under {cut:g} m/s", reference.speed < cut)


def _sectors(reference: Level, listed: list[Sector], wakes: list[Sector]) -> Iterator[Rule]:
    kinds = (("sector", "Excluded sector", listed), ("wake", "Derived wake sector", wakes))
    direction = reference.get("direction")
    if direction is not None and (listed or wakes):
        yield Rule("direction_missing", "No reference direction", np.isnan(direction))
    for name, label, sectors in kinds:
        if sectors and direction is None:
            yield Rule(name, label, None, "the reference gives no direction")
        elif sectors and direction is not None:
            yield Rule(name, label, in_sectors(direction, sectors))


def _either(signal: str, height_m: float, first: Channels, second: Channels) -> FloatArray | None:
    """A weather signal from the first side, and from the second where the first has none."""
    found = [side.values(c) for side in (first, second) if (c := side.nearest(signal, height_m))]
    if len(found) == 2:
        return np.where(np.isnan(found[0]), found[1], found[0])
    return found[0] if found else None


def _weather(settings: TrialSettings, device: Level, reference: Level) -> Iterator[Rule]:
    height, coldest = reference.file_m, settings.profile.min_temperature_c
    if coldest is not None:
        # The Roadmap asks for the temperature on board; TNO takes its icing test from the mast.
        air = _either("temperature", height, device.channels, reference.channels)
        label = f"Air under {coldest:g} °C"
        if air is None:
            yield Rule("temperature", label, None, "neither side gives a temperature")
        else:
            yield Rule("temperature", label, air < coldest, signal_missing=np.isnan(air))
    if settings.profile.icing:
        air = _either("temperature", height, reference.channels, device.channels)
        humidity = _either("humidity", height, reference.channels, device.channels)
        yield _icing(air, humidity, without_humidity=settings.filters.icing_without_humidity)


def _icing(air: FloatArray | None, humidity: FloatArray | None, *, without_humidity: bool) -> Rule:
    if air is None:
        return Rule("icing", "Icing", None, "neither side gives a temperature")
    cold = air < _ICING_BELOW_C
    if without_humidity:
        hits = cold if humidity is None else cold & ~(humidity <= _ICING_ABOVE_PCT)
        label = "Icing, by temperature alone where humidity is missing"
        return Rule("icing", label, hits, signal_missing=np.isnan(air))
    if humidity is None:
        offer = (
            f"neither side gives a humidity. To remove every record under {_ICING_BELOW_C:g} °C "
            "instead, choose “Icing without humidity” in the analysis settings "
            + key_text("filters.icing_without_humidity")
        )
        return Rule("icing", "Icing", None, offer)
    hits = cold & (humidity > _ICING_ABOVE_PCT)
    return Rule("icing", "Icing", hits, signal_missing=np.isnan(air + humidity))


def _turbulence(settings: TrialSettings, reference: Level) -> Iterator[Rule]:
    limit, name = settings.filters.max_ti, settings.filters.ti_column
    if limit is None:
        return
    ti, spread, speed = (_at_sensor(reference, name, s) for s in ("ti", "speed_std", "speed"))
    if ti is None and spread is not None and speed is not None:
        ti = ratio(spread, speed)
    label = f"Reference TI over {limit:g}"
    if ti is None:
        yield Rule("turbulence", label, None, "the reference gives no TI or standard deviation")
    else:
        yield Rule("turbulence", label, ti > limit, signal_missing=np.isnan(ti))


def _at_sensor(reference: Level, name: str | None, signal: str) -> FloatArray | None:
    if name is None:
        return reference.get(signal)
    channels = reference.channels
    if not (named := channels.matching(name)):
        raise InputError(
            f"the reference has no column {name}, which is named as the sensor for the TI limit "
            + key_text("filters.ti_column")
        )
    siblings = channels.at(signal, named[0].height_m)
    return next((channels.values(c) for c in siblings if c.label == named[0].label), None)


def sea_rules(
    settings: TrialSettings, device: Channels, reference: Channels | None
) -> Iterator[Rule]:
    """A rule for each limit on the sea state. Source: OWA Roadmap (2018), 3.5.2."""
    sides = [side for side in (reference, device) if side]
    for limit in settings.filters.sea_state:
        if limit.variable == "wave_steepness":
            height, period = _waves("wave_height", sides), _waves("wave_period", sides)
            values = None if height is None or period is None else wave_steepness(height, period)
        else:
            values = _waves(limit.variable, sides)
        if values is None:
            yield Rule(limit.variable, limit.label, None, "the files give no such wave data")
        else:
            hits = (values < (limit.lowest or 0)) | (values > (limit.highest or np.inf))
            yield Rule(limit.variable, limit.label, hits, signal_missing=np.isnan(values))


def _waves(signal: str, sides: list[Channels]) -> FloatArray | None:
    """From the side that has more of it, as the conditions are, and in its gaps from the other."""
    found = [side.values(column) for side in sides if (column := side.nearest(signal, 0))]
    found.sort(key=lambda values: np.count_nonzero(np.isnan(values)))
    if not found or np.isnan(found[0]).all():
        return None
    return np.where(np.isnan(found[0]), found[-1], found[0])


def layout_sectors(layout: Layout, height_m: float) -> tuple[list[Sector], list[Caveat]]:
    """Obstacles' wakes on either instrument, and the mast's wake on the cone at one height."""
    bearing, distance = layout.device_bearing_deg, layout.device_distance_m
    device = None if bearing is None or distance is None else (bearing, distance)
    sectors, notices = [], []
    if device is None and (layout.obstacles or layout.mast_width_m):
        message = (
            "The device's bearing and distance from the reference are not both given, so no wake "
            "on the device is excluded."
        )
        notices.append(Caveat("device_not_placed", message))
    for obstacle in layout.obstacles:
        place = (obstacle.bearing_deg, obstacle.distance_m)
        for seen in (place, seen_from(device, place)) if device else (place,):
            if seen[1] < 2 * obstacle.diameter_m:
                message = (
                    f"The obstacle {obstacle.name or f'at {obstacle.bearing_deg:g}°'} stands "
                    "within two diameters of an instrument, so it disturbs a wider sector."
                )
                notices.append(Caveat("obstacle_near", message))
            sectors.append(obstacle_wake(seen[0], max(seen[1], 1e-3), obstacle.diameter_m))
    if device and layout.mast_width_m:
        reach = cone_radius(height_m, layout.cone_half_angle_deg) + layout.mast_width_m / 2
        sectors.append(cone_wake(*device, reach))
        if reach >= device[1]:
            message = (
                f"At {height_m:g} m the mast stands inside the lidar's cone, "
                "so its wake can reach the beams from outside the derived sector too."
            )
            notices.append(Caveat("mast_in_cone", message))
    return [sector for sector in dict.fromkeys(sectors) if sector], notices
