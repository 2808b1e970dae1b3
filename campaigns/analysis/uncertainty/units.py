"""A deployment with several units: each is assessed alone, and they are joined by their records."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from campaigns.analysis.links import unit_links
from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.uncertainty import (
    Alternative,
    Chain,
    HeightUncertainty,
    UncertaintyBin,
    YieldFigure,
)
from campaigns.analysis.result.units import UnitResult
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.uncertainty.caveats import is_about_uncertainty
from campaigns.analysis.uncertainty.chain import own_link
from campaigns.analysis.uncertainty.heights import figures_alone
from campaigns.analysis.uncertainty.yield_figure import NO_RECORD, figure_over
from campaigns.analysis.units import own_serials
from campaigns.analysis.wording import time_text
from campaigns.errors import Caveat

_Alone = Sequence[tuple[UnitResult, Result]]
"""Each unit, with the result that it would have as a deployment of its own."""
_OTHER_METHODS = Caveat(
    "calibration_other_method",
    "The units were calibrated by different methods, so these figures mix them. The comparison of "
    "methods gives all units under each.",
)


def join_units(settings: TrialSettings, result: Result, alone: _Alone) -> Result:
    """`result` with each unit's figures, and at each height their mean weighted by records."""
    heights = tuple(
        height.model_copy(update={"uncertainty": _joined(height, at, alone)})
        for at, height in enumerate(result.heights)
    )
    first = next(part.chain.stages[0] for _, part in alone if part.chain)
    stage = own_link(settings, result, first.method, "units")
    chain = Chain(stages=(stage.model_copy(update={"reference_source": ""}),))
    others = [warning for warning in result.warnings if not is_about_uncertainty(warning)]
    update = {
        "heights": heights,
        "chain": chain,
        "units": tuple(_with_figures(unit, part) for unit, part in alone),
        "warnings": (*others, *_warnings(alone)),
    }
    return result.model_copy(update=update)


def settings_of(unit: UnitResult, settings: TrialSettings) -> TrialSettings:
    """As if the unit had been deployed alone."""
    known, serials = settings.uncertainty.reference, own_serials(settings)
    if listed := dict(zip(unit_links(settings), settings.units, strict=True)).get(unit.link):
        stated = {"constant_pct": listed.constant_pct, "source": listed.source}
        known, serials = known.model_copy(update=stated | {"table": (), "cup": None}), [unit.serial]
    # Of several serial numbers, nothing tells which are this unit's.
    device = settings.device.model_copy(update={"serials": () if serials[1:] else tuple(serials)})
    uncertainty = settings.uncertainty.model_copy(update={"reference": known})
    return settings.model_copy(update={"device": device, "uncertainty": uncertainty, "units": ()})


def part_of(unit: UnitResult, result: Result) -> Result:
    """The result with only this unit's period, files and records."""
    assert result.period and result.device, "units are told apart in a series"
    start, end = unit.spans[0][0], unit.spans[-1][1]
    dates = {"start": start, "end": end, "assessed_to": min(end, result.period.assessed_to)}
    sources = tuple(
        source
        for source in result.device.sources
        if source.first and source.last
        if any(since <= source.first and source.last < until for since, until in unit.spans)
    )
    heights = tuple(
        height.model_copy(
            update={
                "distribution": own.distribution,
                "beyond_bins": own.beyond_bins,
                "distribution_records": own.n,
            }
        )
        for height, own in zip(result.heights, unit.heights, strict=True)
    )
    update = {
        "period": result.period.model_copy(update=dates),
        "device": result.device.model_copy(update={"sources": sources}),
        "heights": heights,
        "warnings": (),
    }
    return result.model_copy(update=update)


def _with_figures(unit: UnitResult, part: Result) -> UnitResult:
    heights = tuple(
        own.model_copy(
            update={
                "yield_figure": found.yield_figure if found else None,
                "calibrated_at_m": found.calibrated_at_m if found else None,
            }
        )
        for own, found in zip(unit.heights, (h.uncertainty for h in part.heights), strict=True)
    )
    assert part.chain, "it has been assessed"
    # The deployment's own chain lists the files.
    stages = (part.chain.stages[0].model_copy(update={"files": ()}),)
    chain = part.chain.model_copy(update={"stages": stages})
    return unit.model_copy(update={"heights": heights, "chain": chain})


def _counts(height: HeightResult) -> bool:
    """Whether a unit has records there that a figure must cover."""
    return any(share.n for share in height.distribution)


