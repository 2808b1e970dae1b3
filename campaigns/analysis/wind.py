"""The wind climate at each height of the cleaned series."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from campaigns.analysis import accuracy
from campaigns.analysis.cleaned import CleanedHeight, CleanedSeries
from campaigns.analysis.grid import time_of
from campaigns.analysis.levels import measured_ti
from campaigns.analysis.result.wind import (
    ROSE_CLASSES,
    ROSE_STEP_MS,
    Derivation,
    Wind,
    WindMonths,
    WindSector,
    WindShear,
    WindTi,
)
from campaigns.analysis.uncertainty.lookup import nearest
from kpis import climate
from kpis.arrays import FloatArray
from kpis.availability import SLOTS_PER_HOUR, calendar_months
from kpis.conditions import air_density
from kpis.fits import ratio
from kpis.interpolation import prediction_error, upper_weight

_TI_FROM_MS = 4


def assess_wind(series: CleanedSeries, part: slice = slice(None)) -> tuple[Wind, ...]:
    """The climate at every height, over the whole period or over a `part` of the grid."""
    period = _Period(series, part)
    return tuple(period.wind(height) for height in series.heights) if period.size else ()


class _Period:
    """What the heights share: the months and hours of the records, and the air."""

    def __init__(self, series: CleanedSeries, part: slice) -> None:
        start, stop, _ = part.indices(series.grid.size)
        self._series, self._part, self.size = series, slice(start, stop), max(stop - start, 0)
        self._first = series.grid.first + start
        months = calendar_months(self._first, self._first + max(self.size, 1))
        self._month_numbers = [time_of(first).month for first, _ in months]
        self._month_sizes = np.array([stop - first for first, stop in months], np.float64)
        # Months begin on the hour, so both are summed from the hours.
        hour = self._first // SLOTS_PER_HOUR
        self._month_hours = [first // SLOTS_PER_HOUR - hour for first, _ in months]
        self._gates = {
            height.height_m: height
            for height in series.heights
            if height.at_a_gate and height.height_m > 0 and height.usable[self._part].any()
        }
        self._air = self._mean_air()

    def wind(self, height: CleanedHeight) -> Wind:
        usable, speed = height.usable[self._part], self._measured(height)
        n = int(np.count_nonzero(usable))
        direction = self._signal(height, "direction")
        ti = measured_ti(partial(self._signal, height), speed)
        kept = speed[usable]
        table = climate.ClimateTable.of(
            kept, None if direction is None else direction[usable], ti[0][usable] if ti else None
        )
        counts, sums = climate.hourly_totals(speed, usable, self._first)
        months = [np.add.reduceat(totals, self._month_hours) for totals in (counts, sums)]
        means = ratio(months[1], months[0])
        scale, shape = climate.weibull_fit(kept)
        hub_m = self._series.comparison.settings.hub_height_m
        is_hub = hub_m is not None and height is self._series.hub
        return Wind(
            height_m=height.height_m,
            derived=height.derived,
            hub=is_hub,
            n=n,
            recovery_pct=100 * n / self.size,
            filled_pct=100 * np.count_nonzero(height.filled[self._part]) / self.size,
            mean_ms=float(ratio(sums.sum(), n)),
            max_ms=float(kept.max()) if n else None,
            mean_of_monthly_means_ms=climate.mean_of_monthly_means(self._month_numbers, *months),
            weibull_a_ms=scale,
            weibull_k=shape,
            air_density_kg_m3=self._air and climate.density_aloft(*self._air, height.height_m),
            shear=self._shear(height, is_hub=is_hub),
            sectors=tuple(_sectors(table)),
            speed_counts=table.counts.sum(axis=1).tolist(),
            months=WindMonths(
                start=time_of(self._first),
                n=months[0].tolist(),
                recovery_pct=(100 * months[0] / self._month_sizes).round(2).tolist(),
                mean_ms=_rounded(means),
            ),
            hourly_mean_ms=_rounded(climate.means_by_hour(counts, sums, self._first)),
            ti=_ti_by_speed(table),
            derivation=self._derivation(height, kept),
        )

    def _signal(self, height: CleanedHeight, signal: str) -> FloatArray | None:
        """Before blanking, which saves a copy: only usable records may be taken from it."""
        values = height.source(signal)
        return None if values is None else values[self._part]

    def _measured(self, height: CleanedHeight) -> FloatArray:
        speed = self._signal(height, "speed")
        assert speed is not None, "a height is made only where there is a speed"
        return speed

    def _shear(self, height: CleanedHeight, *, is_hub: bool) -> WindShear | None:
        """Between the gates on either side; for a hub, those nearest the rotor's tips if known."""
        gates, at_m = list(self._gates), height.height_m
        if len(gates) < 2:
            return None
        lower_m = max((gate for gate in gates if gate < at_m), default=gates[0])
        upper_m = min((gate for gate in gates if gate > at_m), default=gates[-1])
        if is_hub and (tips := self._series.comparison.settings.rotor_tips_m):
            ends = [nearest(gates, tip) for tip in tips]
            lower_m, upper_m = ends if ends[0] != ends[1] else (lower_m, upper_m)
        pair = self._gates[lower_m], self._gates[upper_m]
        both = np.flatnonzero((pair[0].usable & pair[1].usable)[self._part])
        lower, upper = (float(self._measured(gate).take(both).sum()) for gate in pair)
        exponent = climate.profile_shear((lower_m, upper_m), (lower, upper))
        if np.isnan(exponent):
            return None
        return WindShear(exponent=exponent, lower_m=lower_m, upper_m=upper_m)

    def _derivation(self, height: CleanedHeight, speeds: FloatArray) -> Derivation | None:
        if height.between_m is None:
            return None
        (lower_m, upper_m), comparison = height.between_m, self._series.comparison
        tested_m, error_pct = self._interpolation_error(height.height_m)
        trimmed = comparison.settings.uncertainty.trimmed_bins
        weight = 0 if lower_m == upper_m else upper_weight(height.height_m, lower_m, upper_m)
        inside, beyond = accuracy.distribution(speeds, trimmed=trimmed)
        return Derivation(
            lower_m=lower_m,
            upper_m=upper_m,
            upper_weight=float(weight),
            follows_water_level=comparison.water_level is not None,
            tested_m=tested_m,
            error_pct=error_pct,
            distribution=inside,
            beyond_bins=beyond,
        )

    def _interpolation_error(self, height_m: float) -> tuple[float | None, float | None]:
        """The nearest gate that its neighbours can predict, and the size of that error [%]."""
        gates = list(self._gates)
        threes = zip(gates, gates[1:], gates[2:], strict=False)
        for three in sorted(threes, key=lambda each: round(abs(each[1] - height_m), 6)):
            error = prediction_error(three, *(self._gates[m].speed[self._part] for m in three))
            if not np.isnan(error):
                return three[1], 100 * abs(error)
        return None, None

    def _mean_air(self) -> tuple[float, float, float] | None:
        """The mean density [kg/m³] and temperature [°C] at the barometer, and its height [m]."""
        signals = {column.signal for column in self._series.comparison.device.columns}
        if not {"temperature", "pressure"} <= signals:
            return None
        found: dict[str, tuple[float, FloatArray]] = {}
        for column, values in self._series.other_columns.items():
            if column.signal not in found and not np.isnan(values[self._part]).all():
                found[column.signal] = column.height_m or 0, values[self._part]
        if not {"temperature", "pressure"} <= found.keys():
            return None
        (air_m, air), (barometer_m, pressure) = found["temperature"], found["pressure"]
        air = air - climate.LAPSE_K_PER_M * (barometer_m - air_m)
        density = air_density(air, pressure, found["humidity"][1] if "humidity" in found else None)
        known = np.isfinite(density)
        if not known.any():
            return None
        return float(density[known].mean()), float(air[known].mean()), barometer_m


def _rounded(values: FloatArray) -> list[float]:
    """Four decimals keep a stored result small."""
    rounded: list[float] = values.round(4).tolist()
    return rounded


def _sectors(table: climate.ClimateTable) -> Iterator[WindSector]:
    counts = table.counts[:, : climate.SECTORS]
    if not (total := counts.sum()):
        return
    classes = np.minimum(np.arange(len(counts)) // ROSE_STEP_MS, ROSE_CLASSES - 1)
    means = ratio(table.speed_sums.sum(axis=0), table.counts.sum(axis=0))
    ti = _rounded(table.ti_by_sector(_TI_FROM_MS))
    for sector, column in enumerate(counts.T):
        yield WindSector(
            centre_deg=sector * 360 / climate.SECTORS,
            share_pct=100 * column.sum() / total,
            mean_ms=means[sector],
            ti=ti[sector],
            counts=np.bincount(classes, column, ROSE_CLASSES).tolist(),
        )


def _ti_by_speed(table: climate.ClimateTable) -> WindTi | None:
    counts, mean, representative = table.ti_by_speed()
    if not counts.any():
        return None
    return WindTi(n=counts.tolist(), mean=_rounded(mean), representative=_rounded(representative))
