"""TI errors at each height, on the pairs that the speed fit uses."""

from collections.abc import Iterator, Sequence
from dataclasses import fields

import numpy as np

from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.analysis.levels import measured_ti
from campaigns.analysis.result.turbulence import (
    TiBin,
    TiComparison,
    TiErrors,
    TiSector,
    Turbulence,
)
from campaigns.errors import Caveat
from kpis.arrays import FloatArray
from kpis.bins import MIN_PAIRS, bin_counts, bin_means
from kpis.conditions import sector_of
from kpis.fits import Sums
from kpis.turbulence.errors import (
    AVERAGED_MS,
    HIGHEST_MS,
    LOWEST_MS,
    BinErrors,
    bin_errors,
    plain_mean,
)

SECTORS = 12
LIDAR_REFERENCE = (
    "The reference is a lidar. The Roadmap trusts only cups or sonics for turbulence intensity, "
    "so the TI errors compare two lidars and do not show how far either is from the true TI."
)


def assess_turbulence(
    comparison: Comparison,
) -> tuple[tuple[Turbulence | None, ...], tuple[Caveat, ...]]:
    """A result for each of the comparison's heights; None where TI cannot be assessed."""
    if comparison.reference is None:
        return (None,) * len(comparison.heights), ()
    outcomes = [_height(pairs) for pairs in comparison.heights]
    results = tuple(None if isinstance(outcome, str) else outcome for outcome in outcomes)
    notices = list(_not_assessed(comparison.heights, outcomes))
    if comparison.reference.side.kind == "lidar" and any(results):
        notices.append(Caveat("ti_reference_is_lidar", LIDAR_REFERENCE))
    return results, tuple(notices)


def _height(pairs: Pairs) -> Turbulence | str:
    """The result, or why there is none."""
    reference = measured_ti(pairs.reference.get, pairs.reference.speed) if pairs.reference else None
    device = measured_ti(pairs.device.get, pairs.device.speed)
    if pairs.reference is None or reference is None or device is None:
        lacking = "the reference" if device else "the device" if reference else "each side"
        return f"{lacking} has neither a TI nor a standard deviation of speed"
    measured = _compare(pairs, reference[0], device[0])
    if measured is None:
        return f"under {MIN_PAIRS} pairs have a TI on both sides"
    compensated = before = None
    if (steadied := pairs.device.get("ti_compensated")) is not None:
        compensated = _compare(pairs, reference[0], steadied)
        before = _compare(pairs, reference[0], np.where(np.isnan(steadied), np.nan, device[0]))
    return Turbulence(
        **dict(measured),
        device_source=device[1],
        reference_source=reference[1],
        reference_kind=pairs.reference.channels.side.kind,
        compensated=compensated,
        before_compensation=before and before.average,
    )


def _compare(pairs: Pairs, reference: FloatArray, device: FloatArray) -> TiComparison | None:
    assert pairs.reference is not None
    speed = pairs.reference.speed
    usable = (pairs.removed_by == 0) & (speed >= LOWEST_MS) & (speed < HIGHEST_MS)
    kept = np.flatnonzero(usable & np.isfinite(reference) & np.isfinite(device))
    if kept.size < MIN_PAIRS:
        return None
    speed, x, y = speed.take(kept), reference.take(kept), device.take(kept)
    errors, sums = bin_errors(speed, x, y), Sums.of(x, y)
    direction = pairs.reference.get("direction")
    return TiComparison(
        n=kept.size,
        slope=float(sums.origin_slope),
        r2=float(sums.origin_r2),
        bins=_bins(errors),
        average=_average(errors),
        sectors=() if direction is None else _sectors(direction.take(kept), speed, x, y),
    )


def _bins(errors: BinErrors) -> tuple[TiBin, ...]:
    columns = {field.name: getattr(errors, field.name) for field in fields(errors)}
    columns |= {"to_ms": errors.from_ms + 1, "significant": errors.enough_records & errors.precise}
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return tuple(TiBin(**dict(zip(columns, row, strict=True))) for row in rows)


def _average(errors: BinErrors) -> TiErrors:
    low, high = AVERAGED_MS
    chosen = (errors.from_ms >= low) & (errors.from_ms < high) & (errors.n >= MIN_PAIRS)
    means = {name: plain_mean(getattr(errors, name)[chosen]) for name in TiErrors.model_fields}
    return TiErrors(**{name: float(mean) for name, mean in means.items()})


def _sectors(
    direction: FloatArray, speed: FloatArray, x: FloatArray, y: FloatArray
) -> tuple[TiSector, ...]:
    index = np.where(speed >= AVERAGED_MS[0], sector_of(direction, SECTORS), SECTORS)
    counts = bin_counts(index, SECTORS)
    rows = zip(counts, bin_means(index, x, counts), bin_means(index, y, counts), strict=True)
    return tuple(
        TiSector(centre_deg=i * 360 / SECTORS, n=int(n), reference_mean=ref, device_mean=own)
        for i, (n, ref, own) in enumerate(rows)
    )


def _not_assessed(
    heights: Sequence[Pairs], outcomes: Sequence[Turbulence | str]
) -> Iterator[Caveat]:
    places: dict[str, list[str]] = {}
    for pairs, outcome in zip(heights, outcomes, strict=True):
        if isinstance(outcome, str):
            places.setdefault(outcome, []).append(f"{pairs.height_m:g}")
    for reason, found in places.items():
        where = "" if len(found) == len(heights) else f" at {', '.join(found)} m"
        yield Caveat("ti_not_assessed", f"Turbulence is not assessed{where}: {reason}.")
