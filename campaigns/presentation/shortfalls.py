"""Sentences on the checks that were not passed."""

from collections.abc import Iterable, Iterator

from campaigns.analysis.checks import SHORT_COVERAGE_NOTE
from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.verdicts import Check
from campaigns.analysis.wording import (
    STAGE_LABELS,
    by_kpi,
    check_label,
    describe_check,
    heights_text,
    margin,
)
from kpis.catalogue import KPIS
from kpis.criteria import Stage

Located = tuple[HeightResult, Check]
MOST_MONTHS_LISTED = 3


def shown_kpis(result: Result) -> list[str]:
    """Those that were checked. A deployment is judged on availability alone."""
    checked = {check.kpi for height in result.heights for check in height.checks}
    return [
        name
        for name, kpi in KPIS.items()
        if name in checked and (result.kind == "trial" or kpi.topic == "availability")
    ]


def judged_checks(result: Result, stage: Stage) -> list[Located]:
    kpis = shown_kpis(result)
    judged = (height for height in result.heights if height.judged)
    return [(h, c) for h in judged for c in h.checks if c.stage == stage and c.kpi in kpis]


def first_shortfalls(result: Result) -> list[str]:
    """Why the lowest stage that is not met is not: each KPI's worst failure, then what is open."""
    for stage, label in STAGE_LABELS.items():
        found = judged_checks(result, stage)
        worst = [f"Fails {label} at {_failure(result, g)}" for g in _failed(found)]
        if lines := worst + [f"Open at {line}" for line in undecided(result, found)]:
            return lines
    return []


def failures(result: Result, found: Iterable[Located]) -> Iterator[str]:
    """A sentence for each KPI, month and speed range that fails, with the heights concerned.

    A KPI that fails in many months gets one sentence, on the worst of them.
    """
    for group in _failed(found):
        by_check: dict[str, list[Located]] = {}
        for height, check in group:
            by_check.setdefault(check_label(check), []).append((height, check))
        if len(by_check) > MOST_MONTHS_LISTED:
            yield f"{_failure(result, group)} It also fails in {len(by_check) - 1} other months."
        else:
            yield from (_failure(result, same) for same in by_check.values())


def _failed(found: Iterable[Located]) -> Iterator[list[Located]]:
    """A group for each KPI that fails."""
    failed = [(height, check) for height, check in found if check.state == "fail"]
    for kpi in by_kpi(check for _, check in failed):
        yield [(height, check) for height, check in failed if check.kpi == kpi]


def _failure(result: Result, group: list[Located]) -> str:
    _, check = min(group, key=lambda pair: margin(pair[1]))
    alike = [pair for pair in group if describe_check(pair[1]) == describe_check(check)]
    where, worst = _where(result, group), _where(result, alike)
    lead = "" if alike == group else ", at worst" if worst == where else f", worst at {worst}"
    return f"{where}{lead}: {describe_check(check)}."


def undecided(result: Result, found: Iterable[Located]) -> Iterator[str]:
    """A sentence for each reason to leave checks open."""
    by_reason: dict[str, list[Located]] = {}
    for height, check in found:
        if check.state == "open":
            reason = SHORT_COVERAGE_NOTE if check.kpi == "coverage" else check.note
            by_reason.setdefault(reason, []).append((height, check))
    for reason, group in by_reason.items():
        kpis = ", ".join(dict.fromkeys(KPIS[check.kpi].label for _, check in group))
        yield f"{_where(result, group)}: {kpis} ({reason})."


def _where(result: Result, found: list[Located]) -> str:
    named = dict.fromkeys(height.height_m for height, _ in found)
    return "every height" if len(named) == len(result.heights) > 1 else heights_text(named)
