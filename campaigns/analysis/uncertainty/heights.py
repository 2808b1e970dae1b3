"""The uncertainty at one height, under the chosen method and under each of the others."""

import contextlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import get_args

import numpy as np

from campaigns.analysis.result.trial import HeightResult
from campaigns.analysis.result.uncertainty import (
    Alternative,
    BinFigure,
    HeightUncertainty,
    RemedyOption,
    SpeedCorrection,
    UncertaintyBin,
    YieldFigure,
)
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.settings.uncertainty import BinRow
from campaigns.analysis.uncertainty.lookup import column
from campaigns.analysis.uncertainty.reference import (
    CalibratedHeight,
    NotAssessed,
    Reference,
    reference_at,
)
from campaigns.analysis.uncertainty.wording import speed_ranges
from campaigns.analysis.uncertainty.yield_figure import NO_RECORD, figure_over
from campaigns.analysis.wording import key_text
from kpis.bins import MIN_PAIRS
from uncertainty.budget import Budget
from uncertainty.calibration import Bins, Calibration, Installation, Remedy, calibrate
from uncertainty.methods import GRADIENTS_PCT_PER_KM, METHODS, Method

MIN_HOURS = 180
"""Source: DNV GL 10161669-R-02, section 3.2."""


@dataclass(frozen=True, eq=False)
class _Outcome:
    reference: Reference
    bins: tuple[UncertaintyBin, ...]
    correction: SpeedCorrection | None = None


def assess_height(subject: CalibratedHeight, method: Method) -> HeightUncertainty:
    """Raises NotAssessed where no bin can be given a figure."""
    settings, height = subject.settings, subject.height
    if subject.is_deployed and not any(share.n for share in height.distribution):
        raise NotAssessed("no valid record lies between 3.75 and 16.25 m/s")
    if not subject.is_deployed and not any(bin.n >= MIN_PAIRS for bin in height.bins):
        raise NotAssessed("no bin from 4 to 16 m/s holds 3 pairs")
    remedy = None if subject.is_deployed else settings.uncertainty.remedy
    outcome = _outcome(subject, method, remedy)
    bins = outcome.bins
    if printed := [row for row in settings.bins if row.height_m == height.device_m]:
        bins = _beside_printed(bins, _outcome(subject, method, None).bins, printed)
    hours = sum(bin.n for bin in bins) / 6
    figure, withheld = _yield_figure(height, bins)
    return HeightUncertainty(
        method=method.name,
        remedy=remedy,
        correction=outcome.correction,
        hours=hours,
        enough_hours=subject.is_deployed or hours >= MIN_HOURS,
        calibrated_at_m=outcome.reference.calibrated_at_m,
        traceable=outcome.reference.traceable,
        classification=outcome.reference.classification,
        cups=outcome.reference.cups,
        invalid_bins=sum(bin.valid is False for bin in bins),
        reference_invalid_bins=sum(bin.reference_valid is False for bin in bins),
        yield_figure=figure,
        withheld=withheld,
        bins=bins,
        alternatives=_alternatives(subject, remedy, method, outcome),
        remedy_options=_remedy_options(subject, method, remedy, outcome),
    )


def figures_alone(bins: Iterable[UncertaintyBin]) -> tuple[BinFigure, ...]:
    """Each bin's total and flags, without its budget."""
    return tuple(BinFigure.model_validate(vars(bin)) for bin in bins)


def separation_m(settings: TrialSettings) -> float | None:
    given = settings.uncertainty.separation_m
    return settings.filters.layout.device_distance_m if given is None else given


def _alternatives(
    subject: CalibratedHeight, remedy: Remedy | None, chosen: Method, present: _Outcome
) -> tuple[Alternative, ...]:
    found = []
    for method in METHODS.values():
        with contextlib.suppress(NotAssessed):
            is_known = method == chosen and subject.upstream is None
            outcome = present if is_known else _outcome(subject, method, remedy, throughout=True)
            figures = figures_alone(outcome.bins)
            figure, _ = _yield_figure(subject.height, outcome.bins)
            found.append(Alternative(method=method.name, bins=figures, yield_figure=figure))
    return tuple(found)


