"""Limits on the sea state, in a trial and in a deployment."""

import numpy as np
import pytest

from campaigns.analysis.cleaned import FLAGS, clean
from campaigns.analysis.comparison import compare
from campaigns.analysis.settings.parse import parse_settings
from campaigns.errors import InputError
from campaigns.presentation.wind_answer import answer
from tests.analysis.build import assess, codes, period, removed, series

NAN = np.nan
WIND = {"speed@100": [6, 7, 8, 9, 14, 16]}
SEA = {"wave_height": [1, 3, NAN, 2, 3.1, 5], "wave_period": [8, 8, 8, 4, 9, 12]}


def limits(*rows):
    return {"filters": {"sea_state": rows}, **period(6)}


HIGH = {"variable": "wave_height", "highest": 3}


def test_rough_seas_leave_the_comparison_and_the_envelope_but_not_availability():
    # Steepness is 2π·Hs / (g·T²): 0.080 in the fourth record, and 0.030 at most in the others.
    steep = {"variable": "wave_steepness", "highest": 0.05}
    result = assess(WIND | SEA, WIND, **limits(HIGH, steep))
    (height,) = result.heights
    assert removed(height) == {"wave_height": 2, "wave_steepness": 1}
    assert height.availability.opda_pct == 100
    assert result.conditions.ranges["wave_height"].max == 3
    assert {"sea_state_filtered", "filter_incomplete"} <= codes(result)


def test_the_other_side_fills_gaps_in_the_waves_and_a_limit_without_data_is_skipped():
    mean_period = {"variable": "wave_period_mean", "lowest": 3}
    reference = WIND | {"wave_height": [9, NAN, 4, NAN, NAN, NAN]}
    result = assess(WIND | SEA, reference, **limits(HIGH, mean_period))
    assert removed(result.heights[0]) == {"wave_height": 3}
    assert result.heights[0].filters[-1].skipped and "filter_skipped" in codes(result)


def test_a_deployments_cleaned_series_is_flagged_and_the_bias_is_stated():
    cleaned = clean(compare(parse_settings(limits(HIGH)), series(WIND | SEA), None))
    assert [FLAGS[flag] for flag in cleaned.heights[0].flags] == [""] * 4 + ["wave_height"] * 2
    result = assess(WIND | SEA, **limits(HIGH))
    assert result.heights[0].distribution_records == result.wind[0].n == 4
    assert "can bias the mean" in " ".join(answer(result))
    warnings = {w.code: w.message for w in result.warnings}
    for words in ("33.3 %", "15.0 m/s in them, and 7.5 m/s in the rest", "biases the mean"):
        assert words in warnings["sea_state_filtered"]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([{"variable": "wave_height"}], "give lowest, highest or both"),
        ([HIGH | {"lowest": 4}], "must lie above"),
        ([{"variable": "wave_steepness", "highest": 5}], "such as 0.05"),
        ([HIGH, HIGH], "each wave variable once"),
    ],
)
def test_an_impossible_range_is_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        parse_settings(limits(*rows))
