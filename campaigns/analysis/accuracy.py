"""Speed, direction and shear fits, coverage and bin statistics of the kept pairs."""

import math
from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.analysis.grid import Grid, time_of
from campaigns.analysis.result.accuracy import (
    BinStatistics,
    CoverageBin,
    CoverageForecast,
    Direction,
    Interval,
    MonthlyFit,
    Scatter,
    Shear,
    Speed,
    SpeedFit,
    SpeedShare,
)
from campaigns.analysis.settings.trial import TrialSettings
from kpis import directions
from kpis.arrays import FloatArray, IntArray
from kpis.availability import SLOTS_PER_DAY
from kpis.bins import (
    CENTRES_MS,
    MIN_PAIRS,
    bin_counts,
    bin_extremes,
    bin_means,
    bin_stds,
    binned_range,
    half_metre_bin,
)
from kpis.conditions import shear_exponent
from kpis.coverage import REQUIRED_BINS, coverage, days_to_coverage
from kpis.fits import Sums, ratio
from kpis.intervals import BLOCKS, MIN_DAYS, equal_blocks, jackknife_interval


class _Sample:
    """Pairs in order of time, with the sums that their fits and intervals need."""

    def __init__(self, positions: IntArray, x: FloatArray, y: FloatArray) -> None:
        self.positions, self.x, self.y = positions, x, y
        blocks = Sums.of_blocks(x, y, equal_blocks(x.size))
        self.sums = blocks.total()
        long_enough = x.size >= BLOCKS * MIN_PAIRS and (
            positions[-1] - positions[0] + 1 >= MIN_DAYS * SLOTS_PER_DAY
        )
        self._without_block = blocks.leaving_each_out() if long_enough else None

    def interval(
        self, figure: Callable[[Sums], FloatArray], top: float = math.inf
    ) -> Interval | None:
        if self._without_block is None:
            return None
        low, high = jackknife_interval(float(figure(self.sums)), figure(self._without_block))
        return Interval(low=low, high=min(high, top)) if math.isfinite(low) else None

    def by_month(self, months: Sequence[slice]) -> Sums:
        cuts = np.searchsorted(self.positions, [(month.start, month.stop) for month in months])
        return Sums.of_blocks(self.x, self.y, cuts.reshape(-1, 2))


def assess_fits(
    pairs: Pairs, settings: TrialSettings, grid: Grid, months: Sequence[tuple[int, int]]
) -> tuple[Speed | None, Direction | None]:
    """The speed and direction fits; None where there are under three pairs."""
    everything, mid = _speed_range(pairs, 2, math.inf), _speed_range(pairs, 4, 16)
    positions, x, y = pairs.both("direction")
    turn = directions.difference(y, x)
    vanes = _Sample(positions, x, x + turn)
    direction = _direction(vanes, turn, pairs) if x.size >= MIN_PAIRS else None
    if everything.x.size < MIN_PAIRS:
        return None, direction
    if settings.profile.speed_fit == "bin_means":
        judged = bin_mean_fit(bin_statistics(pairs.x, pairs.y, trimmed=True))
    else:
        judged = _record_fit(mid)
    parts = [grid.part(*month) for month in months]
    speeds, turns = everything.by_month(parts), vanes.by_month(parts)
    columns = (speeds.n, speeds.origin_slope, speeds.origin_r2, turns.mean_difference)
    monthly = tuple(
        MonthlyFit(start=time_of(first), n=n, slope=slope, r2=r2, direction_offset_deg=offset)
        for (first, _), n, slope, r2, offset in zip(
            months, *(c.tolist() for c in columns), strict=True
        )
        if n >= MIN_PAIRS
    )
    scatter = _scatter(pairs.x, pairs.y, trimmed=settings.uncertainty.trimmed_bins)
    fits = {"all": _record_fit(everything), "mid": judged, "months": monthly, "scatter": scatter}
    return Speed.model_validate(fits), direction


def _speed_range(pairs: Pairs, low: float, high: float) -> _Sample:
    inside = (pairs.x >= low) & (pairs.x < high)
    if inside.all():
        return _Sample(pairs.kept, pairs.x, pairs.y)
    chosen = np.flatnonzero(inside)
    return _Sample(pairs.kept.take(chosen), pairs.x.take(chosen), pairs.y.take(chosen))


def _speed_fit(sums: Sums, n: int, fitted_on: Literal["records", "bin_means"]) -> SpeedFit:
    return SpeedFit(
        n=n,
        fitted_on=fitted_on,
        slope=float(sums.origin_slope),
        r2=float(sums.origin_r2),
        free_slope=float(sums.free_slope),
        free_offset_ms=float(sums.free_offset),
        free_r2=float(sums.free_r2),
        reference_mean_ms=float(sums.mean_x),
        device_mean_ms=float(sums.mean_y),
        mean_difference_ms=float(sums.mean_difference),
        mean_difference_pct=float(100 * ratio(sums.mean_difference, sums.mean_x)),
    )


