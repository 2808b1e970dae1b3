"""IEA Wind Task 43: station metadata, certificates and floating lidar files, in and out."""

import json
import math
import tomllib
from datetime import UTC, datetime

import jsonschema
import pandas as pd
import pytest
from click.testing import CliRunner
from pydantic import TypeAdapter

import moorline
from campaigns.analysis.settings.sides import Side
from campaigns.analysis.task43 import model
from campaigns.analysis.task43.certificate import read_certificate
from campaigns.analysis.task43.documents import Part, refuse_if_misspelt
from campaigns.analysis.task43.export import Identity, floating_lidar_file, station_document
from campaigns.analysis.task43.station import read_station
from campaigns.errors import InputError
from campaigns.readers.columns.signals import UNITS
from campaigns.readers.files.originals import from_path
from campaigns.readers.windows import Windows
from moorline.cli.task43 import command
from tests.needs import sample
from tests.readers.files import TEXTS, assert_planted, codes, original, own, read

MAST = "brightwind/demo_data_iea43_wra_data_model.json"
CERTIFICATE = "iea-task43/anemometer_calibration_certificate.json"
MODEL_SCHEMA = "iea-task43/iea43_wra_data_model.schema.json"
FILE_SCHEMA = "iea-task43/floating-lidar-file-format/floating_lidar_file_format_header.schema.json"
BUOY = Identity('Nørth, "7"', "B 7", "floating_lidar", 55.2, 7.1)
NOW = datetime(2021, 3, 1, tzinfo=UTC)


def load(path):
    return json.loads(sample(path).read_bytes())


def station(document, **more):
    return read_station(original("station.json", json.dumps(document)), **more)


def exported(side, data, identity=BUOY):
    files = [original("data", data)]
    return station_document(side, files, identity, start=NOW, author="A", organisation="O", now=NOW)


def run(*arguments):
    result = CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize(
    ("path", "column", "name", "timezone", "stamp"),
    [
        (MAST, "speed@60:S", "Spd60mS", None, None),
        ("iea-task43/iea43_wra_data_model.json", "speed@80.15:NW", "CH1Avg", "-05:00", "start"),
        ("iea-task43/E06_wraMetaData.json", "speed@20", "lidar_lidar18m_Z10_HorizWS", "UTC",
         "start"),
        ("iea-task43/E06_wraMetaData.json", "longitude", "buoy_status_GPSlong", "UTC", "start"),
        ("iea-task43/floating_lidar_demo_iea43_wra_data_model.json", "ti@80.5", "TI at 79m", "UTC",
         "start"),
        ("brightwind/floating_lidar_demo_iea43_wra_data_model_v1_2.json", "ti@80.5", "TI at 79m",
         "UTC", "start"),
        ("brightwind/floating_lidar_demo_iea43_wra_data_model_v1_3.json", "speed@250",
         "250m Wind Speed (m/s)", "UTC", "end"),
    ],
)  # fmt: skip
def test_every_sample_station(path, column, name, timezone, stamp):
    side = read_station(from_path(sample(path))).side
    assert (side.columns[column], side.timezone, side.stamp) == (name, timezone, stamp)


def test_a_loggers_wrong_offset_becomes_a_correction_dated_in_utc():
    found = station(load("iea-task43/iea43_wra_data_model.json"))
    change = found.side.corrections[0]
    assert (change.columns, change.start) == (
        ("speed@80.15:NW",),
        datetime(2020, 4, 15, 5, tzinfo=UTC),
    )
    assert change.speed_change == pytest.approx((1, 0.2419 - 0.2491))
    assert any("80 m as 80.15 m" in note for note in found.notes)


def test_a_vane_offset_that_the_logger_applied_is_not_added_again():
    side = station(load(MAST)).side
    assert not [change for change in side.corrections if "direction" in change.columns[0]]
    assert side.sensors[0].model_dump(exclude_none=True) == {
        "column": "speed@80:N",
        "boom_deg": 360,
        "class_number": 1.2,
        "calibration_ms": 0.1,
        "serial": "0654321",
    }


