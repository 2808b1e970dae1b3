"""The months of a deployment that have a report of their own."""

from datetime import date, timedelta

from campaigns.analysis.result.availability import Month
from campaigns.analysis.result.trial import Result
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.errors import InputError


def reported_months(result: Result) -> tuple[Month, ...]:
    found = (
        result.heights[0].availability if result.kind == "deployment" and result.heights else None
    )
    return tuple(month for month in found.months if month.possible) if found else ()


def ended_months(result: Result, settings: TrialSettings) -> list[Month]:
    """Those that are assessed to their end, which later records will not move."""
    period = result.period
    if period is None:
        return []
    months = [month for month in reported_months(result) if month.end <= period.assessed_to]
    if settings.end or not months:
        return months
    # With no end set, the last month ends with the last record, wherever that is.
    last = months[-1].end
    if period.month == "calendar":
        is_whole = (last.day, last.hour, last.minute) == (1, 0, 0)
    else:
        is_whole = not (last - period.start) % timedelta(days=30)
    return months if is_whole else months[:-1]


def month_starting(result: Result, day: date | str) -> Month:
    """The month that starts on a day, or the first that starts in one such as `2025-03`."""
    months = reported_months(result)
    if not months:
        raise InputError("only a deployment with data has monthly reports")
    starts = [f"{month.start:%Y-%m-%d}" for month in months]
    for month, start in zip(months, starts, strict=True):
        if start.startswith(str(day)):
            return month
    raise InputError(f"no month starts on {day}; choose one of {', '.join(starts)}")
