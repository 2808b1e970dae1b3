"""The home page, the list of campaigns, and notices."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Max, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from campaigns.accounts.models import Organisation, User
from campaigns.maturity.overview import type_rows
from campaigns.maturity.waiting import waiting_for
from campaigns.trials import notices, runs
from campaigns.trials.board import board, running
from campaigns.trials.models import Campaign, Notice
from campaigns.trials.summary import Summary
from frontend.pages import page_of, render_page, row_id, text_in, user_of

_RECENT = 8
_KINDS = {"trial": "Trials", "deployment": "Deployments", "running": "Running"}


def _rows(user: User, found: Iterable[Campaign]) -> list[tuple[Campaign, Summary | None]]:
    return [(campaign, runs.summary_for(user, campaign)) for campaign in found]


def home(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if user.is_superuser and not Organisation.objects.exists():
        return redirect("organisations-new")
    visible = Campaign.objects.visible_to(user).with_related()
    others = visible.exclude(pk__in=running(visible).values("pk"))
    context = {
        "waiting": waiting_for(user),
        "recent": _rows(user, others[:_RECENT]),
        "types": type_rows(user),
    }
    return render_page(request, "trials/home.html", context | _board(user))


def board_part(request: HttpRequest) -> HttpResponse:
    """The board alone, with which an open Overview refreshes itself."""
    return render(request, "alarms/board.html", _board(user_of(request)))


def _board(user: User) -> dict[str, Any]:
    rows = board(user, Campaign.objects.visible_to(user))
    return {"board": rows, "alarmed": sum(row.has_alarm for row in rows)}


def campaigns(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    found = Campaign.objects.visible_to(user).with_related()
    kinds = {"trial": found.trials(), "deployment": found.deployments(), "running": running(found)}
    found = kinds.get(request.GET.get("kind", ""), found)
    searched = ("name", "unit__serial", "unit__device_type__name", "site__name", "owner__name")
    for word in text_in(request.GET, "q").split()[:10]:
        matches = [(f"{name}__icontains", word) for name in searched]
        found = found.filter(Q(*matches, _connector="OR"))
    page = page_of(request, found)
    context = {"page": page, "rows": _rows(user, page), "kinds": _KINDS}
    return render_page(request, "trials/list.html", context)


def notice_list(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if request.method == "POST":
        newest = row_id(request.POST.get("newest", ""))
        shown = user.notices.filter(pk__lte=newest).values_list("pk", flat=True)
        notices.mark_read(user, shown if newest else None)
        return redirect("notices")
    own = Notice.objects.visible_to(user).select_related("campaign", "device_type", "organisation")
    context = {"page": page_of(request, own), **own.aggregate(newest=Max("pk"))}
    return render_page(request, "trials/notices.html", context)
