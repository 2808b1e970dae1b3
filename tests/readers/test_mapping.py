"""Plain tables: what their names propose, their units, and mappings that people confirm."""

import pytest

from campaigns.readers.files.originals import from_path
from campaigns.readers.options import ReadOptions
from campaigns.readers.preview import preview, preview_read
from tests.readers.files import (
    PLAIN,
    TEXTS,
    WAVES,
    assert_planted,
    codes,
    column,
    fault,
    notice,
    original,
    read,
    rows,
    times,
    zipped,
)


def table(names, *records):
    lines = (f"2021-03-25 00:{n}0,{record}\n" for n, record in enumerate(records))
    return f"Time,{names}\n" + "".join(lines)


def look(text, **options):
    return preview(original("1.csv", text), ReadOptions(**options))


def proposal(*names):
    (found,) = look(table(",".join(names), ",".join("5" * len(names)))).tables
    return [entry.signal for entry in found.columns[1:]]


def confirmed(text, columns=None, **more):
    (found,) = look(text).tables
    return {found.layout: {"format": found.format, "columns": columns or found.mapping, **more}}


@pytest.mark.parametrize(
    ("name", "signal"),
    [
        ("Spd80mN", "speed@80"),
        ("LiDAR - 97.5m Wind Speed Mean", "speed@97.5"),
        ("Mast_WindSpeed_at 71.5m_Mean", "speed@71.5"),
        ("WS_100_avg", "speed@100"),
        ("10min wind speed 120 m", "speed@120"),
        ("Speed 328ft", "speed@99.97"),
        ("LiDAR - 52.5m Windvane Mean", "direction@52.5"),
        ("Mast - 96.0m Turbulence Intensity", "ti@96"),
        ("LiDAR - 67.5m Vertical Speed", "vertical_speed@67.5"),
        ("100m Data Availability (%)", "availability@100"),
        ("T2m", "temperature@2"),
        ("Hm0", "wave_height"),
        ("Peak period (s)", "wave_period"),
        ("Spd80mNMax", None),
        ("Wind Gust 80m", None),
        ("Dir78mSStd", None),
        ("Speed 80m flag", None),
        ("Current speed 10m", None),
        ("Water temperature", "water_temperature"),
        ("Wave direction", None),
        ("Speed 80m (deg)", None),
        ("lidar_lidar98m_Z10_HorizWS", "speed@98"),
        ("lidar_lidar98m_Z10_TurbInt", "ti@98"),
        ("Windgeschwindigkeit 100m", "speed@100"),
        ("WS_97_5m", "speed@97.5"),
        ("WS_97p5m", "speed@97.5"),
        ("Spd 100m LAT", "speed@100"),
        ("Speed 328 feet", "speed@99.97"),
        ("WindSpeed100mv m/s", "vertical_speed@100"),
        ("Ch12 Speed", None),
        ("Speed 40m to 100m", None),
        ("WS_100m_3s", None),
        ("WS_100m_median", None),
        ("WS_100m_WVc(3)", None),
        ("Wind speed U component 100m", None),
        ("wind_to_direction 100m", None),
        ("Speed 100m (Hz)", None),
        ("Speed 100m (Bft)", None),
    ],
)
def test_what_a_name_proposes(name, signal):
    assert proposal(name) == [signal]


def test_two_booms_at_one_height_keep_their_sides():
    assert proposal("Spd80mN", "Spd80mS", "Spd80mSStd", "Spd60mN") == [
        "speed@80:N",
        "speed@80:S",
        "speed_std@80:S",
        "speed@60",
    ]


@pytest.mark.parametrize(
    ("name", "signal"),
    [
        ("Std 80m", "speed_std@80"),
        ("Speed 80m St.Dev.", "speed_std@80"),
        ("σ speed 80m", "speed_std@80"),
        ("Std 60m", None),
        ("Sigma theta 80m", None),
        ("W 80m SD", None),
    ],
)
def test_only_the_spread_of_a_speed_is_its_standard_deviation(name, signal):
    assert proposal("Speed 80m", name) == ["speed@80", signal]


