import hashlib
import io

import pandas as pd
import pytest
from pytest import approx

from campaigns.trials.models import Upload
from tests.api.calling import answer, problem
from tests.api.world import content_of, file
from tests.cast import wind_csv

DAY = wind_csv(days=1)
RECORD = {"time": "2024-03-01T00:00:00Z", "speed@100": 9.5}


@pytest.fixture
def at(cast):
    return f"trials/{cast.trial.pk}"


def test_two_uploads_lead_to_a_result(cast, owner, run_jobs, at):
    assert owner.listed("trials/", "name") == [cast.trial.name]
    assert "no result yet" in problem(owner.get(f"{at}/result/"), 404)
    first = answer(owner.upload(cast.trial, wind_csv(slope=1.01)), 202)
    answer(owner.upload(cast.trial, wind_csv(), "reference"), 202)
    assert owner.read(f"jobs/{first['job']}/")["state"] == "queued"
    run_jobs()
    assert owner.read(f"jobs/{first['job']}/")["state"] == "done"
    result = owner.read(f"{at}/result/")
    assert result["stale"] is False
    assert result["heights"][0]["speed"]["all"]["slope"] == approx(1.01, abs=1e-5)
    assert answer(owner.upload(cast.trial, wind_csv(slope=1.01)))["id"] == first["id"]
    assert owner.read(f"{at}/result/")["stale"] is False
    owner.upload(cast.trial, wind_csv(start="2024-03-08", days=1))
    assert owner.read(f"{at}/result/")["stale"] is True


def test_the_same_bytes_retry_a_failed_upload_and_never_revive_a_withdrawn_one(
    cast, owner, run_jobs, at
):
    first = answer(owner.upload(cast.trial, b"", name="empty.csv"), 202)
    run_jobs()
    job = owner.read(f"jobs/{first['job']}/")
    assert job["state"] == "failed" and "empty.csv" in job["error"]
    again = answer(owner.upload(cast.trial, b""))
    assert (again["id"], again["state"]) == (first["id"], "waiting") and again["job"] != job["id"]
    run_jobs()
    owner.post(f"{at}/uploads/{first['id']}/withdraw/", {"reason": "Empty"})
    last = answer(owner.upload(cast.trial, b""))
    assert (last["withdrawn"], last["job"]) == (True, again["job"])
    assert answer(owner.upload(cast.trial, b"", "reference"), 202)["id"] != first["id"]


def test_a_failed_job_is_retried_and_no_other(cast, owner, run_jobs):
    job = owner.upload(cast.trial, b"\0").json()["job"]
    assert "Only a failed job" in problem(owner.post(f"jobs/{job}/retry/"), 400)
    run_jobs()
    assert owner.listed("jobs/?state=failed") == [job]
    new = answer(owner.post(f"jobs/{job}/retry/"), 202)
    assert owner.listed(f"jobs/?state=queued&trial={cast.trial.pk}") == [new["id"]]


def test_the_original_comes_back_byte_for_byte_as_a_download(cast, owner, at):
    content = b"<script>\xff\r\n"
    upload = owner.upload(cast.trial, content, name="Bøje <7>.html").json()
    response = owner.get(f"{at}/uploads/{upload['id']}/original/", HTTP_ACCEPT="text/html")
    assert content_of(response) == content
    assert response["Content-Type"] == "application/octet-stream"
    assert response["Content-Disposition"].startswith("attachment; filename*=utf-8''B%C3%B8je")


def test_a_file_that_changed_on_the_way_is_not_stored(owner, at):
    digest = hashlib.sha256(DAY).hexdigest()
    damaged = owner.send(f"{at}/uploads/", DAY[:-1], side="device", sha256=digest)
    assert "another hash" in problem(damaged, 400) and not Upload.objects.exists()
    whole = answer(owner.send(f"{at}/uploads/", DAY, side="device", sha256=digest), 202)
    assert (whole["sha256"], whole["size"]) == (digest, len(DAY))


def test_a_second_file_in_one_request_is_refused_and_not_dropped(owner, at):
    body = {"side": "device", "file": [file(DAY), file(b"other")]}
    assert "only one" in problem(owner.post(f"{at}/uploads/", body, format="multipart"), 400)
    assert not Upload.objects.exists()


def test_a_body_that_breaks_off_stores_nothing(owner, at):
    part = b'--b\r\nContent-Disposition: form-data; name="'
    body = part + b'side"\r\n\r\ndevice\r\n' + part + b'file"; filename="a.csv"\r\n\r\n' + DAY
    kind = "multipart/form-data; boundary=b"
    assert problem(owner.post(f"{at}/uploads/", body[:-100], content_type=kind), 400)
    assert not Upload.objects.exists()
    assert answer(owner.post(f"{at}/uploads/", body + b"\r\n--b--", content_type=kind), 202)


