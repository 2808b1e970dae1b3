"""What passes from one stage of the chain to the next."""

import math
from collections.abc import Iterator, Mapping, Sequence, Set
from typing import get_args

import pandas as pd

from campaigns.analysis.links import SISTER
from campaigns.analysis.result.trial import HeightResult, Result, SideSummary
from campaigns.analysis.result.uncertainty import (
    BinFigure,
    ChainStage,
    Doubt,
    EarlierFailure,
    HandedBin,
    HandedDown,
    HandedHeight,
    ReferenceKind,
    StageFile,
    UncertaintyBin,
)
from campaigns.analysis.settings.sides import Side
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.settings.uncertainty import ReferenceUncertainty
from campaigns.analysis.uncertainty.caveats import FAILED_EARLIER
from campaigns.analysis.uncertainty.classification import bin_means
from campaigns.errors import Caveat, InputError
from uncertainty.methods import MethodName


def calibrated_heights(result: Result) -> dict[float, HeightResult]:
    """The calibration of each device height, ascending.

    Of several references for one device height, the nearest counts; of two as near, the lower.
    A pair with a deck sensor calibrates nothing.
    """

    def is_aloft(height: HeightResult) -> bool:
        waivers = (waiver for waiver in result.waivers if waiver.kind == "height")
        return height.judged or any(waiver.covers(height.height_m) for waiver in waivers)

    rows = [height for height in result.heights if height.uncertainty and is_aloft(height)]
    rows.sort(key=lambda h: (round(abs(h.height_m - h.device_m), 6), h.height_m), reverse=True)
    return dict(sorted({height.device_m: height for height in rows}.items()))


def hand_down(result: Result) -> HandedDown:
    """The figures that a later campaign takes from this calibration, by the device's height."""
    if result.kind == "deployment":
        raise InputError("a deployment has no reference, so it calibrates nothing; name a trial")
    if result.chain is None:
        raise InputError("the earlier trial's uncertainty has not been assessed")
    stage, earlier = result.chain.stages[0], result.chain.upstream
    heights = tuple(
        HandedHeight(
            height_m=height.device_m,
            traceable=found.traceable,
            correction=found.correction,
            bins=_handed(found.bins),
            alternatives={other.method: _handed(other.bins) for other in found.alternatives},
            means=bin_means(result.conditions, height.height_m),
            # A fitted correction changes the speeds of later stages, so they cannot foresee it.
            remedied={
                option.remedy: _handed(option.bins)
                for option in found.remedy_options
                if option.bins and option.remedy != "correct" and not found.correction
            },
        )
        for height in calibrated_heights(result).values()
        if (found := height.uncertainty)
    )
    raised = {notice.code for notice in result.warnings} | set(earlier.doubts if earlier else ())
    return HandedDown(
        method=stage.method,
        simulated=result.simulated or bool(earlier and earlier.simulated),
        heights=heights,
        doubts=tuple(code for code in get_args(Doubt) if code in raised),
        serials=stage.serials,
        ended=stage.ended,
    )


def received(handed: HandedDown, settings: TrialSettings, result: Result) -> HandedDown:
    """`handed` as a result keeps it: the questions of unit and age answered, the rest left out."""
    deployed = result.kind == "deployment"
    used = (
        _serials(result.device, settings.device)
        if deployed
        else _serials(result.reference, settings.reference)
    )
    same_unit, over_a_year_old = handed.same_unit, handed.over_a_year_old
    if not deployed and settings.reference and settings.reference.kind == "mast":
        same_unit = False  # an earlier trial calibrates a lidar, never a mast
    if same_unit is None and used and handed.serials:
        same_unit = used <= set(handed.serials)
    period = result.period or settings
    if over_a_year_old is None and period.start and handed.ended:
        year = pd.DateOffset(years=1)
        long_after = period.end is not None and handed.ended > period.end + year
        over_a_year_old = long_after or period.start > handed.ended + year
    ended_before = bool(period.start and handed.ended and handed.ended <= period.start)
    concurrent = settings.uncertainty.reference.same_time_and_place
    typed = settings.uncertainty.reference.classification
    needed = {name for height in typed.heights for name in height.slopes} if typed else set()
    heights = tuple(
        height.model_copy(update={"means": {k: v for k, v in height.means.items() if k in needed}})
        for height in handed.heights
    )
    return HandedDown(
        method=handed.method,
        simulated=handed.simulated,
        heights=heights,
        doubts=handed.doubts,
        same_unit=same_unit,
        over_a_year_old=over_a_year_old,
        ended_before=concurrent and (ended_before or handed.ended_before),
    )


