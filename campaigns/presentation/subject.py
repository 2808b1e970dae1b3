"""What a page or a report is about."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, date

from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.settings.trial import USUAL_HUB_HEIGHT_M, TrialSettings
from campaigns.presentation.plot import Panels, Plot


@dataclass(frozen=True)
class Subject:
    """A result, with its settings and the records behind it. A bin table has no records.

    A page is about the one height `height_m`, and a report about them all. A device that is not
    `floating` gets no remarks on waves.
    """

    settings: TrialSettings
    result: Result
    comparison: Comparison | None = None
    height_m: float | None = None
    floating: bool = True

    @property
    def title(self) -> str:
        return self.result.name.strip() or f"Unnamed {self.result.kind}"

    @property
    def as_of(self) -> date | None:
        return self.settings.as_of.astimezone(UTC).date() if self.settings.as_of else None

    @property
    def simulated(self) -> bool:
        """Also if only a calibration that it rests on is."""
        earlier = self.result.handed_down.values()
        return self.result.simulated or any(each.simulated for each in earlier)

    @property
    def main_m(self) -> float:
        """The height that leads: a page's own, and in a report the hub height."""
        return self.height_m or self.settings.main_height_m

    def main_of(self, heights_m: Iterable[float]) -> float:
        """The one of these heights that stands for the others. A judged one goes first."""
        waived = {h.height_m for h in self.result.heights if not h.judged} - {self.height_m}
        return min(heights_m, key=lambda at: (at in waived, abs(at - self.main_m)))

    def main_first(self, title: str, plots: Mapping[float, Plot]) -> list[Plot | Panels]:
        """The main height's plot in full, and the others under `title` for the appendix."""
        if not plots:
            return []
        main_m = self.main_of(plots)
        others = [plot for at, plot in plots.items() if at != main_m]
        return [plots[main_m], Panels(title, others, appendix=True)]

    @property
    def shown(self) -> list[HeightResult]:
        """The heights that get plots of their own."""
        return [h for h in self.result.heights if self.height_m in (None, h.height_m)]

    @property
    def paired(self) -> list[tuple[HeightResult, Pairs]]:
        """The shown heights with their records."""
        if self.comparison is None:
            return []
        both = zip(self.result.heights, self.comparison.heights, strict=True)
        return [(h, pairs) for h, pairs in both if self.height_m in (None, h.height_m)]


def usual_height(result: Result) -> HeightResult | None:
    """The one nearest the hub, on which pages open."""
    hub_m = next((wind.height_m for wind in result.wind if wind.hub), USUAL_HUB_HEIGHT_M)
    return min(result.heights, key=lambda each: abs(each.height_m - hub_m), default=None)


def metres(height: HeightResult) -> str:
    return f"{height.height_m:g} m"


def link(stage: int) -> str:
    """A place in the chain of calibrations."""
    return f"{stage} back" if stage else "This one"
