"""`moorline verify`: analyse a trial file with no database or server."""

from pathlib import Path

import click

from campaigns.analysis.case import Outcome, run_case
from campaigns.errors import InputError
from campaigns.reports.details import ReportDetails
from campaigns.reports.report_table import read_details
from kpis.criteria import STAGES, Stage
from moorline.cli.verdict_table import describe_result
from moorline.tomlfile import TomlFile
from moorline.trialfile import load_case


@click.command()
@click.argument("trial", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print the whole result as JSON.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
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
    try:
        outcome = run_case(case)
    except InputError as error:
        raise error if error.file else InputError(error.cause, file=str(trial)) from None
    result = outcome.result
    for warning in result.warnings:
        click.echo(f"Warning: {warning.message}", err=True)
    if out:
        _write(out, outcome, details, docx)
    click.echo(result.model_dump_json(indent=2) if as_json else "\n".join(describe_result(result)))
    if require and result.verdict.of(require) != "pass":
        raise SystemExit(1)


def _write(folder: Path, outcome: Outcome, details: ReportDetails, docx: bool) -> None:
    # Plotting and typesetting take a second to import, which a plain verdict should not pay.
    from campaigns.reports.outputs import write_outputs

    write_outputs(folder, outcome, details, docx=docx)
