"""A type's way through the stages, and its campaigns against the limits."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from campaigns.accounts.audit import require
from campaigns.maturity.inclusion import includable
from campaigns.maturity.services.common import NOT_KEEPER
from campaigns.maturity.services.evidence import include
from campaigns.maturity.stage_status import StageStatus
from campaigns.presentation import dossier as tables
from campaigns.presentation.blocks import RowLink
from campaigns.trials.models import Campaign
from frontend.forms.errors import shown_as_message
from frontend.maturity import figures
from frontend.maturity.entries import PLACES, DossierEntry, entries_of, timeline_of
from frontend.maturity.frame import open_dossier, open_type
from frontend.pages import chosen_row, render_page
from kpis.maturity.evidence import proved
from kpis.maturity.stages import Requirement, stage_name


def summary(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_type(request, pk)
    if not page.sees_dossier:
        return render_page(request, "maturity/unshared.html", {"page": page})
    status, entries = page.status, entries_of(page)
    context = {
        "page": page,
        "status": status,
        "includable": includable(page.device_type),
        "supported": stage_name(status.supported.stage),
        "stages": list(_stages(status, entries)),
        "timeline": timeline_of(list(entries.values())),
        "envelope": tables.envelope(status.dossier.campaigns),
        "declared": sum(entry.evidence.declared for entry in entries.values()),
    }
    return render_page(request, "maturity/summary.html", context)


def _stages(status: StageStatus, entries: dict[str, DossierEntry]) -> Iterator[dict[str, Any]]:
    for stage in (1, 2, 3):
        own = [each for each in status.progress.requirements if each.stage == stage]
        yield {
            "number": stage,
            "name": stage_name(stage),
            "met": sum(each.met for each in own),
            "rows": [_row(each, status, entries) for each in own],
        }


def _row(
    requirement: Requirement, status: StageStatus, entries: dict[str, DossierEntry]
) -> dict[str, Any]:
    count, state = tables.count_and_state(requirement)
    listed = requirement.filled_by if requirement.name in PLACES else ()
    return {
        "requirement": requirement,
        "count": count,
        "state": state,
        "filled": [entries[key] for key in listed],
        "documents": status.documents_for(requirement),
        "misses": [(entries[miss.key], miss.why) for miss in requirement.near_misses],
    }


def campaigns(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_dossier(request, pk)
    entries = list(entries_of(page).values())
    listed, links = page.status.dossier.campaigns, [RowLink(entry.url) for entry in entries]
    waves = proved(listed).get("wave_height")
    context = {
        "page": page,
        "entries": entries,
        "includable": includable(page.device_type),
        "worst": [replace(tables.worst_kpis(listed), links=links), tables.remarks(listed)],
        "particulars": [tables.campaign_list(listed), tables.reliability(listed)],
        "plots": [
            *figures.kpi_plots(entries),
            figures.waves_plot(entries, waves.high if waves else None),
        ],
    }
    return render_page(request, "maturity/campaigns.html", context)


@require_POST
def include_campaign(request: HttpRequest, pk: int) -> HttpResponse:
    page = open_dossier(request, pk)
    require(page.can_keep, NOT_KEEPER)
    if campaign := chosen_row(request, "include", Campaign.objects.visible_to(page.user)):
        with shown_as_message(request):
            include(page.device_type, campaign, by=page.user)
            messages.success(request, f"{campaign} is now in this dossier.")
    return redirect("type-campaigns", pk)
