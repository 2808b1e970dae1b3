"""Each environmental variable as a series on the campaign's grid.

In a trial the wind's variables come from the reference alone: one taken from the device would
share its errors and seem to explain them. Weather and waves come from either side.
"""

from dataclasses import dataclass, replace

import numpy as np

from campaigns.analysis.channels import Channels
from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.analysis.levels import Level, ReferenceLevel, measured_ti
from campaigns.analysis.settings.sides import SideName
from campaigns.analysis.settings.trial import USUAL_HUB_HEIGHT_M
from kpis import conditions
from kpis.arrays import FloatArray
from uncertainty.sensitivity.variables import VARIABLES, VariableName

_READ_AS_THEY_ARE: tuple[VariableName, ...] = (
    "precipitation",
    "temperature",
    "humidity",
    "wave_height",
    "wave_height_max",
    "wave_period",
    "wave_period_mean",
)


@dataclass(frozen=True, eq=False)
class Measured:
    """`how` tells people where the values come from."""

    values: FloatArray
    source: SideName
    how: str


Variables = dict[VariableName, Measured]


def reading(comparison: Comparison, signal: str) -> Measured | None:
    """Weather or waves, from the side that has more of that signal; the reference wins a tie."""
    found = [
        Measured(side.values(column), side.name, str(column))
        for side in reversed(comparison.sides)
        if (column := side.nearest(signal, USUAL_HUB_HEIGHT_M))
    ]
    return max(found, key=lambda one: np.count_nonzero(np.isfinite(one.values)), default=None)


class Environment:
    """The variables of a comparison."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self._wind = comparison.reference or comparison.device
        found = {name: reading(comparison, name) for name in _READ_AS_THEY_ARE}
        found["air_density"] = self._density(found["temperature"], found["humidity"])
        found["wave_steepness"] = _steepness(found["wave_height"], found["wave_period"])
        found["shear"], found["veer"] = self._shear(), self._veer()
        found["flow_inclination"] = self._inclination()
        self._shared = {name: measured for name, measured in found.items() if measured}

    def at(self, pairs: Pairs) -> Variables:
        """Every variable that was measured, with speed, direction and TI at this height."""
        level, side = pairs.reference or pairs.device, self._wind.name
        where = f"at {pairs.height_m:g} m"
        found = self._shared | {"speed": Measured(level.speed, side, where)}
        if (direction := level.get("direction")) is not None:
            found["direction"] = Measured(direction, side, where)
        if ti := measured_ti(level.get, level.speed):
            found["ti"] = Measured(ti[0], side, where)
            if (compensated := level.get("ti_compensated")) is not None:
                best = np.where(np.isfinite(compensated), compensated, ti[0])
                found["ti"] = Measured(best, side, f"{where}, motion-compensated where possible")
        return {name: found[name] for name in VARIABLES if name in found}

    def _density(self, temperature: Measured | None, humidity: Measured | None) -> Measured | None:
        pressure = reading(self._comparison, "pressure")
        if temperature is None or pressure is None:
            return None
        moisture = humidity.values if humidity else None
        how = f"from {temperature.how}, {pressure.how} and humidity (50 % where missing)"
        density = conditions.air_density(temperature.values, pressure.values, moisture)
        return Measured(density, pressure.source, how)

    def _height(self, file_m: float) -> float:
        return file_m + self._wind.height_offset(self._comparison.grid.size // 2)

    def _speed(self, file_m: float) -> FloatArray:
        """Joined cups for a reference; for a deployed lidar, what passes its quality filter."""
        if self._comparison.reference:
            width = self._comparison.settings.filters.layout.boom_wake_width_deg
            return ReferenceLevel(self._wind, file_m, width).speed
        speed = Level(self._wind, file_m).speed
        for pairs in self._comparison.heights:
            if pairs.device.file_m == file_m:
                return np.where(pairs.removed_by == 0, speed, np.nan)
        return speed

    def _shear(self) -> Measured | None:
        files = [file_m for file_m in self._wind.heights() if self._height(file_m) > 0]
        if len(files) < 2:
            return None
        heights = [self._height(file_m) for file_m in files]
        exponent = conditions.fitted_shear(heights, [self._speed(file_m) for file_m in files])
        how = f"power law through {len(heights)} heights, {heights[0]:g} to {heights[-1]:g} m"
        return Measured(exponent, self._wind.name, how)

    def _veer(self) -> Measured | None:
        vanes = self._wind.heights("direction")
        if len(vanes) < 2:
            return None
        lower, upper = vanes[0], _nearest_main(vanes[1:])
        below, above = (_first(self._wind, "direction", height) for height in (lower, upper))
        how = f"between {self._height(lower):g} and {self._height(upper):g} m"
        return Measured(conditions.veer(below, above, upper - lower), self._wind.name, how)

    def _inclination(self) -> Measured | None:
        verticals, speeds = self._wind.heights("vertical_speed"), self._wind.heights()
        if not (verticals and speeds):
            return None
        file_m = _nearest_main(verticals)
        speed = self._speed(min(speeds, key=lambda height: abs(height - file_m)))
        angle = conditions.flow_inclination(_first(self._wind, "vertical_speed", file_m), speed)
        return Measured(angle, self._wind.name, f"at {self._height(file_m):g} m")


def _nearest_main(heights: list[float]) -> float:
    return min(heights, key=lambda height: abs(height - USUAL_HUB_HEIGHT_M))


def _first(side: Channels, signal: str, file_m: float) -> FloatArray:
    return side.values(side.at(signal, file_m)[0])


def _steepness(height: Measured | None, period: Measured | None) -> Measured | None:
    if height is None or period is None:
        return None
    steepness = conditions.wave_steepness(height.values, period.values)
    return replace(height, values=steepness, how=f"from {height.how} and {period.how}")
