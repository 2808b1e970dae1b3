"""The little that a dossier needs of a run, kept so that lists never parse whole results."""

import hashlib
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from typing import Any

from pydantic_core import to_json

from campaigns.analysis import wording
from campaigns.analysis.result.base import Frozen
from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.verdicts import Check
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.maturity import limits
from campaigns.maturity.models import StoredDigest
from campaigns.maturity.run_changes import repeated_runs
from campaigns.trials.classification.models import Classification
from campaigns.trials.models import Run
from campaigns.trials.run_names import RunNames
from kpis.maturity.adjustment import Counts, Span
from kpis.maturity.consistency import Accuracy
from kpis.maturity.evidence import Envelope, Range
from uncertainty.sensitivity.variables import SEA_VARIABLES

VERSION = 3
"""Raise it when a digest is made differently; the old ones are then made again."""

_DOCUMENTED_SHARE = 0.5


class RunOrigin(Frozen):
    """The release that made a run, and what the reference was then called."""

    software: str
    reference: str


class Digest(Frozen):
    """A run under the Roadmap's limits.

    `counts` holds the whole period, and then each month. `outages` are the recorded outages and
    visits. `gaps` is None for a run of release 0.1.0, which did not look for gaps. `same_input`
    holds, by id, this run and those just before it that had the same files and settings.
    """

    start: datetime | None = None
    end: datetime | None = None
    barred: str = ""
    simulated: bool = False
    top_height_m: float | None = None
    misses: limits.Misses = {}
    accurate: bool = False
    figures: dict[str, float] = {}
    envelope: Envelope = {}
    waves_documented: bool = False
    wave_sensitive: bool | None = None
    sensitivity_sha256: str = ""
    device_files_sha256: str = ""
    accuracy: tuple[Accuracy, ...] = ()
    counts: tuple[Counts, ...] = ()
    outages: tuple[Span, ...] = ()
    gaps: tuple[Span, ...] | None = None
    notes: tuple[str, ...] = ()
    same_input: dict[int, RunOrigin] = {}


def digests_of(run_ids: Collection[int]) -> dict[int, Digest]:
    """The digests of these runs, by id. Any that are missing are made and stored."""
    stored = StoredDigest.objects.filter(run__in=run_ids, version=VERSION)
    found = {
        pk: Digest.model_validate_json(text) for pk, text in stored.values_list("run", "content")
    }
    for run in Run.objects.whole().filter(pk__in=set(run_ids) - found.keys()).iterator(10):
        found[run.pk] = _store_digest(run)
    return found


def replace_digests(*, run: Run, **_: Any) -> None:
    """Dossiers read a campaign's newest run, and those that a classification cites."""
    earlier = StoredDigest.objects.filter(run__campaign=run.campaign_id)
    earlier.exclude(run__in=Classification.runs.through.objects.values("run")).delete()
    _store_digest(run)


def _store_digest(run: Run) -> Digest:
    digest = digest_of(run.roadmap_result, run.trial_settings)
    same_input = {
        each.pk: RunOrigin(software=each.software, reference=RunNames.of(each).reference)
        for each in (run, *repeated_runs(run))
    }
    digest = digest.model_copy(update={"same_input": same_input})
    row = StoredDigest(run=run, version=VERSION, content=digest.model_dump_json())
    StoredDigest.objects.bulk_create([row], ignore_conflicts=True)
    return digest


def digest_of(result: Result, settings: TrialSettings) -> Digest:
    if result.period is None:
        return Digest(barred="a published bin table is no stage evidence")
    if result.criteria.limits != limits.ROADMAP.limits:
        return Digest(barred="it was not judged by the Roadmap's limits")
    trial = result.kind == "trial"
    judged = [height for height in result.heights if height.judged]
    checks = [
        (height.height_m, check)
        for height in judged
        for check in height.checks
        if trial or check.kpi in limits.AVAILABILITY
    ]
    accuracy = tuple(_accuracy(judged))
    of_accuracy = [pair for pair in checks if pair[1].kpi not in limits.AVAILABILITY]
    worst = (wording.deciding(_as_judged(checks, kpi)) for kpi in limits.KPI_NAMES)
    figures = {check.kpi: check.value for check in worst if check and check.value is not None}
    files = sorted({source.sha256 for source in result.device.sources}) if result.device else []
    return Digest(
        start=result.period.start,
        end=result.period.end,
        barred=_barred(result, assessed=bool(accuracy if trial else checks)),
        simulated=result.simulated,
        top_height_m=max((row.height_m for row in accuracy), default=None),
        misses=limits.misses_of(list(checks)),
        accurate=bool(accuracy) and "stage2" not in limits.misses_of(list(of_accuracy)),
        figures=figures | _reliability(result),
        envelope=_envelope(result),
        waves_documented=_waves_documented(result),
        wave_sensitive=_wave_sensitive(result),
        sensitivity_sha256=hashlib.sha256(to_json(result.sensitivity)).hexdigest(),
        device_files_sha256=hashlib.sha256("".join(files).encode()).hexdigest() if files else "",
        accuracy=accuracy,
        counts=() if trial else tuple(_counts(result, judged, settings)),
        outages=tuple(
            (e.start, e.end) for e in settings.events if e.kind in ("maintenance", "outage")
        ),
        gaps=None if result.gaps is None else tuple((gap.start, gap.end) for gap in result.gaps),
        notes=tuple(_notes(result, settings)),
    )


