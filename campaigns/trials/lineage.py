"""What came before and after a campaign, as far as a user may see it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

from django.db import models
from django.db.models import Min, Q, Value, When
from django.db.models.functions import Coalesce

from campaigns.accounts.models import Visitor
from campaigns.analysis.case import Case
from campaigns.analysis.links import SISTER, STAGE_ONE
from campaigns.analysis.result.trial import Result
from campaigns.analysis.uncertainty.chain import disclose_links
from campaigns.analysis.uncertainty.drift import Drift, compare_verifications
from campaigns.errors import InputError
from campaigns.trials.models import Campaign, Run, UnitPeriod
from campaigns.trials.runs import case, comparison, may_trace, run_for


@dataclass(frozen=True)
class Lineage:
    """A run and, by link, those that it rests on, up to the first that the reader cannot see."""

    run: Run
    earlier: dict[str, "Lineage"]
    lends: bool = False
    """Whether it is here as a sister, of which only the measured records count."""

    @classmethod
    def of(cls, run: Run, is_shown: Callable[[Run], bool], *, lends: bool = False) -> "Lineage":
        earlier = {
            link: cls.of(cited, is_shown, lends=link == SISTER)
            for link, cited in run.cited.items()
            if not (lends and link == SISTER) and is_shown(cited)
        }
        return cls(run, earlier, lends)

    @property
    def runs(self) -> tuple[Run, ...]:
        """The run and the chain of its stage one, nearest first."""
        before = self.earlier.get(STAGE_ONE)
        return (self.run, *(before.runs if before else ()))

    @property
    def earlier_ids(self) -> list[int]:
        return [pk for each in self.earlier.values() for pk in (each.run.pk, *each.earlier_ids)]

    @cached_property
    def result(self) -> Result:
        """The run's result, with the names, files and components of the others."""
        earlier = {link: each.result for link, each in self.earlier.items()}
        return disclose_links(self.run.result, earlier)

    def case(self) -> Case:
        """Of a campaign that is not shown, it has only what that hands down or lends."""
        own = case(self.run)
        links = {**own.links, **{link: each.case() for link, each in self.earlier.items()}}
        borrows = SISTER in self.run.cited and SISTER not in links and not self.lends
        if borrows and (loan := comparison(self.run).loan):
            links[SISTER] = loan
        handed = self.run.result.handed_down
        same_unit = {
            link: known
            for link in self.earlier.keys() & handed.keys()
            if (known := handed[link].same_unit) is not None
        }
        return replace(own, links=links, same_unit=dict(sorted(same_unit.items())))


def lineage(user: Visitor, run: Run, *, with_files: bool = False) -> Lineage:
    """`run` is one that `runs.run_for` gave this user.

    `with_files` leaves out the cut run of a blind trial, which whole files would not give again.
    """
    return Lineage.of(
        run, lambda cited: not (with_files and cited.cut_at) and may_trace(user, cited)
    )


def verifications(
    user: Visitor, campaign: Campaign, period: UnitPeriod | None = None
) -> tuple[list[Campaign], list[Campaign]]:
    """The analysed trials of the campaign's unit, oldest first: those before it, and the rest.

    With `period`, they are those of the unit that stood in then.
    """
    unit = period.unit if period else campaign.unit
    analysed = Q(reference__isnull=False, latest_run__isnull=False)
    seen = Campaign.objects.visible_to(user).with_related()
    found = seen.filter((analysed & Q(unit__serial__iexact=unit.serial)) | Q(pk=campaign.pk))
    began = Coalesce("start", Min("uploads__first"), "end", "created_at")
    if period and period.start:
        began = Coalesce(models.Case(When(pk=campaign.pk, then=Value(period.start))), began)
    own = [
        c
        for c in found.annotate(began=began).order_by("began", "pk")
        if c == campaign or c.unit.is_same_as(unit)
    ]
    place = own.index(campaign)
    before, after = (
        [c for c in part if c.latest_run_id and not c.is_deployment]
        for part in (own[:place], own[place:])
    )
    return before, after


class ComparedTrials(NamedTuple):
    before: Campaign
    after: Campaign
    drift: Drift


def compared_around(
    user: Visitor, deployment: Campaign, period: UnitPeriod | None = None
) -> ComparedTrials | None:
    """The nearest verifications on either side of a deployment that can show a drift.

    A pair is passed over if it has nothing to compare, or if it shows no change in under half as
    many bins as another pair compares. Simulated trials come last, unless the deployment is
    simulated too.
    """
    related = set(Campaign.objects.speaking_for(deployment).values_list("pk", flat=True))
    before, after = (
        [c for c in part if c.pk in related] for part in verifications(user, deployment, period)
    )
    runs = {trial: run for trial in (*before, *after) if (run := run_for(user, trial))}
    pairs = product(enumerate(reversed(before)), enumerate(after))
    found = []
    for (_, first), (_, second) in sorted(pairs, key=lambda pair: pair[0][0] + pair[1][0]):
        if first in runs and second in runs:
            with suppress(InputError):
                drift = compare_verifications(runs[first].result, runs[second].result)
                found.append(ComparedTrials(first, second, drift))
    found = [pair for pair in found if deployment.simulated or not pair.drift.simulated] or found
    most = max((pair.drift.compared for pair in found), default=0)
    return next((p for p in found if p.drift.caution or 2 * p.drift.compared >= most), None)


def drift_over(
    user: Visitor, deployment: Campaign, period: UnitPeriod | None = None
) -> Drift | None:
    """How the unit changed over a deployment. None without two verifications to compare."""
    compared = compared_around(user, deployment, period)
    return compared.drift if compared else None
