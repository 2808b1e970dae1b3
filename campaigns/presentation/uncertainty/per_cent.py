"""Each bin with its components in per cent, as in DNV (2020), Table 6-2, and TNO (2019)."""

from campaigns.analysis.result.trial import HeightResult
from campaigns.analysis.result.uncertainty import HeightUncertainty
from campaigns.analysis.uncertainty.wording import COMPONENT_LABELS
from campaigns.presentation.blocks import Cell, Column, Table
from campaigns.presentation.marks import PAIRS
from campaigns.presentation.subject import metres
from campaigns.presentation.uncertainty.tables import BIN, FLAGS, flagged_total

_SPEEDS = {
    "reference_mean_ms": "Reference mean",
    "device_mean_ms": "Device mean",
    "device_min_ms": "Device min",
    "device_max_ms": "Device max",
    "device_std_ms": "Device std",
}


def budget_in_per_cent(height: HeightResult, found: HeightUncertainty) -> Table:
    """A trial's bins. The table of a deployment, which has no pairs, is empty."""
    used = (name for bin in found.bins for name, u_ms in bin.components.items() if u_ms)
    names = [name for name in dict.fromkeys(used) if name != "mean_deviation"]
    reduced = any("mean_deviation" in bin.components for bin in found.bins)
    columns = [
        *(BIN, PAIRS),
        *(Column(title, "m/s", 2) for title in _SPEEDS.values()),
        Column("Mean deviation", "%", 2),
        *(Column(COMPONENT_LABELS[name], "%", 2) for name in names),
        Column("Total", "%", 2),
        Column("Reduced total", "%", 2),
    ]
    rows: list[list[Cell]] = [
        [
            *(bin.bin_ms, bin.n),
            *(getattr(speeds, field) for field in _SPEEDS),
            bin.per_cent(bin.mean_deviation_ms),
            *(bin.per_cent(bin.components.get(name)) for name in names),
            flagged_total(bin),
            bin.per_cent(bin.reduced_ms) if reduced else None,
        ]
        for speeds, bin in zip(height.bins, found.bins, strict=False)
    ]
    note = "Per cent of the reference's mean, at k = 1. The total leaves out the mean deviation."
    if reduced:
        note = note.replace("The total", "The reduced total")
    if found.correction:
        note += " The device's speeds are as read, and the percentages as corrected."
    title = f"Bins in per cent at {metres(height)}"
    return Table(title, columns, rows, f"{note} {FLAGS}", key="per-cent").without_empty_columns()
