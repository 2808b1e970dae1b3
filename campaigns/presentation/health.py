"""A buoy's health: its lidar beside the deck sensors, its track and its housekeeping.

All of it comes from the device's own records, so the OEM of a blind trial may see it.
"""

import re
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from campaigns.analysis.alarms.deck import DeckCheck
from campaigns.analysis.alarms.watch import Track, Watch
from campaigns.analysis.plotted import daily_shares
from campaigns.analysis.result.health import ALARM_LABELS, Health
from campaigns.analysis.result.trial import Result
from campaigns.analysis.wording import distance_text
from campaigns.presentation.availability import valid_records_plot
from campaigns.presentation.blocks import Block, Facts, Heading, Section, moment
from campaigns.presentation.plot import Axis, Plot
from campaigns.presentation.records import COMPASS, time_plot
from campaigns.presentation.subject import Subject
from campaigns.readers.columns.signals import CATALOGUE
from kpis.arrays import FloatArray
from kpis.availability import SLOTS_PER_DAY, SLOTS_PER_HOUR, stretches

SPANS: dict[str, int | None] = {"3": 3, "7": 7, "30": 30, "90": 90, "all": None}
"""The choices of how many last days to show."""
USUAL_SPAN = "7"
_BREAKS_A_LINE = 6 * SLOTS_PER_HOUR
_DAYS_OF_MEDIANS = 30
"""A departure shows only beside the days before it."""


def health(subject: Subject, days: int | None = SPANS[USUAL_SPAN]) -> Section:
    """The last `days` for which the device has records, or with None all of them."""
    blocks: list[Block] = [_state(subject.result.health)] if subject.result.health else []
    watch = subject.comparison and Watch.of(subject.comparison)
    if not watch or not watch.grid.size:
        return Section("Health", [*blocks, "There are no records to draw."])
    part = _last(watch, days)
    groups = {
        "The lidar beside the deck sensors": [
            *_beside_deck(watch, part),
            *_daily_medians(watch, _last(watch, days and max(days, _DAYS_OF_MEDIANS))),
        ],
        "Position": list(_position(watch, part)),
        "Recovery and housekeeping": [_recovery(watch, part), *_housekeeping(watch, part)],
    }
    for heading, plots in groups.items():
        if drawn := [plot for plot in plots if plot.series]:
            blocks += [Heading(heading), *drawn]
    return Section("Health", blocks)


def alarm_lines(result: Result) -> list[str]:
    """Each open alarm in a sentence or two. That of a silence says itself when it began."""
    lines = []
    for alarm in result.alarms:
        since = "" if alarm.code == "silent" else f" since {_at(alarm.since)}"
        lines.append(f"{ALARM_LABELS[alarm.code]}{since}. {alarm.message}")
    return lines


def track_plot(subject: Subject, start: datetime, end: datetime) -> Plot | None:
    """The track within `[start, end)`, inside its watch circle. None if there is no fix then."""
    watch = subject.comparison and Watch.of(subject.comparison)
    if not watch or not watch.track:
        return None
    plot = _track(watch, watch.track, watch.grid.starting_in(start, end))
    return plot if plot.series else None


def _state(state: Health) -> Facts:
    rows = [("Last valid wind speed", _at(state.last_valid) if state.last_valid else "None yet")]
    if fix := state.position:
        radius = f"the watch radius is {distance_text(fix.watch_radius_m)}"
        rows.append(
            ("From the mooring", f"{distance_text(fix.distance_m)} at {_at(fix.at)}; {radius}")
        )
    rows += [
        (r.label, f"{r.value:g} {r.unit}".rstrip() + f" at {_at(r.at)}") for r in state.readings
    ]
    if lacks := state.not_watched:
        reasons = (
            f"{label}: {lacks[code]}." for code, label in ALARM_LABELS.items() if code in lacks
        )
        rows.append(("Alarms that cannot be raised", " ".join(reasons)))
    return Facts(rows)


def _at(time: datetime) -> str:
    return f"{moment(time)} UTC"


def _last(watch: Watch, days: int | None) -> slice:
    size = watch.grid.size
    return slice(max(size - days * SLOTS_PER_DAY, 0) if days else 0, size)


def _in_time(watch: Watch, part: slice, key: str, title: str, axis: Axis) -> Plot:
    down = [event for event in watch.settings.events if event.kind in ("maintenance", "outage")]
    return time_plot(
        key, title, axis, watch.grid.time(part.start), watch.grid.time(part.stop), down
    )


