"""The jobs of a campaign. Each is a Celery task that is given only the id of its job row."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from campaigns.jobs.kinds import PLOTS
from campaigns.jobs.registry import job_kind, periodic
from campaigns.trials import alarms, notice_mail, revisions
from campaigns.trials.drawings import jobs as drawings
from campaigns.trials.drawings.orders import DRAW
from campaigns.trials.models import Campaign
from campaigns.trials.pipeline import completion, ingest, kpis
from campaigns.trials.summary import Summary

job_kind(revisions.INGEST, label="Read an upload", on_failure=ingest.mark_failed)(
    ingest.read_upload
)
job_kind(revisions.KPI, label="Judge the KPIs", on_failure=completion.mark_failed)(kpis.judge)
job_kind(revisions.UNCERTAINTY, label="Assess the uncertainty", on_failure=completion.mark_failed)(
    completion.complete
)
job_kind(revisions.EMAIL, label="Send notices by e-mail", time_limit=timedelta(minutes=10))(
    notice_mail.send_due
)
periodic(every=timedelta(minutes=1))(notice_mail.queue_due)
job_kind(DRAW, label="Draw the plots", on_failure=drawings.mark_failed, queue=PLOTS)(drawings.draw)
periodic(every=timedelta(seconds=3))(drawings.order_ahead)
periodic(every=timedelta(minutes=10))(drawings.trim)


@periodic(every=timedelta(minutes=1))
def review_running_campaigns() -> None:
    """Time is an input too: without this, a buoy that fell silent would stay on track."""
    due = Campaign.objects.filter(review_at__lte=timezone.now())
    for pk in due.values_list("pk", flat=True):
        with transaction.atomic():
            locked = revisions.lock(pk)
            summary = Summary.model_validate(locked.summaries["full"])
            locked.review_at = alarms.notice_silence(locked, summary)
            locked.save(update_fields=["review_at"])
            if summary.running:  # without an end, the period stops where the records do
                revisions.raise_revision(locked)
