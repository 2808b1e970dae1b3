"""Everything that `moorline verify --out` writes."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from campaigns.analysis.case import Outcome
from campaigns.errors import InputError
from campaigns.presentation.subject import Subject
from campaigns.reports.bundle.contents import write_bundle
from campaigns.reports.campaign_report import campaign_report
from campaigns.reports.details import ReportDetails
from campaigns.reports.paired_records import records_csv, write_tables
from campaigns.reports.pdf import render_pdf
from campaigns.reports.workbook_size import has_records_apart


def write_outputs(
    folder: Path, outcome: Outcome, details: ReportDetails | None = None, *, docx: bool = False
) -> list[Path]:
    """Write the result, the report, the workbook and the bundle, and return their paths.

    A large workbook's records go into records.csv, and `docx` adds the Word copy.
    Files from an earlier run are replaced only once all new ones are complete.
    """
    stated, result = details or ReportDetails(), outcome.result
    subject = Subject(outcome.case.settings, result, outcome.comparison)
    document = campaign_report(subject, stated)
    writers: dict[str, Callable[[BinaryIO], object]] = {
        "result.json": lambda f: f.write(result.model_dump_json(indent=2).encode() + b"\n"),
        "report.pdf": lambda f: f.write(render_pdf(document)),
        "tables.xlsx": lambda f: write_tables(document, subject, f),
        "bundle.zip": lambda f: write_bundle(outcome.case, result, stated, f),
    }
    if has_records_apart(result):
        writers["records.csv"] = lambda f: f.writelines(records_csv(subject))
    if docx:
        from campaigns.reports.word import write_word  # few runs need python-docx

        writers["report.docx"] = lambda f: write_word(document, f)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".moorline-", dir=folder) as unfinished:
            for name, write in writers.items():
                with Path(unfinished, name).open("wb") as file:
                    write(file)
            return [Path(unfinished, name).replace(folder / name) for name in writers]
    except OSError as error:
        cause = f"cannot write the outputs: {error.strerror}"
        raise InputError(cause, file=str(error.filename2 or folder)) from None
