"""Several units and a sister buoy, from trial files, against plain pandas."""

import io
import math

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

import moorline
from campaigns.analysis.case import run_case
from campaigns.analysis.cleaned import clean
from campaigns.errors import InputError
from campaigns.readers.own_csv import to_csv
from campaigns.reports.bundle.contents import write_bundle
from campaigns.reports.bundle.reproduce import reproduce
from campaigns.reports.details import ReportDetails
from moorline.cli import main
from moorline.trialfile import load_case
from tests.sisters import buoys

OWN, SISTER = buoys.frames()
FILL = '[fill]\ntrial = "b.toml"\n'
SWAPPED = f'[[units]]\nserial = "B-2"\nstart = {buoys.SWAP}\n'


@pytest.fixture
def write(tmp_path):
    def trial_file(name, more="", frame=None, pct=2, top=""):
        frame = (OWN if name == "a" else SISTER) if frame is None else frame
        (tmp_path / f"{name}.csv").write_text(to_csv(frame))
        stated = f"[uncertainty.reference]\nconstant_pct = {pct}\n" if pct else ""
        path = tmp_path / f"{name}.toml"
        path.write_text(f'{top}\n[device]\nfiles = ["{name}.csv"]\n{stated}{more}')
        return path

    return trial_file


def test_gaps_are_filled_by_the_ratio_of_the_concurrent_means(write):
    write("b", pct=3)
    alone = moorline.verify(write("a", top="hub_height_m = 120"))
    outcome = run_case(load_case(write("a", FILL, top="hub_height_m = 120")))
    result, own, sister = outcome.result, OWN["speed@100"], SISTER["speed@100"]
    ratio = own.mean() / sister[own.index].mean()
    filled = own.combine_first(ratio * sister)
    wind, compared = result.wind[0], result.sister.heights[0]
    assert compared.ratio == approx(ratio) == approx(1 / 0.98, abs=0.005)
    assert (wind.n, wind.recovery_pct, wind.filled_pct) == (1440, 100, 10)
    assert wind.mean_ms == approx(filled.mean())
    share = filled.iloc[buoys.GAP].sum() / filled.sum()
    assert wind.u_pct == approx((1 - share) * 2 + share * math.hypot(2, 3, compared.u_ratio_pct))
    assert [each.n for each in result.wind] == [1440] * 3

    assert result.sister.unfilled == alone.wind
    assert (result.heights, result.gaps, result.verdict) == (
        alone.heights,
        alone.gaps,
        alone.verdict,
    )
    series = clean(outcome.comparison)
    for height_m in (100, 110, 120):
        assert series.at(height_m).filled.nonzero()[0].tolist() == list(range(288, 432))
    turned = series.at(100).get("direction")[buoys.GAP]
    assert turned == approx(SISTER["direction@100"].iloc[buoys.GAP].to_numpy())
    assert "short_sister_overlap" in {warning.code for warning in result.warnings}

    write_bundle(outcome.case, result, ReportDetails(), bundle := io.BytesIO())
    assert reproduce(bundle, "bundle.zip").findings == ()


def test_a_sister_only_compares_unless_asked_and_needs_a_figure_to_fill(write):
    write("b", pct=None)
    compared = moorline.verify(write("a", FILL.replace("fill", "sister")))
    assert (compared.wind[0].n, compared.sister.heights[0].fillable) == (1296, 144)
    assert compared.wind[0].u_pct == approx(2)
    wind = moorline.verify(write("a", FILL)).wind[0]
    assert wind.u_pct is None and "sister buoy that has no figure" in wind.uncertainty.withheld


def test_a_sister_whose_compass_is_reversed_disagrees(write):
    turned = (OWN["direction@100"] + 180 + np.resize([-5, 5], len(OWN))) % 360
    write("b", frame=OWN.assign(**{"direction@100": turned}))
    result = moorline.verify(write("a", FILL))
    assert abs(result.sister.heights[0].direction_offset_deg) == approx(180, abs=0.01)
    assert "sister_disagrees" in {warning.code for warning in result.warnings}


def test_an_export_never_replaces_a_file_that_it_is_made_from(write):
    sister = write("b").with_suffix(".csv")
    before = sister.read_bytes()
    run = CliRunner().invoke(main, ["export", str(write("a", FILL)), "--out", str(sister)])
    assert (run.exit_code, sister.read_bytes()) == (2, before)
    assert "is an input of this trial" in run.stderr


def test_two_sisters_fill_each_other_once_that_is_confirmed_and_lend_only_what_they_measured(write):
    holed = SISTER.drop(SISTER.index[400:500])
    b = write("b", FILL.replace("b.toml", "a.toml"), holed)
    with pytest.raises(InputError, match=r"loop: a\.toml fills from b\.toml fills from a\.toml"):
        moorline.verify(write("a", FILL))
    a = write("a", FILL + "mutual = true")
    assert [moorline.verify(each).wind[0].n for each in (a, b)] == [1440 - 32] * 2


@pytest.mark.parametrize(
    ("more", "sister", "cause"),
    [
        (FILL.replace("b.toml", "a.toml"), {}, "loop: a buoy cannot be its own sister"),
        (FILL + "mutual = true", {"more": FILL.replace("b.toml", "c.toml")}, "loop: a.toml fills"),
        (FILL, {"frame": SISTER.shift(freq="30D")}, "no period in common.*from 2025-03-31"),
        (FILL, {"top": "simulated = true"}, "sister's data are simulated"),
        (FILL + "ratio = 1", {}, "line 8.*fill.ratio: unknown key"),
        (SWAPPED + '[[units]]\nserial = "B-1"\nend = 2025-03-08', {}, "overlap.*B-1.*B-2"),
        (SWAPPED + 'constant_pct = 1\ntrial = "b.toml"', {}, "only one of constant_pct and trial"),
    ],
)
def test_bad_input_is_refused_with_its_cause(write, more, sister, cause):
    write("b", **sister)
    write("c", FILL.replace("b.toml", "a.toml"))
    with pytest.raises(InputError, match=cause):
        moorline.verify(write("a", more))


def test_units_are_weighted_by_their_records_and_one_without_calibration_withholds(write):
    result = moorline.verify(write("a", SWAPPED + "constant_pct = 4", top="hub_height_m = 120"))
    speed = OWN["speed@100"]
    binned = speed[speed.between(3.75, 16.25, inclusive="left")]
    percent = pd.Series(2, binned.index).mask(binned.index >= buoys.SWAP, 4)
    assert result.wind[0].u_pct == approx((percent * binned).sum() / binned.sum())
    assert 2.1 < result.wind[1].u_pct < 3.9
    assert [(unit.serial, unit.heights[0].n) for unit in result.units] == [("", 720), ("B-2", 576)]
    assert [unit.heights[0].yield_figure.u_pct for unit in result.units] == approx([2, 4])
    for bin in result.heights[0].uncertainty.calibrated:
        assert math.hypot(*bin.components.values()) == approx(bin.u_ms)

    result = moorline.verify(write("a", SWAPPED))
    assert [wind.u_pct for wind in result.wind] == [None, None]
    told = next(w.message for w in result.warnings if w.code == "uncertainty_not_assessed")
    assert told.startswith("Unit B-2, from 2025-03-07 00:00") and "calibration is not given" in told
