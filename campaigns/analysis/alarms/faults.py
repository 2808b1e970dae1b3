"""The alarms that the records raise. Silence, which the clock raises, is in `Health`."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from campaigns.analysis.alarms.deck import DeckCheck
from campaigns.analysis.alarms.watch import Watch
from campaigns.analysis.result.health import Alarm, AlarmCode
from campaigns.analysis.wording import distance_text, heights_text, listed
from campaigns.readers.columns.signals import CATALOGUE
from kpis.alarms import spells
from kpis.alarms.deck import MIN_DECK_SPEED_MS
from kpis.availability import SLOTS_PER_HOUR
from kpis.faults.repeats import MIN_SPEED_MS, stuck_runs


def check(watch: Watch) -> tuple[list[Alarm], dict[AlarmCode, str]]:
    """The open alarms, the gravest first, and why any other cannot be raised."""
    if not watch.grid.size:
        return [], {}
    deck = DeckCheck(watch)
    alarms = (_adrift(watch), _frozen(watch), deck.alarms(), _height_lost(watch))
    return list(chain(*alarms, _housekeeping(watch))), deck.lacks | _lacks(watch)


def _lacks(watch: Watch) -> dict[AlarmCode, str]:
    lacks: dict[AlarmCode, str] = {}
    if watch.track is None:
        lacks["adrift"] = "the files hold no position from a receiver"
    if len(watch.watched_m) < 2:
        lacks["height_lost"] = "there is no second height"
    limited = [limit.signal for limit in watch.limits.housekeeping]
    if not limited:
        lacks["housekeeping"] = "no limits are set"
    elif absent := [name for name in limited if not watch.device.matching(name)]:
        lacks["housekeeping"] = f"the files hold no {listed(absent)}"
    return lacks


def _alarm(
    code: AlarmCode, watch: Watch, spell: spells.Spell, message: str, subject: str = ""
) -> Alarm:
    since, until = map(watch.grid.time, spell)
    return Alarm(code=code, since=since, until=until, message=message, subject=subject)


def _adrift(watch: Watch) -> Iterator[Alarm]:
    track, radius = watch.track, watch.limits.watch_radius_m
    if track is None:
        return
    distance = np.where(watch.in_service, track.distance_m, np.nan)
    distance[: watch.on_station] = np.nan
    if not (spell := spells.beyond(distance, radius)):
        return
    centre = "its mooring" if track.mooring_stated else "its first week's median position"
    message = (
        f"The buoy lies {distance_text(distance[spell.stop - 1])} from {centre}; the watch radius "
        f"is {distance_text(radius)}."
    )
    if not (track.distance_m <= radius).any():
        message += " It has never been within that: check the mooring's position and the start."
    yield _alarm("adrift", watch, spell, message)


def _frozen(watch: Watch) -> Iterator[Alarm]:
    """A lidar that is stuck at zero is windy only by the deck anemometer."""
    shortest = math.ceil(watch.limits.frozen_h * SLOTS_PER_HOUR)
    cup = watch.on_deck("speed")
    windy_on_deck = watch.device.values(cup) >= MIN_DECK_SPEED_MS if cup else False
    read = np.flatnonzero(watch.any_valid & watch.in_service)
    runs, lately = [np.empty((0, 2), np.int64)], dict[str, list[float]]()
    for height_m in watch.watched_m:
        gate = watch.gates[height_m]
        windy = watch.in_service & ((gate.measured_speed >= MIN_SPEED_MS) | windy_on_deck)
        for signal in ("speed", "direction"):
            if (values := gate.unexcluded(signal)) is not None:
                runs.append(stuck_runs(values, windy, shortest))
                if spells.recurring(runs[-1], read):
                    lately.setdefault(signal, []).append(height_m)
    if spell := spells.recurring(np.concatenate(runs), read):
        if lately.get("speed") == lately.get("direction"):
            lately = {"speed and direction": lately["speed"]}
        what = ", and its ".join(f"{name} at {heights_text(at)}" for name, at in lately.items())
        message = f"For {watch.limits.frozen_h:g} h or more, the device has repeated its {what}."
        yield _alarm("frozen", watch, spell, message)


def _height_lost(watch: Watch) -> Iterator[Alarm]:
    if len(watch.watched_m) < 2:
        return
    limits, heights = watch.limits, np.array(watch.watched_m)
    valid = np.array([watch.valid[m] for m in watch.watched_m]) & watch.in_service
    valid[:, : watch.unit_first] = False
    below = limits.height_lost_below_pct
    if found := spells.lost_heights(valid, below, limits.other_height_above_pct):
        spell, pct = found
        message = (
            f"In the last 24 h of data, recovery is under {below:g} % at "
            f"{heights_text(heights[pct < below])}, while it is {pct.max():.0f} % at "
            f"{heights[pct.argmax()]:g} m."
        )
        yield _alarm("height_lost", watch, spell, message)


def _housekeeping(watch: Watch) -> Iterator[Alarm]:
    for column, limit in watch.limited.items():
        values = np.where(watch.in_service, watch.device.values(column), np.nan)
        if spell := spells.out_of_limits(values, limit.min, limit.max):
            value, unit = values[spell.stop - 1], CATALOGUE[column.signal].suffix
            too_low = limit.min is not None and value < limit.min
            side, bound = ("below", limit.min) if too_low else ("above", limit.max)
            message = f"{column.title} was {value:g}{unit}, {side} the limit of {bound:g}{unit}."
            yield _alarm("housekeeping", watch, spell, message, str(column))
