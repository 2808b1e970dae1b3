"""/readyz notices a queue that has lost its workers while the other queue works."""

from datetime import timedelta

from django.core.cache import cache
from django.utils import timezone

from campaigns.jobs.attempt import Attempt
from campaigns.jobs.models import Job
from campaigns.jobs.queue import enqueue

LEASE = timedelta(minutes=5)


def test_a_queue_without_a_worker_is_reported(transactional_db, client):
    def workers():
        cache.clear()
        return client.get("/readyz").json()["parts"]["workers"]

    Attempt.claim(enqueue("kpi", lane="1").pk, LEASE)
    report = enqueue("export", lane="1")
    assert workers() == "ok"
    Job.objects.filter(pk=report.pk).update(ready_at=timezone.now() - timedelta(minutes=2))
    assert workers() == "down"
    Attempt.claim(enqueue("export", lane="2").pk, LEASE)
    assert workers() == "ok"
