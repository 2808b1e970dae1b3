"""`moorline export`: the device's cleaned series, for other wind software."""

from contextlib import suppress
from pathlib import Path

import click

from campaigns.analysis.case import Case, run_case
from campaigns.errors import InputError
from campaigns.reports.series.formats import WRITERS, height_for
from moorline.analysing import cleaned_records
from moorline.cli.common import FILE, warn, write_file
from moorline.trialfile import load_case, naming_file


@click.command()
@click.argument("trial", type=FILE)
@click.option(
    "--format",
    "name",
    type=click.Choice(list(WRITERS)),
    default="csv",
    show_default=True,
    help="Moorline's CSV with flags, text for Windographer and brightwind, or a WAsP table.",
)
@click.option("--out", type=FILE, required=True, help="The file to write.")
@click.option(
    "--height",
    type=float,
    metavar="METRES",
    help="Only this height, derived if no gate is there. For tab, the hub's if unset.",
)
def command(trial: Path, name: str, out: Path, height: float | None) -> None:
    """Write the corrected and cleaned series of the device in the trial file TRIAL."""
    case = load_case(trial)
    if out.is_file() and (out.samefile(trial) or _is_read(out, case)):
        raise InputError("is an input of this trial; write the series elsewhere", file=str(out))
    with naming_file(trial):
        height = height_for(name, case.settings, height)
        outcome = run_case(case)
        records = cleaned_records(outcome, trial, height)
        write_file(out, (piece.encode() for piece in WRITERS[name](records)))
    warn(*(warning.message for warning in outcome.result.warnings))
    click.echo("\n".join(records.notes()))


def _is_read(path: Path, case: Case) -> bool:
    for stage in case.stages():
        for original in (*stage.device, *stage.reference):
            with suppress(OSError), original.open() as file:
                if path.samefile(file.name):
                    return True
    return False