def test_a_lidar_raised_part_way_is_pointed_out():
    document = load("brightwind/floating_lidar_demo_iea43_wra_data_model_v1_3.json")
    assert not any("part-way" in note for note in station(document).notes)
    (location,) = document["measurement_location"]
    location["vertical_profiler_properties"][1]["device_datum_plane_height_m"] = 2
    assert any("part-way" in note for note in station(document).notes)


def test_importing_twice_changes_nothing_and_keeps_typed_settings():
    found = station(load(MAST))
    once = found.applied_to(Side(timezone="+01:00", corrections=[{"height_offset_m": 2}]))
    assert found.applied_to(once) == once
    assert (once.timezone, once.corrections[-1].height_offset_m) == ("+01:00", 2)


def test_an_offset_in_both_settings_and_metadata_is_not_applied_twice():
    side = Side(direction_offset_deg=90)
    with pytest.raises(InputError, match="would apply twice"):
        station(exported(side, TEXTS["WindCube v2"])).applied_to(side)


def test_of_several_locations_one_must_be_named():
    document = exported(Side(), TEXTS["WindCube v2"])
    document["measurement_location"] += [document["measurement_location"][0] | {"name": "South"}]
    with pytest.raises(InputError, match="'South'; name one"):
        station(document)
    assert station(document, location="South").name == "South"


def test_the_parts_that_are_used_are_always_checked():
    document = exported(Side(), TEXTS["WindCube v2"])
    document["measurement_location"][0]["measurement_point"][1]["height_m"] = "high"
    with pytest.raises(InputError, match=r"measurement_point\[2\].height_m: should be a number"):
        station(document)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"slope"', '"Slope"', "'Slope' is not in the standard; did you mean 'slope'"),
        ('"mounting_arrangement"', '"mounting_arrangements"', "mean 'mounting_arrangement'"),
        ('"wind_direction"', '"wind_directon"', "did you mean 'wind_direction'"),
        ('"avg"', '"mean"', "statistic_type_id: should be 'avg', 'sd'"),
        ('"floating_lidar"', '"buoy"', "measurement_station_type_id: should be 'mast'"),
        ('"true_north"', '"true"', "orientation_reference_id: should be"),
        ('"mean_sea_level"', '"MSL"', "height_reference_id: should be"),
        ('"date_to": null', '"date_to": 2022', "date_to: should be a date and time"),
        ('"date_to": null', '"date_to": "2020-01-01T00:00:00"', "date_to lies before date_from"),
    ],
)  # fmt: skip
def test_a_slip_that_would_change_the_set_up_is_refused_without_a_schema(old, new, cause):
    text = json.dumps(exported(CORRECTED, every_signal()))
    with pytest.raises(InputError, match=cause):
        station(json.loads(text.replace(old, new)))


def test_no_key_or_term_of_the_standard_is_taken_for_a_slip():
    schema = load(MODEL_SCHEMA)

    def objects(node):
        for child in node.values() if isinstance(node, dict) else ():
            yield from objects(child)
        if isinstance(node, dict) and "properties" in node:
            yield node["properties"]

    parts = [*Part.__subclasses__(), *model.Dated.__subclasses__()]
    for keys in objects(schema):
        for part in (p for p in parts if p.__module__ == model.__name__):
            if set(part.model_fields) <= set(keys):
                for key in keys:
                    refuse_if_misspelt(key, tuple(part.model_fields))
    terms = schema["definitions"]["measurement_type"]["enum"]
    assert TypeAdapter(list[model.Measurement]).validate_python(terms) == terms


def test_a_unit_that_the_model_lacks_or_that_does_not_fit_is_noted():
    document = exported(Side(units={"speed": "km/h"}), TEXTS["WindCube v2"])
    (location,) = document["measurement_location"]
    assert "Logged in km/h: speed, speed@90." in location["notes"]
    location["measurement_point"][0]["logger_measurement_config"][0]["measurement_units_id"] = "Hz"
    assert "'Hz', which is no unit of a speed" in " ".join(station(document).notes)


