"""The Health tab: a buoy's alarms, and the evidence for them."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from campaigns.presentation.blocks import moment
from campaigns.presentation.health import SPANS, USUAL_SPAN, health
from campaigns.trials.services import alarms as services
from frontend.forms.errors import shown_as_message
from frontend.trials.frame import open_trial


def health_tab(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    span = asked if (asked := request.GET.get("days", "")) in SPANS else USUAL_SPAN
    section = trial.drawn(health, SPANS[span]) if trial.height else None
    blocks = section.blocks if section else ()
    return trial.render("trials/health.html", blocks=blocks, spans=SPANS, span=span)


@require_POST
def answer_alarm(request: HttpRequest, pk: int, alarm_pk: int) -> HttpResponse:
    """Acknowledge it or record it as an event, from this tab or from the board."""
    trial = open_trial(request, pk)
    alarm = get_object_or_404(trial.alarms, pk=alarm_pk)
    note = request.POST.get("note", "")
    with shown_as_message(request):
        if "record" in request.POST:
            event = services.record_as_event(alarm, note, by=trial.user)
            said = (
                f"{event.get_kind_display()} recorded for {trial.campaign}, "
                f"from {moment(event.start)} to {moment(event.end)} UTC."
            )
            follows = "" if alarm.cleared_at else " Its end will follow that of the fault."
            messages.success(request, said + follows)
        else:
            services.acknowledge(alarm, note, by=trial.user)
            messages.success(request, f"“{alarm.label}” of {trial.campaign} is acknowledged.")
    return redirect("home") if request.POST.get("back") == "board" else redirect("trial-health", pk)
