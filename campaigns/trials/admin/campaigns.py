"""A campaign's page, with its participants, events and grants."""

import json
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from campaigns.accounts.admin.base import (
    REASON,
    M,
    Seen,
    ServiceAdmin,
    ServiceForm,
    ServiceInline,
    action_form,
    actor,
)
from campaigns.accounts.admin.fields import OrganisationField
from campaigns.accounts.models import AuditEntry, User
from campaigns.trials import history, permissions, runs
from campaigns.trials.models import Campaign, Event, Grant, Participant, Purpose, Role
from campaigns.trials.services import campaigns, chain, events, participants
from campaigns.trials.settings import check_stored_form, own_settings, stored_form
from campaigns.trials.sources import without_stale_citations


class _NamingInline(ServiceInline[M]):
    """Rows that name an organisation. They are added and removed, never changed."""

    def may_edit(self, user: User, parent: Campaign) -> bool:
        return parent.pk is None or permissions.may_manage(user, parent)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def visible(self, user: User) -> QuerySet[M]:
        return super().visible(user).select_related("organisation")

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "organisation":
            return OrganisationField(actor(request))
        return super().formfield_for_dbfield(db_field, request, **kwargs)


class ParticipantInline(_NamingInline[Participant]):
    model = Participant

    def save_row(self, row: Participant, form: Any, user: User, reason: str) -> None:
        made = participants.add_participant(
            row.campaign, row.organisation, row.role, by=user, reason=reason
        )
        row.pk = made.pk

    def delete_row(self, row: Participant, user: User, reason: str) -> None:
        participants.remove_participant(row, by=user, reason=reason)


class GrantInline(_NamingInline[Grant]):
    model = Grant
    classes = ["collapse"]
    verbose_name_plural = "Organisations that may use it as stage one"

    def save_row(self, row: Grant, form: Any, user: User, reason: str) -> None:
        row.pk = chain.grant(row.campaign, row.organisation, by=user).pk

    def delete_row(self, row: Grant, user: User, reason: str) -> None:
        chain.revoke(row, by=user, reason=reason)


class EventInline(ServiceInline[Event]):
    model = Event
    fields = ["kind", "start", "end", "reason"]

    def may_edit(self, user: User, parent: Campaign) -> bool:
        return parent.pk is None or permissions.may_edit(user, parent)

    def save_row(self, row: Event, form: Any, user: User, reason: str) -> None:
        events.save_event(row, by=user, reason=reason)

    def delete_row(self, row: Event, user: User, reason: str) -> None:
        events.delete_event(row, by=user, reason=reason)


class IndentedJSONField(forms.JSONField):
    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, dict):
            return json.dumps(value, indent=2, ensure_ascii=False)
        return super().prepare_value(value)


class CampaignForm(ServiceForm):
    purposes = forms.MultipleChoiceField(
        choices=Purpose.choices, required=False, widget=forms.CheckboxSelectMultiple
    )

    class Meta:
        field_classes = {"settings": IndentedJSONField}


class ParticipantForm(forms.Form):
    role = forms.ChoiceField(choices=Role.choices, initial=Role.VIEWER)


class ProgressFilter(admin.SimpleListFilter):
    title = parameter_name = "progress"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(name, name.title()) for name in ("planned", "running", "ended", "undated")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Campaign]) -> QuerySet[Campaign]:
        now = timezone.now()
        conditions = {
            "planned": Q(start__gt=now),
            "running": Q(start__lte=now, end__gt=now),
            "ended": Q(end__lte=now),
            "undated": Q(start=None) | Q(end=None),
        }
        return queryset.filter(conditions.get(self.value() or "", Q()))


