"""Maintenance, outages and exclusions: listed, added, changed and imported."""

from operator import itemgetter
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from campaigns.accounts.audit import require
from campaigns.analysis.wording import count_text
from campaigns.trials import permissions
from campaigns.trials.models import Event
from campaigns.trials.services import events as services
from frontend.forms.choices import offer
from frontend.forms.edit import Edit
from frontend.forms.errors import shown_as_message, shown_in
from frontend.forms.fields import ListField, MomentField, OriginalField
from frontend.forms.words import READING
from frontend.pages import page_of, posted, redirect_saying
from frontend.trials.frame import TrialPage, open_trial


class EventForm(forms.ModelForm[Event]):
    start = MomentField(label="Start (UTC)")
    end = MomentField(label="End (UTC)", help_text="Exclusive.")
    columns = ListField(
        label="Only these sensors",
        required=False,
        help_text="For an exclusion, such as speed@80:N, direction. Empty means all.",
    )

    class Meta:
        model = Event
        fields = ["kind", "start", "end", "reason", "columns", "side"]
        labels = {"side": "Whose sensors"}
        help_texts = {"side": "", "kind": "Maintenance and an outage count against availability."}

    def __init__(
        self, data: Any, trial: TrialPage, instance: Event | None = None, **options: Any
    ) -> None:
        super().__init__(data, instance=instance or Event(campaign=trial.campaign), **options)
        self.kinds = [
            (kind, label)
            for kind, label in Event.Kind.choices
            if permissions.may_record(trial.user, trial.campaign, kind)
        ]
        require(data is None or bool(self.kinds), "Your role does not record events.")
        self.fields["kind"].widget.choices = [("", "Choose"), *self.kinds]
        sides = [(side, side.label) for side in trial.sides]
        self.fields["side"].widget.choices = [("", "Not limited"), *sides]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("columns") and not data.get("side"):
            self.add_error("side", "Say whose sensors these are.")
        if data.get("columns") and data.get("kind") != Event.Kind.EXCLUDED:
            self.add_error("columns", "Only an excluded period can be limited to some sensors.")
        return data


class SideFileForm(forms.Form):
    """A file about one of the campaign's sides, which its field `side` chooses."""

    def __init__(self, trial: TrialPage) -> None:
        super().__init__(posted(trial.request), trial.request.FILES or None)
        offer(self.fields["side"], [(side.value, side.label) for side in reversed(trial.sides)])


class LogForm(SideFileForm):
    log = OriginalField(
        label="Log file",
        help_text="A Windographer flag log, a brightwind cleaning log, or a table with the "
        "columns kind, start, end and reason. Events that are here already are not added again.",
    )
    side = forms.ChoiceField(label="A cleaning log names the sensors of the")
    date_order = forms.ChoiceField(
        required=False,
        choices=[(key, READING[f"date_order={key}"]) for key in ("", "dmy", "mdy")],
    )


def events(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    form = EventForm(posted(request), trial)
    if form.is_valid():
        with shown_in(form):
            services.save_event(form.instance, by=trial.user)
            return redirect_saying(request, f"{form.instance} was recorded.", "trial-events", pk)
    page = page_of(request, trial.events.order_by("-start", "-pk"))
    return trial.render("trials/events.html", form=form, page=page)


def event(request: HttpRequest, pk: int, event_pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    row = get_object_or_404(trial.events, pk=event_pk)
    require(trial.can_edit, "Only the owner or the verifier changes an event.")
    back = reverse("trial-events", args=[pk])
    if "delete" in request.POST:
        with shown_as_message(request), Edit(request, row).locked_if_unchanged():
            services.delete_event(row, by=trial.user)
            messages.success(request, f"{row} was deleted.")
        return redirect(back)
    form = EventForm(posted(request), trial, row)
    edit = Edit(request, row, form)
    if form.is_valid():
        with shown_in(form), edit.locked():
            services.save_event(form.instance, by=trial.user)
            return redirect(back)
    return trial.render(
        "framed_form.html", form=form, title="Edit an event", delete="Delete the event", cancel=back
    )


def import_log(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    require(trial.can_upload, "Your role does not record events.")
    form = LogForm(trial)
    if form.is_valid():
        with shown_in(form):
            file, side, order = itemgetter("log", "side", "date_order")(form.cleaned_data)
            log = services.read_log(
                trial.campaign, file, by=trial.user, side=side, date_order=order or None
            )
            added = services.add_events(trial.campaign, log.events, by=trial.user)
            messages.success(request, f"The log added {count_text(added, 'event')}.")
            for note in log.notes:
                messages.warning(request, note)
            return redirect("trial-events", pk)
    return trial.render("framed_form.html", form=form, title="Import events", action="Import")
