"""Warnings for gates that the water level or a dated height offset moves."""

from collections.abc import Iterator, Sequence

import numpy as np

from campaigns.analysis.comparison import Comparison
from campaigns.analysis.derived import DerivedLevel, gate_lift
from campaigns.analysis.pairing import built_heights
from campaigns.analysis.result.wind import Wind
from campaigns.analysis.wording import heights_text, key_text
from campaigns.errors import Caveat

_LEAST_SHIFT_M = 0.5


def about_moving_gates(comparison: Comparison, winds: Sequence[Wind]) -> Iterator[Caveat]:
    if comparison.water_level is not None or np.ptp(comparison.device.height_offsets):
        yield from _about_derived_heights(comparison, winds)
        if comparison.reference is None:
            yield from _about_gates(comparison)


def _about_derived_heights(comparison: Comparison, winds: Sequence[Wind]) -> Iterator[Caveat]:
    """Warn of derived records that lack a water level, or that lie outside the gates."""
    device, water = comparison.device, comparison.water_level
    levels = {
        pairs.height_m: pairs.device
        for pairs in comparison.heights
        if isinstance(pairs.device, DerivedLevel)
    }
    for wind in winds:
        if wind.derived:
            levels.setdefault(wind.height_m, DerivedLevel(device, wind.height_m, water))
    measured = np.count_nonzero(device.measured)
    if levels and water is not None and (n := np.count_nonzero(np.isnan(water) & device.measured)):
        yield Caveat(
            "water_level_missing",
            f"The water level is missing in {n:,} of {measured:,} records. There its mean of "
            f"{np.nanmean(water):z.1f} m is taken to derive {heights_text(sorted(levels))}.",
        )
    for height_m, level in levels.items():
        if n := np.count_nonzero(level.outside & device.measured):
            yield Caveat(
                "outside_gates",
                f"In {n:,} of {measured:,} records the water level or a height offset puts "
                f"{height_m:g} m outside the gates. Nothing is extrapolated, so they are missing.",
            )


def _about_gates(comparison: Comparison) -> Iterator[Caveat]:
    """A gate's own records are never adjusted, so its mean belongs to its mean height."""
    device = comparison.device
    if not device.measured.any():
        return
    lift = np.asarray(gate_lift(device, comparison.water_level))[device.measured].mean()
    shift_m = next((file_m + lift - m for file_m, m in built_heights(device).items()), 0)
    if abs(shift_m) >= _LEAST_SHIFT_M:
        yield Caveat(
            "gates_off_height",
            f"The water level or a dated height offset puts the gates {abs(shift_m):.1f} m "
            f"{'above' if shift_m > 0 else 'below'} their stated heights on average. Only a "
            "derived height makes up for that. Check the datum and the height offset "
            f"{key_text('height_offset_m')}.",
        )
