import json
from datetime import UTC, datetime, timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from campaigns.analysis.case import run_case
from campaigns.jobs.attempt import Attempt
from campaigns.jobs.kinds import KINDS
from campaigns.jobs.models import Job
from campaigns.trials import runs, series
from campaigns.trials.models import Event, Run, Upload
from campaigns.trials.services import campaigns, events, jobs, uploads
from tests.cast import wind_csv

AMBIGUOUS = b"time,speed@100\n03/04/2024 00:00,7.0\n03/04/2024 00:10,7.5\n"


def newest(cast, trial=None):
    trial = trial or cast.trial
    trial.refresh_from_db()
    return runs.run_for(cast.owner, trial)


def slope(cast):
    return newest(cast).result.heights[0].speed.all.slope


def work(job):
    attempt = Attempt.claim(job.pk, timedelta(minutes=1))
    KINDS[job.kind].work(attempt)
    attempt.finish()


def test_two_uploads_give_the_planted_slope_and_its_verdict(cast):
    cast.analyse(slope=1.025)
    assert slope(cast) == pytest.approx(1.025, abs=1e-5)
    summary = runs.summary_for(cast.owner, cast.trial)
    assert (summary.verdict.stage2, summary.verdict.stage3) == ("pass", "fail")
    assert not cast.trial.stale


def test_there_is_no_run_before_the_device_has_data(cast, run_jobs):
    cast.upload("reference", wind_csv())
    run_jobs()
    assert newest(cast) is None
    assert not cast.trial.busy and not cast.trial.analysis_error


def test_a_burst_of_uploads_causes_one_analysis(cast, run_jobs):
    for day in range(1, 6):
        cast.upload("device", wind_csv(f"2024-03-0{day}", days=1))
    run_jobs()
    assert Job.objects.filter(kind="kpi").count() == Run.objects.count() == 1
    assert newest(cast).result.device.records == 5 * 144


def test_a_result_is_stale_from_the_moment_that_a_file_is_accepted(cast, run_jobs):
    cast.analyse()
    cast.upload("device", wind_csv("2024-03-08", days=1))
    assert cast.trial.stale and cast.trial.busy
    run_jobs()
    assert newest(cast).revision == cast.trial.revision and not cast.trial.stale


def test_the_file_accepted_later_wins_even_if_it_is_read_first(cast, run_jobs):
    cast.upload("reference", wind_csv())
    first = cast.upload("device", wind_csv(slope=1.1))
    cast.upload("device", wind_csv(slope=1.01))
    Job.objects.filter(pk=first.job_id).update(state="failed")
    run_jobs()
    assert newest(cast) is None
    Job.objects.filter(pk=first.job_id).update(state="queued")
    run_jobs()
    assert slope(cast) == pytest.approx(1.01, abs=1e-5)


def test_a_failed_upload_is_kept_and_changes_no_result(cast, run_jobs):
    before = newest(cast, cast.analyse())
    upload = cast.upload("device", b"\x00\x01\x02binary", name="noise.bin")
    run_jobs()
    upload.refresh_from_db()
    assert upload.state == "failed" and "noise.bin" in upload.error
    assert series.original(upload).open().read() == b"\x00\x01\x02binary"
    assert newest(cast) == before and not cast.trial.stale


def test_the_same_bytes_give_the_first_upload_and_retry_a_failed_one(cast, run_jobs):
    first = cast.upload("device", AMBIGUOUS)
    run_jobs()
    again, is_new = uploads.accept_upload(cast.trial, "device", "b.csv", AMBIGUOUS, by=cast.oem)
    assert (again.pk, is_new, again.state) == (first.pk, False, "waiting")


def test_the_same_bytes_never_revive_a_withdrawn_upload(cast, run_jobs):
    upload = cast.upload("device", wind_csv())
    uploads.withdraw_upload(upload, by=cast.oem, reason="Wrong buoy")
    assert cast.upload("device", wind_csv()).withdrawn
    run_jobs()
    assert newest(cast) is None and not cast.trial.busy