def test_a_given_schema_checks_the_rest():
    document, schema = exported(Side(), TEXTS["WindCube v2"]), from_path(sample(MODEL_SCHEMA))
    station(document, schema=schema)
    document["measurement_location"][0]["logger_main_config"][0]["logger_oem_id"] = "Nobody"
    with pytest.raises(InputError, match="logger_oem_id: 'Nobody' is not one of"):
        station(document, schema=schema)


def test_a_schema_that_refers_to_another_file_is_refused():
    schema = original("schema.json", '{"$ref": "other.json"}')
    with pytest.raises(InputError, match="refer to no other file"):
        station(exported(Side(), TEXTS["WindCube v2"]), schema=schema)


def test_the_certificate_gives_tunnel_and_fit_in_quadrature():
    schema = from_path(sample("iea-task43/iea43_digital_calibration_certificate.schema.json"))
    found = read_certificate(from_path(sample(CERTIFICATE)), schema=schema)
    # The largest tunnel uncertainty is 0.08 m/s at k = 2, and the residuals spread by 0.01708.
    assert found.calibration_ms == pytest.approx(math.hypot(0.04, 0.01708))
    assert (found.slope, found.offset_ms) == (0.04587, 0.24453)


def test_a_certificate_for_another_cup_is_refused():
    found = read_certificate(from_path(sample(CERTIFICATE)))
    with pytest.raises(InputError, match="but speed@80:N is 0654321"):
        found.applied_to(station(load(MAST)).side, "speed@80:N")


def test_metadata_and_certificate_make_a_trial_file_that_verifies(tmp_path):
    data = sample("brightwind/campbell_scientific_demo_data1.csv")
    trial = tmp_path / "trial.toml"
    trial.write_text(
        f"[device]\nfiles = ['{data}']\ncolumns = {{ 'speed@60' = 'Spd60mN' }}\n"
        + run("station", sample(MAST), "--side", "reference", "--files", data)
        + run("certificate", sample(CERTIFICATE))
        + "class_number = 0.9\n"
    )
    (height,) = moorline.verify(trial).heights
    assert (height.reference_m, height.speed.all.slope) == (60, pytest.approx(1, abs=0.03))
    assert min(row.u_reference_ms for row in height.uncertainty.bins if row.n > 2) > 0.0434
    printed = tomllib.loads(run("certificate", sample(CERTIFICATE), "--column", "speed@80:N"))
    assert printed["reference"]["sensors"][0]["calibration_ms"] == pytest.approx(0.04349, abs=1e-5)


EVERY_SIGNAL = [
    *(f"{signal}@97.5" for signal in list(UNITS)[:8]),
    *("speed@100", "speed@4", "speed@12:deck", "direction:deck"),
    *list(UNITS)[8:],
]


def every_signal(names=EVERY_SIGNAL):
    values = [1000.25 if name == "pressure" else (n + 1) / 30 for n, name in enumerate(names)]
    return own([tuple(values), ("",) * len(names), tuple(values)], names=",".join(names))


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("floating_lidar", EVERY_SIGNAL),
        ("mast", ["speed@80:N", "speed@80:S", "speed_std@80:S", "speed@60", "direction@78"]),
    ],
)
def test_an_exported_series_reads_back_exactly(kind, names, monkeypatch):
    frame = read(every_signal(names)).frame
    monkeypatch.setattr("campaigns.readers.own_csv._ROWS_IN_A_PIECE", 2)
    text = "".join(
        floating_lidar_file(Windows.of(frame), Identity("North", "B 7", kind, 55.2, 7.1))[1]
    )
    again = read(text)
    kept = frame.drop(columns=["precipitation", "fuel_level"], errors="ignore")
    pd.testing.assert_frame_equal(again.frame, kept, check_exact=True)
    assert (again.notices, again.sources[0].serials) == ((), ("B 7",))
    assert ("no place for: precipitation" in text) == ("precipitation" in names)


