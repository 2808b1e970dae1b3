"""An alarm's life, on a 90-day trial whose clock the tests move."""

import io
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from campaigns.accounts.models import AuditEntry
from campaigns.jobs.kinds import CHORES
from campaigns.trials import notices
from campaigns.trials.models import Alarm, Campaign, Notice
from campaigns.trials.models.alarm import NOTE_HELD_BACK
from campaigns.trials.services import alarms, campaigns, events
from tests.api.calling import Caller, answer
from tests.cast import wind_csv
from tests.frontend.reader import Reader

START = datetime(2024, 3, 1, tzinfo=UTC)
PERIOD = {"start": START, "end": START + timedelta(90)}


def day(number):
    return START + timedelta(number)


def buoy_csv(first, last, north_km=0.0):
    """The days from `first` to `last`, so far north of 54° N 6° E. Day 0 is spent there."""
    frame = pd.read_csv(io.BytesIO(wind_csv(day(first), last - first)))
    away = pd.to_datetime(frame["time"]) >= day(1)
    position = {"latitude": 54 + away * north_km / 111.2, "longitude": 6, "battery_voltage": 24.5}
    return frame.assign(**position).to_csv(index=False).encode()


class Watch:
    """A deployment that is watched."""

    def __init__(self, cast, monkeypatch, run_jobs):
        self.cast, self._monkeypatch, self._run_jobs = cast, monkeypatch, run_jobs
        self.buoy = self.moor("Moored")

    def moor(self, name, **fields):
        mooring = {"alarms": {"mooring_latitude_deg": 54, "mooring_longitude_deg": 6}}
        return self.cast.new_trial(
            name, **{"reference": None, "settings": mooring} | PERIOD | fields
        )

    def wait_to(self, number):
        self._monkeypatch.setattr(timezone, "now", lambda: day(number))
        self._run_jobs()
        for name, chore in CHORES.items():
            if name.startswith("campaigns.trials.tasks.review") or "notice_mail" in name:
                chore.work()
        self._run_jobs()

    def deliver(self, first, last, *, on=None, to=None, **fault):
        self._monkeypatch.setattr(timezone, "now", lambda: day(on or last))
        self.cast.upload("device", buoy_csv(first, last, **fault), to or self.buoy)
        self._run_jobs()

    def told(self, user=None):
        found = Notice.objects.filter(user=user or self.cast.viewer, kind__startswith="alarm")
        return list(found.order_by("pk").values_list("kind", flat=True))

    @property
    def events(self):
        return [(e.kind, e.start, e.end) for e in self.buoy.events.all()]


@pytest.fixture
def watch(cast, monkeypatch, run_jobs):
    return Watch(cast, monkeypatch, run_jobs)


def test_a_silence_is_raised_once_by_the_clock_and_its_outage_ends_with_it(
    cast, watch, settings, mailoutbox
):
    settings.MOORLINE_EMAIL = True
    watch.deliver(0, 2)
    watch.wait_to(3.24)
    assert not Alarm.objects.exists()
    watch.wait_to(3.26)  # 24 + 6 hours have passed
    watch.wait_to(3.625)
    alarm = Alarm.objects.get()
    assert (alarm.code, alarm.since, watch.told()) == ("silent", day(2), ["alarm_raised"])

    with pytest.raises(PermissionDenied):
        alarms.acknowledge(alarm, "Seen", by=cast.viewer)
    for _ in range(2):
        alarms.acknowledge(alarm, "Boat booked", by=cast.oem)
    with pytest.raises(ValidationError, match=r"oem has acknowledged.*Yours was not saved: “Mine”"):
        alarms.acknowledge(alarm, "Mine", by=cast.owner)
    assert AuditEntry.objects.get(action="acknowledged").reason == "Boat booked"
    assert alarms.record_as_event(alarm, by=cast.oem) == alarms.record_as_event(
        alarm, by=cast.owner
    )
    watch.wait_to(4)
    assert watch.events == [("outage", day(2), day(3.625))]
    assert Alarm.objects.get().cleared_at is None

    watch.deliver(4.5, 5)
    alarm.refresh_from_db()
    assert (alarm.since, alarm.until, alarm.cleared_at) == (day(2), day(4.5), day(5))
    assert watch.events == [("outage", day(2), day(4.5))]
    assert watch.told() == ["alarm_raised", "alarm_cleared"]
    subjects = [mail.subject for mail in mailoutbox if mail.to == [cast.viewer.email]]
    assert [s for s in subjects if "Alarm" in s] == ["Alarm: Moored", "Alarm cleared: Moored"]
    assert not Campaign.objects.get(pk=watch.buoy.pk).stale
    assert "Past alarms Silent" in Reader(cast.viewer, watch.buoy).open("health/").text


