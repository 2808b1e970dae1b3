"""A simulated trial: two instruments in one simulated weather, with planted errors."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd

from campaigns.readers.series import Series
from campaigns.simulation.weather import Values, Weather, red_noise, simulate_weather


@dataclass(frozen=True)
class Outage:
    """A loss of device data, from `day` after the start.

    With `heights_m`, only those heights go empty. Otherwise the rows are absent.
    """

    day: float
    hours: float
    heights_m: tuple[float, ...] = ()


@dataclass(frozen=True)
class Plan:
    """The truth to plant. The device reads `slope` · speed + `offset_ms`, plus its errors.

    `scatter` is the relative error of a single record. `wander` is a relative error with a
    day's memory. `dropout` is the share of empty records at 200 m; it falls off towards the sea.
    """

    seed: int = 0
    start: datetime = datetime(2025, 3, 1, tzinfo=UTC)
    days: float = 90
    heights_m: tuple[float, ...] = (40, 60, 80, 100, 120, 160, 200)
    slope: float = 1.0
    offset_ms: float = 0.0
    direction_offset_deg: float = 0.0
    scatter: float = 0.015
    wander: float = 0.003
    direction_scatter_deg: float = 2.0
    ti_per_wave_m: float = 0.012
    dropout: float = 0.02
    outages: tuple[Outage, ...] = ()

    @property
    def end(self) -> datetime:
        return self.start + timedelta(days=self.days)

    def period_of(self, outage: Outage) -> tuple[datetime, datetime]:
        start = self.start + timedelta(days=outage.day)
        return start, start + timedelta(hours=outage.hours)


@dataclass(frozen=True, eq=False)
class SimulatedTrial:
    """`own_csv.to_csv(trial.device.frame)` gives a side as a file."""

    device: Series
    reference: Series


def simulate_trial(plan: Plan) -> SimulatedTrial:
    """The same plan always gives the same records. The reference reads the truth."""
    times = pd.date_range(
        plan.start, plan.end, freq="10min", inclusive="left", name="time", unit="us"
    )
    weather_seed, error_seed = np.random.SeedSequence(plan.seed).spawn(2)
    weather = simulate_weather(np.random.default_rng(weather_seed), times)
    truth: dict[str, Values] = {}
    for height in plan.heights_m:
        speed = weather.speed_at(height)
        truth |= _wind(height, speed, weather.direction_at(height), speed * weather.ti_at(height))
    readings = _device_readings(plan, weather, np.random.default_rng(error_seed))
    present = np.ones(times.size, dtype=bool)
    for outage in plan.outages:
        start, end = map(pd.Timestamp, plan.period_of(outage))
        during = (times >= start) & (times < end)
        if not outage.heights_m:
            present &= ~during
        for name, values in readings.items():
            if any(name.endswith(f"@{height:g}") for height in outage.heights_m):
                values[during] = np.nan
    device = pd.DataFrame(readings | weather.air | weather.sea, index=times)[present]
    reference = pd.DataFrame(truth | weather.air, index=times)
    return SimulatedTrial(_series(device), _series(reference))


def _device_readings(
    plan: Plan, weather: Weather, random: np.random.Generator
) -> dict[str, Values]:
    size = weather.speed.size
    wander = plan.wander * red_noise(random, size, memory_h=24)
    fog = red_noise(random, size, memory_h=2)
    readings: dict[str, Values] = {}
    for height in plan.heights_m:
        true = weather.speed_at(height)
        relative, absolute, turn, gusts = random.standard_normal((4, size))
        error = true * (wander + plan.scatter * relative) + 4 * plan.scatter * absolute
        speed = np.maximum(plan.slope * true + plan.offset_ms + error, 0)
        direction = weather.direction_at(height) + plan.direction_offset_deg
        direction += plan.direction_scatter_deg * turn * np.sqrt(8 / np.maximum(true, 1))
        sway = plan.ti_per_wave_m * weather.sea["wave_height"]
        ti = np.hypot(weather.ti_at(height) * np.exp(0.08 * gusts), 2 * sway)
        lost = fog > np.quantile(fog, 1 - min(plan.dropout * (height / 200) ** 2, 1))
        wind = _wind(height, speed, direction, speed * ti)
        readings |= {name: np.where(lost, np.nan, values) for name, values in wind.items()}
    deck = weather.speed_at(4) * (1 + 0.04 * random.standard_normal(size))
    return readings | {"speed@4": deck}


def _wind(height_m: float, speed: Values, direction: Values, spread: Values) -> dict[str, Values]:
    return {
        f"speed@{height_m:g}": speed,
        f"speed_std@{height_m:g}": spread,
        f"direction@{height_m:g}": np.round(direction % 360, 1) % 360,
    }


def _series(frame: pd.DataFrame) -> Series:
    return Series(frame.round(3), np.ones(len(frame), dtype=bool))
