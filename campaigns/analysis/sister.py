"""Comparing a deployment with its sister buoy, and borrowing records for its gaps."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from campaigns.analysis.cleaned import CleanedHeight, CleanedSeries, clean
from campaigns.analysis.comparison import Comparison
from campaigns.analysis.grid import Grid, time_of
from campaigns.analysis.loan import Loan
from campaigns.analysis.pairing import SAME_M, gates_around
from campaigns.analysis.result.sister import Sister, SisterHeight
from campaigns.analysis.result.trial import Result
from campaigns.analysis.wind import assess_wind
from campaigns.analysis.wording import heights_text, time_text
from campaigns.errors import Caveat, InputError
from campaigns.readers.columns.signals import Column
from kpis.arrays import FloatArray, IntArray
from kpis.availability import SLOTS_PER_DAY, calendar_months
from kpis.directions import circular_mean, difference
from kpis.fits import ratio
from uncertainty.filling import ratio_uncertainty_pct

LEAST_CONCURRENT = SLOTS_PER_DAY
"""A height with fewer concurrent records is compared, but not filled."""
SHORT_DAYS = 30
MOST_DIFFERENCE_PCT, LEAST_R2, MOST_TURN_DEG = 5, 0.8, 10
"""Beyond these the two hardly measure the same wind, or one of them is at fault."""
WARNINGS = ("gaps_not_filled", "sister_disagrees", "short_sister_overlap")
_SCALED, _COPIED = ("speed", "speed_std"), ("direction", "ti", "ti_compensated")


def with_sister(own: Comparison, sister: Comparison | None, sister_result: Result) -> Comparison:
    """`own` with what it borrows. Raises InputError if the two cannot be sisters.

    Only what the sister measured itself is used, whatever fills its own gaps.
    """
    if sister is None or sister_result.kind != "deployment":
        raise InputError("the sister has a reference, so it is a trial; name a deployment")
    if sister.settings.simulated and not own.settings.simulated:
        raise InputError("the sister's data are simulated, and this deployment's are not")
    ours, theirs = (clean(replace(each, loan=None)) for each in (own, sister))
    months = calendar_months(own.grid.first, own.grid.stop)
    month_of = np.repeat(np.arange(len(months)), [stop - first for first, stop in months])
    heights = []
    records: dict[str, FloatArray] = {}
    for height, other in _in_common(ours, theirs):
        speed = _moved(other.speed, sister.grid, own.grid)
        direction = other.get("direction")
        direction = None if direction is None else _moved(direction, sister.grid, own.grid)
        if found := _compared(height, speed, direction, month_of):
            found = found.model_copy(update={"u_sister_pct": _u_pct(sister_result, found.height_m)})
            heights.append(found)
            if own.settings.fill and found.u_ratio_pct is not None:
                records |= _lent(height, other, found.ratio, own.grid, sister.grid)
    if not heights:
        raise InputError(
            f"the sister has no period in common with this deployment: its records run "
            f"{_span(sister)}, and this one's {_span(own)}, with no valid speed at the same time "
            "and height. Check both periods, time zones and date orders"
        )
    gaps = np.flatnonzero(np.any([np.isfinite(values) for values in records.values()], axis=0))
    first_days = tuple(time_of(first).date().replace(day=1) for first, _ in months)
    figures = Sister(fills=own.settings.fill, months=first_days, heights=tuple(heights))
    lent = {name: values[gaps] for name, values in records.items()}
    return replace(own, loan=Loan(figures, gaps + own.grid.first, lent))


def _in_common(
    ours: CleanedSeries, theirs: CleanedSeries
) -> Iterator[tuple[CleanedHeight, CleanedHeight]]:
    """Each of our heights that the sister's gates reach, with its records there."""
    for height in ours.heights:
        with suppress(InputError):
            yield height, theirs.at(height.height_m)


def _span(comparison: Comparison) -> str:
    grid = comparison.grid
    measured = np.flatnonzero(comparison.device.measured)
    if not measured.size:
        return "at no time"
    return f"from {time_text(grid.time(measured[0]))} to {time_text(grid.time(measured[-1]))}"


def _moved(values: FloatArray, source: Grid, target: Grid) -> FloatArray:
    moved = np.full(target.size, np.nan)
    moved[target.part(source.first, source.stop)] = values[source.part(target.first, target.stop)]
    return moved


