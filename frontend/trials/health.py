"""The Health tab: a buoy's alarms, and the evidence for them."""

from django.http import HttpRequest, HttpResponse

from campaigns.presentation.health import SPANS, USUAL_SPAN, health
from frontend.pages import render_page
from frontend.trials.frame import open_trial


def health_tab(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    span = asked if (asked := request.GET.get("days", "")) in SPANS else USUAL_SPAN
    blocks = trial.drawn(health, SPANS[span]).blocks if trial.height else ()
    if trial.undrawn:  # the last says that there are no records
        blocks = blocks[:-1]
    context = {"trial": trial, "blocks": blocks, "spans": SPANS, "span": span}
    return render_page(request, "trials/health.html", context)
