"""Nothing made from unreleased reference data may reach the OEM."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from campaigns.accounts import audit
from campaigns.trials.models import Event, Notice
from campaigns.trials.services import campaigns, events
from tests.cast import wind_csv
from tests.frontend.reader import Reader
from tests.frontend.trials.addresses import trial_addresses

START = datetime(2024, 3, 1, tzinfo=UTC)
CUT = START + timedelta(days=6)
PLACE = {"latitude_deg": 54, "longitude_deg": 6}
SETTINGS = {
    "start": START,
    "end": START + timedelta(days=30),
    "as_of": START + timedelta(days=12),
    "device": PLACE,
    "reference": PLACE,
    "uncertainty": {"reference": {"constant_pct": 1.5}, "separation_m": 0},
}


def blind_trial(cast, *, device_days, release_until=None):
    trial = cast.new_trial()
    campaigns.update_settings(trial, SETTINGS, by=cast.owner)
    campaigns.update_campaign(trial, blind=True, release_until=release_until, by=cast.owner)
    cast.upload("device", wind_csv(days=device_days), trial, by=cast.oem)
    cast.upload("reference", wind_csv(days=6), trial)
    return trial


def add_secrets(cast, trial):
    """Other winds at more heights, a file whose error quotes it, and what a verifier notes."""
    later = wind_csv("2024-03-07", days=6, slope=1.3, heights=(100, 102, 177))
    cast.upload("reference", later, trial, name="secret.csv")
    cast.upload("reference", b"secret,names\n1,2\n", trial, name="secret-too.csv")
    for kind in Event.OF_THE_REFERENCE:
        period = {"start": CUT + timedelta(days=1), "end": CUT + timedelta(days=2)}
        event = Event(campaign=trial, kind=kind, reason="A secret storm", **period)
        events.save_event(event, by=cast.verifier)
    audit.record("noted", cast.site, by=cast.verifier, reason="A secret", campaign_id=trial.pk)


def all_that_is_shown(reader, trial):
    """The text, figures and CSV of every address, without the ids and times of the test's rows."""
    shown = {}
    for address in trial_addresses(trial, upload_pk=0, event_pk=0):
        response = reader.get(address)
        key = address.removeprefix(trial.get_absolute_url())
        if response.status_code == 200 and response["Content-Type"].startswith("text/html"):
            page = reader.open(address)
            text = re.sub(
                r"(?i)(run|revision|--trial) \d+|20(?!24)\d\d-\d\d-\d\d( \d\d:\d\d)?", "", page.text
            )
            tables = [reader.get(f"{address}?csv={plot}").content for plot in page.plots]
            shown[key] = (text, page.plots, tables)
    return shown


@pytest.mark.parametrize("cut", [{"device_days": 6}, {"device_days": 12, "release_until": CUT}])
def test_every_page_is_the_same_whatever_the_reference_did_after_the_cut(cast, run_jobs, cut):
    plain, secret = blind_trial(cast, **cut), blind_trial(cast, **cut)
    add_secrets(cast, secret)
    run_jobs()
    oem = Reader(cast.oem, secret)
    expected, seen = all_that_is_shown(oem, plain), all_that_is_shown(oem, secret)
    assert "You see the comparison up to 2024-03-07 00:00" in seen[""][0]
    assert seen["speed/"][1] and seen.keys() == expected.keys()
    # The history names runs by their ids, which differ.
    for key in seen.keys() - {"history/"}:
        assert seen[key][0].split() == expected[key][0].split(), key
        assert seen[key][1:] == expected[key][1:], key
    for address in ("history/", "/", "/trials/", "/jobs/", "/notices/"):
        assert "secret" not in oem.get(address).text.lower(), address
    assert (
        oem.open("history/").rows[1][2:5] == Reader(cast.oem, plain).open("history/").rows[1][2:5]
    )
    verifier = Reader(cast.verifier, secret)
    assert "secret" in verifier.open("history/").text and "177" in verifier.open("data/").text


