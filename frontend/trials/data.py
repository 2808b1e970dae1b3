"""The data tab: time series, what each filter removed, and the files behind the result."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from campaigns.trials.drawings.topics import time_series
from campaigns.trials.models import Event
from campaigns.trials.services.events import save_event
from frontend.forms.errors import shown_in
from frontend.forms.fields import MomentField
from frontend.pages import posted, redirect_saying
from frontend.trials.events import EventForm
from frontend.trials.frame import open_trial

_NEWEST_FILES = 5
_LONGEST_SIGNAL = 300


class WindowForm(forms.Form):
    start = MomentField(label="From (UTC)", required=False)
    end = MomentField(label="To (UTC)", required=False)


def data(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    window = WindowForm(request.GET, auto_id="window_%s")
    window.is_valid()
    initial = {"kind": Event.Kind.EXCLUDED, **window.cleaned_data}
    form = EventForm(posted(request), trial, initial=initial)
    if form.is_valid():
        with shown_in(form):
            save_event(form.instance, by=trial.user)
            done = f"{form.instance} was recorded."
            return redirect_saying(request, done, request.get_full_path())
    context: dict[str, Any] = {"form": form, "window": window}
    if trial.result and trial.height:
        start, end = map(window.cleaned_data.get, ("start", "end"))
        sides = (("Device", trial.result.device), ("Reference", trial.result.reference))
        chosen = request.GET.get("signal", "")[:_LONGEST_SIGNAL]
        if (drawn := trial.drawn(time_series, start, end, chosen)) or trial.undrawn:
            files = [(name, s, s.sources[-_NEWEST_FILES:]) for name, s in sides if s]
            context |= (drawn or {}) | {"chosen": chosen, "sides": files}
    return trial.render("trials/data.html", **context)
