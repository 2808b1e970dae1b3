from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from campaigns.jobs.worker import run_pending
from campaigns.trials.models import Alarm, Event
from campaigns.trials.tasks import review_running_campaigns
from tests.cast import wind_csv


def test_an_alarm_appears_by_itself_and_is_acknowledged_and_recorded(visitor, cast, monkeypatch):
    page, now = visitor.page, timezone.now().replace(minute=0, second=0, microsecond=0)

    def moor(name, silent_h):
        start = now - timedelta(days=1, hours=silent_h)
        buoy = cast.new_trial(name, reference=None, start=start, end=start + timedelta(90))
        cast.upload("device", wind_csv(start, days=1), buoy)
        run_pending()
        return buoy, page.locator(f"#buoy-{buoy.pk}")

    def refresh():
        page.clock.fast_forward(21_000)

    (buoy, row), (_, other) = moor("Tern", 20), moor("Skua", 31)
    visitor.sign_in(cast.oem)
    page.clock.install()
    visitor.open("/")
    expect(row).to_contain_text("No alarm")
    note = other.get_by_role("textbox")
    note.press_sequentially("Half a")

    monkeypatch.setattr(timezone, "now", lambda: now + timedelta(hours=12))
    review_running_campaigns()
    run_pending()
    refresh()
    expect(row).to_contain_text("Silent")
    page.keyboard.type(" note")
    expect(note).to_have_value("Half a note")
    assert visitor.faults() == []

    row.get_by_role("textbox").fill("Boat booked")
    page.keyboard.press("Enter")
    expect(row).to_contain_text("Acknowledged by oem")
    row.get_by_role("button", name="Record the outage").dblclick()
    expect(row).to_contain_text("Recorded as an event")
    event = Event.objects.get()
    assert (event.campaign, event.kind, event.end - event.start) == (
        buoy,
        "outage",
        timedelta(hours=32),
    )
    assert Alarm.objects.get(event=event).note == "Boat booked"

    lost = page.get_by_text("The board is out of date.")
    page.route("**/board/", lambda route: route.fulfill(body="A proxy's own page"))
    refresh()
    expect(lost).to_be_visible()
    page.unroute("**/board/")
    refresh()
    expect(lost).to_be_hidden()
