"""One buoy in one wind and sea, and the files that its instruments would write."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from campaigns.simulation.motion.buoy import Sea, Track, float_buoy
from campaigns.simulation.motion.lidar import Scanner, record_wind
from campaigns.simulation.motion.wind import Field, Wind


@dataclass(frozen=True, eq=False)
class Scenario:
    """The motion sensor's clock runs `lag_s` ahead.

    Each record is indexed by seconds from time zero, on its instrument's own clock. Degrees of
    freedom named in `without` are held still, in the very same wind.
    """

    sea: Sea
    wind: Wind
    seed: int = 0
    duration_s: float = 3600
    lag_s: float = 0
    scanner: Scanner = field(default_factory=Scanner)

    @cached_property
    def track(self) -> Track:
        return float_buoy(self.sea, self.duration_s, self._rng(0))

    def vectors(self, *without: str) -> pd.DataFrame:
        air, track = Field(self.wind, self._rng(1)), self.track.without(*without)
        return record_wind(self.scanner, air, track, self.duration_s, self._rng(2))

    def motion(self, *without: str) -> pd.DataFrame:
        """Four of the six motions twice a second, with noise and a compass error."""
        clock = np.arange(-100, self.duration_s + 100, 0.5)
        state = self.track.without(*without).at(clock - self.lag_s)[:, 2:]
        state += self._rng(3).normal([0, 0, 0, 4], [0.01, 0.1, 0.1, 0.3], state.shape)
        state[:, 3] %= 360
        return pd.DataFrame(state, index=clock, columns=["heave", "roll", "pitch", "yaw"])

    def gps(self) -> pd.DataFrame:
        """Pitch and yaw once a second, on the true clock."""
        clock = np.arange(0.0, self.duration_s)
        state = self.track.at(clock)[:, 4:] + self._rng(4).normal(0, [0.4, 0.2], (len(clock), 2))
        state[:, 1] %= 360
        return pd.DataFrame(state, index=clock, columns=["pitch", "yaw"])

    def _rng(self, part: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, part])


def as_csv(table: pd.DataFrame, start: str = "2025-03-01") -> str:
    """A simulated record as a file, with time zero at `start` in UTC."""
    moments = np.datetime64(start, "ms") + np.rint(1000 * table.index.to_numpy()).astype(
        "timedelta64[ms]"
    )
    stamps = pd.Index(np.datetime_as_string(moments, timezone="UTC"), name="time")
    return table.round(3).set_axis(stamps).to_csv(lineterminator="\n")
