"""`moorline verify`: analyse a trial file with no database or server."""

from pathlib import Path

import click

from campaigns.analysis.case import run_case
from campaigns.reports.report_table import read_details
from kpis.criteria import STAGES, Stage
from moorline.cli.common import FILE, FOLDER, warn
from moorline.cli.verdict_table import describe_result
from moorline.tomlfile import TomlFile
from moorline.trialfile import load_case, naming_file


@click.command()
@click.argument("trial", type=FILE)
@click.option("--json", "as_json", is_flag=True, help="Print the whole result as JSON.")
@click.option(
    "--out",
    type=FOLDER,
    help="Write result.json, report.pdf, tables.xlsx and bundle.zip into this folder.",
)
@click.option("--docx", is_flag=True, help="With --out: also report.docx, an editable Word copy.")
@click.option(
    "--require", type=click.Choice(STAGES), help="Exit with status 1 unless this stage is passed."
)
def command(
    trial: Path, as_json: bool, out: Path | None, docx: bool, require: Stage | None
) -> None:
    """Analyse the trial that the file TRIAL describes, and print its verdict."""
    if docx and not out:
        raise click.UsageError("--docx needs --out, the folder to write into.")
    case = load_case(trial)
    details = read_details(TomlFile(trial).table("report"), trial)
    with naming_file(trial):
        outcome = run_case(case)
    result = outcome.result
    warn(*(warning.message for warning in result.warnings))
    if out:
        # Plotting and typesetting take a second to import, which a plain verdict should not pay.
        from campaigns.reports.outputs import write_outputs

        write_outputs(out, outcome, details, docx=docx)
    click.echo(result.model_dump_json(indent=2) if as_json else "\n".join(describe_result(result)))
    if require and result.verdict.of(require) != "pass":
        raise SystemExit(1)
