"""`moorline compensate`: remove buoy motion from turbulence intensity, with no server."""

from pathlib import Path

import click

from campaigns.errors import InputError
from moorline.cli.common import FILE, FOLDER, warn, write_file

_Output = click.Path(dir_okay=False, writable=True, path_type=Path)
_SCANS_ALONE = (
    "This TI rests on the scans alone, and can differ from the lidar's own 10-minute TI for other "
    "reasons than motion. Give the 10-minute files with --records."
)


def _write_example(context: click.Context, _: click.Parameter, folder: Path | None) -> None:
    if folder is None:
        return
    from campaigns.simulation.motion.example import example_files

    if folder.exists() and any(folder.iterdir()):
        raise InputError("is not empty; choose a new folder", file=str(folder))
    for name, text in example_files().items():
        write_file(folder / name, [text.encode()])
    click.echo(f"Wrote simulated files. {folder / 'trial.toml'} begins with the commands to try.")
    context.exit()


@click.command()
@click.argument("wind", nargs=-1, required=True)
@click.option("--motion", multiple=True, required=True, help="Roll, pitch, yaw and heave.")
@click.option("--gps", multiple=True, help="GPS pitch and yaw, to set the motion's clock.")
@click.option("--records", multiple=True, help="The lidar's 10-minute files, to correct their TI.")
@click.option(
    "--settings",
    "settings_file",
    type=FILE,
    help="A TOML file with the scan, the lever arm and the axis conventions.",
)
@click.option("--out", type=_Output, help="Write ti_compensated alone, to add to a trial's files.")
@click.option(
    "--example",
    type=FOLDER,
    is_eager=True,
    expose_value=False,
    callback=_write_example,
    help="Write simulated files to try it on into this folder, and stop.",
)
def command(
    wind: tuple[str, ...],
    motion: tuple[str, ...],
    gps: tuple[str, ...],
    records: tuple[str, ...],
    settings_file: Path | None,
    out: Path | None,
) -> None:
    """Remove buoy motion from the TI of unaveraged WIND files.

    Prints each 10-minute interval's flag, lag, and TI before and after, as CSV. Files may be
    folders, archives or quoted globs. The method is validated on simulation only.
    """
    from campaigns.analysis.motion.compensate import compensate
    from campaigns.analysis.motion.matching import matched
    from campaigns.analysis.motion.outcome import CAVEAT, describe
    from campaigns.analysis.motion.reading import read_records
    from campaigns.analysis.settings.motion import MotionSettings
    from campaigns.readers.files.originals import find_files
    from campaigns.readers.merge import read_side
    from campaigns.readers.options import ReadOptions
    from moorline.tomlfile import TomlFile

    settings = TomlFile(settings_file).validate(MotionSettings) if settings_file else None
    settings = settings or MotionSettings()
    vectors, moves, attitude = (find_files(names, Path()) for names in (wind, motion, gps))
    result = compensate(read_records(vectors, moves, attitude, settings), settings)
    if records:
        options = ReadOptions(timezone=settings.timezone, date_order=settings.date_order)
        result = matched(result, read_side(find_files(records, Path()), options).frame)
    elif out:
        warn(_SCANS_ALONE)
    click.echo(result.report_csv(), nl=False)
    warn(*(notice.message for notice in result.notices))
    click.echo("\n".join([*describe(result.counts()), CAVEAT]), err=True)
    if out is None:
        return
    if (text := result.trial_csv()) is None:
        raise InputError("is not written, because no interval was compensated", file=str(out))
    write_file(out, [text.encode()])
