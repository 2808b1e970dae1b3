import json

import pytest
from click.testing import CliRunner

import moorline
from campaigns.readers.own_csv import to_csv
from campaigns.simulation.trial import Plan, simulate_trial
from moorline.cli import main
from tests.cast import wind_csv

SIDES = '[device]\nfiles = ["buoy.csv"]\n[reference]\nfiles = ["mast.csv"]\n'


@pytest.fixture
def folder(tmp_path):
    trial = simulate_trial(Plan(seed=1, days=30, heights_m=(100,), slope=1.025, wander=0))
    (tmp_path / "buoy.csv").write_text(to_csv(trial.device.frame))
    (tmp_path / "mast.csv").write_text(to_csv(trial.reference.frame))
    return tmp_path


def run(folder, text, *flags, encoding="utf-8"):
    (folder / "trial.toml").write_bytes(text.encode(encoding))
    return CliRunner().invoke(main, ["verify", str(folder / "trial.toml"), *flags])


def test_it_prints_a_verdict_table_and_warns_on_standard_error(folder):
    outcome = run(folder, "simulated = true\n" + SIDES)
    assert outcome.exit_code == 0
    assert "(simulated data)" in outcome.stdout
    assert "Meets Stage 2 at 100 m; for Stage 3, 100 m fails speed slope" in outcome.stdout
    assert "1.025 !" in outcome.stdout
    assert "Start and end are not both set" in outcome.stderr


@pytest.mark.parametrize(("stage", "status"), [("stage2", 0), ("stage3", 1)])
def test_require_sets_the_exit_status(folder, stage, status):
    assert run(folder, SIDES, "--require", stage).exit_code == status


def test_the_json_has_the_keys_that_scripts_rely_on(folder):
    text = SIDES + "[uncertainty.reference]\nconstant_pct = 2\n"
    result = json.loads(run(folder, text, "--json").stdout)
    (height,) = result["heights"]
    assert (result["format"], result["verdict"]) == (1, {"stage2": "pass", "stage3": "fail"})
    for part, keys in (
        (result["warnings"][0], "code message"),
        (height, "reference_m device_m verdict"),
        (height["checks"][0], "kpi stage period_start value limit state"),
        (height["filters"][0], "rule removed"),
        (height["availability"], "osa_pct osa_valid_pct opda_pct verdict"),
        (height["availability"]["months"][0], "start end msa_pct mpda_pct"),
        (height["coverage"][0], "from_ms to_ms n"),
        (height["speed"]["all"], "n slope r2"),
        (height["speed"]["4_to_16"], "n slope r2"),
        (height["direction"], "n slope offset_deg r2"),
        (height["ti"]["bins"][0], "from_ms to_ms n mbe rmse representative_error"),
        (height["uncertainty"], "method bins"),
        (
            height["uncertainty"]["bins"][0],
            "bin_ms n mean_deviation_ms u_reference_ms u_ms u_pct valid reference_valid components",
        ),
    ):
        assert set(keys.split()) <= set(part)


