"""The views of the uncertainty tab, against OWA's printed figures and planted ones."""

from datetime import UTC, datetime
from math import hypot

import pytest
from pytest import approx

from campaigns.fleet.models import Unit
from campaigns.trials.services import chain
from tests.frontend.reader import Reader
from tests.uncertainty.server import fixed_lidar, stored, table_trial
from tests.uncertainty.trials import printed, row

VIEWS = [f"uncertainty/{view}" for view in ("", "heights/", "chain/", "methods/")]
INVALID = [4 + step / 2 for step in range(15)]


def records(reader, address):
    names, *rows = reader.csv(address)
    return [dict(zip(names, cells, strict=True)) for cells in rows]


def traces(page, key):
    return {trace["name"]: trace for trace in page.plots[key]["data"]}


def test_the_stacked_parts_reach_owas_totals_and_its_invalid_bins_are_marked(cast, owa):
    page = Reader(cast.viewer, owa[0]).open("uncertainty/")
    table = printed("owa2024_stage1_lusr.csv")
    bars = [trace["y"] for trace in page.plots["components"]["data"] if trace["type"] == "bar"]
    heights = [sum(ys) * row["v_ref_ms"] / 100 for row, *ys in zip(table, *bars, strict=True)]
    assert len(bars) == 2 and heights == approx([row["u_cal_ms"] for row in table], abs=0.015)
    deviation = traces(page, "deviation")
    assert deviation["Invalid"]["x"] == INVALID and len(deviation["Valid"]["x"]) == 10
    assert deviation["Invalid"]["y"] == [row["abs_mean_dev_ms"] for row in table[:15]]
    assert deviation["Limit"]["y"] == [-row["u_ref_ms"] for row in table]
    assert "withheld at 244 m" in page.text and "all 25 agree" in page.text


def test_stage_two_shows_that_it_rests_on_invalid_bins(cast, owa):
    reader = Reader(cast.viewer, owa[1])
    page = reader.open("uncertainty/")
    assert traces(page, "components")["Total, rests on an invalid bin"]["x"] == INVALID
    validity = [cells[-1] for cells in page.rows[-25:]]
    assert validity == ["Valid; rests on an invalid bin"] * 15 + ["Valid"] * 10
    assert "4 to 11 m/s are invalid in “Stage one”" in page.text
    assert f"/trials/{owa[0].pk}/uncertainty/?height=244#bin-4" in page.links
    cells = reader.open("uncertainty/heights/").row("231")[1:]
    assert ["rests on" in cell for cell in cells] == [True] * 15 + [False] * 10
    rows = records(reader, "uncertainty/heights/?csv=bins")
    assert [float(r["bin_ms"]) for r in rows if r["reference_valid"] == "False"] == INVALID
    (height,) = records(reader, "uncertainty/heights/?csv=heights")
    assert height["u_pct"] == "" and "4 to 11 m/s" in height["withheld"]


def test_lusr_stands_beside_annex_l(cast, owa):
    reader = Reader(cast.viewer, owa[1])
    page = reader.open("uncertainty/methods/")
    shown = [float(cell) for cell in page.row("10.0")[1:3]]  # LUSR, and Annex L as OWA applies it
    assert shown == approx([1.3, 4.6], abs=0.05)
    rows = records(reader, "uncertainty/methods/?csv=by-method")
    ours = [float(r["u_ms"]) for r in rows if r["method"] == "annex-l-owa"]
    assert ours == approx([r["u_cal_ms"] for r in printed("owa2024_stage2_annex_l.csv")], abs=0.015)


