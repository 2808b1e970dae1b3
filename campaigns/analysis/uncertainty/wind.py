"""The uncertainty of the mean wind speed at each height: measured, derived or filled."""

from collections.abc import Iterator

import numpy as np

from campaigns.analysis.result.sister import SisterHeight
from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.uncertainty import HeightUncertainty, UncertaintyBin
from campaigns.analysis.result.wind import Derivation, Wind, WindUncertainty
from campaigns.analysis.uncertainty.chain import calibrated_heights
from campaigns.analysis.uncertainty.yield_figure import NO_RECORD, figure_over
from campaigns.analysis.wording import heights_text
from kpis.interpolation import value_between
from uncertainty.filling import with_filled_pct

_NO_SISTER_FIGURE = (
    "Records are filled from a sister buoy that has no figure at this height. Give the sister its "
    "calibration."
)


def with_wind_uncertainty(result: Result) -> Result:
    """`result` with each height of its `wind` given the figure of the gates that it rests on.

    Where gaps are filled, the wind gets figures both without the filled records and with them.
    """
    calibrated, sister = calibrated_heights(result), result.sister
    own_winds = sister.unfilled if sister and sister.unfilled else result.wind
    measured = tuple(_with_figure(wind, _uncertainty(wind, calibrated)) for wind in own_winds)
    if not (sister and sister.unfilled):
        return result.model_copy(update={"wind": measured})
    compared = {height.height_m: height for height in sister.heights}
    filled = tuple(
        _with_figure(wind, _after_filling(wind, own, compared.get(wind.height_m)))
        for wind, own in zip(result.wind, measured, strict=True)
    )
    sister = sister.model_copy(update={"unfilled": measured})
    return result.model_copy(update={"wind": filled, "sister": sister})


def _with_figure(wind: Wind, found: WindUncertainty | None) -> Wind:
    u_pct = found.yield_figure.u_pct if found and found.yield_figure else None
    return wind.model_copy(update={"uncertainty": found, "u_pct": u_pct})


def gates_behind(wind: Wind, calibrated: dict[float, HeightResult]) -> list[float]:
    """The heights whose figures it takes. A trial may have calibrated the derived height itself."""
    own = calibrated.get(wind.height_m)
    if wind.derivation is None or (own and own.between_m):
        return [wind.height_m]
    return [wind.derivation.lower_m, wind.derivation.upper_m]


def _uncertainty(wind: Wind, calibrated: dict[float, HeightResult]) -> WindUncertainty | None:
    if not calibrated:
        return None
    gates = gates_behind(wind, calibrated)
    found = [u for gate in gates if gate in calibrated and (u := calibrated[gate].uncertainty)]
    if len(found) < len(gates):
        lacking = heights_text(sorted(set(gates) - calibrated.keys()))
        return WindUncertainty(yield_figure=None, withheld=f"Nothing is assessed at {lacking}.")
    withheld = next((each.withheld for each in found if each.withheld), None)
    if wind.derivation is None or len(gates) == 1:
        return WindUncertainty(yield_figure=found[0].yield_figure, withheld=withheld)
    derivation = wind.derivation
    bins = tuple(_derived_bins(derivation, *found))
    figure = figure_over(bins, derivation.distribution, derivation.beyond_bins, wind.n)
    if withheld or figure is None:
        return WindUncertainty(yield_figure=None, withheld=withheld or NO_RECORD, bins=bins)
    if any(bin.n and bin.accepted is False for bin in bins):
        withheld, figure = "An earlier calibration is invalid in a bin that is used here.", None
    return WindUncertainty(yield_figure=figure, withheld=withheld, bins=bins)


def _derived_bins(
    derivation: Derivation, lower: HeightUncertainty, upper: HeightUncertainty
) -> Iterator[UncertaintyBin]:
    """The gates' per cents are fully correlated, and the interpolation's error is independent."""
    for share, below, above in zip(derivation.distribution, lower.bins, upper.bins, strict=True):
        speed_ms = share.mean_ms or share.bin_ms
        bin = UncertaintyBin(bin_ms=share.bin_ms, n=share.n, speed_ms=speed_ms)
        if below.u_pct is None or above.u_pct is None:
            yield bin
            continue
        ends = np.array(below.u_pct), np.array(above.u_pct)
        percents = {"gates": float(value_between(*ends, derivation.upper_weight))}
        if derivation.error_pct is not None:
            percents["interpolation"] = derivation.error_pct
        u_pct = float(np.linalg.norm(list(percents.values())))
        figures = {
            "u_pct": u_pct,
            "u_ms": u_pct * speed_ms / 100,
            "components": {name: pct * speed_ms / 100 for name, pct in percents.items()},
            "reference_valid": bool(below.reference_valid and above.reference_valid),
            "accepted": bool(below.accepted and above.accepted),
        }
        yield bin.model_copy(update=figures)


def _after_filling(
    filled: Wind, own: Wind, compared: SisterHeight | None
) -> WindUncertainty | None:
    """The figure of the buoy's own records, with what the filled ones add."""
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
