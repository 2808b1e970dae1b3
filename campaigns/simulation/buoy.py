"""A simulated buoy on its mooring, with deck sensors, position and housekeeping, and its faults."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

import numpy as np
import pandas as pd

from campaigns.readers.columns.signals import parse_column
from campaigns.readers.series import Series
from campaigns.simulation.trial import Plan, simulate_trial
from campaigns.simulation.weather import Values, red_noise

FaultKind = Literal["silent", "adrift", "frozen", "gain", "compass", "height_lost", "housekeeping"]
MOORING = (54.2, 6.4)
"""A latitude and a longitude [°] in the German Bight."""
_METRES_PER_DEGREE = 111_195
_TIDE_H = 12.42


@dataclass(frozen=True)
class Fault:
    """A fault in `[start, end)`, named after the alarm that it should raise. No `end`: it lasts.

    The buoy sends nothing; drifts 30 km in a day; repeats its last wind; reads 30 % high; turns
    its lidar by 90°; loses the upper third of its heights; or lets its battery fall to 10.9 V.
    """

    kind: FaultKind
    start: datetime
    end: datetime | None = None


def simulate_buoy(
    start: datetime,
    days: float,
    *,
    seed: int = 0,
    faults: Iterable[Fault] = (),
    heights_m: tuple[float, ...] = (40, 60, 80, 100, 120, 160, 200),
) -> Series:
    """A deployment's records. `own_csv.to_csv(series.frame)` gives them as a file."""
    trial = simulate_trial(Plan(seed=seed, start=start, days=days, heights_m=heights_m))
    lowest = trial.reference.frame[f"direction@{min(heights_m):g}"].to_numpy()
    turn = 4 * np.random.default_rng([seed, 1]).standard_normal(lowest.size) - 3
    frame = trial.device.frame.assign(**{"direction@4": np.round(lowest + turn, 1) % 360})
    return plant(moored(replace(trial.device, frame=frame), seed), faults)


def moored(series: Series, seed: int = 0) -> Series:
    """The records with a position that swings with the tide, a battery and a fuel level."""
    random, size = np.random.default_rng([seed, 2]), len(series.frame)
    hours = np.asarray((series.frame.index - series.frame.index[0]) / pd.Timedelta(hours=1))
    tide = 2 * np.pi * hours / _TIDE_H
    east = 85 * np.sin(tide) + 18 * red_noise(random, size, memory_h=8)
    north = 40 * np.sin(tide + 0.9) + 18 * red_noise(random, size, memory_h=8)
    charge = 0.3 * np.sin(2 * np.pi * hours / 24) + 0.08 * red_noise(random, size, memory_h=12)
    frame = series.frame.assign(
        **_moved(np.full(size, MOORING[0]), np.full(size, MOORING[1]), east, north),
        battery_voltage=np.round(12.9 + charge, 2),
        fuel_level=np.round(100 - (0.4 * hours / 24 + random.uniform(0, 30)) % 80, 1),
    )
    return replace(series, frame=frame)


def plant(series: Series, faults: Iterable[Fault]) -> Series:
    """A copy of simulated or real records with these faults in it."""
    frame, sent = series.frame.copy(), np.ones(len(series.frame), dtype=bool)
    for fault in faults:
        during = np.asarray(frame.index >= fault.start)
        if fault.end:
            during &= frame.index < fault.end
        if fault.kind == "silent":
            sent &= ~during
        elif during.any():
            for name, values in _faulty(frame[during], fault).items():
                frame.loc[during, name] = values
    return replace(series, frame=frame[sent], delivered=series.delivered[sent])


def _faulty(rows: pd.DataFrame, fault: Fault) -> dict[str, Values]:
    columns = {name: parse_column(name) for name in rows.columns}
    aloft = {name: column for name, column in columns.items() if column.is_wind_aloft}
    values = {name: rows[name].to_numpy() for name in rows.columns}
    days = np.asarray((pd.DatetimeIndex(rows.index) - fault.start) / pd.Timedelta(days=1))
    match fault.kind:
        case "adrift":
            away = 30_000 * np.minimum(days + 0.02, 1)
            return _moved(values["latitude"], values["longitude"], 0.8 * away, 0.6 * away)
        case "frozen":
            return {name: np.full(len(rows), rows[name].bfill().iloc[0]) for name in aloft}
        case "gain":
            speeds = (name for name, c in aloft.items() if c.signal in ("speed", "speed_std"))
            return {name: np.round(1.3 * values[name], 3) for name in speeds}
        case "compass":
            vanes = (name for name, c in aloft.items() if c.signal == "direction")
            return {name: np.round(values[name] + 90, 3) % 360 for name in vanes}
        case "height_lost":
            heights = sorted({column.height_m or 0 for column in aloft.values()})
            upper = heights[2 * len(heights) // 3 :]
            return {n: np.full(len(rows), np.nan) for n, c in aloft.items() if c.height_m in upper}
        case _:
            return {"battery_voltage": np.round(10.9 + 0.6 * np.exp(-days), 2)}


def _moved(latitude: Values, longitude: Values, east: Values, north: Values) -> dict[str, Values]:
    across = _METRES_PER_DEGREE * np.cos(np.radians(latitude))
    return {
        "latitude": np.round(latitude + north / _METRES_PER_DEGREE, 6),
        "longitude": np.round(longitude + east / across, 6),
    }
