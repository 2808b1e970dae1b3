"""Trying a failed job again."""

from django.core.exceptions import ValidationError
from django.db import transaction

from campaigns.accounts import audit
from campaigns.accounts.models import User
from campaigns.jobs import queue
from campaigns.jobs.models import Job
from campaigns.trials import permissions, revisions
from campaigns.trials.models import Campaign, Upload
from campaigns.trials.services import uploads
from campaigns.trials.services.access import changing


def retry_job(job: Job, *, by: User) -> Job:
    """Returns the job that now does the work, which for an upload is a new one."""
    if job.state != Job.State.FAILED:
        raise ValidationError("Only a failed job can be tried again.")
    if job.kind == revisions.INGEST:
        upload = Upload.objects.get(pk=job.subject)
        uploads.retry_upload(upload, by=by)
        return upload.job or job
    campaign = Campaign.objects.filter(pk=job.lane).first() if job.lane.isdecimal() else None
    if campaign is None:
        audit.require(by.is_superuser, "Only the server's operator may retry this job.")
        with transaction.atomic():
            audit.record("retried", job, by=by)
            return queue.retry(job)
    with changing(campaign, permissions.may_upload, by) as locked:
        audit.record("retried", job, by=by, campaign_id=locked.pk)
        if job.kind in (revisions.KPI, revisions.UNCERTAINTY):
            locked.failed_revision = None
            locked.save(update_fields=["failed_revision"])
        return queue.retry(job)