def _compared(
    height: CleanedHeight, sister: FloatArray, direction: FloatArray | None, month_of: IntArray
) -> SisterHeight | None:
    speed = height.speed
    both = height.usable & np.isfinite(sister)
    own, other = speed[both], sister[both]
    if not (own.any() and other.any()):
        return None
    scale = own.sum() / other.sum()
    counts, own_sums, other_sums = (
        np.bincount(month_of[both], weights, month_of[-1] + 1).astype(float)
        for weights in (None, own, other)
    )
    turns = np.empty(0)
    if direction is not None and (own_direction := height.get("direction")) is not None:
        turns = difference(own_direction, direction)
        turns = turns[np.isfinite(turns)]
    gaps = ~height.usable & np.isfinite(sister)
    enough = own.size >= LEAST_CONCURRENT
    return SisterHeight(
        height_m=height.height_m,
        concurrent=own.size,
        own_mean_ms=own.mean(),
        sister_mean_ms=other.mean(),
        ratio=scale,
        r2=1 - float(ratio(np.square(own - scale * other).mean(), own.var())),
        direction_offset_deg=circular_mean(turns),
        monthly_ratios=ratio(own_sums, np.where(counts < LEAST_CONCURRENT, 0, other_sums)).tolist(),
        fillable=int(np.count_nonzero(gaps)),
        u_ratio_pct=ratio_uncertainty_pct(speed, scale * sister, gaps) if enough else None,
    )


def _u_pct(sister: Result, height_m: float) -> float | None:
    """The sister's own figure at this height, or the larger of those at the gates around it."""
    figures = {h.device_m: h.uncertainty and h.uncertainty.yield_figure for h in sister.heights}
    at = [m for m in figures if abs(m - height_m) < SAME_M]
    found = [figures[m] for m in at or gates_around(sorted(figures), height_m) or ()]
    return max(each.u_pct for each in found if each) if found and all(found) else None


def _lent(
    height: CleanedHeight, sister: CleanedHeight, scale: float, grid: Grid, sister_grid: Grid
) -> dict[str, FloatArray]:
    records = {}
    for signal in (*_SCALED, *_COPIED):
        if (values := sister.get(signal)) is not None:
            values = _moved(values, sister_grid, grid) * (scale if signal in _SCALED else 1)
            records[str(Column(signal, height.height_m))] = np.where(height.usable, np.nan, values)
    return records


def sister_figures(comparison: Comparison) -> Sister | None:
    """The comparison with the sister and, if gaps are filled, the climate without them."""
    if comparison.loan is None:
        return None
    figures = comparison.loan.figures
    unfilled = assess_wind(clean(replace(comparison, loan=None))) if figures.fills else ()
    return figures.model_copy(update={"unfilled": unfilled, "stages": ()})


def about_sister(comparison: Comparison, heights_m: list[float]) -> Iterator[Caveat]:
    """What a reader must know of the comparison and the filling. No warning names the sister."""
    fill, loan = comparison.settings.fill, comparison.loan
    if loan is None:
        if fill:
            yield Caveat(
                "gaps_not_filled",
                "No gap is filled: no sister buoy is linked, or it has no result, or no period in "
                "common with this deployment.",
            )
        return
    compared = loan.figures.heights
    if apart := [height.height_m for height in compared if _disagrees(height)]:
        yield Caveat(
            "sister_disagrees",
            f"At {heights_text(apart)} the two buoys differ by over {MOST_DIFFERENCE_PCT} % in "
            f"mean speed or {MOST_TURN_DEG}° in direction, or R² is under {LEAST_R2}. Check "
            "that they measure the same wind, and their clocks, heights and compasses.",
        )
    if not fill:
        return
    scaled = {height.height_m for height in compared if height.concurrent >= LEAST_CONCURRENT}
    if left := [height_m for height_m in heights_m if height_m not in scaled]:
        yield Caveat(
            "gaps_not_filled",
            f"No gap is filled at {heights_text(left)}: the sister's gates do not reach there, or "
            "the two have under a day of concurrent records.",
        )
    if short := [height.height_m for height in compared if _rests_on_little(height)]:
        yield Caveat(
            "short_sister_overlap",
            f"At {heights_text(short)} the ratio that fills the gaps comes from under {SHORT_DAYS} "
            "days, or from fewer records than it fills. Its uncertainty cannot show seasons and "
            "winds that the two buoys did not measure together.",
        )


def _disagrees(height: SisterHeight) -> bool:
    return (
        100 * abs(height.ratio - 1) > MOST_DIFFERENCE_PCT
        or abs(height.direction_offset_deg or 0) > MOST_TURN_DEG
        or (height.r2 is not None and height.r2 < LEAST_R2)
    )


def _rests_on_little(height: SisterHeight) -> bool:
    needed = max(SHORT_DAYS * SLOTS_PER_DAY, height.fillable)
    return height.u_ratio_pct is not None and height.concurrent < needed
