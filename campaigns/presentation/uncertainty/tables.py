"""Tables of uncertainty: by height, by bin, by component, by method and by remedy."""

from collections.abc import Iterable, Sequence

from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.uncertainty import BinFigure, HeightUncertainty, UncertaintyBin
from campaigns.analysis.uncertainty import wording
from campaigns.analysis.uncertainty.heights import MIN_HOURS
from campaigns.presentation.blocks import Cell, Column, Judged, Table
from campaigns.presentation.marks import HEIGHT, height_columns, yes_no
from campaigns.presentation.subject import link, metres
from campaigns.presentation.uncertainty.statement import remedy_outcome
from kpis.bins import CENTRES_MS, MIN_PAIRS
from uncertainty.methods import METHODS

Assessed = Sequence[tuple[HeightResult, HeightUncertainty]]
_Values = list[tuple[Column, list[Cell]]]
BIN = Column("Bin", "m/s", 1)
FLAGS = "✗ invalid; △ rests on an invalid bin of an earlier calibration."


def assessed(heights: Iterable[HeightResult]) -> Assessed:
    """The heights that have an uncertainty, each with it."""
    return [(height, height.uncertainty) for height in heights if height.uncertainty]


def _from_columns(title: str, values: _Values, note: str, key: str) -> Table:
    rows = list(zip(*(cells for _, cells in values), strict=True))
    table = Table(title, [column for column, _ in values], rows, note.strip(), key=key)
    return table.without_empty_columns()


def overview(result: Result, heights: Assessed) -> Table:
    """Each height's figure for a yield study, and how far it can be relied on."""
    found = [each for _, each in heights]
    figures = [each.yield_figure for each in found]
    totals = [[bin.u_pct or 0 for bin in each.calibrated] for each in found]
    values: _Values = [
        (HEIGHT, [height.height_m for height, _ in heights]),
        (Column("For a yield study", "%", 2), [f.u_pct if f else None for f in figures]),
        (Column("For a yield study", "m/s", 3), [f.u_ms if f else None for f in figures]),
        (Column("Lowest bin", "%", 2), [min(each, default=None) for each in totals]),
        (Column("Highest bin", "%", 2), [max(each, default=None) for each in totals]),
        (Column("Time in no bin", "%", 1), [f.outside_pct if f else None for f in figures]),
        (Column("Mean from no bin", "%", 1), [f.outside_speed_pct if f else None for f in figures]),
        (Column("Extended", "%", 2), [f.extended_u_pct if f else None for f in figures]),
        (Column("Data in the bins", "h", 0), [each.hours for each in found]),
    ]
    if result.kind != "deployment":
        values.append((Column("Invalid bins", "", 0), [each.invalid_bins for each in found]))
    if result.handed_down or any(u.reference_invalid_bins for u in found):
        values.append((Column("Invalid earlier", "", 0), [u.reference_invalid_bins for u in found]))
    values.append((Column("Calibrated at", "m"), [each.calibrated_at_m for each in found]))
    values.append((Column("Status"), [_status(each) for each in found]))
    weights = "the table’s own counts" if result.kind == "table" else "the wind measured here"
    note = (
        f"The figure for a yield study is the mean over the calibrated bins, weighted by {weights},"
        " with the bins taken as fully correlated."
    )
    if any(figure and figure.outside_pct for figure in figures):
        note += " “Time in no bin” is the share of valid records at speeds that have no figure."
    if any(figure and figure.outside_speed_pct for figure in figures):
        note += (
            " “Mean from no bin” is their part of the mean speed. “Extended” gives them the per "
            "cent of the nearest calibrated bin, which no trial has shown to hold."
        )
    return _from_columns("Uncertainty by height: k = 1", values, note, "yield")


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
    bins = found.bins
    values: _Values = [
        (BIN, [b.bin_ms for b in bins]),
        (Column("Records" if deployed else "Pairs", "", 0), [b.n for b in bins]),
        (Column("Mean speed", "m/s", 2), [b.speed_ms for b in bins]),
        (Column("Device − reference", "m/s", 3), [b.mean_deviation_ms for b in bins]),
        (Column("Limit", "m/s", 3), [b.limit_ms for b in bins]),
    ]
    zero = []
    for name in dict.fromkeys(name for b in bins for name in b.components):
        label, parts = wording.COMPONENT_LABELS[name], [b.components.get(name) for b in bins]
        if any(parts):
            values.append((Column(label, "m/s", 3), list(parts)))
        else:
            zero.append(label.lower())
    values += [
        (Column("Total", "m/s", 3), [b.u_ms for b in bins]),
        (Column("Total", "%", 2), [b.u_pct for b in bins]),
        (Column("Validity"), [validity(b, deployed=deployed) for b in bins]),
    ]
    note = "The components add in quadrature, at k = 1."
    if zero:
        note += f" Zero in every bin: {', '.join(zero)}."
    return _from_columns(f"Uncertainty budget at {metres(height)}", values, note, "bins")


