"""A unit's verifications before and after a deployment."""

from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse

from campaigns.analysis.uncertainty.drift import Drift, compare_verifications
from campaigns.errors import InputError
from campaigns.presentation.blocks import RowLink
from campaigns.presentation.uncertainty.csv_files import drift_table
from campaigns.presentation.uncertainty.drift import by_height, plots
from campaigns.trials import lineage, runs
from campaigns.trials.models import Campaign
from frontend.trials.frame import TrialPage
from frontend.uncertainty.page import open_page


def drift(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_page(request, pk)
    user, campaign = page.trial.user, page.trial.campaign
    earlier, later = lineage.verifications(user, campaign)
    trials = [*earlier, *later]
    if len(trials) < 2:
        return page.render("drift")
    usual = [*earlier[-1:], *later][:2] if later else earlier[-2:]
    if campaign.is_deployment and (compared := lineage.compared_around(user, campaign)):
        usual = [compared.before, compared.after]
    by_key = {str(trial.pk): trial for trial in trials}
    before, after = (
        by_key.get(request.GET.get(name, ""), otherwise)
        for name, otherwise in zip(("before", "after"), usual, strict=True)
    )
    pair = {"before": before, "after": after}
    context: dict[str, Any] = {"trials": trials, "pair": pair, **pair}
    try:
        found = _compared(page.trial, before, after)
    except InputError as error:
        return page.render("drift", context | {"refusal": str(error)})
    named = (h for h in found.heights if f"{h.after_m:g}" == request.GET.get("at"))
    height = next(named, max(found.heights, key=lambda h: len(h.changed_bins_ms)))
    query = urlencode({"before": before.pk, "after": after.pk})
    links = [RowLink(f"?{query}&at={h.after_m:g}#change", "", h is height) for h in found.heights]
    context |= {"drift": found, "shown": [replace(by_height(found), links=links), *plots(height)]}
    return page.render("drift", context, drift=partial(drift_table, found))


def _compared(page: TrialPage, before: Campaign, after: Campaign) -> Drift:
    first, second = (runs.run_for(page.user, trial) for trial in (before, after))
    if before == after:
        raise InputError("choose two different trials")
    if first is None or second is None:
        raise InputError("one of these trials has no result that you may see yet")
    return compare_verifications(first.result, second.result)
