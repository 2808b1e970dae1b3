"""Runs every diagnostic. None changes a record or a figure."""

from collections.abc import Iterator, Sequence
from itertools import islice

from campaigns.analysis.comparison import Comparison
from campaigns.analysis.diagnostics.clock import clock_shifts
from campaigns.analysis.diagnostics.deviation import (
    WindyPairs,
    height_mismatch,
    step_change,
    wake_sector,
    wrong_unit,
)
from campaigns.analysis.diagnostics.directions import direction_faults
from campaigns.analysis.diagnostics.in_force import with_corrections_named
from campaigns.analysis.diagnostics.stuck import stuck_values
from campaigns.analysis.result.diagnostics import Finding
from campaigns.analysis.result.trial import HeightResult

_MOST_SHIFTS = 12


def diagnose(comparison: Comparison, heights: Sequence[HeightResult]) -> Iterator[Finding]:
    """The set-up mistakes that the data point to, each with its evidence and any fix."""
    return (
        with_corrections_named(finding, comparison) for finding in _findings(comparison, heights)
    )


def _findings(comparison: Comparison, heights: Sequence[HeightResult]) -> Iterator[Finding]:
    repeats, stuck = stuck_values(comparison)
    yield from repeats
    if comparison.reference is None:
        return
    most = max(pairs.kept.size for pairs in comparison.heights)
    usable = [pairs for pairs in comparison.heights if 2 * pairs.kept.size >= most]
    # A fault of one kind is reported at the height nearest a turbine's hub that shows it.
    usable.sort(key=lambda pairs: abs(pairs.height_m - comparison.settings.main_height_m))
    gross = [
        *islice((finding for pairs in usable for finding in wrong_unit(pairs)), 1),
        *islice(clock_shifts(comparison, usable[0]), _MOST_SHIFTS),
    ]
    yield from gross
    yield from direction_faults(comparison, heights)
    if gross:
        # A wrong clock or unit swamps the finer patterns; they are sought once it is put right.
        return
    steps: list[Finding] = []
    wakes: list[Finding] = []
    # One height at a time, since all together would double the memory of a large trial.
    for windy in (WindyPairs(pairs, stuck) for pairs in usable):
        if windy.pairs is usable[0]:
            yield from height_mismatch(comparison, windy)
        steps = steps or list(step_change(comparison, windy))
        wakes = wakes or list(wake_sector(windy))
    yield from (*steps, *wakes)
