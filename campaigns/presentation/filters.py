"""Which records were removed, and why."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.settings.filters import Quality
from campaigns.presentation.blocks import Block, Cell, Column, Facts, Section, Table
from campaigns.presentation.marks import RECORDS, height_columns
from campaigns.presentation.subject import Subject, metres


def filters(subject: Subject) -> Section:
    heights = [height for height in subject.result.heights if height.filters]
    blocks: list[Block] = []
    if heights and subject.comparison:
        events = event_table(subject)
        blocks = [
            Facts([_quality(subject.settings.quality), *_sectors(subject.result)]),
            removed_records(heights, subject.comparison.grid.size),
            events if events.rows else "No maintenance, outage or excluded period is recorded.",
        ]
    return Section("Filters and excluded periods", blocks)


def _quality(quality: Quality) -> tuple[str, str]:
    limits = (
        ("availability ≥ {:g} %", quality.min_availability_pct),
        ("CNR ≥ {:g} dB", quality.min_cnr_db),
        ("CNR ≤ {:g} dB", quality.max_cnr_db),
        ("speed ≤ {:g} m/s", quality.max_speed_ms),
    )
    stated = ", ".join(text.format(limit) for text, limit in limits if limit is not None)
    return "Lidar quality limits", stated or "None"


def _sectors(result: Result) -> Iterator[tuple[str, str]]:
    if result.reference is None:
        return
    by_sectors: dict[str, list[str]] = {}
    for height in result.heights:
        words = ", ".join(f"{a:.4g}° to {b:.4g}°" for a, b in height.excluded_sectors_deg)
        by_sectors.setdefault(words or "None", []).append(metres(height))
    for words, where in by_sectors.items():
        yield "Excluded sectors", words + (f" at {', '.join(where)}" if len(by_sectors) > 1 else "")


def removed_records(heights: Sequence[HeightResult], records: int) -> Table:
    counts = [{count.label: count for count in height.filters} for height in heights]
    rows: list[list[Cell]] = [["Records in the period", *[records] * len(heights)]]
    for label in _merged_order([list(each) for each in counts]):
        found = (each.get(label) for each in counts)
        rows.append([label, *(c.removed if c and not c.skipped else None for c in found)])
    kept = [records - sum(count.removed for count in height.filters) for height in heights]
    skipped = {f"{c.label}: {c.skipped}." for each in counts for c in each.values() if c.skipped}
    note = "Each record is counted under the first rule that removes it, in the order shown."
    if skipped:
        note += f" A dash marks a rule that was not applied. {' '.join(sorted(skipped))}"
    columns = [Column("Rule"), *height_columns(heights, 0)]
    return Table("Records removed", columns, [*rows, ["Records kept", *kept]], note, key="filters")


def _merged_order(lists: Sequence[Sequence[str]]) -> list[str]:
    """All labels, each after the one that it follows in its own list."""
    merged: list[str] = []
    for labels in lists:
        at = 0
        for label in labels:
            if label not in merged:
                merged.insert(at, label)
            at = merged.index(label) + 1
    return merged


def event_table(subject: Subject, within: tuple[datetime, datetime] | None = None) -> Table:
    columns = [Column("From", "UTC"), Column("To", "UTC"), Column("Kind"), RECORDS]
    rows: list[list[Cell]] = []
    for event in sorted(subject.settings.events, key=lambda event: event.start):
        start, end = event.start, event.end
        if within and (start := max(start, within[0])) >= (end := min(end, within[1])):
            continue
        part = subject.comparison.grid.overlapping(start, end) if subject.comparison else None
        sensors = f" ({event.side}: {', '.join(event.columns)})" if event.columns else ""
        kind = event.kind.replace("_", " ").capitalize() + sensors
        records = part.stop - part.start if part else None
        rows.append([event.start, event.end, kind, records, event.reason or "none given"])
    note = "Records are those of the reported period that overlap the event. Events may overlap."
    return Table("Events and excluded periods", [*columns, Column("Reason")], rows, note)