def _record_fit(sample: _Sample) -> SpeedFit | None:
    if sample.x.size < MIN_PAIRS:
        return None
    intervals = {
        "slope_interval": sample.interval(lambda sums: sums.origin_slope),
        "r2_interval": sample.interval(lambda sums: sums.origin_r2, top=1),
    }
    return _speed_fit(sample.sums, sample.x.size, "records").model_copy(update=intervals)


def _scatter(x: FloatArray, y: FloatArray, *, trimmed: bool) -> Scatter:
    maxima = {"reference_max_ms": float(x.max()), "device_max_ms": float(y.max())}
    low, high = binned_range(trimmed=trimmed)
    inside = np.flatnonzero((x >= low) & (x < high))
    if inside.size < MIN_PAIRS:
        return Scatter(n=inside.size, **maxima)
    x, y = x.take(inside), y.take(inside)
    sums, ratios = Sums.of(x, y), y / x
    return Scatter(
        n=inside.size,
        r2=float(sums.free_r2),
        mean_deviation_ms=float(sums.mean_difference),
        mean_deviation_pct=100 * float(ratios.mean() - 1),
        deviation_std_pct=100 * float(ratios.std(ddof=1)),
        **maxima,
    )


def bin_mean_fit(bins: Sequence[BinStatistics]) -> SpeedFit | None:
    """TNO's fit: on the unweighted means of the bins that hold three pairs or more."""
    rows = np.array([(b.n, b.reference_mean_ms, b.device_mean_ms) for b in bins], np.float64)
    rows = rows.reshape(-1, 3)
    n, x, y = rows[(rows[:, 0] >= MIN_PAIRS) & np.isfinite(rows).all(axis=1)].T
    return _speed_fit(Sums.of(x, y), int(n.sum()), "bin_means") if x.size >= MIN_PAIRS else None


def _direction(sample: _Sample, turn: FloatArray, pairs: Pairs) -> Direction:
    assert pairs.reference is not None and pairs.reference.vane_m is not None
    sums, flipped = sample.sums, np.flatnonzero(np.abs(turn) > 90)
    within = Sums(sums.table - Sums.of(sample.x[flipped], sample.y[flipped]).table)
    offset = pairs.height_m - pairs.reference.file_m
    return Direction(
        n=turn.size,
        slope=float(sums.free_slope),
        offset_deg=float(turn.mean()),
        r2=float(sums.free_r2),
        intercept_deg=float(sums.free_offset),
        median_deg=_median(turn),
        circular_mean_deg=round(directions.circular_mean(turn), 3),
        beyond_90_pct=100 * flipped.size / turn.size,
        r2_within_90=float(within.free_r2) if within.n >= MIN_PAIRS else None,
        reference_span_deg=directions.span(sample.x),
        reference_vane_m=round(pairs.reference.vane_m + offset, 6),
        slope_interval=sample.interval(lambda sums: sums.free_slope),
        offset_interval=sample.interval(lambda sums: sums.mean_difference),
        r2_interval=sample.interval(lambda sums: sums.free_r2, top=1),
    )


def _median(values: FloatArray) -> float:
    """Of finite values. `np.median` also looks for NaN, and takes three times as long."""
    half = values.size // 2
    parted = np.partition(values, half)
    return float(parted[half] if values.size % 2 else (parted[:half].max() + parted[half]) / 2)


def assess_coverage(
    pairs: Pairs, settings: TrialSettings, grid: Grid
) -> tuple[tuple[CoverageBin, ...], CoverageForecast | None]:
    """Pairs in each of the Roadmap's bins and, while some are short, the days still needed."""
    edges, counts = coverage(pairs.x)
    waived = {
        edge
        for waiver in settings.waivers
        if waiver.covers(pairs.height_m)
        for edge in waiver.bins_from_ms
    }
    # A bin that the profile's speed cut empties could never be filled.
    required, cut = settings.profile.coverage_records, settings.profile.min_speed_ms
    bins = tuple(
        CoverageBin(
            from_ms=edges[i],
            to_ms=edges[i + 1],
            n=int(n),
            required=required if i < REQUIRED_BINS and edges[i + 1] > cut else None,
            waived=edges[i] in waived,
        )
        for i, n in enumerate(counts)
    )
    wanted = np.array([0 if b.waived else b.required or 0 for b in bins[:REQUIRED_BINS]])
    if not grid.running or (counts[:REQUIRED_BINS] >= wanted).all():
        return bins, None
    low, days, high = days_to_coverage(counts, wanted, grid.days) or (None, None, None)
    return bins, CoverageForecast(days_low=low, days=days, days_high=high)


