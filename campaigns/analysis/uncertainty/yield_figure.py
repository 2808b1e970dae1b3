"""One figure for a yield study, from the uncertainty in each bin and the site's own speeds."""

from collections.abc import Sequence

import numpy as np

from campaigns.analysis.result.accuracy import BinStatistics, SpeedShare
from campaigns.analysis.result.uncertainty import UncertaintyBin, YieldFigure
from campaigns.analysis.uncertainty.lookup import column
from uncertainty.budget import extended, weighted

NO_RECORD = "No record falls in a calibrated bin."


def figure_over(
    bins: Sequence[UncertaintyBin],
    shares: Sequence[SpeedShare | BinStatistics],
    beyond_bins: Sequence[SpeedShare],
    total: int,
) -> YieldFigure | None:
    """None if no record lies in a bin that has a figure. `total` is 0 where it is not known."""
    records = {share.bin_ms: share.n for share in shares}
    used = [bin for bin in bins if bin.u_ms is not None and records.get(bin.bin_ms)]
    if not used:
        return None
    weights = np.array([records[bin.bin_ms] for bin in used], dtype=float)
    u_ms, u_pct = weighted(column(used, "u_ms"), column(used, "speed_ms"), weights)
    outside_speed_pct = extended_u_pct = None
    if beyond_bins:
        every = [share for share in (*shares, *beyond_bins) if share.n]
        outside_speed_pct, extended_u_pct = extended(
            {bin.bin_ms: bin.u_pct for bin in used if bin.u_pct is not None},
            column(every, "bin_ms"),
            column(every, "n") * column(every, "mean_ms"),
        )
    return YieldFigure(
        u_ms=u_ms,
        u_pct=u_pct,
        outside_pct=100 * (1 - weights.sum() / total) if total else None,
        outside_speed_pct=outside_speed_pct,
        extended_u_pct=extended_u_pct,
    )
