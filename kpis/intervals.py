"""Sampling intervals for records that are far from independent: a jackknife over long blocks.

The method is Moorline's own, and no part of a verdict.
"""

import math

from kpis.arrays import FloatArray

BLOCKS = 6
MIN_DAYS = 12
_STUDENT_T = 2.570582  # two-sided 95 %, five degrees of freedom


def equal_blocks(n: int) -> list[tuple[int, int]]:
    """Cut `n` records, in order of time, into six equal blocks of positions `[first, stop)`."""
    return [(i * n // BLOCKS, (i + 1) * n // BLOCKS) for i in range(BLOCKS)]


def jackknife_interval(estimate: float, without_block: FloatArray) -> tuple[float, float]:
    """The 95 % interval around `estimate`, in its unit.

    `without_block` holds the six estimates that result when each block is left out in turn.
    """
    apart = without_block - without_block.sum() / BLOCKS
    half = _STUDENT_T * math.sqrt((BLOCKS - 1) * ((apart * apart).sum() / BLOCKS))
    return estimate - half, estimate + half
