"""One side's columns on the trial's grid, with its corrections and exclusions applied."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from campaigns.analysis.grid import Grid
from campaigns.analysis.settings.events import Event
from campaigns.analysis.settings.sides import Correction, Side, SideName
from campaigns.analysis.timeline import Timeline
from campaigns.readers.columns.signals import Column, parse_column
from kpis.arrays import BoolArray, FloatArray
from kpis.directions import wrap
from kpis.fits import ratio

_SCALED = ("speed", "speed_std", "ti", "ti_compensated")


class Channels:
    """One side's readings on the trial's grid, by column.

    Columns keep the names, and so the heights, that their files gave them. Arrays are as long as
    the grid, NaN where missing, and shared: never write to one.
    """

    def __init__(
        self, name: SideName, timeline: Timeline, side: Side, events: Iterable[Event], grid: Grid
    ) -> None:
        self.name = name
        self.timeline = timeline
        self.side = side
        self.grid = grid
        self._names = {parse_column(label): label for label in timeline.series.frame.columns}
        self._sensors: dict[tuple[str, float | None], list[Column]] = {}
        for column in sorted(self._names, key=lambda c: (c.label == "deck", c.label or "")):
            self._sensors.setdefault((column.signal, column.height_m), []).append(column)
        self._exclusions = [event for event in events if event.columns and event.side == name]
        self._corrected: dict[Column, FloatArray] = {}
        inside = slice(*np.searchsorted(timeline.slots, [grid.first, grid.stop]))
        self._rows = timeline.rows[inside]
        self._positions = timeline.slots[inside] - grid.first
        gapless = self._rows.size == grid.size > 0 and bool((np.diff(self._rows) == 1).all())
        self._view = slice(self._rows[0], self._rows[-1] + 1) if gapless else None

    @property
    def columns(self) -> tuple[Column, ...]:
        return tuple(self._names)

    @property
    def has_exclusions(self) -> bool:
        return bool(self._exclusions)

    @cached_property
    def delivered(self) -> BoolArray:
        """The records for which a wind file had a row, empty or not."""
        delivered = np.zeros(self.grid.size, dtype=bool)
        delivered[self._positions] = self.timeline.series.delivered[self._rows]
        return delivered

    @cached_property
    def measured(self) -> BoolArray:
        """The records with a speed at one height at least. Deck sensors do not count."""
        measured = np.zeros(self.grid.size, dtype=bool)
        for column in self._names:
            if column.signal == "speed" and not column.on_deck:
                measured |= np.isfinite(self.corrected(column))
        return measured

    def heights(self, signal: str = "speed") -> list[float]:
        """The file heights of a signal, ascending, without deck sensors."""
        found = (c for c in self._names if c.signal == signal and not c.on_deck)
        return sorted({column.height_m for column in found if column.height_m is not None})

    def at(self, signal: str, height_m: float | None) -> list[Column]:
        """The sensors of a signal at a file height, an unlabelled one first and deck ones last."""
        return list(self._sensors.get((signal, height_m), ()))

    def nearest(self, signal: str, height_m: float) -> Column | None:
        """The sensor nearest a file height, ties to the lower. One with no height is at 0 m."""
        return min(
            (column for column in self._names if column.signal == signal),
            key=lambda c: (abs((c.height_m or 0) - height_m), c.height_m or 0, c.label or ""),
            default=None,
        )

    def matching(self, name: str) -> list[Column]:
        """The columns that a setting means: a bare signal means all its heights."""
        wanted = parse_column(name)
        if wanted == Column(wanted.signal):
            return [column for column in self._names if column.signal == wanted.signal]
        if wanted in self._names:
            return [wanted]
        return [] if wanted.label else self.at(wanted.signal, wanted.height_m)

    def height_offset(self, position: int) -> float:
        """What is added to the file heights at one record."""
        dated = (c for c in self.side.corrections if c.height_offset_m)
        return self.side.height_offset_m + sum(
            c.height_offset_m
            for c in dated
            if self.during(c).start <= position < self.during(c).stop
        )

    @cached_property
    def height_offsets(self) -> FloatArray | float:
        """What is added to the file heights: one figure, or one a record if it changes."""
        dated = self.in_force(c for c in self.side.corrections if c.height_offset_m)
        if not dated:
            return self.side.height_offset_m
        offsets = np.full(self.grid.size, self.side.height_offset_m, np.float64)
        for correction in dated:
            offsets[self.during(correction)] += correction.height_offset_m
        return offsets

    def during(self, correction: Correction) -> slice:
        return self.grid.starting_in(correction.start, correction.end)

    def in_force(self, corrections: Iterable[Correction]) -> list[Correction]:
        """Those that apply to some record of the period."""
        return [c for c in corrections if self.during(c).stop > self.during(c).start]

    def corrections_of(self, column: Column) -> list[Correction]:
        corrections = self.side.corrections
        return [c for c in corrections if not c.columns or self._names_it(c.columns, column)]

    def values(self, column: Column) -> FloatArray:
        """Corrected readings, without the periods in which this sensor is excluded."""
        values = self.corrected(column)
        events = [event for event in self._exclusions if self._names_it(event.columns, column)]
        if events:
            values = values.copy()
            for event in events:
                values[self.grid.overlapping(event.start, event.end)] = np.nan
        return values

    def corrected(self, column: Column) -> FloatArray:
        """Corrected readings, excluded or not: what availability counts."""
        if column not in self._corrected:
            values = self._on_grid(column)
            if column.signal == "direction":
                values = self._turned(column, values)
            elif column.signal in _SCALED:
                values = self._recalibrated(column, values)
            self._corrected[column] = values
        return self._corrected[column]

    def _on_grid(self, column: Column) -> FloatArray:
        written: FloatArray = self.timeline.series.frame[self._names[column]].to_numpy(np.float64)
        if self._view:
            return np.ascontiguousarray(written[self._view])
        values = np.full(self.grid.size, np.nan)
        values[self._positions] = written[self._rows]
        return values

    def _names_it(self, names: Iterable[str], column: Column) -> bool:
        return any(column in self.matching(name) for name in names)

    def _turned(self, column: Column, values: FloatArray) -> FloatArray:
        dated = [(self.during(c), c.turn_deg) for c in self.corrections_of(column)]
        if not (self.side.direction_offset_deg or any(offset for _, offset in dated)):
            return values
        values = values + self.side.direction_offset_deg
        for part, offset in dated:
            values[part] += offset
        return wrap(values)

    def _recalibrated(self, column: Column, values: FloatArray) -> FloatArray:
        cup = replace(column, signal="speed")
        changes = [c for c in self.corrections_of(cup) if c.speed_change != (1, 0)]
        if not changes:
            return values
        gain, offset = np.ones(self.grid.size), np.zeros(self.grid.size)
        for change in changes:
            part, (factor, added) = self.during(change), change.speed_change
            gain[part] *= factor
            offset[part] = offset[part] * factor + added
        if column.signal == "speed":
            return np.maximum(values * gain + offset, 0)
        if column.signal == "speed_std":
            return values * gain
        if cup not in self._names:
            return values
        return values * ratio(self._on_grid(cup) * gain, self.corrected(cup))
