"""A whole report, apart from how it looks. The PDF, Word copy and workbook render this."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from campaigns.presentation.blocks import Block, Section, Table
from campaigns.reports.authored import Addition
from campaigns.reports.details import ReportDetails


@dataclass(frozen=True)
class Document:
    """The summary fills the first page, and `control` stands before the contents.

    `sections` hold every block, as the workbook needs. `printed_sections` arranges them for print.
    """

    kind: str
    title: str
    summary: Sequence[Block]
    sections: Sequence[Section]
    details: ReportDetails = field(default_factory=ReportDetails)
    as_of: date | None = None
    simulated: bool = False
    contents: bool = True
    control: Sequence[Block] = ()
    additions: Sequence[Addition] = ()
    floating: bool = True

    @property
    def labels(self) -> list[str]:
        """What every page and sheet must admit."""
        simulated = ["SIMULATED DATA"] if self.simulated else []
        if not self.details.signatures:
            return ["DRAFT", *simulated]
        if not self.details.signed:
            return ["DRAFT: signature declared, not verified", *simulated]
        changed = any(signature.changed_since for signature in self.details.signatures)
        return ["CAMPAIGN CHANGED SINCE SIGNED", *simulated] if changed else simulated

    def tables(self) -> Iterator[Table]:
        for blocks in (self.summary, *(section.blocks for section in self.sections)):
            yield from (block for block in blocks if isinstance(block, Table) and block.rows)