@pytest.mark.parametrize(
    "names",
    [
        "Buoy Spd 80m,Mast Spd 80m",
        "Spd 80m,Spd 80m corrected",
        "U 80m,WS 80m",
        "WS_dev_80m,WS_ref_80m",
        "WS_80m_avg,WS_80m_N",
        "Spd80m,Spd80m.1",
    ],
)
def test_rival_columns_are_not_chosen_between(names):
    assert "map the columns" in fault(table(names, "5,6")).cause
    assert "columns" in {question.option for question in look(table(names, "5,6")).questions}


@pytest.mark.parametrize(
    ("name", "written", "signal", "value"),
    [
        ("Speed 90m (kn)", 36, "speed@90", 18.52),
        ("Speed 90m [km/h]", 36, "speed@90", 10),
        ("Speed90mKts", 36, "speed@90", 18.52),
        ("Speed 90m (Knoten)", 36, "speed@90", 18.52),
        ("Speed 90m (0.1 m/s)", 82, "speed@90", 8.2),
        ("Speed 90m (ft/min)", 1000, "speed@90", 5.08),
        ("WS_90m_mph", 25, "speed@90", 11.176),
        ("WS_90m_kts_avg", 36, "speed@90", 18.52),
        ("Wind speed km/h at 90m", 36, "speed@90", 10),
        ("Dir 90m (rad)", 3.141592653589793, "direction@90", 180),
        ("TI 90m (%)", 1.2, "ti@90", 0.012),
        ("Air temperature (K)", 283.15, "temperature", 10),
        ("Air temperature (°F)", 50, "temperature", 10),
        ("Pressure (kPa)", 99.9, "pressure", 999),
        ("Hs (ft)", 10, "wave_height", 3.048),
    ],
)
def test_units_are_converted_and_reported(name, written, signal, value):
    series = read(table(name, written))
    assert column(series, signal) == [pytest.approx(value)]
    assert "unit_converted" in codes(series)


def test_the_preview_says_whose_each_wind_column_is():
    text = table("Lidar Spd 80m,Lidar Dir 80m,Mast Spd 80m,Mast air temperature", "5,6,7,8")
    (found,) = look(text).tables
    assert [entry.instrument for entry in found.columns] == ["", "lidar", "lidar", "mast", ""]
    assert not any(entry.instrument for entry in look(PLAIN).tables[0].columns)


def test_a_code_is_missing_before_it_is_converted():
    assert column(read(table("Speed 90m (cm/s)", 999, -999, 850))) == [None, None, 8.5]


def test_a_unit_in_the_settings_outranks_the_file_with_a_warning():
    series = read(table("Speed 90m (m/s)", 36), units={"speed": "km/h"})
    assert column(series) == [10]
    assert "the file gives speed in m/s" in notice(series, "unit_mismatch")


def test_ti_in_per_cent_and_signed_directions_are_noticed():
    series = read(table("TI 90m,Dir 90m", "8,-10", "12,-170", "10,-90", "9,20"))
    assert column(series, "ti@90") == pytest.approx([0.08, 0.12, 0.1, 0.09])
    assert column(series, "direction@90") == [350, 190, 270, 20]
    assert {"unit_mismatch", "unit_converted"} <= codes(series)


@pytest.mark.parametrize(
    ("head", "shift_min", "settled"),
    [
        ("Time (UTC+01:00),Spd90m,Dir90m", 60, {"timezone"}),
        ("Time,Spd90m,Dir90m\nUTC-5,m/s,deg", -300, {"timezone"}),
        ("Time zone: GMT+5.5\nTime,Spd90m,Dir90m", 330, {"timezone"}),
        ("Time UTC (end of interval),Spd90m,Dir90m", 10, {"timezone", "stamp"}),
    ],
)
def test_what_a_plain_header_says_of_its_clock_is_used(head, shift_min, settled):
    series = read(head + "\n" + rows("{t:%Y-%m-%d %H:%M},{s},{d}", shift_min))
    assert_planted(series)
    assert not codes(series) & {f"{subject}_assumed" for subject in settled}


