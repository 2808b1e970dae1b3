"""The report of a device type's maturity."""

from collections.abc import Iterator
from datetime import date

from campaigns.analysis.wording import count_text
from campaigns.presentation import dossier
from campaigns.presentation.blocks import (
    Banner,
    Block,
    Bullets,
    Cell,
    Column,
    Facts,
    Mark,
    Section,
    Table,
    moment,
)
from campaigns.reports.details import ReportDetails, Signature
from campaigns.reports.document import Document
from campaigns.reports.sections.signature import signature, status
from kpis.maturity.dossier import DossierRecord
from kpis.maturity.evidence import Evidence
from kpis.maturity.stages import Judgement, stage_name


def dossier_report(record: DossierRecord, today: date) -> Document:
    """The dossier as a document. It is a draft again once it has changed since its signature."""
    signed = record.signature
    current = (Signature.of(signed),) if signed and not signed.changed_since else ()
    details = ReportDetails(signatures=current)
    supported = record.supported
    facts = [
        ("Maker", record.maker),
        ("Judged by", "Carbon Trust OWA Roadmap, version 2.0 (2018)"),
        ("Evidence", _tally(record.dossier.campaigns)),
        ("Signed so far", record.signed_basis),
        ("Changed since signed", _first_changes(record.changed_since_signed)),
        status(details) if current else ("Status", "Draft: the dossier as it stands is not signed"),
    ]
    text = f"With sign-off taken as given, the evidence supports {stage_name(supported.stage)}."
    if not supported.stage:
        text = "The evidence supports no stage yet."
    elif record.signed_stage == supported.stage:
        text = f"The evidence supports {stage_name(supported.stage)}, and that stage is signed."
    if record.changed_since_signed:
        text += " The evidence has changed since it was signed."
    stated = Facts([row for row in facts if row[1]])
    return Document(
        kind="Maturity dossier",
        title=record.type_name,
        summary=[Banner(text, list(_levels(record))), stated, _requirements(record.progress)],
        sections=[
            Section("What remains for Stage 3", [Bullets(record.remaining)]),
            Section("Why each requirement is or is not met", _reasons(record.progress)),
            Section("Campaigns", _campaigns(record.dossier.campaigns)),
            Section("Conditions met in trials", [dossier.envelope(record.dossier.campaigns)]),
            Section(
                "Warnings and design changes", [Bullets([*record.warnings, *record.concessions])]
            ),
            Section("Documents", [dossier.documents(record.documents)]),
            Section("Signature", signature(details).blocks if current else _unsigned(record)),
        ],
        details=details,
        as_of=today,
        simulated=record.dossier.simulated,
        contents=False,
    )


def _first_changes(changes: tuple[str, ...]) -> str:
    more = [f"And {len(changes) - 3} more; see “Signature”."] if len(changes) > 3 else []
    return "\n".join([*changes[:3], *more])


def _tally(campaigns: tuple[Evidence, ...]) -> str:
    counted = [each for each in campaigns if not each.barred]
    text = count_text(len(counted), "admissible campaign")
    if declared := sum(each.declared for each in counted):
        text += f", {declared} of them declared from reports, with data that Moorline has not seen"
    return text


def _levels(record: DossierRecord) -> Iterator[tuple[str, str, Mark]]:
    for label, stage, changed in (
        ("Supported", record.supported.stage, ()),
        ("Signed", record.signed_stage, record.changed_since_signed),
    ):
        word = f"Stage {stage}" if stage else "No stage"
        word = f"{word}, changed since" if changed else word
        yield label, word, "pass" if stage and not changed else "open"


def _requirements(judgement: Judgement) -> Table:
    columns = [Column("Stage"), Column("Requirement"), Column("So far"), Column("State")]
    rows: list[list[Cell]] = [
        [each.stage, each.title, *dossier.count_and_state(each)] for each in judgement.requirements
    ]
    return Table("Requirements", columns, rows)


def _reasons(judgement: Judgement) -> list[Block]:
    reasons: list[list[Cell]] = [[r.title, r.summary] for r in judgement.requirements]
    misses: list[list[Cell]] = [
        [r.title, miss.name, miss.why]
        for r in judgement.requirements
        for miss in r.near_misses
        if not r.met
    ]
    requirement = Column("Requirement")
    return [
        Table("Reasons", [requirement, Column("Reason")], reasons),
        Table(
            "Campaigns that do not count", [requirement, Column("Campaign"), Column("Why")], misses
        ),
    ]


def _campaigns(campaigns: tuple[Evidence, ...]) -> list[Block]:
    if not campaigns:
        return ["The dossier holds no trial and no deployment yet."]
    parts = (dossier.campaign_list, dossier.worst_kpis, dossier.remarks, dossier.reliability)
    return [part(campaigns) for part in parts]


def _unsigned(record: DossierRecord) -> list[Block]:
    draft = "No verifier has signed this dossier as it stands. Until one does, it is a draft."
    signed, changes = record.signature, record.changed_since_signed
    if signed is None:
        basis = f"{record.signed_basis} Since then:" if changes else record.signed_basis
        return [draft, basis, Bullets(changes)] if record.signed_stage else [draft]
    text = (
        f"{signed.signer} ({signed.organisation}) signed an earlier state of this dossier on "
        f"{moment(signed.signed_at)} UTC. Since then:"
    )
    return [draft, text, Bullets(signed.changed_since)]
