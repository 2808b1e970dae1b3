"""A dossier's campaigns as its pages list them."""

from dataclasses import dataclass
from datetime import UTC, datetime

from django.urls import reverse

from campaigns.maturity import visibility
from campaigns.maturity.models import campaign_key
from campaigns.presentation.blocks import Judged
from campaigns.presentation.dossier import stage_met
from frontend.maturity.frame import TypePage
from kpis.maturity.evidence import PURPOSES, Evidence

PLACES = {
    "type_trial": "Type trial",
    "long_trials": "Long trial",
    "further_trials": "Further trial",
    "classification_trials": "Classification",
    "commercial_deployments": "Deployment",
}
_MOST_TICKS = 8


@dataclass(frozen=True)
class DossierEntry:
    """One campaign in a dossier's lists.

    `url` is set if the user may open the campaign. `places` are those that it fills.
    """

    number: int
    evidence: Evidence
    url: str
    places: tuple[str, ...]

    @property
    def purposes(self) -> str:
        return ", ".join(PURPOSES[purpose] for purpose in self.evidence.purposes) or "No purpose"

    @property
    def meets(self) -> Judged:
        return stage_met(self.evidence)


def entries_of(page: TypePage) -> dict[str, DossierEntry]:
    """A dossier's campaigns by key, in the order in which they began."""
    seen = visibility.followed(page.user).filter(unit__device_type=page.device_type)
    urls = {
        campaign_key(pk): reverse("trial-summary", args=[pk])
        for pk in seen.values_list("pk", flat=True)
    }
    filled = {label: page.status.progress.requirement(n).filled_by for n, label in PLACES.items()}
    return {
        each.key: DossierEntry(
            number,
            each,
            urls.get(each.key, ""),
            tuple(label for label, keys in filled.items() if each.key in keys),
        )
        for number, each in enumerate(page.status.dossier.campaigns, start=1)
    }


@dataclass(frozen=True)
class Timeline:
    """The campaigns as bars over the years.

    Positions are shares [%] of the width: each year's tick, and each bar's start and length.
    """

    years: list[tuple[int, float]]
    bars: list[tuple[DossierEntry, float, float]]


def timeline_of(entries: list[DossierEntry]) -> Timeline | None:
    if not entries:
        return None
    first = min(entry.evidence.start.year for entry in entries)
    stop = max(entry.evidence.end.year for entry in entries) + 1
    left, right = (datetime(year, 1, 1, tzinfo=UTC) for year in (first, stop))

    def at(moment: datetime) -> float:
        return 100 * (moment - left) / (right - left)

    years = range(first, stop, -((first - stop) // _MOST_TICKS))
    spans = ((entry, at(entry.evidence.start), at(entry.evidence.end)) for entry in entries)
    return Timeline(
        [(year, at(datetime(year, 1, 1, tzinfo=UTC))) for year in years],
        [(entry, start, end - start) for entry, start, end in spans],
    )
