"""What the server writes and nobody edits: runs, the audit trail, alarms and jobs."""

from operator import itemgetter
from typing import Any

from django import forms
from django.apps import apps
from django.contrib import admin
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.text import capfirst

from campaigns.accounts.admin.base import Seen, ServiceAdmin, action_form
from campaigns.accounts.models import AuditEntry, User
from campaigns.jobs.models import Job
from campaigns.trials import history
from campaigns.trials.models import Alarm, Campaign, Run
from campaigns.trials.services import alarms
from campaigns.trials.services.jobs import retry_job


@admin.register(Run)
class RunAdmin(ServiceAdmin[Run]):
    list_display = ["__str__", "campaign", "revision", "headline", "created_at"]
    list_filter = ["created_at", ("campaign", Seen)]
    search_fields = ["campaign__name"]
    fields = ["campaign", "revision", "headline", "created_at", "software", "cut_at"]

    def visible(self, user: User) -> QuerySet[Run]:
        return Run.objects.visible_to(user).select_related("campaign").order_by("-pk")

    def headline(self, row: Run) -> str:
        return str(row.summary["headline"])


class KindFilter(admin.SimpleListFilter):
    title = parameter_name = "kind"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        entries = history.audit_entries(request.user).order_by()
        labels = set(entries.values_list("subject_type", flat=True).distinct())
        kinds = (m._meta for m in apps.get_models() if m._meta.label_lower in labels)
        return sorted(
            ((k.label_lower, capfirst(str(k.verbose_name))) for k in kinds), key=itemgetter(1)
        )

    def queryset(self, request: HttpRequest, rows: QuerySet[AuditEntry]) -> QuerySet[AuditEntry]:
        return rows.filter(subject_type=self.value()) if self.value() else rows


@admin.register(AuditEntry)
class AuditAdmin(ServiceAdmin[AuditEntry]):
    """Registered here, since who may see an entry depends on the campaigns."""

    list_display = ["at", "actor_name", "action", "subject", "campaign", "reason", "channel"]
    list_filter = ["at", "channel", "action", KindFilter]
    search_fields = ["actor_name", "subject", "campaign_name", "reason"]
    fields = ["at", "actor_name", "channel", "action", "subject", "campaign", "changes", "reason"]
    show_full_result_count = False

    def visible(self, user: User) -> QuerySet[AuditEntry]:
        campaigns = Campaign.objects.visible_to(user).filter(pk=OuterRef("campaign_id"))
        name = Subquery(campaigns.values("name"))
        return history.audit_entries(user).annotate(campaign_name=name)

    def campaign(self, row: Any) -> Any:
        return row.campaign_name

    def get_object(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        """With its reader, since a record that it points to is named only to those who see it."""
        row: Any = super().get_object(request, *args, **kwargs)
        if row is not None:
            row.reader = request.user
        return row

    def changes(self, row: Any) -> str:
        context = {"entries": [row], "entry": row, "reader": row.reader}
        return render_to_string("admin/moorline/entry.html", context)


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
        form = action_form(request, NoteForm)
        if not form.is_valid():
            hint = "An alarm stays open until its fault ends."
            return self.form_page(request, form, "Acknowledge alarms", rows=rows, help=hint)
        self.for_each(request, rows, "Acknowledged", alarms.acknowledge, **form.cleaned_data)
        return None

    @admin.action(description="Record as events")
    def record(self, request: HttpRequest, rows: QuerySet[Alarm]) -> None:
        self.for_each(request, rows, "Recorded", alarms.record_as_event)


@admin.register(Job)
class JobAdmin(ServiceAdmin[Job]):
    """For the operator alone. Registered here, since a retry concerns the job's campaign too."""

    list_display = [
        "id",
        "label",
        "lane",
        "state",
        "failures",
        "created_at",
        "finished_at",
        "error",
    ]
    list_filter = ["state", "kind"]
    search_fields = ["=lane", "error"]
    actions = ["retry_failed"]

    def visible(self, user: User) -> QuerySet[Job]:
        return Job.objects.all() if user.is_superuser else Job.objects.none()

    def has_view_permission(self, request: HttpRequest, obj: Job | None = None) -> bool:
        return request.user.is_superuser

    has_module_permission = has_view_permission

    @admin.action(description="Retry the selected jobs that failed", permissions=["view"])
    def retry_failed(self, request: HttpRequest, rows: QuerySet[Job]) -> None:
        self.for_each(request, rows.filter(state=Job.State.FAILED), "Queued", retry_job)
