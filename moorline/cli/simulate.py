"""`moorline simulate`: a trial with planted truth, as files."""

from pathlib import Path

import click

from campaigns.errors import InputError
from campaigns.readers.own_csv import to_csv
from campaigns.simulation.trial import Plan, simulate_trial
from moorline.cli.common import FOLDER, write_file

_TRIAL_FILE = """\
name = "Simulated buoy against a simulated mast"
simulated = true                      # planted slope: {plan.slope:g}
start = {plan.start:%Y-%m-%dT%H:%M:%SZ}
end = {plan.end:%Y-%m-%dT%H:%M:%SZ}

[device]
files = ["simulated-buoy.csv"]

[reference]
files = ["simulated-mast.csv"]

[uncertainty]
separation_m = 400
gradient_pct_per_km = 0.05

[uncertainty.reference]
constant_pct = 1.5
"""


@click.command()
@click.argument("folder", type=FOLDER)
@click.option("--days", type=click.IntRange(1, 600), default=90, show_default=True)
@click.option(
    "--slope",
    type=click.FloatRange(0.5, 2),
    default=1.0,
    show_default=True,
    help="The buoy reads this times the true speed.",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
def command(folder: Path, days: int, slope: float, seed: int) -> None:
    """Write a simulated buoy, a simulated mast and their trial file into FOLDER."""
    plan = Plan(seed=seed, days=days, slope=slope)
    trial = simulate_trial(plan)
    files = {
        "simulated-buoy.csv": to_csv(trial.device.frame),
        "simulated-mast.csv": to_csv(trial.reference.frame),
        "trial.toml": _TRIAL_FILE.format(plan=plan),
    }
    if taken := [name for name in files if (folder / name).exists()]:
        raise InputError(f"holds {taken[0]} already; choose a new folder", file=str(folder))
    for name, text in files.items():
        write_file(folder / name, [text.encode()])
    click.echo(folder / "trial.toml")