def test_new_read_options_mend_a_failed_upload(cast, run_jobs):
    upload = cast.upload("device", AMBIGUOUS)
    run_jobs()
    assert Upload.objects.get().state == "failed"
    campaigns.update_read_options(cast.trial, "device", {"date_order": "dmy"}, by=cast.oem)
    run_jobs()
    upload.refresh_from_db()
    assert (upload.state, upload.first) == ("read", datetime(2024, 4, 3, tzinfo=UTC))


def test_options_changed_during_a_reading_discard_it(cast, run_jobs, monkeypatch):
    upload = cast.upload("device", AMBIGUOUS)
    campaigns.update_read_options(cast.trial, "device", {"date_order": "dmy"}, by=cast.oem)
    parse = series.parse

    def parse_while_the_user_changes_their_mind(*arguments):
        campaigns.update_read_options(cast.trial, "device", {"date_order": "mdy"}, by=cast.oem)
        return parse(*arguments)

    monkeypatch.setattr(series, "parse", parse_while_the_user_changes_their_mind)
    work(upload.job)
    assert Upload.objects.get().state == "waiting"
    run_jobs()
    assert newest(cast).result.device.first == datetime(2024, 3, 4, tzinfo=UTC)


def test_a_change_between_the_two_steps_leaves_the_run_stale_and_true_to_its_revision(cast):
    cast.analyse()
    campaigns.update_settings(cast.trial, {"month": "calendar"}, by=cast.owner)
    work(Job.objects.due().get())
    campaigns.update_settings(cast.trial, {"month": "30-day"}, by=cast.owner)
    work(Job.objects.due().get())
    run = newest(cast)
    assert run.result.period.month == run.trial_settings.month == "calendar"
    assert cast.trial.stale and cast.trial.busy


def test_withdrawing_a_correction_brings_back_the_earlier_values(cast, run_jobs):
    cast.analyse()
    correction = cast.upload("device", wind_csv(slope=1.05))
    run_jobs()
    assert slope(cast) == pytest.approx(1.05, abs=1e-5)
    uploads.withdraw_upload(correction, by=cast.owner, reason="Wrong calibration")
    run_jobs()
    assert slope(cast) == pytest.approx(1, abs=1e-5)
    uploads.reinstate_upload(correction, by=cast.owner)
    run_jobs()
    assert slope(cast) == pytest.approx(1.05, abs=1e-5)


def test_withdrawing_every_file_never_leaves_a_pass_looking_current(cast, run_jobs):
    cast.analyse()
    for upload in Upload.objects.all():
        uploads.withdraw_upload(upload, by=cast.owner, reason="Wrong trial")
    run_jobs()
    cast.trial.refresh_from_db()
    assert cast.trial.stale and cast.trial.analysis_error and not cast.trial.busy


@pytest.mark.parametrize(
    ("reference", "cause"), [({"start": "2023-01-01"}, "overlap"), ({"heights": (40,)}, "height")]
)
def test_input_that_cannot_be_compared_shows_its_cause_until_mended(
    cast, run_jobs, reference, cause
):
    cast.upload("device", wind_csv())
    wrong = cast.upload("reference", wind_csv(**reference))
    run_jobs()
    assert newest(cast) is None
    assert cause in cast.trial.analysis_error and not cast.trial.busy
    uploads.withdraw_upload(wrong, by=cast.owner, reason="Another mast")
    cast.analyse()
    assert not cast.trial.analysis_error and slope(cast) == pytest.approx(1)


def test_a_failed_analysis_can_be_tried_again(cast, run_jobs):
    cast.upload("device", wind_csv())
    cast.upload("reference", wind_csv("2023-01-01"))
    run_jobs()
    job = Job.objects.get(state="failed")
    with pytest.raises(PermissionDenied):
        jobs.retry_job(job, by=cast.viewer)
    jobs.retry_job(job, by=cast.owner)
    cast.trial.refresh_from_db()
    assert cast.trial.busy
    run_jobs()
    cast.trial.refresh_from_db()
    assert "overlap" in cast.trial.analysis_error