def test_records_that_only_came_late_take_their_outage_back(cast, watch):
    watch.deliver(0, 1)
    watch.wait_to(2.5)
    alarms.record_as_event(Alarm.objects.get(), by=cast.oem)
    watch.deliver(1, 3)
    assert watch.events == []
    with pytest.raises(ValidationError, match="came late"):
        alarms.record_as_event(Alarm.objects.get(), by=cast.oem)


def test_an_event_follows_its_fault_until_someone_changes_it(cast, watch):
    watch.deliver(0, 1)
    watch.deliver(1, 2, north_km=30)
    event = alarms.record_as_event(Alarm.objects.get(code="adrift"), by=cast.oem)
    watch.deliver(2, 3, north_km=31)
    assert watch.events == [("outage", day(1), day(3))]
    event.end = day(2.5)
    events.save_event(event, by=cast.owner)
    watch.deliver(3, 4, north_km=32)
    watch.deliver(4, 5)
    assert watch.events == [("outage", day(1), day(2.5))]
    assert watch.told() == ["alarm_raised", "alarm_cleared"]


def test_silence_is_raised_though_the_analysis_fails(cast, watch):
    watch.deliver(0, 1)
    watch.buoy.uploads.update(state="failed", fault="missing")
    campaigns.reanalyse(watch.buoy, by=cast.owner)
    watch.wait_to(2.5)
    assert watch.told() == ["alarm_raised"]
    row = Reader(cast.viewer).open("/").row("Moored")
    assert "Silent" in row[1] and "Could not be analysed" in row[1]
    assert "On track, 1 alarm" in row[-1]


def test_a_backlog_of_old_faults_is_one_silence(watch):
    for number in range(4):
        watch.deliver(number, number + 1, on=60, north_km=30 * (number % 2))
    assert Alarm.objects.filter(code="adrift").count() == 2
    assert watch.told() == ["alarm_raised"]
    ended_long_ago = watch.moor("No end", end=None)
    watch.deliver(0, 1, on=60, to=ended_long_ago)
    assert ended_long_ago.alarms.open().exists() and watch.told() == ["alarm_raised"]


def test_a_silence_of_which_the_first_release_told_is_not_told_again(watch):
    watch.deliver(0, 1)
    stored = Campaign.objects.get(pk=watch.buoy.pk).summaries["full"]
    old = {key: stored[key] for key in stored.keys() - {"alarms", "health"}}
    Campaign.objects.filter(pk=watch.buoy.pk).update(
        summaries={"full": old | {"stopped": ["device"]}}
    )
    watch.wait_to(4)
    assert Alarm.objects.open().count() == 1 and watch.told() == []