def own_link(
    settings: TrialSettings, result: Result, method: MethodName, kind: ReferenceKind | None
) -> ChainStage:
    known = settings.uncertainty.reference
    files = tuple(
        StageFile(side=side, name=source.name, sha256=source.sha256)
        for side in ("device", "reference")
        if (summary := getattr(result, side))
        for source in summary.sources
    )
    return ChainStage(
        name=result.name,
        kind=result.kind,
        method=method,
        simulated=result.simulated,
        serials=tuple(sorted(_serials(result.device, settings.device))),
        ended=result.period.assessed_to if result.period else settings.end,
        files=files,
        source=settings.uncertainty.source,
        reference_kind=kind,
        reference_source=known.source,
        classification_source=_classification_source(known),
    )


def _classification_source(known: ReferenceUncertainty) -> str:
    typed = known.classification
    words = [known.classification_source or (typed.name if typed else "")]
    if typed and typed.preliminary:
        words.append(f"preliminary, with {typed.added_pct or 0:g} % added")
    return ": ".join(filter(None, words))


def _rests_on(result: Result, earlier: Result) -> bool:
    """Whether `result` was assessed with the very figures that `earlier` hands down."""

    def figures(handed: HandedDown) -> list[tuple[float, tuple[HandedBin, ...]]]:
        return [(height.height_m, height.bins) for height in handed.heights]

    used = result.chain.upstream if result.chain else None
    return used is not None and figures(used) == figures(hand_down(earlier))


def disclose(result: Result, earlier: Result) -> Result:
    """`result` with the names, files and components of `earlier` and of all that it discloses.

    It is for a reader who may see both, and so may be told of a failed verification too.
    A result that rests on other figures is left as it is.
    """
    if result.chain is None or earlier.chain is None or not _rests_on(result, earlier):
        return result
    calibrated = calibrated_heights(earlier)
    used = {h.uncertainty.calibrated_at_m for h in result.heights if h.uncertainty}
    stages = (result.chain.stages[0], *earlier.chain.stages)
    update = {
        "chain": result.chain.model_copy(update={"stages": stages}),
        "heights": tuple(_traced_height(height, calibrated) for height in result.heights),
        "warnings": _with_failure(result, earlier, used),
    }
    return result.model_copy(update=update)


def disclose_links(result: Result, linked: Mapping[str, Result]) -> Result:
    """`disclose` for each of the results that this one rests on, given by link."""
    for link, earlier in linked.items():
        if link == SISTER:
            result = _with_sister_disclosed(result, earlier)
        elif result.units:
            result = _with_unit_disclosed(result, link, earlier)
        else:
            result = disclose(result, earlier)
    return result


def _with_sister_disclosed(result: Result, sister: Result) -> Result:
    if result.sister is None:
        return result
    stages = (*(sister.chain.stages if sister.chain else ()), *(s for _, s in other_stages(sister)))
    return result.model_copy(update={"sister": result.sister.model_copy(update={"stages": stages})})


