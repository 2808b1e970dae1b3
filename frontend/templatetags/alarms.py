"""Tags for the board, and for alarms wherever they are shown."""

from django import template
from django.utils.html import format_html

from campaigns.accounts.models import User
from campaigns.analysis.result.health import Health
from campaigns.analysis.wording import count_text
from campaigns.trials import permissions
from campaigns.trials.models import Alarm, Campaign, Event
from campaigns.trials.summary import Summary
from frontend.templatetags.moorline import MISSING, number, verdict

register = template.Library()

_DAY_PX, _BAR_PX, _STRIP_PX = 14, 12, 42
_LOW_PCT, _FULL_PCT = 50, 96
_BUTTONS = {Event.Kind.OUTAGE: "Record the outage", Event.Kind.EXCLUDED: "Exclude the directions"}


@register.simple_tag
def standing(summary: Summary, stage: str) -> str:
    """The badge of a stage's verdict or outlook."""
    state = getattr(summary.verdict, stage)
    if state == "incomplete":
        state = getattr(summary.outlook, stage, None) or state
    return beside_alarms(state, summary)


@register.filter
def beside_alarms(state: str, summary: Summary | None) -> str:
    """A state's badge, in which "On track" never stands alone while an alarm is open."""
    if state == "on_track" and summary and summary.alarms:
        return verdict("warn", f"On track, {count_text(len(summary.alarms), 'alarm')}")
    return verdict(state)


@register.simple_tag
def alarm_actions(alarm: Alarm, campaign: Campaign, user: User, on_board: bool) -> dict[str, str]:
    """The label of each button that the user may press. The board leaves out a later note."""
    actions = {}
    if not (alarm.note or alarm.cleared_at) and permissions.may_record(user, campaign):
        if alarm.acknowledged_at is None:
            actions["acknowledge"] = "Acknowledge"
        elif not on_board:
            actions["acknowledge"] = "Add the note"
    kind = alarm.event_kind
    if kind and not alarm.event_id and permissions.may_record(user, campaign, kind):
        actions["record"] = _BUTTONS[kind]
    return actions


@register.filter
def age(hours: float | None) -> str:
    """In whole minutes, hours or days, rounded down."""
    if hours is None:
        return MISSING
    if hours < 1:
        return f"{int(60 * hours)}\u00a0min"
    return f"{int(hours)}\u00a0h" if hours < 72 else f"{int(hours / 24):,}\u00a0days"


@register.filter
def distance(metres: float) -> str:
    return f"{number(metres)}\u00a0m" if metres < 2000 else f"{number(metres / 1000, 1)}\u00a0km"


@register.filter
def recovery_strip(health: Health | None) -> str:
    """A bar for each day and height, as long as its recovery. The top height is on top."""
    heights = sorted(health.recovery if health else (), key=lambda row: -row.height_m)
    known = [(pct, row.height_m) for row in heights for pct in row.pct if pct is not None]
    if health is None or not known:
        return MISSING
    step = min(8, _STRIP_PX / len(heights))
    due, low, got = list[str](), list[str](), list[str]()
    for line, row in enumerate(heights):
        middle = f"{(line + 0.5) * step:.1f}"
        for day, pct in enumerate(row.pct):
            if pct is None:
                continue
            start = f"M{day * _DAY_PX} {middle}h"
            got.append(f"{start}{int(_BAR_PX * pct / 100 + 0.5)}")
            if pct < _FULL_PCT:
                (low if pct < _LOW_PCT else due).append(f"{start}{_BAR_PX}")
    lowest, height = min(known)
    words = f"Lowest {int(lowest)}\u00a0% at {height:g}\u00a0m"
    return format_html(
        '<svg class="strip" width="{}" height="{}" stroke-width="{}" role="img" '
        'aria-label="Daily recovery from {} to {}"><path class="due" d="{}"/>'
        '<path class="low" d="{}"/><path class="got" d="{}"/></svg><small>{}</small>',
        len(health.days) * _DAY_PX,
        round(step * len(heights)),
        round(0.75 * step, 1),
        health.days[0],
        health.days[-1],
        *map("".join, (due, low, got)),
        words,
    )
