"""The verifier's own words and signature."""

from campaigns.presentation.blocks import Block, Facts, Section, moment
from campaigns.reports.details import ReportDetails, Signature
from campaigns.reports.outline import paragraphs

DECLARED = "It came with an imported bundle, and has not been verified here."


def status(details: ReportDetails) -> tuple[str, str]:
    if not details.signatures:
        return "Status", "Draft: not signed"
    return "Status", "; ".join(
        f"{'Declared as signed' if each.declared else 'Signed'} by {each.name} "
        f"({each.organisation}) on {each.signed_at:%Y-%m-%d}"
        + ("; the campaign has changed since, see “Signature”" if each.changed_since else "")
        for each in details.signatures
    )


def commentary(details: ReportDetails) -> Section:
    return Section("Commentary", paragraphs(details.commentary), key="commentary")


def signature(details: ReportDetails) -> Section:
    unsigned = "No verifier has signed these figures. Until one does, this report is a draft."
    blocks: list[Block] = [_facts(each) for each in details.signatures]
    return Section("Signature", blocks or [unsigned], key="signature")


def _facts(each: Signature) -> Facts:
    rows = (
        ("Declared as signed by" if each.declared else "Signed by", each.name),
        ("For", each.organisation),
        ("On", f"{moment(each.signed_at)} UTC"),
        ("Statement", each.statement),
        ("SHA-256 of what was signed", each.sha256),
        ("SHA-256 of the run", each.run_sha256),
        ("Changed since", "\n".join(each.changed_since)),
        ("Caution", DECLARED if each.declared else ""),
    )
    return Facts([row for row in rows if row[1]])
