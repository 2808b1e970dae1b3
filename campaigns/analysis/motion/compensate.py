"""The nine steps of Fugro (2023, 2.3), for every 10-minute interval that has wind."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from campaigns.analysis.motion.other_settings import Sample, better_setting_warning
from campaigns.analysis.motion.outcome import Compensation, IntervalReport
from campaigns.analysis.motion.unaveraged import (
    Records,
    gps_of,
    lidar_of,
    motion_of,
    scans_of,
    vane_of,
)
from campaigns.analysis.settings.motion import MotionSettings
from campaigns.errors import Caveat, InputError
from kpis.arrays import FloatArray
from kpis.turbulence.compensation import LAG_MARGIN_S, Interval, remove_motion, smooth
from kpis.turbulence.motion import GpsAttitude, Motion, match_gps
from kpis.turbulence.response import scan_response
from kpis.turbulence.scans import Scans

INTERVAL_S = 600
MIN_SAMPLE_SHARE = 0.8
MAX_ROUND_S = 60
MIN_CHECK_MS = 6
CHECK_EVERY, MAX_CHECKS = 24, 3
"""Rival settings are tried on one interval in so many, and on no more than these."""


@dataclass(frozen=True, eq=False)
class _Platform:
    """What is known of the buoy."""

    settings: MotionSettings
    motion: Motion
    gps: GpsAttitude | None
    vane: pd.Series

    def motion_during(self, start: float) -> tuple[Motion, float | None]:
        """The unbroken motion around an interval, on the GPS clock if that matches (step 1)."""
        settings = self.settings
        middle = start + INTERVAL_S / 2
        reach = INTERVAL_S / 2 + settings.max_lag_s + settings.scan_time_s + 5
        if self.gps is not None:
            offset = settings.max_gps_offset_s
            motion = self.motion.unbroken_around(middle, reach + offset, settings.max_gap_s)
            if len(motion.time) > 3 and (match := match_gps(motion, self.gps, offset)):
                return motion.corrected(*match), match[0]
        return self.motion.unbroken_around(middle, reach, settings.max_gap_s), None

    def vane_during(self, start: float) -> float | None:
        angles = self.vane.loc[start : start + INTERVAL_S].to_numpy()
        return float(np.angle(np.exp(1j * angles).mean())) if len(angles) else None

    def sample(self, start: float, scans: Scans) -> tuple[Sample | None, float | None]:
        """An interval's scans with their motion, unless that has a gap; and the GPS's offset."""
        motion, gps_offset_s = self.motion_during(start)
        # A record cut at the interval's own ends, on a clock that lags, still counts as whole.
        reach = self.settings.max_lag_s + LAG_MARGIN_S
        if not motion.covers(start + reach, start + INTERVAL_S - reach):
            return None, None
        lidar = lidar_of(self.settings)
        response = scan_response(lidar, motion)
        scans = scans.take(
            (scans.time - reach >= response.start) & (scans.time + reach <= response.end)
        )
        heading = lidar.heading if self.settings.directions == "lidar" else None
        interval = Interval(scans, response, heading, self.vane_during(start))
        return Sample(interval, motion), gps_offset_s


def compensate(
    records: Records,
    settings: MotionSettings,
    progress: Callable[[int, int], None] | None = None,
    *,
    check_settings: bool = True,
) -> Compensation:
    """`progress` is told how many intervals are done, and of how many."""
    heights, scans = scans_of(records.wind, settings)
    gps = None if records.gps is None else gps_of(records.gps)
    platform = _Platform(settings, motion_of(records.motion, settings), gps, vane_of(records.wind))
    needed = MIN_SAMPLE_SHARE * INTERVAL_S / _round_s(scans)
    starts = np.unique(scans.time // INTERVAL_S) * INTERVAL_S
    speed, ti, reduction = np.full((3, len(starts), len(heights)), np.nan)
    reports = []

    def scans_from(start: float) -> Scans:
        part = scans.take(slice(*np.searchsorted(scans.time, [start, start + INTERVAL_S])))
        return part.take(np.bincount(part.level)[part.level] >= needed)

    for row, start in enumerate(starts):
        part = scans_from(start)
        for level in np.unique(part.level):
            speeds = part.speed[part.level == level]
            speed[row, level] = speeds.mean()
            ti[row, level] = speeds.std(ddof=1) / speeds.mean() if speeds.any() else np.nan
        report, by_level = _interval(float(start), part, platform)
        reduction[row, list(by_level)] = list(by_level.values())
        reports.append(report)
        if progress:
            progress(row + 1, len(starts))
    moving = np.array([report.flag == "compensated" for report in reports])
    compensated = ti - reduction
    if settings.smoothing_min:
        compensated[moving] = _smoothed(starts[moving], ti[moving], reduction[moving], settings)
    notices = records.notices
    if gps and (missed := sum(r.gps_offset_s is None for r in reports if "gap" not in r.flag)):
        text = f"In {missed} of the intervals GPS did not match the motion, whose clock was kept."
        notices += (Caveat("gps_not_matched", text),)
    if check_settings:
        fitted = np.array([r.flag in ("compensated", "no_clear_lag", "poor_fit") for r in reports])
        chosen = _windiest(starts[fitted], speed[fitted])
        samples = (platform.sample(start, scans_from(start))[0] for start in chosen)
        notices += better_setting_warning([sample for sample in samples if sample], settings)
    return Compensation(heights, tuple(reports), speed, ti, compensated, notices)


def _windiest(starts: FloatArray, speed: FloatArray) -> Iterator[float]:
    """One start for each part of the record. In light wind, surge and sway mislead the check."""
    top = np.nan_to_num(speed).max(axis=1)
    windy = np.flatnonzero(top >= MIN_CHECK_MS)
    parts = min(MAX_CHECKS, math.ceil(windy.size / CHECK_EVERY))
    for part in np.array_split(windy, parts) if parts else ():
        yield float(starts[part[top[part].argmax()]])


def _round_s(scans: Scans) -> float:
    """The usual time from one scan at a height to the next."""
    steps = [np.diff(scans.time[scans.level == level]) for level in np.unique(scans.level)]
    round_s = float(np.median(np.concatenate(steps)))
    if not 0 < round_s <= MAX_ROUND_S:
        raise InputError(
            f"the wind files have a record every {round_s:.0f} s at each height; "
            "compensation needs the unaveraged files, with a record for each scan"
        )
    return round_s


def _interval(
    start: float, scans: Scans, platform: _Platform
) -> tuple[IntervalReport, dict[int, float]]:
    moment = pd.Timestamp(start, unit="s", tz="UTC").to_pydatetime()
    if not len(scans):
        return IntervalReport(start=moment, flag="wind_gap"), {}
    sample, gps_offset_s = platform.sample(start, scans)
    if sample is None:
        return IntervalReport(start=moment, flag="motion_gap"), {}
    removal = remove_motion(sample.interval, platform.settings.max_lag_s)
    report = IntervalReport(
        start=moment,
        flag=removal.outcome,
        lag_s=removal.lag_s,
        lag_error_s=removal.lag_error_s,
        gps_offset_s=gps_offset_s,
    )
    return report, removal.reduction


def _smoothed(
    starts: FloatArray, ti: FloatArray, reduction: FloatArray, settings: MotionSettings
) -> FloatArray:
    """Step 9. Where the average reduction exceeds the whole TI, the height's own is kept."""
    smoothed = ti - smooth(starts, reduction, 60 * settings.smoothing_min)
    return np.where(smoothed > 0, smoothed, ti - reduction)
