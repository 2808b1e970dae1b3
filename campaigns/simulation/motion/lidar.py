"""What a conically scanning lidar records on a moving buoy."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from campaigns.simulation.motion.buoy import Floats, Track
from campaigns.simulation.motion.wind import Field

_ROUNDS_AT_ONCE = 36


@dataclass(frozen=True)
class Scanner:
    """A lidar that scans from the top height down. `place_m` is starboard, forward and up."""

    heights_m: tuple[float, ...] = (30, 40, 60, 80, 100, 120, 140, 160, 180, 200, 250)
    cone_deg: float = 30.6
    beams: int = 49
    scan_s: float = 1.0
    refocus_s: float = 0.53
    first_beam_deg: float = 0
    clockwise: bool = True
    north_mark_deg: float = 0
    place_m: tuple[float, float, float] = (0, 0, 0)
    noise_ms: float = 0.1
    flipped_share: float = 0.05


def record_wind(
    scanner: Scanner, field: Field, track: Track, duration_s: float, rng: np.random.Generator
) -> pd.DataFrame:
    """A row for each round of heights, stamped with its first beam; directions from the mark."""
    heights = np.array(sorted(scanner.heights_m, reverse=True), float)
    step = scanner.scan_s + scanner.refocus_s
    rounds = np.arange(0, duration_s - step * len(heights), step * len(heights))
    vectors = []
    for batch in np.array_split(rounds, -(-len(rounds) // _ROUNDS_AT_ONCE)):
        starts = (batch[:, None] + step * np.arange(len(heights))).ravel()
        vectors.append(_scan(scanner, field, track, starts, np.tile(heights, len(batch)), rng))
    vector = np.concatenate(vectors).reshape(len(rounds), len(heights), 3)
    vector[rng.random(vector.shape[:2]) < scanner.flipped_share] *= -1
    columns = {}
    for height, (right, ahead, up) in zip(heights, vector.transpose(1, 2, 0), strict=True):
        columns[f"speed@{height:g}"] = np.hypot(right, ahead)
        columns[f"direction@{height:g}"] = np.degrees(np.arctan2(-right, -ahead)) % 360
        columns[f"vertical_speed@{height:g}"] = up
    return pd.DataFrame(columns, index=rounds)


def _scan(
    scanner: Scanner,
    field: Field,
    track: Track,
    starts: Floats,
    heights: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Each scan's vector, from the mean and first harmonic of its Doppler speeds."""
    part = np.arange(scanner.beams) / scanner.beams
    azimuth = np.radians(scanner.first_beam_deg + (360 if scanner.clockwise else -360) * part)
    cone = np.radians(scanner.cone_deg)
    on_board = azimuth + np.radians(scanner.north_mark_deg)
    pointing = np.cos(cone) * np.stack(
        [np.tan(cone) * np.sin(on_board), np.tan(cone) * np.cos(on_board), np.ones_like(part)], -1
    )
    time = (starts[:, None] + scanner.scan_s * part).ravel()
    place = np.array(scanner.place_m, float)
    window, turned = track.pose(time, place)
    own_velocity = (track.pose(time + 0.001, place)[0] - window) / 0.001
    beam = turned.apply(np.tile(pointing, (len(starts), 1)))
    focus = window + beam * np.repeat(heights / np.cos(cone), scanner.beams)[:, None]
    doppler = np.sum((field.velocity(focus, time) - own_velocity) * beam, axis=1)
    doppler = (doppler + rng.normal(0, scanner.noise_ms, len(time))).reshape(len(starts), -1)
    harmonic = 2 * (doppler * np.exp(1j * azimuth)).mean(axis=1) / np.sin(cone)
    return np.stack([harmonic.imag, harmonic.real, doppler.mean(axis=1) / np.cos(cone)], -1)
