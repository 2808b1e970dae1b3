"""Admin classes that show only what a user may see, and write only through services."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.options import BaseModelAdmin
from django.contrib.admin.utils import NestedObjects, unquote
from django.contrib.admin.widgets import RelatedFieldWidgetWrapper
from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied, ValidationError
from django.db import DEFAULT_DB_ALIAS, models, transaction
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.template.response import TemplateResponse
from django.utils.text import capfirst

from campaigns.accounts.admin.links import link_only_open_pages
from campaigns.accounts.admin.stale import merge_post, note_shown_values, require_as_shown
from campaigns.accounts.models import AuditEntry, Organisation, User

M = TypeVar("M", bound=models.Model)
F = TypeVar("F", bound=forms.Form)

Seen = admin.RelatedOnlyFieldListFilter
"""A filter that offers only what the listed rows refer to, and so only what the user may see."""

REASON = "change_reason"
_HISTORY_ROWS = 500


def actor(request: HttpRequest) -> User:
    return cast(User, request.user)


class ServiceForm(forms.ModelForm[Any]):
    """Asks why, and shows a service's refusal beside the field that it concerns."""

    actor: User
    refusal: ValidationError | None = None

    change_reason = forms.CharField(
        label="Reason for the change",
        required=False,
        max_length=500,
        widget=forms.TextInput(attrs={"class": "vTextField"}),
        help_text="Kept in the audit trail.",
    )

    def full_clean(self) -> None:
        super().full_clean()
        if self.refusal is not None:
            for name, errors in self.refusal.update_error_dict({}).items():
                known = name in self.fields and name != NON_FIELD_ERRORS
                self.add_error(name if known else None, ValidationError(errors))


class Scoped(BaseModelAdmin[M]):
    """What a page and an inline share. The model's manager must have `visible_to`."""

    admin_site: admin.AdminSite

    def visible(self, user: User) -> models.QuerySet[M]:
        return cast(models.QuerySet[M], self.model.objects.visible_to(user))  # type: ignore[attr-defined]

    def save_row(self, row: M, form: forms.ModelForm[M], user: User, reason: str) -> None:
        raise PermissionDenied

    def delete_row(self, row: M, user: User, reason: str) -> None:
        raise PermissionDenied

    def get_queryset(self, request: HttpRequest) -> models.QuerySet[M]:
        return self.visible(actor(request))

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.is_staff

    def formfield_for_foreignkey(
        self, db_field: "models.ForeignKey[Any, Any]", request: HttpRequest, **kwargs: Any
    ) -> "forms.ModelChoiceField[Any] | None":
        """A choice is limited to what the related model's own page would list."""
        if db_field.name == "owner":
            own = Organisation.objects.of(actor(request))
            kwargs |= {"queryset": own, "initial": own[0] if own.count() == 1 else None}
        related = self.admin_site.get_model_admin(db_field.related_model)
        kwargs.setdefault("queryset", related.get_queryset(request))
        return super().formfield_for_foreignkey(db_field, request, **kwargs)

    def formfield_for_dbfield(
        self, db_field: "models.Field[Any, Any]", request: HttpRequest, **kwargs: Any
    ) -> forms.Field | None:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if field:
            # What changed is measured against the saved row, which the post is merged with.
            field.show_hidden_initial = False
        if field and isinstance(db_field, models.TextField):
            field.widget.attrs["rows"] = 3
        if field and isinstance(field.widget, RelatedFieldWidgetWrapper):
            # A cross beside a choice reads as "clear this", and would delete the chosen record.
            field.widget.can_delete_related = field.widget.can_change_related = False
        return field


class ServiceInline(Scoped[M], admin.TabularInline[M, Any]):
    extra = 0

    def may_edit(self, user: User, parent: Any) -> bool:
        """Whether the user may change this parent's rows. The services check again."""
        return True

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj is None or self.may_edit(actor(request), obj)

    has_change_permission = has_delete_permission = has_add_permission


