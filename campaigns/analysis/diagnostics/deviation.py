"""What the speed deviation gives away: a wrong unit, a step, a wake, a wrong height."""

from collections.abc import Iterator

import numpy as np

from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.analysis.pairing import TOLERANCE
from campaigns.analysis.result.diagnostics import Evidence, Finding, Fix
from campaigns.analysis.settings.sides import Correction, SideName
from kpis.arrays import BoolArray, FloatArray, IntArray
from kpis.availability import SLOTS_PER_DAY
from kpis.bins import bin_counts, bin_means
from kpis.conditions import shear_exponent
from kpis.faults.deviations import (
    SECTOR_DEG,
    UNITS_MS,
    find_step,
    find_wakes,
    grouped_deviation,
    height_ratio,
    recurs,
    unit_of,
)

_MIN_SPEED_MS = 4.0
_MIN_PAIRS = 12
_DAILY_PAIRS = 24
_MIN_HOURS = 72
_MIN_EXPLAINED = 0.15


class WindyPairs:
    """The kept pairs from 4 m/s, below which relative deviations say little, unless stuck."""

    def __init__(self, pairs: Pairs, stuck: BoolArray) -> None:
        moving = ~stuck.take(pairs.kept)
        chosen = np.flatnonzero((pairs.x >= _MIN_SPEED_MS) & (pairs.y > 0) & moving)
        self.pairs = pairs
        self.positions: IntArray = pairs.kept.take(chosen)
        self.x, self.y = pairs.x.take(chosen), pairs.y.take(chosen)


def wrong_unit(pairs: Pairs) -> Iterator[Finding]:
    reference, device = float(pairs.x.sum()), float(pairs.y.sum())
    if pairs.x.size < _MIN_PAIRS or not (device > 0 and reference > 0):
        return
    factor = device / reference
    sides: dict[SideName, float] = {"device": factor, "reference": 1 / factor}
    for side, reads in sides.items():
        if unit := unit_of(reads):
            index = np.minimum(pairs.x.astype(np.int64), 150)
            counts = bin_counts(index, 150)
            used = counts > 0
            correction = Correction(speed_slope=UNITS_MS[unit], reason=f"Speeds are in {unit}")
            yield Finding(
                code="unit_mismatch",
                message=(
                    f"At {pairs.height_m:g} m the {side} reads {reads:.2f} times the other side, "
                    f"as it would if its speeds were in {unit}."
                ),
                evidence=Evidence(
                    x_label="Reference speed, as read",
                    y_label="Mean device speed, as read",
                    x=bin_means(index, pairs.x, counts)[used].tolist(),
                    y=bin_means(index, pairs.y, counts)[used].tolist(),
                ),
                fix=Fix(
                    label=f"Convert the {side}'s speeds from {unit}",
                    side=side,
                    corrections=(correction,),
                ),
            )


