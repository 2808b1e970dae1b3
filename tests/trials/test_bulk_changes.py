"""A change to thousands of rows takes as many queries as a change to a few."""

from datetime import UTC, datetime, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from campaigns.accounts.models import AuditEntry
from campaigns.analysis.settings.events import Event
from campaigns.jobs.models import Job
from campaigns.trials.models import Upload
from campaigns.trials.services import campaigns, events

START, HOUR = datetime(2024, 1, 1, tzinfo=UTC), timedelta(hours=1)


def outage(number, reason=""):
    start = START + 2 * number * HOUR
    return Event(kind="outage", start=start, end=start + HOUR, reason=reason)


def test_importing_events(cast):
    queries = []
    for count in (3, 400):
        trial = cast.new_trial(f"With {count} events")
        log = [outage(number, f"Fault {number}") for number in range(count)]
        with CaptureQueriesContext(connection) as made:
            assert events.add_events(trial, [*log, log[0]], by=cast.owner) == count
        queries.append(len(made))
    assert queries[0] == queries[1]
    assert [row.as_settings() for row in trial.events.all()] == log
    trail = AuditEntry.objects.filter(campaign_id=trial.pk, subject_type="trials.event")
    assert {(entry.subject_id, entry.reason, entry.actor_name) for entry in trail} == {
        (str(row.pk), row.reason, "owner") for row in trial.events.all()
    }
    assert events.add_events(trial, log, by=cast.owner) == 0


def test_one_bad_event_keeps_out_the_whole_log(cast):
    too_long = outage(1).model_copy(update={"reason": "x" * 501})
    with pytest.raises(ValidationError, match="at most 500 characters"):
        events.add_events(cast.trial, [outage(0), too_long], by=cast.owner)
    assert not cast.trial.events.exists()


def test_changing_the_time_zone_of_uploads(cast):
    queries = []
    for count in (3, 400):
        trial = cast.new_trial(f"With {count} uploads")
        Upload.objects.bulk_create(
            Upload(campaign=trial, side="device", sha256=f"{n:064}", size=1, state="read")
            for n in range(count)
        )
        with CaptureQueriesContext(connection) as made:
            campaigns.update_read_options(trial, "device", {"timezone": "+01:00"}, by=cast.owner)
        queries.append(len(made))
    assert queries[0] == queries[1]
    campaigns.update_read_options(trial, "device", {"timezone": "+02:00"}, by=cast.owner)
    jobs = Job.objects.in_lanes([trial.pk]).order_by("pk").values_list("subject", "pk")
    uploads = trial.uploads.filter(state="waiting")
    assert list(jobs) == [(str(upload.pk), upload.job_id) for upload in uploads]
    assert len(jobs) == 400
