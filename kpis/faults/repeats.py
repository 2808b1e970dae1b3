"""Finds sensors that repeat one value. The thresholds are Moorline's own."""

import numpy as np

from kpis.arrays import BoolArray, FloatArray, IntArray

MIN_RECORDS = 12
MIN_SPEED_MS = 2.0


def stuck_runs(values: FloatArray, windy: BoolArray, shortest: int = MIN_RECORDS) -> IntArray:
    """Find each run of `shortest` or more equal records, all `windy`, as a row `[start, stop)`."""
    repeats = np.flatnonzero((values[1:] == values[:-1]) & windy[1:] & windy[:-1])
    starts = repeats[np.diff(repeats, prepend=-2) > 1]
    stops = repeats[np.diff(repeats, append=values.size + 1) > 1] + 2
    return np.column_stack([starts, stops])[stops - starts >= shortest]