def test_the_oem_of_a_blind_trial_gets_nothing_of_the_reference(cast, watch):
    trial = watch.moor("Blind", reference=cast.reference, blind=True)
    cast.upload("reference", wind_csv(days=0.5), trial)
    watch.deliver(0, 2, to=trial, north_km=30)
    adrift, silent = trial.alarms.order_by("code")
    assert (adrift.code, silent.subject) == ("adrift", "reference")
    alarms.acknowledge(adrift, "Reads 3 % above the mast", by=cast.verifier)
    assert "reference has sent no" in Reader(cast.owner, trial).open("data/").text

    oem, api = Reader(cast.oem, trial), Caller(cast.oem)
    pages = [oem.open(page).text for page in ("/", "/trials/", "/notices/", "", "health/")]
    pages += [api.get(route).text for route in ("alarms/", "board/", "trials/", "notices/")]
    pages += [oem.open(f"/admin/trials/alarm/{adrift.pk}/change/").text, oem.open("history/").text]
    for secret in ("3 % above", "reference has sent", "eference silent"):
        assert not any(secret in page for page in pages), secret
    assert api.listed("alarms/", "note") == [NOTE_HELD_BACK]
    assert oem.post(f"alarms/{silent.pk}/").status_code == 404


def test_the_board_puts_the_worst_first_in_a_fixed_number_of_queries(cast, watch):
    owner, api = Reader(cast.owner), Caller(cast.owner)

    def queries():
        with CaptureQueriesContext(connection) as captured:
            owner.get("/"), owner.get("/board/"), api.get("board/")
        return len(captured)

    watch.deliver(0, 2, on=2.25)
    notices.notify(watch.buoy, [cast.owner], "review", "Unread notices cost a query")
    queries()  # a token's first use is recorded
    few = queries()
    watch.deliver(0, 2, on=2.25, to=watch.moor("Drifter"), north_km=30)
    watch.deliver(0, 0.5, on=2.25, to=watch.moor("Mute"))
    watch.moor("Empty")
    assert queries() == few

    page, rows = owner.open("/"), api.read("board/")["results"]
    order = ["Mute", "Drifter", "Moored", "Empty"]
    assert [row[0].split()[0] for row in page.rows[1:5]] == [row["name"] for row in rows] == order
    # Of a 30-day month, Stage 2 may lose 10 % and Stage 3 5 %. The mute buoy has lost 42 hours.
    assert page.row("Moored")[1:3] == ["No alarm", "6 h"]
    assert page.row("Moored")[4:7] == ["72 h / 36 h", "0 m", "24.5 V Battery voltage"]
    assert page.row("Mute")[2] == "42 h Overdue" and page.row("Mute")[4] == "30 h / 0 h"
    assert page.row("Drifter")[5] == "30.0 km Outside"
    assert page.row("Empty")[1] == "No data yet"
    assert rows[0]["month_allowance_h"] == {"stage2": 30, "stage3": 0}
    assert rows[1]["distance_m"] == pytest.approx(30_000, rel=0.005)
    assert rows[1]["summary"]["headline"].endswith("Open alarm: adrift.")
    assert owner.open("/trials/").row("Drifter")[1].startswith("On track, 1 alarm")

    address = f"alarms/{rows[1]['alarms'][0]['id']}/record/"
    first, second = (answer(api.post(address, {"note": "Tow"}, format="json")) for _ in range(2))
    assert first == second and first["event"] and first["acknowledged_by"] == "owner"
    assert Caller(cast.outsider).listed("board/") == []


def test_a_digest_comes_once_a_day_and_a_burst_is_gathered(cast, watch, settings, mailoutbox):
    def mail_to(user):
        return [mail for mail in mailoutbox if mail.to == [user.email]]

    settings.MOORLINE_EMAIL = True
    Notice.objects.all().delete()
    Reader(cast.viewer).submit("/account/", {"email_digest": "on"})
    watch.deliver(0, 1.5, north_km=30)
    for number in range(30):
        notices.notify(watch.buoy, notices.members(watch.buoy), "review", f"News {number}")
    watch.wait_to(1.5)
    assert len(mail_to(cast.owner)) == 10
    watch.wait_to(2.24)
    assert [m.subject for m in mail_to(cast.owner)[10:]] == ["Moorline: 21 notices"]
    assert mail_to(cast.viewer) == []
    watch.wait_to(2.26)
    (digest,) = mail_to(cast.viewer)
    assert digest.subject == "Daily digest: 31 notices"
    assert digest.body.startswith("1 open alarm:\n- Moored: ") and "News 29" in digest.body
