"""The compensation against a forward simulation that shares no code with it."""

import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from campaigns.analysis.motion.compensate import compensate
from campaigns.analysis.motion.unaveraged import Records
from campaigns.analysis.settings.motion import MotionSettings
from campaigns.readers.files.originals import from_path
from campaigns.readers.options import ReadOptions
from campaigns.readers.samples import read_samples
from campaigns.simulation import motion as simulation
from campaigns.simulation.motion.buoy import FREEDOMS, Sea
from campaigns.simulation.motion.lidar import Scanner
from campaigns.simulation.motion.scenario import Scenario
from campaigns.simulation.motion.wind import Wind
from kpis.turbulence.compensation import smooth
from kpis.turbulence.scans import with_restored_fractions
from tests.needs import sample
from tests.turbulence.recorded import with_attitude

SURGE_AND_SWAY = ("east", "north")
ROUGH = Scenario(Sea(3.5, 8), Wind(15), seed=7, duration_s=1800, lag_s=-6.37)


def run(wind, motion, gps=None, **settings):
    return compensate(Records(wind, motion, gps), MotionSettings(**settings), check_settings=False)


def share_removed(found, scenario, *held):
    """Of the bias against a lidar in the same wind that lacks the four measured motions."""
    still = scenario.vectors(*held, *FREEDOMS[2:]).filter(regex="^speed").iloc[:, ::-1]
    groups = still.groupby(still.index // 600)
    truth = (groups.std() / groups.mean()).to_numpy()
    assert np.mean(found.ti - truth) > 0.005
    return 1 - abs(np.mean(found.ti_compensated - truth) / np.mean(found.ti - truth))


def lags(found):
    return [interval.lag_s for interval in found.intervals]


def flags(found):
    return [interval.flag for interval in found.intervals]


@pytest.fixture(scope="module")
def rough():
    return ROUGH.vectors(), ROUGH.motion()


@pytest.mark.parametrize(
    ("sea", "speed", "lag_s"),
    [(Sea(1.6, 5.5), 8, 9.98), (Sea(2.2, 6.5), 12, -10), (Sea(4.5, 9), 19, 3.26)],
)
def test_it_removes_the_bias_of_the_four_measured_motions(sea, speed, lag_s):
    scenario = Scenario(sea, Wind(speed), seed=speed, lag_s=lag_s)
    found = run(scenario.vectors(*SURGE_AND_SWAY), scenario.motion())
    assert lags(found) == approx([lag_s] * 6, abs=0.1)
    assert share_removed(found, scenario, *SURGE_AND_SWAY) > 0.8


def test_it_follows_a_real_buoys_attitude():
    path = sample("doe-buoy/morro.buoy_z06-imu.a1.20201201.000011.nc")
    record = read_samples([from_path(path)], ReadOptions(), also=("roll", "pitch", "yaw"))
    record.index = (record.index - record.index[0]).total_seconds()
    scenario = with_attitude(ROUGH, record, sea=Sea(2.5, 10))
    found = run(scenario.vectors(*SURGE_AND_SWAY), scenario.motion())
    assert lags(found) == approx([ROUGH.lag_s] * 3, abs=0.1)
    assert share_removed(found, scenario, *SURGE_AND_SWAY) > 0.8


def test_a_motionless_lidar_keeps_its_ti():
    found = run(ROUGH.vectors(*FREEDOMS), ROUGH.motion(*FREEDOMS))
    assert (flags(found), lags(found)) == (["no_motion"] * 3, [None] * 3)
    assert found.ti_compensated == approx(found.ti, abs=0.001)


def test_motion_that_the_lidar_did_not_have_finds_no_lag(rough):
    found = run(ROUGH.vectors(*FREEDOMS), rough[1])
    assert flags(found) == ["no_clear_lag"] * 3
    assert np.isnan(found.ti_compensated).all() and np.isfinite(found.ti).all()


def test_a_lag_beyond_the_search_is_not_mistaken_for_the_next_wave(rough):
    wind, motion = rough
    for shift in (-6, -9.5, -13):
        assert lags(run(wind, motion.set_axis(motion.index + shift))) == [None] * 3


def test_gps_sets_a_clock_that_is_far_off(rough):
    wind, motion = rough
    found = run(wind, motion.set_axis(motion.index + 47), ROUGH.gps())
    assert [i.gps_offset_s for i in found.intervals] == approx([6.37 - 47] * 3, abs=0.05)
    assert lags(found) == approx([0] * 3, abs=0.1)


def test_gps_that_does_not_match_is_reported_and_not_used(rough):
    found = run(*rough, replace(ROUGH, seed=8).gps())
    assert lags(found) == approx([ROUGH.lag_s] * 3, abs=0.1)
    assert [notice.code for notice in found.notices] == ["gps_not_matched"]


@pytest.mark.parametrize("fault", [np.nan, -9999.0, 1.0])
def test_missing_or_stuck_motion_leaves_its_interval_uncompensated(rough, fault):
    wind, motion = rough[0], rough[1].copy()
    motion.loc[700:730] = fault
    found = run(wind, motion)
    assert flags(found) == ["compensated", "motion_gap", "compensated"]
    assert np.isnan(found.ti_compensated[1]).all()


def test_too_few_scans_give_no_ti(rough):
    wind = rough[0].copy()
    wind.loc[700:900], wind.loc[:200, "speed@30"] = np.nan, np.nan
    found = run(wind, rough[1])
    assert flags(found) == ["compensated", "wind_gap", "compensated"]
    assert np.isnan(found.ti_compensated[0]).tolist() == [True] + [False] * 10


def test_every_setting_of_scan_and_mounting_is_followed():
    scanner = Scanner(
        heights_m=(40, 60, 80, 100, 150, 200),
        cone_deg=20,
        beams=12,
        scan_s=1.4,
        first_beam_deg=110,
        clockwise=False,
        north_mark_deg=65,
        place_m=(1.5, -2, 4),
    )
    settings = {
        "cone_half_angle_deg": 20,
        "beams": 12,
        "scan_time_s": 1.4,
        "first_beam_deg": 110,
        "scan_turn": "anticlockwise",
        "north_mark_deg": 65,
        "lever_arm_m": (-2, 1.5, 4),
    }
    scenario = replace(ROUGH, scanner=scanner)
    wind, motion = scenario.vectors(*SURGE_AND_SWAY), scenario.motion()
    found = run(wind, motion, **settings)
    assert share_removed(found, scenario, *SURGE_AND_SWAY) > 0.9
    for left_out in settings.keys() - {"beams"}:
        worse = run(wind, motion, **{k: v for k, v in settings.items() if k != left_out})
        assert not worse.ti_compensated.mean() < found.ti_compensated.mean(), left_out


def test_other_axis_conventions_give_the_same_ti(rough):
    wind, motion = rough
    other = -motion
    other[["roll", "pitch", "yaw"]] = np.radians(other[["roll", "pitch", "yaw"]])
    found = run(
        wind,
        other,
        angle_unit="rad",
        roll_positive="port_down",
        pitch_positive="bow_down",
        yaw_positive="anticlockwise",
        heave_positive="down",
    )
    assert found.ti_compensated == approx(run(*rough).ti_compensated)


@pytest.mark.parametrize(
    "wrong", [{"first_beam_deg": 90}, {"scan_turn": "anticlockwise"}, {"height_order": "up"}]
)
def test_a_wrong_scan_is_flagged_and_not_compensated(rough, wrong):
    assert set(flags(run(*rough, **wrong))) <= {"poor_fit", "no_clear_lag"}


@pytest.mark.parametrize(
    ("wrong", "vane", "words"),
    [
        ({"heave_positive": "down"}, None, "with the other sign of heave."),
        ({"lever_arm_m": (0, 0, 3)}, None, "lever arm changed by -2 m"),
        ({}, 70.0, "deck vane reversed"),
    ],
)
def test_a_setting_that_another_clearly_beats_is_named(rough, wrong, vane, words):
    wind = rough[0].loc[:580].assign(direction=vane or np.nan)
    (notice,) = compensate(Records(wind, rough[1]), MotionSettings(**wrong)).notices
    assert notice.code == "other_settings_fit_better" and words in notice.message


def test_directions_may_be_from_north(rough):
    wind = rough[0].copy()
    for number, name in enumerate(wind.filter(like="direction")):
        wind[name] += ROUGH.track.at(wind.index.to_numpy() + 1.53 * number + 0.5)[:, 5]
    found = run(wind, rough[1], directions="north")
    assert found.ti_compensated == approx(run(*rough).ti_compensated, abs=0.0005)


def test_a_deck_vane_settles_a_wholly_reversed_wind():
    scenario = replace(ROUGH, scanner=Scanner(flipped_share=0.8))
    wind = scenario.vectors(*SURGE_AND_SWAY).assign(direction=250.0)
    assert share_removed(run(wind, scenario.motion()), scenario, *SURGE_AND_SWAY) > 0.8


def test_whole_second_stamps_are_put_back_on_the_beat(rough):
    wind, motion = rough
    found = run(wind.set_axis(wind.index.to_numpy().round() + 1), motion)
    assert lags(found) == approx([ROUGH.lag_s - 1] * 3, abs=0.1)
    assert found.ti_compensated.mean() == approx(run(*rough).ti_compensated.mean(), abs=0.0005)


def test_a_pause_starts_a_new_beat():
    true = np.concatenate([16.63 * np.arange(40), 700.3 + 16.63 * np.arange(40)])
    assert with_restored_fractions(true.round()) == approx(true, abs=0.08)


def test_a_row_for_each_scan_gives_the_same_ti(rough):
    wind, motion = rough
    parts = [wind.iloc[:, 3 * i : 3 * i + 3].set_axis(wind.index + 1.53 * i + 1) for i in range(11)]
    found = run(pd.concat(parts).sort_index(), motion, stamp="end")
    assert lags(found) == approx(lags(run(*rough)), abs=0.005)


def test_smoothing_averages_heights_and_a_centred_hour():
    reduction = np.array([[1.0, 3], [np.nan, np.nan], [8, np.nan], [20, 20]])
    found = smooth(np.array([0.0, 600, 1800, 9000]), reduction, 3600)
    expected = [[(4 + 4) / 2.5] * 2, [np.nan] * 2, [(2 + 8) / 2, np.nan], [20, 20]]
    assert found == approx(np.array(expected), nan_ok=True)


def test_the_simulation_imports_nothing_else_of_moorline():
    for path in Path(simulation.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith(("campaigns", "kpis")):
                assert node.module.startswith(simulation.__name__)
