"""The lowest gate beside the deck sensors: daily medians, and the alarms on gain and compass."""

from collections.abc import Callable, Iterator

import numpy as np

from campaigns.analysis.alarms.watch import Watch
from campaigns.analysis.channels import Channels
from campaigns.analysis.result.health import Alarm, AlarmCode
from kpis.alarms import deck
from kpis.arrays import BoolArray, FloatArray, IntArray
from kpis.availability import SLOTS_PER_DAY
from kpis.faults.repeats import stuck_runs

_BLIND_AFTER_DAYS = 7


class DeckCheck:
    """`medians` holds what can be compared, and `lacks` says why an alarm cannot be raised now."""

    def __init__(self, watch: Watch) -> None:
        self._watch = watch
        self.lacks: dict[AlarmCode, str] = dict(self._missing_sensors())
        self._rules: dict[AlarmCode, Callable[[Channels], deck.Medians]] = {
            "gain": self._gain,
            "compass": self._compass,
        }
        self.medians = {
            code: rule(watch.device) for code, rule in self._rules.items() if code not in self.lacks
        }
        for code, found in self.medians.items():
            if np.isnan(found.normal):
                self.lacks[code] = f"it takes {deck.LEARNING_DAYS} usable days to learn the normal"
            elif np.isnan(found.daily[-_BLIND_AFTER_DAYS:]).all():
                self.lacks[code] = f"none of the last {_BLIND_AFTER_DAYS} days was usable"

    @property
    def day_edges(self) -> IntArray:
        """The positions on the grid between which each day's records lie."""
        grid = self._watch.grid
        stop = grid.size + SLOTS_PER_DAY
        return np.arange(-(grid.first % SLOTS_PER_DAY), stop, SLOTS_PER_DAY).clip(0, grid.size)

    def alarms(self) -> Iterator[Alarm]:
        watch = self._watch
        for code in self.medians:
            if found := self._departure(code):
                first, stop = self.day_edges[[found.first_day, found.last_day + 1]]
                since, until = watch.grid.time(first), watch.grid.time(min(stop, watch.valid_stop))
                message = f"{self._sentence(code, found.off)} Either instrument may be at fault."
                yield Alarm(code=code, since=since, until=until, message=message)

    def _sentence(self, code: AlarmCode, off: float) -> str:
        limits, where = self._watch.limits, f"at {self._watch.watched_m[0]:g} m"
        if code == "gain":
            return (
                f"Against the deck anemometer, the speed {where} reads {abs(off):.0f} % "
                f"{'higher' if off > 0 else 'lower'} than it used to; the limit is "
                f"{limits.gain_pct:g} %."
            )
        return (
            f"Against the deck vane, the direction {where} has turned {abs(off):.0f}° "
            f"{'clockwise' if off > 0 else 'anticlockwise'}; the limit is {limits.compass_deg:g}°."
        )

    def _departure(self, code: AlarmCode) -> deck.Departure | None:
        """The departure that shows whether or not the deck sensors take the side's corrections.

        A correction that names no column moves them too, though it may be meant for the lidar.
        """
        device, found = self._watch.device, self.medians[code].departure
        named = tuple(correction for correction in device.side.corrections if correction.columns)
        if found is None or named == device.side.corrections:
            return found
        side = device.side.model_copy(update={"corrections": named})
        other = self._rules[code](Channels("device", device.timeline, side, (), self._watch.grid))
        return other.departure and max(found, other.departure, key=lambda each: each.first_day)

    def _missing_sensors(self) -> Iterator[tuple[AlarmCode, str]]:
        watch, heights = self._watch, self._watch.watched_m
        if not watch.on_deck("speed"):
            yield "gain", "the files hold no wind speed from the deck"
        elif len(heights) < 2:
            yield "gain", "it takes two heights to tell the shear"
        if not (watch.on_deck("speed") and watch.on_deck("direction")):
            yield "compass", "the files hold no wind speed and direction from the deck"
        elif not heights or watch.gates[heights[0]].unexcluded("direction") is None:
            yield "compass", "the lowest height has no direction"

    def _gain(self, sensors: Channels) -> deck.Medians:
        """The lowest gate's speed over the deck's, in well-mixed air."""
        watch, slot = self._watch, self._watch.grid.first
        low_m, *above = watch.watched_m
        high_m = min(above, key=lambda height: abs(height - 2 * low_m))
        low, high = (watch.gates[m].measured_speed for m in (low_m, high_m))
        mixed = deck.well_mixed(low, high, high_m / max(low_m, 1), slot) & watch.valid[high_m]
        cup = self._from_deck(sensors, "speed")
        return deck.gain(low, cup, self._usable(low, cup) & mixed, slot, watch.limits.gain_pct)

    def _compass(self, sensors: Channels) -> deck.Medians:
        """The lowest gate's direction less the deck vane's [°]."""
        watch = self._watch
        own = watch.gates[watch.watched_m[0]].unexcluded("direction")
        assert own is not None
        cup, vane = (self._from_deck(sensors, signal) for signal in ("speed", "direction"))
        usable = self._usable(own, cup)
        return deck.compass(own, vane, usable, watch.grid.first, watch.limits.compass_deg)

    def _from_deck(self, sensors: Channels, signal: str) -> FloatArray:
        """Only an exclusion that names the sensor itself says that it is the one at fault."""
        column = self._watch.on_deck(signal)
        assert column is not None
        values = sensors.corrected(column).copy()
        for event in self._watch.settings.events:
            if event.side == "device" and str(column) in event.columns:
                values[self._watch.grid.overlapping(event.start, event.end)] = np.nan
        return values

    def _usable(self, readings: FloatArray, cup: FloatArray) -> BoolArray:
        """Frozen readings are left out, as they have an alarm of their own."""
        watch = self._watch
        usable = (
            (cup >= deck.MIN_DECK_SPEED_MS) & watch.in_service & watch.valid[watch.watched_m[0]]
        )
        usable[: watch.baseline_first] = False
        for start, stop in stuck_runs(readings, np.ones_like(usable)).tolist():
            usable[start:stop] = False
        return usable
