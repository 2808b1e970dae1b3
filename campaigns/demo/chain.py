"""OWA's published two stages, and a simulated chain from a mast to a deployed buoy."""

from importlib.resources import files
from typing import Any

from campaigns.analysis.settings.parse import parse_settings
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.uncertainty.bin_tables import read_bin_table
from campaigns.demo.builder import DemoBuilder, day, settings_for
from campaigns.fleet import services as fleet
from campaigns.fleet.models import DeviceType, Obstacle, Reference, Sensor, Site, Unit
from campaigns.readers.files.originals import from_bytes
from campaigns.simulation.mast import behind_obstacle, on_booms
from campaigns.simulation.trial import Plan, simulate_trial
from campaigns.trials.models import Campaign, Purpose
from campaigns.trials.services.chain import link_stage_one
from uncertainty.sensitivity.shared_noise import SHARE_NOISE

_OWA = "Carbon Trust OWA, Two-Stage Floating LiDAR Validation Methodology and Worked Example (2024)"
_HEIGHTS_M = (80, 120, 160)
_BOOMS_DEG = {"NW": 320.0, "SE": 140.0}
_TURBINE: dict[str, Any] = {"bearing_deg": 215, "distance_m": 700, "diameter_m": 120}


def load_chain(demo: DemoBuilder) -> None:
    _published(demo)
    _simulated(demo)


def _published(demo: DemoBuilder) -> None:
    """The source's own two lidars are different units, which it says does not matter to it."""

    def table(number: str, title: str, tables: str, **uncertainty: Any) -> TrialSettings:
        name = f"stage-{number}.csv"
        rows = read_bin_table(
            from_bytes(name, (files(__package__) / "owa-2024" / name).read_bytes())
        )
        return parse_settings(
            {
                "name": f"OWA worked example, stage {number}: {title}",
                "bins": rows,
                "uncertainty": uncertainty | {"source": f"{_OWA}, Tables {tables}"},
            }
        )

    lidars = demo.device_type("Fixed lidar (OWA’s example)", DeviceType.Kind.LIDAR)
    buoys = demo.device_type("Buoy (OWA’s example)")
    onshore, offshore = demo.site("Østerild"), demo.site("FINO3")
    one = demo.campaign(
        table("one", "fixed lidar against a mast", "2 and 3", separation_m=0),
        demo.unit(lidars, "A"),
        onshore,
        demo.reference("Østerild mast", onshore),
    )
    at_sea = {"separation_m": 400, "terrain": "offshore", "reference": {"classification_pct": 0}}
    two = demo.campaign(
        table("two", "buoy against a fixed lidar", "4 and 5", **at_sea),
        demo.unit(buoys, "C"),
        offshore,
        demo.reference("FINO3 lidar", offshore, demo.unit(lidars, "B")),
    )
    link_stage_one(two, one, by=demo.developer)


def _simulated(demo: DemoBuilder) -> None:
    lidar = demo.unit(demo.device_type("Lantern (simulated)", DeviceType.Kind.LIDAR), "L-07")
    buoy = demo.unit(demo.device_type("Guillemot (simulated)"), "G-01")
    platform = demo.site("Outer Shoal platform (simulated)")
    reference = demo.reference("Outer Shoal lidar (simulated)", platform, lidar)
    calibration = _onshore(demo, lidar)

    def verification(when: str, plan: Plan) -> Campaign:
        trial = simulate_trial(plan)
        in_use = {"classification": _slopes(shear=-1.5, ti=6), "mounting_pct": 0.2}
        uncertainty = {"separation_m": 350, "terrain": "offshore", "reference": in_use}
        name = f"Guillemot G-01 {when} its deployment"
        settings = settings_for(name, plan, uncertainty=uncertainty)
        frames = (trial.device.frame, trial.reference.frame)
        campaign = demo.campaign(settings, buoy, platform, reference, [Purpose.UNIT], *frames)
        link_stage_one(campaign, calibration, by=demo.developer)
        return campaign

    before = verification("before", Plan(12, day("2024-11-01"), 35, _HEIGHTS_M, 1.003))
    # One height lies far above the mast, to show what is not traceable.
    plan = Plan(13, day("2025-01-01"), 90, (*_HEIGHTS_M, 200), 1.003)
    in_use = {"classification": _slopes(wave_height=0.4, shear=-1.5)}
    deployment = demo.campaign(
        settings_for("Guillemot G-01 at Far Bank", plan, uncertainty={"reference": in_use}),
        buoy,
        demo.site("Far Bank (simulated)"),
        device=simulate_trial(plan).device.frame,
    )
    link_stage_one(deployment, before, by=demo.developer)
    # It comes back reading 2 % higher, to show a drift.
    verification("after", Plan(14, day("2025-05-01"), 35, _HEIGHTS_M, 1.023))


def _onshore(demo: DemoBuilder, lidar: Unit) -> Campaign:
    site = demo.site("Heath test field (simulated)")
    plan = Plan(11, day("2024-09-01"), 35, _HEIGHTS_M, 1.002, ti_per_wave_m=0, dropout=0.01)
    trial = simulate_trial(plan)
    cups = behind_obstacle(trial.reference.frame, _TURBINE["bearing_deg"])
    for height_m in _HEIGHTS_M[:-1]:
        cups = on_booms(cups, height_m, _BOOMS_DEG)
    settings = settings_for(
        "Lantern L-07 against the Heath mast",
        plan,
        uncertainty={"terrain": "flat-land", "reference": {"cup": {}}},
        filters={"layout": {"device_bearing_deg": 60, "device_distance_m": 110}},
    )
    frames = (trial.device.frame.filter(regex="^(?!wave_)"), cups)
    return demo.campaign(settings, lidar, site, _mast(demo, site), [Purpose.ONSHORE], *frames)


def _mast(demo: DemoBuilder, site: Site) -> Reference:
    mast = demo.reference("Heath mast (simulated)", site)
    booms = [(height, *boom) for height in _HEIGHTS_M[:-1] for boom in _BOOMS_DEG.items()]
    for number, (height_m, label, boom_deg) in enumerate([*booms, (_HEIGHTS_M[-1], "", None)], 1):
        cup = Sensor(reference=mast, height_m=height_m, label=label, boom_deg=boom_deg)
        cup.serial, cup.class_number, cup.calibration_ms = f"C-{number}", 1.3, 0.05
        fleet.save(cup, by=demo.developer)
    fleet.save(Obstacle(reference=mast, name="Turbine 1", **_TURBINE), by=demo.developer)
    return mast


def _slopes(**slopes: float) -> dict[str, Any]:
    heights = [{"height_m": 120, "slopes": slopes}]
    instrumented = [name for name in slopes if name in SHARE_NOISE]
    return {"name": "Invented for the demo", "heights": heights, "instrumented": instrumented}
