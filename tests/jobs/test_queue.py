"""Queueing and claiming."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.utils import timezone

from campaigns.jobs.attempt import Attempt, LeaseLost
from campaigns.jobs.models import Job, Pulse
from campaigns.jobs.queue import enqueue, retry
from campaigns.jobs.worker import run_pending

LEASE = timedelta(minutes=5)


def test_work_that_waits_is_queued_once(db):
    first = enqueue("test", lane="1")
    assert enqueue("test", lane="1") == first
    assert len({first, enqueue("test", lane="2"), enqueue("test", lane="1", subject="x")}) == 3


def test_work_that_runs_is_queued_again_since_it_may_have_read_old_input(db):
    running = Attempt.claim(enqueue("test", lane="1").pk, LEASE).job
    assert enqueue("test", lane="1") != running


def test_a_job_goes_with_the_change_that_is_rolled_back(db):
    with pytest.raises(ZeroDivisionError), transaction.atomic():
        enqueue("test", lane="1")
        raise ZeroDivisionError
    assert not Job.objects.exists()


def test_a_lane_runs_one_job_at_a_time_and_in_order(db):
    first, second = (enqueue("test", lane="1", subject=name) for name in "ab")
    assert Attempt.claim(second.pk, LEASE) is None
    attempt = Attempt.claim(first.pk, LEASE)
    assert Attempt.claim(first.pk, LEASE) is None
    assert Attempt.claim(second.pk, LEASE) is None
    attempt.finish()
    assert Attempt.claim(first.pk, LEASE) is None
    assert Attempt.claim(second.pk, LEASE).job == second


def test_a_long_job_does_not_hold_up_the_analysis_of_its_campaign(db):
    report, next_report, analysis = (
        enqueue(kind, lane="1", subject=subject)
        for kind, subject in (("export", "a"), ("export", "b"), ("kpi", ""))
    )
    assert Attempt.claim(report.pk, LEASE)
    assert list(Job.objects.due()) == [analysis]
    assert Attempt.claim(analysis.pk, LEASE)
    assert Attempt.claim(next_report.pk, LEASE) is None


def test_lanes_take_turns(db, kind):
    order = []
    kind(lambda attempt: order.append(attempt.job.subject))
    for second, subject in enumerate(["a1", "a2", "a3", "b1", "b2"]):
        job = enqueue("test", lane=subject[0], subject=subject)
        ready_at = timezone.now() - timedelta(seconds=60 - second)
        Job.objects.filter(pk=job.pk).update(ready_at=ready_at)
    run_pending()
    assert order == ["a1", "b1", "a2", "b2", "a3"]


def test_an_attempt_that_lost_its_job_writes_nothing(db):
    job = enqueue("test", lane="1")
    late = Attempt.claim(job.pk, LEASE)
    Job.objects.update(state=Job.State.QUEUED)
    Attempt.claim(job.pk, LEASE)
    with pytest.raises(LeaseLost), late.commit():
        Pulse.objects.create(name="result")
    with pytest.raises(LeaseLost):
        late.progress(0.5)
    late.fail("too late")
    assert not late.renew()
    job.refresh_from_db()
    assert (job.state, job.attempt, job.error) == ("running", 2, "")
    assert not Pulse.objects.exists()


def test_a_note_may_quote_anything_from_a_file(db):
    Attempt.claim(enqueue("test", lane="1").pk, LEASE).progress(7, "a\0\ud800" + "x" * 300)
    assert Job.objects.values_list("progress", "note").get() == (1, "a?" + "x" * 198)


def test_only_a_failed_job_is_retried(db):
    attempt = Attempt.claim(enqueue("test", lane="1").pk, LEASE)
    assert retry(attempt.job).state == "running"
    attempt.fail("no")
    job = retry(attempt.job)
    assert (job.state, job.failures, job.error) == ("queued", 0, "")


def at_once(work, count=6):
    start = threading.Barrier(count)

    def one(_):
        try:
            connection.ensure_connection()
            start.wait()
            return work()
        finally:
            connection.close()

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(one, range(count)))


def test_of_many_at_once_one_queues_and_one_claims(transactional_db):
    for lane in "abc":
        [job] = set(at_once(lambda lane=lane: enqueue("test", lane=lane)))
        attempts = at_once(lambda job=job: Attempt.claim(job.pk, LEASE))
        assert [attempt.job.attempt for attempt in attempts if attempt] == [1]
