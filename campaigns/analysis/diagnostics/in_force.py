"""Traces a finding to a correction in the settings, such as one made needless by new files."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta

from campaigns.analysis.channels import Channels
from campaigns.analysis.comparison import Comparison
from campaigns.analysis.grid import Grid
from campaigns.analysis.result.diagnostics import Finding, Fix
from campaigns.analysis.settings.sides import Correction
from campaigns.analysis.wording import time_text

_DATE_TOLERANCE = timedelta(days=2)
"""A finding's dates are good to about a day, so a shorter rest of a correction is not kept."""
_TOLERANCE = {"clock": 0.0, "directions": 5.0, "speeds": 0.05, "heights": 0.5}
"""How nearly two corrections must cancel, in the units of `_effects`."""


def with_corrections_named(finding: Finding, comparison: Comparison) -> Finding:
    """The finding, naming the corrections in force that bear on it.

    Where its fix would only cancel one of them, it offers to remove that one instead.
    """
    fix = finding.fix
    if fix is None or len(fix.corrections) != 1 or len(_effects(fix.corrections[0])) != 1:
        return finding
    (wanted,) = fix.corrections
    (what,) = _effects(wanted)
    for side in comparison.sides:
        for present in reversed(side.side.corrections):
            rest = _rest(present, wanted, comparison.grid)
            if rest == [present] or not _cancels(wanted, present, same_side=side.name == fix.side):
                continue
            named, symptom = _describe(present, side, what), finding.message.partition(". ")[0]
            part = period_text(wanted.start, wanted.end) if rest else ""
            message = (
                f"{symptom.removesuffix('.')}. The cause seems to be the correction in force, "
                f"{named}{period_text(present.start, present.end)}: the files may have been "
                "delivered again with the fault put right."
            )
            removal = Fix(
                label=f"Remove the correction of {named}{part}",
                side=side.name,
                removed=(present,),
                corrections=tuple(rest),
            )
            return finding.model_copy(update={"message": message, "fix": removal})
    if applied := [text for side in comparison.sides for text in _applied(side, what)]:
        message = f"{finding.message} The settings already apply {', and '.join(applied)}."
        return finding.model_copy(update={"message": message})
    return finding


def period_text(start: datetime | None, end: datetime | None) -> str:
    """Such as " from 2025-03-01 00:00", to follow other words; empty without either limit."""
    limits = (("from", start), ("until", end))
    return "".join(f" {word} {time_text(moment)}" for word, moment in limits if moment)


def _effects(correction: Correction) -> dict[str, float]:
    """What a correction changes, each by a figure that adds up: min, °, log of gain, m/s, m."""
    gain, offset_ms = correction.speed_change
    effects = {
        "clock": correction.clock_offset_min,
        "directions": correction.turn_deg,
        "speeds": math.log(gain),
        "speed offsets": offset_ms,
        "heights": correction.height_offset_m,
    }
    return {what: size for what, size in effects.items() if size}


def _cancels(wanted: Correction, present: Correction, *, same_side: bool) -> bool:
    """Whether taking out `present`, which does nothing else, is as good as adding `wanted`."""
    ((what, size),), made = _effects(wanted).items(), _effects(present)
    if present.columns or made.keys() != {what}:
        return False
    left = size + made[what] if same_side else size - made[what]
    if what == "directions":
        left = (left + 180) % 360 - 180
    return abs(left) <= min(_TOLERANCE[what], abs(size) / 2)


def _rest(present: Correction, wanted: Correction, grid: Grid) -> list[Correction]:
    """The parts of `present` outside the period of `wanted`; all of it if they hardly overlap."""
    first, last = grid.time(0), grid.time(grid.size)
    (start, end), (cut_start, cut_end) = (
        (max(c.start or first, first), min(c.end or last, last)) for c in (present, wanted)
    )
    overlap = min(end, cut_end) - max(start, cut_start)
    if overlap <= timedelta() or 2 * overlap < min(end - start, cut_end - cut_start):
        return [present]
    before = [{"end": cut_start}] if cut_start - start > _DATE_TOLERANCE else []
    after = [{"start": cut_end}] if end - cut_end > _DATE_TOLERANCE else []
    return [present.model_copy(update=limit) for limit in (*before, *after)]


def _applied(side: Channels, what: str) -> Iterator[str]:
    """The side's constant offset and dated corrections that change the same thing."""
    offsets = {"clock_offset_min", "direction_offset_deg", "height_offset_m"}
    # Not validated, as a constant clock offset need not be a multiple of ten minutes.
    constant = Correction.model_construct(**side.side.model_dump(include=offsets))
    for present in (constant, *side.in_force(side.side.corrections)):
        if what in _effects(present):
            yield _describe(present, side, what) + period_text(present.start, present.end)


def _describe(correction: Correction, side: Channels, what: str) -> str:
    size = {
        "clock": f"{correction.clock_offset_min:+g} minutes",
        "directions": f"{correction.turn_deg:+g}°",
        "speeds": f"× {correction.speed_change[0]:.4g}",
        "heights": f"{correction.height_offset_m:+g} m",
    }[what]
    return f"{size} on the {side.name}'s {what}"