def _draw(plot: Plot, name: str, watch: Watch, part: slice, values: FloatArray) -> Plot:
    """A signal that is read only once an hour still makes a line, which a long gap breaks."""
    drawn = np.isfinite(values[part])
    if drawn.any():
        drawn[[first for first, _ in stretches(~drawn, _BREAKS_A_LINE)]] = True
        plot.line(name, watch.grid.times[part][drawn], values[part][drawn], colour="device")
    return plot


def _beside_deck(watch: Watch, part: slice) -> Iterator[Plot]:
    times = watch.grid.times[part]
    for signal, axis in (("speed", Axis("Speed", "m/s", zero=True)), ("direction", COMPASS)):
        plot = _in_time(watch, part, f"deck-{signal}", CATALOGUE[signal].label, axis)
        draw = plot.line if signal == "speed" else plot.points
        if column := watch.on_deck(signal):
            draw("Deck", times, watch.device.values(column)[part], colour="reference")
        for height_m in watch.watched_m[:1]:
            if (values := watch.gates[height_m].unexcluded(signal)) is not None:
                draw(f"Lidar at {height_m:g} m", times, values[part], colour="device")
        yield plot


def _daily_medians(watch: Watch, part: slice) -> Iterator[Plot]:
    check, limits = DeckCheck(watch), watch.limits
    middles = (check.day_edges[:-1] + check.day_edges[1:]) // 2
    for code, found in check.medians.items():
        if code == "gain":
            title, axis = "Lidar speed ÷ deck speed", Axis("Ratio")
            limit, air = found.normal * limits.gain_pct / 100, " and well-mixed air"
        else:
            title, axis = "Lidar direction − deck direction", Axis("Difference", "°")
            limit, air = limits.compass_deg, ""
        note = f"Daily medians, in deck winds from 4 m/s{air}. Other days are left out."
        plot = _in_time(watch, part, code, title, axis)
        plot.note = plot.note or note
        shown = np.isfinite(found.daily) & (middles >= part.start)
        times = [watch.grid.time(position) for position in middles[shown]]
        if np.isfinite(found.normal):
            plot.limit("Normal", found.normal, dash="dot")
            plot.limit("Limits", found.normal - limit, found.normal + limit)
        yield plot.points("Day", times, found.daily[shown], colour="device")


def _track(watch: Watch, track: Track, part: slice) -> Plot:
    radius, (latitude, longitude) = watch.limits.watch_radius_m, track.mooring
    source = "as set" if track.mooring_stated else "the first week's median position"
    plot = Plot(
        "track",
        "Track around the mooring",
        Axis("East of the mooring", "m"),
        Axis("North of the mooring", "m"),
        f"The mooring is at {abs(latitude):.5f}° {'N' if latitude >= 0 else 'S'}, "
        f"{abs(longitude):.5f}° {'E' if longitude >= 0 else 'W'}, {source}.",
        to_scale=True,
    )
    east, north = track.east_and_north_m(part)
    if (fixed := np.isfinite(east)).any():
        east, north, around = east[fixed], north[fixed], np.linspace(0, 2 * np.pi, 73)
        circle = radius * np.sin(around), radius * np.cos(around)
        plot.line("Track", east, north, colour="device", width=1)
        plot.line("Watch circle", *circle, colour="limit", dash="dash", width=1.3)
        plot.points("Mooring", [0], [0], colour="limit", symbol="cross")
        plot.points("Last fix", east[-1:], north[-1:], colour="reference", symbol="diamond")
    return plot


def _position(watch: Watch, part: slice) -> Iterator[Plot]:
    if watch.track:
        yield _track(watch, watch.track, part)
        axis = Axis("Distance", "m", zero=True)
        plot = _in_time(watch, part, "mooring", "Distance from the mooring", axis)
        plot.limit("Watch radius", watch.limits.watch_radius_m)
        yield _draw(plot, "Distance", watch, part, watch.track.distance_m)


def _recovery(watch: Watch, part: slice) -> Plot:
    edges, shares = daily_shares(watch.grid, watch.recovered.values(), part)
    return valid_records_plot(list(watch.recovered), edges, shares)


def _housekeeping(watch: Watch, part: slice) -> Iterator[Plot]:
    for column in watch.housekeeping:
        signal, key = CATALOGUE[column.signal], re.sub(r"[\W_]+", "-", str(column))
        plot = _in_time(watch, part, key, column.title, Axis(signal.label, signal.unit))
        if limit := watch.limited.get(column):
            plot.limit("Limit", *(end for end in (limit.min, limit.max) if end is not None))
        yield _draw(plot, column.title, watch, part, watch.device.values(column))
