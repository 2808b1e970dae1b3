"""A simulated site with two buoys. One is swapped after a failure, and the other fills its gap."""

from typing import Any

from campaigns.analysis.settings.trial import TrialSettings
from campaigns.demo.builder import DemoBuilder, day, event_for, settings_for
from campaigns.simulation.trial import Outage, Plan, simulate_trial
from campaigns.trials.models import UnitPeriod
from campaigns.trials.services.sisters import link_sister
from campaigns.trials.services.units import save_period

_FAILURE = Outage(day=24, hours=6 * 24)
_PLAN = Plan(21, day("2025-02-01"), 59, (100, 140, 160), 1.006, outages=(_FAILURE,))
_SOURCE = "a report invented for the demo"


def load_sisters(demo: DemoBuilder) -> None:
    kind, site = demo.device_type("Razorbill (simulated)"), demo.site("Twin Banks (simulated)")
    first, second, spare = (demo.unit(kind, f"R-0{number}") for number in (1, 2, 3))
    both = simulate_trial(_PLAN)
    outage = event_for(_PLAN, _FAILURE, "outage", "Power failure")
    north = demo.campaign(_settings("north", 1.9, outage), first, site, device=both.device.frame)
    south = demo.campaign(_settings("south", 2.1), second, site, device=both.reference.frame)
    swapped = outage["end"]
    swap = UnitPeriod(campaign=north, unit=spare, start=swapped, constant_pct=2.4, source=_SOURCE)
    save_period(swap, by=None, reason="R-01 was towed in for repair")
    link_sister(north, south, fill=True, by=demo.developer)


def _settings(place: str, constant_pct: float, *events: dict[str, Any]) -> TrialSettings:
    known = {"constant_pct": constant_pct, "source": _SOURCE, "classification_pct": 0.5}
    name, budget = f"Twin Banks, {place} buoy", {"reference": known}
    return settings_for(name, _PLAN, hub_height_m=150, events=events, uncertainty=budget)
