"""The device's signals at a height between its gates, derived record by record."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from campaigns.analysis.channels import Channels
from campaigns.analysis.levels import Level
from campaigns.analysis.pairing import SAME_M
from campaigns.analysis.settings.filters import Quality
from campaigns.readers.columns.signals import Column
from kpis.arrays import BoolArray, FloatArray, IntArray
from kpis.interpolation import (
    Weight,
    direction_between,
    speed_between,
    upper_weight,
    value_between,
)

BETWEEN = {"speed": speed_between, "direction": direction_between}


@dataclass(frozen=True, eq=False)
class _Bracket:
    """The records at which the height lies between two gates, or at one that is named twice."""

    records: slice | IntArray
    lower_file_m: float
    upper_file_m: float
    weight: Weight


class DerivedLevel(Level):
    """A fixed height above the datum. It is missing wherever it lies outside the gates.

    `height_m` is one height, or one for each record. The gates follow the side's dated height
    offsets and `water_level_m`.
    """

    def __init__(
        self, channels: Channels, height_m: Weight, water_level_m: FloatArray | None
    ) -> None:
        lift, gates = gate_lift(channels, water_level_m), channels.heights()
        in_file_m = np.broadcast_to(height_m - lift, channels.grid.size or 1)
        usual = float(in_file_m[in_file_m.size // 2])
        super().__init__(channels, min(gates, key=lambda gate: abs(gate - usual)))
        self._brackets = list(_brackets(gates, height_m, lift))
        self._gates = {gate: Level(channels, gate) for gate in gates}
        self._derived: dict[tuple[str, object], FloatArray | None] = {}

    @property
    def on_deck(self) -> bool:
        return False

    @cached_property
    def outside(self) -> BoolArray:
        """The records at which no gate lies above the height, or none below."""
        outside = np.ones(self.channels.grid.size, dtype=bool)
        for bracket in self._brackets:
            outside[bracket.records] = False
        return outside

    def valid(self, quality: Quality) -> BoolArray:
        """Outside the gates the nearest one decides: the tide is no fault of the device."""
        return super().valid(quality) | (self.outside & self._gates[self.file_m].valid(quality))

    def substandard(self, quality: Quality) -> BoolArray | None:
        """Records in which either gate is outside a quality limit."""
        failed = None
        for bracket in self._brackets:
            for gate in (bracket.lower_file_m, bracket.upper_file_m):
                if (own := self._gates[gate].substandard(quality)) is not None:
                    failed = np.zeros(own.size, dtype=bool) if failed is None else failed
                    failed[bracket.records] |= own[bracket.records]
        return failed

    def _read(self, signal: str, read: Callable[[Column], FloatArray]) -> FloatArray | None:
        key = (signal, read if self.channels.has_exclusions else None)
        if key not in self._derived:
            self._derived[key] = self._derive(signal, read)
        return self._derived[key]

    def _derive(self, signal: str, read: Callable[[Column], FloatArray]) -> FloatArray | None:
        values, found = np.full(self.channels.grid.size, np.nan), signal == "speed"
        for bracket in self._brackets:
            below = self._column(signal, bracket.lower_file_m)
            above = self._column(signal, bracket.upper_file_m)
            found = found or bool(below or above)
            if below is None or above is None:
                continue
            lower, upper = read(below)[bracket.records], read(above)[bracket.records]
            between = BETWEEN.get(signal, value_between)
            values[bracket.records] = (
                lower if below == above else between(lower, upper, bracket.weight)
            )
        return values if found else None


def gate_lift(channels: Channels, water_level_m: FloatArray | None) -> Weight:
    """What is added to the gates' file heights. A missing water level is taken as the mean one."""
    if water_level_m is None:
        return channels.height_offsets
    water = np.where(np.isnan(water_level_m), np.nanmean(water_level_m), water_level_m)
    return np.asarray(channels.height_offsets + water)


def _brackets(gates: list[float], height_m: Weight, lift_m: Weight) -> Iterator[_Bracket]:
    """Each pair of gates that the height lies between at some record. `lift_m` raises them all."""
    in_file_m = np.asarray(height_m - lift_m)
    for lower, upper in (*zip(gates, gates, strict=True), *pairwise(gates)):
        if lower == upper:
            inside = np.abs(in_file_m - lower) < SAME_M
        else:
            inside = (in_file_m - lower >= SAME_M) & (upper - in_file_m >= SAME_M)
            inside &= lower + lift_m > 0
        if inside.any():
            records = slice(None) if inside.all() else np.flatnonzero(inside)
            height, lift = (_at(values, records) for values in (height_m, lift_m))
            weight = 0.0 if lower == upper else upper_weight(height, lower + lift, upper + lift)
            yield _Bracket(records, lower, upper, weight)


def _at(values: Weight, records: slice | IntArray) -> Weight:
    return values[records] if isinstance(values, np.ndarray) else values
