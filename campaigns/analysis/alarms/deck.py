"""The lowest gate beside the deck sensors: daily medians, and the alarms on gain and compass."""

from collections.abc import Callable, Iterator

import numpy as np

from campaigns.analysis.alarms.watch import Watch
from campaigns.analysis.channels import Channels
from campaigns.analysis.levels import Level
from campaigns.analysis.result.health import Alarm, AlarmCode
from kpis.alarms import deck
from kpis.arrays import BoolArray, FloatArray, IntArray
from kpis.availability import SLOTS_PER_DAY
from kpis.faults.repeats import stuck_runs


def lacking(watch: Watch) -> Iterator[tuple[AlarmCode, str]]:
    """Why either alarm cannot be raised."""
    heights = watch.watched_m
    if not watch.on_deck("speed"):
        yield "gain", "the files hold no wind speed from the deck"
    elif len(heights) < 2:
        yield "gain", "it takes two heights to tell the shear"
    if not (watch.on_deck("speed") and watch.on_deck("direction")):
        yield "compass", "the files hold no wind speed and direction from the deck"
    elif not heights or watch.gates[heights[0]].unexcluded("direction") is None:
        yield "compass", "the lowest height has no direction"


def daily_ratios(watch: Watch, sensors: Channels) -> FloatArray:
    """Each day's median of the lowest gate's speed over the deck's, in well-mixed air."""
    low_m, *above = watch.watched_m
    high_m = min(above, key=lambda height: abs(height - 2 * low_m))
    low, high = (watch.gates[m].measured_speed for m in (low_m, high_m))
    mixed = deck.well_mixed(low, high, high_m / max(low_m, 1), watch.grid.first)
    usable = _usable(watch, sensors, low) & mixed & watch.valid[high_m]
    return deck.daily_ratios(low, _from_deck(watch, sensors, "speed"), usable, watch.grid.first)


def daily_turns(watch: Watch, sensors: Channels) -> FloatArray:
    """Each day's median of the lowest gate's direction less the deck vane's [°]."""
    own, vane = _lowest(watch).unexcluded("direction"), _from_deck(watch, sensors, "direction")
    assert own is not None
    return deck.daily_turns(own, vane, _usable(watch, sensors, own), watch.grid.first)


def day_middles(watch: Watch) -> IntArray:
    """The position on the grid of the middle of each day's records."""
    edges = _day_edges(watch).clip(0, watch.grid.size)
    return (edges[:-1] + edges[1:]) // 2


def gain(watch: Watch) -> Iterator[Alarm]:
    limit = watch.limits.gain_pct
    if found := _found(watch, lambda of: deck.gain_departure(daily_ratios(watch, of), limit)):
        yield _alarm(
            "gain",
            watch,
            found,
            f"Against the deck anemometer, the speed at {watch.watched_m[0]:g} m reads "
            f"{abs(found.off):.0f} % {'higher' if found.off > 0 else 'lower'} than it used to; "
            f"the limit is {limit:g} %. Either instrument may be at fault.",
        )


def compass(watch: Watch) -> Iterator[Alarm]:
    limit = watch.limits.compass_deg
    if found := _found(watch, lambda of: deck.compass_departure(daily_turns(watch, of), limit)):
        yield _alarm(
            "compass",
            watch,
            found,
            f"Against the deck vane, the direction at {watch.watched_m[0]:g} m has turned "
            f"{abs(found.off):.0f}° {'clockwise' if found.off > 0 else 'anticlockwise'}; "
            f"the limit is {limit:g}°. Either instrument may be at fault.",
        )


def _found(watch: Watch, judge: Callable[[Channels], deck.Outcome]) -> deck.Departure | None:
    """The departure that shows whether or not the deck sensors take the side's corrections.

    A correction that names no column moves them too, though it may be meant for the lidar alone.
    """
    device, found = watch.device, judge(watch.device).departure
    named = tuple(correction for correction in device.side.corrections if correction.columns)
    if found is None or named == device.side.corrections:
        return found
    side = device.side.model_copy(update={"corrections": named})
    sensors = Channels("device", device.timeline, side, watch.settings.events, watch.grid)
    other = judge(sensors).departure
    return other and max(found, other, key=lambda each: each.first_day)


def _alarm(code: AlarmCode, watch: Watch, found: deck.Departure, message: str) -> Alarm:
    edges = _day_edges(watch).clip(0, watch.valid_stop)
    since, until = (watch.grid.time(edges[day]) for day in (found.first_day, found.last_day + 1))
    return Alarm(code=code, since=since, until=until, message=message)


def _day_edges(watch: Watch) -> IntArray:
    grid = watch.grid
    return np.arange(-(grid.first % SLOTS_PER_DAY), grid.size + SLOTS_PER_DAY, SLOTS_PER_DAY)


def _lowest(watch: Watch) -> Level:
    return watch.gates[watch.watched_m[0]]


def _from_deck(watch: Watch, sensors: Channels, signal: str) -> FloatArray:
    column = watch.on_deck(signal)
    assert column is not None
    return sensors.values(column)


def _usable(watch: Watch, sensors: Channels, readings: FloatArray) -> BoolArray:
    """Frozen readings are left out, as they have an alarm of their own."""
    windy = _from_deck(watch, sensors, "speed") >= deck.MIN_DECK_SPEED_MS
    usable = windy & watch.in_service & watch.valid[watch.watched_m[0]]
    usable[: watch.baseline_first] = False
    for start, stop in stuck_runs(readings, np.ones_like(usable)).tolist():
        usable[start:stop] = False
    return usable
