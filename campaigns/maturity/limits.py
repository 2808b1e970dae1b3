"""The Roadmap's limits, which judge all evidence, and the words for missing one."""

from collections.abc import Iterable, Mapping

from campaigns.analysis import wording
from campaigns.analysis.result.verdicts import Check
from campaigns.analysis.settings.profiles import PROFILES
from kpis.catalogue import KPIS
from kpis.criteria import STAGES, Limit, Stage
from kpis.maturity.evidence import Meets

ROADMAP = PROFILES["roadmap-2018"]
KPI_NAMES = tuple(name for name in KPIS if name in ROADMAP.limits["stage3"])
AVAILABILITY = tuple(name for name in KPI_NAMES if KPIS[name].topic == "availability")

Misses = dict[Stage, str]


def limit_of(kpi: str, stage: Stage) -> Limit:
    return ROADMAP.limits[stage][kpi]


def check_figure(kpi: str, value: float | None, stage: Stage) -> Check:
    """A figure that was declared or adjusted, checked as the analysis would."""
    limit = limit_of(kpi, stage)
    if value is None:
        return Check(
            kpi=kpi, stage=stage, value=None, limit=limit, state="open", met=None, note="not given"
        )
    met = KPIS[kpi].meets(limit, value)
    return Check(
        kpi=kpi, stage=stage, value=value, limit=limit, state="pass" if met else "fail", met=met
    )


def misses_of_figures(figures: Mapping[str, float], kpis: Iterable[str]) -> Misses:
    return misses_of(
        [(None, check_figure(kpi, figures.get(kpi), stage)) for kpi in kpis for stage in STAGES]
    )


def misses_of(checks: list[tuple[float | None, Check]]) -> Misses:
    """For each stage that is not met, its deciding check in words. Each check has its height."""
    misses: Misses = {}
    for stage in STAGES:
        unmet = [
            (h, check) for h, check in checks if check.stage == stage and check.state != "pass"
        ]
        if deciding := wording.deciding(check for _, check in unmet):
            height = next(h for h, check in unmet if check is deciding)
            others = len({check.kpi for _, check in unmet}) - 1
            more = f" (and {wording.count_text(others, 'more KPI')})" if others else ""
            misses[stage] = _phrase(deciding, height) + more
    return misses


def meets(misses: Misses) -> Meets:
    return "none" if "stage2" in misses else "stage2" if misses else "stage3"


def _phrase(check: Check, height_m: float | None) -> str:
    kpi = KPIS[check.kpi]
    label = kpi.label.removeprefix("monthly ")
    where = "" if height_m is None or kpi.whole_device else f" at {height_m:g} m"
    if check.state == "open":
        return f"{kpi.label}{where} is open: {check.note}"
    value, limit = wording.value_text(check), wording.limit_text(check)
    if kpi.monthly:
        month = (
            f"the month from {check.period_start:%Y-%m-%d}" if check.period_start else "one month"
        )
        return f"{month} has {value} {label}{where}, against {limit}"
    return f"{label}{where} is {value}, against {limit}"
