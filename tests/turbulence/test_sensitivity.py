import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from pytest import approx

from campaigns.analysis.conditions.assess import assess_conditions
from campaigns.analysis.settings.conditions import VariableRange
from campaigns.presentation.sensitivity import headline
from tests.needs import published
from tests.turbulence.planted import comparison, trial
from uncertainty.classification import accuracy_class, class_uncertainty_pct
from uncertainty.sensitivity.fit import bin_of, fit
from uncertainty.sensitivity.variables import VARIABLES, Variable

TNO_NAMES = {
    "wind_shear": "shear",
    "turbulence_intensity": "ti",
    "wind_direction": "direction",
    "precipitation": "precipitation",
}


def sensitivity(frames, **settings):
    return assess_conditions(comparison(*frames, sensitivity=settings))[1]


@pytest.mark.parametrize(("height", "expected"), [(120, 2.19), (80, 1.56)])
def test_tnos_slopes_give_the_published_uncertainty(height, expected):
    rows = pd.read_csv(published("tno2019_sensitivities.csv")).query("height_m == @height")
    spans = [VARIABLES[TNO_NAMES[name]].span for name in rows.variable]
    number = accuracy_class(rows.slope_pct_per_unit * spans)
    assert class_uncertainty_pct(number) == approx(expected, abs=0.005)


@pytest.mark.parametrize("seed", range(5))
def test_planted_slopes_are_recovered_within_a_tenth(seed):
    planted = {"shear": -6.0, "ti": 18.0, "temperature": 0.15}
    found = sensitivity(
        trial(seed, 26_000, **planted), dropped={"air_density": "Follows temperature"}
    )
    assert set(found.significant) == {*planted, "air_density"}
    assert [(c.first, c.second) for c in found.correlations] == [("temperature", "air_density")]
    for height in found.heights:
        slopes = {name: height.variables[name].slope for name in planted}
        assert slopes == approx(planted, rel=0.1)
        assert height.accuracy_class == approx(np.hypot.reduce([7.2, 3.78, 6]) / 2**0.5, rel=0.1)


@pytest.mark.parametrize(("seed", "n"), [(0, 13_000), (1, 13_000), (2, 2_000), (3, 700)])
def test_with_none_planted_none_is_found(seed, n):
    found = sensitivity(trial(seed, n))
    assert len(found.heights[0].variables) == len(VARIABLES)
    assert found.significant == ()
    assert [height.accuracy_class for height in found.heights] == [0, 0]


def test_two_correlated_variables_are_pointed_out_and_one_can_be_dropped():
    frames = trial(wave_height=1.0)
    found = sensitivity(frames)
    pairs = {(c.first, c.second): c.r for c in found.correlations}
    assert pairs["wave_height", "wave_height_max"] > 0.95
    dropped = {name: "Follows wave height" for name in found.significant if name != "wave_height"}
    after = sensitivity(frames, dropped=dropped)
    assert after.significant == found.significant
    assert after.heights[0].accuracy_class == approx(6 / 2**0.5, rel=0.1)


def test_significant_at_one_height_means_at_all():
    device, reference = trial()
    device["speed@40"] *= 1 + 0.002 * (reference["temperature"] - 14)
    found = sensitivity((device, reference))
    assert [h.variables["temperature"].significant for h in found.heights] == [True, False]
    upper = found.heights[1]
    assert upper.accuracy_class >= upper.variables["temperature"].influence_pct / 2**0.5 > 0


def test_a_wild_value_does_not_make_a_variable_significant():
    device, reference = trial()
    reference.iloc[::500, reference.columns.get_loc("temperature")] = 9000
    found = sensitivity((device, reference))
    assert found.heights[0].variables["temperature"].std == approx(5, rel=0.05)


def test_a_narrow_range_is_not_covered_until_the_range_is_changed():
    device, reference = trial()
    reference["temperature"] = 10 + reference["temperature"] % 4
    assert "temperature" in sensitivity((device, reference)).not_covered
    ranges = {"temperature": {"low": 8, "high": 16, "bin_width": 1}}
    changed = sensitivity((device, reference), ranges=ranges)
    assert changed.heights[0].variables["temperature"].covered_pct == 50
    assert changed.spans["temperature"] == 8


def test_the_slope_is_that_of_the_well_filled_bins_means():
    x = np.repeat([0.5, 1.5, 2.5, 3.5], [20, 60, 20, 4])
    deviation = np.repeat([0.0, 4.0, 2.0, 90.0], [20, 60, 20, 4])
    tno = fit("shear", 4, bin_of(Variable("", "", 0, 4, 1), x), x, deviation)
    line = tno.line()
    assert (tno.mean, tno.slope) == approx((x.mean(), 1))
    assert (line.slope, line.intercept, tno.covered_pct) == approx((1, 0.5, 75))
    assert line.sensitivity == approx(x.std(ddof=1))
    assert line.r == approx(np.corrcoef(x, deviation)[0, 1])


def test_the_slopes_interval_is_a_jackknife_over_six_blocks_of_the_measured_records():
    x = np.r_[np.full(50, np.nan), np.tile([0.5, 1.5], 60)]
    deviation = x * np.r_[np.zeros(50), np.repeat([1, 1, 1, 3, 3, 3], 20)]
    line = fit("shear", 2, bin_of(Variable("", "", 0, 2, 1), x), x, deviation).line()
    # The blocks' slopes have a standard error of √(1.2 / 6), and t is 2.5706.
    assert line.slope_interval == approx((2 - 1.1496, 2 + 1.1496), abs=1e-4)


def test_the_summary_says_how_uncertain_the_weightiest_slope_is():
    device, reference = trial(n=6000, noise_pct=0)
    # The slope is 0.1 in the first half and 0.3 in the second: ±57 % as above.
    slope = np.repeat([0.001, 0.003], 3000)
    for name in ("speed@40", "speed@100"):
        device[name] *= 1 + slope * (reference["temperature"] - 14)
    found = sensitivity((device, reference), dropped={"air_density": "Follows temperature"})
    _, share = headline(found).split("slope for air temperature uncertain by ±")
    assert float(share.removesuffix(" %.")) == approx(57, abs=8)


def test_bins_hold_their_lower_edge_and_the_last_its_top():
    values = np.array([0.029, 0.03, 0.06, 0.24, 0.241, np.nan, np.inf])
    assert bin_of(VARIABLES["ti"], values).tolist() == [21, 0, 3, 20, 21, 21, 21]


def test_a_short_trial_is_not_assessed():
    _, found, notices = assess_conditions(comparison(*trial(n=400)))
    assert (found, notices[0].code) == (None, "sensitivity_not_assessed")


@pytest.mark.parametrize("limits", [(0, 1, 0.3), (1, 0, 0.1), (0, 1000, 1)])
def test_a_range_must_hold_whole_bins(limits):
    with pytest.raises(ValidationError, match="whole bins"):
        VariableRange(**dict(zip(("low", "high", "bin_width"), limits, strict=True)))
