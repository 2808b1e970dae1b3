"""The cleaned series from the command line and Python, against a hand calculation."""

import io
import json
import math
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import moorline
from campaigns.analysis.task43.export import Identity, floating_lidar_file
from campaigns.readers.windows import Windows
from moorline.cli import main
from tests.cast import wind_csv

RECORDS = """time,speed@98,direction@98,ti@98,speed@198,direction@198,ti@198,temperature
2024-03-01T00:00:00Z,4,340,0.1,9,0,0.2,5
2024-03-01T00:10:00Z,8.9999,80,0.1,8.9999,80,0.1,5
2024-03-01T00:20:00Z,7,80,0.1,7,80,0.1,5
2024-03-01T00:30:00Z,6,80,0.1,,,,5
2024-03-01T00:50:00Z,2,80,0.1,12.5,80,0.1,5
2024-03-01T01:00:00Z,3.5,,0.1,3.5,,0.1,5
"""
TRIAL = """name = "Sørlige\\nDate/Time"
simulated = true
hub_height_m = 141.421
[device]
files = ["buoy.csv"]
height_offset_m = 2
direction_offset_deg = 10
latitude_deg = 52.25
longitude_deg = -4.5
[[events]]
kind = "maintenance"
start = 2024-03-01T00:20:00Z
end = 2024-03-01T00:30:00Z
"""
# The hub is at the geometric mean of 100 and 200 m, and so is its speed of theirs.
HUB = pytest.approx([6, 8.9999, math.nan, math.nan, math.nan, 5, 3.5], abs=2e-4, nan_ok=True)


@pytest.fixture
def trial(tmp_path):
    (tmp_path / "buoy.csv").write_text(RECORDS)
    (path := tmp_path / "trial.toml").write_text(TRIAL, "utf-8")
    return path


def export(trial, *flags):
    out = trial.with_name("out.txt")
    outcome = CliRunner().invoke(main, ["export", str(trial), "--out", str(out), *flags])
    return out if outcome.exit_code == 0 else outcome


def test_the_csv_is_corrected_flagged_and_valid_input(trial):
    out = export(trial, "--format", "csv")
    table = pd.read_csv(out)
    assert list(table["speed@141.421"]) == HUB
    assert list(table["direction@100"][:2]) == [350, 90]
    assert list(table["flag@200"].fillna("")) == ["", "", "maintenance", "", "", "", ""]
    again = moorline.read(out)
    assert list(again.frame["speed@141.421"]) == HUB and again.warnings == ()
    frame = moorline.cleaned_series(trial)
    assert list(frame) == list(table)[1:] and list(frame["speed@141.421"]) == HUB
    notes = frame.attrs["notes"]
    assert "Corrections: height +2 m; direction +10°" in notes and "SIMULATED" in notes[0]
    assert "At 141.421 m: derived from the gates at 100 and 200 m, 4 records" in notes[-2]
    assert "speed@100" not in moorline.cleaned_series(trial, 120)


def test_the_windographer_text_avoids_what_brightwind_misreads(trial):
    out = export(trial, "--format", "windographer")
    text = out.read_text("ascii")
    notes, table = text.split("Date/Time")
    assert "Longitude = W 4.500000" in notes and "SIMULATED" in notes and "Moorline 0." in notes
    assert "9999" not in table and "\n2024-03-01 00:10\t9\t90\t10\t" in table
    again = moorline.read(out).frame
    assert list(again["speed@141.42"]) == HUB and again.index[0].isoformat().endswith(
        "T00:00:00+00:00"
    )
    assert list(again.iloc[0][["direction@200", "ti@200", "temperature"]]) == [10, 0.2, 5]


def test_the_tab_file_holds_the_hubs_frequencies(trial):
    title, place, sectors, *rows = export(trial, "--format", "tab").read_text("ascii").splitlines()
    assert "derived from the gates" in title and "lack of a direction: 1 of" in title
    assert (place, sectors) == ("52.25000 -4.50000 141.42", "12 1.00 0.00")
    assert [float(share) for share in rows[0].split()] == [33.333, 0, 0, 66.667, *[0] * 8]
    table = pd.read_csv(io.StringIO("\n".join(rows[1:])), sep=r"\s+", header=None, index_col=0)
    assert list(table.index) == list(range(1, 10))
    # Just under the geometric mean, the speeds lie just under 6 and 5 m/s.
    assert table.stack()[lambda share: share > 0].to_dict() == {
        (6, 1): 1000,
        (5, 4): 500,
        (9, 4): 500,
    }


def test_task_43s_metadata_do_not_correct_the_cleaned_series_again(trial):
    flags = ["--side=device", "--author=A", "--organisation=O", "--serial=7", "--cleaned"]
    words = ["task43", "export", str(trial), *flags, "--out", str(trial.parent)]
    series, metadata = CliRunner().invoke(main, words).stdout.splitlines()
    assert list(moorline.read(series).frame["speed@141.421"]) == HUB
    (station,) = json.loads(Path(metadata).read_text())["measurement_location"]
    assert {point["height_m"] for point in station["measurement_point"]} == {
        100,
        141.421,
        200,
        None,
    }
    assert station["vertical_profiler_properties"][0]["device_orientation_deg"] == 0


def test_no_name_in_a_task_43_header_is_a_formula_to_a_spreadsheet():
    name = "North,=SUM(A1); +2,@x"
    frame = pd.DataFrame({"speed@100": [8.0]}, pd.DatetimeIndex(["2024-03-01"], tz="UTC"))
    _, pieces = floating_lidar_file(Windows.of(frame), Identity(name, "1", "lidar", -54, -6))
    text = "".join(pieces)
    assert json.JSONDecoder().raw_decode(text)[0]["name"] == name
    cells = text.replace(";", ",").replace("\n", ",").split(",")
    assert not any(cell.strip().startswith(("=", "+", "@")) for cell in cells)


def test_filled_records_are_flagged_and_counted(tmp_path):
    lines = wind_csv(days=40, heights=(100, 200)).splitlines(keepends=True)
    (tmp_path / "own.csv").write_bytes(b"".join(lines[:145] + lines[289:]))
    (tmp_path / "sister.csv").write_bytes(wind_csv(days=40, slope=1.1, heights=(100, 200)))
    (tmp_path / "sister.toml").write_text('device.files = ["sister.csv"]')
    (own := tmp_path / "own.toml").write_text(
        'device.files = ["own.csv"]\nfill.trial = "sister.toml"'
    )
    frame = moorline.cleaned_series(own, 150)
    filled = frame[frame["flag@150"] == "filled"]["speed@150"]
    assert (len(filled), filled.mean()) == pytest.approx((144, 9.5), abs=1e-3)
    assert "5,760 records (144 filled from a sister buoy)" in " ".join(frame.attrs["notes"])


def test_a_height_that_cannot_be_given_is_refused_and_nothing_is_written(trial):
    for height in ("250", "nan"):
        refused = export(trial, "--height", height)
        assert refused.exit_code == 2 and "measures from 100 to 200 m" in refused.stderr
    trial.write_text(TRIAL.replace("hub_height_m", "# "), "utf-8")
    assert "trial.toml: a .tab file is for one height" in export(trial, "--format=tab").stderr
    assert {path.name for path in trial.parent.iterdir()} == {"buoy.csv", "trial.toml"}
