"""The verdict on turbulence intensity (TI), where the settings give limits for it."""

import math
from collections.abc import Sequence

from campaigns.analysis.availability import RUNNING_NOTE
from campaigns.analysis.result.trial import HeightResult
from campaigns.analysis.result.turbulence import TiCheck, TiComparison, TiSeries, TiVerdict
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.settings.turbulence import TiLimit
from campaigns.analysis.wording import count_text
from kpis.criteria import State, verdict_of


def judge_turbulence(
    settings: TrialSettings, heights: Sequence[HeightResult], *, running: bool
) -> tuple[TiVerdict, ...]:
    """A verdict for each level, on the measured TI and, if there is one, on the compensated."""
    limits = settings.ti_limits_in_force
    judged = [height for height in heights if height.judged]
    series: dict[TiSeries, list[TiComparison | None]] = {"measured": [h.ti for h in judged]}
    if any(compensated := [h.ti.compensated if h.ti else None for h in judged]):
        series["compensated"] = compensated
    verdicts = []
    for name, found in series.items():
        for level in dict.fromkeys(limit.level for limit in limits):
            checks = tuple(
                _check(height.height_m, ti, limit, settings.profile.coverage_records, running)
                for height, ti in zip(judged, found, strict=True)
                for limit in limits
                if limit.level == level
            )
            verdict = verdict_of(check.state for check in checks)
            verdicts.append(TiVerdict(level=level, series=name, verdict=verdict, checks=checks))
    return tuple(verdicts)


def _check(
    height_m: float, ti: TiComparison | None, stated: TiLimit, least_pairs: int, running: bool
) -> TiCheck:
    """A bin with too few pairs decides nothing. A full one that misses the limit fails it."""
    limit = stated.limit
    errors = {
        each.from_ms: 100 * error
        for each in (ti.bins if ti else ())
        if stated.from_ms <= each.from_ms < stated.to_ms and each.n >= least_pairs
        if (error := getattr(each, stated.error)) is not None
    }

    def margin(from_ms: float) -> float:
        lower = -math.inf if limit.lower is None else limit.lower
        return float(min(errors[from_ms] - lower, stated.upper_pct - errors[from_ms]))

    worst = min(errors, key=margin, default=None)
    missed = worst is not None and not limit.met_by(errors[worst])
    short = stated.to_ms - stated.from_ms - len(errors)
    note = ""
    if ti is None:
        note = "not assessed"
    elif running:
        note = RUNNING_NOTE
    elif short and not missed:
        note = f"{count_text(short, 'bin')} with under {least_pairs} pairs"
    state: State = "open" if note else "fail" if missed else "pass"
    return TiCheck(
        height_m=height_m,
        error=stated.error,
        from_ms=stated.from_ms,
        to_ms=stated.to_ms,
        limit=limit,
        value_pct=None if worst is None else errors[worst],
        worst_from_ms=worst,
        state=state,
        note=note,
    )
