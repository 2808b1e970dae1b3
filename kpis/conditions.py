"""Sea and weather variables derived from measurements, and their statistics within bins.

Source: TNO 2019 R11666, 6.1. Missing input gives NaN.
"""

from collections.abc import Sequence

import numpy as np

from kpis.arrays import BoolArray, FloatArray, IntArray
from kpis.bins import bin_counts, bin_means
from kpis.directions import difference, unit_vectors, wrap
from kpis.fits import Sums, ratio

_GRAVITY = 9.80665
_DRY_AIR, _WATER_VAPOUR = 287.05, 461.5


def fitted_shear(heights_m: Sequence[float], speeds: Sequence[FloatArray]) -> FloatArray:
    """The shear exponent [-] of each record: a power law fitted to its speeds [m/s] by height.

    `speeds` has an array for each height. A record with under two positive speeds gives NaN.
    """
    x = np.log(heights_m) - np.log(heights_m).mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        y = np.log(np.array(speeds, np.float32))
    known = np.isfinite(y)
    exponent: FloatArray = np.einsum("h,hr->r", x / (x @ x), y)
    partial = np.flatnonzero(~known.all(axis=0))
    has = known[:, partial]
    xs, ys = has * x[:, None], np.where(has, y[:, partial], 0.0)
    sums = [term.sum(axis=0) for term in (has, xs, ys, xs * xs, xs * ys, ys * ys)]
    exponent[partial] = Sums(np.array(sums, np.float64)).free_slope
    return exponent


def veer(lower_deg: FloatArray, upper_deg: FloatArray, rise_m: float) -> FloatArray:
    """The change of wind direction with height [°/m]: lower minus upper, as in TNO's 6.4."""
    return difference(lower_deg, upper_deg) / rise_m


def air_density(
    temperature_c: FloatArray, pressure_hpa: FloatArray, humidity_pct: FloatArray | None
) -> FloatArray:
    """The density of moist air [kg/m³], with dry air and water vapour as ideal gases.

    A missing humidity is taken as 50 %.
    """
    humidity = np.nan_to_num(np.nan if humidity_pct is None else humidity_pct, nan=50.0)
    kelvin = temperature_c + 273.15
    with np.errstate(over="ignore", invalid="ignore"):
        vapour_pa = humidity / 100 * 0.0000205 * np.exp(0.0631846 * kelvin)
        return ratio(
            (100 * pressure_hpa - vapour_pa) / _DRY_AIR + vapour_pa / _WATER_VAPOUR, kelvin
        )


def flow_inclination(vertical_ms: FloatArray, horizontal_ms: FloatArray) -> FloatArray:
    """The angle of the wind above the horizontal [°]."""
    return np.degrees(np.arctan(ratio(vertical_ms, horizontal_ms)))


def wave_steepness(height_m: FloatArray, peak_period_s: FloatArray) -> FloatArray:
    """Wave steepness [-]: significant height over the deep-water length at the peak period.

    That is 2π·height / (g·period²). IEA Wind RP18 (2017), RP 99, names the variable.
    """
    return ratio(2 * np.pi * height_m, _GRAVITY * peak_period_s * np.abs(peak_period_s))


def well_filled(counts: IntArray, bins: int) -> BoolArray:
    """Which bins hold over half of an even share of the records. Source: Fugro (2023), 1.1."""
    return np.asarray(counts * 2 * bins > counts.sum())


def known_means(index: IntArray, values: FloatArray, counts: IntArray) -> FloatArray:
    """The mean of the values that are not NaN in each bin; `counts` includes those that are."""
    missing = np.flatnonzero(np.isnan(values))
    if missing.size:
        counts = counts - bin_counts(index[missing], counts.size)
        values = values.copy()
        values[missing] = 0
    return bin_means(index, values, counts)


def direction_means(index: IntArray, degrees: FloatArray, counts: IntArray) -> FloatArray:
    """The direction [°] of the mean unit vector in each bin."""
    east, north = (known_means(index, part, counts) for part in unit_vectors(degrees))
    return wrap(np.degrees(np.arctan2(east, north)).round(3))


def sector_of(degrees: FloatArray, sectors: int) -> IntArray:
    """Find each direction's [°] sector of a wind rose, in which sector 0 is centred on north.

    A missing direction gets the index `sectors`.
    """
    turned = np.fmin(degrees * (sectors / 360) + 0.5, sectors + 1).astype(np.int64)
    return np.array([*range(sectors), 0, sectors]).take(turned, mode="clip")


def cross_count(rows: IntArray, columns: IntArray, shape: tuple[int, int]) -> IntArray:
    """Count records in a table, by row and column. A row index beyond the shape is in no cell."""
    return bin_counts(rows * shape[1] + columns, shape[0] * shape[1]).reshape(shape)


def shear_exponent(
    lower_ms: FloatArray, upper_ms: FloatArray, height_ratio: FloatArray | float
) -> FloatArray:
    """The exponent α [-] of the power law through the speeds [m/s] at two heights.

    α = ln(upper / lower) / ln(height_ratio), where the ratio is the upper height over the lower. It
    is not finite in a calm. Source: OWA Roadmap (2018), Appendix 1, KPI A.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(upper_ms / lower_ms) / np.log(height_ratio)