def test_an_exported_series_meets_the_header_schema_and_the_models_terms():
    name, pieces = floating_lidar_file(Windows.of(read(every_signal()).frame), BUOY)
    text = "".join(pieces)
    header, end = json.JSONDecoder().raw_decode(text)
    jsonschema.validate(header, load(FILE_SCHEMA))
    assert name == "null__N-rth-7__B-7__2021-03-25T00_00_00__2021-03-25T00_20_00.csv"
    terms = json.dumps(load(MODEL_SCHEMA))
    for column in text[end:].split()[0].split(",")[1:]:
        measurement, statistic, _, sensor, _, unit, *_ = column.split("__")
        assert all(f'"{term}"' in terms for term in (measurement, statistic, sensor, unit)), column


CORRECTED = Side(
    timezone="+01:00",
    stamp="end",
    datum="MSL",
    north="true",
    height_offset_m=2,
    direction_offset_deg=-10,
    units={"speed": "kn"},
    sensors=[{"column": "speed@100", "boom_deg": 90, "calibration_ms": 0.03, "serial": "6109"}],
    corrections=[
        {"start": "2021-05-01T00:00Z", "direction_offset_deg": 30},
        {"columns": ["speed@100"], "speed_slope": 0.05, "logger_speed_slope": 0.04},
    ],
)


@pytest.mark.parametrize("side", [Side(), CORRECTED], ids=["bare", "corrected"])
def test_exported_metadata_meet_the_schema(side):
    jsonschema.validate(exported(side, every_signal()), load(MODEL_SCHEMA))


def test_exported_metadata_come_back_as_the_same_set_up():
    data = every_signal(["speed@100", "direction@100"])
    side = station(exported(CORRECTED, data, Identity("M", "1", "mast", 55.2, 7.1))).side
    assert side.columns == {"speed@102": "speed@100", "direction@102": "direction@100"}
    assert (side.timezone, side.stamp, side.datum, side.north) == ("+01:00", "end", "MSL", "true")
    assert side.units == {"speed@102": "knots"}
    assert [(s.boom_deg, s.calibration_ms, s.serial) for s in side.sensors] == [(90, 0.03, "6109")]
    cup, *vane = side.corrections
    assert cup.speed_change == pytest.approx((1.25, 0))
    assert [(f"{c.start:%d %b %H}", c.direction_offset_deg) for c in vane] == [
        ("01 Mar 00", 350),
        ("01 May 00", 20),
    ]


def test_the_command_exports_a_side_with_what_its_files_state(tmp_path):
    (tmp_path / "a.sta").write_text(TEXTS["WindCube v2"], encoding="latin-1")
    trial = tmp_path / "trial.toml"
    trial.write_text("simulated = true\n[device]\nfiles = ['a.sta']\n")
    arguments = ["export", trial, "--side", "device", "--out", tmp_path / "out"]
    arguments += ["--author", "A", "--organisation", "O"]
    with pytest.raises(InputError, match=r"set device\.latitude_deg"):
        run(*arguments)
    trial.write_text(trial.read_text() + "latitude_deg = 55.2\nlongitude_deg = 7.1\n")
    table, metadata = (tmp_path / line for line in run(*arguments).splitlines())
    assert_planted(moorline.read(table))
    side = read_station(from_path(metadata)).side
    assert (side.timezone, side.stamp, side.latitude_deg) == ("+01:00", "end", 55.2)
    assert all("Simulated data." in path.read_text() for path in (table, metadata))


def floating_lidar(**columns):
    """Three records with these values, in columns named `wind_speed__avg__070__lidar__7__m/s`."""
    names = [name.replace("_ms", "_m/s") for name in columns]
    records = (f"2025-03-20T00:{m}0:00,{','.join(map(str, columns.values()))}" for m in range(3))
    return "\n".join(['{"station_serial_number": "1"}', ",".join(["timestamp", *names]), *records])


RAW = {"wind_speed__avg__070__lidar__7__ms": 8.1, "wind_direction__avg__070__lidar__7__deg": 20}
MOTION_CORRECTED = {
    "motion_corrected_wind_speed__avg__070__lidar__7__ms": 7.7,
    "motion_corrected_wind_direction__avg__070__lidar__7__deg": 200,
}


@pytest.mark.parametrize("columns", [MOTION_CORRECTED, RAW | MOTION_CORRECTED])
def test_motion_corrected_wind_is_preferred_and_said_to_be(columns):
    series = read(floating_lidar(**columns))
    assert series.frame.iloc[0].to_dict() == {"speed@70": 7.7, "direction@70": 200}
    assert "motion_corrected" in codes(series)


