"""`moorline exclusions`: a Windographer or brightwind log as events for a trial file."""

from pathlib import Path

import click

from campaigns.analysis.exclusion_log import read_exclusion_log
from campaigns.analysis.settings.sides import SideName
from campaigns.readers.files.originals import from_path
from campaigns.readers.options import DateOrder
from moorline.cli.common import FILE
from moorline.cli.trial_parts import print_toml, side_of, side_option
from moorline.trialfile import load_case


@click.command()
@click.argument("log", type=FILE)
@click.argument("trial", type=FILE)
@side_option
@click.option("--date-order", type=click.Choice(["dmy", "mdy"]), help="Of the log's dates.")
def command(log: Path, trial: Path, side: SideName, date_order: DateOrder | None) -> None:
    """Print the periods in LOG as events, to add to the trial file TRIAL."""
    case = load_case(trial)
    found = read_exclusion_log(
        from_path(log),
        side,
        *side_of(case, side, trial),
        open_end=case.settings.end,
        date_order=date_order,
    )
    print_toml({"events": [event.model_dump() for event in found.events]}, found.notes)
