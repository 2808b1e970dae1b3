"""Planted trials and simulated motion, as campaigns on a server."""

from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np

from campaigns.analysis.settings.motion import MotionSettings
from campaigns.jobs.worker import run_pending
from campaigns.readers.own_csv import to_csv
from campaigns.simulation.motion.buoy import FREEDOMS, Sea
from campaigns.simulation.motion.lidar import Scanner
from campaigns.simulation.motion.scenario import Scenario, as_csv
from campaigns.simulation.motion.wind import Wind
from campaigns.trials.motion.services import request_compensation
from tests.turbulence.planted import frame

START = datetime(2025, 1, 1, tzinfo=UTC)
LAG_S = -3.3
SCENARIO = Scenario(
    Sea(3, 7), Wind(12.5), seed=2, duration_s=3600, lag_s=LAG_S, scanner=Scanner((40, 100))
)
CALIBRATED = {"uncertainty": {"separation_m": 0, "reference": {"constant_pct": 2}}}


def waves(slope=1.0, mean_m=2.5, twin=False):
    """Five days at 100 m. The device errs by `slope` % for each metre of waves over their mean.

    Every wind speed bin meets the same 28 wave heights, `mean_m` ± 1.35 m.
    """
    speed, wave = (
        grid.ravel() for grid in np.meshgrid(np.arange(4, 16.5, 0.5), np.linspace(-1.35, 1.35, 28))
    )
    device = {"speed@100": speed * (1 + slope * wave / 100), "wave_height": mean_m + wave}
    if twin:
        device["wave_height_max"] = 1.7 * device["wave_height"]
    return (to_csv(frame(side)).encode() for side in (device, {"speed@100": speed}))


def classification_trial(cast, name="Trial", slope=1.0, days=90, twin=False, **fields):
    usual = {"purposes": ["classification"], "start": START, "end": START + timedelta(days=days)}
    return fill(
        cast, cast.new_trial(name, **usual | {"settings": CALIBRATED} | fields), slope, twin=twin
    )


def fill(cast, campaign, slope=0.0, **sea):
    device, reference = waves(slope, **sea)
    cast.upload("device", device, campaign, by=cast.operator)
    if not campaign.is_deployment:
        cast.upload("reference", reference, campaign, by=cast.operator)
    return settled(campaign)


def settled(row):
    run_pending()
    row.refresh_from_db()
    return row


@cache
def motion_files():
    """The buoy has the four measured motions alone. Its motion has a gap in the third interval."""
    scans, motion = SCENARIO.vectors("east", "north"), SCENARIO.motion()
    tables = {
        "wind": scans,
        "motion": motion.drop(motion.loc[1400:1420].index),
        "gps": SCENARIO.gps(),
        "device": _ten_minutes(scans),
        "reference": _ten_minutes(SCENARIO.vectors(*FREEDOMS)),
    }
    return {role: as_csv(table).encode() for role, table in tables.items()}


def _ten_minutes(scans):
    speeds = scans.filter(regex="^speed").groupby(scans.index // 600 * 600)
    ti = (speeds.std() / speeds.mean()).rename(columns=lambda name: name.replace("speed", "ti"))
    return speeds.mean().join(ti)


def with_records(cast, trial=None):
    trial = trial or cast.trial
    for side in ("device",) if trial.is_deployment else ("device", "reference"):
        cast.upload(side, motion_files()[side], trial)
    return settled(trial)


def compensation(trial, by, replaces=None, files=None, **settings):
    if files is None:
        files = {role: motion_files()[role] for role in ("wind", "motion")}
    named = {role: [(f"{role}.csv", content)] for role, content in files.items()}
    row = request_compensation(trial, named, MotionSettings(**settings), by=by, replaces=replaces)
    settled(trial)
    return settled(row)
