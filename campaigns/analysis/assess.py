"""The first half of an analysis: the Roadmap's KPIs and the verdict."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

import numpy as np

from campaigns.analysis import accuracy
from campaigns.analysis.alarms.health import assess_health
from campaigns.analysis.availability import AvailabilityCounter
from campaigns.analysis.caveats import caveats
from campaigns.analysis.channels import Channels
from campaigns.analysis.checks import accuracy_checks, joint_outlook, outlook
from campaigns.analysis.cleaned import clean
from campaigns.analysis.comparison import Comparison, Pairs, compare
from campaigns.analysis.conditions.assess import assess_conditions
from campaigns.analysis.diagnostics.diagnose import diagnose
from campaigns.analysis.diagnostics.position import distance
from campaigns.analysis.gaps import GapFinder, about_gaps
from campaigns.analysis.grid import time_of
from campaigns.analysis.headline import headline
from campaigns.analysis.moving_gates import about_moving_gates
from campaigns.analysis.pairing import built_heights
from campaigns.analysis.published import assess_published
from campaigns.analysis.result.trial import (
    HeightResult,
    Period,
    Reliability,
    Result,
    Setup,
    SideSummary,
)
from campaigns.analysis.result.turbulence import Turbulence
from campaigns.analysis.result.verdicts import Verdicts
from campaigns.analysis.settings.profiles import MonthRule
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.sister import about_sister, sister_figures
from campaigns.analysis.turbulence.assess import assess_turbulence
from campaigns.analysis.turbulence.limits import judge_turbulence
from campaigns.analysis.units import split_by_unit
from campaigns.analysis.wind import assess_wind
from campaigns.analysis.wording import STAGE_LABELS, heights_text
from campaigns.errors import Caveat
from campaigns.readers.series import Series
from kpis.availability import SLOTS_PER_DAY
from kpis.catalogue import KPIS
from kpis.criteria import STAGES, Stage, Verdict, verdict_of, worst


def assess_kpis(
    settings: TrialSettings,
    device: Series | None,
    reference: Series | None = None,
    *,
    now: datetime | None = None,
) -> Result:
    """Judge a trial, or a deployment if there is no reference. Raises InputError for bad input.

    `now` stands in for the clock where the settings have no `as_of`. With a bin table in the
    settings, the series are not used.
    """
    if settings.bins:
        return assess_published(settings)
    return assess_comparison(compare(settings, device, reference, now=now))


def assess_comparison(comparison: Comparison) -> Result:
    """`assess_kpis`, for a caller who needs the paired records too."""
    settings = comparison.settings
    wind = assess_wind(clean(comparison))
    counter = AvailabilityCounter(comparison, settings.month_rule)
    turbulence, turbulence_notices = assess_turbulence(comparison)
    conditions, sensitivity, conditions_notices = assess_conditions(comparison)
    # Gaps and health go by the judged heights, or by all if none is judged.
    watched = [pairs for pairs in comparison.heights if _is_judged(pairs, settings)]
    valid = [comparison.valid[pairs] for pairs in watched or comparison.heights]
    gaps = GapFinder(comparison, valid)
    health, alarms = assess_health(comparison, counter, valid)
    silent_to = comparison.as_of if health and comparison.as_of >= health.overdue_at else None
    heights = [
        _height(comparison, pairs, counter, gaps, ti, silent_to)
        for pairs, ti in zip(comparison.heights, turbulence, strict=True)
    ]
    judged = [height for height in heights if height.judged]
    matches = [pairs.match for pairs in comparison.heights]
    paired = {stretch.device_file_m for match in matches for stretch in match.stretches}
    derived_from = {gate for match in matches for gate in match.between_m or ()}
    paired |= {
        file_m for file_m, m in built_heights(comparison.device).items() if m in derived_from
    }
    reference = None
    if comparison.reference:
        reference = _side(comparison.reference, {match.reference_file_m for match in matches})
    findings = tuple(diagnose(comparison, heights))
    shear = accuracy.assess_shear(comparison)
    notices = (
        *(Caveat(finding.code, finding.message) for finding in findings),
        *comparison.notices,
        *about_gaps(gaps.of_device),
        *caveats(comparison, heights, reference, shear),
        *_under_other_months(comparison, heights),
        *about_moving_gates(comparison, wind),
        *about_sister(comparison, [height.height_m for height in wind]),
        *turbulence_notices,
        *conditions_notices,
    )
    sentence = headline(heights, settings.profile, availability_only=reference is None)
    verdict = Verdicts(
        stage2=worst(height.verdict.stage2 for height in judged),
        stage3=worst(height.verdict.stage3 for height in judged),
    )
    if settings.reference and reference is None and verdict.stage2 != "fail":
        sentence = f"Incomplete, as the reference has no data yet. {sentence}"
    outlooks = [height.outlook for height in judged if height.outlook]
    running = comparison.grid.running
    return Result(
        name=settings.name,
        simulated=settings.simulated,
        kind="trial" if settings.reference or reference else "deployment",
        criteria=settings.profile,
        headline=sentence,
        verdict=verdict,
        outlook=joint_outlook(outlooks) if outlooks else None,
        warnings=tuple(dict.fromkeys(notices)),
        waivers=settings.waivers,
        period=_period(comparison),
        device=_side(comparison.device, paired),
        reference=reference,
        reliability=_reliability(comparison, gaps),
        gaps=gaps.of_device,
        alarms=alarms,
        health=health,
        heights=tuple(heights),
        ti_verdicts=judge_turbulence(settings, heights, running=running) if reference else (),
        wind=wind,
        shear=shear,
        diagnostics=findings,
        distance=distance(comparison),
        conditions=conditions,
        sensitivity=sensitivity,
        units=split_by_unit(comparison),
        sister=sister_figures(comparison),
    )


def _is_judged(pairs: Pairs, settings: TrialSettings) -> bool:
    waived = any(w.kind == "height" and w.covers(pairs.height_m) for w in settings.waivers)
    return not (waived or pairs.on_deck)


def _height(
    comparison: Comparison,
    pairs: Pairs,
    counter: AvailabilityCounter,
    gaps: GapFinder,
    ti: Turbulence | None,
    silent_to: datetime | None,
) -> HeightResult:
    settings, grid = comparison.settings, comparison.grid
    trimmed = settings.uncertainty.trimmed_bins
    availability, checks = counter.assess(pairs, silent_to)
    coverage = forecast = speed = direction = None
    if pairs.reference:
        coverage, forecast = accuracy.assess_coverage(pairs, settings, grid)
        speed, direction = accuracy.assess_fits(pairs, settings, grid, counter.months)
    accurate = accuracy_checks(
        settings.profile, coverage, speed, direction, pairs, running=grid.running
    )
    everything = (*checks, *accurate)
    days_left = (grid.planned_stop - grid.stop) / SLOTS_PER_DAY
    heading = outlook(everything if pairs.reference else checks, forecast, days_left)
    site = comparison.of_the_site(pairs)
    distribution, beyond_bins = accuracy.distribution(pairs.device.speed[site], trimmed=trimmed)
    return HeightResult(
        reference_m=pairs.match.reference_m,
        device_m=pairs.match.device_m,
        between_m=pairs.match.between_m,
        setups=tuple(_setups(comparison, pairs)),
        reference_columns=tuple(map(str, pairs.reference.used)) if pairs.reference else (),
        judged=_is_judged(pairs, settings),
        verdict=Verdicts.from_checks(everything),
        outlook=heading if grid.running else None,
        checks=everything,
        filters=pairs.filters,
        excluded_sectors_deg=pairs.sectors,
        availability=availability,
        gaps=gaps.of_height(comparison.valid[pairs]),
        coverage=coverage,
        coverage_forecast=forecast,
        speed=speed,
        direction=direction,
        ti=ti,
        bins=accuracy.bin_statistics(pairs.x, pairs.y, trimmed=trimmed) if pairs.reference else (),
        distribution=distribution,
        beyond_bins=beyond_bins,
        distribution_records=int(np.count_nonzero(site)),
    )


def _setups(comparison: Comparison, pairs: Pairs) -> Iterator[Setup]:
    for stretch in pairs.match.stretches:
        yield Setup(
            start=comparison.grid.time(stretch.part.start),
            end=comparison.grid.time(stretch.part.stop),
            reference_m=stretch.reference_m,
            reference_file_m=pairs.match.reference_file_m,
            device_m=stretch.device_m,
            device_file_m=stretch.device_file_m,
        )


def _period(comparison: Comparison) -> Period:
    settings, grid = comparison.settings, comparison.grid
    return Period(
        start=time_of(grid.first),
        end=time_of(grid.planned_stop),
        assessed_to=time_of(grid.stop),
        running=grid.running,
        dated=bool(settings.start and settings.end),
        month=settings.month_rule,
    )


def _side(side: Channels, paired_file_heights: set[float | None]) -> SideSummary:
    heights = built_heights(side)
    delivered, measured = np.flatnonzero(side.delivered), np.flatnonzero(side.measured)
    return SideSummary(
        records=delivered.size,
        first=side.grid.time(delivered[0]) if delivered.size else None,
        last=side.grid.time(delivered[-1]) if delivered.size else None,
        last_valid=side.grid.time(measured[-1]) if measured.size else None,
        heights_m=tuple(heights.values()),
        unpaired_m=tuple(m for file_m, m in heights.items() if file_m not in paired_file_heights),
        sources=side.timeline.series.sources,
    )


def _reliability(comparison: Comparison, gaps: GapFinder) -> Reliability:
    events, grid = comparison.settings.events, comparison.grid
    parts = ((event.kind, grid.overlapping(event.start, event.end)) for event in set(events))
    kinds = [kind for kind, part in parts if part.stop > part.start]
    recorded, unrecorded = gaps.count_outages()
    return Reliability(
        maintenance_visits=kinds.count("maintenance"),
        unscheduled_outages=recorded + unrecorded,
        unrecorded_outages=unrecorded,
        outage_events=kinds.count("outage"),
        communication_uptime_pct=comparison.settings.communication_uptime_pct,
    )


def _under_other_months(
    comparison: Comparison, heights: Sequence[HeightResult]
) -> Iterator[Caveat]:
    """Say so where the other way of cutting months would change a verdict."""
    other: MonthRule = "calendar" if comparison.settings.month_rule == "30-day" else "30-day"
    counter = AvailabilityCounter(comparison, other)
    changed: dict[tuple[Stage, Verdict], list[float]] = defaultdict(list)
    for pairs, height in zip(comparison.heights, heights, strict=True):
        monthly = counter.monthly_states(pairs)
        checks = [
            c for c in height.checks if pairs.reference or KPIS[c.kpi].topic == "availability"
        ]
        for stage in STAGES if height.judged else ():
            own = [check for check in checks if check.stage == stage]
            after = verdict_of(monthly[stage] | {c.state for c in own if not c.period_start})
            if after != verdict_of(check.state for check in own):
                changed[stage, after].append(height.height_m)
    for (stage, verdict), where in changed.items():
        yield Caveat(
            "month_rule",
            f"With {other} months, the {STAGE_LABELS[stage]} verdict at {heights_text(where)} "
            f"would be “{verdict}”.",
        )
