"""The hashes of the files behind a result."""

from dataclasses import replace
from datetime import datetime, timedelta

from campaigns.presentation.blocks import Block, Cell, Code, Column, Section, Table
from campaigns.presentation.subject import Subject
from campaigns.readers.series import Source
from campaigns.reports.details import ReportDetails
from campaigns.reports.fingerprint import fingerprints

SIDE, FILE, HASH = Column("Side"), Column("File"), Column("SHA-256")
FILES_PRINTED = 40
FINGERPRINT = (
    "A side's fingerprint is the SHA-256 of a text that lists its files' SHA-256, in order, each "
    "followed by a line feed."
)


def inputs(
    subject: Subject, details: ReportDetails, within: tuple[datetime, datetime] | None = None
) -> Section:
    """`within` keeps to the files that may have records in that period."""
    result = subject.result
    files: list[list[Cell]] = [
        [side, source.name, source.records, Code(source.sha256)]
        for side, summary in (("device", result.device), ("reference", result.reference))
        for source in (summary.sources if summary else ())
        if within is None or _near(source, *within)
    ]
    tables = [Table("Input files", [SIDE, FILE, Column("Records", "", 0), HASH], files)]
    stages = result.chain.stages if result.chain else ()
    for stage in () if within else stages[1:]:
        rows: list[list[Cell]] = [[f.side, f.name, Code(f.sha256)] for f in stage.files]
        title = f"Files of an earlier stage: {stage.name or 'unnamed'}"
        tables.append(Table(title, [SIDE, FILE, HASH], rows))
    text = (
        f"Moorline {result.software} computed these figures. The evidence bundle holds the inputs "
        "and all settings. To check this report, run “moorline reproduce” on the bundle: it "
        "recomputes the figures, and prints fingerprints that must equal those below."
    )
    if any(len(table.rows) > FILES_PRINTED for table in tables):
        text += (
            f" A list of over {FILES_PRINTED} files is not printed. The workbook has each name and "
            "SHA-256, and so has the bundle's result.json."
        )
    listed = (replace(table, printed=len(table.rows) <= FILES_PRINTED) for table in tables)
    blocks: list[Block] = [text, _fingerprints(subject), *listed, _sources(details)]
    return Section("Inputs", blocks, appendix=True, key="inputs")


def _sources(details: ReportDetails) -> Table:
    rows: list[list[Cell]] = [[f.name, f.added_at, Code(f.sha256)] for f in details.sources]
    note = "The server keeps each. The figures in use are the settings', which may be later ones."
    return Table(
        "Uploaded tables and certificates", [FILE, Column("Added", "UTC"), HASH], rows, note
    )


def _fingerprints(subject: Subject) -> Table:
    columns = [Column("Link"), Column("Of"), Column("Files", "", 0), Column("Fingerprint")]
    found = list(fingerprints(subject.settings, subject.result))
    rows: list[list[Cell]] = [[each.link, each.of, each.files, Code(each.sha256)] for each in found]
    note = FINGERPRINT if any(each.files for each in found) else ""
    return Table("Fingerprints of the inputs", columns, rows, note)


def _near(source: Source, start: datetime, end: datetime) -> bool:
    """With a day to spare, since a clock correction moves records after they are read."""
    day = timedelta(days=1)
    return bool(
        source.first and source.last and start - day <= source.last and source.first < end + day
    )
