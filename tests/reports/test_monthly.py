"""The monthly report: what it says, and when a server issues it."""

from datetime import UTC, datetime

from campaigns.trials.exports import monthly
from campaigns.trials.exports.models import MonthlyReport
from campaigns.trials.models import Notice
from tests.api.calling import Caller
from tests.api.world import content_of
from tests.cast import wind_csv


def test_each_month_is_issued_once_when_its_data_are_in(cast, run_jobs, monkeypatch):
    clock = [datetime(2024, 3, 20, tzinfo=UTC)]
    monkeypatch.setattr(monthly, "timezone", type("Clock", (), {"now": lambda: clock[0]}))
    monkeypatch.setattr("campaigns.reports.pdf.render_pdf", lambda report: report.kind.encode())
    deployment = cast.new_trial(reference=None, settings={"month": "calendar"})

    def on(day, start=None, days=1):
        """Let that day come, with a delivery or none. Returns the months issued so far."""
        clock[0] = datetime.fromisoformat(f"2024-{day}Z")
        if start:
            cast.upload("device", wind_csv(f"2024-{start}", days), deployment, name=f"{start}.csv")
        for _ in range(2):
            run_jobs()
            monthly.queue_due()
        return [report.start.month for report in monthly.issued(cast.viewer, deployment)]

    # History gets no reports, nor does the month that the last record happens to end.
    assert on("05-20T06:00", "01-30", days=35) == []
    assert on("05-20T07:00", "05-18") == [] and MonthlyReport.objects.get().start.month == 4
    assert on("05-21T07:00") == [4]
    # 1 June arrives before 31 May.
    assert on("05-31T06:00", "05-29", days=2) == [4]
    assert on("06-02T06:00", "06-01") == on("06-02T23:00") == [4]
    assert on("06-02T23:30", "05-31") == on("06-04T06:00", "06-03") == [5, 4]
    # The server is down for two months, and the loggers get a day to catch up.
    assert on("08-10T06:00", "08-09") == [5, 4]
    assert on("08-11T06:00") == on("08-12T06:00", "08-11") == [7, 6, 5, 4]

    told = Notice.objects.filter(kind="monthly_report")
    assert told.count() == 4 * 4 and not told.filter(user=cast.outsider).exists()
    assert "2024-07-01 to 2024-08-01 is ready" in told.first().text
    viewer, address = Caller(cast.viewer), f"trials/{deployment.pk}/monthly-reports/"
    newest = viewer.listed(address)[0]
    assert content_of(viewer.get(f"{address}{newest}/file/")) == b"Monthly deployment report"
