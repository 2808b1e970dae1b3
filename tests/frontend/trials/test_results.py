import json
from datetime import UTC, datetime, timedelta

import pytest

from campaigns.trials.services import campaigns
from tests.cast import wind_csv
from tests.frontend.reader import Reader

START = datetime(2024, 3, 1, tzinfo=UTC)
TABS = ("availability/", "coverage/", "speed/", "direction/", "data/")


def limits(figure):
    return sorted(shape["y0"] for shape in figure["layout"]["shapes"] if shape["type"] == "line")


def test_the_summary_opens_on_the_verdict_and_its_grid_leads_to_the_plots(cast, owner):
    cast.analyse(slope=1.025, heights=(80, 100))
    page = owner.open()
    assert "Meets Stage 2 at both heights and Stage 3 at none; 80 m fails speed slope" in page.text
    assert "Every height: speed slope, 1.025 against 0.98 to 1.02" in page.text
    assert page.row("100 m")[:8] == ["100 m", "Fail", *["100.0 %"] * 4, "63", "1.025"]
    assert owner.open("?stage=2").row("100 m")[1] == "Pass"
    cells = {link for link in page.links if "?height=80#" in link}
    assert len(cells) == 7
    for link in cells:
        address, _, plot = link.partition("#")
        opened = owner.open(address)
        assert plot in opened.plots and "at 80 m" in opened.text


def test_plots_have_units_limits_and_their_numbers_as_csv(cast, owner):
    cast.analyse(slope=1.025)
    plots = {tab: owner.open(tab).plots for tab in TABS}
    assert limits(plots["speed/"]["slope"]) == [0.97, 0.98, 1.02, 1.03]
    assert limits(plots["direction/"]["offset"]) == [-10, -5, 5, 10]
    assert limits(plots["availability/"]["data"]) == [80, 85]
    assert limits(plots["coverage/"]["coverage"]) == [40]
    for tab, drawn in plots.items():
        for key in drawn:
            assert len(owner.csv(f"{tab}?csv={key}")) > 1, (tab, key)
    header, *rows = owner.csv("speed/?csv=scatter")
    assert header == ["Series", "Reference speed (m/s)", "Device speed (m/s)"]
    ratios = [float(y) / float(x) for name, x, y in rows if name == "10-minute pairs"]
    assert ratios == pytest.approx([1.025] * 7 * 144, abs=1e-4)
    assert owner.get("speed/?csv=other").status_code == 404


def test_a_long_trial_stays_under_a_megabyte_of_plots_and_its_csv_is_whole(cast, owner):
    cast.analyse(days=120)
    for tab in TABS:
        assert len(json.dumps(owner.open(tab).plots)) < 1_000_000
    assert len(owner.csv("data/?csv=deviation")) == 1 + 120 * 144


def test_the_monthly_table_shows_the_figure_that_was_judged(cast, owner, run_jobs):
    campaigns.update_settings(cast.trial, {"empty_rows": "unavailable"}, by=cast.owner)
    header, *lines = wind_csv(days=25).splitlines()
    emptied = [line.split(b",")[0] + b",," for line in lines[144:288]]
    cast.upload("device", b"\n".join([header, *lines[:144], *emptied, *lines[288:]]))
    run_jobs()
    page = owner.open("availability/")
    system, data = (row for row in page.rows if row[0] == "2024-03-01 00:00")
    assert (system[-2:], data[1:]) == (["100.0", "96.0"], ["96.0"])
    assert '96.0<span class="mark"' in "".join(page.response.text.split("\n"))


def test_the_direction_tab_names_the_side_that_has_no_direction(cast, owner, run_jobs):
    cast.upload("device", b"\n".join(x.rpartition(b",")[0] for x in wind_csv(days=1).splitlines()))
    cast.upload("reference", wind_csv(days=1))
    run_jobs()
    text = owner.open("direction/").text
    assert "The device has no direction column" in text and "Too few records" not in text


def test_the_data_tab_accounts_for_every_record(cast, owner, run_jobs):
    cast.upload("device", wind_csv(days=3))
    cast.upload("reference", wind_csv(days=2))
    run_jobs()
    page = owner.open("data/")
    counts = [page.row(n)[1] for n in ("Records in the", "No reference speed", "Records kept")]
    assert counts == ["432", "144", "288"]
    day = owner.open("data/?start=2024-03-02&end=2024-03-03").plots["speed"]["data"][0]["x"]
    assert (day[0], day[-1]) == ("2024-03-02T00:00", "2024-03-02T23:50")
    assert "No records in this period" in owner.open("data/?start=2030-01-01").text


def test_a_running_trial_shows_what_is_left_on_its_summary_and_the_home_page(cast, owner):
    period = {"start": START, "end": START + timedelta(90), "as_of": START + timedelta(14)}
    campaigns.update_settings(cast.trial, period, by=cast.owner)
    cast.analyse(days=14, slope=1.01)
    # A month of 720 h may lose 10 % for Stage 2, and 5 % for Stage 3. All 2,160 h may lose more.
    row = owner.open("/").row("Petrel")
    assert row[1:3] == ["No alarm", "0 min as of 2024-03-15"] and row[4] == "72 h / 36 h"
    assert row[7] == (
        "S2 On track S3 On track 76 days left "
        "Worst slope 1.010 at 100 m (1.010 to 1.010) Full coverage: Complete"
    )
    text = owner.open().text
    assert "Judged as of 2024-03-15 00:00 UTC" in text
    assert "Outage allowance 72 h 36 h for Stage 3" in text and "(1.0100 to 1.0100)" in text
    assert "leave out season, drift" in text


def test_a_result_that_lags_its_input_says_so(cast, owner, run_jobs):
    cast.analyse()
    cast.upload("device", wind_csv("2024-03-08", days=1))
    assert "Out of date" in owner.open("speed/").text and "Out of date" in owner.open("/").text
    campaigns.update_campaign(cast.trial, start=START + timedelta(900), by=cast.owner)
    run_jobs()
    assert "which could not be analysed" in owner.open().text


def test_empty_pages_say_what_to_do(cast, owner, run_jobs):
    assert "Upload the device’s files and the reference’s" in owner.open().text
    assert "Create a trial" in Reader(cast.outsider).open("/").text
    cast.upload("device", wind_csv(days=1))
    run_jobs()
    assert "It needs the reference’s files" in owner.open("speed/").text
