"""Adding jobs, and telling the workers of them."""

import logging
from collections.abc import Iterable

from celery import current_app
from django.conf import settings
from django.db import IntegrityError, transaction
from django.db.models.functions import Now
from kombu.connection import Connection
from kombu.exceptions import OperationalError as BrokerError
from redis import RedisError

from campaigns.jobs.kinds import queue_of, task_name
from campaigns.jobs.models import Job, JobQuerySet

logger = logging.getLogger(__name__)


@transaction.atomic
def enqueue(kind: str, *, lane: str, subject: str = "") -> Job:
    """Queue work in the caller's transaction, or return the same work if it already waits."""
    work = {"kind": kind, "lane": lane, "subject": subject}
    # The lock keeps a worker from starting the waiting job before the caller's change commits.
    waiting = Job.objects.select_for_update().filter(state=Job.State.QUEUED, **work)
    while (job := waiting.first()) is None:
        try:
            with transaction.atomic():
                job = Job.objects.create(**work, queue=queue_of(kind))
                break
        except IntegrityError:
            continue  # another transaction has just queued it
    announce_on_commit(lane)
    return job


@transaction.atomic
def enqueue_each(kind: str, *, lane: str, subjects: Iterable[object]) -> JobQuerySet:
    """`enqueue` for many subjects at once. Returns all untried jobs of the kind in the lane."""
    untried = Job.objects.filter(kind=kind, lane=lane, state=Job.State.QUEUED, attempt=0)
    waiting = set(untried.select_for_update().values_list("subject", flat=True))
    Job.objects.bulk_create(
        Job(kind=kind, lane=lane, subject=subject, queue=queue_of(kind))
        for subject in map(str, subjects)
        if subject not in waiting
    )
    announce_on_commit(lane)
    return untried


def retry(job: Job) -> Job:
    """Give a failed job a fresh set of attempts. A job in any other state is left as it is."""
    Job.objects.filter(pk=job.pk, state=Job.State.FAILED).update(
        state=Job.State.QUEUED,
        error="",
        note="",
        progress=0,
        failures=0,
        ready_at=Now(),
        sent_at=None,
        finished_at=None,
    )
    announce_on_commit(job.lane)
    job.refresh_from_db()
    return job


def announce_on_commit(lane: str) -> None:
    def announce_lane() -> None:
        announce(Job.objects.filter(lane=lane).due().filter(sent_at=None))

    transaction.on_commit(announce_lane, robust=True)


def broker_connection() -> Connection:
    """A connection that gives up at once, since a request may be waiting on it."""
    broker: Connection = current_app.connection_for_write(transport_options={"max_retries": 0})
    return broker


def announce(jobs: JobQuerySet) -> None:
    """Send the jobs' ids to the broker, if there is one. The sweeper resends what is lost."""
    if not settings.REDIS_URL or not (due := list(jobs.values_list("pk", "kind", "queue"))):
        return
    try:
        with broker_connection() as broker:
            for pk, kind, queue in due:
                current_app.send_task(
                    task_name(kind), [pk], queue=queue, connection=broker, retry=False
                )
                Job.objects.filter(pk=pk, state=Job.State.QUEUED).update(sent_at=Now())
    except (BrokerError, RedisError) as error:
        logger.warning("The broker cannot be reached, so jobs wait for the sweeper: %s", error)
