"""System and data availability at each height, overall and by month, and their checks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.analysis.grid import slot_of, time_of
from campaigns.analysis.result.availability import Allowance, Availability, Month
from campaigns.analysis.result.verdicts import Check, Verdicts
from campaigns.analysis.settings.profiles import LimitName, MonthRule
from kpis.arrays import BoolArray
from kpis.availability import SLOTS_PER_HOUR, Tally, calendar_months, thirty_day_months
from kpis.criteria import STAGES, Limit, Stage, State

EMPTY_ROWS_NOTE = "met only if empty rows count, which the settings leave undecided"
RUNNING_NOTE = "the trial is still running"


@dataclass(frozen=True)
class _Span:
    """A month, or the whole trial, with its system, non-empty and valid records."""

    first: int
    stop: int
    system: Tally
    non_empty: Tally
    data: Tally


class AvailabilityCounter:
    """Counts the records towards availability, overall and by month, and checks the limits."""

    def __init__(self, comparison: Comparison, rule: MonthRule) -> None:
        self._grid, self._settings = comparison.grid, comparison.settings
        self._comparison, self._device = comparison, comparison.device
        self.split = thirty_day_months if rule == "30-day" else calendar_months
        self._planned = self.split(self._grid.first, self._grid.planned_stop)
        self.months = [month for month in self._planned if month[0] < self._grid.stop]
        self._periods = [(self._grid.first, self._grid.planned_stop), *self.months]
        self._parts = [self._grid.part(*period) for period in self._periods]
        self._possible = [int(np.count_nonzero(comparison.possible[part])) for part in self._parts]
        self._system = self._tallies(self._device.delivered)
        self._non_empty = self._tallies(self._device.measured)
        self._empty_rows = self._settings.empty_rows or self._settings.profile.empty_rows

    def assess(self, pairs: Pairs, silent_to: datetime | None) -> tuple[Availability, list[Check]]:
        """One height's figures and checks.

        Where the data are overdue, the allowance counts them as lost up to `silent_to`.
        """
        valid = self._comparison.valid[pairs]
        whole, *months = self._spans(valid)
        checks = [check for stage in STAGES for check in self._checks(stage, whole, months)]
        compared = Tally(pairs.kept.size, whole.data.possible).pct if pairs.reference else None
        availability = Availability(
            possible=whole.system.possible,
            delivered=whole.system.have,
            valid=whole.data.have,
            osa_pct=whole.system.pct,
            osa_valid_pct=whole.non_empty.pct,
            opda_pct=whole.data.pct,
            compared_pct=compared,
            verdict=Verdicts.from_checks(checks),
            months=tuple(_month(span) for span in months),
            allowance=self._allowance(valid, silent_to) if self._grid.running else None,
        )
        return availability, checks

    def monthly_states(self, pairs: Pairs) -> dict[Stage, set[State]]:
        """The states that one height's monthly checks take."""
        _, *months = self._spans(self._comparison.valid[pairs])
        return {
            stage: {
                _state(limit, most, least)[0]
                for span in months
                for _, limit, most, least in self._limited(stage, span, monthly=True)
            }
            for stage in STAGES
        }

    def affordable_h(
        self, valid: BoolArray, period: tuple[int, int], counted_to: int, *, monthly: bool
    ) -> dict[Stage, float]:
        """The hours of outage that a period can afford after the slot `counted_to`, by stage."""
        first, stop = period
        part = self._grid.part(first, min(stop, counted_to))
        possible = int(np.count_nonzero(self._comparison.possible[part]))
        up, to_come = self._comparison.up[part], stop - max(first, counted_to)
        tallies = (
            Tally(int(np.count_nonzero(records[part] & up)), possible, to_come)
            for records in (self._device.delivered, self._device.measured, valid)
        )
        span = _Span(first, stop, *tallies)
        spare = {
            stage: [least.affordable(limit) for _, limit, _, least in limited]
            for stage in STAGES
            if (limited := list(self._limited(stage, span, monthly)))
        }
        return {stage: min(records) / SLOTS_PER_HOUR for stage, records in spare.items()}

    def _spans(self, valid: BoolArray) -> list[_Span]:
        """The whole trial, and then each month."""
        tallies = zip(self._system, self._non_empty, self._tallies(valid), strict=True)
        return [_Span(*p, *t) for p, t in zip(self._periods, tallies, strict=True)]

    def _tallies(self, records: BoolArray) -> list[Tally]:
        counted = records & self._comparison.up
        return [
            Tally(int(np.count_nonzero(counted[part])), n, max(stop - self._grid.stop, 0))
            for (_, stop), part, n in zip(self._periods, self._parts, self._possible, strict=True)
        ]

    def _limited(
        self, stage: Stage, span: _Span, monthly: bool
    ) -> Iterator[tuple[LimitName, Limit, Tally, Tally]]:
        """Each limit on a span, with the most and the least that may count towards it."""
        most = span.non_empty if self._empty_rows == "unavailable" else span.system
        least = span.system if self._empty_rows == "available" else span.non_empty
        system = "monthly_system_availability" if monthly else "overall_system_availability"
        data = "monthly_data_availability" if monthly else "overall_data_availability"
        limits = self._settings.profile.limits[stage]
        if system in limits:
            yield system, limits[system], most, least
        if data in limits:
            yield data, limits[data], span.data, span.data

    def _checks(self, stage: Stage, whole: _Span, months: Sequence[_Span]) -> Iterator[Check]:
        for span in (whole, *months):
            start = None if span is whole else time_of(span.first)
            for name, limit, most, least in self._limited(stage, span, monthly=span is not whole):
                yield _check(name, stage, start, limit, most, least)

    def _allowance(self, valid: BoolArray, silent_to: datetime | None) -> dict[str, Allowance]:
        counted_to = self._grid.stop
        lost_to = slot_of(silent_to) if silent_to else counted_to

        def least(periods: list[tuple[int, int]], monthly: bool) -> dict[Stage, float]:
            left: dict[Stage, float] = {}
            for period in periods:
                lost_h = (lost_to - max(period[0], counted_to)) / SLOTS_PER_HOUR
                spare = self.affordable_h(valid, period, counted_to, monthly=monthly)
                left |= {s: min(max(h - lost_h, 0), left.get(s, h)) for s, h in spare.items()}
            return left

        month = least([m for m in self._planned if m[0] < lost_to < m[1]], monthly=True)
        trial = least(self._periods[:1], monthly=False)
        return {s: Allowance(month_h=month.get(s), trial_h=trial.get(s)) for s in STAGES}


def _month(span: _Span) -> Month:
    return Month(
        start=time_of(span.first),
        end=time_of(span.stop),
        possible=span.system.possible,
        msa_pct=span.system.pct,
        msa_valid_pct=span.non_empty.pct,
        mpda_pct=span.data.pct,
    )


def _state(limit: Limit, most: Tally, least: Tally) -> tuple[State, str]:
    if not most.possible:
        why = "no record is due yet" if most.remaining else "the reference was out throughout"
        return "open", why
    if not limit.met_by(most.best_pct):
        return "fail", "can no longer be met" if most.remaining else ""
    if most.remaining:
        return "open", RUNNING_NOTE
    return ("pass", "") if limit.met_by(least.pct) else ("open", EMPTY_ROWS_NOTE)


def _check(
    kpi: str, stage: Stage, start: datetime | None, limit: Limit, most: Tally, least: Tally
) -> Check:
    state, note = _state(limit, most, least)
    met = limit.met_by(most.pct) if most.possible else None
    if met and not limit.met_by(least.pct):
        met, note = None, EMPTY_ROWS_NOTE
    return Check(
        kpi=kpi,
        stage=stage,
        period_start=start,
        value=most.pct,
        limit=limit,
        state=state,
        met=met,
        note=note,
    )
