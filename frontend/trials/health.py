"""The Health tab: a buoy's alarms, and the evidence for them."""

from django.http import HttpRequest, HttpResponse

from campaigns.presentation.health import SPANS, USUAL_SPAN, health
from frontend.pages import render_page
from frontend.trials.frame import open_trial


def health_tab(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    span = asked if (asked := request.GET.get("days", "")) in SPANS else USUAL_SPAN
    section = trial.drawn(health, SPANS[span]) if trial.height else None
    blocks = section.blocks if section else ()
    context = {"trial": trial, "blocks": blocks, "spans": SPANS, "span": span}
    return render_page(request, "trials/health.html", context)
