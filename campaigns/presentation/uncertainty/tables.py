"""Tables of uncertainty: by height, by bin, by component, by method and by remedy."""

from collections.abc import Iterable, Sequence

from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.uncertainty import BinFigure, HeightUncertainty, UncertaintyBin
from campaigns.analysis.uncertainty import wording
from campaigns.analysis.uncertainty.heights import MIN_HOURS
from campaigns.analysis.uncertainty.wording import COMPONENT_LABELS
from campaigns.presentation.blocks import Cell, Column, Judged, Row, Table
from campaigns.presentation.marks import BIN, HEIGHT, PAIRS, RECORDS, height_columns
from campaigns.presentation.subject import link, metres
from campaigns.presentation.uncertainty.statement import remedy_outcome
from kpis.bins import CENTRES_MS, MIN_PAIRS
from uncertainty.methods import METHODS

Assessed = Sequence[tuple[HeightResult, HeightUncertainty]]
_AGREES = {True: Judged("yes", "pass"), False: Judged("no", "fail")}
_FLAGS = "✗ invalid; △ rests on an invalid bin of an earlier calibration."


def assessed(heights: Iterable[HeightResult]) -> Assessed:
    """The heights that have an uncertainty, each with it."""
    return [(height, height.uncertainty) for height in heights if height.uncertainty]


def overview(result: Result, heights: Assessed) -> Table:
    """Each height's figure for a yield study, and how far it can be relied on."""
    tested = result.kind != "deployment"
    earlier = result.handed_down or any(found.reference_invalid_bins for _, found in heights)
    rows: list[Row] = []
    for height, found in heights:
        figure, totals = found.yield_figure, [bin.u_pct or 0 for bin in found.calibrated]
        rows.append(
            {
                HEIGHT: height.height_m,
                Column("For a yield study", "%", 2): figure.u_pct if figure else None,
                Column("For a yield study", "m/s", 3): figure.u_ms if figure else None,
                Column("Lowest bin", "%", 2): min(totals, default=None),
                Column("Highest bin", "%", 2): max(totals, default=None),
                Column("Time in no bin", "%", 1): figure.outside_pct if figure else None,
                Column("Mean from no bin", "%", 1): figure.outside_speed_pct if figure else None,
                Column("Extended", "%", 2): figure.extended_u_pct if figure else None,
                Column("Data in the bins", "h", 0): found.hours,
                Column("Invalid bins", "", 0): found.invalid_bins if tested else None,
                Column("Invalid earlier", "", 0): found.reference_invalid_bins if earlier else None,
                Column("Calibrated at", "m"): found.calibrated_at_m,
                Column("Status"): _status(found),
            }
        )
    weights = "the table’s own counts" if result.kind == "table" else "the wind measured here"
    note = (
        f"The figure for a yield study is the mean over the calibrated bins, weighted by {weights},"
        " with the bins taken as fully correlated."
    )
    figures = [found.yield_figure for _, found in heights if found.yield_figure]
    if any(figure.outside_pct for figure in figures):
        note += " “Time in no bin” is the share of valid records at speeds that have no figure."
    if any(figure.outside_speed_pct for figure in figures):
        note += (
            " “Mean from no bin” is their part of the mean speed. “Extended” gives them the per "
            "cent of the nearest calibrated bin, which no trial has shown to hold."
        )
    return Table.of("Uncertainty by height: k = 1", rows, note, key="yield").without_empty_columns()


def _status(found: HeightUncertainty) -> Judged:
    """Only a calibration of every bin, with enough data and no flag, is marked as good."""
    count = len(found.calibrated)
    doubts = {
        "withheld": found.yield_figure is None,
        "not traceable": not found.traceable,
        "for corrected speeds": found.correction,
        "given through a remedy": found.yield_figure
        and (found.invalid_bins or found.reference_invalid_bins),
        f"only {count} of {len(CENTRES_MS)} bins": count < len(CENTRES_MS),
        f"under {MIN_HOURS} h": not found.enough_hours,
    }
    if not (text := "; ".join(doubt for doubt, holds in doubts.items() if holds)):
        return Judged("Valid in every bin", "pass")
    return Judged(text.capitalize(), "partial" if found.traceable else "fail")


def remedies(heights: Assessed) -> Table:
    """For each height whose figure is withheld, the figure that each remedy would release."""
    rows: list[list[Cell]] = [
        [
            height.height_m,
            wording.speed_ranges(bin.bin_ms for bin in found.bins if bin.accepted is False),
            *map(remedy_outcome, found.remedy_options),
        ]
        for height, found in heights
        if found.remedy_options and not found.yield_figure
    ]
    columns = [HEIGHT, Column("Bins at fault"), *map(Column, wording.REMEDY_LABELS.values())]
    note = (
        "The figure for a yield study, if each trial that has invalid bins chose this remedy. The "
        "bins stay flagged. A corrected lidar’s figure holds only for corrected speeds."
    )
    return Table("What each remedy would release", columns, rows, note, key="remedies")


