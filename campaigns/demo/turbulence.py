"""A type classified from three trials, a deployment that uses that, and a motion compensation."""

from dataclasses import replace

import numpy as np
import pandas as pd

from campaigns.analysis.settings.motion import MotionSettings
from campaigns.analysis.settings.parse import parse_settings
from campaigns.demo.builder import DemoBuilder, day, settings_for
from campaigns.fleet.models import DeviceType, Site, Unit
from campaigns.simulation.motion.example import example_files
from campaigns.simulation.trial import Plan, simulate_trial
from campaigns.trials.classification import services
from campaigns.trials.models import Campaign, Purpose, Side
from campaigns.trials.motion.services import request_compensation
from campaigns.trials.services import chain, uploads

_PLAN = Plan(days=90, heights_m=(60, 100, 140), dropout=0.01)
_PCT_PER_WAVE_M = 0.75
_STAYS = ((0, 0, "2023-01-05", 1.0), (1, 0, "2023-10-05", 1.12), (0, 1, "2024-01-05", 0.9))
"""Each trial's unit, site and first day, and its share of the planted sensitivity."""


def load_turbulence(demo: DemoBuilder) -> None:
    buoy = demo.device_type("Fulmar (simulated)")
    units = [demo.unit(buoy, serial) for serial in ("F-01", "F-02")]
    sites = [demo.site(f"{name} (simulated)") for name in ("East Shoal", "West Deep")]
    masts = [demo.reference(site.name.replace(" (", " mast ("), site) for site in sites]
    trials = []
    for seed, (unit, site, start, share) in enumerate(_STAYS, start=50):
        plan = replace(_PLAN, seed=seed, start=day(start))
        budget = {"separation_m": 300, "terrain": "offshore", "reference": {"constant_pct": 1.5}}
        name = _name(units[unit], sites[site])
        settings = settings_for(name, plan, reference={}, uncertainty=budget)
        place = (units[unit], sites[site], masts[site], [Purpose.CLASSIFICATION])
        trials.append(demo.campaign(settings, *place, *_records(plan, share)))
    deployment = _deployment(demo, units[0], trials[-1])
    demo.run_jobs()
    _classify(demo, buoy, trials, deployment)
    _motion_test(demo, units[1], sites[0])


def _name(unit: Unit, site: Site) -> str:
    return f"Fulmar {unit.serial} at {site.name.removesuffix(' (simulated)')}"


def _records(plan: Plan, share: float, swell_m: float = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The buoy reads faster in higher waves, and delivers a TI with most of its motion removed."""
    trial = simulate_trial(plan)
    steadied = simulate_trial(replace(plan, ti_per_wave_m=0.4 * plan.ti_per_wave_m)).device.frame
    device = trial.device.frame.drop(columns=["wave_height_max", "wave_period_mean"])
    device["wave_height"] += swell_m
    gain = 1 + share * _PCT_PER_WAVE_M / 100 * (device["wave_height"] - 1.5)
    for height in plan.heights_m:
        speed, spread = (f"{signal}@{height:g}" for signal in ("speed", "speed_std"))
        device[f"ti_compensated@{height:g}"] = steadied[spread] / np.maximum(steadied[speed], 0.1)
        device[[speed, spread]] = device[[speed, spread]].mul(gain, axis=0)
    return device.round(4), trial.reference.frame


def _deployment(demo: DemoBuilder, unit: Unit, calibration: Campaign) -> Campaign:
    site = demo.site("Outer Ridge (simulated)")
    plan = replace(_PLAN, seed=53, days=60, start=day("2024-10-01"))
    device, _ = _records(plan, 1, swell_m=1.2)
    deployment = demo.campaign(settings_for(_name(unit, site), plan), unit, site, device=device)
    chain.link_stage_one(deployment, calibration, by=demo.developer)
    return deployment


def _classify(demo: DemoBuilder, buoy: DeviceType, trials: list[Campaign], user: Campaign) -> None:
    followers = ("speed", "wave_steepness")
    dropped = dict.fromkeys(followers, "It rises with wave height, which explains the error.")
    issued = services.issue(buoy, [t.pk for t in trials], by=demo.verifier, dropped=dropped)
    services.use(user, issued, by=demo.developer)


def _motion_test(demo: DemoBuilder, unit: Unit, site: Site) -> None:
    lidar = demo.unit(demo.device_type("Fixed lidar (simulated)", DeviceType.Kind.LIDAR), "L-07")
    reference = demo.reference("East Shoal lidar (simulated)", site, lidar)
    settings = parse_settings({"name": "Fulmar F-02, two hours of motion", "simulated": True})
    trial = demo.campaign(settings, unit, site, reference)
    files = {name: text.encode() for name, text in example_files().items()}
    records = {Side.DEVICE: "simulated-buoy.csv", Side.REFERENCE: "simulated-fixed-lidar.csv"}
    for side, name in records.items():
        uploads.accept_upload(trial, side, name, files[name], by=demo.developer)
    roles = {"wind": "simulated-scans.csv", "motion": "simulated-motion.csv"}
    sent = {role: [(name, files[name])] for role, name in roles.items()}
    request_compensation(trial, sent, MotionSettings(), by=demo.oem)
