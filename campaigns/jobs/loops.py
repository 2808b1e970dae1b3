"""The main loops of the sweeper, and of the worker that needs no broker."""

import time
from typing import NoReturn

from celery import current_app
from django.db import connection

from campaigns.jobs.kinds import KINDS, VERDICTS, task_name
from campaigns.jobs.models import Job
from campaigns.jobs.outages import DATABASE_AWAY
from campaigns.jobs.sweeper import Sweeper

POLL_S = 0.1


def sweep_forever() -> NoReturn:
    sweeper = Sweeper()
    while True:
        sweeper.sweep()
        time.sleep(sweeper.interval_s)


def work_forever(queue: str) -> NoReturn:
    """Poll the job table and run each job's Celery task in place. The worker of verdicts sweeps."""
    sweeper, next_sweep = Sweeper(), 0.0
    while True:
        if queue == VERDICTS and time.monotonic() >= next_sweep:
            sweeper.sweep()
            next_sweep = time.monotonic() + sweeper.interval_s
        if job := _next_job(queue):
            current_app.tasks[task_name(job.kind)](job.pk)
        else:
            time.sleep(POLL_S)


def _next_job(queue: str) -> Job | None:
    jobs = Job.objects.filter(queue=queue)
    try:
        # The first query is much the cheaper, and an idle server asks ten times a second.
        if not jobs.unfinished().exists():
            return None
        return jobs.due().filter(kind__in=list(KINDS)).first()
    except DATABASE_AWAY:
        connection.close()
        return None
