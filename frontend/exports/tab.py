"""A trial's Report tab."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest, HttpResponse

from campaigns.maturity.permissions import may_follow
from campaigns.maturity.reviews import CampaignReview
from campaigns.reports.authored import APPENDICES, PLACES
from campaigns.reports.months import reported_months
from campaigns.reports.workbook_size import has_records_apart
from campaigns.trials import permissions
from campaigns.trials.exports import covers, monthly, orders, origins
from campaigns.trials.exports.additions import additions_of
from campaigns.trials.exports.models import Cover, Export
from campaigns.trials.models import Run
from frontend.exports.choice import RunFile, RunFiles, chosen_run
from frontend.exports.files import state_of
from frontend.forms.edit import Edit
from frontend.trials.frame import open_trial

_DEPARTURES_SHOWN = 20
_OFFERS = {
    Export.Kind.REPORT: (
        "PDF",
        "The verdict and conclusion on one page, then the evidence, caveats and inputs’ hashes.",
    ),
    Export.Kind.WORD: (
        "Word copy",
        "The same report, to edit. Every page says that no signature covers it.",
    ),
    Export.Kind.WORKBOOK: (
        "workbook",
        "Every table in Excel, unrounded, and each 10-minute record with the rule that removed it.",
    ),
    Export.Kind.BUNDLE: (
        "bundle",
        "The original files, settings and result. With it, anyone can recompute the figures.",
    ),
}
_RECORDS_APART = {
    Export.Kind.WORKBOOK: ("workbook", "Every table in Excel, unrounded."),
    Export.Kind.RECORDS: (
        "CSV",
        "Each 10-minute record with the rule that removed it. They are too many for the workbook.",
    ),
}
_SERIES = {
    Export.Kind.CSV: ("CSV with flags", "Says why each removed record is blank."),
    Export.Kind.WINDOGRAPHER: ("Windographer text", "brightwind reads it too."),
    Export.Kind.TAB: ("WAsP table", "One height’s frequencies by speed and sector (.tab)."),
    Export.Kind.TASK43: ("Task 43 CSV", "IEA Wind’s floating lidar format."),
}


def exports(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    cover = covers.shown_cover(trial.campaign, blinded=trial.blinded)
    context: dict[str, Any] = {
        "cover": cover,
        "stated": [row for row in _stated(cover, trial.run) if row[1]],
        "additions": sorted(
            additions_of(trial.campaign, blinded=trial.blinded),
            key=lambda addition: list(PLACES).index(addition.place),
        ),
        "may_verify": permissions.may_verify(trial.user, trial.campaign),
    }
    for addition in context["additions"] if context["may_verify"] else ():
        Edit(request, addition)  # for its Remove button
    if run := chosen_run(trial):
        context |= _files(RunFiles(trial, run), request.GET.get("making")) | _origin(run)
        if not context["signatures"] and may_follow(trial.user, trial.campaign):
            context["signed"] = CampaignReview(trial.campaign).signature
    return trial.render("exports/tab.html", **context)


def _stated(cover: Cover, run: Run | None) -> Iterator[tuple[str, str]]:
    yield "Issued by", cover.issuer
    for name in covers.TEXTS:
        yield str(getattr(Cover, name).field.verbose_name), getattr(cover, name)
    if run:
        yield "Proposed conclusion", "" if cover.conclusion else covers.proposal_for(run)
    if cover.appendices is not None:
        yield "Appendices", "; ".join(APPENDICES[key] for key in cover.appendices) or "None"


def _files(files: RunFiles, making: str | None) -> dict[str, Any]:
    run = files.run
    offers = _OFFERS | _RECORDS_APART if has_records_apart(run.result) else _OFFERS
    items = [RunFile(files, kind) for kind in orders.kinds_for(run) if kind in offers]
    awaited = files.named(making) if making else None
    return {
        "run": run,
        "signatures": covers.signatures_of(run, files.signature_of(run)),
        "offers": [(item, *offers[item.kind]) for item in items],
        "report": items[0],
        "months": reported_months(run.result)[::-1],
        "issued": monthly.issued(files.trial.user, run.campaign),
        "series": [(RunFile(files, kind), *words) for kind, words in _SERIES.items()],
        "hub_m": run.trial_settings.hub_height_m,
        "awaited": awaited,
        "progress": awaited and state_of(awaited.find()),
    }


def _origin(run: Run) -> dict[str, Any]:
    """A bundle's figures are those of the whole trial, so a cut run is not compared with them."""
    origin = None if run.cut_at else origins.origin_of(run.campaign)
    if origin is None:
        return {}
    found = origins.departures(origin, run)
    return {
        "origin": origin,
        "departures": found[:_DEPARTURES_SHOWN],
        "sentences": origins.departure_sentences(origin, run)[:_DEPARTURES_SHOWN] if found else [],
        "departure_count": len(found),
    }
