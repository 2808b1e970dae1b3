"""The tables and plots that verifiers' reports print, against those reports and planted truth."""

import numpy as np
import pytest
from pytest import approx

from campaigns.analysis.assess import assess_comparison
from campaigns.analysis.comparison import compare
from campaigns.analysis.settings.parse import parse_settings
from campaigns.presentation import sectors
from campaigns.presentation.blocks import Judged, Table
from campaigns.presentation.conditions import conditions
from campaigns.presentation.direction import direction
from campaigns.presentation.plot import Plot
from campaigns.presentation.render.thinning import density
from campaigns.presentation.speed import speed
from campaigns.presentation.subject import Subject
from campaigns.presentation.uncertainty.tables import budget_in_per_cent
from tests.analysis.build import series
from tests.uncertainty.trials import printed, verify, write_table


def subject_of(device, reference, **given):
    settings = parse_settings(given)
    comparison = compare(settings, series(device), series(reference))
    return Subject(settings, assess_comparison(comparison), comparison)


def rows_of(table):
    headings = [column.heading for column in table.columns]
    values = ([c.value if isinstance(c, Judged) else c for c in row] for row in table.rows)
    return [dict(zip(headings, row, strict=True)) for row in values]


def block(section, key):
    keys = {
        b.anchor if isinstance(b, Table) else b.key: b
        for b in section.blocks
        if isinstance(b, Table | Plot)
    }
    return keys[key]


def drawn(plot):
    return {each.name: each for each in plot.series}


@pytest.mark.parametrize(
    ("source", "method", "site", "printed_as"),
    [
        ("dnv2020", "dnv", "143\nterrain = 'coastal'", {"Reduced total [%]": "u_reduced_pct"}),
        ("tno2019", "tno", "50.85", {}),
    ],
)
def test_the_bins_in_per_cent_are_those_that_dnv_and_tno_print(
    tmp_path, source, method, site, printed_as
):
    table = printed(f"{source}_bins.csv")
    write_table(tmp_path / "bins.csv", table)
    text = f"bins = 'bins.csv'\n[uncertainty]\nmethod = 'annex-l-{method}'\nseparation_m = {site}"
    heights = verify(tmp_path / "trial.toml", text).heights
    ours = {h.device_m: iter(rows_of(budget_in_per_cent(h, h.uncertainty))) for h in heights}
    printed_as = printed_as | {
        "Device min [m/s]": "v_device_min_ms",
        "Device max [m/s]": "v_device_max_ms",
        "Mean deviation [%]": "mean_dev_pct",
        "Reference [%]": "u_ref_pct",
        "Mounting [%]": "u_mount_pct",
        "Separation [%]": "u_sep_pct",
        "Total [%]": "u_total_pct",
    }
    for theirs in table:
        row = next(ours[theirs["height_m"]])
        for heading, name in printed_as.items() if theirs["u_total_pct"] else ():
            assert row[heading] == approx(theirs[name], abs=0.015), (theirs, heading)


def test_pairs_with_the_means_of_dnvs_bins_give_its_table_6_1():
    bins = [row for row in printed("dnv2020_bins.csv") if row["height_m"] == 52]
    counts = [int(row["n"]) for row in bins]
    x, share = (np.repeat([r[name] for r in bins], counts) for name in ("v_ref_ms", "mean_dev_pct"))
    # A calm and a storm lie outside the bins. The storm has the maxima of DNV's Table 4-1.
    device, reference = [*x * (1 + share / 100), 3.0, 25.54], [*x, 3.7, 25.85]
    subject = subject_of({"speed@52": device}, {"speed@52": reference})
    (row,) = rows_of(block(speed(subject), "scatter-table"))
    theirs = printed("dnv2020_deviation_stats.csv")[0]
    assert row["Pairs"] == theirs["n"]
    assert row["Mean deviation [%]"] == approx(theirs["mean_dev_pct"], abs=0.01)
    assert row["Mean deviation [m/s]"] == approx(theirs["mean_diff_ms"], abs=0.01)
    assert row["Std of deviations [%]"] == approx(share.std(ddof=1))
    assert (row["Reference maximum [m/s]"], row["Device maximum [m/s]"]) == (25.85, 25.54)


def test_a_bin_holds_the_devices_extremes_even_beyond_its_edges():
    subject = subject_of({"speed@80": [7.1, 8, 9.4, 30]}, {"speed@80": [7.75, 8, 8.2, 8.25]})
    bins = {each.bin_ms: each for each in subject.result.heights[0].bins}
    assert (bins[8].device_min_ms, bins[8].device_max_ms) == (7.1, 9.4)
    assert bins[8.5].device_max_ms is None


@pytest.fixture(scope="module")
def waked():
    """From 350° to 10° the device reads 20 % high and 8° off. One pair elsewhere is flipped."""
    bearing = np.arange(3600) % 360 + 0.5
    in_wake = (bearing >= 350) | (bearing < 10)
    turned = (bearing + 8 * in_wake) % 360
    turned[100] += 170
    device = {"speed@100": np.where(in_wake, 12, 10), "direction@100": turned}
    device |= {"wave_height": bearing / 100, "temperature": 5 + bearing / 360}
    reference = {"speed@100": np.full(3600, 10), "direction@100": bearing}
    return subject_of(device, reference, filters={"exclude_sectors_deg": [[350, 10]]})


def test_the_plots_by_direction_show_an_excluded_sector_with_its_records(waked):
    ratio, error = block(speed(waked), "ratio"), block(direction(waked), "difference")
    for plot, wake, free in ((ratio, 1.2, 1), (error, 8, 0)):
        removed, means = drawn(plot)["Removed"], drawn(plot)["Mean per 10°"]
        assert removed.y == approx([wake] * 200)
        assert means.y[[35, 0, 1]] == approx([wake, wake, free])
        bands = [(g.low, g.high) for g in plot.guides if g.name == "Excluded sector"]
        assert bands == [(350, 360), (0, 10)]
    north = rows_of(block(speed(waked), "errors-by-direction"))[0]
    assert list(north.values()) == approx([100, 0, 10, 100, 100, 1.2, 8])


def test_a_record_that_another_filter_removes_is_no_evidence_for_a_sector():
    wind = {"speed@100": [10] * 3, "direction@100": [5, 6, 90]}
    device = wind | {"speed@100": [11, 15, 10], "temperature": [8, -3, 8]}
    subject = subject_of(device, wind, filters={"exclude_sectors_deg": [[0, 10]]})
    assert drawn(sectors.ratio_plot(subject.paired[0][1]))["Removed"].y == approx([1.1])


def test_a_stray_is_mentioned_and_does_not_flatten_the_plot(waked):
    plot = block(direction(waked), "difference")
    assert plot.y.range[1] < 30 and "off the scale" in plot.note
    kept = drawn(plot)["10-minute pairs"]
    assert kept.y.max() == approx(170) and density(kept, 2000, plot.y)[1].max() < 30


def test_the_time_series_hold_removed_records_and_only_what_was_measured(waked):
    section = conditions(waked)
    assert drawn(block(section, "speed"))["Device"].y.max() == 12
    assert block(section, "wave-height").series[0].y.max() == approx(3.595)
    assert block(section, "temperature").appendix
    with pytest.raises(KeyError):
        block(section, "wave-period")
