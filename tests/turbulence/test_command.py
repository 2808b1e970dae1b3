import io
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

from campaigns.readers.files.originals import from_path
from campaigns.readers.options import ReadOptions
from campaigns.readers.samples import read_samples
from campaigns.simulation.motion import example
from campaigns.simulation.motion.buoy import Sea
from campaigns.simulation.motion.lidar import Scanner
from campaigns.simulation.motion.scenario import Scenario, as_csv
from campaigns.simulation.motion.wind import Wind
from moorline.cli import main
from tests.needs import sample
from tests.turbulence.recorded import with_attitude

SCENARIO = Scenario(Sea(3, 7), Wind(14), duration_s=1200, lag_s=4.2, scanner=Scanner((40, 100)))


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("wind.csv").write_text(as_csv(SCENARIO.vectors()))
    Path("motion.csv").write_text(as_csv(SCENARIO.motion()))


def compensate(*options, wind="wind.csv"):
    return CliRunner().invoke(main, ["compensate", str(wind), "--motion", "motion.csv", *options])


def table(result):
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout))


def test_it_prints_each_interval_and_writes_the_compensated_ti():
    result = compensate("--out", "ti.csv")
    found = table(result)
    assert found["time"].tolist() == ["2025-03-01T00:00:00Z", "2025-03-01T00:10:00Z"]
    assert found["lag_s"].tolist() == approx([4.2, 4.2], abs=0.1)
    assert "2 of 2 intervals compensated" in result.stderr and "simulation only" in result.stderr
    assert "Check the settings" not in result.stderr
    assert pd.read_csv("ti.csv").equals(found[["time", "ti_compensated@40", "ti_compensated@100"]])


def test_gps_moves_the_lag_into_the_clock_offset():
    gps = SCENARIO.gps()
    gps.iloc[::40] = -2e10
    Path("gps.csv").write_text(as_csv(gps.rename(columns={"yaw": "Heading (deg)"})))
    found = table(compensate("--gps", "gps.csv"))
    assert [*found["gps_offset_s"], *found["lag_s"]] == approx([-4.2, -4.2, 0, 0], abs=0.1)


def test_a_file_saved_with_semicolons_and_other_names_gives_the_same():
    clean = compensate().stdout
    motion = pd.read_csv("motion.csv").rename(columns={"roll": "Roll [deg]", "heave": "Z"})
    motion.assign(**{"roll rate": 1.0}).to_csv("motion.csv", sep=";", decimal=",", index=False)
    Path("motion.toml").write_text('heave_column = "Z"')
    assert compensate("--settings", "motion.toml").stdout == clean


def test_units_in_the_names_and_tilts_up_to_360_give_the_same():
    clean, motion = table(compensate()), pd.read_csv("motion.csv")
    other = {"Heave (cm)": 100 * motion.pop("heave"), "roll_rad": np.radians(motion.pop("roll"))}
    motion.assign(pitch=motion["pitch"] % 360, **other).to_csv("motion.csv", index=False)
    assert table(compensate())["ti_compensated@40"].tolist() == approx(clean["ti_compensated@40"])


@pytest.mark.parametrize("code", [-9999, 9999])
def test_a_missing_value_code_in_the_yaw_is_no_turn(code):
    clean, motion = table(compensate()), pd.read_csv("motion.csv")
    motion.loc[::50, "yaw"] = code
    motion.to_csv("motion.csv", index=False)
    found = table(compensate())["ti_compensated@40"]
    assert found.tolist() == approx(clean["ti_compensated@40"], abs=0.0005)


def test_a_real_buoys_attitude_file_is_read_as_it_is():
    path = sample("doe-buoy/morro.buoy_z06-imu.a1.20201201.000011.nc")
    record = read_samples([from_path(path)], ReadOptions(), also=("roll", "pitch", "yaw"))
    record.index = (record.index - pd.Timestamp("2020-12-01T00:00Z")).total_seconds()
    scenario = with_attitude(SCENARIO, record, duration_s=1800)
    scans = scenario.vectors("east", "north", "heave")
    Path("wind.csv").write_text(as_csv(scans.set_axis(scans.index - 2.5).loc[600:], "2020-12-01"))
    result = CliRunner().invoke(main, ["compensate", "wind.csv", "--motion", str(path)])
    assert table(result)["lag_s"].dropna().tolist() == approx([2.5, 2.5], abs=0.1)
    assert "has no heave" in result.stderr


