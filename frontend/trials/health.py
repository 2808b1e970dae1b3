"""The Health tab: a buoy's alarms, and the evidence for them."""

from django.http import HttpRequest, HttpResponse

from campaigns.presentation.health import SPANS, USUAL_SPAN, health
from frontend.pages import render_page
from frontend.trials.frame import open_trial, subject_of


def health_tab(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    span = asked if (asked := request.GET.get("days", "")) in SPANS else USUAL_SPAN
    subject = subject_of(trial)
    blocks = health(subject, SPANS[span]).blocks if subject else ()
    context = {"trial": trial, "blocks": blocks, "spans": SPANS, "span": span}
    return render_page(request, "trials/health.html", context)
