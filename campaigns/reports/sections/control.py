"""Document control: which issue this is, who stands behind it, and what it leaves out."""

from collections.abc import Sequence

from campaigns.presentation.blocks import Block, Facts, Heading, Section
from campaigns.reports.authored import APPENDICES
from campaigns.reports.details import ReportDetails
from campaigns.reports.outline import is_detail, is_printed
from campaigns.reports.sections.signature import status


def document_control(details: ReportDetails, sections: Sequence[Section]) -> list[Block]:
    left_out = (
        APPENDICES[section.key]
        for section in sections
        if details.leaves_out(section.key)
        if any(is_printed(block) and is_detail(block, section) for block in section.blocks)
    )
    rows = [
        ("Report number", details.number),
        ("Issue", details.issue),
        ("Changes in this issue", details.changes.strip()),
        ("Issued by", details.issuer),
        ("Client", details.client),
        ("Author", details.author),
        ("Checked by", details.checker),
        ("Approved by", details.approver),
        status(details),
        ("Appendices left out", "; ".join(left_out)),
    ]
    return [Heading("Document control"), Facts([row for row in rows if row[1]])]
