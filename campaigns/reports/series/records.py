"""The cleaned records that a file holds, and what it says of their origin."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self
from unicodedata import combining, normalize

import numpy as np
import pandas as pd

from campaigns.analysis.cleaned import FLAGS, CleanedHeight, CleanedSeries, clean
from campaigns.analysis.diagnostics.position import usual_position
from campaigns.analysis.settings.sides import Correction
from campaigns.analysis.version import VERSION
from campaigns.analysis.wording import count_text
from campaigns.errors import InputError
from campaigns.presentation.blocks import moment, plain
from campaigns.presentation.subject import Subject
from campaigns.presentation.wind_answer import doubts
from campaigns.readers.columns.signals import UNITS, WIND_SIGNALS, Column
from campaigns.readers.own_csv import FLAG
from campaigns.reports.sections.setup import correction_text

_DECIMALS = 6
_CORRECTIONS_LISTED = 10
_SPELLED = str.maketrans({"°": " deg", "×": "x", "–": "-", "−": "-", "’": "'", "ø": "o", "Ø": "O"})
_SIGNALS = [signal for signal in UNITS if signal in WIND_SIGNALS]


@dataclass(frozen=True, eq=False)
class CleanedRecords:
    """Some heights of a cleaned series. `run` names the analysis that they come from."""

    subject: Subject
    series: CleanedSeries
    heights: tuple[CleanedHeight, ...]
    run: str
    site_position: tuple[float, float] | None = None

    @classmethod
    def of(
        cls,
        subject: Subject,
        run: str,
        height_m: float | None = None,
        site_position: tuple[float, float] | None = None,
    ) -> Self:
        """Every gate and the hub, or else one height, which is derived if no gate is there."""
        if subject.comparison is None:
            raise InputError("a bin table has no records to export")
        series = clean(subject.comparison)
        heights = series.heights if height_m is None else (series.at(height_m),)
        if not heights:
            raise InputError("the device has wind sensors on its deck only, so it has no series")
        if not series.grid.size:
            raise InputError("no record of the period is due yet")
        return cls(subject, series, heights, run, site_position)

    @cached_property
    def position(self) -> tuple[float, float] | None:
        """Latitude and longitude [°, from −180 to 180]: the device's own, or else its site's."""
        found = usual_position(self.series.comparison.device) or self.site_position
        return found and (found[0], found[1] - 360 * (found[1] > 180))

    def frame(self, *, flags: bool = False) -> pd.DataFrame:
        """A row for each 10 minutes of the period: the wind by height, then the other signals."""
        columns: dict[str, Any] = {}
        for height in self.heights:
            for signal in _SIGNALS:
                if (values := height.get(signal)) is not None:
                    columns[str(Column(signal, height.height_m))] = values.round(_DECIMALS)
            if flags:
                words = pd.Categorical.from_codes(height.flags.astype(np.int8), pd.Index(FLAGS))
                columns[str(Column(FLAG, height.height_m))] = words
        for column, values in self.series.other_columns.items():
            columns.setdefault(str(column), values.round(_DECIMALS))
        return pd.DataFrame(columns, self.series.grid.times, copy=False)

    def notes(self) -> list[str]:
        """What a reader must know, as lines of the form `Label: text`."""
        return [f"{label}: {' '.join(plain(text).split())}" for label, text in self._facts()]

    def _facts(self) -> Iterator[tuple[str, str]]:
        settings, result, grid = self.subject.settings, self.subject.result, self.series.grid
        if result.simulated:
            yield "SIMULATED DATA", "nothing here was measured"
        yield "Campaign", self.subject.title
        yield "Run", self.run
        yield "Software", f"Moorline {VERSION}"
        yield "Period", f"{moment(grid.time(0))} to {moment(grid.time(grid.size))} UTC"
        yield "Corrections", self._corrections()
        yield (
            "Cleaning",
            "a record that an event or a limit of quality or sea state removes is blank",
        )
        datum = f"above {settings.device.datum}" if settings.device.datum else "datum not stated"
        yield "Heights", f"as built, {datum}"
        yield "North", settings.device.north or "not stated"
        for height in self.heights:
            yield f"At {height.height_m:g} m", _summary(height)
        yield from (("Caution", sentence) for sentence in doubts(result))
        yield from (
            ("Caution", w.message) for w in result.warnings if w.code == "records_read_again"
        )

    def _corrections(self) -> str:
        side = self.subject.settings.device
        constant = (
            (side.height_offset_m, f"height {side.height_offset_m:+g} m"),
            (side.direction_offset_deg, f"direction {side.direction_offset_deg:+g}°"),
            (side.clock_offset_min, f"clock {side.clock_offset_min:+g} min"),
        )
        texts = [text for offset, text in constant if offset]
        texts += map(_dated, side.corrections[:_CORRECTIONS_LISTED])
        if more := len(side.corrections[_CORRECTIONS_LISTED:]):
            texts.append(f"and {more} more, which the report lists")
        return "; ".join(texts) or "none"


def ascii_text(text: str) -> str:
    """For programs that read their files in the computer's own code page.

    Accents are dropped, and any other character outside ASCII becomes `?`.
    """
    letters = (char for char in normalize("NFKD", text.translate(_SPELLED)) if not combining(char))
    return "".join(letters).encode("ascii", "replace").decode()


def _dated(correction: Correction) -> str:
    start = f" from {moment(correction.start)}" if correction.start else ""
    end = f" until {moment(correction.end)}" if correction.end else ""
    return correction_text(correction).replace(";", " and") + start + end


def _summary(height: CleanedHeight) -> str:
    speeds = height.speed[height.usable]
    parts = [count_text(speeds.size, "record")]
    if filled := int(height.filled.sum()):
        parts[0] += f" ({filled:,} filled from a sister buoy)"
    if speeds.size:
        parts.append(f"mean speed {speeds.mean():.4f} m/s")
    if height.between_m:
        parts.insert(0, "derived from the gates at {:g} and {:g} m".format(*height.between_m))
    return ", ".join(parts)
