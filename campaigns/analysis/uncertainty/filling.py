"""What filled records add to the uncertainty of a height's mean wind speed."""

from campaigns.analysis.result.sister import SisterHeight
from campaigns.analysis.result.trial import Result
from campaigns.analysis.result.wind import Wind, WindUncertainty
from campaigns.analysis.uncertainty.wind import with_wind_uncertainty
from uncertainty.filling import with_filled_pct

_NO_SISTER_FIGURE = (
    "Records are filled from a sister buoy that has no figure at this height. Give the sister its "
    "calibration."
)


def with_filling_uncertainty(result: Result) -> Result:
    """`result` with the figures of its wind, both without the filled records and with them."""
    sister = result.sister
    assert sister and sister.unfilled, "only a result whose gaps are filled has both"
    measured = with_wind_uncertainty(result.model_copy(update={"wind": sister.unfilled})).wind
    compared = {height.height_m: height for height in sister.heights}
    winds = []
    for wind, own in zip(result.wind, measured, strict=True):
        found = _uncertainty(wind, own, compared.get(wind.height_m))
        u_pct = found.yield_figure.u_pct if found and found.yield_figure else None
        winds.append(wind.model_copy(update={"uncertainty": found, "u_pct": u_pct}))
    sister = sister.model_copy(update={"unfilled": measured})
    return result.model_copy(update={"wind": tuple(winds), "sister": sister})


def _uncertainty(filled: Wind, own: Wind, compared: SisterHeight | None) -> WindUncertainty | None:
    found = own.uncertainty
    if not (found and found.yield_figure and compared and filled.n > own.n):
        return found
    sister_pct, ratio_pct = compared.u_sister_pct, compared.u_ratio_pct
    if sister_pct is None or ratio_pct is None:
        return found.model_copy(update={"yield_figure": None, "withheld": _NO_SISTER_FIGURE})
    share = 1 - own.n * (own.mean_ms or 0) / (filled.n * (filled.mean_ms or 1))
    figure = found.yield_figure
    u_pct = with_filled_pct(figure.u_pct, sister_pct, ratio_pct, share)
    update = {"u_pct": u_pct, "u_ms": figure.u_ms * u_pct / figure.u_pct}
    if figure.extended_u_pct is not None:
        extended = with_filled_pct(figure.extended_u_pct, sister_pct, ratio_pct, share)
        update["extended_u_pct"] = extended
    return found.model_copy(update={"yield_figure": figure.model_copy(update=update)})