def _joined(height: HeightResult, at: int, alone: _Alone) -> HeightUncertainty | None:
    """None if a unit that has records at this height has no figures."""
    present = [(unit, part.heights[at]) for unit, part in alone if _counts(part.heights[at])]
    found = [own.uncertainty for _, own in present if own.uncertainty]
    if not found or len(found) < len(present):
        return None
    bins, figure = _joined_bins(height, [each.bins for each in found])
    if not any(bin.u_ms for bin in bins):
        return None
    causes = [
        f"{unit.label}: {u.withheld}"
        for (unit, _), u in zip(present, found, strict=True)
        if u.withheld
    ]
    kinds = [each.classification for each in found]
    return HeightUncertainty(
        method=found[0].method,
        hours=sum(each.hours for each in found),
        enough_hours=True,
        traceable=all(each.traceable for each in found),
        classification=kinds[0] if all(kinds) else None,
        invalid_bins=0,
        reference_invalid_bins=sum(bin.reference_valid is False for bin in bins),
        yield_figure=None if causes else figure,
        withheld=" ".join(causes) or (None if figure else NO_RECORD),
        bins=bins,
        alternatives=tuple(_alternatives(height, found)),
    )


def _joined_bins(
    height: HeightResult, by_unit: Iterable[Sequence[UncertaintyBin]]
) -> tuple[tuple[UncertaintyBin, ...], YieldFigure | None]:
    bins = tuple(
        _joined_bin(share.mean_ms or share.bin_ms, parts)
        for share, *parts in zip(height.distribution, *by_unit, strict=True)
    )
    shares = height.distribution, height.beyond_bins, height.distribution_records
    return bins, figure_over(bins, *shares)


def _joined_bin(speed_ms: float, parts: Sequence[UncertaintyBin]) -> UncertaintyBin:
    """The mean of the units' figures; none if a unit that has records in the bin lacks one.

    Each component is stacked as uᵢ²/u, so that the joined ones add up to the total in quadrature.
    """
    n = sum(part.n for part in parts)
    bin = UncertaintyBin(bin_ms=parts[0].bin_ms, n=n, speed_ms=speed_ms)
    shares = [(part.n / n if n else 1 / len(parts), part) for part in parts if part.n or not n]
    if not all(part.u_ms for _, part in shares):
        return bin
    u_ms = sum(share * (part.u_ms or 0) for share, part in shares)
    stacked: dict[str, float] = defaultdict(float)
    for share, part in shares:
        for name, u in part.components.items():
            stacked[name] += share * u**2 / (part.u_ms or 1)
    components = {name: math.sqrt(u_ms * height) for name, height in stacked.items()}
    figures = {
        "u_ms": u_ms,
        "u_pct": 100 * u_ms / speed_ms,
        "u_reference_ms": components.get("calibration"),
        "components": components,
        "reference_valid": all(part.reference_valid for _, part in shares),
        "accepted": all(part.accepted for _, part in shares),
    }
    return bin.model_copy(update=figures)


def _alternatives(
    height: HeightResult, found: Sequence[HeightUncertainty]
) -> Iterator[Alternative]:
    """Each method under which every unit has figures."""
    for method in (each.method for each in found[0].alternatives):
        others = [each for u in found for each in u.alternatives if each.method == method]
        if len(others) < len(found):
            continue
        by_unit = (
            [own.model_copy(update=dict(bin)) for own, bin in zip(u.bins, other.bins, strict=True)]
            for u, other in zip(found, others, strict=True)
        )
        bins, figure = _joined_bins(height, by_unit)
        figure = figure if all(each.yield_figure for each in others) else None
        yield Alternative(method=method, bins=figures_alone(bins), yield_figure=figure)


def _warnings(alone: _Alone) -> Iterator[Caveat]:
    """A warning names its unit unless it holds for all. A unit without records has none."""
    used = [(unit, part) for unit, part in alone if any(map(_counts, part.heights))] or alone
    shared = [w for w in used[0][1].warnings if all(w in part.warnings for _, part in used)]
    yield from shared
    for unit, part in used:
        for warning in (each for each in part.warnings if each not in shared):
            yield Caveat(warning.code, f"{unit.label}, {_dates(unit)}: {warning.message}")
    methods = {h.uncertainty.method for _, part in used for h in part.heights if h.uncertainty}
    if len(methods) > 1:
        yield _OTHER_METHODS


def _dates(unit: UnitResult) -> str:
    return " and ".join(f"from {time_text(a)} to {time_text(b)}" for a, b in unit.spans)
