"""The monthly report: what it says, and when a server issues it."""

from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from campaigns.reports.monthly import month_report
from campaigns.reports.months import ended_months
from campaigns.reports.outline import printed_sections
from campaigns.trials.exports import monthly
from campaigns.trials.exports.models import MonthlyReport
from campaigns.trials.models import Notice
from moorline.cli import main
from tests.api.calling import Caller
from tests.api.world import content_of
from tests.cast import wind_csv
from tests.reports import reading
from tests.reports.trials import PLAIN, analysed, subject


def three_months():
    """February is 8 m/s at 100 m and March 10, with no records from 29 February to 3 March."""
    times = pd.date_range("2024-02-01", "2024-04-10", freq="10min", tz="UTC", inclusive="left")
    speed = np.select([times.month == 2, times.month == 3], [8.0, 10.0], 20.0)
    signals = {"speed@100": speed, "speed@200": speed * 2**0.2, "wave_height": speed / 4}
    signals |= {f"direction@{m}": np.where(times.month == 3, 95, 275) for m in (100, 200)}
    signals |= {f"ti@{m}": speed / 100 for m in (100, 200)}
    frame = pd.DataFrame({"time": times, **signals})
    return frame[(times < "2024-02-29") | (times >= "2024-03-04")].to_csv(index=False).encode()


def test_the_month_stands_beside_the_deployment_up_to_its_end():
    outcome = analysed(three_months(), False, hub_height_m=150, month="calendar")
    report = month_report(subject(outcome), PLAIN, date(2024, 3, 1))
    table = next(table for table in report.tables() if table.title == "Key figures")
    found = {label.split(" [")[0]: tuple(values) for label, *values in table.rows}
    # Each of the two months has 28 days of records.
    expected = {
        "Recovery at 150 m (derived)": (100 * 28 / 31, 100 * 56 / 60),
        "Mean speed at 150 m (derived)": (10 * 1.5**0.2, 9 * 1.5**0.2),
        "Shear exponent": (0.2, 0.2),
        "Mean TI from 4 m/s, as measured": (10, 9),
        "Mean significant wave height": (2.5, 2.25),
        "Gaps of the whole device": (72, 96),
    }
    for label, values in expected.items():
        assert found[label] == pytest.approx(values), label
    assert found["Commonest 30° sector"][0] == 90


def test_a_lidar_on_land_gets_no_stages_and_no_sea():
    outcome = analysed(wind_csv(days=35), False, uncertainty={"terrain": "flat-land"})
    report = month_report(subject(outcome), PLAIN, date(2024, 3, 1))
    about = [about for about, _, _ in report.summary[0].outcomes]
    assert about == ["Minimum monthly availability", "Best practice monthly availability"]
    assert {"Sea state", "Position"}.isdisjoint(each.title for each in printed_sections(report))


def test_the_final_30_days_are_a_month_only_once_the_end_is_set():
    for end, starts in ((None, [(3, 1)]), ("2024-04-05T00:00:00Z", [(3, 1), (3, 6)])):
        outcome = analysed(wind_csv(days=35), False, end=end)
        months = ended_months(outcome.result, outcome.case.settings)
        assert [(month.start.month, month.start.day) for month in months] == starts


def test_the_command_prints_the_last_month_that_has_ended(tmp_path):
    (tmp_path / "buoy.csv").write_bytes(three_months())
    (trial := tmp_path / "trial.toml").write_text('month = "calendar"\ndevice.files = ["buoy.csv"]')
    words = ["monthly", str(trial), "--out", str(out := tmp_path / "month.pdf")]
    refused = CliRunner().invoke(main, [*words, "--month", "2024-05"])
    assert refused.exit_code == 2 and "choose one of 2024-02-01, 2024-03-01" in refused.stderr
    assert CliRunner().invoke(main, words).exit_code == 0
    first = reading.pages(out.read_bytes())[0]
    assert "The wind at 100 m averaged 10.00 m/s" in first and "from 2024-03-01 is 90.3 %" in first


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
