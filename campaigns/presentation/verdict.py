"""The verdict at each height, the limits behind it, and the checks that were not passed."""

from collections.abc import Iterator, Sequence

from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.verdicts import Check, Outlook
from campaigns.analysis.wording import (
    OUTLOOK_LABELS,
    STAGE_LABELS,
    by_kpi,
    check_label,
    deciding,
    limit_text,
)
from campaigns.presentation import shortfalls
from campaigns.presentation.blocks import (
    NO_FIGURE,
    Block,
    Cell,
    Column,
    Judged,
    Mark,
    Section,
    Table,
    capital,
    number,
)
from campaigns.presentation.marks import HEIGHT, KEY, VERDICT_MARKS, checks_of, marked
from campaigns.presentation.shortfalls import judged_checks
from campaigns.presentation.subject import Subject
from kpis.catalogue import KPIS
from kpis.criteria import STAGES, Stage, Verdict, decimals_near, verdict_of, worst


def _verdict(result: Result, height: HeightResult, stage: Stage) -> Verdict:
    """A deployment is judged on availability alone."""
    if result.kind == "deployment" and height.availability:
        return height.availability.verdict.of(stage)
    return height.verdict.of(stage)


def standing(result: Result, height: HeightResult, stage: Stage) -> Verdict | Outlook:
    """A height's verdict, or while that is incomplete, where a running campaign is heading."""
    verdict = _verdict(result, height, stage)
    outlook = height.outlook.of(stage) if height.outlook else None
    return outlook if outlook and verdict == "incomplete" else verdict


def outcomes(result: Result) -> Iterator[tuple[str, str, Mark]]:
    """Each stage with its verdict, for a banner."""
    for stage, label in STAGE_LABELS.items():
        verdict = result.verdict.of(stage)
        if result.kind == "deployment":
            verdict = worst(_verdict(result, h, stage) for h in result.heights if h.judged)
            label += " availability"
        outlook = result.outlook.of(stage) if result.outlook else None
        word = verdict.capitalize() + (f", {OUTLOOK_LABELS[outlook]}" if outlook else "")
        yield label, word, VERDICT_MARKS[verdict]


def kpi_table(result: Result) -> Table:
    """Every checked KPI at every height, the highest first, as on a mast."""
    kpis = [KPIS[name] for name in shortfalls.shown_kpis(result)]
    rows: list[list[Cell]] = [
        [
            height.height_m,
            *(_worst(height, kpi.name) for kpi in kpis),
            *(_standing_cell(result, height, stage) for stage in STAGES),
        ]
        for height in reversed(result.heights)
    ]
    words = [f"{kpi.short}: {kpi.label}" for kpi in kpis if kpi.topic == "availability"]
    if KPIS["coverage"] in kpis:
        words.append("Coverage: pairs in the emptiest required bin")
    note = f"{KEY} Each cell shows the worst month or speed range. {'; '.join(words)}."
    columns = [Column(kpi.short, kpi.unit, kpi.digits) for kpi in kpis]
    stages = [Column(label) for label in STAGE_LABELS.values()]
    return Table("KPIs by height", [HEIGHT, *columns, *stages], rows, note)


def _worst(height: HeightResult, kpi: str) -> Cell:
    checks = checks_of(height, kpi)
    failed_stage2 = [c for c in checks if (c.stage, c.state) == ("stage2", "fail")]
    check = deciding(failed_stage2 or checks)
    return marked(check.value, checks) if check else None


def _standing_cell(result: Result, height: HeightResult, stage: Stage) -> Cell:
    if not height.judged:
        return "not judged"
    found = standing(result, height, stage)
    mark = VERDICT_MARKS[_verdict(result, height, stage)]
    return Judged(capital(OUTLOOK_LABELS.get(found, found)), mark)


def criteria_name(result: Result) -> str:
    profile = result.criteria
    named = f"{profile.name}, version {profile.version}"
    return f"{profile.source} (profile {named})" if profile.source else named


def criteria(subject: Subject) -> Section:
    result = subject.result
    if result.kind == "table":
        return Section("Criteria and verdict", [])
    text = (
        f"The criteria are those of {criteria_name(result)}. A height fails a stage if any KPI "
        "misses its limit. It is incomplete while any KPI is open, which means that it cannot be "
        "decided yet. The verdict is that of the worst judged height. Limits are applied to "
        "unrounded figures."
    )
    blocks: list[Block] = [text, limits_table(result), _missed(result), _checks(result)]
    return Section("Criteria and verdict", blocks)


def value_span(checks: Sequence[Check]) -> str:
    """One KPI from its lowest value to its highest, with neither rounded across a limit."""
    values = sorted(check.value for check in checks if check.value is not None)
    if not values:
        return NO_FIGURE
    kpi, ends = KPIS[checks[0].kpi], (values[0], values[-1])
    bounds = kpi.bounds(*(check.limit for check in checks))
    digits = max(decimals_near(end, kpi.digits, bounds) for end in ends)
    return " to ".join(dict.fromkeys(number(end, digits) for end in ends)) + kpi.suffix


def limits_table(result: Result) -> Table:
    by_stage = [by_kpi(check for _, check in judged_checks(result, stage)) for stage in STAGES]
    rows: list[list[Cell]] = []
    for name in shortfalls.shown_kpis(result):
        kpi, found = KPIS[name], [groups.get(name, []) for groups in by_stage]
        span = value_span([check for checks in found for check in checks])
        rows.append([capital(kpi.label), kpi.short, span, *map(_limit, found)])
    limits = [Column(f"{label} limit") for label in STAGE_LABELS.values()]
    columns = [Column("KPI"), Column("Short name"), Column("Found"), *limits]
    note = "Over the judged heights, months and speed ranges. ✓ met by all; ✗ missed; ○ open."
    return Table("Figures against their limits", columns, rows, note)


def _limit(checks: Sequence[Check]) -> Cell:
    if not checks:
        return None
    return Judged(limit_text(checks[0]), VERDICT_MARKS[verdict_of([c.state for c in checks])])


def _missed(result: Result) -> Table:
    """A line that holds for both stages stands once."""
    lines: dict[tuple[Judged, str], list[str]] = {}
    failed_before: set[tuple[float, str]] = set()
    for stage, label in STAGE_LABELS.items():
        found = [
            (height, check)
            for height, check in judged_checks(result, stage)
            if (height.height_m, check_label(check)) not in failed_before
        ]
        failed_before |= {(h.height_m, check_label(c)) for h, c in found if c.state == "fail"}
        for key in (
            *((Judged("Fails", "fail"), line) for line in shortfalls.failures(result, found)),
            *((Judged("Open", "open"), line) for line in shortfalls.undecided(result, found)),
        ):
            lines.setdefault(key, []).append(label)
    rows: list[list[Cell]] = [
        [state, " and ".join(stages), capital(line)] for (state, line), stages in lines.items()
    ]
    columns = [Column("State"), Column("Stage"), Column("Where and why")]
    note = "What fails Stage 2 is not repeated for Stage 3." if failed_before else ""
    return Table("Checks not passed", columns, rows, note)


def _checks(result: Result) -> Table:
    titles = ("Stage", "Check", "Value", "Limit", "State", "Note")
    rows: list[list[Cell]] = [
        [h.height_m, STAGE_LABELS[c.stage], check_label(c), c.value, limit_text(c), c.state, c.note]
        for h in result.heights
        for c in h.checks
    ]
    return Table("All checks", [HEIGHT, *map(Column, titles)], rows, keys=3, printed=False)
