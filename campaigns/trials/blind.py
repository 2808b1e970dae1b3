"""Blind trials: where the OEM's run is cut, and what changes in the part already shown to it."""

import hashlib
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic import BaseModel

from campaigns.analysis.settings.sides import Correction, Side
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.readers.columns.signals import parse_column
from campaigns.readers.series import Series
from campaigns.trials.models import Event
from campaigns.trials.stored import Stored

RECORD = timedelta(minutes=10)
JUMP = timedelta(days=1)
"""A gap in the device's records of which the verifier is told."""
_GRACE = 6
"""So many missing records do not delay the release."""
HELD_BACK = "The reason is held back while the trial is blind"


class ReleasedPeriod(Stored):
    """The furthest that the OEM has seen, with a fingerprint of each input up to there."""

    until: datetime
    fingerprints: dict[str, str]


class DeviceSpan(NamedTuple):
    """How far the device's records really run, `[start, end)`, and the long gaps between them."""

    start: datetime
    end: datetime
    jumps: tuple[tuple[datetime, datetime], ...] = ()


def device_span(device: Series, side: Side, origin: datetime, last: datetime) -> DeviceSpan:
    """The period that the device's wind speeds from `origin` to `last` release to the OEM.

    It passes a gap only when as many records have followed as the gap lacks. So a stray record
    releases nothing, and neither does a thin trail of them. A late start counts as a gap of a day
    at most.
    """
    columns = {name: parse_column(name) for name in device.frame.columns}
    speeds = [name for name, c in columns.items() if c.signal == "speed" and not c.on_deck]
    stamps = _corrected_times(device, side)[device.frame[speeds].notna().any(axis=1).to_numpy()]
    stamps = stamps[(stamps >= pd.Timestamp(origin)) & (stamps <= pd.Timestamp(last))]
    slots = np.unique((stamps - origin) // RECORD)
    if not slots.size:
        return DeviceSpan(origin, origin)

    def time(slot: int) -> datetime:
        return origin + int(slot) * RECORD

    missing = np.diff(slots, prepend=max(0, slots[0] - JUMP // RECORD) - 1) - 1
    balance = np.cumsum(missing - 1)
    owed = balance - np.minimum(np.minimum.accumulate(balance), 0)
    released = slots[owed <= _GRACE]
    after_jump = np.flatnonzero(missing[1:] >= JUMP // RECORD) + 1
    jumps = tuple((time(slots[i - 1] + 1), time(slots[i])) for i in after_jump)
    return DeviceSpan(time(slots[0]), time(released[-1] + 1) if released.size else origin, jumps)


def _corrected_times(series: Series, side: Side) -> pd.DatetimeIndex:
    """A dated clock correction moves a record after the series is read."""
    stamps = moved = pd.DatetimeIndex(series.frame.index)
    for correction in side.corrections:
        inside = np.ones(len(stamps), dtype=bool)
        if correction.start:
            inside &= stamps >= pd.Timestamp(correction.start)
        if correction.end:
            inside &= stamps < pd.Timestamp(correction.end)
        moved = moved + pd.to_timedelta(inside * correction.clock_offset_min, unit="min")
    return moved


def cut_reference(
    reference: Series | None, side: Side | None, at: datetime, since: datetime | None = None
) -> Series | None:
    """The records from `since` to `at`, without the columns, notices and sources of the others."""
    if reference is None or side is None:
        return None
    times = _corrected_times(reference, side)
    shown = np.asarray(times <= pd.Timestamp(at - RECORD))
    if since:
        shown = shown & np.asarray(times >= pd.Timestamp(since))
    if not shown.any():
        return None
    return Series(
        reference.frame[shown].dropna(axis="columns", how="all"), reference.delivered[shown]
    )


def cut_settings(settings: TrialSettings, at: datetime) -> TrialSettings:
    """Without what tells of the reference's data after the cut.

    Exclusions and reference outages end there. A reason may quote any figure of the whole run.
    """
    events = []
    for event in settings.events:
        if event.kind not in Event.OF_THE_REFERENCE or event.end <= at:
            events.append(event)
        elif event.start < at:
            events.append(event.model_copy(update={"end": at, "reason": ""}))
    dropped = dict.fromkeys(settings.sensitivity.dropped, HELD_BACK)
    return settings.model_copy(
        update={
            "events": tuple(events),
            "waivers": tuple(w.model_copy(update={"reason": HELD_BACK}) for w in settings.waivers),
            "device": _with_corrections(settings.device, settings.device.corrections),
            "reference": settings.reference and _cut_side(settings.reference, at),
            "sensitivity": settings.sensitivity.model_copy(update={"dropped": dropped}),
        }
    )


def _cut_side(reference: Side, at: datetime) -> Side:
    """A later clock correction stays, since it may move records to before the cut."""
    felt = (c for c in reference.corrections if c.clock_offset_min or not c.start or c.start < at)
    return _with_corrections(reference, felt)


def _with_corrections(side: Side, corrections: Iterable[Correction]) -> Side:
    bare = (c.model_copy(update={"reason": c.reason and HELD_BACK}) for c in corrections)
    return side.model_copy(update={"corrections": tuple(bare)})


def release(
    settings: TrialSettings, device: Series | None, reference: Series | None, until: datetime
) -> ReleasedPeriod:
    events = sorted(
        _stated(event.model_copy(update={"end": min(event.end, until), "reason": ""}))
        for event in settings.events
        if event.start < until
    )
    rules = _stated(settings, {"filters", "heights", "interpolate", "start", "criteria"})
    offsets = [_offsets(side, until) for side in (settings.device, settings.reference or Side())]
    fingerprints = {
        "the device's records": _fingerprint(device, until),
        "the reference's records": _fingerprint(reference, until),
        "offsets or corrections": _digest(offsets),
        "events or exclusions": _digest(events),
        "filters, heights or criteria": _digest([rules]),
    }
    return ReleasedPeriod(until=until, fingerprints=fingerprints)


def changes(then: ReleasedPeriod, now: ReleasedPeriod) -> tuple[str, ...]:
    """What differs between two releases up to the same time."""
    return tuple(name for name, old in then.fingerprints.items() if now.fingerprints[name] != old)


def _stated(model: BaseModel, names: set[str] | None = None) -> str:
    """Without defaults, so that a setting which a later release adds is no change."""
    return model.model_dump_json(include=names, exclude_defaults=True)


def _offsets(side: Side, until: datetime) -> str:
    dated = [_stated(c) for c in side.corrections if not c.start or c.start < until]
    return f"{side.height_offset_m:g} {side.direction_offset_deg:g} {dated}"


def _digest(parts: list[str]) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()


def _fingerprint(series: Series | None, until: datetime) -> str:
    """Blind to columns and rows that hold nothing before `until`."""
    digest = hashlib.sha256()
    if series is not None:
        early = np.asarray(series.frame.index < until)
        stamps = series.frame.index[early].to_numpy(dtype="datetime64[us]")
        digest.update(stamps[series.delivered[early]].tobytes())
        for name in sorted(series.frame.columns):
            values = series.frame[name].to_numpy()[early]
            if (present := ~np.isnan(values)).any():
                digest.update(name.encode() + stamps[present].tobytes() + values[present].tobytes())
    return digest.hexdigest()