def printed_totals(height: HeightResult, found: HeightUncertainty) -> Table:
    """A published table's totals beside Moorline's."""
    bins = [bin for bin in found.bins if bin.printed_differs is not None]
    values: _Values = [(BIN, [b.bin_ms for b in bins])]
    for unit, pairs in (
        ("m/s", [(b.printed_u_ms, b.recomputed_u_ms) for b in bins]),
        ("%", [(b.printed_u_pct, b.recomputed_u_pct) for b in bins]),
    ):
        if digits := [len(f"{u:g}".partition(".")[2]) for u, _ in pairs if u is not None]:
            values.append((Column("As printed", unit, max(digits)), [u for u, _ in pairs]))
            values.append((Column("Recomputed", unit, 3), [u for _, u in pairs]))
    values.append((Column("Agrees"), [yes_no(not b.printed_differs) for b in bins]))
    outcome = f"all {len(bins)} agree"
    if differing := sum(bool(b.printed_differs) for b in bins):
        outcome = f"{differing} of {len(bins)} differ"
    note = "Two totals agree if rounding explains their difference."
    if found.remedy:
        note += " They are compared before the remedy."
    return _from_columns(f"Printed totals at {metres(height)}: {outcome}", values, note, "printed")


def flagged_total(bin: BinFigure | None) -> Cell:
    if bin and False in (bin.valid, bin.reference_valid):
        return Judged(bin.u_pct, "fail" if bin.valid is False else "partial")
    return bin.u_pct if bin else None


def _totals(series: Sequence[Sequence[BinFigure]]) -> list[list[Cell]]:
    by_centre = [{bin.bin_ms: bin for bin in bins} for bins in series]
    return [
        [centre, *(flagged_total(bins.get(centre)) for bins in by_centre)]
        for centre in sorted({centre for bins in by_centre for centre in bins})
    ]


def totals_by_height(heights: Assessed) -> Table:
    """What the page's map shows, for print."""
    columns = [BIN, *height_columns([height for height, _ in heights], 2, "%")]
    rows = _totals([found.bins for _, found in heights])
    note = f"{FLAGS} The workbook has each bin’s budget."
    return Table("Total uncertainty: k = 1", columns, rows, note)


def totals_by_method(height: HeightResult, found: HeightUncertainty) -> Table:
    columns = [BIN, *(Column(METHODS[other.method].label, "%", 2) for other in found.alternatives)]
    rows = _totals([other.bins for other in found.alternatives])
    return Table(f"Each method at {metres(height)}: k = 1", columns, rows, FLAGS, key="by-method")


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
            wording.COMPONENT_LABELS[name] + (f" ({link(stage)})" if stage else ""),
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
        [h.height_m, b.bin_ms, link(part.stage), wording.COMPONENT_LABELS[part.name], part.u_ms]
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
        [height.height_m, wording.COMPONENT_LABELS[component], " and ".join(names)]
        for height, found in heights
        for component, names in found.cups.items()
    ]
    note = "The cups at the start of the chain. Of two at one height, the larger figure counts."
    columns = [HEIGHT, Column("Component"), Column("Cup")]
    return Table("Cups whose own figures count", columns, rows, note, keys=2, folded=True)