def test_a_mapping_chooses_the_uncorrected_wind():
    mapping = {"speed@70": "wind_speed__avg__070__lidar__7__m/s"}
    series = read(floating_lidar(**RAW | MOTION_CORRECTED), columns=mapping)
    assert series.frame.iloc[0].to_dict() == {"speed@70": 8.1}
    assert "motion_corrected" not in codes(series)


def test_the_formats_example_columns_are_read():
    text = floating_lidar(
        **RAW,
        wind_speed__ti__070__lidar__7__ms=0.08,
        wind_speed__max__070__lidar__7__ms=11,
        water_temperature__avg__001__adcp__4__deg_C=9.5,
        wave_period__avg__000__inertial_measurement_unit__x__s=6,
        wave_height__avg__000__inertial_measurement_unit__x__m=1.2,  # the mean, not Hs
        voltage__avg__002__lidar__7__V=24.2,
        voltage__avg__002__voltmeter__null__V__fog_horn=12,
    )
    assert read(text).frame.iloc[0].to_dict() == {
        "speed@70": 8.1,
        "direction@70": 20,
        "ti@70": 0.08,
        "water_temperature@1": 9.5,
        "wave_period_mean": 6,
        "battery_voltage": 24.2,
    }


def lidar_station(**more):
    """A lidar with speed and direction at 100 m and nothing else stated, and its location."""
    document = exported(Side(), every_signal(["speed@100", "direction@100"]))
    (location,) = document["measurement_location"]
    location |= more
    location["measurement_point"][1]["logger_measurement_config"][0]["offset"] = None
    return document, location


def test_version_1_4_states_the_programmed_orientation_with_the_logger():
    document, location = lidar_station(
        vertical_profiler_properties=[{"device_orientation_deg": 30}]
    )
    programmed = {"logger_stated_device_orientation_deg": 10}
    location["logger_main_config"][0]["lidar_config"] = [programmed]
    found = station(document | {"version": "1.4.0-2025.06"})
    assert [change.turn_deg for change in found.side.corrections] == [20]
    assert not any("orientation" in note for note in found.notes)


def test_an_unknown_orientation_is_noted():
    found = station(lidar_station(vertical_profiler_properties=None)[0])
    assert not found.side.corrections
    assert any("orientation of the lidar is not stated" in note for note in found.notes)


@pytest.mark.parametrize("end", [None, "2022-01-01T00:00:00", "2100-01-01T00:00:00"])
def test_a_reused_channel_is_mapped_to_its_last_height_alone(end):
    document, location = lidar_station()
    first = location["measurement_point"][0]
    second = json.loads(json.dumps(first)) | {"name": "moved", "height_m": 120}
    first["logger_measurement_config"][0]["date_to"] = "2021-06-01T00:00:00"
    second["logger_measurement_config"][0] |= {"date_from": "2021-06-01T00:00:00", "date_to": end}
    location["measurement_point"].append(second)
    found = station(document)
    assert found.side.columns == {"speed@120": "speed@100", "direction@100": "direction@100"}
    assert any("held speed@100 until 2021-06-01" in note for note in found.notes)


def test_a_lidars_orientation_is_exported_as_the_devices_and_comes_back():
    turned = {"columns": ["direction@80"], "direction_offset_deg": 5, "start": "2021-05-01T00:00Z"}
    side = Side(direction_offset_deg=-10, north="true", corrections=[turned])
    document = exported(side, every_signal(["direction@60", "direction@80"]))
    (location,) = document["measurement_location"]
    assert [p["device_orientation_deg"] for p in location["vertical_profiler_properties"]] == [350]
    assert "mounting_arrangement" not in json.dumps(document)
    back = station(document).side
    assert back.north == "true"
    assert [(c.columns[0], c.start.month, c.turn_deg % 360) for c in back.corrections] == [
        ("direction@60", 3, 350),
        ("direction@80", 3, 350),
        ("direction@80", 5, 355),
    ]
