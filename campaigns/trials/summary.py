"""The few figures of a result that lists and notices need."""

import math
from datetime import datetime, timedelta

from django.utils import timezone

from campaigns.analysis.result.accuracy import Interval
from campaigns.analysis.result.base import Frozen
from campaigns.analysis.result.health import Alarm, Health
from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.verdicts import Outlooks, Verdicts
from campaigns.analysis.wording import time_text
from campaigns.reports.bundle import recipes
from campaigns.trials.blind import RECORD
from campaigns.trials.models import Side
from campaigns.trials.models.alarm import label_of
from campaigns.trials.stored import Stored
from kpis.criteria import STAGES, Stage, worst


class Slope(Frozen):
    """The speed slope of one height, for all speeds."""

    height_m: float
    value: float
    interval: Interval | None


class Summary(Stored):
    """`verdict` is that of availability for a deployment, which has no other.

    `headline` ends on the open alarms. `stopped` names the silent sides.
    """

    headline: str
    verdict: Verdicts
    outlook: Outlooks | None
    running: bool
    end: datetime | None
    fixed_as_of: datetime | None
    last_data: datetime | None
    last_reference: datetime | None
    stopped: tuple[str, ...]
    heights: int
    heights_passing: dict[Stage, int]
    coverage_complete: bool
    coverage_days_low: float | None
    coverage_days_high: float | None
    outage_allowance_h: dict[Stage, float]
    warnings: int
    worst_slope: Slope | None = None
    software: str = "0.1.0"
    """The release that made the result. The first did not store that here."""
    alarms: tuple[Alarm, ...] = ()
    """Those of the result, and a `silent` one with the subject "reference" if that side is."""
    health: Health | None = None
    """Kept only for a campaign's newest run."""

    def at_present(self) -> "Summary":
        """With the alarm of a silence that has begun since the analysis."""
        silence = self.health and self.health.silence(self.now)
        if not silence or Side.DEVICE in self.stopped:
            return self
        changes = {
            "headline": f"{self.headline} The device has since fallen silent.",
            "alarms": (silence, *self.alarms),
            "stopped": (Side.DEVICE.value, *self.stopped),
        }
        return self.model_copy(update=changes)

    @property
    def superseded(self) -> str:
        return recipes.superseded(self.software)

    @property
    def now(self) -> datetime:
        """The moment from which to count: the present, unless the settings fix another."""
        return self.fixed_as_of or timezone.now()

    @property
    def days_left(self) -> int | None:
        if not (self.running and self.end):
            return None
        return max(0, math.ceil((self.end - self.now) / timedelta(days=1)))


def summarise(
    result: Result, as_of: datetime, tolerated_silence: timedelta, *, fixed: bool, cut: bool = False
) -> Summary:
    """In a `cut` result the reference ends at the cut, which does not mean that it has stopped."""
    period = result.period
    running = bool(period and period.running)
    judged = [height for height in result.heights if height.judged]
    verdicts = [
        height.availability.verdict
        if result.kind == "deployment" and height.availability
        else height.verdict
        for height in judged
    ]
    last = {
        "device": result.device.last_valid if result.device else None,
        "reference": result.reference.last_valid if result.reference else None,
    }
    alarms = result.alarms
    if result.health and not cut:
        alarms += _silent_reference(last["reference"], as_of - tolerated_silence)
    low, high = _coverage_days(result)
    return Summary(
        headline=result.headline + _open_alarms(alarms),
        verdict=_worst(verdicts) if result.kind == "deployment" else result.verdict,
        outlook=result.outlook,
        running=running,
        end=period and period.end,
        fixed_as_of=as_of if fixed else None,
        last_data=last["device"],
        last_reference=last["reference"],
        stopped=tuple(a.subject or Side.DEVICE.value for a in alarms if a.code == "silent"),
        heights=len(judged),
        heights_passing={s: sum(v.of(s) == "pass" for v in verdicts) for s in STAGES},
        coverage_complete=bool(judged) and all(_is_covered(h) for h in judged),
        coverage_days_low=low,
        coverage_days_high=high,
        outage_allowance_h=_allowance(judged),
        warnings=len(result.warnings),
        worst_slope=_worst_slope(judged),
        software=result.software,
        alarms=alarms,
    )


def _silent_reference(last_valid: datetime | None, due_to: datetime) -> tuple[Alarm, ...]:
    """It is no alarm of the result, since those are the same for the OEM of a blind trial."""
    if last_valid is None or last_valid + RECORD > due_to:
        return ()
    since = last_valid + RECORD
    message = f"The reference has sent no valid wind speed since {time_text(since)} UTC."
    return (Alarm(code="silent", subject=Side.REFERENCE.value, since=since, message=message),)


def _open_alarms(alarms: tuple[Alarm, ...]) -> str:
    labels = dict.fromkeys(label_of(alarm.code, alarm.subject).lower() for alarm in alarms)
    return f" Open alarm{'s' if len(alarms) > 1 else ''}: {', '.join(labels)}." if alarms else ""


def _worst_slope(heights: list[HeightResult]) -> Slope | None:
    slopes = (
        Slope(height_m=height.height_m, value=fit.slope, interval=fit.slope_interval)
        for height in heights
        if height.speed and (fit := height.speed.all) and fit.slope is not None
    )
    return max(slopes, key=lambda slope: abs(slope.value - 1), default=None)


def _worst(verdicts: list[Verdicts]) -> Verdicts:
    return Verdicts.model_validate({s: worst(v.of(s) for v in verdicts) for s in STAGES})


def _is_covered(height: HeightResult) -> bool:
    required = [(row, row.required) for row in height.coverage or () if row.required]
    return bool(required) and all(row.waived or row.n >= need for row, need in required)


def _coverage_days(result: Result) -> tuple[float | None, float | None]:
    """The slowest height decides; one that cannot be foreseen leaves the figure open."""
    short = [h.coverage_forecast for h in result.heights if h.judged and not _is_covered(h)]
    lows = [forecast.days_low if forecast else None for forecast in short]
    highs = [forecast.days_high if forecast else None for forecast in short]
    return _slowest(lows), _slowest(highs)


def _slowest(days: list[float | None]) -> float | None:
    known = [value for value in days if value is not None]
    return max(known) if known and len(known) == len(days) else None


def _allowance(heights: list[HeightResult]) -> dict[Stage, float]:
    """The least that any height can afford, this month or over the trial."""
    allowances = [h.availability.allowance or {} for h in heights if h.availability]
    least = {}
    for stage in STAGES:
        found = (allowance[stage] for allowance in allowances if stage in allowance)
        hours = [h for one in found for h in (one.month_h, one.trial_h) if h is not None]
        if hours:
            least[stage] = min(hours)
    return least
