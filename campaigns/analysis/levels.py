"""What one side measured at one height of the result, whichever sensors that takes."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from campaigns.analysis.channels import Channels
from campaigns.analysis.pairing import Match
from campaigns.analysis.result.turbulence import TiSource
from campaigns.analysis.settings.filters import Quality
from campaigns.readers.columns.signals import Column
from kpis.arrays import BoolArray, FloatArray
from kpis.directions import Sector
from kpis.fits import ratio
from kpis.wakes import boom_wake, cup_weights

_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
_Read = Callable[[Column], FloatArray]
Source = Callable[[str], FloatArray | None]
"""Gives a signal's values on the grid, or None if there is no such signal."""


def measured_ti(get: Source, speed: FloatArray) -> tuple[FloatArray, TiSource] | None:
    """The file's own TI if it has one, else the standard deviation over the mean speed."""
    own = get("ti")
    if own is not None and np.isfinite(own).any():
        return own, "file"
    spread = get("speed_std")
    return None if spread is None else (ratio(spread, speed), "std_over_mean")


class Level:
    """The signals of one sensor. Arrays lie on the grid; a signal that is absent is None."""

    def __init__(self, channels: Channels, file_m: float) -> None:
        self.channels = channels
        self.file_m = file_m

    def get(self, signal: str) -> FloatArray | None:
        """Readings for comparison: corrected, and without excluded sensors."""
        return self._read(signal, self.channels.values)

    def unexcluded(self, signal: str) -> FloatArray | None:
        return self._read(signal, self.channels.corrected)

    @property
    def on_deck(self) -> bool:
        return self.channels.at("speed", self.file_m)[0].on_deck

    @cached_property
    def speed(self) -> FloatArray:
        speed = self.get("speed")
        assert speed is not None, "a level is made only where there is a speed"
        return speed

    @cached_property
    def measured_speed(self) -> FloatArray:
        """The speed with its excluded periods too, as availability counts it."""
        speed = self.unexcluded("speed") if self.channels.has_exclusions else self.speed
        assert speed is not None, "a level is made only where there is a speed"
        return speed

    def substandard(self, quality: Quality) -> BoolArray | None:
        """Records outside a quality limit; None if no limit has its signal."""
        tests = (
            ("availability", np.less, quality.min_availability_pct),
            ("cnr", np.less, quality.min_cnr_db),
            ("cnr", np.greater, quality.max_cnr_db),
            ("speed", np.greater, quality.max_speed_ms),
        )
        failed = [
            outside(values, limit)
            for signal, outside, limit in tests
            if limit is not None and (values := self.unexcluded(signal)) is not None
        ]
        return np.logical_or.reduce(failed) if failed else None

    def valid(self, quality: Quality) -> BoolArray:
        """Records with a speed that passes the quality filter."""
        measured, substandard = np.isfinite(self.measured_speed), self.substandard(quality)
        return measured if substandard is None else measured & ~substandard

    def _read(self, signal: str, read: _Read) -> FloatArray | None:
        column = self._column(signal, self.file_m)
        return None if column is None else read(column)

    def _column(self, signal: str, file_m: float) -> Column | None:
        sensor = replace(self.channels.at("speed", file_m)[0], signal=signal)
        others = self.channels.at(signal, file_m)
        if sensor in others:
            return sensor
        # Another cup's spread is not this one's, but a vane or an unlabelled signal is shared.
        return next((c for c in others if signal == "direction" or c.label is None), None)


class DeviceLevel(Level):
    """Follows the device's channel as dated height offsets move the pairing to another."""

    def __init__(self, channels: Channels, match: Match) -> None:
        super().__init__(channels, match.device_file_m)
        self._elsewhere = [
            (stretch.part, stretch.device_file_m)
            for stretch in match.stretches
            if stretch.device_file_m is not None and stretch.device_file_m != self.file_m
        ]

    def _read(self, signal: str, read: _Read) -> FloatArray | None:
        values = super()._read(signal, read)
        if values is None or not self._elsewhere:
            return values
        values = values.copy()
        for part, file_m in self._elsewhere:
            column = self._column(signal, file_m)
            values[part] = np.nan if column is None else read(column)[part]
        return values


class ReferenceLevel(Level):
    """Takes the nearest vane, and joins cups on opposite booms (TNO 2019, chapter 3)."""

    def __init__(self, channels: Channels, file_m: float, wake_width_deg: float) -> None:
        super().__init__(channels, file_m)
        vanes = [file_m] if channels.at("direction", file_m) else channels.heights("direction")
        self.vane_m = min(vanes, key=lambda height: abs(height - file_m), default=None)
        self.cups = [cup for cup in channels.at("speed", file_m) if cup.label != "deck"]
        self.stated_booms = {
            cup: sensor.boom_deg
            for sensor in channels.side.sensors
            for cup in self.cups
            if sensor.column == str(cup)
        }
        self._wake_width_deg = wake_width_deg

    @cached_property
    def booms(self) -> dict[Column, float]:
        """The cups that are joined, with their booms: as stated, or else as labelled."""
        labelled = {
            cup: 22.5 * _COMPASS.index(cup.label.upper())
            for cup in self.cups
            if cup.label and cup.label.upper() in _COMPASS
        }
        known = labelled | self.stated_booms
        booms = {cup: boom for cup, boom in known.items() if boom is not None}
        if len(booms) != len(self.cups) or len(booms) < 2:
            return {}
        first, *others = booms.values()
        apart = max(abs((boom - first + 180) % 360 - 180) for boom in others)
        return booms if apart >= self._wake_width_deg else {}

    @property
    def used(self) -> list[Column]:
        """The speed columns that make the reference."""
        return list(self.booms) or self.channels.at("speed", self.file_m)[:1]

    @property
    def own_wake(self) -> Sector | None:
        """Where a single cup on a stated boom stands behind the mast."""
        boom = None if self.booms or not self.cups else self.stated_booms.get(self.cups[0])
        return None if boom is None else boom_wake(boom, self._wake_width_deg)

    def _read(self, signal: str, read: _Read) -> FloatArray | None:
        if signal == "direction":
            if self.vane_m is None:
                return None
            return read(self.channels.at("direction", self.vane_m)[0])
        columns = [replace(cup, signal=signal) for cup in self.booms]
        if not columns or not set(columns) <= set(self.channels.columns):
            return None if self.booms else super()._read(signal, read)
        wakes = [boom_wake(boom, self._wake_width_deg) for boom in self.booms.values()]
        speeds = np.stack([read(cup) for cup in self.booms])
        weights = cup_weights(speeds, self._read("direction", read), wakes)
        shares = np.where(weights == 0, 0.0, weights * np.stack([read(c) for c in columns]))
        return np.asarray(shares.sum(axis=0))