def validity(bin: UncertaintyBin, *, deployed: bool) -> Cell:
    """A bin's flags in words."""
    if bin.u_ms is None:
        return "Under 3 pairs" if bin.n < MIN_PAIRS and not deployed else "Not calibrated"
    own = {True: "Valid", False: "Invalid, remedied" if bin.remedied else "Invalid", None: ""}
    earlier = "rests on an invalid bin" if bin.reference_valid is False else ""
    text = "; ".join(filter(None, [own[bin.valid], earlier])).capitalize() or "Valid calibration"
    if bin.valid is False and not bin.remedied:
        return Judged(text, "fail")
    return Judged(text, "partial" if bin.remedied or earlier else "pass")


def budget(height: HeightResult, found: HeightUncertainty, *, deployed: bool) -> Table:
    """Every bin of one height, with its components, its total and its flags."""
    labels = {name: COMPONENT_LABELS[name] for b in found.bins for name in b.components}
    used = [name for name in labels if any(b.components.get(name) for b in found.bins)]
    rows: list[Row] = [
        {
            BIN: b.bin_ms,
            RECORDS if deployed else PAIRS: b.n,
            Column("Mean speed", "m/s", 2): b.speed_ms,
            Column("Device − reference", "m/s", 3): b.mean_deviation_ms,
            Column("Limit", "m/s", 3): b.limit_ms,
            **{Column(labels[name], "m/s", 3): b.components.get(name) for name in used},
            Column("Total", "m/s", 3): b.u_ms,
            Column("Total", "%", 2): b.u_pct,
            Column("Validity"): validity(b, deployed=deployed),
        }
        for b in found.bins
    ]
    note = "The components add in quadrature, at k = 1."
    if zero := [label.lower() for name, label in labels.items() if name not in used]:
        note += f" Zero in every bin: {', '.join(zero)}."
    title = f"Uncertainty budget at {metres(height)}"
    return Table.of(title, rows, note, key="bins").without_empty_columns()


def budget_in_per_cent(height: HeightResult, found: HeightUncertainty) -> Table:
    """A trial's bins, as in DNV (2020), Table 6-2, and TNO (2019). A deployment's is empty."""
    used = (name for b in found.bins for name, u_ms in b.components.items() if u_ms)
    parts = {n: Column(COMPONENT_LABELS[n], "%", 2) for n in used if n != "mean_deviation"}
    reduced = any("mean_deviation" in b.components for b in found.bins)
    rows: list[Row] = [
        {
            BIN: b.bin_ms,
            PAIRS: b.n,
            Column("Reference mean", "m/s", 2): speeds.reference_mean_ms,
            Column("Device mean", "m/s", 2): speeds.device_mean_ms,
            Column("Device min", "m/s", 2): speeds.device_min_ms,
            Column("Device max", "m/s", 2): speeds.device_max_ms,
            Column("Device std", "m/s", 2): speeds.device_std_ms,
            Column("Mean deviation", "%", 2): b.per_cent(b.mean_deviation_ms),
            **{column: b.per_cent(b.components.get(name)) for name, column in parts.items()},
            Column("Total", "%", 2): _flagged_total(b),
            Column("Reduced total", "%", 2): b.per_cent(b.reduced_ms) if reduced else None,
        }
        for speeds, b in zip(height.bins, found.bins, strict=False)
    ]
    total = "The reduced total" if reduced else "The total"
    note = f"Per cent of the reference's mean, at k = 1. {total} leaves out the mean deviation."
    if found.correction:
        note += " The device's speeds are as read, and the percentages as corrected."
    title = f"Bins in per cent at {metres(height)}"
    return Table.of(title, rows, f"{note} {_FLAGS}", key="per-cent").without_empty_columns()


def printed_totals(height: HeightResult, found: HeightUncertainty) -> Table:
    """A published table's totals beside Moorline's."""
    bins = [bin for bin in found.bins if bin.printed_differs is not None]
    values: dict[Column, list[Cell]] = {BIN: [b.bin_ms for b in bins]}
    for unit, pairs in (
        ("m/s", [(b.printed_u_ms, b.recomputed_u_ms) for b in bins]),
        ("%", [(b.printed_u_pct, b.recomputed_u_pct) for b in bins]),
    ):
        if digits := [len(f"{u:g}".partition(".")[2]) for u, _ in pairs if u is not None]:
            values[Column("As printed", unit, max(digits))] = [u for u, _ in pairs]
            values[Column("Recomputed", unit, 3)] = [u for _, u in pairs]
    values[Column("Agrees")] = [_AGREES[not b.printed_differs] for b in bins]
    outcome = f"all {len(bins)} agree"
    if differing := sum(bool(b.printed_differs) for b in bins):
        outcome = f"{differing} of {len(bins)} differ"
    note = "Two totals agree if rounding explains their difference."
    if found.remedy:
        note += " They are compared before the remedy."
    title = f"Printed totals at {metres(height)}: {outcome}"
    rows = list(zip(*values.values(), strict=True))
    return Table(title, list(values), rows, note, key="printed").without_empty_columns()