def bin_statistics(x: FloatArray, y: FloatArray, *, trimmed: bool) -> tuple[BinStatistics, ...]:
    """Every 0.5 m/s bin of the reference speed. One under three pairs has only its count."""
    index = half_metre_bin(x, trimmed=trimmed)
    counts = bin_counts(index, CENTRES_MS.size)
    deviation = y - x
    x_mean, y_mean = bin_means(index, x, counts), bin_means(index, y, counts)
    lowest, highest = bin_extremes(index, y, counts)
    figures = {
        "reference_mean_ms": x_mean,
        "device_mean_ms": y_mean,
        "mean_deviation_ms": y_mean - x_mean,
        "reference_std_ms": bin_stds(index, x, counts, x_mean),
        "device_std_ms": bin_stds(index, y, counts, y_mean),
        "deviation_std_ms": bin_stds(index, deviation, counts, y_mean - x_mean),
        "device_min_ms": lowest,
        "device_max_ms": highest,
    }
    return tuple(
        BinStatistics(
            bin_ms=float(CENTRES_MS[i]),
            n=int(n),
            **{name: float(values[i]) for name, values in figures.items() if n >= MIN_PAIRS},
        )
        for i, n in enumerate(counts)
    )


def distribution(
    speeds: FloatArray, *, trimmed: bool
) -> tuple[tuple[SpeedShare, ...], tuple[SpeedShare, ...]]:
    """Valid device speeds in the same bins, and then all those below them and all those above."""
    index = half_metre_bin(speeds, trimmed=trimmed)
    counts = bin_counts(index, CENTRES_MS.size)
    means = bin_means(index, speeds, counts)
    rows = zip(CENTRES_MS.tolist(), counts.tolist(), means.tolist(), strict=True)
    outside = speeds.compress(index == CENTRES_MS.size)
    slow = outside < CENTRES_MS.mean()
    ends = (
        (CENTRES_MS[0] - 0.5, outside.compress(slow)),
        (CENTRES_MS[-1] + 0.5, outside.compress(~slow)),
    )
    return (
        tuple(SpeedShare(bin_ms=c, n=n, mean_ms=mean) for c, n, mean in rows),
        tuple(
            SpeedShare(bin_ms=c, n=v.size, mean_ms=float(ratio(v.sum(), v.size))) for c, v in ends
        ),
    )


def _shear_heights(comparison: Comparison) -> tuple[Pairs, Pairs] | None:
    """The heights nearest the rotor's bottom and top, or else the lowest and the highest.

    Only those that have pairs count, and no deck sensor. Source: OWA Roadmap (2018), Appendix 1.
    """
    usable = [p for p in comparison.heights if p.x.size >= MIN_PAIRS and not p.on_deck]
    if len(usable) < 2:
        return None
    if tips := comparison.settings.rotor_tips_m:
        lower, upper = (min(usable, key=lambda p: abs(p.height_m - tip)) for tip in tips)
        if lower is not upper:
            return lower, upper
    return usable[0], usable[-1]


def shear_exponents(comparison: Comparison) -> tuple[FloatArray, FloatArray]:
    """The reference's and the device's exponents, of the records that both heights keep."""
    if (ends := _shear_heights(comparison)) is None:
        return np.empty(0), np.empty(0)
    lower, upper = ends
    assert lower.reference and upper.reference
    ratios = np.full((2, comparison.grid.size), np.nan)
    for low, high in zip(lower.match.stretches, upper.match.stretches, strict=True):
        if low.reference_m and high.reference_m and low.device_m and high.device_m:
            ratios[0, low.part] = high.reference_m / low.reference_m
            ratios[1, low.part] = high.device_m / low.device_m
    x = shear_exponent(lower.reference.speed, upper.reference.speed, ratios[0])
    y = shear_exponent(lower.device.speed, upper.device.speed, ratios[1])
    kept = (lower.removed_by == 0) & (upper.removed_by == 0) & np.isfinite(x) & np.isfinite(y)
    return x[kept], y[kept]


def assess_shear(comparison: Comparison) -> Shear | None:
    ends, (x, y) = _shear_heights(comparison), shear_exponents(comparison)
    if ends is None or x.size < MIN_PAIRS:
        return None
    sums = Sums.of(x, y)
    return Shear(
        n=x.size,
        slope=float(sums.origin_slope),
        r2=float(sums.origin_r2),
        lower_m=ends[0].height_m,
        upper_m=ends[1].height_m,
        reference_mean=float(sums.mean_x),
        device_mean=float(sums.mean_y),
    )
