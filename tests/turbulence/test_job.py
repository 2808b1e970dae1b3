import io
from datetime import timedelta

import pandas as pd
import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from pytest import approx

from campaigns.accounts.models import AuditEntry
from campaigns.analysis.motion.outcome import read_report
from campaigns.analysis.settings.motion import MotionSettings
from campaigns.jobs.attempt import Attempt
from campaigns.storage import blobs
from campaigns.trials.motion.models import Compensation
from campaigns.trials.motion.services import request_compensation
from campaigns.trials.motion.tasks import run_compensation
from campaigns.trials.services.jobs import retry_job
from tests.turbulence.served import (
    LAG_S,
    compensation,
    motion_files,
    settled,
    with_records,
)


def ti_of(trial):
    return trial.latest_run.result.heights[1].ti


def shifted(content, hours, zone=""):
    table = pd.read_csv(io.BytesIO(content), parse_dates=["time"])
    table["time"] = table["time"].dt.tz_localize(None) + pd.Timedelta(hours=hours)
    return table.to_csv(index=False, date_format=f"%Y-%m-%dT%H:%M:%S.%f{zone}").encode()


def test_the_compensated_ti_reaches_the_trial_and_changes_nothing_else(cast):
    before = with_records(cast).latest_run.result.heights[1]
    row = compensation(cast.trial, cast.oem)
    report, heights = read_report(blobs.read_blob(row.report))
    assert (row.state, heights, row.warnings) == ("done", (40, 100), [])
    assert report["flag"].tolist() == ["compensated"] * 2 + ["motion_gap"] + ["compensated"] * 3
    assert report["lag_s"].dropna().tolist() == approx([LAG_S] * 5, abs=0.1)
    after = cast.trial.latest_run.result.heights[1]
    assert (after.ti.n, after.ti.compensated.n) == (6, 5)
    assert abs(after.ti.compensated.average.mbe) < 0.2 * after.ti.before_compensation.mbe
    assert after.model_copy(update={"ti": before.ti}) == before
    assert AuditEntry.objects.filter(action="requested", actor=cast.oem).exists()


def test_it_uses_the_records_that_still_wait_in_the_other_queue(cast):
    for content in (b"no table", motion_files()["device"]):
        cast.upload("device", content)
    files = {role: [(f"{role}.csv", motion_files()[role])] for role in ("wind", "motion")}
    row = request_compensation(cast.trial, files, MotionSettings(), by=cast.oem)
    run_compensation(Attempt.claim(row.job_id, timedelta(minutes=1)))
    row.refresh_from_db()
    assert (row.state, row.warnings) == ("done", [])


def test_a_new_compensation_borrows_the_files_and_replaces_the_ti(cast):
    first = compensation(with_records(cast), cast.owner)
    smoothed = ti_of(cast.trial).compensated
    second = compensation(cast.trial, cast.owner, first, files={}, smoothing_min=0)
    assert settled(first.upload).withdrawn and not second.upload.withdrawn
    assert ti_of(cast.trial).compensated.average.rmse < smoothed.average.rmse
    third = compensation(cast.trial, cast.owner, second, files={})
    assert not third.upload.withdrawn and ti_of(cast.trial).compensated == smoothed


def test_with_no_clear_lag_the_trial_stays_as_it_was(cast):
    revision = with_records(cast).revision
    row = compensation(cast.trial, cast.owner, max_lag_s=1)
    assert (row.counts, row.upload) == ({"no_clear_lag": 5, "motion_gap": 1}, None)
    assert cast.trial.revision == revision


def test_the_devices_time_zone_and_clock_offset_hold_for_the_scans(cast):
    settings = {"device": {"timezone": "+02:00", "clock_offset_min": -60}}
    trial = cast.new_trial(settings=settings)
    local = {role: shifted(content, 3) for role, content in motion_files().items()}
    cast.upload("device", local["device"], trial)
    cast.upload("reference", motion_files()["reference"], trial)
    row = compensation(trial, cast.owner, files={role: local[role] for role in ("wind", "motion")})
    assert (row.warnings, ti_of(trial).compensated.n) == ([], 5)
    assert abs(ti_of(trial).compensated.average.mbe) < 0.2 * ti_of(trial).average.mbe


def test_without_ten_minute_records_it_warns(cast):
    row = compensation(cast.trial, cast.owner)
    assert [warning["code"] for warning in row.warnings] == ["no_ten_minute_record"]


def test_a_bad_file_fails_with_its_name_and_waits_again_when_retried(cast):
    files = {"wind": motion_files()["wind"], "motion": motion_files()["gps"]}
    row = compensation(cast.trial, cast.owner, files=files)
    assert (row.state, row.job.attempt, row.upload) == ("failed", 1, None)
    assert row.error.startswith("motion.csv: roll has no column")
    retry_job(row.job, by=cast.owner)
    assert Compensation.objects.get().state == "waiting"


@pytest.mark.parametrize("role", ["viewer", "outsider"])
def test_only_those_who_upload_may_ask(cast, role):
    with pytest.raises(PermissionDenied):
        request_compensation(cast.trial, {}, MotionSettings(), by=getattr(cast, role))


def test_it_needs_wind_and_motion_of_this_campaign(cast):
    with pytest.raises(ValidationError, match="at least one motion file"):
        compensation(cast.trial, cast.owner, files={"wind": b"x"})
    other = compensation(cast.new_trial(), cast.owner, files={"wind": b"x", "motion": b"y"})
    with pytest.raises(ValidationError, match="of this campaign"):
        compensation(cast.trial, cast.owner, other, files={})
    assert not Compensation.objects.visible_to(cast.outsider)


def test_a_stored_report_still_opens():
    stored = (
        b"time,flag,lag_s,lag_error_s,gps_offset_s,speed@97.5,ti@97.5,ti_compensated@97.5\n"
        b"2025-03-01T00:00:00Z,compensated,4.2,0.004,,12.1,0.11,0.07\n"
    )
    table, heights = read_report(stored)
    assert (heights, table.loc["2025-03-01T00:00Z", "ti_compensated@97.5"]) == ((97.5,), 0.07)
