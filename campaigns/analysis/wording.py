"""The words and number formats for checks and verdicts, shared by every output."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime

from campaigns.analysis.result.trial import HeightResult
from campaigns.analysis.result.verdicts import Check
from kpis.catalogue import KPIS
from kpis.criteria import Limit, Stage, State, decimals_near

STAGE_LABELS: dict[Stage, str] = {"stage2": "Stage 2", "stage3": "Stage 3"}
OUTLOOK_LABELS = {"on_track": "on track", "at_risk": "at risk"}

_SEVERITY: dict[State, int] = {"fail": 0, "open": 1, "pass": 2}


def value_text(check: Check) -> str:
    """The value, with as many digits as it takes to fall on its own side of the limit."""
    if check.value is None:
        return "–"
    kpi = KPIS[check.kpi]
    digits = decimals_near(check.value, kpi.digits, kpi.bounds(check.limit))
    return f"{check.value:z,.{digits}f}{kpi.suffix}".replace("-", "−")


def limit_text(check: Check) -> str:
    return f"{check.limit}{KPIS[check.kpi].suffix}"


def check_label(check: Check) -> str:
    """Such as "monthly data availability from 2017-12-27" or "speed slope at 4–16 m/s"."""
    label = KPIS[check.kpi].label
    if check.period_start:
        return f"{label} from {check.period_start:%Y-%m-%d}"
    return f"{label} at 4–16 m/s" if check.speed_range == "4_to_16" else label


def describe_check(check: Check) -> str:
    """Such as "data availability, 78.9 % against 85 %"."""
    text = check_label(check)
    if check.value is not None:
        text += f", {value_text(check)} against {_bound(check.limit)}{KPIS[check.kpi].suffix}"
    return f"{text} ({check.note})" if check.note else text


def _bound(limit: Limit) -> str:
    if limit.rule == "between":
        return str(limit)
    return f"{limit.upper if limit.lower is None else limit.lower:g}"


def margin(check: Check) -> float:
    """How far the value lies inside its limit, as a share of the limit; negative outside."""
    if check.value is None:
        return 0.0
    value, limit = KPIS[check.kpi].judged(check.value), check.limit
    bounds = ((limit.lower, 1), (limit.upper, -1))
    return min(
        sign * (value - bound) / (abs(bound) or 1) for bound, sign in bounds if bound is not None
    )


def deciding(checks: Iterable[Check]) -> Check | None:
    """The check that matters most: the worst state, and in it the least margin."""
    return min(checks, key=lambda c: (_SEVERITY[c.state], margin(c)), default=None)


def by_kpi(checks: Iterable[Check]) -> dict[str, list[Check]]:
    """In the order in which KPIs are shown. Years of months make thousands of checks."""
    groups: dict[str, list[Check]] = {}
    for check in checks:
        groups.setdefault(check.kpi, []).append(check)
    return {name: groups[name] for name in KPIS if name in groups}


def grid_row(height: HeightResult, stage: Stage) -> dict[str, Check]:
    """For each KPI, its deciding check among the months or speed ranges."""
    groups = by_kpi(check for check in height.checks if check.stage == stage)
    return {check.kpi: check for check in map(deciding, groups.values()) if check}


def listed(words: Sequence[str]) -> str:
    """Such as "shear, veer and TI"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def heights_text(heights_m: Iterable[float]) -> str:
    """Such as "40, 60 and 100 m"."""
    return listed([f"{height:g}" for height in heights_m]) + " m"


def distance_text(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.1f} km"


def derived_text(lower_m: float, upper_m: float) -> str:
    """How a height that no gate stays at is made."""
    if lower_m == upper_m:
        return f"derived from the gate at {lower_m:g} m and, as that moves, from its neighbours"
    return f"derived between the gates at {heights_text((lower_m, upper_m))}"


def count_text(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def key_text(*keys: str) -> str:
    """Follows a setting's plain name, so that a message serves pages and trial files alike."""
    return f"({' or '.join(keys)} in a trial file)"


def without_keys(message: str) -> str:
    """A message without its hint at a trial file's keys, for the reader of a page or a report."""
    return re.sub(r" ?\([^()]* in a trial file[^()]*\)", "", message)


def time_text(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M}"
