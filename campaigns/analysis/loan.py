"""All that a deployment takes from its sister buoy."""

from dataclasses import dataclass

import numpy as np

from campaigns.analysis.grid import Grid
from campaigns.analysis.result.sister import Sister
from campaigns.readers.columns.signals import Column
from kpis.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Loan:
    """The comparison's figures, and the sister's scaled records for the borrower's gaps alone.

    It names no campaign and no file. Each column of `records` has a value for each of `slots`.
    """

    figures: Sister
    slots: IntArray
    records: dict[str, FloatArray]

    def on_grid(self, grid: Grid, height_m: float, signal: str) -> FloatArray | None:
        """One signal's records, with NaN where none is lent; None if it has none at all."""
        lent = self.records.get(str(Column(signal, height_m)))
        if lent is None:
            return None
        inside = (self.slots >= grid.first) & (self.slots < grid.stop)
        values = np.full(grid.size, np.nan)
        values[self.slots[inside] - grid.first] = lent[inside]
        return values
