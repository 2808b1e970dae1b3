"""Running jobs: what a Celery task does with the id that it is given."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from django.conf import settings
from django.db import connection
from django.db.models.functions import Now

from campaigns.errors import InputError
from campaigns.jobs import lease
from campaigns.jobs.attempt import Attempt, LeaseLost
from campaigns.jobs.kinds import KINDS
from campaigns.jobs.models import Job
from campaigns.jobs.outages import DATABASE_AWAY, outage
from campaigns.jobs.queue import announce
from campaigns.storage.errors import BlobLost

logger = logging.getLogger(__name__)


def run_job(job_id: int) -> None:
    """Run a job if it is its turn, in a process that may be ended at the job's time limit."""
    try:
        attempt = Attempt.claim(job_id, settings.JOB_LEASE)
    except DATABASE_AWAY as error:
        logger.warning("Could not claim job %s, so it waits for the sweeper: %s", job_id, error)
        connection.close()
        return
    if attempt is None:
        return
    with lease.renewing(attempt, KINDS[attempt.job.kind].time_limit):
        _when_database_answers(_work(attempt))
    _when_database_answers(partial(_pass_turn, attempt.job))


def run_pending() -> int:
    """Run jobs in this process, with no thread to watch them, until none is due, and count them."""
    count = 0
    while job := Job.objects.due().first():
        if attempt := Attempt.claim(job.pk, KINDS[job.kind].time_limit):
            _work(attempt)()
            _pass_turn(job)
            count += 1
    return count


def _work(attempt: Attempt) -> Callable[[], object]:
    """Do the work, and return the write that records how it ended."""
    job, started = attempt.job, time.monotonic()
    context = {"job": job.pk, "kind": job.kind, "campaign": job.lane, "attempt": job.attempt}
    try:
        KINDS[job.kind].work(attempt)
    except LeaseLost:
        logger.warning("%s has passed to another worker", job, extra=context)
        return lambda: None
    except (InputError, BlobLost) as error:
        logger.info("%s failed: %s", job, error, extra=context)
        return partial(attempt.fail, str(error))
    except Exception as error:
        if awaited := outage(error):
            logger.warning("%s waits: %s", job, error, extra=context)
            return partial(attempt.postpone, awaited)
        logger.exception("%s crashed", job, extra=context)
        cause = f"Moorline met an unexpected {type(error).__name__}; the server's log has details."
        return partial(attempt.crash, cause)
    seconds = round(time.monotonic() - started, 3)
    logger.info("%s is done", job, extra=context | {"seconds": seconds})
    return attempt.finish


def _pass_turn(job: Job) -> None:
    """Put the lane's next job behind those of the other lanes."""
    following = Job.objects.filter(lane=job.lane, queue=job.queue).due()
    following.update(ready_at=Now())
    announce(following)


def _when_database_answers(write: Callable[[], object]) -> None:
    while True:
        with suppress(*DATABASE_AWAY):
            write()
            return
        connection.close()
        time.sleep(1)
