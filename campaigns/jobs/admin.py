"""Jobs in the admin panel, which shows them to the operator alone."""

from django.contrib import admin
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest

from campaigns.accounts import audit
from campaigns.accounts.models import User
from campaigns.jobs.models import Job
from campaigns.jobs.queue import retry


@admin.register(Job)
class JobAdmin(admin.ModelAdmin[Job]):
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

    @admin.action(description="Retry the selected jobs that failed", permissions=["view"])
    @transaction.atomic
    def retry_failed(self, request: HttpRequest, jobs: QuerySet[Job]) -> None:
        assert isinstance(request.user, User)
        failed = list(jobs.filter(state=Job.State.FAILED))
        for job in failed:
            audit.record("retried", retry(job), by=request.user)
        self.message_user(request, f"Jobs queued again: {len(failed)}.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Job]:
        return Job.objects.all() if request.user.is_superuser else Job.objects.none()

    def has_view_permission(self, request: HttpRequest, obj: Job | None = None) -> bool:
        return request.user.is_superuser

    def has_change_permission(self, request: HttpRequest, obj: Job | None = None) -> bool:
        return False

    has_module_permission = has_view_permission
    has_add_permission = has_delete_permission = has_change_permission
