"""What the views of the uncertainty tab share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.uncertainty import HeightUncertainty
from campaigns.analysis.uncertainty import caveats
from campaigns.analysis.uncertainty.wording import speed_ranges
from campaigns.errors import Caveat
from campaigns.presentation.render.to_csv import inert
from campaigns.presentation.subject import Subject
from campaigns.presentation.uncertainty import statement
from campaigns.trials import permissions
from campaigns.trials.lineage import Lineage, lineage
from frontend.pages import download
from frontend.trials.frame import TrialPage, open_trial
from frontend.trials.remedies import Remedy, later_cautions, with_remedies


@dataclass
class UncertaintyPage:
    """A trial's newest result, with as much of its chain as the user may see."""

    trial: TrialPage

    @cached_property
    def lineage(self) -> Lineage | None:
        return lineage(self.trial.user, self.trial.run) if self.trial.run else None

    @property
    def result(self) -> Result | None:
        return self.lineage.result if self.lineage else None

    @cached_property
    def height(self) -> HeightResult | None:
        heights = self.result.heights if self.result else ()
        chosen = self.trial.height
        return next((h for h in heights if chosen and h.height_m == chosen.height_m), None)

    @property
    def found(self) -> HeightUncertainty | None:
        return self.height.uncertainty if self.height else None

    @property
    def assessed(self) -> bool:
        return any(height.uncertainty for height in (self.result.heights if self.result else ()))

    @property
    def subject(self) -> Subject:
        assert self.trial.run and self.result and self.height, "only a result has blocks"
        return Subject(self.trial.run.trial_settings, self.result, None, self.height.height_m)

    @property
    def obstacles(self) -> list[dict[str, str]]:
        """Links to the invalid bins that withhold this height's figure, and to their remedy."""
        if not (self.lineage and self.height):
            return []
        found = []
        for obstacle in statement.obstacles(self.lineage.result, self.height):
            first = obstacle.bins_ms[0]
            links = {"label": f"See {speed_ranges(obstacle.bins_ms)} in {obstacle.campaign}"}
            if obstacle.stage is None or obstacle.height_m is None:
                pk = self.trial.campaign.pk
                links["bins"] = address("uncertainty-chain", pk, self.height.height_m, first)
            else:
                failed = self.lineage.runs[obstacle.stage].campaign
                page = address("uncertainty", failed.pk, obstacle.height_m)
                links["bins"] = f"{page}#bin-{first:g}"
                if permissions.may_edit(self.trial.user, failed):
                    links["remedy"] = reverse("uncertainty-settings", args=[failed.pk]) + "#method"
            found.append(links)
        return found

    @property
    def warnings(self) -> list[Caveat]:
        return list(
            filter(caveats.is_about_uncertainty, self.result.warnings if self.result else ())
        )

    @property
    def cautions(self) -> list[tuple[Caveat, Remedy | None]]:
        return with_remedies(self.warnings)

    @property
    def later_cautions(self) -> list[tuple[str, str, str]]:
        return later_cautions(self.trial)

    @property
    def causes(self) -> list[Caveat]:
        """Why some or all heights have no uncertainty."""
        return [notice for notice in self.warnings if notice.code == caveats.NOT_ASSESSED]

    @property
    def stage_one_is_silent(self) -> bool:
        """Whether a stage one is linked that has no result to hand down."""
        result, campaign = self.result, self.trial.campaign
        silent = result and result.chain and not (result.handed_down or result.units)
        return bool(campaign.stage_one_id and silent and not campaign.stale)

    @property
    def can_share(self) -> bool:
        return permissions.may_manage(self.trial.user, self.trial.campaign)

    def render(
        self, view: str, context: dict[str, Any] | None = None, **files: Callable[[], pd.DataFrame]
    ) -> HttpResponse:
        """The page, or with `?csv=NAME` that one of `files`. A hyphen in NAME is an underscore."""
        name = self.trial.request.GET.get("csv", "")
        if file := files.get(name.replace("-", "_")):
            return _csv(name, file(), simulated=self._is_simulated)
        return self.trial.render(f"uncertainty/{view}.html", view=self, **(context or {}))

    @property
    def _is_simulated(self) -> bool:
        earlier = self.result.handed_down.values() if self.result else ()
        return self.trial.campaign.simulated or any(each.simulated for each in earlier)


def address(route: str, pk: int, height_m: float, bin_ms: float | None = None) -> str:
    """A view of the uncertainty tab, at one height and perhaps one bin."""
    query = {"height": f"{height_m:g}"} | ({"bin": f"{bin_ms:g}"} if bin_ms else {})
    return reverse(route, args=[pk], query=query)


def open_page(request: HttpRequest, pk: int) -> UncertaintyPage:
    return UncertaintyPage(open_trial(request, pk))


def _csv(name: str, frame: pd.DataFrame, *, simulated: bool) -> HttpResponse:
    frame = frame.map(lambda cell: inert(cell) if isinstance(cell, str) else cell)
    if "simulated" not in frame:
        frame["simulated"] = simulated
    text = "\ufeff" + frame.to_csv(index=False, lineterminator="\r\n")
    return download(f"uncertainty-{name}.csv", text, "text/csv; charset=utf-8")
