"""The Health tab, the alarms' settings, and the same alarms in print and on the terminal."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from campaigns.presentation.health import track_plot
from campaigns.presentation.subject import Subject
from campaigns.readers.own_csv import to_csv
from campaigns.reports.details import ReportDetails
from campaigns.reports.sections.summary import summary
from campaigns.simulation.buoy import Fault, simulate_buoy
from campaigns.trials import runs
from campaigns.trials.services import campaigns
from moorline.cli.verdict_table import describe_result
from tests.frontend.reader import Reader

START, DAY = datetime(2024, 3, 1, tzinfo=UTC), timedelta(days=1)


def test_a_drifting_buoy_is_drawn_and_its_limits_are_set_on_a_page(cast, run_jobs):
    faults = [Fault(kind, START + 8 * DAY) for kind in ("adrift", "housekeeping")]
    buoy = simulate_buoy(START, 10, faults=faults, heights_m=(40, 100))
    campaigns.update_campaign(cast.trial, by=cast.owner, start=START, end=START + 90 * DAY)
    campaigns.update_settings(cast.trial, {"as_of": START + 10 * DAY}, by=cast.owner)
    reader = Reader(cast.owner, cast.trial)
    assert not reader.open("health/").plots
    cast.upload("device", to_csv(buoy.frame).encode())
    mooring = {"alarms.mooring_latitude_deg": "54.2", "alarms.mooring_longitude_deg": "6.4"}
    limit = {"TOTAL_FORMS": "1", "0-signal": "battery_voltage", "0-min": "11.8"}
    rows = {f"alarms.housekeeping-{name}": value for name, value in limit.items()}
    reader.submit("settings/alarms/", mooring | rows)
    run_jobs()

    page = reader.open("health/")
    assert "km from its mooring" in page.text and "below the limit of 11.8 V" in page.text
    assert {"deck-speed", "compass", "track", "battery-voltage", "daily"} <= set(page.plots)
    assert [shape["y0"] for shape in page.plots["battery-voltage"]["layout"]["shapes"]] == [11.8]
    drawn = {trace["name"]: trace for trace in page.plots["track"]["data"]}
    assert np.hypot(*(drawn["Watch circle"][xy] for xy in "xy")) == pytest.approx(500, abs=0.01)
    last = drawn["Last fix"]["x"] + drawn["Last fix"]["y"]
    assert last == pytest.approx([24_000, 18_000], abs=250)
    spans = ("", "days=3&", "days=all&", "days=-1&")
    records = [len(reader.csv(f"health/?{span}csv=mooring")) - 1 for span in spans]
    assert records == [144 * days for days in (7, 3, 10, 7)]

    cast.trial.refresh_from_db()
    run = runs.run_for(cast.owner, cast.trial)
    subject = Subject(run.trial_settings, run.result, runs.comparison(run))
    assert np.abs(track_plot(subject, START, START + 8 * DAY).series[0].x).max() < 200
    assert track_plot(subject, START + 30 * DAY, START + 60 * DAY) is None
    told = "Adrift since 2024-03-09 00:00 UTC."
    assert told in "\n".join(describe_result(run.result))
    assert told in str(summary(subject, ReportDetails()))
