"""Whether a deployed unit is verified recently enough, and must be verified again afterwards."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from kpis.maturity.adjustment import Span
from kpis.maturity.durations import add_months, counted
from kpis.maturity.evidence import Evidence

Status = Literal["pass", "fail", "open"]

VALID_MONTHS = 12
LONG_OUTAGE = timedelta(days=7)
"""The Roadmap's "longer lasting" outage. The length is Moorline's own."""


@dataclass(frozen=True)
class Finding:
    """The answer to one check. `open` means that it could not be assessed."""

    state: Status
    text: str


@dataclass(frozen=True)
class Trigger:
    """Something in a deployment that breaks the link to the unit's verification."""

    at: datetime
    what: str


def long_outages(spans: Iterable[Span]) -> list[Span]:
    """The outages of `LONG_OUTAGE` or more, after joining those that touch or overlap."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        else:
            joined.append((start, end))
    return [(start, end) for start, end in joined if end - start >= LONG_OUTAGE]


def pre_deployment(
    deployment: Evidence, unit_trials: Iterable[Evidence], *, with_mast: bool = False
) -> Evidence | None:
    """The unit's last verification before the deployment, or one on site beside its mast."""
    trials = sorted((t for t in unit_trials if t.is_passed_trial), key=lambda trial: trial.end)
    at_site = (trial for trial in trials if trial.site_key == deployment.site_key)
    on_site = [trial for trial in at_site if with_mast and trial.overlaps(deployment)]
    before = [trial for trial in trials if trial.end <= deployment.start]
    return on_site[0] if on_site else before[-1] if before else None


def verification_age(
    deployment: Evidence,
    trial: Evidence | None,
    swaps: Iterable[datetime] = (),
    unit_trials: Iterable[Evidence] = (),
    type_stage: int | None = None,
) -> Finding:
    """Whether `trial` ended within the year before the deployment began (RP18, RP 89).

    `swaps` are the moments at which the unit was given another lidar. A swap since the trial
    began voids it, and so does a later one of `unit_trials` that the unit did not pass.
    """
    if trial is None:
        return Finding("fail", f"No trial of {deployment.unit} met Stage 2 before this deployment.")
    told = f"Verified on site, in {trial.name}"
    if trial.end <= deployment.start:
        age = counted((deployment.start - trial.end).days, "day")
        told = f"{trial.name} ended {age} before the deployment began"
    if swapped := [at for at in swaps if trial.start < at <= deployment.start]:
        return Finding("fail", f"{told}, but the lidar was replaced on {swapped[-1]:%Y-%m-%d}.")
    for later in unit_trials:
        finished = later.is_trial and not later.barred and trial.end < later.end <= deployment.start
        if finished and not later.reaches("stage2"):
            return Finding("fail", f"{told}, but {later.name} followed and does not meet Stage 2.")
    if add_months(trial.end, VALID_MONTHS) < deployment.start:
        return Finding("fail", f"{told}, which is over a year.")
    if missed := _missed(trial, type_stage):
        return Finding("fail", f"{told}, but {missed}.")
    return Finding("pass", f"{told}.")


def post_deployment(
    deployment: Evidence,
    triggers: Sequence[Trigger],
    unit_trials: Iterable[Evidence],
    swaps: Iterable[datetime] = (),
    type_stage: int | None = None,
) -> Finding:
    """Whether a verification afterwards is called for (Roadmap 3.4.4, 3.6.3), and was passed.

    Only the unit's next trial can answer, and only within a year: a later one, perhaps after
    repairs, says nothing of the state in which the unit came back. Nor does one with a lidar
    that was fitted since.
    """
    if not triggers:
        return Finding(
            "pass", "Not called for: there is no lidar swap, incident, long outage or long gap."
        )
    causes = "; ".join(f"{each.what} ({each.at:%Y-%m-%d})" for each in triggers)
    called = f"Called for by: {causes}."
    until = add_months(deployment.end, VALID_MONTHS)
    later = [t for t in unit_trials if t.is_trial and deployment.end <= t.start <= until]
    trial = min(later, key=lambda each: each.start, default=None)
    if trial is None:
        return Finding("fail", f"{called} No trial of {deployment.unit} has followed yet.")
    if trial.barred:
        return Finding("open", f"{called} {trial.name} does not count: {trial.barred}.")
    told = f"{called} {trial.name} followed"
    if swapped := [at for at in swaps if deployment.end <= at < trial.end]:
        return Finding("fail", f"{told}, but the lidar was replaced on {swapped[0]:%Y-%m-%d}.")
    if missed := _missed(trial, type_stage):
        return Finding("fail", f"{told}, but {missed}.")
    return Finding("pass", f"{told}, and meets Stage {3 if type_stage == 3 else 2}.")


def _missed(trial: Evidence, type_stage: int | None) -> str:
    """The minimum limits are for Stage 2 types only (Roadmap Appendix 1)."""
    if not trial.reaches("stage2"):
        return "does not meet Stage 2"
    if type_stage == 3 and not trial.reaches("stage3"):
        return "meets only Stage 2, and a Stage 3 type is held to the Stage 3 limits"
    return ""
