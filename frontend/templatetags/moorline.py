"""Filters that write figures, dates and verdicts on every page."""

import math
import re
from datetime import UTC, date, datetime
from typing import Any

from django import template
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString

from campaigns.analysis import wording
from campaigns.presentation import blocks

register = template.Library()

MISSING = "–"
_STATES = {
    "pass": ("pass", "Pass"),
    "fail": ("fail", "Fail"),
    "open": ("open", "Open"),
    "incomplete": ("open", "Incomplete"),
    "on_track": ("track", "On track"),
    "at_risk": ("warn", "At risk"),
    "short": ("warn", "Open, outside so far"),
    "warn": ("warn", "Caution"),
    "queued": ("open", "Queued"),
    "running": ("track", "Running"),
    "done": ("pass", "Done"),
    "failed": ("fail", "Failed"),
}


def _is_missing(value: object) -> bool:
    return value is None or value == "" or (isinstance(value, float) and math.isnan(value))


@register.filter
def number(value: Any, digits: int = 0) -> str:
    """`1234.5|number:2` is 1,234.50, with a true minus sign, and a dash for a missing value."""
    return MISSING if _is_missing(value) else blocks.number(value, int(digits))


@register.filter
def counted(count: int, noun: str) -> str:
    """`1200|counted:"file"` is 1,200 files."""
    return wording.count_text(count, noun)


@register.filter
def signed(value: Any, digits: int = 0) -> str:
    return MISSING if _is_missing(value) else f"{value:+z,.{digits}f}".replace("-", "−")


@register.filter
def percent(value: Any, digits: int = 1) -> str:
    """A value that is already in per cent."""
    return MISSING if _is_missing(value) else f"{number(value, digits)}\u00a0%"


@register.filter
def unbroken(text: str) -> str:
    """A sentence in which no line ends within a date, "5 m", "Stage 2" or "k = 1"."""
    text = re.sub(r" (?=%|[mhV]\b|= \d)|(?<=Stage) (?=\d)|(?<=k =) ", "\u00a0", escape(text))
    # Hyphens that do not break would make a date that cannot be searched for or pasted.
    return SafeString(re.sub(r"\b\d{4}-\d\d-\d\d\b", r'<span class="nowrap">\g<0></span>', text))


@register.filter
def without_keys(message: object) -> str:
    return wording.without_keys(str(message or ""))


@register.filter
def points(fraction: Any, digits: int = 2) -> str:
    """A fraction in percentage points, without a unit."""
    return MISSING if _is_missing(fraction) else number(100 * fraction, digits)


@register.filter
def short(value: Any) -> str:
    """A height, limit or bin edge, without padding."""
    return MISSING if _is_missing(value) else f"{value:g}".replace("-", "−")


@register.filter
def metres(value: Any) -> str:
    return MISSING if _is_missing(value) else f"{short(value)}\u00a0m"


@register.filter
def day(value: date | None) -> str:
    if isinstance(value, datetime):
        value = value.astimezone(UTC)
    return f"{value:%Y-%m-%d}" if value else MISSING


@register.filter
def moment(value: datetime | None) -> str:
    """To the minute, in UTC."""
    return blocks.moment(value) if value else MISSING


@register.filter
def hours(value: Any) -> str:
    """Whole hours, rounded down so that an allowance is never overstated."""
    return MISSING if _is_missing(value) else f"{number(math.floor(value))}\u00a0h"


def _look_and_word(state: str | bool | None) -> tuple[str, str]:
    if isinstance(state, bool):
        state = "pass" if state else "fail"
    return _STATES.get(state or "", ("none", "Not assessed"))


@register.filter
def look(state: str | bool | None) -> str:
    """The stylesheet's class for a state."""
    return _look_and_word(state)[0]


@register.filter
def verdict(state: str | bool | None, label: str = "") -> SafeString:
    """A badge with a sign and a word, for a verdict, check, outlook, job state or truth value."""
    style, word = _look_and_word(state)
    return format_html('<span class="badge {}">{}</span>', style, label or word)


@register.filter
def mark(state: str | bool | None) -> SafeString:
    """The badge's sign alone, for a cell of figures. Screen readers get the word."""
    sign = '<span class="mark {}" role="img" aria-label="{}"></span>'
    return format_html(sign, *_look_and_word(state))
