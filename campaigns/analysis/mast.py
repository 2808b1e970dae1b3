"""What the analysis made of a reference's cups and of the site's layout, height by height."""

from dataclasses import dataclass

from campaigns.analysis.comparison import Comparison
from campaigns.analysis.filters import SECTOR_RULES
from campaigns.analysis.result.trial import Result
from campaigns.analysis.result.uncertainty import UncertaintyBin
from campaigns.readers.columns.signals import Column
from kpis.directions import Sector

_USUAL_MS = 10


@dataclass(frozen=True)
class MastLevel:
    """`used` has each speed column of the reference with its boom, if that is known.

    `budget` is the bin nearest 10 m/s whose reference uncertainty comes from a cup budget.
    """

    height_m: float
    used: dict[Column, float | None]
    unused: list[Column]
    sectors: tuple[Sector, ...]
    removed: int
    skipped: str | None
    budget: UncertaintyBin | None


def mast_levels(comparison: Comparison, result: Result) -> list[MastLevel]:
    levels = []
    for pairs, height in zip(comparison.heights, result.heights, strict=True):
        if (mast := pairs.reference) is None:
            continue
        single = {cup: mast.stated_booms.get(cup) for cup in mast.cups[:1]}
        used = {cup: mast.booms.get(cup) for cup in mast.cups} if mast.booms else single
        rules = [count for count in pairs.filters if count.rule in SECTOR_RULES]
        bins = height.uncertainty.bins if height.uncertainty else ()
        of_cups = [bin for bin in bins if "cup_class" in bin.reference_components]
        levels.append(
            MastLevel(
                height_m=pairs.height_m,
                used=used,
                unused=[cup for cup in mast.cups if cup not in used],
                sectors=tuple(sorted(pairs.sectors)),
                removed=sum(count.removed for count in rules),
                skipped=next((count.skipped for count in rules if count.skipped), None),
                budget=min(of_cups, key=lambda bin: abs(bin.bin_ms - _USUAL_MS), default=None),
            )
        )
    return levels


def unmatched_sensors(comparison: Comparison) -> list[str]:
    """The described cups that are in none of the reference's files."""
    if comparison.reference is None:
        return []
    columns = set(map(str, comparison.reference.columns))
    return [cup.column for cup in comparison.reference.side.sensors if cup.column not in columns]
