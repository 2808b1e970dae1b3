"""Coverage: the pairs in each wind speed bin, against the number that the criteria require."""

from collections.abc import Sequence

from campaigns.analysis.result.accuracy import CoverageBin
from campaigns.analysis.result.trial import HeightResult
from campaigns.presentation.blocks import Cell, Column, Judged, Mark, Section, Table
from campaigns.presentation.marks import HEIGHT, height_columns
from campaigns.presentation.plot import Axis, Plot
from campaigns.presentation.subject import Subject

_MARKS: dict[str, Mark] = {"Full": "pass", "Short": "open", "Waived": "partial"}
_COLOURS = {"Full": "device", "Short": "fail", "Waived": "open", "Not required": "muted"}


def coverage(subject: Subject) -> Section:
    heights = [height for height in subject.result.heights if height.coverage]
    if not heights:
        return Section("Coverage", [])
    by_edges = [{(b.from_ms, b.to_ms): b for b in height.coverage or ()} for height in heights]
    edges = sorted({edges for bins in by_edges for edges in bins})
    rows: list[list[Cell]] = [[*e, *(_count(bins.get(e)) for bins in by_edges)] for e in edges]
    columns = [Column("From", "m/s"), Column("To", "m/s"), *height_columns(heights, 0)]
    text = (
        f"Each bin from 2 to 16 m/s needs {subject.result.criteria.coverage_records} pairs. While "
        "one is short and not waived, the speed KPIs of that height stay open. Higher bins are "
        "shown and not required."
    )
    note = "✓ full; ○ short; △ short, and waived by a verifier."
    table = Table("Coverage: pairs by reference speed", columns, rows, note, keys=2, appendix=True)
    speeds = Axis("Reference speed", "m/s", categories=[_label(*each) for each in edges])
    plots = {h.height_m: _plot(h, h.coverage, speeds) for h in subject.shown if h.coverage}
    drawn = subject.main_first("Pairs in each wind speed bin", plots)
    return Section("Coverage", [text, _forecast(heights), *drawn, table])


def _state(found: CoverageBin) -> str:
    if found.required is None:
        return "Not required"
    if found.n >= found.required:
        return "Full"
    return "Waived" if found.waived else "Short"


def _label(from_ms: float, to_ms: float) -> str:
    return f"{from_ms:g}–{to_ms:g}"


def _count(found: CoverageBin | None) -> Cell:
    if found is None:
        return 0
    return Judged(found.n, mark) if (mark := _MARKS.get(_state(found))) else found.n


def _plot(height: HeightResult, bins: Sequence[CoverageBin], speeds: Axis) -> Plot:
    pairs = Axis("10-minute pairs", log=True)
    plot = Plot.at(height.height_m, "coverage", "Pairs in each speed bin", speeds, pairs)
    for state, colour in _COLOURS.items():
        own = [found for found in bins if _state(found) == state]
        labels, counts = [_label(b.from_ms, b.to_ms) for b in own], [b.n for b in own]
        hatched = state in ("Short", "Waived")
        plot.bars(state, labels, counts, colour=colour, hatched=hatched, labelled=True)
    required = next((found.required for found in bins if found.required), None)
    return plot.limit(f"Required: {required}", required) if required else plot


def _forecast(heights: Sequence[HeightResult]) -> Table:
    columns = [Column(title, "days", 0) for title in ("From", "Likely", "To")]
    rows: list[list[Cell]] = [
        [h.height_m, f.days_low, "not foreseeable" if f.days is None else f.days, f.days_high]
        for h in heights
        if (f := h.coverage_forecast)
    ]
    note = "An estimate from the winds so far. On real data it held about three times in four."
    return Table("Days until coverage is complete", [HEIGHT, *columns], rows, note)