def _with_unit_disclosed(result: Result, link: str, earlier: Result) -> Result:
    units, used = list(result.units), set()
    for at, unit in enumerate(units):
        if unit.link == link and unit.chain and earlier.chain:
            stages = (unit.chain.stages[0], *earlier.chain.stages)
            chain = unit.chain.model_copy(update={"stages": stages})
            units[at] = unit.model_copy(update={"chain": chain})
            used = {height.calibrated_at_m for height in unit.heights if height.calibrated_at_m}
    warnings = _with_failure(result, earlier, used)
    return result.model_copy(update={"units": tuple(units), "warnings": warnings})


def other_stages(result: Result) -> Iterator[tuple[str, ChainStage]]:
    """The disclosed campaigns beside those of `result.chain`, each with its place in words."""
    for unit in result.units:
        for back, stage in enumerate(unit.chain.stages[1:] if unit.chain else (), start=1):
            yield f"{unit.label}, {back} back", stage
    for back, stage in enumerate(result.sister.stages if result.sister else ()):
        yield "Sister’s calibration" if back else "Sister", stage


def _with_failure(result: Result, earlier: Result, used_m: Set[float | None]) -> tuple[Caveat, ...]:
    """The result's warnings, and one more if it uses a height that failed its verification."""
    calibrated = calibrated_heights(earlier)
    failed = any(_misses_stage2(height) for m, height in calibrated.items() if m in used_m)
    told = [FAILED_EARLIER] if failed or (used_m and FAILED_EARLIER in earlier.warnings) else []
    return tuple(dict.fromkeys([*result.warnings, *told]))


def _misses_stage2(height: HeightResult) -> bool:
    return any(c.speed_range and c.stage == "stage2" and c.met is False for c in height.checks)


def _traced_height(height: HeightResult, calibrated: dict[float, HeightResult]) -> HeightResult:
    found = height.uncertainty
    if found is None or found.calibrated_at_m is None:
        return height
    earlier = calibrated[found.calibrated_at_m]
    source = earlier.uncertainty
    assert source, "only a height that has figures calibrates"
    own = EarlierFailure(stage=0, height_m=earlier.height_m, bins_ms=tuple(source.unremedied_ms))
    relied_on = {bin.bin_ms for bin in found.bins if bin.accepted is False}
    failures = tuple(
        EarlierFailure(stage=failure.stage + 1, height_m=failure.height_m, bins_ms=centres)
        for failure in (own, *source.earlier_failures)
        if (centres := tuple(sorted(relied_on.intersection(failure.bins_ms))))
    )
    by_centre = {bin.bin_ms: bin for bin in source.bins}
    bins = tuple(_traced_bin(bin, by_centre.get(bin.bin_ms)) for bin in found.bins)
    traced = found.model_copy(
        update={"bins": bins, "cups": source.cups, "earlier_failures": failures}
    )
    return height.model_copy(update={"uncertainty": traced})


def _traced_bin(bin: UncertaintyBin, source: UncertaintyBin | None) -> UncertaintyBin:
    """Splits the calibration. A figure carried in % scales all its parts alike."""
    carried = (bin.reference_components or bin.components).get("calibration", math.nan)
    if source is None or not source.u_ms or math.isnan(carried):
        return bin
    stages: list[dict[str, float]] = [{} for _ in range(1 + len(source.upstream_components))]
    for part in source.parts:
        stages[part.stage][part.name] = part.u_ms * carried / source.u_ms
    return bin.model_copy(update={"upstream_components": tuple(stages)})


def _handed(bins: Sequence[BinFigure]) -> tuple[HandedBin, ...]:
    return tuple(
        HandedBin(
            bin_ms=bin.bin_ms,
            u_ms=bin.u_ms,
            u_pct=bin.u_pct,
            valid=bool(bin.valid and bin.reference_valid),
            accepted=bool(bin.accepted),
        )
        for bin in bins
        if bin.u_ms is not None
    )


def _serials(summary: SideSummary | None, side: Side | None) -> set[str]:
    """The serial numbers in a side's files, else those in its settings."""
    sources = summary.sources if summary else ()
    named = tuple(serial for source in sources for serial in source.serials)
    return {serial.strip().upper() for serial in named or (side.serials if side else ())}
