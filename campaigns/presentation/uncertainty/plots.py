"""Plots of uncertainty against wind speed."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar, get_args

from campaigns.analysis.result.uncertainty import BinFigure, HeightUncertainty, Part
from campaigns.analysis.uncertainty.wording import COMPONENT_LABELS
from campaigns.presentation.plot import Axis, Dash, Plot
from uncertainty.methods import METHODS

Group = TypeVar("Group", str, int)

SPEED = Axis("Wind speed bin", "m/s", range=(3.6, 16.4))
DEVIATION = Axis("Device − reference", "m/s", zero=True)
_UNCERTAINTY = Axis("Uncertainty, k = 1", "%", zero=True)
_HOW_STACKED = (
    "Parts add in quadrature, so each is drawn as its share of the variance: a bar’s height is "
    "the total."
)
# What the reference brings is blue, what the comparison shows is warm, and the set-up is green.
_FIRST_INSTRUMENT = {
    "cup_calibration": "#0d2740",
    "cup_class": "#1a66a6",
    "cup_mounting": "#56a8dd",
    "mast_correction": "#5d6b7a",
    "cup_finial": "#8f9dab",
    "acquisition": "#b5d6ee",
    "printed_reference": "#1a66a6",
    "calibration": "#1a66a6",
}
_COLOURS = _FIRST_INSTRUMENT | {
    "classification": "#7b57a8",
    "reference_mounting": "#c3aedd",
    "mean_deviation": "#b0487c",
    "deviation_std": "#c2710c",
    "deviation_std_error": "#e8a33d",
    "device_std_error": "#f2cf8d",
    "correction": "#7a5500",
    "mounting": "#2a9187",
    "flow": "#a9c97a",
    "separation": "#4f7a1e",
}


def components(height_m: float, found: HeightUncertainty) -> Plot:
    """Each bin's total, split into its components. Those of one name in several stages are one."""
    title = "What the uncertainty is made of"
    plot = Plot.at(height_m, "components", title, SPEED, _UNCERTAINTY, _HOW_STACKED)
    plot.stacked = True
    for name, shares in _stacks(found, lambda part: part.name).items():
        plot.bars(COMPONENT_LABELS[name], _centres(found.calibrated), shares, colour=_COLOURS[name])
    return _flagged(plot, found.calibrated)


def steps(height_m: float, found: HeightUncertainty, names: Sequence[str]) -> Plot:
    """What the first instrument brought and each campaign added. `names` are in that order."""

    def step_of(part: Part) -> int:
        return 0 if part.name in _FIRST_INSTRUMENT else max(len(names) - 1 - part.stage, 0)

    plot = Plot.at(height_m, "stages", "What each step adds", SPEED, _UNCERTAINTY, _HOW_STACKED)
    plot.stacked = True
    for step, shares in sorted(_stacks(found, step_of).items()):
        plot.bars(f"{step + 1} · {names[step]}", _centres(found.calibrated), shares)
    return _flagged(plot, found.calibrated)


def _stacks(found: HeightUncertainty, group: Callable[[Part], Group]) -> dict[Group, list[float]]:
    """For each group of parts that is not zero throughout, its share of each bin's total [%]."""
    stacks: dict[Group, list[float]] = defaultdict(lambda: [0.0] * len(found.calibrated))
    for place, bin in enumerate(found.calibrated):
        for part in bin.parts:
            stacks[group(part)][place] += (bin.u_pct or 0) * bin.variance_share_pct(part) / 100
    return {key: values for key, values in stacks.items() if any(values)}


def _flagged(plot: Plot, bins: Sequence[BinFigure]) -> Plot:
    invalid = [b for b in bins if b.valid is False]
    resting = [b for b in bins if b.reference_valid is False and b.valid is not False]
    for name, colour, symbol, flagged in (
        ("Total, bin invalid", "fail", "x", invalid),
        ("Total, rests on an invalid bin", "open", "triangle-down", resting),
    ):
        totals = [bin.u_pct for bin in flagged]
        plot.points(name, _centres(flagged), totals, colour=colour, symbol=symbol)
    return plot


def deviation(height_m: float, found: HeightUncertainty) -> Plot:
    holds_it = "mean_deviation" in METHODS[found.method].statistics
    limit = "the total of its other components" if holds_it else "the reference’s uncertainty"
    note = f"A bin is valid while its mean deviation stays below {limit}."
    if found.correction:
        note += " These are the deviations after the fitted correction."
    plot = Plot.at(
        height_m, "deviation", "Mean deviation against its limit", SPEED, DEVIATION, note
    )
    limits = [bin.limit_ms for bin in found.bins]
    add_limits(plot, "Limit", _centres(found.bins), limits)
    if found.remedy == "test-at-k2":
        add_limits(plot, "Limit at k = 2", _centres(found.bins), limits, factor=2)
    tested = [bin for bin in found.bins if bin.mean_deviation_ms is not None]
    for name, colour, symbol, bins in (
        ("Valid", "device", "circle", [b for b in tested if b.valid]),
        ("Invalid", "fail", "x", [b for b in tested if b.valid is False and not b.remedied]),
        ("Invalid, remedied", "open", "diamond", [b for b in tested if b.remedied]),
        ("Not tested", "muted", "circle-open", [b for b in tested if b.valid is None]),
    ):
        deviations = [bin.mean_deviation_ms for bin in bins]
        plot.points(name, _centres(bins), deviations, colour=colour, symbol=symbol)
    return plot


def add_limits(
    plot: Plot, name: str, x: list[float], limits: Sequence[float | None], factor: int = 1
) -> None:
    """Draw a limit that changes from bin to bin, on both sides of zero."""
    for sign in (factor, -factor):
        y = [None if limit is None else sign * limit for limit in limits]
        plot.line(name, x, y, colour="limit", dash="dash" if factor == 1 else "dot", width=1.3)


def records(height_m: float, found: HeightUncertainty) -> Plot:
    note = "They weight the bins in the figure for a yield study."
    plot = Plot.at(height_m, "records", "Valid records", SPEED, Axis("Records"), note)
    plot.stacked = True
    blank, counted = [bin for bin in found.bins if bin.u_ms is None and bin.n], found.calibrated
    plot.bars("Calibrated", _centres(counted), [bin.n for bin in counted], colour="device")
    counts = [bin.n for bin in blank]
    return plot.bars("Not calibrated", _centres(blank), counts, colour="muted", hatched=True)


def methods(height_m: float, found: HeightUncertainty) -> Plot:
    note = "Every stage of the chain is computed under the method named."
    plot = Plot.at(
        height_m, "methods", "The same data under each method", SPEED, _UNCERTAINTY, note
    )
    dashes = dict(zip(METHODS, get_args(Dash), strict=True))
    for other in found.alternatives:
        totals = [bin.u_pct for bin in other.bins]
        label, dash = METHODS[other.method].label, dashes[other.method]
        plot.line(label, _centres(other.bins), totals, markers=True, dash=dash)
    return plot


def _centres(bins: Sequence[BinFigure]) -> list[float]:
    return [bin.bin_ms for bin in bins]