def test_of_two_time_columns_the_mapped_one_counts():
    text = "Local (UTC+1),Server,Spd90m\n2021-03-25 01:00,2021-03-25 00:00,5\n"
    assert "time_column_assumed" in codes(read(text))
    assert times(read(text, columns={"time": "Server", "speed@90": "Spd90m"})) == ["00:00"]


def test_a_mapping_reads_only_its_columns_whatever_their_case():
    series = read(table("A 1,Spd80m", "5,6"), columns={"speed@090.0": "a_1"})
    assert series.frame.iloc[0].to_dict() == {"speed@90": 5}
    assert "mapping_assumed" not in codes(series)


def test_a_mistyped_column_is_named_with_its_likely_spelling():
    text = table("Spd80m,Spd60m", "5,6")
    assert "did you mean 'Spd80m'?" in fault(text, columns={"speed@80": "Spd80"}).cause
    both = {"speed@80": "Spd80m", "speed@60": "Sdp60m"}
    assert "no file has the column 'Sdp60m'" in fault(text, columns=both).cause


def test_the_preview_asks_only_what_is_open():
    assert {q.option for q in look(PLAIN).questions} == {"columns", "timezone", "stamp"}
    assert not look(PLAIN, timezone="UTC", stamp="start", mappings=confirmed(PLAIN)).questions
    assert not look(TEXTS["WindCube v2"]).questions


def test_a_confirmed_mapping_holds_for_later_files_in_any_column_order():
    mappings = confirmed(table("A,B", "1,2"), {"speed@90": "B"}, units={"speed": "km/h"})
    assert column(read(table("b,a", "36,1"), mappings=mappings)) == [10]


@pytest.mark.parametrize("change", [("Spd90m", "Spd95m"), ("(m/s)", "(kn)")])
def test_a_changed_layout_asks_again(change):
    later, mappings = PLAIN.replace(*change), confirmed(PLAIN)
    assert "confirm it again" in fault(later, mappings=mappings).cause
    assert "columns" in {question.option for question in look(later, mappings=mappings).questions}


def test_each_layout_keeps_its_own_mapping():
    before, after = table("A", 5), table("Cup", 36).replace("00:00", "00:10")
    mappings = confirmed(before, {"speed@90": "A"})
    mappings |= confirmed(after, {"speed@90": "Cup"}, units={"speed": "km/h"})
    assert column(read(before, after, mappings=mappings)) == [5, 10]


def test_a_corrected_makers_table_does_not_hold_up_its_other_streams():
    waves, position = WAVES["DOE buoy"], "DataTimeStamp,Latitude\n2021-03-25 00:00:00,54.5\n"
    mappings = confirmed(waves, {"wave_height": "Hsig"})
    series = read(waves, position, mappings=mappings)
    assert series.frame.iloc[0].to_dict() == {"wave_height": 1.5, "latitude": 54.5}
    assert "confirm it again" in fault(waves.replace("Hmax", "H10"), mappings=mappings).cause


def test_a_table_confirmed_with_no_signal_is_passed_over():
    spare = table("Spd60m", 5)
    mappings = confirmed(PLAIN) | confirmed(spare, {"time": "Time"})
    series = read(zipped({"a.csv": PLAIN, "b.csv": spare}), mappings=mappings)
    assert list(series.frame) == ["speed@90", "direction@90"]
    assert "b.csv" in notice(series, "unused_member")


def test_the_checksum_in_a_zx_header_is_no_change_of_layout():
    text = TEXTS["ZX 10-minute"]
    assert_planted(read(text.replace("x7#Qa", "p2+Lm"), mappings=confirmed(text)))