@admin.register(Campaign)
class CampaignAdmin(ServiceAdmin[Campaign]):
    form = CampaignForm
    list_filter = [ProgressFilter, ("unit__device_type", Seen), ("site", Seen), "blind"]
    search_fields = ["name", "unit__serial", "unit__device_type__name", "site__name"]
    autocomplete_fields = ["unit", "site", "reference"]
    inlines = [ParticipantInline, EventInline, GrantInline]
    actions = ["add_participant", "reanalyse"]

    def visible(self, user: User) -> QuerySet[Campaign]:
        return Campaign.objects.visible_to(user).with_related()

    def history(self, user: User, row: Campaign) -> QuerySet[AuditEntry]:
        return history.audit_entries(user).filter(campaign_id=row.pk)

    def view_on_site(self, row: Campaign) -> str:
        return row.get_absolute_url()

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        @admin.display(description="Stage 2 / Stage 3")
        def verdict(row: Campaign) -> str | None:
            summary = runs.summary_for(request.user, row)
            if row.analysis_error or row.busy:
                return "Cannot be analysed" if row.analysis_error else "Being analysed"
            return f"{summary.verdict.stage2} / {summary.verdict.stage3}" if summary else None

        return ["title", "kind", "unit", "site", "period", verdict, "owner"]

    @admin.display(description="name", ordering="name")
    def title(self, row: Campaign) -> str:
        unlabelled = row.simulated and "simulated" not in row.name.lower()
        return f"{row.name} (simulated)" if unlabelled else row.name

    @admin.display(ordering="start")
    def period(self, row: Campaign) -> str | None:
        dates = [f"{moment:%Y-%m-%d}" if moment else "…" for moment in (row.start, row.end)]
        return " to ".join(dates) if row.start or row.end else None

    def get_fieldsets(self, request: HttpRequest, obj: Campaign | None = None) -> list[Any]:
        editing = obj is not None and self.has_change_permission(request, obj)
        purposes = "purposes" if editing or obj is None else "purpose_list"
        main = ["name", "unit", "site", "reference", purposes, "start", "end", "owner"]
        blinded = obj is not None and permissions.is_blinded(request.user, obj)
        analysis = [
            *([] if blinded else ["settings"]),
            "simulated",
            *(["stage_one"] if editing else []),
        ]
        return [
            (None, {"fields": [*main, *([REASON] if editing else [])]}),
            ("Blind trial", {"fields": ["blind", "release_until"], "classes": ["collapse"]}),
            ("Analysis", {"fields": analysis, "classes": ["collapse"]}),
        ]

    @admin.display(description="purposes")
    def purpose_list(self, row: Campaign) -> str:
        return ", ".join(row.purpose_labels)

    def get_readonly_fields(self, request: HttpRequest, obj: Campaign | None = None) -> list[str]:
        return ["owner", "purpose_list"] if obj else []

    def get_form(
        self, request: HttpRequest, obj: Campaign | None = None, change: bool = False, **kwargs: Any
    ) -> Any:
        form = super().get_form(request, obj, change, **kwargs)
        if obj and "stage_one" in form.base_fields:
            user = request.user
            linked = Campaign.objects.filter(pk=obj.stage_one_id or 0).with_related()
            field = forms.ModelChoiceField(
                chain.choices(user, obj) | linked,
                required=False,
                help_text=form.base_fields["stage_one"].help_text,
            )
            field.label_from_instance = lambda obj: chain.label(user, obj)  # type: ignore[method-assign]
            form.base_fields["stage_one"] = field
        return form

    def may_add(self, user: User) -> bool:
        return True

    def may_change(self, user: User, row: Campaign) -> bool:
        return permissions.may_edit(user, row)

    def may_delete(self, user: User, row: Campaign) -> bool:
        return permissions.may_manage(user, row)

    def save_row(self, row: Campaign, form: Any, user: User, reason: str) -> None:
        typed = {name: value for name, value in form.cleaned_data.items() if name != REASON}
        if row.pk is None:
            row.pk = campaigns.create_campaign(by=user, **typed).pk
            row._state.adding = False
            row.refresh_from_db()
            return
        changed = {name: typed[name] for name in form.changed_data if name in typed}
        relinked = "stage_one" in changed
        stage_one = changed.pop("stage_one", None)
        if relinked and stage_one is None:
            chain.link_stage_one(row, None, by=user, reason=reason)
        if changed.get("settings"):
            check_stored_form(row.settings)
            old, new = own_settings(Campaign.objects.get(pk=row.pk)), own_settings(row)
            if (uncited := without_stale_citations(row, old, new)) != new:
                changed["settings"] = stored_form(uncited)
        campaigns.update_campaign(row, by=user, reason=reason, **changed)
        if stage_one is not None:
            chain.link_stage_one(row, stage_one, by=user, reason=reason)

    def delete_row(self, row: Campaign, user: User, reason: str) -> None:
        campaigns.delete_campaign(row, by=user, reason=reason)

    @admin.action(description="Add a participant")
    def add_participant(
        self, request: HttpRequest, rows: QuerySet[Campaign]
    ) -> HttpResponse | None:
        user, form = actor(request), action_form(request, ParticipantForm)
        form.fields = {"organisation": OrganisationField(user, label="Organisation")} | form.fields
        if not form.is_valid():
            return self.form_page(request, form, "Add a participant", rows=rows)
        done = "Added a participant to"
        self.for_each(request, rows, done, participants.add_participant, **form.cleaned_data)
        return None

    @admin.action(description="Analyse again")
    def reanalyse(self, request: HttpRequest, rows: QuerySet[Campaign]) -> None:
        self.for_each(request, rows, "Queued", campaigns.reanalyse)
