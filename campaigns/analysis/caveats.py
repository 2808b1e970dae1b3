"""Warnings about how the comparison was set up, and about what could not be assessed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from campaigns.analysis.availability import EMPTY_ROWS_NOTE
from campaigns.analysis.channels import Channels
from campaigns.analysis.comparison import Comparison, Pairs
from campaigns.analysis.grid import time_of
from campaigns.analysis.optimism_warnings import (
    about_corrections,
    about_events_ahead,
    about_records,
    about_sea_state,
)
from campaigns.analysis.result.accuracy import Shear
from campaigns.analysis.result.trial import HeightResult, SideSummary
from campaigns.analysis.serials import about_serials, serials_in
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.wording import count_text, derived_text, heights_text, key_text, time_text
from campaigns.errors import Caveat

_REFERENCE_GAPS = 0.2
_QUALITY_LIMITS = {
    "min_availability_pct": "least lidar availability (%)",
    "min_cnr_db": "least CNR (dB)",
    "max_cnr_db": "greatest CNR (dB)",
    "max_speed_ms": "greatest speed (m/s)",
}


def caveats(
    comparison: Comparison,
    heights: Sequence[HeightResult],
    reference: SideSummary | None,
    shear: Shear | None,
) -> Iterator[Caveat]:
    """Every warning about the set-up and about what was not assessed, in the order shown."""
    serials = {side.name: serials_in(side.timeline.series.sources) for side in comparison.sides}
    yield from about_serials(comparison.settings, serials)
    for side in comparison.sides:
        yield from _about_side(side, comparison)
    yield from about_corrections(comparison)
    yield from _about_period(comparison)
    yield from about_events_ahead(comparison)
    yield from about_sea_state(comparison)
    yield from _about_reference(comparison, reference)
    yield from _about_criteria(comparison.settings)
    yield from _about_waivers(comparison, heights)
    yield from _by_height(
        (height.height_m, notice)
        for pairs, height in zip(comparison.heights, heights, strict=True)
        for notice in (
            *_about_pairing(pairs),
            *_about_filters(pairs),
            *_about_figures(height),
            *about_records(comparison, pairs),
        )
    )
    if comparison.reference and shear is None:
        message = "Shear is not assessed: it needs pairs at two heights of each side at once."
        yield Caveat("shear_not_assessed", message)


def _by_height(found: Iterable[tuple[float, Caveat]]) -> Iterator[Caveat]:
    """One notice for all the heights at which the same thing is to be said."""
    heights: dict[Caveat, list[float]] = defaultdict(list)
    for height, notice in found:
        heights[notice].append(height)
    for notice, where in heights.items():
        yield Caveat(notice.code, f"At {heights_text(where)}, {notice.message}")


def _about_side(side: Channels, comparison: Comparison) -> Iterator[Caveat]:
    for warning in side.timeline.series.warnings:
        yield Caveat(warning.code, f"{side.name.capitalize()}: {warning.message}")
    if side.timeline.collisions:
        yield Caveat(
            "duplicate_timestamps",
            f"A clock correction moves {count_text(side.timeline.collisions, 'record')} of the "
            f"{side.name} onto times already taken; the record written first is used.",
        )
    named = [
        *(name for e in comparison.settings.events if e.side == side.name for name in e.columns),
        *(name for correction in side.side.corrections for name in correction.columns),
        *(sensor.column for sensor in side.side.sensors),
    ]
    if unknown := [name for name in dict.fromkeys(named) if not side.matching(name)]:
        yield Caveat(
            "unknown_column",
            f"The settings name {', '.join(unknown)}, which the {side.name}'s files do not hold, "
            "so those entries have no effect. Columns are named by the heights in the files.",
        )


def _about_period(comparison: Comparison) -> Iterator[Caveat]:
    settings, grid, reference = comparison.settings, comparison.grid, comparison.reference
    if not (settings.start and settings.end):
        yield Caveat(
            "undated",
            "Start and end are not both set, so the period follows the device's records, an "
            "outage at either end goes uncounted, and the result is no evidence for a stage.",
        )
    start, end = time_of(grid.first), time_of(grid.planned_stop)
    if outside := [e for e in settings.events if e.end <= start or e.start >= end]:
        yield Caveat(
            "events_outside",
            f"The period leaves out {count_text(len(outside), 'event')}, such as the one from "
            f"{time_text(outside[0].start)}. Check the dates if that is not meant.",
        )
    if reference and not settings.end:
        stop = int(reference.timeline.delivered_slots[-1]) + 1
        if stop > grid.stop:
            yield Caveat(
                "reference_runs_on",
                f"The device's records end at {time_text(time_of(grid.stop))} and the reference's "
                f"at {time_text(time_of(stop))}. If the device fell silent, set the trial's end.",
            )


def _about_reference(comparison: Comparison, summary: SideSummary | None) -> Iterator[Caveat]:
    if comparison.reference is None or summary is None:
        expected = comparison.settings.reference is not None
        why = "the reference has no data yet" if expected else "there is no reference"
        yield Caveat("no_reference", f"Only availability is assessed: {why}.")
        return
    measured = comparison.device.measured & ~comparison.in_events
    alone, total = (
        np.count_nonzero(m) for m in (measured & ~comparison.reference.measured, measured)
    )
    if alone > _REFERENCE_GAPS * total:
        yield Caveat(
            "reference_gaps",
            f"The reference has no speed for {100 * alone / total:.0f} % of the device's records, "
            "and no event explains that. Accuracy is judged on the rest alone.",
        )
    device, reference = comparison.device.side, comparison.reference.side
    if summary.unpaired_m:
        why = (
            "is left out of the heights to compare, though the Roadmap judges every one"
            if comparison.settings.heights
            else "cannot be judged: no device height lies within 5 %"
        )
        message = f"The reference's {heights_text(summary.unpaired_m)} {why}."
        yield Caveat("unpaired_heights", message)
    for code, what, own, other in (
        ("north_mismatch", "north", device.north, reference.north),
        ("datum_mismatch", "datum", device.datum.strip().upper(), reference.datum.strip().upper()),
    ):
        if own and other and own != other:
            yield Caveat(
                code,
                f"The device's {what} is {own} and the reference's is {other}. Nothing is "
                "converted: the offsets in the settings must make up the difference.",
            )


def _about_criteria(settings: TrialSettings) -> Iterator[Caveat]:
    """The result names its profile, so it must also say where the settings overrule it."""
    profile, applied = settings.profile, dict(settings.quality)
    changes = [
        f"the {_QUALITY_LIMITS[name]} is {applied[name]:g} in place of {limit:g}"
        for name, limit in profile.quality
        if limit not in (None, applied[name])
    ]
    if profile.empty_rows and settings.empty_rows not in (None, profile.empty_rows):
        changes.append(f"empty rows count as {settings.empty_rows}")
    if changes:
        message = f"The settings depart from {profile.name}: {'; '.join(changes)}."
        yield Caveat("profile_overruled", message)


def _about_waivers(comparison: Comparison, heights: Sequence[HeightResult]) -> Iterator[Caveat]:
    for waiver in comparison.settings.waivers:
        where = "every height" if waiver.height_m is None else f"{waiver.height_m:g} m"
        if not any(waiver.covers(height.height_m) for height in heights):
            yield Caveat("waiver_unused", f"A waiver names {where}, which is not in this trial.")
        elif waiver.kind == "height":
            message = f"{waiver.verifier} leaves {where} unjudged, a departure from the Roadmap"
            yield Caveat("waiver", f"{message}: {waiver.reason}")
        else:
            bins = ", ".join(f"{edge:g}" for edge in waiver.bins_from_ms)
            message = f"{waiver.verifier} waives coverage at {where} in the bins from {bins} m/s"
            yield Caveat("waiver", f"{message}: {waiver.reason}")


def _about_pairing(pairs: Pairs) -> Iterator[Caveat]:
    match, reference = pairs.match, pairs.reference
    if len({(stretch.reference_m, stretch.device_m) for stretch in match.stretches}) > 1:
        yield Caveat(
            "height_changed", "the heights change during the trial; the longest names the row."
        )
    if pairs.on_deck:
        yield Caveat("deck_sensor", "the listed sensor is on the deck, so it is not judged.")
    own = [c for c in pairs.device.channels.at("speed", match.device_file_m) if c.label != "deck"]
    if len(own) > 1:
        yield Caveat("several_sensors", f"the device has {len(own)} speeds, and {own[0]} is used.")
    if reference is None:
        return
    if match.between_m:
        yield Caveat("derived_height", f"the device's wind is {derived_text(*match.between_m)}.")
    elif match.reference_m != match.device_m:
        yield Caveat(
            "height_difference",
            f"the device measures at {match.device_m:g} m; its speeds are not interpolated.",
        )
    if reference.booms:
        booms = " and ".join(f"{boom:g}°" for boom in reference.booms.values())
        source = (
            "" if set(reference.booms) <= set(reference.stated_booms) else ", going by their labels"
        )
        wake = (
            "with no vane, so always their mean"
            if reference.vane_m is None
            else "their mean, or the free one"
        )
        yield Caveat(
            "paired_cups", f"the reference is the cups on booms at {booms}{source}: {wake}."
        )
    elif len(reference.cups) > 1:
        yield Caveat(
            "several_sensors",
            f"the reference has {len(reference.cups)} speeds, and {reference.cups[0]} is used; "
            "to join cups on opposite booms, give each sensor's boom direction.",
        )
    if reference.vane_m not in (None, reference.file_m):
        vane = reference.channels.at("direction", reference.vane_m)[0]
        yield Caveat("nearest_vane", f"the reference has no vane and the nearest, {vane}, is used.")


def _about_filters(pairs: Pairs) -> Iterator[Caveat]:
    for count in pairs.filters:
        if count.skipped:
            yield Caveat(
                "filter_skipped", f"the filter “{count.label}” is skipped: {count.skipped}."
            )
    for label, records in pairs.unchecked.items():
        if records:
            share = int(np.ceil(100 * records / pairs.kept.size))
            yield Caveat(
                "filter_incomplete",
                f"up to {share} % of the kept records lack the signal for the filter “{label}”.",
            )


def _about_figures(height: HeightResult) -> Iterator[Caveat]:
    if any(check.note == EMPTY_ROWS_NOTE for check in height.checks):
        yield Caveat(
            "empty_rows",
            "a system availability limit is met only if rows without any speed count as "
            f"available. Decide in the settings whether they do {key_text('empty_rows')}.",
        )
    if height.coverage is None:
        return
    if height.speed is None:
        yield Caveat("speed_not_assessed", "speed is not assessed: under three pairs are left.")
    elif height.speed.mid is None:
        yield Caveat("speed_not_assessed", "too few pairs lie between 4 and 16 m/s for a fit.")
    if height.direction is None:
        yield Caveat(
            "direction_not_assessed",
            "direction is not assessed: under three pairs have a direction on both sides.",
        )
        return
    if 2 * height.direction.n < sum(b.n for b in height.coverage):
        yield Caveat("few_directions", "direction is judged on under half of the speed pairs.")
    if (height.direction.reference_span_deg or 0) < 180:
        yield Caveat("narrow_directions", "the directions span under 180°, which alone lowers R².")