def test_a_preview_asks_and_the_mapping_answers(cast, owner, run_jobs, at):
    table = b"When,Anemo\n01/02/2024 00:10,10\n01/02/2024 00:20,20\n"
    upload = f"{at}/uploads/{owner.upload(cast.trial, table).json()['id']}/"
    run_jobs()
    assert owner.read(upload)["state"] == "failed"
    assert "columns" in [each["option"] for each in owner.read(f"{upload}preview/")["questions"]]
    mapping = f"{at}/mapping/?side=device"
    answer(owner.patch(mapping, {"columns": {"time": "When", "speed@100": "Anemo"}}))
    clock = {"date_order": "dmy", "timezone": "+01:00", "stamp": "end", "units": {"speed": "kn"}}
    assert answer(owner.patch(mapping, clock))["columns"]["speed@100"] == "Anemo"
    run_jobs()
    assert owner.read(upload)["first"] == "2024-01-31T23:00:00Z"
    assert series(owner, at)["speed@100"].tolist() == approx([10 * 1852 / 3600, 20 * 1852 / 3600])


def test_an_oem_changes_no_more_than_how_its_files_are_read(cast, api, at):
    refused = api(cast.oem).patch(f"{at}/mapping/?side=device", {"height_offset_m": 2})
    assert "height_offset_m: unknown key" in problem(refused, 400)


def test_uploads_are_filtered_and_paged(cast, owner, at):
    ids = [owner.upload(cast.trial, bytes([n]), name=f"Day {n}").json()["id"] for n in range(3)]
    owner.post(f"{at}/uploads/{ids[1]}/withdraw/", {"reason": "Wrong buoy"})
    assert owner.listed(f"{at}/uploads/?withdrawn=true") == [ids[1]]
    assert owner.listed(f"{at}/uploads/?withdrawn=false&name=day+2") == [ids[2]]
    assert owner.listed(f"{at}/uploads/digests/?side=reference") == []
    assert owner.listed(f"{at}/uploads/?since=2199-01-01") == []
    page = owner.read(f"{at}/uploads/digests/?page_size=2")
    assert (page["count"], owner.listed(page["next"])) == (3, [ids[2]])
    assert not answer(owner.post(f"{at}/uploads/{ids[1]}/reinstate/"))["withdrawn"]


def series(owner, at):
    run = owner.listed(f"{at}/runs/")[0]
    return pd.read_csv(io.BytesIO(content_of(owner.get(f"{at}/runs/{run}/series/?side=device"))))


@pytest.mark.parametrize(
    "options",
    [{}, {"stamp": "end", "timezone": "+05:00", "units": {"speed": "kn"}, "missing": [9.5]}],
)
def test_records_mean_what_they_say_however_the_sides_files_are_read(owner, run_jobs, at, options):
    records = [{"time": "2024-03-01T01:10:00+01:00", "speed@100.0": 10, "ti@100": None}, RECORD]
    first = answer(owner.post(f"{at}/records/", {"side": "device", "records": records}), 202)
    again = answer(owner.post(f"{at}/records/", {"side": "device", "records": records[::-1]}))
    assert again["id"] == first["id"]
    answer(owner.patch(f"{at}/mapping/?side=device", options))
    run_jobs()
    assert series(owner, at)[["time", "speed@100"]].to_numpy().tolist() == [
        ["2024-03-01T00:00:00Z", 9.5],
        ["2024-03-01T00:10:00Z", 10],
    ]


def test_records_can_carry_housekeeping_signals(owner, run_jobs, at):
    values = {"water_level": -0.5, "water_temperature": 9, "battery_voltage": 24.5}
    values |= {"fuel_level": 80, "tilt": 3.5}
    answer(owner.post(f"{at}/records/", {"side": "device", "records": [RECORD | values]}), 202)
    run_jobs()
    assert series(owner, at)[list(values)].iloc[0].to_dict() == values


def test_a_bad_record_is_named_and_nothing_is_stored(owner, at):
    for record, field, cause in [
        (RECORD | {"time": "2024-03-01T00:10:00"}, "time", "with its zone"),
        (RECORD | {"time": "2024-03-01"}, "time", "with its zone"),
        (RECORD | {"time": "2024-03-01T00:01:00Z"}, "time", "ten-minute"),
        (RECORD | {"time": "1970-01-01T00:00:00Z"}, "time", "1980"),
        (RECORD | {"speed@100": 9.6}, "time", "earlier record"),
        (RECORD | {"speed@100": "9,5"}, "speed@100", "a number"),
        (RECORD | {"speed@100": True}, "speed@100", "a number"),
        (RECORD | {"speed@100.0": 1}, "speed@100.0", "already"),
        (RECORD | {"sped@100": 1}, "sped@100", "not a signal"),
    ]:
        sent = owner.post(f"{at}/records/", {"side": "device", "records": [RECORD, record]})
        [error] = answer(sent, 400)["errors"]
        assert error["field"] == f"records.1.{field}" and cause in error["message"]
    assert not Upload.objects.exists()


def test_the_raw_series_is_the_same_from_a_cached_join_and_a_damaged_one(
    cast, owner, run_jobs, settings
):
    deployment, days = cast.new_trial(reference=None), range(1, 14)
    for day in days:
        cast.upload("device", wind_csv(f"2024-03-{day:02}", days=1), deployment)
        if day >= 12:
            run_jobs()
    at = f"trials/{deployment.pk}/runs/"
    address = f"{at}{owner.listed(at)[0]}/series/?side=device"
    streamed = content_of(owner.get(address))
    assert pd.read_csv(io.BytesIO(streamed)).equals(pd.read_csv(io.BytesIO(wind_csv(days=13))))
    joins = list(settings.CACHE_DIR.iterdir())
    for join in joins:
        join.write_bytes(join.read_bytes()[:-9])
    assert joins and content_of(owner.get(address)) == streamed
