"""Uploads, events and waivers across all of a user's campaigns."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.defaultfilters import filesizeformat

from campaigns.accounts.admin.base import Seen, ServiceAdmin, ServiceForm, action_form
from campaigns.accounts.admin.importing import Imported, ImportingAdmin
from campaigns.accounts.models import User
from campaigns.analysis.wording import count_text
from campaigns.readers.files.originals import Original
from campaigns.trials import permissions
from campaigns.trials.models import Campaign, Event, Role, Upload, Waiver
from campaigns.trials.services import events, uploads, waivers

_BY_CAMPAIGN = ("campaign", Seen)


class ReasonForm(forms.Form):
    reason = forms.CharField(max_length=500, widget=forms.TextInput({"class": "vTextField"}))


@admin.register(Upload)
class UploadAdmin(ServiceAdmin[Upload]):
    """Files arrive through a campaign's own page or the API, which show how they are read."""

    list_display = ["name", "campaign", "side", "status", "records", "file_size", "accepted_at"]
    list_filter = ["state", "side", "accepted_at", _BY_CAMPAIGN]
    list_select_related = ["campaign"]
    search_fields = ["name", "campaign__name"]
    fields = [
        *["name", "campaign", "side", "status", "error", "records", "first", "last", "file_size"],
        *["sha256", "accepted_at", "uploaded_by", "withdrawn_at", "withdrawn_reason"],
    ]
    actions = ["withdraw", "reinstate", "retry"]

    def visible(self, user: User) -> QuerySet[Upload]:
        return Upload.objects.visible_to(user).order_by("-pk")

    @admin.display(ordering="state")
    def status(self, row: Upload) -> str:
        return "Withdrawn" if row.withdrawn else row.get_state_display()

    @admin.display(description="size", ordering="size")
    def file_size(self, row: Upload) -> str:
        return filesizeformat(row.size)

    @admin.action(description="Withdraw")
    def withdraw(self, request: HttpRequest, rows: QuerySet[Upload]) -> HttpResponse | None:
        form = action_form(request, ReasonForm)
        if not form.is_valid():
            note = "These files are kept, but left out of every later result."
            return self.form_page(request, form, "Withdraw uploads", rows=rows, help=note)
        self.for_each(request, rows, "Withdrew", uploads.withdraw_upload, **form.cleaned_data)
        return None

    @admin.action(description="Reinstate those withdrawn")
    def reinstate(self, request: HttpRequest, rows: QuerySet[Upload]) -> None:
        withdrawn = rows.exclude(withdrawn_at=None)
        self.for_each(request, withdrawn, "Reinstated", uploads.reinstate_upload)

    @admin.action(description="Retry those that failed")
    def retry(self, request: HttpRequest, rows: QuerySet[Upload]) -> None:
        failed = rows.filter(state=Upload.State.FAILED, withdrawn_at=None)
        self.for_each(request, failed, "Queued", uploads.retry_upload)


class WordsField(forms.CharField):
    """A list, typed with commas or spaces between its items."""

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(map(str, value)) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        return (super().to_python(self.prepare_value(value)) or "").replace(",", " ").split()


class EventForm(ServiceForm):
    columns = WordsField(
        required=False, help_text="Limits an exclusion to sensors such as speed@80:N, direction."
    )


@admin.register(Event)
class EventAdmin(ImportingAdmin[Event]):
    form = EventForm
    fields = ["campaign", "kind", "start", "end", "reason", "side", "columns"]
    list_display = ["kind", "campaign", "start", "end", "reason"]
    list_filter = ["kind", _BY_CAMPAIGN]
    search_fields = ["reason", "campaign__name"]
    autocomplete_fields = ["campaign"]
    import_help = (
        "The kind is maintenance, outage, reference_outage or excluded. Times are in UTC unless "
        "they give a zone, and the end is exclusive. A Windographer or brightwind log is read too. "
        "Events that the campaign has already are not added again."
    )
    import_example = (
        "kind,start,end,reason\nmaintenance,2025-04-02 08:00,2025-04-02 14:00,Fuel cell service"
    )

    def get_readonly_fields(self, request: HttpRequest, obj: Event | None = None) -> list[str]:
        return ["campaign"] if obj else []

    def may_add(self, user: User) -> bool:
        return True

    def may_change(self, user: User, row: Event) -> bool:
        return permissions.may_edit(user, row.campaign)

    may_delete = may_change

    def save_row(self, row: Event, form: Any, user: User, reason: str) -> None:
        events.save_event(row, by=user, reason=reason)

    def delete_row(self, row: Event, user: User, reason: str) -> None:
        events.delete_event(row, by=user, reason=reason)

    def import_fields(self, user: User) -> dict[str, forms.Field]:
        field = forms.ModelChoiceField(Campaign.objects.visible_to(user), label="Campaign")
        return {"campaign": field}

    def import_rows(self, original: Original, answers: dict[str, Any], user: User) -> Imported:
        log = events.read_log(answers["campaign"], original, by=user)
        added = events.add_events(answers["campaign"], log.events, by=user)
        return Imported(f"Added {count_text(added, 'event')}.", log.notes)


class WaiverForm(ServiceForm):
    bins_from_ms = WordsField(
        label="Lower edges of the bins (m/s)", required=False, help_text="Such as 12, 14."
    )


@admin.register(Waiver)
class WaiverAdmin(ServiceAdmin[Waiver]):
    form = WaiverForm
    fields = ["campaign", "kind", "height_m", "bins_from_ms", "reason"]
    list_display = ["__str__", "campaign", "reason", "verifier", "granted_at"]
    list_filter = ["kind", _BY_CAMPAIGN]
    search_fields = ["reason", "campaign__name", "verifier"]
    autocomplete_fields = ["campaign"]

    def may_add(self, user: User) -> bool:
        return user.memberships.filter(organisation__participations__role=Role.VERIFIER).exists()

    def may_delete(self, user: User, row: Waiver) -> bool:
        return permissions.may_verify(user, row.campaign)

    def save_row(self, row: Waiver, form: Any, user: User, reason: str) -> None:
        typed = {str(name): form.cleaned_data[name] for name in self.fields}
        row.pk = waivers.grant_waiver(by=user, **typed).pk

    def delete_row(self, row: Waiver, user: User, reason: str) -> None:
        waivers.revoke_waiver(row, by=user, reason=reason)