def _as_judged(checks: Sequence[tuple[float, Check]], kpi: str) -> Iterator[Check]:
    """A KPI's Stage 3 checks in one state, so that the margin alone picks the worst."""
    for _, check in checks:
        if (check.kpi, check.stage) == (kpi, "stage3") and check.value is not None:
            yield check.model_copy(update={"state": "open"})


def _barred(result: Result, *, assessed: bool) -> str:
    if result.period and not result.period.dated:
        return "it has no start and end dates"
    if result.period and result.period.running:
        return "it is still running"
    return "" if assessed else "no height could be assessed"


def _accuracy(heights: Sequence[HeightResult]) -> Iterator[Accuracy]:
    for height in heights:
        if (fit := height.speed and height.speed.all) and fit.slope is not None:
            offset = height.direction.offset_deg if height.direction else None
            yield Accuracy(height.height_m, fit.slope, fit.r2, offset)


def _reliability(result: Result) -> dict[str, float]:
    if (counted := result.reliability) is None:
        return {}
    figures = {
        "maintenance_visits": counted.maintenance_visits,
        "unscheduled_outages": counted.unscheduled_outages,
        "communication_uptime": counted.communication_uptime_pct,
    }
    return {name: value for name, value in figures.items() if value is not None}


def _envelope(result: Result) -> Envelope:
    ranges = result.conditions.ranges if result.conditions else {}
    return {n: Range(ranges[n].min, ranges[n].max) for n in SEA_VARIABLES if n in ranges}


def _waves_documented(result: Result) -> bool:
    """Whether at least half of the records come with a significant wave height."""
    ranges = result.conditions.ranges if result.conditions else {}
    records = max((met.n for met in ranges.values()), default=0)
    return "wave_height" in ranges and ranges["wave_height"].n >= _DOCUMENTED_SHARE * records


def _wave_sensitive(result: Result) -> bool | None:
    """Whether the error depends on the sea. None if the trial met too few sea states to tell."""
    if result.sensitivity is None:
        return None
    if set(result.sensitivity.significant) & set(SEA_VARIABLES):
        return True
    tested = _waves_documented(result) and "wave_height" not in result.sensitivity.not_covered
    return False if tested else None


def _counts(
    result: Result, heights: Sequence[HeightResult], settings: TrialSettings
) -> Iterator[Counts]:
    """The available records of the whole period, and then of each month.

    Empty rows count only where the settings say so.
    """
    rows = [height.availability for height in heights if height.availability]
    if not rows or result.period is None:
        return
    lenient, first = settings.empty_rows == "available", rows[0]

    def records(pct: float | None, possible: int) -> int:
        return round((pct or 0) * possible / 100)

    system = records(first.osa_pct if lenient else first.osa_valid_pct, first.possible)
    data = min(row.valid for row in rows)
    yield Counts(result.period.start, result.period.assessed_to, first.possible, system, data)
    for at, month in enumerate(first.months):
        system = records(month.msa_pct if lenient else month.msa_valid_pct, month.possible)
        data = min(records(row.months[at].mpda_pct, month.possible) for row in rows)
        end = min(month.end, result.period.assessed_to)
        yield Counts(month.start, end, month.possible, system, data)


def _notes(result: Result, settings: TrialSettings) -> Iterator[str]:
    if settings.profile != limits.ROADMAP:
        yield f"Judged here by the Roadmap; its own pages use {settings.profile.name}."
    if result.gaps is None:
        yield (
            f"Moorline {result.software} made this run and did not look for gaps in the data, so "
            "only recorded outages are counted. Analyse the campaign again."
        )
    for limit in settings.filters.sea_state:
        yield f"Records in these seas are left out: {limit.label.lower()}."
    for waiver in result.waivers:
        what = "Short coverage waived" if waiver.kind == "coverage" else "Left unjudged"
        where = "all heights" if waiver.height_m is None else f"{waiver.height_m:g} m"
        yield f"{what} at {where}. Reason: {waiver.reason} ({waiver.verifier})"