def test_python_gives_what_the_command_gives(folder):
    printed = json.loads(run(folder, SIDES, "--json").stdout)
    assert moorline.verify(folder / "trial.toml").model_dump(mode="json") == printed
    settings = moorline.parse_settings({})
    sides = moorline.read(folder / "buoy.csv"), moorline.read(folder / "mast.csv")
    result = moorline.assess_uncertainty(settings, moorline.assess_kpis(settings, *sides))
    assert result.model_dump(mode="json")["heights"] == printed["heights"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_trial_file_saved_on_windows_reads_the_same(folder, encoding):
    text = f'name = "Bøje 7"\nstart = 2025-03-01\nend = 2025-03-31\n{SIDES}'.replace("\n", "\r\n")
    result = json.loads(run(folder, text, "--json", encoding=encoding).stdout)
    assert (result["name"], result["period"]["end"]) == ("Bøje 7", "2025-03-31T00:00:00Z")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            SIDES + "timzone = 'UTC'\n",
            "line 5: reference.timzone: unknown key; did you mean 'timezone'?",
        ),
        (SIDES + "criteria = 'dnv-2020'\n", "line 5: reference.criteria: does not belong here"),
        (
            "\ncriteria = 'roadmap'\n" + SIDES,
            "line 2: criteria: 'roadmap' is not one of roadmap-2018",
        ),
        (SIDES + "stamp = 'middle'\n", "line 5: reference.stamp: should be 'start' or 'end'"),
        (SIDES + "height_offset_m = nan\n", "line 5: reference.height_offset_m"),
        ("start = 2025-05-01\nend = 2025-04-01\n" + SIDES, "end must lie after start"),
        ("start = 2025\n" + SIDES, "line 1: start"),
        (
            SIDES + "[[events]]\nkind = 'outage'\nstart = 2025-03-02\n",
            "line 5: events[1].end: is required",
        ),
        (
            SIDES + "[filters]\nexclude_sectors_deg = [345, 15]\n",
            "line 6: filters.exclude_sectors_deg",
        ),
        (
            SIDES + "[filters]\nexclude_sectors_deg = [[15, 15]]\n",
            "line 6: filters.exclude_sectors_deg",
        ),
        (SIDES + "[report]\nclinet = 'x'\n", "report.clinet is unknown"),
        ("report = 'R-1'\n" + SIDES, "line 1: report: should be a table"),
        (
            SIDES + "height_offset_m = true\n",
            "line 5: reference.height_offset_m: should be a number",
        ),
        (SIDES + "[filters.quality]\nmin_availability_pct = 0.8\n", "write 80, not 0.8"),
        (
            SIDES + "[[events]]\nkind = 'outage'\nside = 'reference'\nstart = 2025-03-02\n"
            "end = 2025-03-09\n",
            "line 5: events[1]: outage counts against the device",
        ),
        (
            SIDES + "[[device.corrections]]\ncolumns = ['speed@100']\ndirection_offset_deg = 9\n",
            "line 5: device.corrections[1]: columns names no direction",
        ),
        ("name =\N{NO-BREAK SPACE}'x'\n", "no-break space"),
        ("format = '1'\n" + SIDES, "line 1: format: should be 1, not '1'"),
        ("name = 'x\n", "line 1: is not valid TOML"),
        ('[device]\nfiles = ["C:\\data\\a.csv"]\n', "write paths with /"),
        ("format = 2\n" + SIDES, "upgrade Moorline"),
        ("", "device.files: is required"),
        ("device = 3\n", "line 1: device"),
        (SIDES.replace("mast.csv", "absent/*.csv"), "line 4: reference.files"),
        (
            SIDES + "[uncertainty.reference]\ntrial = 'trial.toml'\n",
            "line 6: uncertainty.reference.trial: the references form a loop",
        ),
        (SIDES + "height_offset_m = 30\n", "no device height (100 m) lies within 5 %"),
        (SIDES + "clock_offset_min = 50000\n", "do not overlap in time"),
    ],
)
def test_bad_settings_end_in_status_2_with_file_line_and_cause(folder, text, expected):
    outcome = run(folder, text)
    assert outcome.exit_code == 2
    assert "trial.toml" in outcome.stderr
    assert expected in outcome.stderr
    assert not outcome.stdout


def test_an_unreadable_data_file_is_named(folder):
    (folder / "buoy.csv").write_bytes(b"")
    outcome = run(folder, SIDES)
    assert outcome.exit_code == 2
    assert "buoy.csv" in outcome.stderr
    assert "empty" in outcome.stderr


def test_a_fault_in_an_earlier_stage_is_not_blamed_on_the_later(folder):
    (folder / "onshore.toml").write_text(SIDES + "height_offset_m = 30\n")
    outcome = run(folder, SIDES + "[uncertainty.reference]\ntrial = 'onshore.toml'\n")
    assert outcome.exit_code == 2
    assert "in the earlier trial “onshore”: no device height" in outcome.stderr


def test_the_yield_figure_comes_with_the_share_of_time_that_it_covers(folder):
    rows = (f"2025-03-01T00:{n}0:00Z,{speed}\n" for n, speed in enumerate((8, 9, 10, 20)))
    (folder / "site.csv").write_text("time,speed@100\n" + "".join(rows))
    text = '[device]\nfiles = ["site.csv"]\n[uncertainty.reference]\nconstant_pct = 2\n'
    said = run(folder, text).stdout
    assert "at 100 m is uncertain by 2.00 %" in said and "75 % of the time" in said


@pytest.mark.parametrize(
    ("lost_days", "lines", "ending"),
    [((9, 12, 9, 0, 0), 3, "against 80 %."), ((9, 12, 9, 9, 0), 1, "fails in 3 other months.")],
)
def test_over_three_failing_months_are_told_by_the_worst(tmp_path, lost_days, lines, ending):
    header, *rows = wind_csv("2024-01-01", days=150).splitlines(keepends=True)
    kept = (row for i, row in enumerate(rows) if 29 - i // 144 % 30 >= lost_days[i // (30 * 144)])
    (tmp_path / "buoy.csv").write_bytes(b"".join([header, *kept]))
    (tmp_path / "mast.csv").write_bytes(b"".join([header, *rows]))
    text = run(tmp_path, SIDES).stdout.split("Stage 3:")[0]
    found = [line for line in text.splitlines() if "data availability from" in line]
    assert len(found) == lines and found[0].endswith(ending)
    assert "from 2024-01-31, 60.0 % against 80 %" in "".join(found)
