"""The job that draws, and the chores that order drawings ahead and keep their table small."""

import logging
from datetime import timedelta

from django.conf import settings
from django.db.models import Exists, OuterRef, QuerySet
from django.db.models.functions import Length
from django.utils import timezone

from campaigns.jobs.attempt import Attempt
from campaigns.jobs.models import Job
from campaigns.jobs.outages import outage
from campaigns.presentation.subject import usual_height
from campaigns.storage.errors import BlobLost
from campaigns.trials import runs
from campaigns.trials.drawings import encoding, orders, topics  # noqa: F401 - registers them
from campaigns.trials.drawings.orders import Order
from campaigns.trials.models import Campaign, Drawing, Run

logger = logging.getLogger(__name__)

MOST_BYTES = 256 * 2**20
MOST_FOR_A_RUN = 200
_AHEAD_WITHIN = timedelta(minutes=15)
_SUPERSEDED_KEPT = timedelta(minutes=1)


def draw(attempt: Attempt) -> None:
    """What readers wait for, and then the usual drawings unless a newer run is on its way."""
    campaign_id = int(attempt.job.lane)
    waiting = _waiting(campaign_id)
    # Those asked for meanwhile have queued another job, which takes its turn after other lanes.
    for drawing in waiting.select_related("run").order_by("pk"):
        _make(drawing)
    campaign = Campaign.objects.filter(pk=campaign_id).first()
    if campaign is None:
        return
    newest = [run for run in (campaign.latest_run, campaign.cut_run) if run]
    _forget_old(campaign_id, newest)
    for run in () if campaign.busy else newest:
        for order in _usual(run):
            drawing, is_new = Drawing.objects.get_or_create(
                run=run, digest=order.digest, defaults={"order": order.packed}
            )
            if is_new:
                drawing.run = run
                _make(drawing)
                if Job.objects.filter(kind=orders.DRAW, state=Job.State.QUEUED).exists():
                    orders.queue_job(campaign_id)  # a reader may be waiting for that one
                    return


def mark_failed(job: Job) -> None:
    _set_state(_waiting(int(job.lane)), Drawing.State.FAILED)


def _waiting(campaign_id: int) -> QuerySet[Drawing]:
    return Drawing.objects.filter(run__campaign=campaign_id, state=Drawing.State.WAITING)


def _usual(run: Run) -> list[Order]:
    if (height := usual_height(run.result)) is None or not orders.needs_a_worker(run):
        return []
    return [Order.at(height.height_m, *usual) for usual in orders.AHEAD.items()]


def _make(drawing: Drawing) -> None:
    """A fault in one topic must not keep the others from their readers."""
    row = Drawing.objects.filter(pk=drawing.pk)
    try:
        drawn = Order.of(drawing).carry_out(drawing.run, runs.comparison(drawing.run))
        row.update(state=Drawing.State.DRAWN, content=encoding.encode(drawn))
    except BlobLost:
        _set_state(row, Drawing.State.LACKS_RECORDS)
    except Exception as error:
        if outage(error):
            raise
        logger.exception("Could not make the %s", drawing)
        _set_state(row, Drawing.State.FAILED)


def _set_state(rows: QuerySet[Drawing], state: str) -> None:
    rows.update(state=state, created_at=timezone.now())


def _forget_old(campaign_id: int, newest: list[Run]) -> None:
    own = Drawing.objects.filter(run__campaign=campaign_id)
    old = own.filter(created_at__lt=timezone.now() - _SUPERSEDED_KEPT)
    old.exclude(run__in=newest).delete()
    beyond = list(own.order_by("-pk").values_list("pk", flat=True)[MOST_FOR_A_RUN:])
    own.filter(pk__in=beyond).delete()


def order_ahead() -> None:
    """One new run at a time, and only while nothing else is being drawn, so nothing piles up."""
    if settings.DRAWN_IN_REQUEST_RECORDS is None:
        return
    new = Campaign.objects.filter(latest_run__created_at__gt=timezone.now() - _AHEAD_WITHIN)
    undrawn = new.filter(~Exists(Drawing.objects.filter(run=OuterRef("latest_run"))))
    jobs = Job.objects.filter(kind=orders.DRAW)
    for campaign in undrawn.select_related("latest_run").defer("summaries", "settings"):
        if campaign.busy or not campaign.latest_run or not orders.has_many_records(campaign.pk):
            continue
        if jobs.unfinished().exists():
            return
        since = jobs.in_lanes([campaign.pk]).filter(started_at__gt=campaign.latest_run.created_at)
        if not since.exists():
            orders.queue_job(campaign.pk)
            return


def trim() -> None:
    """Drop the oldest drawings until the rest fit, and the jobs that made them."""
    kept = 0
    for pk, size in list(Drawing.objects.order_by("-pk").values_list("pk", Length("content"))):
        if (kept := kept + size) > MOST_BYTES:
            Drawing.objects.filter(pk__lte=pk).delete()
            break
    done = Job.objects.filter(kind=orders.DRAW, state=Job.State.DONE)
    done.filter(finished_at__lt=timezone.now() - 2 * _AHEAD_WITHIN).delete()