def _remedy_options(
    subject: CalibratedHeight, method: Method, chosen: Remedy | None, present: _Outcome
) -> tuple[RemedyOption, ...]:
    """What each remedy would give. There are none if no bin needs one."""
    if all(bin.accepted is not False for bin in present.bins):
        return ()
    options = []
    for remedy in get_args(Remedy):
        try:
            tried = _with_earlier_remedy(subject, remedy, present.reference.calibrated_at_m)
            bins = _outcome(tried, method, chosen).bins
            if any(bin.valid is False and not bin.remedied for bin in bins):
                bins = _outcome(tried, method, remedy).bins
        except NotAssessed:
            bins = ()
        figure, _ = _yield_figure(subject.height, bins)
        options.append(RemedyOption(remedy=remedy, bins=figures_alone(bins), yield_figure=figure))
    return tuple(options)


def _with_earlier_remedy(
    subject: CalibratedHeight, remedy: Remedy, read_at_m: float | None
) -> CalibratedHeight:
    """`subject` as it would be if its calibration had this remedy, where that needs one."""
    if subject.upstream is None:
        return subject
    used = {bin.bin_ms for bin in subject.height.bins or subject.height.distribution if bin.n}
    heights = []
    for height in subject.upstream.heights:
        failing = any(not bin.accepted and bin.bin_ms in used for bin in height.bins)
        if height.height_m != read_at_m or not failing:
            heights.append(height)
        elif remedy in height.remedied:
            heights.append(height.model_copy(update={"bins": height.remedied[remedy]}))
        else:
            raise NotAssessed("the calibration does not say what this remedy would give")
    upstream = subject.upstream.model_copy(update={"heights": tuple(heights)})
    return replace(subject, upstream=upstream)


def _outcome(
    subject: CalibratedHeight, method: Method, remedy: Remedy | None, *, throughout: bool = False
) -> _Outcome:
    reference = reference_at(subject, method, throughout=throughout)
    if not np.isfinite(reference.budget.total).any():
        raise NotAssessed("the reference uncertainty covers none of the bins that have data")
    if subject.is_deployed:
        return _Outcome(reference, _deployed_bins(subject, reference))
    rows = subject.height.bins
    statistics = Bins(
        n=column(rows, "n"),
        reference_mean=subject.speed_ms,
        mean_deviation=column(rows, "mean_deviation_ms"),
        deviation_std=column(rows, "deviation_std_ms"),
        device_std=column(rows, "device_std_ms"),
        reference_std=column(rows, "reference_std_ms"),
    )
    site = _installation(subject, method)
    calibration = calibrate(method, statistics, reference.budget.total, site, remedy)
    if not np.isfinite(calibration.budget.total).any():
        raise NotAssessed(f"no bin has all the figures that {method.name} needs")
    line = calibration.correction
    correction = SpeedCorrection.model_validate(line) if line else None
    return _Outcome(reference, _calibrated_bins(subject, reference, calibration), correction)


def _installation(subject: CalibratedHeight, method: Method) -> Installation:
    given = subject.settings.uncertainty
    distance_m = separation_m(subject.settings) or 0
    gradient = given.gradient_pct_per_km
    if gradient is None and given.terrain:
        gradient = GRADIENTS_PCT_PER_KM[given.terrain]
    if gradient is None and distance_m and method.separation == "gradient":
        raise NotAssessed(
            f"the separation of {distance_m:g} m needs a wind speed gradient; choose flat-land, "
            "coastal or offshore terrain, or give the gradient "
            + key_text("terrain", "gradient_pct_per_km")
        )
    return Installation(
        subject.height.height_m, distance_m, gradient or 0, given.mounting_pct, given.flow_pct
    )


def _rows(budget: Budget) -> list[dict[str, float]]:
    columns = zip(*(u.tolist() for u in budget.components.values()), strict=True)
    return [dict(zip(budget.components, values, strict=True)) for values in columns]


def _deployed_bins(subject: CalibratedHeight, reference: Reference) -> tuple[UncertaintyBin, ...]:
    totals, components = reference.budget.total, _rows(reference.budget)
    bins = []
    for i, share in enumerate(subject.height.distribution):
        figures = {"bin_ms": share.bin_ms, "n": share.n, "speed_ms": subject.speed_ms[i]}
        if np.isfinite(totals[i]):
            figures |= {
                "u_ms": totals[i],
                "u_pct": 100 * totals[i] / subject.speed_ms[i],
                "u_reference_ms": components[i]["calibration"],
                "components": components[i],
                "reference_valid": bool(reference.valid[i]),
                "accepted": bool(reference.accepted[i]),
            }
        bins.append(UncertaintyBin.model_validate(figures))
    return tuple(bins)