class ServiceAdmin(Scoped[M], admin.ModelAdmin[M]):
    """Read-only until a subclass says who may add, change and delete, and through which service."""

    form = ServiceForm
    list_per_page = 50
    object_history_template = "admin/moorline/history.html"

    def may_add(self, user: User) -> bool:
        return False

    def may_change(self, user: User, row: M) -> bool:
        return False

    def may_delete(self, user: User, row: M) -> bool:
        return False

    def has_module_permission(self, request: HttpRequest) -> bool:
        return request.user.is_staff

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.may_add(actor(request))

    def has_change_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        if obj is None:
            return type(self).may_change is not ServiceAdmin.may_change
        return self.may_change(actor(request), obj)

    def has_delete_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        if obj is None:
            return type(self).may_delete is not ServiceAdmin.may_delete
        return self.may_delete(actor(request), obj)

    def get_fields(self, request: HttpRequest, obj: M | None = None) -> list[Any]:
        fields = [name for name in super().get_fields(request, obj) if name != REASON]
        return [*fields, REASON] if obj and self.has_change_permission(request, obj) else fields

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Only the listed filters: any other column could be read out a guess at a time."""
        paths = [spec[0] if isinstance(spec, tuple) else spec for spec in self.list_filter]
        endings = ("__exact", "__id__exact", "__isnull", "__gte", "__lt", "")
        allowed = {path + end for path in paths if isinstance(path, str) for end in endings}
        allowed |= {getattr(spec, "parameter_name", "") for spec in paths}
        return lookup in allowed

    def _get_obj_does_not_exist_redirect(self, *args: Any) -> HttpResponse:
        raise Http404

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        title = capfirst(self.opts.verbose_name_plural)
        try:
            return super().changelist_view(request, {"title": title})
        except ValidationError as refusal:  # of "Delete selected"
            messages.error(request, " ".join(refusal.messages))
            return HttpResponseRedirect(request.get_full_path())

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if request.method != "POST" and context["original"] is not None:
            note_shown_values(request, context)
        link_only_open_pages(request, context)
        return super().render_change_form(request, context, *args, **kwargs)

    # Saving

    def get_form(
        self, request: HttpRequest, obj: M | None = None, change: bool = False, **kwargs: Any
    ) -> type[forms.ModelForm[M]]:
        form = super().get_form(request, obj, change, **kwargs)
        of_request = {"actor": actor(request), "refusal": getattr(request, "refusal", None)}
        return type(form.__name__, (form,), of_request)

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        sent = request.POST
        try:
            return self._all_or_nothing(request, sent, *args, **kwargs)
        except ValidationError as refusal:
            request.refusal = refusal  # type: ignore[attr-defined]
        except PermissionDenied as denial:
            if not denial.args:  # the admin's own, for a page that the user may not use at all
                raise
            request.refusal = ValidationError(str(denial))  # type: ignore[attr-defined]
        # All was rolled back. Show the form again, as typed, with the cause.
        return self._all_or_nothing(request, sent, *args, **kwargs)

    def _all_or_nothing(
        self,
        request: HttpRequest,
        sent: QueryDict,
        object_id: str | None = None,
        *args: Any,
        **kwargs: Any,
    ) -> HttpResponse:
        """A field may create a row as it is cleaned, which a form with errors must not keep."""
        with transaction.atomic():
            posts_change = object_id is not None and request.method == "POST"
            row = self.get_object(request, unquote(object_id or "")) if posts_change else None
            if row is not None and self.has_change_permission(request, row):
                merge = merge_post(self, request, row, sent)
                request.POST = merge.data  # type: ignore[assignment]
                if merge.conflicts:
                    request.refusal = ValidationError(merge.sentences)  # type: ignore[attr-defined]
            response = super().changeform_view(request, object_id, *args, **kwargs)
            if (getattr(response, "context_data", None) or {}).get("errors"):
                response.render()  # type: ignore[attr-defined]
                transaction.set_rollback(True)
        return response

    def save_model(self, request: HttpRequest, obj: M, form: Any, change: bool) -> None:
        self.save_row(obj, form, actor(request), form.cleaned_data.get(REASON, ""))

    def save_formset(self, request: HttpRequest, form: Any, formset: Any, change: bool) -> None:
        inlines = self.get_inline_instances(request, form.instance)
        inline = cast(ServiceInline[Any], next(i for i in inlines if i.model is formset.model))
        user, reason = actor(request), form.cleaned_data.get(REASON, "")
        changed = {id(row) for row in formset.save(commit=False)}
        for row in formset.deleted_objects:
            inline.delete_row(row, user, reason)
        for row_form in formset.forms:
            if id(row_form.instance) in changed:
                inline.save_row(row_form.instance, row_form, user, reason)

    # Deleting

    def get_deleted_objects(
        self, objs: Any, request: HttpRequest
    ) -> tuple[list[str], dict[str, int], set[str], list[str]]:
        """Django would name what depends on a row, which may be another organisation's."""
        collector = NestedObjects(using=DEFAULT_DB_ALIAS)
        collector.collect(objs)
        kinds = sorted({str(row._meta.verbose_name) for row in collector.protected})
        going = [row for rows in collector.model_objs.values() for row in rows]
        require_as_shown(request, going)
        counts = dict(Counter(str(row._meta.verbose_name_plural) for row in going))
        denied = any(not self.has_delete_permission(request, row) for row in objs)
        lacking = {str(self.opts.verbose_name)} if denied else set()
        return [str(row) for row in objs], counts, lacking, [f"A {kind}" for kind in kinds]

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return super().delete_view(request, *args, **kwargs)
        except ValidationError as refusal:
            messages.error(request, " ".join(refusal.messages))
            return HttpResponseRedirect("../change/")

    def delete_model(self, request: HttpRequest, obj: M) -> None:
        self.delete_row(obj, actor(request), "")

    @transaction.atomic
    def delete_queryset(self, request: HttpRequest, queryset: models.QuerySet[M]) -> None:
        for row in queryset:
            self.delete_model(request, row)

    # The audit trail stands in for Django's own log.

    def log_addition(self, *args: Any, **kwargs: Any) -> Any:
        return None

    log_change = log_deletions = log_addition

    def history(self, user: User, row: M) -> models.QuerySet[AuditEntry]:
        """The entries of the record, and of the rows that are edited on its page."""
        page = cast(ServiceAdmin[AuditEntry], self.admin_site.get_model_admin(AuditEntry))
        trail = page.visible(user)
        shown = Q(subject_type=self.opts.label_lower, subject_id=row.pk)
        for inline in self.inlines:
            formset: Any = forms.inlineformset_factory(
                self.model, inline.model, fk_name=inline.fk_name, fields=()
            )
            link = formset.fk.name
            of_kind = trail.filter(subject_type=inline.model._meta.label_lower)
            # A deleted row names its parent only in `before`.
            linked = of_kind.filter(
                Q(**{f"after__{link}": row.pk}) | Q(**{f"before__{link}": row.pk})
            )
            shown |= Q(
                pk__in=of_kind.filter(subject_id__in=linked.values("subject_id")).values("pk")
            )
        return trail.filter(shown)

    def history_view(
        self, request: HttpRequest, object_id: str, extra_context: Any = None
    ) -> HttpResponse:
        row = self.get_object(request, unquote(object_id))
        entries = self.history(actor(request), row)[:_HISTORY_ROWS] if row else ()
        return super().history_view(request, object_id, {"entries": entries})

    # Bulk actions

    def for_each(
        self,
        request: HttpRequest,
        rows: Iterable[M],
        done: str,
        service: Callable[..., object],
        **answers: Any,
    ) -> None:
        """Call a service for each row, as the user and with `answers`, and report each refusal."""
        count = 0
        for row in rows:
            try:
                service(row, by=actor(request), **answers)
                count += 1
            except (ValidationError, PermissionDenied) as refusal:
                causes = getattr(refusal, "messages", refusal.args)
                messages.error(request, f"{row}: {' '.join(causes)}")
        if count:
            noun = self.opts.verbose_name if count == 1 else self.opts.verbose_name_plural
            messages.success(request, f"{done} {count} {noun}.")

    def form_page(
        self, request: HttpRequest, form: forms.Form, title: str, **context: Any
    ) -> TemplateResponse:
        """A page of its own for an import, or for an action that needs more than the rows."""
        context |= self.admin_site.each_context(request)
        context |= {"title": title, "form": form, "opts": self.opts}
        context["media"] = self.media + form.media
        return TemplateResponse(request, "admin/moorline/form.html", context)


def action_form(request: HttpRequest, form_class: type[F], **kwargs: Any) -> F:
    """Bound only once the action's own page has been sent back."""
    return form_class(request.POST if "confirmed" in request.POST else None, **kwargs)
