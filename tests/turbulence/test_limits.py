"""TI's relative errors, and the verdict that limits on TI give."""

import numpy as np
import pytest
from pytest import approx

from campaigns.analysis.settings.profiles import PROFILES
from campaigns.errors import InputError
from kpis.turbulence.errors import bin_errors
from moorline.cli.verdict_table import describe_result
from tests.analysis.build import assess, at, period, wind

RECORDS = 16 * 40
SPEED = wind(RECORDS)["speed@100"]


def judged(error, columns=None, **settings):
    """The reference's TI is 0.1, and each bin from 2 to 18 m/s has 40 pairs."""
    device = wind(RECORDS) | {"ti@100": np.full(RECORDS, 0.1) + error} | (columns or {})
    reference = wind(RECORDS) | {"ti@100": np.full(RECORDS, 0.1)}
    return assess(device, reference, **period(RECORDS) | settings)


def verdicts(result):
    return [each.verdict for each in result.ti_verdicts]


def own(*limits):
    return PROFILES["roadmap-2018"].model_dump() | {"name": "own", "ti_limits": limits}


def test_relative_errors_are_taken_record_by_record_and_skip_a_reference_of_zero():
    reference, device = np.array([0.1, 0.2, 0]), np.array([0.13, 0.18, 0.05])
    errors = bin_errors(np.full(3, 2.5), reference, device)
    assert errors.mrbe == approx([(0.3 - 0.1) / 2])
    assert errors.rrmse == approx([((0.09 + 0.01) / 2) ** 0.5])


@pytest.mark.parametrize(
    ("error", "expected"),
    [
        (0.01, ["pass", "pass"]),
        (np.where(SPEED == 15.5, -0.011, 0), ["fail", "pass"]),
        (np.where(SPEED == 4.5, 0.021, 0), ["fail", "fail"]),
        (np.where((SPEED < 4) | (SPEED > 16), 0.05, 0), ["pass", "pass"]),
        (np.where(np.arange(RECORDS) == 5, np.nan, 0), ["incomplete"] * 2),
        (np.where(np.arange(RECORDS) == 5, np.nan, 0.015), ["fail", "incomplete"]),
        (np.nan, ["incomplete"] * 2),
    ],
)
def test_fugros_levels_hold_in_every_bin_from_4_to_16_and_leave_the_stages_alone(error, expected):
    result = judged(error, ti_limits="fugro-2023")
    assert verdicts(result) == expected
    assert (result.verdict.stage2, result.verdict.stage3) == ("pass", "pass")


def test_there_is_no_verdict_without_limits_and_none_is_final_while_the_trial_runs():
    assert judged(0.05).ti_verdicts == ()
    running = judged(0.05, ti_limits="fugro-2023", end=at(9000), as_of=at(RECORDS))
    assert verdicts(running) == ["incomplete"] * 2


def test_a_profiles_limits_go_by_speed_range_and_judge_the_compensated_ti_apart():
    profile = own(
        {"level": "Loads", "error": "mrbe", "from_ms": 7, "lower_pct": -3, "upper_pct": 10},
        {"level": "Loads", "error": "rrmse", "to_ms": 7, "upper_pct": 30},
    )
    error = np.select([SPEED < 7, SPEED == 9.5], [0.025, -0.004], 0.008)
    result = judged(error, {"ti_compensated@100": np.full(RECORDS, 0.101)}, criteria=profile)
    measured, compensated = result.ti_verdicts
    assert [(c.value_pct, c.state) for c in measured.checks] == [
        (approx(-4), "fail"),
        (approx(25), "pass"),
    ]
    assert measured.checks[0].worst_from_ms == 9
    assert (compensated.series, compensated.verdict) == ("compensated", "pass")
    assert result.heights[0].ti.bins[0].mrbe == approx(0.25)
    assert "Loads (measured): fail; Loads (compensated): pass" in " ".join(describe_result(result))


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ({"level": "Stage 3+"}, "awards neither"),
        ({"from_ms": 16}, "must lie above"),
        ({"error": "rmse", "lower_pct": -1}, "never negative"),
    ],
)
def test_an_impossible_limit_is_refused(limit, cause):
    with pytest.raises(InputError, match=cause):
        judged(0, criteria=own({"error": "mbe", "upper_pct": 1} | limit))