def test_the_references_files_are_closed_to_the_oem(cast, run_jobs):
    trial = blind_trial(cast, device_days=6)
    run_jobs()
    oem, upload = Reader(cast.oem, trial), trial.uploads.get(side="reference")
    for address in ("", "file/"):
        assert oem.get(f"uploads/{upload.pk}/{address}").status_code == 404
    assert oem.post(f"uploads/{upload.pk}/change/", {"reason": "x"}).status_code == 404
    assert oem.post("/jobs/", {"retry": upload.job_id}).status_code == 404
    for query in ("side=reference", "side=reference&series"):
        assert oem.get(f"settings/task43/export/?{query}").status_code == 403
    log = SimpleUploadedFile("log.csv", b"Sensor,Start,Stop\nAll,2024-03-02,2024-03-03")
    assert oem.post("events/import/", {"log": log, "side": "reference"}).status_code == 403
    assert oem.post("settings/", {"name": "Open"}).status_code == 403


def test_notices_and_mail_follow_the_run_that_each_may_see(cast, run_jobs, settings, mailoutbox):
    settings.MOORLINE_EMAIL = True
    trial = blind_trial(cast, device_days=12, release_until=CUT)
    cast.upload("reference", wind_csv("2024-03-07", days=6), trial)
    run_jobs()
    add_secrets(cast, trial)
    run_jobs()
    assert "at risk" in Notice.objects.get(user=cast.verifier).text
    assert not Notice.objects.filter(user=cast.oem).exists()
    assert {mail.to[0][:3] for mail in mailoutbox} == {"own", "ver", "vie"}
    assert Reader(cast.oem).open("/").row("Another")[-1].startswith("S2 On track S3")


def test_the_cause_of_a_failed_analysis_is_for_the_verifier(cast, run_jobs):
    campaigns.update_campaign(cast.trial, blind=True, by=cast.owner)
    cast.upload("device", wind_csv(days=1))
    cast.upload("reference", wind_csv(days=1, heights=(177.5,)))
    run_jobs()
    for address in ("", "/jobs/"):
        assert "177.5" in Reader(cast.verifier, cast.trial).open(address).text
        assert "177.5" not in Reader(cast.oem, cast.trial).get(address).text


def test_going_blind_hides_the_whole_run_at_once(cast, oem):
    cast.analyse(slope=1.025)
    campaigns.update_campaign(cast.trial, blind=True, by=cast.owner)
    for address in ("", "speed/", "history/", "uploads/", "/", "/trials/"):
        assert "1.025" not in oem.get(address).text, address


def test_runs_past_an_earlier_release_date_are_taken_back(cast, oem, run_jobs):
    campaigns.update_campaign(cast.trial, blind=True, by=cast.owner)
    cast.upload("reference", wind_csv(days=12))
    cast.upload("device", wind_csv(days=6))
    cast.upload("device", wind_csv("2024-03-07", days=6, slope=1.2))
    run_jobs()
    assert "Fails" in oem.open().text
    cast.trial.refresh_from_db()
    earlier = cast.trial.cut_run_id
    campaigns.update_campaign(cast.trial, release_until=CUT, by=cast.verifier)
    for _ in ("before the new analysis", "after it"):
        for address in ("", "history/", "uploads/", "/"):
            assert "Fails" not in oem.open(address).text, address
        assert oem.get(f"report/?run={earlier}").status_code == 404
        run_jobs()
    assert "Meets Stage 3" in oem.open().text


def test_an_exclusion_shows_once_its_whole_period_is_released(cast, run_jobs):
    trial = blind_trial(cast, device_days=6)
    period = {"start": CUT - timedelta(days=1), "end": CUT + timedelta(days=1)}
    events.save_event(Event(campaign=trial, kind="excluded", reason="Ice", **period), by=cast.owner)
    run_jobs()
    oem = Reader(cast.oem, trial)
    assert "Ice" not in oem.open("events/").text
    assert oem.open("data/").plots["speed"]["layout"]["shapes"][0]["x1"] == "2024-03-07T00:00"
    cast.upload("device", wind_csv("2024-03-07", days=1), trial, by=cast.oem)
    run_jobs()
    assert "Ice" in oem.open("events/").text


def test_a_change_in_a_released_period_is_flagged_to_the_verifier(cast, run_jobs):
    trial = blind_trial(cast, device_days=3)
    run_jobs()
    cast.upload("device", wind_csv("2024-03-04", days=1), trial, by=cast.oem)
    run_jobs()
    flagged = Notice.objects.filter(kind="released_change")
    assert not flagged.exists()
    cast.upload("device", wind_csv(days=1, slope=1.001), trial, by=cast.oem)
    run_jobs()
    assert flagged.get().user == cast.verifier and "the device's records" in flagged.get().text