def _flagged_total(bin: BinFigure | None) -> Cell:
    if bin and False in (bin.valid, bin.reference_valid):
        return Judged(bin.u_pct, "fail" if bin.valid is False else "partial")
    return bin.u_pct if bin else None


def _totals(series: Sequence[Sequence[BinFigure]]) -> list[list[Cell]]:
    by_centre = [{bin.bin_ms: bin for bin in bins} for bins in series]
    return [
        [centre, *(_flagged_total(bins.get(centre)) for bins in by_centre)]
        for centre in sorted({centre for bins in by_centre for centre in bins})
    ]


def totals_by_height(heights: Assessed) -> Table:
    """What the page's map shows, for print."""
    columns = [BIN, *height_columns([height for height, _ in heights], 2, "%")]
    rows = _totals([found.bins for _, found in heights])
    note = f"{_FLAGS} The workbook has each bin’s budget."
    return Table("Total uncertainty: k = 1", columns, rows, note)


def totals_by_method(height: HeightResult, found: HeightUncertainty) -> Table:
    columns = [BIN, *(Column(METHODS[other.method].label, "%", 2) for other in found.alternatives)]
    rows = _totals([other.bins for other in found.alternatives])
    return Table(f"Each method at {metres(height)}: k = 1", columns, rows, _FLAGS, key="by-method")


def yield_by_method(heights: Assessed) -> Table:
    rows: list[list[Cell]] = []
    for height, found in heights:
        figures: dict[str, Cell] = {
            other.method: other.yield_figure.u_pct if other.yield_figure else "Withheld"
            for other in found.alternatives
        }
        rows.append([height.height_m, *(figures.get(name, "Lacks an input") for name in METHODS)])
    note = (
        "The same data, with the whole chain under each method. LUSR tests the mean deviation and "
        "leaves it out of the total. Annex L adds it, and the three reports that apply Annex L "
        "differ in what else they add. TNO divides the separation by the height: that suits a "
        "lidar beside a mast, and overstates the figure for one further away."
    )
    columns = [HEIGHT, *(Column(method.label, "%", 2) for method in METHODS.values())]
    return Table("Yield figure by method", columns, rows, note, key="compared")


def components(height: HeightResult, found: HeightUncertainty) -> Table:
    """The finest known components at a few speeds, so that a long chain still fits a page."""
    bins = found.calibrated[:: max((len(found.calibrated) - 1) // 6, 1)]
    values = [{(part.stage, part.name): part.u_ms for part in bin.parts} for bin in bins]
    parts = dict.fromkeys(key for each in values for key, u_ms in each.items() if u_ms)
    rows: list[list[Cell]] = [
        [
            COMPONENT_LABELS[name] + (f" ({link(stage)})" if stage else ""),
            *(each.get((stage, name)) for each in values),
        ]
        for stage, name in sorted(parts, key=lambda key: -key[0])
    ]
    rows.append(["Total", *(bin.u_ms for bin in bins)])
    columns = [Column("Component"), *(Column(f"At {b.bin_ms:g} m/s", "m/s", 3) for b in bins)]
    note = "From the start of the chain. The workbook has every bin and height."
    return Table(f"Components at {metres(height)}", columns, rows, note, folded=True)


def all_components(heights: Assessed) -> Table:
    columns = [HEIGHT, BIN, Column("Link"), Column("Component"), Column("Uncertainty", "m/s", 4)]
    rows: list[list[Cell]] = [
        [h.height_m, b.bin_ms, link(part.stage), COMPONENT_LABELS[part.name], part.u_ms]
        for h, found in heights
        for b in found.bins
        for part in b.parts
    ]
    return Table("Uncertainty components", columns, rows, keys=2, printed=False)


def chain(result: Result) -> Table:
    stages = result.chain.stages if result.chain else ()
    columns = [Column(title) for title in ("Link", "Campaign", "Method", "Its reference rests on")]
    rows: list[list[Cell]] = [
        [
            link(at),
            (stage.name or "Unnamed") + (" (simulated)" if stage.simulated else ""),
            METHODS[stage.method].label,
            (wording.REFERENCE_LABELS[stage.reference_kind] if stage.reference_kind else "Nothing")
            + (f": {stage.reference_source}" if stage.reference_source else ""),
        ]
        for at, stage in enumerate(stages)
    ]
    note = ""
    if stages and stages[-1].reference_kind == "trial":
        note = "The earliest trial is not disclosed here. Its figures enter as a table by bin."
    return Table("Chain of calibrations", columns, rows[::-1], note, folded=True)


def cups(heights: Assessed) -> Table:
    rows: list[list[Cell]] = [
        [height.height_m, COMPONENT_LABELS[component], " and ".join(names)]
        for height, found in heights
        for component, names in found.cups.items()
    ]
    note = "The cups at the start of the chain. Of two at one height, the larger figure counts."
    columns = [HEIGHT, Column("Component"), Column("Cup")]
    return Table("Cups whose own figures count", columns, rows, note, keys=2, folded=True)