def _calibrated_bins(
    subject: CalibratedHeight, reference: Reference, calibration: Calibration
) -> tuple[UncertaintyBin, ...]:
    totals, components = calibration.budget.total.tolist(), _rows(calibration.budget)
    speeds, of_reference = subject.speed_ms.tolist(), _rows(reference.budget)
    bins = []
    for i, row in enumerate(subject.height.bins):
        figures: dict[str, object] = {"bin_ms": row.bin_ms, "n": row.n}
        if row.n >= MIN_PAIRS:
            figures["speed_ms"] = speeds[i]
            figures["mean_deviation_ms"] = calibration.mean_deviation[i]
        if math.isfinite(totals[i]):
            split = of_reference[i]
            if printed := split.pop("printed_reference", 0):
                split = {"printed_reference": printed}
            figures |= {
                "u_ms": totals[i],
                "u_pct": 100 * totals[i] / speeds[i],
                "u_reference_ms": components[i]["reference"],
                "limit_ms": calibration.limit[i],
                "components": components[i],
                "reference_components": split,
                "valid": bool(calibration.valid[i]),
                "remedied": bool(calibration.accepted[i] and not calibration.valid[i]),
                "reference_valid": bool(reference.valid[i]),
                "accepted": bool(calibration.accepted[i] and reference.accepted[i]),
            }
        bins.append(UncertaintyBin.model_validate(figures))
    return tuple(bins)


def _yield_figure(
    height: HeightResult, bins: Sequence[UncertaintyBin]
) -> tuple[YieldFigure | None, str | None]:
    """The figure, or why it is withheld. A bin table's own counts stand for its distribution."""
    shares = height.distribution or height.bins
    records = {share.bin_ms: share.n for share in shares}
    used = [bin for bin in bins if bin.u_ms is not None and records.get(bin.bin_ms)]
    if not used:
        return None, NO_RECORD
    # A device that reads wrongly may have no record of its own in the very bin that shows it.
    own = [bin.bin_ms for bin in bins if bin.valid is False and not bin.remedied]
    earlier = [bin.bin_ms for bin in used if not bin.accepted and bin.bin_ms not in own]
    if own:
        return None, f"The validity test fails at {speed_ranges(own)}, and no remedy covers that."
    if earlier:
        return None, (
            f"An earlier calibration is invalid at {speed_ranges(earlier)}, and needs a remedy."
        )
    return figure_over(bins, shares, height.beyond_bins, height.distribution_records), None


def _beside_printed(
    bins: Sequence[UncertaintyBin], unremedied: Sequence[UncertaintyBin], rows: Sequence[BinRow]
) -> tuple[UncertaintyBin, ...]:
    """Adds each printed total, and whether it differs from ours by more than rounding explains.

    A report knows nothing of the remedy chosen here, so ours is taken from `unremedied`.
    """
    by_centre = {row.bin_ms: row for row in rows}
    slack_ms = _slack((row.printed_u_ms for row in rows), places=(2, 3))
    slack_pct = _slack((row.printed_u_pct for row in rows), places=(1, 2))

    def beside(bin: UncertaintyBin, ours: UncertaintyBin) -> UncertaintyBin:
        row = by_centre[bin.bin_ms]
        pairs = (
            (row.printed_u_ms, ours.u_ms, slack_ms),
            (row.printed_u_pct, ours.u_pct, slack_pct),
        )
        differs = [abs(a - b) > slack for a, b, slack in pairs if a is not None and b is not None]
        update = {
            "printed_u_ms": row.printed_u_ms,
            "printed_u_pct": row.printed_u_pct,
            "recomputed_u_ms": ours.u_ms,
            "recomputed_u_pct": ours.u_pct,
            "printed_differs": any(differs) if differs else None,
        }
        return bin.model_copy(update=update)

    return tuple(map(beside, bins, unremedied))


def _slack(totals: Iterable[float | None], places: tuple[int, int]) -> float:
    """1.5 units of the last printed digit, as the inputs were rounded too; `places` bounds it."""
    exponents = [Decimal(repr(total)).as_tuple().exponent for total in totals if total is not None]
    printed = max((-int(exponent) for exponent in exponents), default=0)
    return 1.5 * 10.0 ** -min(max(printed, places[0]), places[1])
