"""The report that the server issues by itself, once, for each month of a deployment.

Each run notes the months that have ended in it. A chore queues the job when a month falls due, so
a server that was down catches up.
"""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.http import FileResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.text import slugify

from campaigns.accounts import audit
from campaigns.accounts.models import Visitor
from campaigns.analysis.grid import slot_of
from campaigns.analysis.result.availability import Month
from campaigns.analysis.result.trial import Result
from campaigns.analysis.timeline import GRACE
from campaigns.jobs.queue import enqueue
from campaigns.reports.months import ended_months
from campaigns.storage import blobs
from campaigns.trials import notices, revisions, runs
from campaigns.trials.exports.models import MonthlyReport
from campaigns.trials.models import Campaign, Notice, Run

MONTHLY_REPORT = "monthly_report"

_FIRST_WITHIN = timedelta(days=31)
"""A deployment's first report is for a month that ended this recently. Older ones are history."""
_LEAST_WAIT = timedelta(hours=24)
"""Time for a logger to send again what a server could not take while it was down."""


def issued(user: Visitor, campaign: Campaign) -> QuerySet[MonthlyReport]:
    """Newest first."""
    return MonthlyReport.objects.filter(campaign=campaign, run__in=runs.runs_for(user, campaign))


def note_ended_months(run: Run, **_: object) -> None:
    """Bring the months that wait for a report into line with a new run. Its campaign is locked."""
    now, reports = timezone.now(), MonthlyReport.objects.filter(campaign=run.campaign_id)
    if run.result.kind != "deployment":
        return
    months, known = ended_months(run.result, run.trial_settings), list(reports)
    waiting = {(report.start, report.end): report for report in known if not report.file}
    if done := [report.end for report in known if report.file]:
        months = [month for month in months if month.end > max(done)]
    elif waiting:
        months = [month for month in months if month.end > min(waiting)[0]]
    else:
        months = [month for month in months[-1:] if month.end > now - _FIRST_WITHIN]
    for month in months:
        report = waiting.pop((month.start, month.end), None) or MonthlyReport(
            campaign_id=run.campaign_id,
            start=month.start,
            end=month.end,
            due_at=max(month.end + GRACE, now + _LEAST_WAIT),
        )
        if report.due_at is None or _is_delivered(run.result, month):
            report.due_at = now
        report.save()
    reports.filter(pk__in=[report.pk for report in waiting.values()]).delete()


def _is_delivered(result: Result, month: Month) -> bool:
    """Whether the records reach the month's end, with no gap that a late file could still fill."""
    last = result.device.last_valid if result.device else None
    if last is None or slot_of(last) + 1 < slot_of(month.end):
        return False
    recent = month.end - GRACE
    gaps = (part for gap in result.gaps or () for part in gap.unexplained)
    return not any(start < month.end and end > recent for start, end in gaps)


def queue_due() -> None:
    """A campaign whose analysis is under way waits for it. A failed job waits for the next run."""
    due = MonthlyReport.objects.filter(due_at__lte=timezone.now()).order_by("start")
    for pk, campaign_id in due.values_list("pk", "campaign"):
        with transaction.atomic():
            if not revisions.lock(campaign_id).busy and due.filter(pk=pk).update(due_at=None):
                enqueue(MONTHLY_REPORT, lane=str(campaign_id), subject=str(pk))


def publish(report: MonthlyReport, run: Run, sha256: str, headline: str) -> None:
    """Record the file and tell all who take part, unless its month is issued or has moved."""
    campaign = revisions.lock(report.campaign_id)
    unissued = MonthlyReport.objects.filter(pk=report.pk, file="")
    if unissued.update(run=run, file=sha256, issued_at=timezone.now(), due_at=None):
        audit.record("issued", report, by=None, campaign_id=campaign.pk)
        text = f"The report for {_day(report.start)} to {_day(report.end)} is ready. {headline}"
        path = reverse("trial-exports", args=[campaign.pk]) + "#monthly"
        kind = Notice.Kind.MONTHLY_REPORT
        notices.notify(campaign, notices.members(campaign), kind, text, path=path)


def as_download(report: MonthlyReport) -> FileResponse:
    campaign = slugify(report.campaign.name, allow_unicode=True)[:80] or "deployment"
    return FileResponse(
        blobs.open_blob(report.file, "the monthly report"),
        as_attachment=True,
        filename=f"{campaign}-{_day(report.start)}-monthly-report.pdf",
        content_type="application/pdf",
    )


def _day(time: datetime) -> str:
    return f"{time:%Y-%m-%d}"
