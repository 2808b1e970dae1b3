"""The tables of a type's dossier. Each lists the campaigns in one order, with the same numbers."""

from collections.abc import Iterator, Sequence

from campaigns.analysis.settings.profiles import PROFILES
from campaigns.analysis.wording import STAGE_LABELS
from campaigns.presentation.blocks import (
    Bullets,
    Cell,
    Code,
    Column,
    Judged,
    Row,
    Table,
    capital,
    figures,
)
from campaigns.presentation.marks import KEY
from kpis.catalogue import KPIS
from kpis.criteria import STAGES
from kpis.maturity.dossier import Paper
from kpis.maturity.evidence import PURPOSES, Evidence, Meets, proved
from kpis.maturity.stages import Requirement
from uncertainty.sensitivity.variables import SEA_VARIABLES, VARIABLES

_CAMPAIGN = Column("Campaign")
_LIMITS = PROFILES["roadmap-2018"].limits
_MEETS: dict[Meets, Judged] = {
    "stage3": Judged("Stage 3", "pass"),
    "stage2": Judged("Stage 2", "partial"),
    "none": Judged("Neither", "fail"),
}


def numbered_name(number: int, campaign: Evidence) -> str:
    """Such as `1. Type trial (declared, simulated)`."""
    labels = ", ".join(label for label in ("declared", "simulated") if getattr(campaign, label))
    return f"{number}. {campaign.name}" + (f" ({labels})" if labels else "")


def stage_met(campaign: Evidence) -> Judged:
    """The highest stage whose limits a campaign meets, if it counts at all."""
    return Judged("Does not count", "open") if campaign.barred else _MEETS[campaign.meets]


def worst_figure(campaign: Evidence, kpi: str) -> Cell:
    """A campaign's worst value of one KPI. It is judged only if the campaign counts."""
    value = campaign.figures.get(kpi)
    if value is None or campaign.barred:
        return value
    limits = [_LIMITS[stage][kpi] for stage in STAGES]
    stage2, stage3 = (KPIS[kpi].meets(limit, value) for limit in limits)
    bounds = KPIS[kpi].bounds(*limits)
    return Judged(value, "pass" if stage3 else "partial" if stage2 else "fail", bounds)


def count_and_state(requirement: Requirement) -> tuple[str, Judged]:
    """How far a requirement is met: a count such as `1 of 3`, and a word."""
    word = Judged("Met", "pass") if requirement.met else Judged("Missing", "open")
    return f"{requirement.have} of {requirement.need}", word


def campaign_list(campaigns: Sequence[Evidence]) -> Table:
    rows: list[Row] = [
        {
            _CAMPAIGN: name,
            Column("Purpose"): ", ".join(PURPOSES[purpose] for purpose in each.purposes) or None,
            Column("Unit"): each.unit,
            Column("Site"): each.site,
            Column("Period"): f"{each.start:%Y-%m-%d} to {each.end:%Y-%m-%d}",
            Column("Top height", "m"): each.top_height_m,
            Column("Signed"): "yes" if each.signed else "no",
        }
        for name, each in _named(campaigns)
    ]
    note = "A declared campaign was entered from a report. Moorline has not seen its data."
    return Table.of("Trials and deployments", rows, note)


def worst_kpis(campaigns: Sequence[Evidence]) -> Table:
    """A row for each campaign, and then one for each stage's limits."""
    kpis = [kpi for name, kpi in KPIS.items() if name in _LIMITS["stage3"]]
    columns = [_CAMPAIGN, Column("Meets"), *(Column(k.short, k.unit, k.digits) for k in kpis)]
    rows: list[list[Cell]] = [
        [name, stage_met(each), *(worst_figure(each, kpi.name) for kpi in kpis)]
        for name, each in _named(campaigns)
    ]
    rows += [
        [f"{STAGE_LABELS[stage]} limit", "", *(str(_LIMITS[stage][kpi.name]) for kpi in kpis)]
        for stage in STAGES
    ]
    spelt = "; ".join(f"{kpi.short}: {kpi.label}" for kpi in kpis if kpi.topic == "availability")
    note = (
        f"{KEY} Each figure is that of the worst height, month and speed range. The limits are "
        "the Roadmap's, whatever profile a trial's own pages use. A deployment is judged by its "
        f"availability alone. {spelt}."
    )
    return Table("KPIs of each campaign", columns, rows, note)


def remarks(campaigns: Sequence[Evidence]) -> Bullets:
    """Why a campaign does not count or misses a stage, and the waivers and rulings on it."""
    lines = []
    for name, each in _named(campaigns):
        missed = (f"Not {STAGE_LABELS[s]}: {each.misses[s]}." for s in STAGES if s in each.misses)
        cause = f"{capital(each.barred)}." if each.barred else next(missed, "")
        if cause or each.notes:
            lines.append(f"{name}: {' '.join([cause, *each.notes]).strip()}")
    return Bullets(lines)


def reliability(campaigns: Sequence[Evidence]) -> Table:
    counts = {
        "maintenance_visits": Column("Maintenance visits", decimals=0),
        "unscheduled_outages": Column("Unscheduled outages", decimals=0),
        "communication_uptime": Column("Communication uptime", "%", 1),
    }
    rows: list[list[Cell]] = [
        [name, *map(each.figures.get, counts), "yes" if each.logistics else "no"]
        for name, each in _named(campaigns)
    ]
    note = (
        "The Roadmap asks for these and sets no limits. For an analysed campaign, the outages are "
        "those recorded and the gaps in its data that no event explains."
    )
    return Table(
        "Reliability", [_CAMPAIGN, *counts.values(), Column("Logistics record")], rows, note
    )


def envelope(campaigns: Sequence[Evidence]) -> Table:
    ranges = proved(campaigns)
    rows: list[list[Cell]] = [
        [
            VARIABLES[name].title,
            *figures(VARIABLES[name].digits, ranges[name].low, ranges[name].high),
        ]
        for name in SEA_VARIABLES
        if name in ranges
    ]
    columns = [Column("Variable"), Column("From"), Column("To")]
    note = (
        "The sea states met in finished trials that meet Stage 2. Wave height and steepness start "
        "at zero, because a calmer sea is no risk."
    )
    return Table("Metocean envelope proved so far", columns, rows, note)


def documents(papers: Sequence[Paper]) -> Table:
    rows: list[list[Cell]] = [
        [
            f"{paper.title}\n{paper.kind}, by {paper.issuer}, {paper.issued}"
            + (f"\nConcerns {paper.about}" if paper.about else ""),
            Code(paper.sha256),
        ]
        for paper in papers
    ]
    return Table("Evidence documents", [Column("Document"), Column("SHA-256")], rows)


def _named(campaigns: Sequence[Evidence]) -> Iterator[tuple[str, Evidence]]:
    return ((numbered_name(number, each), each) for number, each in enumerate(campaigns, start=1))
