"""Motion compensation: its speed, and with `python -m benchmarks.motion` its accuracy."""

import io
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.timing import Row, best_of
from campaigns.analysis.motion.compensate import compensate
from campaigns.analysis.motion.outcome import Compensation
from campaigns.analysis.motion.reading import read_records
from campaigns.analysis.motion.unaveraged import Records
from campaigns.analysis.settings.motion import MotionSettings
from campaigns.readers.files.originals import from_bytes
from campaigns.simulation.motion.buoy import FREEDOMS, Sea
from campaigns.simulation.motion.lidar import Scanner
from campaigns.simulation.motion.scenario import Scenario, as_csv
from campaigns.simulation.motion.wind import Wind

SEAS = {"moderate": ((1.25, 2.5), (6, 13)), "rough": ((2.5, 5.5), (12, 22))}
"""The ranges of significant wave height [m] and of wind speed [m/s]."""

HOURS = 40
MOUNTED = MotionSettings(lever_arm_m=(-0.4, 0.3, 1.8))
UNSMOOTHED = MOUNTED.model_copy(update={"smoothing_min": 0})
UNMEASURED = ("east", "north")


def draw(sea: str, seed: int, duration_s: float = 3600) -> Scenario:
    """A sea, wind, buoy and lag at random."""
    rng = np.random.default_rng([seed, len(sea)])
    height, speed = (rng.uniform(*limits) for limits in SEAS[sea])
    source = rng.uniform(0, 360)
    waves = Sea(
        height,
        peak_period_s=rng.uniform(4, 5.5) * np.sqrt(height),
        from_deg=source + rng.normal(0, 30),
        tilt_period_s=rng.uniform(2.6, 4.2),
        heading_deg=rng.uniform(0, 360),
    )
    wind = Wind(speed, ti=rng.uniform(0.05, 0.11), from_deg=source)
    scanner = Scanner(place_m=(0.3, -0.4, 1.8))
    return Scenario(waves, wind, seed, duration_s, rng.uniform(-10, 10), scanner)


def run() -> list[Row]:
    day = draw("rough", 0, 86_400)
    wind, motion, gps = (
        as_csv(table).encode() for table in (day.vectors(), day.motion(), day.gps())
    )

    def whole() -> None:
        files = ([from_bytes("day.csv", data)] for data in (wind, motion, gps))
        result = compensate(read_records(next(files), next(files), next(files), MOUNTED), MOUNTED)
        assert result.counts()["compensated"] > 130, "an interval that is skipped costs nothing"

    def reading_alone() -> None:
        for data in (wind, motion, gps):
            pd.read_csv(io.BytesIO(data), parse_dates=["time"])

    ours, plain = best_of(whole, reading_alone, runs=1)
    work = "Compensate one day of 11 heights, with GPS, from CSV"
    baseline = f"pandas reads the files in {plain:.2f} s"
    return [Row(work, f"{ours:.1f} s of CPU", baseline, "under 60 s", ours < 60)]


@dataclass
class Tally:
    """Mean TI biases [points] of each hour, over the intervals that were compensated."""

    before: list[float] = field(default_factory=list)
    after: list[float] = field(default_factory=list)
    squares: list[float] = field(default_factory=list)
    lag_errors: list[float] = field(default_factory=list)
    intervals: int = 0

    def add(self, found: Compensation, truth: Compensation, lag_s: float) -> None:
        self.intervals += len(found.intervals)
        self.lag_errors += [abs(i.lag_s - lag_s) for i in found.intervals if i.lag_s is not None]
        if (known := np.isfinite(found.ti_compensated)).any():
            self.before.append(100 * (found.ti - truth.ti)[known].mean())
            self.after.append(100 * (found.ti_compensated - truth.ti)[known].mean())
            self.squares.append(((100 * (found.ti_compensated - truth.ti)[known]) ** 2).mean())

    def __str__(self) -> str:
        before, after = np.mean(self.before), np.mean(self.after)
        removed = 1 - np.abs(self.after) / np.abs(self.before)
        return (
            f"bias {before:.2f} -> {after:.2f} points ({100 * (1 - abs(after / before)):.0f} % "
            f"removed; 80 % or more in {np.sum(removed >= 0.8)} of {len(removed)} hours), "
            f"RMSE left {np.sqrt(np.mean(self.squares)):.2f}, lag in "
            f"{len(self.lag_errors)} of {self.intervals}, worst {max(self.lag_errors):.3f} s"
        )


_as_set = partial(compensate, check_settings=False)
"""The studies know their settings, and looking for better ones would only take time."""


def study(sea: str) -> None:
    """Each hour is scanned four times in the same wind, with different motions held still."""
    tallies: dict[str, Tally] = {}
    moved = 0.0
    for seed in range(1000, 1000 + HOURS):
        hour = draw(sea, seed)
        fixed, four, sliding, six = (
            _as_set(Records(hour.vectors(*held), hour.motion(*held)), MOUNTED)
            for held in (FREEDOMS, UNMEASURED, FREEDOMS[2:], ())
        )
        wind, motion = hour.vectors(), hour.motion()
        no_vertical = _as_set(Records(wind.filter(regex="^(speed|direction)"), motion), MOUNTED)
        cases = {
            "four motions, against a fixed lidar": (four, fixed),
            "six motions, against surge and sway alone": (six, sliding),
            "six motions, against a fixed lidar": (six, fixed),
            "the same without vertical speeds": (no_vertical, fixed),
        }
        for name, (found, truth) in cases.items():
            tallies.setdefault(name, Tally()).add(found, truth, hour.lag_s)
        moved = max(moved, 100 * np.abs(np.nan_to_num(fixed.ti_compensated - fixed.ti)).max())
    for name, tally in tallies.items():
        print(f"{sea}, {name}: {tally}")
    print(f"{sea}, a motionless lidar's TI moved by at most {moved:.3f} points")


def variations() -> None:
    """What smoothing, and stamps in whole seconds, cost on a buoy with all six motions."""
    tallies: dict[str, Tally] = {}
    for seed in range(5):
        for sea in SEAS:
            hour = draw(sea, 2000 + seed)
            fixed = _as_set(Records(hour.vectors(*FREEDOMS), hour.motion(*FREEDOMS)), MOUNTED)
            wind, motion = hour.vectors(), hour.motion()
            # A second later, so that no scan is put back to before the hour.
            rounded = wind.set_axis(wind.index.to_numpy().round() + 1)
            cases = {
                "as above": (Records(wind, motion), MOUNTED),
                "no smoothing": (Records(wind, motion), UNSMOOTHED),
                "whole seconds": (Records(rounded, motion.set_axis(motion.index + 1)), MOUNTED),
            }
            for name, case in cases.items():
                tallies.setdefault(name, Tally()).add(_as_set(*case), fixed, hour.lag_s)
    for name, tally in tallies.items():
        print(f"ten hours of both seas, {name}: {tally}")


if __name__ == "__main__":
    for name in SEAS:
        study(name)
    variations()
