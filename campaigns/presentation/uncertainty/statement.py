"""The figure for a yield study in words, with all that a reader must know beside it.

Pages, reports and the terminal all print these sentences, so none shows the figure alone.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.uncertainty import HeightUncertainty, RemedyOption, YieldFigure
from campaigns.analysis.uncertainty.caveats import FAILED_EARLIER, NO_CORRECTION
from campaigns.analysis.uncertainty.wording import speed_ranges
from campaigns.analysis.wording import count_text, heights_text
from uncertainty.methods import METHODS

_ByHeight = dict[float, HeightUncertainty]


class Obstacle(NamedTuple):
    """Invalid bins that withhold a yield figure, and the campaign in which they failed.

    `stage` is that campaign's index in the chain, and `height_m` its own name for the height. Both
    are None where the calibration is a table, or a trial that the reader may not see.
    """

    stage: int | None
    campaign: str
    height_m: float | None
    bins_ms: Sequence[float]


def summary(result: Result) -> str:
    """The figure at all heights and its qualifications, as one paragraph."""
    return " ".join(sentences(result))


def sentences(result: Result, height: HeightResult | None = None) -> list[str]:
    """The figure at one height or at all, and then a sentence for each qualification."""
    heights = [height] if height else result.heights
    assessed = {h.height_m: h.uncertainty for h in heights if h.uncertainty}
    if not assessed:
        return ["Uncertainty is not assessed."]
    method = METHODS[next(iter(assessed.values())).method].label
    given = {at: found for at, found in assessed.items() if found.yield_figure}
    figures = {at: figure for at, found in assessed.items() if (figure := found.yield_figure)}
    said = []
    if figures:
        said.append(f"Under {method}, {_size(figures, len(heights))}.")
        hubs = (wind for wind in result.wind if wind.derived and wind.u_pct and not height)
        said += [f"At the hub, derived at {w.height_m:g} m, it is {w.u_pct:.2f} %." for w in hubs]
        said += qualifications(result, given, figures)
        if any(wind.filled_pct for wind in result.wind):
            said.append(
                "The figure at the gates is for measured records only, not for filled ones."
            )
    if withheld := [h for h in heights if h.uncertainty and not h.uncertainty.yield_figure]:
        where = heights_text(h.height_m for h in withheld)
        said.append(f"The {method} figure for a yield study is withheld at {where}.")
        said += _causes(result, withheld)
    if missing := [h.height_m for h in heights if h.uncertainty is None]:
        said.append(f"Nothing is assessed at {heights_text(missing)}.")
    return said


def _size(figures: dict[float, YieldFigure], heights: int) -> str:
    size = _span((figure.u_pct for figure in figures.values()), decimals=2)
    where = heights_text(figures)
    if len(figures) == heights > 3:
        where = f"all {heights} heights, {min(figures):g} to {max(figures):g} m,"
    return f"the mean wind speed at {where} is uncertain by {size} % (k = 1)"


def qualifications(
    result: Result, given: _ByHeight, figures: dict[float, YieldFigure]
) -> Iterator[str]:
    """A sentence for each limit of these figures, which rest on the heights in `given`."""

    def where(heights: Iterable[float]) -> str:
        listed = list(heights)
        return "" if len(listed) == len(given) else f" at {heights_text(listed)}"

    codes = {warning.code for warning in result.warnings}
    stated = result.chain and result.chain.stages[0].reference_kind in ("constant", "table")
    if result.verdict.stage2 == "fail":
        yield f"This {result.kind} fails Stage 2; a small uncertainty does not make up for that."
    elif result.verdict.stage2 != "pass" and result.kind == "trial":
        yield "This trial has not passed Stage 2."
    if FAILED_EARLIER.code in codes:
        yield "The figure rests on a trial whose wind speeds fail Stage 2."
    shares = {at: 100 - f.outside_pct for at, f in figures.items() if f.outside_pct is not None}
    if shares:
        covered = _span(min(share, 99) if share < 100 else share for share in shares.values())
        yield f"The uncertainty is for the calibrated speeds, which occur {covered} % of the time."
    else:
        yield "The figure covers only the speeds in the table's bins."
    if thin := [at for at, share in shares.items() if share < 50]:
        yield f"That is under half of the time at {heights_text(thin)}."
    beyond = [(f.outside_speed_pct, f.extended_u_pct or 0) for f in figures.values()]
    if result.kind == "deployment" and any(share for share, _ in beyond):
        part = _span(share or 0 for share, _ in beyond)
        whole = _span((u_pct for _, u_pct in beyond), decimals=2)
        yield (
            f"The other speeds make up {part} % of the mean. Extended to them, the uncertainty is "
            f"{whole} %."
        )
    if result.kind != "deployment":
        yield "It is the calibration alone: a deployment adds classification and mounting."
    if "classification_not_given" in codes:
        instrument = "buoy" if result.kind == "deployment" else "reference lidar"
        yield f"It lacks the term for the {instrument}'s classification, which is not given."
    elif stated and any(found.classification is None for found in given.values()):
        yield "It has no term for the reference's classification, needed only if that is a lidar."
    if any("classification_not_given" in each.doubts for each in result.handed_down.values()):
        yield "The calibration that it rests on lacks a classification term."
    if result.units[1:]:
        yield f"The figure is the mean over {len(result.units)} units, weighted by their records."
    if untraced := [at for at, found in given.items() if not found.traceable]:
        yield f"It is not traceable{where(untraced)}."
    if corrected := [at for at, found in given.items() if found.correction]:
        yield f"It holds only for corrected speeds{where(corrected)}."
    if NO_CORRECTION in codes:
        yield "It assumes a fitted correction that is not entered in the settings."
    if invalid := sum(found.invalid_bins for found in given.values()):
        yield f"It includes {count_text(invalid, 'invalid bin')}, through a remedy."
    if earlier := sum(found.reference_invalid_bins for found in given.values()):
        yield f"An earlier calibration was invalid in {count_text(earlier, 'bin')}."


def _span(values: Iterable[float], decimals: int = 0) -> str:
    ends = sorted(values)
    return " to ".join(dict.fromkeys(f"{value:.{decimals}f}" for value in (ends[0], ends[-1])))


def _causes(result: Result, withheld: Sequence[HeightResult]) -> Iterator[str]:
    """Which campaign fails in which bins, over these heights."""
    bins: dict[str, list[float]] = {}
    for height in withheld:
        for obstacle in obstacles(result, height):
            bins.setdefault(obstacle.campaign, []).extend(obstacle.bins_ms)
    for campaign, centres in bins.items():
        where = speed_ranges(centres)
        if len(set(centres)) == 1:
            yield f"The bin at {where} is invalid in {campaign} and needs a remedy."
        else:
            yield f"The bins at {where} are invalid in {campaign} and need a remedy."
    found = (height.uncertainty for height in withheld if not obstacles(result, height))
    yield from dict.fromkeys(each.withheld for each in found if each and each.withheld)


def obstacles(result: Result, height: HeightResult) -> list[Obstacle]:
    """The invalid bins that withhold this height's figure, by the campaign in which they failed."""
    found = height.uncertainty
    if found is None or found.yield_figure or result.chain is None:
        return []
    listed = [Obstacle(0, "this trial", height.height_m, found.unremedied_ms)]
    for failure in found.earlier_failures:
        name = result.chain.stages[failure.stage].name
        campaign = f"“{name}”" if name else "an earlier trial"
        listed.append(Obstacle(failure.stage, campaign, failure.height_m, failure.bins_ms))
    placed = {centre for failure in found.earlier_failures for centre in failure.bins_ms}
    unplaced = [
        bin.bin_ms
        for bin in found.bins
        if bin.n and bin.accepted is False and bin.reference_valid is False
        if bin.bin_ms not in {*placed, *found.unremedied_ms}
    ]
    listed.append(Obstacle(None, "an earlier calibration", None, unplaced))
    return [obstacle for obstacle in listed if obstacle.bins_ms]


def remedy_outcome(option: RemedyOption) -> str:
    """The figure that a remedy would release, or why it would not."""
    if option.yield_figure:
        return f"{option.yield_figure.u_pct:.2f} %"
    if not option.bins:
        return "Not known until the earlier trial has it"
    invalid = sum(bin.accepted is False for bin in option.bins)
    return f"Still withheld: {count_text(invalid, 'invalid bin')}"
