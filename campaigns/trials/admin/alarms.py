"""Alarms across all of a user's campaigns."""

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from campaigns.accounts.admin.base import Seen, ServiceAdmin, action_form, actor
from campaigns.trials.models import Alarm
from campaigns.trials.services import alarms


class NoteForm(forms.Form):
    note = forms.CharField(
        max_length=500, required=False, widget=forms.TextInput({"class": "vTextField"})
    )


@admin.register(Alarm)
class AlarmAdmin(ServiceAdmin[Alarm]):
    """The server raises and clears them, so nobody adds, edits or deletes one."""

    list_display = ["__str__", "campaign", "raised_at", "cleared_at", "acknowledged_by"]
    list_filter = ["code", "cleared_at", ("campaign", Seen)]
    list_select_related = ["campaign"]
    search_fields = ["message", "campaign__name"]
    fields = [
        *["campaign", "code", "message", "since", "until", "raised_at", "cleared_at"],
        *["acknowledged_at", "acknowledged_by", "note_as_shown", "recorded"],
    ]
    actions = ["acknowledge", "record"]
    view_on_site = False

    @admin.display(description="note")
    def note_as_shown(self, row: Alarm) -> str:
        return row.shown_note

    @admin.display(description="recorded as an event", boolean=True)
    def recorded(self, row: Alarm) -> bool:
        return row.shown_event is not None

    @admin.action(description="Acknowledge")
    def acknowledge(self, request: HttpRequest, rows: QuerySet[Alarm]) -> HttpResponse | None:
        user, form = actor(request), action_form(request, NoteForm)
        if not form.is_valid():
            hint = "An alarm stays open until its fault ends."
            return self.form_page(request, form, "Acknowledge alarms", rows=rows, help=hint)
        note = form.cleaned_data["note"]
        self.for_each(request, rows, "Acknowledged", lambda a: alarms.acknowledge(a, note, by=user))
        return None

    @admin.action(description="Record as events")
    def record(self, request: HttpRequest, rows: QuerySet[Alarm]) -> None:
        user = actor(request)
        self.for_each(request, rows, "Recorded", lambda a: alarms.record_as_event(a, by=user))
