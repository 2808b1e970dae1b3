"""`moorline task43`: IEA Wind Task 43 documents into a trial file, and out of one."""

import json
from datetime import UTC, datetime
from pathlib import Path

import click

from campaigns.analysis.case import run_case
from campaigns.analysis.settings.sides import Side, SideName
from campaigns.analysis.task43.certificate import read_certificate
from campaigns.analysis.task43.export import Identity, floating_lidar_file, station_document
from campaigns.analysis.task43.station import read_station
from campaigns.errors import InputError
from campaigns.readers.files.originals import from_path
from campaigns.readers.merge import read_side
from campaigns.readers.series import Series
from campaigns.readers.windows import Windows
from campaigns.reports.series.formats import task43_file
from moorline.analysing import cleaned_records
from moorline.cli.common import FILE, FOLDER, write_file
from moorline.cli.trial_parts import print_toml, side_of, side_option
from moorline.trialfile import load_case, naming_file

_schema_option = click.option("--schema", type=FILE, help="Check against this JSON schema too.")


@click.group()
def command() -> None:
    """Import and export IEA Wind Task 43 documents."""


@command.command()
@click.argument("document", type=FILE)
@side_option
@click.option("--files", multiple=True, metavar="PATH", help="The side's data, to list with it.")
@click.option("--location", metavar="NAME", help="Which station, if it describes several.")
@_schema_option
def station(
    document: Path,
    side: SideName,
    files: tuple[str, ...],
    location: str | None,
    schema: Path | None,
) -> None:
    """Print station metadata as one side of a trial file."""
    found = read_station(
        from_path(document), location=location, schema=from_path(schema) if schema else None
    )
    print_toml({side: {"files": files} | found.side.model_dump(exclude_defaults=True)}, found.notes)


@command.command()
@click.argument("document", type=FILE)
@click.option("--column", metavar="SPEED", help="For one cup of the mast, such as speed@80:N.")
@_schema_option
def certificate(document: Path, column: str | None, schema: Path | None) -> None:
    """Print a cup's calibration certificate as part of the reference's budget."""
    found = read_certificate(from_path(document), schema=from_path(schema) if schema else None)
    note = (
        f"Certificate {found.calibration_id} of {found.laboratory}, {found.calibrated_on}, for "
        f"serial number {found.serial}. No reading is changed: check that the logger applies "
        f"slope {found.slope:g} {found.slope_unit} and offset {found.offset_ms:g} m/s."
    )
    if column:
        side = found.applied_to(Side(), column).model_dump(exclude_defaults=True)
        print_toml({"reference": side}, [note])
    else:
        cup = {"calibration_ms": found.calibration_ms}
        print_toml({"uncertainty": {"reference": {"cup": cup}}}, [note])


@command.command()
@click.argument("trial", type=FILE)
@side_option
@click.option("--out", type=FOLDER, default=".")
@click.option("--author", required=True, help="Named in the metadata.")
@click.option("--organisation", required=True, help="The author's.")
@click.option("--serial", help="The station's serial number, if its files name none.")
@click.option("--oem", default="", help="The station's maker, for the file name.")
@click.option(
    "--cleaned", is_flag=True, help="The device's cleaned series in place of the raw one."
)
def export(
    trial: Path,
    side: SideName,
    out: Path,
    author: str,
    organisation: str,
    serial: str | None,
    oem: str,
    cleaned: bool,
) -> None:
    """Write a side's station metadata, and its raw series in the floating lidar format."""
    case = load_case(trial)
    settings, files = side_of(case, side, trial)
    if side == "reference" and not settings.kind:
        raise InputError('set reference.kind to "mast" or "lidar"', file=str(trial))
    if cleaned and side != "device":
        raise InputError("only the device has a cleaned series; leave out --cleaned")
    with naming_file(trial):
        records = cleaned_records(run_case(case), trial) if cleaned else None
    if records:
        series = records.series.comparison.device.timeline.series
    else:
        series = read_side(files, settings.read_options(), settings.serials)
    serial = serial or "+".join(dict.fromkeys(s for one in series.sources for s in one.serials))
    if not serial:
        raise InputError("its files name no serial number; give --serial", file=str(trial))
    identity = Identity(
        case.settings.name,
        serial,
        "floating_lidar" if side == "device" else settings.kind or "mast",
        *_position(settings, series, side, trial),
        oem=oem,
        notes="Simulated data." if case.settings.simulated else "",
    )
    name, table = (
        task43_file(records, identity)
        if records
        else floating_lidar_file(Windows.of(series.frame), identity)
    )
    write_file(out / name, (piece.encode() for piece in table))
    start = series.frame.index[0].to_pydatetime()
    if records:
        # The metadata describe the written file, so that nobody applies the corrections twice.
        settings, files = Side(datum=settings.datum, north=settings.north), (from_path(out / name),)
        start = records.series.grid.time(0)
    document = station_document(
        settings,
        files,
        identity,
        start=start,
        author=author,
        organisation=organisation,
        now=datetime.now(UTC),
    )
    metadata = out / f"{side}-station.json"
    write_file(metadata, [json.dumps(document, indent=2).encode(), b"\n"])
    click.echo(f"{out / name}\n{metadata}")


def _position(side: Side, series: Series, name: SideName, trial: Path) -> tuple[float, float]:
    if side.latitude_deg is not None and side.longitude_deg is not None:
        return side.latitude_deg, side.longitude_deg
    latitudes, longitudes = (series.frame.filter(like=part) for part in ("latitude", "longitude"))
    if latitudes.empty or longitudes.empty:
        cause = f"the files hold no position; set {name}.latitude_deg and {name}.longitude_deg"
        raise InputError(cause, file=str(trial))
    longitude = float(longitudes.iloc[:, 0].median())
    return float(latitudes.iloc[:, 0].median()), longitude - 360 * (longitude > 180)