def test_the_chain_of_a_bin_leads_to_each_stage_and_its_source(cast, owa):
    one, two = owa
    reader = Reader(cast.viewer, two)
    page = reader.open("uncertainty/chain/?bin=4.5")
    assert page.row("Reference, as printed")[1::2] == ["0.070", "OWA Table 2"]
    assert f"/trials/{one.pk}/uncertainty/?height=244#bin-4.5" in page.links
    assert f"/trials/{one.pk}/uncertainty/table/" in page.links
    assert "By the fleet’s records, the calibrated unit is the one used here" in page.text
    parts = [r for r in records(reader, "uncertainty/chain/?csv=parts") if r["bin_ms"] == "10.0"]
    assert hypot(*(float(r["u_ms"]) for r in parts)) == approx(
        hypot(0.13, 0.15 / 333**0.5, 0.37 / 484**0.5, 0.002)
    )
    assert {r["campaign"] for r in parts} == {"Stage one", "Stage two"}
    assert "and 10 m/s" in reader.open("uncertainty/chain/?bin=nan&height=x").text


def test_a_deployment_gets_its_yield_figure_and_a_chain_to_the_files(cast):
    cast.analyse(two := cast.new_trial(settings=stored(reference={"constant_pct": 1.2})), days=2)
    settings = stored(reference={"classification_pct": 0.5})
    site = cast.new_trial("Site", reference=None, settings=settings, simulated=True)
    chain.link_stage_one(site, two, by=cast.owner)
    reader = Reader(cast.viewer, cast.analyse(site, days=2))
    assert "uncertain by 1.30 % (k = 1)" in reader.open("uncertainty/").text  # rss(1.2, 0.5)
    (height,) = records(reader, "uncertainty/heights/?csv=heights")
    # The wind sweeps 2 to 17 m/s evenly, and the bins cover 12.5 of those 15.
    assert float(height["outside_pct"]) == approx(100 * 2.5 / 15, abs=0.7)
    assert height["simulated"] == "True"
    page = reader.open("uncertainty/chain/")
    assert page.row("Scatter of deviations")[3] == "device.csv, reference.csv"
    files = [link for link in page.links if link.startswith(f"/trials/{two.pk}/uploads/")]
    assert ["device.csv" in reader.open(link).text for link in files] == [True, False]


@pytest.mark.parametrize("view", VIEWS)
def test_without_figures_a_view_says_what_is_missing(cast, run_jobs, view):
    assert "Enter its bin table" in Reader(cast.owner, cast.trial).open(view).text
    bare = table_trial(cast, "Bare", uncertainty={"reference": {}})
    later = table_trial(cast, "Later", earlier=cast.trial)
    run_jobs()
    assert "it has no default" in Reader(cast.owner, bare).open(view).text
    assert "has no result to hand down" in Reader(cast.owner, later).open(view).text


def test_blank_bins_and_a_height_without_figures_show_on_every_view(cast, run_jobs):
    rows = [row(), row(10.5, n=2), row(11), row(height_m=200, n=1)]
    table = {"reference": {"table": [{"bin_ms": 10, "u_pct": 1.2}]}}
    reader = Reader(cast.owner, table_trial(cast, "Gaps", rows, uncertainty=table))
    run_jobs()
    page = reader.open("uncertainty/")
    validity = {row[0]: row[-1] for row in page.rows}  # the budget is the last table of bins
    assert [validity["10.5"], validity["11.0"]] == ["Under 3 pairs", "Not calibrated"]
    assert set(reader.open("uncertainty/heights/").row("200")[1:]) == {"–"}
    for view in ("", "chain/", "methods/"):
        assert "1.30" in reader.open(f"uncertainty/{view}").text
        assert "not assessed at 200 m" in reader.open(f"uncertainty/{view}?height=200").text


def test_names_stay_text_in_the_page_and_in_the_csv(cast, run_jobs):
    one = table_trial(cast, "=1+1 <b>bold</b>", uncertainty={"source": "@cell"})
    reader = Reader(cast.owner, table_trial(cast, "Two", earlier=one))
    run_jobs()
    assert "=1+1 <b>bold</b>" in reader.open("uncertainty/chain/").text
    cells = {cell for cells in reader.csv("uncertainty/chain/?csv=parts") for cell in cells}
    assert {"'=1+1 <b>bold</b>", "'@cell"} <= cells


