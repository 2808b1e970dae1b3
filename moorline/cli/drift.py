"""`moorline drift`: compare a unit's verifications before and after a deployment."""

from pathlib import Path

import click

from campaigns.analysis.case import run_case
from campaigns.analysis.uncertainty.drift import compare_verifications
from campaigns.analysis.uncertainty.wording import speed_ranges
from campaigns.analysis.wording import heights_text
from moorline.cli.common import FILE, warn
from moorline.trialfile import load_case


@click.command()
@click.argument("before", type=FILE)
@click.argument("after", type=FILE)
@click.option("--json", "as_json", is_flag=True, help="Print every height and bin as JSON.")
def command(before: Path, after: Path, as_json: bool) -> None:
    """Say where the mean deviation changed between the trial files BEFORE and AFTER."""
    drift = compare_verifications(*(run_case(load_case(path)).result for path in (before, after)))
    warn(*drift.warnings)
    if as_json:
        click.echo(drift.model_dump_json(indent=2))
        return
    click.echo(drift.headline)
    for height in drift.heights:
        changed = height.changed_bins_ms
        finding = f"changed at {speed_ranges(changed)}" if changed else "no change"
        click.echo(f"{height.after_m:7g} m  {finding}")
    if drift.unmatched_m:
        click.echo(f"Not compared: {heights_text(drift.unmatched_m)}")