@pytest.mark.parametrize("dead", [np.nan, 0.0])
def test_missing_heave_is_pointed_out(dead):
    Path("motion.csv").write_text(as_csv(SCENARIO.motion().assign(heave=dead).dropna(axis=1)))
    assert "has no heave" in compensate().stderr


@pytest.mark.parametrize("angles", [["roll", "pitch", "yaw"], ["roll", "pitch"]])
def test_radians_read_as_degrees_are_pointed_out(angles):
    motion = SCENARIO.motion()
    motion[angles] = np.radians(motion[angles])
    Path("motion.csv").write_text(as_csv(motion))
    result = compensate()
    assert "may be radians" in result.stderr
    assert "compensated" not in set(table(result)["flag"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lambda m: as_csv(m.drop(columns="pitch")), "motion.csv: pitch has no column"),
        (lambda m: as_csv(m.assign(yaw=np.nan)), "yaw has no column with values"),
        (lambda m: as_csv(m.assign(roll2=0.0)), "roll could be 'roll' or 'roll2'"),
        (lambda m: as_csv(m, "2025-04-01"), "share no time"),
        (lambda m: as_csv(m.iloc[::20]), "a sample every 10 s"),
        (lambda m: "", "motion.csv"),
    ],
)
def test_a_bad_motion_file_is_refused_with_its_cause(text, cause):
    Path("motion.csv").write_text(text(SCENARIO.motion()))
    result = compensate()
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


def test_a_bad_setting_is_refused_with_its_line():
    Path("motion.toml").write_text("beams = 49\ncone = 30\n")
    result = compensate("--settings", "motion.toml")
    assert result.exit_code == 2 and "motion.toml, line 2" in result.stderr


def test_averaged_wind_is_refused():
    Path("motion.csv").write_text(as_csv(SCENARIO.motion(), "2020-05-01"))
    result = compensate(wind=sample("zx-cabauw/ZephIR_Cabauw_ZP738_10min_20200501_v1.CSV"))
    assert result.exit_code == 2 and "needs the unaveraged files" in result.stderr


def test_a_real_lidar_on_land_is_not_compensated_for_a_buoys_motion():
    motion = replace(SCENARIO, duration_s=7200).motion()
    Path("motion.csv").write_text(as_csv(motion, "2020-05-01"))
    found = table(compensate(wind=sample("zx-cabauw/ZephIR_Cabauw_ZP738_raw_20200501_v1.CSV")))
    assert (found["flag"] == "no_clear_lag").sum() >= 10
    assert found["ti_compensated@99"].isna().all() and found["ti@99"].notna().sum() >= 10


def test_the_example_runs_as_its_trial_file_says(monkeypatch):
    assert CliRunner().invoke(main, ["compensate", "--example", "."]).exit_code == 2
    assert CliRunner().invoke(main, ["compensate", "--example", "try"]).exit_code == 0
    monkeypatch.chdir("try")
    steps = re.findall("^# +moorline (.*)", Path("trial.toml").read_text(), re.MULTILINE)
    result = CliRunner().invoke(main, steps[0])
    assert table(result)["lag_s"].dropna().tolist() == approx([example.LAG_S] * 11, abs=0.1)
    assert "Warning" not in result.stderr and "the motion record has a gap" in result.stderr
    found = json.loads(CliRunner().invoke(main, ["verify", "trial.toml", "--json"]).stdout)
    biases = [(h["ti"]["average"], h["ti"]["compensated"]["average"]) for h in found["heights"]]
    before, after = np.mean([[errors["mbe"] for errors in pair] for pair in biases], axis=0)
    assert found["simulated"] and abs(after) < 0.4 * before


@pytest.mark.parametrize("line", ['timezone = "Mars"', 'wind_columns = { "sped@9" = "A" }'])
def test_a_bad_way_to_read_is_refused_with_its_line(line):
    Path("motion.toml").write_text(line)
    result = compensate("--settings", "motion.toml")
    assert result.exit_code == 2 and "motion.toml, line 1" in result.stderr