def step_change(comparison: Comparison, windy: WindyPairs) -> Iterator[Finding]:
    grid = comparison.grid
    days = -(-grid.size // SLOTS_PER_DAY)
    daily = grouped_deviation(
        windy.positions // SLOTS_PER_DAY, windy.x, windy.y, days, _DAILY_PAIRS
    )
    if step := find_step(daily):
        shown, day = np.flatnonzero(np.isfinite(daily)), grid.time(step.day * SLOTS_PER_DAY)
        yield Finding(
            code="step_change",
            message=(
                f"At {windy.pairs.height_m:g} m the deviation steps from {step.before_pct:+.1f} % "
                f"to {step.after_pct:+.1f} % around {day:%Y-%m-%d}. "
                "Look for a service visit, a swapped sensor or a new setting on either side."
            ),
            evidence=Evidence(
                x_label="Day (UTC)",
                y_label="Mean deviation (%)",
                x=tuple(grid.time(i * SLOTS_PER_DAY) for i in shown.tolist()),
                y=daily[shown].tolist(),
                marked=(int(np.searchsorted(shown, step.day)),),
            ),
        )


def wake_sector(windy: WindyPairs) -> Iterator[Finding]:
    vane = windy.pairs.reference.get("direction") if windy.pairs.reference else None
    if vane is None:
        return
    direction = vane.take(windy.positions)
    known = np.flatnonzero(np.isfinite(direction))
    direction, x, y = direction.take(known), windy.x.take(known), windy.y.take(known)
    deviation, marked, arcs = find_wakes(direction, x, y)
    if not arcs:
        return
    named = ", ".join(f"{start:g}° to {end:g}°" for start, end in arcs)
    excess = (deviation - np.nanmedian(deviation))[marked]
    day, sector = windy.positions[known] // SLOTS_PER_DAY, direction // SECTOR_DEG
    steady = any(
        recurs(day[sector == i], x[sector == i], y[sector == i], size)
        for i, size in zip(np.flatnonzero(marked), excess, strict=True)
    )
    cause = (
        "as in the wake of a mast or a turbine. Exclude a sector only if the site's layout "
        "explains it"
        if steady
        else "but mostly on a few days. Look for a fault on those days before you take it for a "
        "wake"
    )
    yield Finding(
        code="wake_sector",
        message=(
            f"At {windy.pairs.height_m:g} m, winds from {named} deviate by up to "
            f"{excess[np.argmax(np.abs(excess))]:+.1f} % more than the others, {cause}."
        ),
        evidence=Evidence(
            style="bar",
            x_label="Reference direction (°)",
            y_label="Mean deviation (%)",
            x=((np.arange(deviation.size) + 0.5) * SECTOR_DEG).tolist(),
            y=deviation.tolist(),
            marked=np.flatnonzero(marked).tolist(),
        ),
        fix=Fix(label=f"Exclude {named}", exclude_sectors_deg=tuple(arcs)) if steady else None,
    )


def height_mismatch(comparison: Comparison, windy: WindyPairs) -> Iterator[Finding]:
    """The deviation follows the shear if the two sides do not measure at the stated heights."""
    match, hourly = windy.pairs.match, _hourly_shear(comparison, windy)
    if hourly is None or match.reference_m is None or len(match.stretches) > 1:
        return
    shear, x, y = hourly
    factor, explained = height_ratio(shear, x, y)
    error_m = match.reference_m * factor - match.device_m
    if not (explained >= _MIN_EXPLAINED and abs(error_m) > TOLERANCE * match.reference_m):
        return
    groups = np.array_split(np.argsort(shear), 12)
    yield Finding(
        code="height_mismatch",
        message=(
            f"The deviation at {match.reference_m:g} m follows the wind shear as if the device's "
            f"{match.device_m:g} m lay about {abs(error_m):.0f} m "
            f"{'higher' if error_m > 0 else 'lower'} than stated, or more: scatter shortens this "
            "estimate. Check each side's datum, window height and programmed heights."
        ),
        evidence=Evidence(
            x_label="Shear exponent around this height",
            y_label="Mean deviation (%)",
            x=tuple(float(shear[group].mean()) for group in groups),
            y=tuple(float(100 * (y[group].sum() / x[group].sum() - 1)) for group in groups),
        ),
        fix=_height_fix(comparison, windy.pairs, error_m),
    )


def _hourly_shear(
    comparison: Comparison, windy: WindyPairs
) -> tuple[FloatArray, FloatArray, FloatArray] | None:
    """Hourly means, so that noise in the shear does not flatten its slope."""
    device, match = comparison.device, windy.pairs.match
    heights = device.heights()
    if len(heights) < 2 or match.device_file_m not in heights:
        return None
    here, offset = heights.index(match.device_file_m), match.device_m - match.device_file_m
    lower, upper = heights[max(here - 1, 0)], heights[min(here + 1, len(heights) - 1)]
    speeds = [device.values(device.at("speed", h)[0])[windy.positions] for h in (lower, upper)]
    known = np.flatnonzero((speeds[0] > 0) & (speeds[1] > 0))
    hour = windy.positions[known] // 6
    full = np.bincount(hour) >= 4
    if np.count_nonzero(full) < _MIN_HOURS or lower + offset <= 0:
        return None
    low, high, x, y = (
        np.bincount(hour, values[known]).astype(np.float64)[full]
        for values in (*speeds, windy.x, windy.y)
    )
    return shear_exponent(low, high, (upper + offset) / (lower + offset)), x, y


def _height_fix(comparison: Comparison, pairs: Pairs, error_m: float) -> Fix | None:
    """Offered only where another device height then comes to lie beside the reference's."""
    match = pairs.match
    moves = [match.device_file_m - height for height in comparison.device.heights()]
    move = min(moves, key=lambda candidate: abs(candidate - error_m))
    if comparison.settings.heights or not move:
        return None
    correction = Correction(height_offset_m=move, reason="Height mismatch against the reference")
    return Fix(label=f"Add {move:+g} m to the device's heights", corrections=(correction,))
