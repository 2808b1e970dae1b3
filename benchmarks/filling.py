"""`python -m benchmarks.filling`: hide each real month of one buoy, and fill it from the other."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

import moorline
from benchmarks.inputs import real_buoys
from campaigns.analysis.assess import assess_comparison
from campaigns.analysis.cleaned import clean
from campaigns.analysis.comparison import compare
from campaigns.analysis.settings.parse import parse_settings
from campaigns.analysis.sister import with_sister
from campaigns.readers.series import Series

GATES_M, HEIGHTS_M = (40, 100, 140, 160, 200), (40, 100, 150, 200)
DEPLOYED = {"hub_height_m": 150, "uncertainty": {"reference": {"constant_pct": 2}}}


class Filled(NamedTuple):
    """The filled mean against the measured one, over the records that both have."""

    month: str
    height_m: float
    error_pct: float
    u_ratio_pct: float


def hidden_months(own: Series, sister: Series, months: Iterable[str]) -> Iterator[Filled]:
    """Each month is excluded in turn, and takes no part in the ratio or in its uncertainty."""
    settings = parse_settings(DEPLOYED)
    # The buoy's real gaps are left open, so that the stated figure is that of the month alone.
    speeds = [f"speed@{height}" for height in GATES_M]
    known = own.frame[speeds].reindex(sister.frame.index).notna()
    lender = compare(settings, replace(sister, frame=sister.frame[speeds].where(known)), None)
    lender_result = assess_comparison(lender)
    truth = clean(compare(settings, own, None))
    for month in months:
        start = pd.Timestamp(month, tz="UTC")
        hidden = {"kind": "excluded", "start": start, "end": start + pd.DateOffset(months=1)}
        blanked = parse_settings(DEPLOYED | {"fill": True, "events": [hidden]})
        comparison = with_sister(compare(blanked, own, None), lender, lender_result)
        assert comparison.loan
        series = clean(comparison)
        for figures in comparison.loan.figures.heights:
            if figures.height_m in HEIGHTS_M and figures.u_ratio_pct:
                filled, measured = series.at(figures.height_m), truth.at(figures.height_m)
                both = filled.filled & measured.usable
                error = filled.speed[both].mean() / measured.speed[both].mean() - 1
                yield Filled(month, figures.height_m, 100 * error, figures.u_ratio_pct)


def main() -> None:
    if not (archives := real_buoys()):
        raise SystemExit("The samples are absent: see MOORLINE_SAMPLES in docs/architecture.md.")
    b, a = (moorline.read(archive) for archive in archives)
    report(a, b)


def report(own: Series, sister: Series) -> None:
    months = pd.period_range("2016-07", "2018-05", freq="M").astype(str)
    rows = pd.DataFrame(hidden_months(own, sister, months))
    print(rows.pivot(index="month", columns="height_m").round(2).to_string())
    for height_m, found in rows.groupby("height_m"):
        error, stated = found.error_pct.abs(), found.u_ratio_pct
        print(
            f"{height_m} m: error {np.sqrt(np.mean(error**2)):.2f} % rms, "
            f"at most {error.max():.2f} %; the ratio's uncertainty {stated.mean():.2f} %; "
            f"of {len(found)} months, "
            f"{sum(error < stated)} lie within it and {sum(error < 2 * stated)} within twice it"
        )


if __name__ == "__main__":
    main()
