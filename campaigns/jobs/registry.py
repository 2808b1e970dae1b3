"""Decorators with which an app's `tasks.py` declares its work."""

from collections.abc import Callable
from datetime import timedelta

from celery import shared_task

from campaigns.jobs.attempt import Attempt
from campaigns.jobs.kinds import CHORES, KINDS, VERDICTS, Kind, PeriodicTask, task_name
from campaigns.jobs.models import Job
from campaigns.jobs.worker import run_job

Work = Callable[[Attempt], None]


def job_kind(
    name: str,
    *,
    label: str,
    time_limit: timedelta = timedelta(minutes=30),
    on_failure: Callable[[Job], None] | None = None,
    queue: str = VERDICTS,
) -> Callable[[Work], Work]:
    """Make a function the work of a kind of job, and a Celery task that takes a job's id.

    `on_failure` runs in the transaction that marks a job as failed for good. Work on which
    no verdict waits goes to another `queue`, and may then run beside its campaign's analysis.
    """

    def register(work: Work) -> Work:
        KINDS[name] = Kind(name, label, work, time_limit, on_failure, queue)
        shared_task(name=task_name(name))(run_job)
        return work

    return register


def periodic(*, every: timedelta) -> Callable[[Callable[[], None]], Callable[[], None]]:
    """Have the sweeper call a function this often. It should be short: slow work is a job."""

    def register(work: Callable[[], None]) -> Callable[[], None]:
        name = f"{work.__module__}.{work.__name__}"
        CHORES[name] = PeriodicTask(name, work, every)
        return work

    return register
