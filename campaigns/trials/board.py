"""The running campaigns, worst first, as the Overview and the API show them."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

from django.db.models import F, Q
from django.utils import timezone

from campaigns.accounts.models import User
from campaigns.analysis.result.health import Health, Reading
from campaigns.trials import runs
from campaigns.trials.blind import RECORD
from campaigns.trials.models import Alarm, Campaign
from campaigns.trials.models.alarm import rank_of
from campaigns.trials.models.campaign import CampaignQuerySet
from campaigns.trials.summary import Summary
from kpis.criteria import STAGES, Stage

_POWER = ("battery", "fuel")


@dataclass(frozen=True)
class BoardRow:
    """A running campaign as one user may see it, with its open alarms, the gravest first."""

    campaign: Campaign
    summary: Summary | None
    alarms: list[Alarm]

    @property
    def health(self) -> Health | None:
        return self.summary.health if self.summary else None

    @property
    def has_alarm(self) -> bool:
        return bool(self.alarms or (self.summary and self.summary.alarms))

    @cached_property
    def data_age_h(self) -> float | None:
        """Since the end of the last record with a valid speed."""
        if not (self.summary and self.summary.last_data):
            return None
        return max(0, (self.summary.now - self.summary.last_data - RECORD) / timedelta(hours=1))

    @property
    def overdue(self) -> bool:
        return bool(self.summary and self.health and self.summary.now >= self.health.overdue_at)

    @cached_property
    def month_allowance_h(self) -> dict[Stage, float]:
        if not (self.summary and self.health):
            return {}
        hours = {stage: self.health.allowance_h(stage, self.summary.now) for stage in STAGES}
        return {stage: left for stage, left in hours.items() if left is not None}

    @property
    def period_allowance_h(self) -> dict[Stage, float]:
        """The allowance of the whole period, if the month's is unknown or would overstate it."""
        least = self.summary.outage_allowance_h if self.summary else {}
        month = self.month_allowance_h
        binds = any(hours < month.get(stage, math.inf) - 1 for stage, hours in least.items())
        return least if binds else {}

    @property
    def power(self) -> list[Reading]:
        readings = self.health.readings if self.health else ()
        return [reading for reading in readings if reading.column.startswith(_POWER)]

    @property
    def unwatched(self) -> str:
        """Why no alarm means nothing here; empty where the newest data were looked at."""
        if self.campaign.analysis_error:
            return "Could not be analysed"
        if self.campaign.start and self.campaign.start > timezone.now():
            return "Not started"
        if self.summary is None:
            return "Being analysed" if self.campaign.busy else "No data yet"
        return "" if self.health else "Not watched until its next analysis"

    @property
    def urgency(self) -> tuple[float, ...]:
        """Sorts the worst first."""
        found = self.summary.alarms if self.summary else ()
        ranks = [*(a.rank for a in self.alarms), *(rank_of(a.code, a.subject) for a in found)]
        verdict = self.summary and self.summary.verdict.stage2
        outlook = self.summary and self.summary.outlook and self.summary.outlook.stage2
        return (
            min(ranks, default=math.inf),
            all(alarm.acknowledged_at for alarm in self.alarms),
            -len(self.alarms),
            not self.campaign.analysis_error,
            verdict != "fail",
            outlook != "at_risk",
            self.month_allowance_h.get("stage3", math.inf),
        )


def running(campaigns: CampaignQuerySet) -> CampaignQuerySet:
    """Those that end first come first. One judged as of a fixed date may run for ever."""
    ongoing = Q(end__gt=timezone.now()) | Q(summaries__full__running=True)
    watched = Q(summaries__full__health__has_key="silent_at")
    return campaigns.filter(ongoing | watched).order_by(F("end").asc(nulls_last=True), "pk")


def board(user: User, campaigns: CampaignQuerySet) -> list[BoardRow]:
    """Of campaigns that the user may see. It takes three queries, however many there are."""
    shown = running(campaigns)
    alarms: dict[int, list[Alarm]] = defaultdict(list)
    still_open = Alarm.objects.visible_to(user).open().filter(campaign__in=shown.values("pk"))
    for alarm in sorted(still_open, key=lambda alarm: alarm.rank):
        alarms[alarm.campaign_id].append(alarm)
    rows = [
        BoardRow(campaign, runs.summary_for(user, campaign), alarms[campaign.pk])
        for campaign in shown.with_related()
    ]
    return sorted(rows, key=lambda row: row.urgency)
