"""The height × KPI grid: every cell is a check, and leads to its plot."""

from dataclasses import dataclass
from itertools import groupby

from django.urls import reverse

from campaigns.analysis import wording
from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.verdicts import Check
from campaigns.presentation.shortfalls import shown_kpis
from campaigns.presentation.verdict import standing
from kpis.catalogue import KPIS
from kpis.criteria import STAGES, Stage


@dataclass(frozen=True)
class CheckCell:
    check: Check
    address: str = ""

    @property
    def text(self) -> str:
        return wording.value_text(self.check)

    @property
    def limit(self) -> str:
        return wording.limit_text(self.check)

    @property
    def description(self) -> str:
        return wording.describe_check(self.check)

    @property
    def state(self) -> str:
        """An open check that misses its limit so far stands out from one that meets it."""
        unmet = self.check.state == "open" and self.check.met is False
        return "short" if unmet else self.check.state


@dataclass(frozen=True)
class Grid:
    topics: list[tuple[str, int]]
    columns: list[tuple[str, str]]
    rows: list[tuple[HeightResult, str, list[CheckCell | None]]]
    """Each height with its standing and its cells."""


def kpi_grid(pk: int, result: Result, stage: Stage) -> Grid:
    """The highest height comes first, as on a mast."""
    heights = result.heights[::-1]
    checks = [wording.grid_row(height, stage) for height in heights]
    shown = {name: row[name] for name in shown_kpis(result) for row in checks if name in row}
    topics = groupby(KPIS[name].topic for name in shown)
    return Grid(
        topics=[(topic, len(list(names))) for topic, names in topics],
        columns=[(KPIS[name].heading, wording.limit_text(check)) for name, check in shown.items()],
        rows=[
            (h, standing(result, h, stage), [_cell(pk, h, row.get(name)) for name in shown])
            for h, row in zip(heights, checks, strict=True)
        ],
    )


def _cell(pk: int, height: HeightResult, check: Check | None) -> CheckCell | None:
    if check is None:
        return None
    tab = reverse(f"trial-{KPIS[check.kpi].topic}", args=[pk])
    return CheckCell(check, f"{tab}?height={height.height_m:g}#{KPIS[check.kpi].plot}")


def topic_checks(height: HeightResult, topic: str) -> list[tuple[str, str, list[CheckCell | None]]]:
    """One height's checks of one topic, with a cell for each stage. Of months, the worst."""
    rows: dict[tuple[str, str | None], list[Check]] = {}
    for name, checks in wording.by_kpi(height.checks).items():
        if KPIS[name].topic == topic:
            for check in checks:
                rows.setdefault((name, check.speed_range), []).append(check)
    listed = []
    for checks in rows.values():
        worst = [wording.deciding(c for c in checks if c.stage == s) for s in STAGES]
        found = [check for check in worst if check]
        named = wording.deciding(found)
        assert named is not None
        # The stage whose limit lies nearest needs the most digits.
        alike = (c for c in found if (c.period_start, c.value) == (named.period_start, named.value))
        value = max(map(wording.value_text, alike), key=len)
        cells = [CheckCell(check) if check else None for check in worst]
        listed.append((wording.check_label(named), value, cells))
    return listed