@pytest.mark.parametrize(
    ("names", "units", "expected"),
    [
        ("Spd90m,Std90m", {"speed": "kn"}, 1.852),
        ("Spd90m (kn),Std90m", {}, 1.852),
        ("Spd90m (m/s),Std90m (m/s)", {"speed@90": "kn"}, 1.852),
        ("Spd90m (kn),Std90m (m/s)", {}, 3.6),
        ("Spd90m,Std90m", {"speed": "kn", "speed_std": "m/s"}, 3.6),
    ],
)
def test_a_standard_deviation_follows_the_unit_of_its_speed(names, units, expected):
    series = read(table(names, "36,3.6"), units=units)
    assert column(series) == pytest.approx([18.52])
    assert column(series, "speed_std@90") == pytest.approx([expected])


@pytest.mark.parametrize(
    ("text", "mention"),
    [
        ("All speeds are in knots\n" + table("Spd90m", 36), "'knots'"),
        (table("Spd90m (sm/Std)", 36), "'sm/Std'"),
        (table("Spd90m,Spd40m (kn)", "36,30"), "some speeds are in kn"),
    ],
)
def test_a_unit_that_may_apply_is_pointed_out_until_one_is_set(text, mention):
    columns = {"speed@90": text.splitlines()[-2].split(",")[1], "speed@40": "Spd40m (kn)"}
    columns = {key: name for key, name in columns.items() if name in text}
    assert mention in notice(read(text, columns=columns), "unit_mismatch")
    assert "unit_mismatch" not in codes(read(text, columns=columns, units={"speed": "kn"}))


def test_99_knots_is_a_code():
    assert column(read(table("Spd90m (kn)", 99, 36))) == [None, pytest.approx(18.52)]


def test_a_speed_that_begins_with_words_is_still_read():
    series = read(table("Spd90m,Spd40m", *["ERR,5"] * 3, *["8,5"] * 3))
    assert column(series) == [None, None, None, 8, 8, 8]


def test_ti_in_per_cent_is_told_in_moorlines_own_csv_too():
    series = read("time,ti@90\n2021-03-25T00:00Z,8\n2021-03-25T00:10Z,7.5\n")
    assert column(series, "ti@90") == [0.08, 0.075]
    assert "per cent" in notice(series, "unit_mismatch")


def test_a_preview_from_headers_alone_asks_what_a_full_one_does():
    members = {
        "a.sta": TEXTS["WindCube v2"],
        "b.csv": table("U 80m,WS 80m", "5,6"),
        "c.csv": "Time,Spd40m\n03/04/2021 00:00,5\n",
    }
    upload = original("a.zip", zipped(members))
    full = preview(upload, ReadOptions())
    assert {question.option for question in full.questions} == {"columns", "date_order"}
    assert preview_read(upload, ReadOptions(), full.source, full.notices) == full


@pytest.mark.parametrize(("name", "signal"), [("TI 90m (%)", "ti"), ("Avail 90m", "availability")])
def test_per_cent_that_never_exceed_one_are_questioned(name, signal):
    assert "never exceeds 1" in notice(read(table(name, 0.08, 0.9)), "unit_mismatch")
    assert "unit_mismatch" not in codes(read(table(name, 0.8, 9)))
    settled = read(table(name, 0.08, 0.9), units={signal: "fraction"})
    assert "never exceeds 1" not in notice(settled, "unit_mismatch")


@pytest.mark.parametrize(
    "text",
    [
        "time,speed@100\n01/02/2024 00:00,7\n01/02/2024 00:10,8\n",
        "When,A,B\n2024-02-01 00:00,7,1\n2024-02-01 00:10,8,2\n",
        "PK\x03\x04 cut short",
    ],
)
def test_a_failed_file_gives_the_same_preview_from_its_headers(tmp_path, text):
    (tmp_path / "failed.csv").write_text(text)
    file = from_path(tmp_path / "failed.csv")
    full = preview(file, ReadOptions())
    assert full.error and preview_read(file, ReadOptions(), None, (), full.error) == full
