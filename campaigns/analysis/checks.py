"""Accuracy against a profile's limits, and where a running trial is heading."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal

from campaigns.analysis.availability import RUNNING_NOTE
from campaigns.analysis.comparison import Pairs
from campaigns.analysis.plotted import compared_directions
from campaigns.analysis.result.accuracy import (
    CoverageBin,
    CoverageForecast,
    Direction,
    Speed,
    SpeedFit,
)
from campaigns.analysis.result.verdicts import Check, Outlook, Outlooks
from campaigns.analysis.settings.profiles import Profile
from kpis.catalogue import Kpi, kpis_of
from kpis.criteria import STAGES, Limit, Stage, State

SHORT_COVERAGE_NOTE = "a wind speed bin is short of pairs"
_Range = Literal["all", "4_to_16"]


def accuracy_checks(
    profile: Profile,
    coverage: Sequence[CoverageBin] | None,
    speed: Speed | None,
    direction: Direction | None,
    pairs: Pairs,
    *,
    running: bool,
) -> Iterator[Check]:
    """Each stage's coverage, speed and direction checks. `coverage` needs a reference."""
    waiting = RUNNING_NOTE if running else ""
    figures = list(_figures(profile, speed, direction, pairs))
    for stage in STAGES:
        covered = _coverage(profile, stage, coverage)
        yield covered
        for kpi, speed_range, value in figures:
            if (limit := profile.limits[stage].get(kpi.name)) is None:
                continue
            short = speed_range is not None and covered.state != "pass"
            note = SHORT_COVERAGE_NOTE if short else waiting
            if value is None:
                note = "no reference" if coverage is None else "not assessed"
            met = None if value is None else kpi.meets(limit, value)
            state: State = "open" if note else "pass" if met else "fail"
            yield Check(
                kpi=kpi.name,
                stage=stage,
                speed_range=speed_range,
                value=value,
                limit=limit,
                state=state,
                met=met,
                note=note,
            )


def _coverage(profile: Profile, stage: Stage, coverage: Sequence[CoverageBin] | None) -> Check:
    limit = Limit("at_least", lower=profile.coverage_records)
    required = [b for b in coverage or () if b.required]
    short = [b for b in required if not limit.met_by(b.n)]
    unwaived = [b for b in short if not b.waived]
    met = not unwaived if required else None
    # Neighbouring bins are named as one range, so an edge that two of them share is left out.
    edges = sorted({b.from_ms for b in unwaived or short} ^ {b.to_ms for b in unwaived or short})
    bins = ", ".join(f"{low:g}–{high:g}" for low, high in zip(edges[::2], edges[1::2], strict=True))
    note = f"{'short' if unwaived else 'waived'} at {bins} m/s" if short else ""
    return Check(
        kpi="coverage",
        stage=stage,
        value=min((b.n for b in required), default=None),
        limit=limit,
        state="pass" if met else "open",
        met=met,
        note=note if required else "no reference",
    )


def _figures(
    profile: Profile, speed: Speed | None, direction: Direction | None, pairs: Pairs
) -> Iterator[tuple[Kpi, _Range | None, float | None]]:
    """Each speed KPI in each of the profile's ranges, then each direction KPI."""
    ranges: tuple[_Range, ...] = ("all", "4_to_16")
    for name in ranges if profile.speed_fit == "records" else ranges[1:]:
        fit = (speed.all if name == "all" else speed.mid) if speed else None
        for kpi in kpis_of("speed"):
            yield kpi, name, _value(kpi, fit, pairs, name)
    for kpi in kpis_of("direction"):
        yield kpi, None, _value(kpi, direction, pairs, None)


def _value(
    kpi: Kpi, fit: SpeedFit | Direction | None, pairs: Pairs, speed_range: _Range | None
) -> float | None:
    if fit is None or kpi.formula is None:
        return getattr(fit, kpi.field, None)
    if speed_range is None:
        value = kpi.formula(*compared_directions(pairs))
    else:
        inside = (pairs.x >= 4) & (pairs.x < 16) if speed_range == "4_to_16" else pairs.x >= 2
        value = kpi.formula(pairs.x[inside], pairs.y[inside])
    return float(value) if math.isfinite(value) else None


def outlook(
    checks: Sequence[Check], forecast: CoverageForecast | None, days_left: float
) -> Outlooks:
    """On track where every figure meets its limit now, and coverage is expected in time."""
    in_time = forecast is None or (forecast.days is not None and forecast.days <= days_left)

    def heading(stage: Stage) -> Outlook | None:
        own = [check for check in checks if check.stage == stage]
        if any(check.state == "fail" for check in own):
            return None
        fine = all(check.met for check in own if check.kpi != "coverage")
        return "on_track" if fine and in_time else "at_risk"

    return Outlooks(stage2=heading("stage2"), stage3=heading("stage3"))


def joint_outlook(outlooks: Sequence[Outlooks]) -> Outlooks:
    """The worst over several heights."""

    def heading(stage: Stage) -> Outlook | None:
        seen = {outlook.of(stage) for outlook in outlooks}
        return None if None in seen else "on_track" if seen == {"on_track"} else "at_risk"

    return Outlooks(stage2=heading("stage2"), stage3=heading("stage3"))