def test_an_event_counts_against_availability(cast, run_jobs):
    cast.analyse()
    start, end = datetime(2024, 3, 2, tzinfo=UTC), datetime(2024, 3, 3, tzinfo=UTC)
    events.save_event(Event(campaign=cast.trial, kind="outage", start=start, end=end), by=cast.oem)
    run_jobs()
    assert newest(cast).result.heights[0].availability.osa_pct == pytest.approx(100 * 6 / 7)


def test_an_old_run_is_recomputed_exactly_after_its_input_has_changed(cast, run_jobs):
    stated = {"uncertainty": {"reference": {"constant_pct": 1.5}, "separation_m": 0}}
    campaigns.update_settings(cast.trial, stated, by=cast.owner)
    old = newest(cast, cast.analyse(slope=1.01))
    campaigns.update_read_options(cast.trial, "device", {"clock_offset_min": 60}, by=cast.owner)
    cast.upload("device", wind_csv("2024-03-05", slope=1.2))
    run_jobs()
    assert newest(cast) != old and old.result.heights[0].uncertainty
    again = run_case(runs.case(old)).result
    assert json.loads(again.model_dump_json()) == json.loads(old.document)
    pairs = runs.comparison(old).heights[0]
    assert pairs.y == pytest.approx(1.01 * pairs.x, abs=1e-3)


def test_another_profile_also_keeps_the_roadmaps_result(cast):
    campaigns.update_settings(cast.trial, {"criteria": "tno-2019"}, by=cast.verifier)
    run = newest(cast, cast.analyse())
    assert run.result.criteria.name == "tno-2019"
    assert run.roadmap_result.criteria.name == "roadmap-2018"


def test_a_deployments_summary_gives_the_verdict_on_availability(cast):
    deployment = cast.analyse(cast.new_trial(reference=None))
    assert runs.summary_for(cast.owner, deployment).verdict.stage3 == "pass"
    with pytest.raises(ValidationError, match="no reference"):
        cast.upload("reference", wind_csv(), deployment)


def test_a_bin_table_gets_a_run_without_uploads(cast, run_jobs):
    row = {"height_m": 100, "bin_ms": 8, "n": 50, "reference_mean_ms": 8, "device_mean_ms": 8.1}
    table = cast.new_trial(settings={"bins": [row | {"deviation_std_ms": 0.2}]})
    run_jobs()
    assert newest(cast, table).result.kind == "table"


def test_runs_and_uploads_can_be_neither_changed_nor_deleted(cast):
    run = newest(cast, cast.analyse())
    attempts = (run.save, run.delete, Run.objects.all().delete, Upload.objects.all().delete)
    for attempt in (
        *attempts,
        lambda: Run.objects.update(revision=9),
        Upload.objects.first().delete,
    ):
        with pytest.raises(PermissionDenied):
            attempt()
    with pytest.raises(ValidationError, match="still in use"):
        campaigns.delete_campaign(cast.trial, by=cast.owner)


def test_a_new_day_opens_only_its_own_file_and_gives_the_same_series(cast, run_jobs, monkeypatch):
    for day in range(1, 14):
        cast.upload("device", wind_csv(f"2024-03-{day:02}", days=1))
    run_jobs()
    opened, open_blob = set(), series.blobs.open_blob
    monkeypatch.setattr(series.blobs, "open_blob", lambda h: opened.add(h) or open_blob(h))
    last = cast.upload("device", wind_csv("2024-03-13", days=2, slope=2))
    run_jobs()
    last.refresh_from_db()
    assert opened == {last.sha256, last.parsed}
    run = newest(cast)
    assert run_case(runs.case(run)).result == run.result
