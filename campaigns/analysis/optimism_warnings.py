"""Warnings where figures are computed as specified, yet may look better than the device is."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from campaigns.analysis.channels import Channels
from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.analysis.filters import event_records
from campaigns.analysis.grid import Grid
from campaigns.analysis.settings.sides import Correction
from campaigns.analysis.wording import time_text
from campaigns.errors import Caveat
from kpis.availability import SLOTS_PER_HOUR
from kpis.bins import MIN_PAIRS
from uncertainty.sensitivity.variables import SEA_VARIABLES

_ZERO_SHARE = 0.01
_CHOSEN_RULES = ("excluded", "sector", "wake", "turbulence", *SEA_VARIABLES)
_NAMED_CHANGES = 4
_CHANGES: dict[str, Callable[[Correction], object]] = {
    "speed": lambda c: c.speed_change != (1, 0),
    "direction": lambda c: c.turn_deg,
}


def about_corrections(comparison: Comparison) -> Iterator[Caveat]:
    """Warn of corrections to the device, and of corrections that add up."""
    for side in comparison.sides:
        yield from _overlaps(side)
    if comparison.reference:
        yield from _corrected(comparison.device)


def _corrected(device: Channels) -> Iterator[Caveat]:
    applied = device.in_force(device.side.corrections)
    lines = (c.speed_change for c in applied if _CHANGES["speed"](c))
    turns = (device.side.direction_offset_deg, *(c.turn_deg for c in applied))
    changes = {
        "speeds": [
            f"× {gain:.4g} {add:+.3g} m/s" if add else f"× {gain:.4g}" for gain, add in lines
        ],
        "directions": [f"{turn:+g}°" for turn in turns if turn],
    }
    for what, texts in changes.items():
        if distinct := list(dict.fromkeys(texts)):
            more = ", …" if len(distinct) > _NAMED_CHANGES else ""
            named = ", ".join(distinct[:_NAMED_CHANGES]) + more
            yield Caveat(
                f"{what}_corrected",
                f"The settings correct the device's {what} ({named}). The figures are those of "
                "the corrected readings, and do not hold for the files as delivered.",
            )


def _overlaps(side: Channels) -> Iterator[Caveat]:
    """Corrections add up, where a history of set-ups would have each replace the last."""
    for signal, changes in _CHANGES.items():
        starts = []
        for column in side.matching(signal):
            own = side.in_force(filter(changes, side.corrections_of(column)))
            parts = sorted(map(side.during, own), key=lambda part: part.start)
            starts += [later.start for first, later in pairwise(parts) if later.start < first.stop]
        if starts:
            yield Caveat(
                "corrections_overlap",
                f"From {time_text(side.grid.time(min(starts)))}, two corrections of the "
                f"{side.name}'s {signal} apply one on top of the other. If that is not meant, end "
                "one of them or limit each to its own sensors.",
            )


def about_events_ahead(comparison: Comparison) -> Iterator[Caveat]:
    """Warn of planned downtime, since the outlook takes the rest of the period as flawless."""
    planned = comparison.grid.planned_stop
    ahead = event_records(comparison.settings.events, Grid(comparison.grid.stop, planned, planned))
    if records := np.count_nonzero(ahead["maintenance"] | ahead["outage"]):
        yield Caveat(
            "events_ahead",
            f"Maintenance or outages are recorded for {records / SLOTS_PER_HOUR:,.1f} hours beyond "
            "these figures. The outlook and the outage allowance do not count them yet.",
        )


def about_sea_state(comparison: Comparison) -> Iterator[Caveat]:
    """Say what the limits on the sea state remove: rough seas come with strong winds."""
    if not comparison.settings.filters.sea_state:
        return
    pairs = comparison.main
    numbers = [n for n, count in enumerate(pairs.filters, 1) if count.rule in SEA_VARIABLES]
    removed = pairs.device.speed[np.isin(pairs.removed_by, numbers)]
    if not removed.size:
        return
    share = 100 * removed.size / (removed.size + pairs.kept.size)
    kept = f", and {pairs.y.mean():.1f} m/s in the rest" if pairs.kept.size else ""
    effect = "Accuracy is shown for the remaining seas alone."
    if comparison.reference is None:
        effect = "The wind statistics leave them out, which biases the mean unless they are filled."
    yield Caveat(
        "sea_state_filtered",
        f"The limits on the sea state remove {share:.3g} % of the otherwise usable records at "
        f"{pairs.height_m:g} m. The device's mean wind speed is {removed.mean():.1f} m/s in "
        f"them{kept}. {effect} Availability still counts them as available.",
    )


def about_records(comparison: Comparison, pairs: Pairs) -> Iterator[Caveat]:
    """Warn of one height's suspicious records. Each message is to follow “At 100 m, ”."""
    zeros = (pairs.device.measured_speed == 0) & ~comparison.down
    if np.count_nonzero(zeros) > _ZERO_SHARE * comparison.grid.size:
        yield Caveat(
            "zero_speeds",
            f"the device reads exactly 0 m/s for over {100 * _ZERO_SHARE:g} % of the time, which "
            "counts as available. If 0 stands for no reading, add it to the missing-value codes.",
        )
    if pairs.reference is None:
        return
    if pairs.x.size >= MIN_PAIRS and np.array_equal(pairs.x, pairs.y):
        yield Caveat(
            "identical_speeds",
            "both sides have the very same speeds, as no two instruments do. Check that they are "
            "not read from the same file or column.",
        )
    chosen = [count for count in pairs.filters if count.rule in _CHOSEN_RULES]
    if sum(count.removed for count in chosen) > pairs.kept.size:
        most = max(chosen, key=lambda count: count.removed)
        yield Caveat(
            "mostly_excluded",
            f"the settings exclude more records than they leave to compare, chiefly by the filter "
            f"“{most.label}”. Accuracy is judged on the rest alone.",
        )
