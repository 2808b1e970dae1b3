"""A buoy's motion in six degrees of freedom, from a spectrum of waves."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.interpolate import make_interp_spline
from scipy.spatial.transform import Rotation

Floats = NDArray[np.float64]
GRAVITY = 9.81
RATE_HZ = 10
FREEDOMS = ("east", "north", "heave", "roll", "pitch", "yaw")


@dataclass(frozen=True)
class Sea:
    """A JONSWAP sea, and a wave-following buoy whose tilt resonates at `tilt_period_s`."""

    wave_height_m: float
    peak_period_s: float
    from_deg: float = 250
    tilt_period_s: float = 3.2
    tilt_damping: float = 0.2
    yaw_std_deg: float = 12
    heading_deg: float = 40


@dataclass(frozen=True, eq=False)
class Track:
    """Position [m] and attitude [°] by time [s]: starboard down, bow up, clockwise from north."""

    table: pd.DataFrame

    def without(self, *freedoms: str) -> "Track":
        """The same track, held still in these degrees of freedom."""
        return replace(self, table=self.table.assign(**dict.fromkeys(freedoms, 0.0)))

    def at(self, time: Floats) -> Floats:
        """A row of FREEDOMS for each time."""
        near = self.table.loc[time.min() - 2 : time.max() + 2, list(FREEDOMS)]
        state: Floats = make_interp_spline(near.index, near.to_numpy())(time)
        return state

    def pose(self, time: Floats, point_m: Floats) -> tuple[Floats, Rotation]:
        """Where a point on board (starboard, forward, up) is, and how the buoy is turned."""
        state = self.at(time)
        turned = Rotation.from_euler("ZXY", state[:, [5, 4, 3]] * [-1, 1, 1], degrees=True)
        return state[:, :3] + turned.apply(point_m), turned


def float_buoy(sea: Sea, duration_s: float, rng: np.random.Generator) -> Track:
    """The track from 200 s before time zero until 200 s after the duration."""
    time = np.arange(-200 * RATE_HZ, (duration_s + 200) * RATE_HZ) / RATE_HZ
    hertz = np.fft.rfftfreq(len(time), 1 / RATE_HZ)[1:].astype(np.float64)

    def series(amplitudes: NDArray[np.complex128]) -> Floats:
        return np.fft.irfft(np.concatenate([[0], amplitudes]), len(time))

    def noise(spectrum: Floats, std: float) -> NDArray[np.complex128]:
        amplitudes = np.sqrt(spectrum) * np.exp(2j * np.pi * rng.random(len(hertz)))
        scaled: NDArray[np.complex128] = amplitudes * std / series(amplitudes).std()
        return scaled

    surface = noise(_jonswap(hertz, 1 / sea.peak_period_s), sea.wave_height_m / 4)
    towards = np.radians(sea.from_deg + 180 + rng.normal(0, 30, len(hertz)))
    # Water moves in circles: a quarter period after the crest, it is furthest down-wave.
    forwards = -1j * surface
    ratio = hertz * sea.tilt_period_s
    slope = -1j * surface * (2 * np.pi * hertz) ** 2 / GRAVITY
    tilt = slope / (1 - ratio**2 + 2j * sea.tilt_damping * ratio)
    swing = noise(1 / (1 + (hertz * 60) ** 4), sea.yaw_std_deg)
    yaw = sea.heading_deg + series(swing)
    rise_east, rise_north = series(tilt * np.sin(towards)), series(tilt * np.cos(towards))
    sine, cosine = np.sin(np.radians(yaw)), np.cos(np.radians(yaw))
    columns = {
        "east": series(0.8 * forwards * np.sin(towards)),
        "north": series(0.8 * forwards * np.cos(towards)),
        "heave": series(surface),
        "roll": -np.degrees(np.arctan(rise_east * cosine - rise_north * sine)),
        "pitch": np.degrees(np.arctan(rise_east * sine + rise_north * cosine)),
        "yaw": yaw,
    }
    return Track(pd.DataFrame(columns, index=time))


def _jonswap(hertz: Floats, peak: float) -> Floats:
    """The spectrum's shape, less the ripples that a hull of a few metres does not feel."""
    width = np.where(hertz < peak, 0.07, 0.09)
    sharpening = 3.3 ** np.exp(-((hertz - peak) ** 2) / (2 * (width * peak) ** 2))
    return hertz**-5 * np.exp(-1.25 * (peak / hertz) ** 4 - (hertz / 0.55) ** 6) * sharpening
