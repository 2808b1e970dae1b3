"""The report, workbook and bundle of two years of real data, against their analysis."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.inputs import real_buoys, write_trial_file
from benchmarks.timing import Row, best_of
from campaigns.analysis.case import run_case
from campaigns.presentation.subject import Subject
from campaigns.reports.campaign_report import campaign_report
from campaigns.reports.details import ReportDetails
from campaigns.reports.pdf import render_pdf
from moorline.trialfile import load_case

WORK = "Report of two real years × 10 heights"


def run() -> list[Row]:
    if not (archives := real_buoys()):
        return [Row(WORK, "not run: the samples are absent", "", "3 ×", None)]
    with TemporaryDirectory() as name:
        folder = Path(name)
        trial = write_trial_file(folder / "trial.toml", *(path.as_posix() for path in archives))
        return [_pdf(trial), *_commands(trial, folder / "out")]


def _pdf(trial: Path) -> Row:
    def analyse() -> Subject:
        outcome = run_case(load_case(trial))
        return Subject(outcome.case.settings, outcome.result, outcome.comparison)

    # The PDF is timed once, since Typst would take a second one from its cache.
    [floor] = best_of(analyse, runs=2)
    [own] = best_of(lambda: render_pdf(campaign_report(analyse(), ReportDetails())), runs=1)
    measured, baseline = f"{own:.1f} s, {own / floor:.1f} ×", f"the analysis alone {floor:.1f} s"
    return Row(f"{WORK}, from the files to the PDF", measured, baseline, "3 ×", own <= 3 * floor)


def _children_cpu() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _commands(trial: Path, out: Path) -> list[Row]:
    def moorline(*arguments: str | Path) -> None:
        subprocess.run(
            [sys.executable, "-m", "moorline", *arguments], check=True, capture_output=True
        )

    whole, again, floor = best_of(
        lambda: moorline("verify", trial, "--out", out),
        lambda: moorline("reproduce", out / "bundle.zip"),
        lambda: moorline("verify", trial),
        runs=1,
        clock=_children_cpu,
    )
    pdf, book, bundle = (
        (out / name).stat().st_size / 1e6 for name in ("report.pdf", "tables.xlsx", "bundle.zip")
    )
    others = f"workbook {book:.1f} MB, bundle {bundle:.0f} MB"
    baseline = f"`verify` {floor:.1f} s"
    return [
        Row("That PDF's size", f"{pdf:.2f} MB", others, "under 10 MB", pdf < 10),
        Row("`verify --out` for it", f"{whole:.1f} s", baseline, "under 30 s", whole < 30),
        Row("`reproduce` of its bundle", f"{again:.1f} s", baseline, "", None),
    ]