def test_a_deployment_compares_the_verifications_on_either_side_of_it(cast, run_jobs):
    def verified(month, deviation, **fields):
        rows = [row(deviation=deviation), row(11, deviation=0.1)]
        start = datetime(2024, month, 1, tzinfo=UTC)
        return table_trial(cast, f"Month {month}", rows, start=start, **fields)

    site = cast.new_trial("Site", reference=None, settings=stored(reference={"constant_pct": 1}))
    reader = Reader(cast.viewer, cast.analyse(site, start="2024-06-01", days=1))
    after = verified(9, 0.19)  # just above rss(0.13, 0.13) = 0.184
    verified(7, 0.5, unit=cast.keep(Unit, device_type=cast.device_type, serial="P-02"))
    verified(8, 0.5, unit=fixed_lidar(cast, "P-01")[0])
    run_jobs()
    assert "This takes two verifications" in reader.open("uncertainty/drift/").text
    assert "read differently" not in reader.open("uncertainty/").text
    oldest, _ = verified(1, 0.01), verified(3, 0)
    run_jobs()
    page = reader.open("uncertainty/drift/")
    assert "Month 3, then Month 9" in page.text and page.row("100")[1] == "Changed at 10 m/s"
    assert all("read differently" in reader.open(view).text for view in ("", *VIEWS[:3]))
    assert traces(page, "change")["Changed"]["y"] == [0.19]
    rows = records(reader, "uncertainty/drift/?csv=drift")
    assert [r["changed"] for r in rows] == ["True", "False"]
    assert "No bin of the 2" in reader.open(f"uncertainty/drift/?before={oldest.pk}").text
    assert "two different trials" in reader.open(f"uncertainty/drift/?before={after.pk}").text
    table_trial(cast, "Other height", [row(height_m=200)], start=datetime(2024, 5, 1, tzinfo=UTC))
    verified(4, 0.19, simulated=True)
    run_jobs()
    assert "read differently" in reader.open("").text
    assert "Month 3, then Month 9" in reader.open("uncertainty/drift/").text


@pytest.mark.parametrize("at_116", ["10.5", ""])
def test_the_chain_shows_the_cup_that_was_handed_down(cast, run_jobs, at_116):
    """Both cups pair with the gate at 120 m. Without its third record, 116 m has no budget."""
    first = cast.new_trial("Two cups", settings=stored(reference={"constant_pct": 1.2}))
    times = [f"2025-03-01T00:{minute}0:00Z" for minute in range(3)]
    mast = [f"{time},{lower},10" for time, lower in zip(times, (10.5, 10.5, at_116), strict=True)]
    cast.upload("reference", "\n".join(["time,speed@116,speed@120", *mast]).encode(), first)
    cast.upload(
        "device", "\n".join(["time,speed@120", *(f"{t},10" for t in times)]).encode(), first
    )
    second = table_trial(cast, "Buoy", [row(height_m=120)], earlier=first)
    run_jobs()
    links = Reader(cast.owner, second).open("uncertainty/chain/").links
    assert f"/trials/{first.pk}/uncertainty/?height=120#bin-10" in links


def test_a_calibration_of_one_bin_is_not_called_valid_in_every_bin(cast, run_jobs):
    one = table_trial(cast, "One bin")
    every = table_trial(cast, "Every bin", [row(4 + at / 2) for at in range(25)])
    run_jobs()
    statuses = [
        Reader(cast.owner, t).open("uncertainty/heights/").rows[-1][-1] for t in (one, every)
    ]
    assert statuses == ["Only 1 of 25 bins; under 180 h", "Valid in every bin"]


def test_a_withheld_figure_shows_what_each_remedy_would_release(cast, run_jobs):
    trial = table_trial(cast, "Biased", [row(deviation=0.2)])
    run_jobs()
    page = Reader(cast.owner, trial).open("uncertainty/")
    # rss(1.2, 0.5) and rss(1.2, 0.5, 2). One bin is too few to fit a correction to.
    assert page.row("100") == ["100", "10 m/s", "1.30 %", "2.39 %", "Still withheld: 1 invalid bin"]
    assert f"/trials/{trial.pk}/uncertainty/settings/#method" in page.links
