"""`moorline monthly`: a deployment's report for one month."""

import re
from datetime import date
from pathlib import Path

import click

from campaigns.analysis.case import Outcome, run_case
from campaigns.errors import InputError
from campaigns.reports.monthly import month_report
from campaigns.reports.months import ended_months, month_starting, reported_months
from campaigns.reports.pdf import render_pdf
from campaigns.reports.report_table import read_details
from moorline.analysing import subject_of
from moorline.cli.common import FILE, warn, write_file
from moorline.tomlfile import TomlFile
from moorline.trialfile import load_case, naming_file


@click.command()
@click.argument("trial", type=FILE)
@click.option(
    "--month",
    metavar="YYYY-MM[-DD]",
    help="The day on which it starts, or the calendar month in which it does. "
    "The last one that has ended, if unset.",
)
@click.option("--out", type=FILE, required=True, help="The PDF to write.")
def command(trial: Path, month: str | None, out: Path) -> None:
    """Write the monthly report of the deployment in the trial file TRIAL."""
    if month and not re.fullmatch(r"\d{4}-\d\d(-\d\d)?", month):
        raise InputError("--month takes a month such as 2025-03, or a day such as 2025-03-17")
    case = load_case(trial)
    details = read_details(TomlFile(trial).table("report"), trial)
    with naming_file(trial):
        outcome = run_case(case)
        day = _first_day(outcome, month)
        write_file(out, [render_pdf(month_report(subject_of(outcome), details, day))])
    warn(*(warning.message for warning in outcome.result.warnings))
    click.echo(f"Wrote the report for the month from {day} to {out}")


def _first_day(outcome: Outcome, named: str | None) -> date:
    """While no month has ended, the one that is under way."""
    result = outcome.result
    if named:
        return month_starting(result, named).start.date()
    if months := ended_months(result, outcome.case.settings) or reported_months(result):
        return months[-1].start.date()
    raise InputError("only a deployment with data has monthly reports")
