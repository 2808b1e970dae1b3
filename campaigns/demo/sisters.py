"""A simulated site with two buoys. One is swapped after a failure, and the other fills its gap."""

from datetime import UTC, datetime, timedelta

from campaigns.analysis.settings.parse import parse_settings
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.demo.builder import DemoBuilder
from campaigns.simulation.trial import Outage, Plan, simulate_trial
from campaigns.trials.models import UnitPeriod
from campaigns.trials.services.sisters import link_sister
from campaigns.trials.services.units import save_period

_FAILURE = Outage(day=24, hours=6 * 24)
_PLAN = Plan(21, datetime(2025, 2, 1, tzinfo=UTC), 59, (100, 140, 160), 1.006, outages=(_FAILURE,))
_FAILED = _PLAN.start + timedelta(days=_FAILURE.day)
_SWAPPED = _FAILED + timedelta(hours=_FAILURE.hours)
_SOURCE = "a report invented for the demo"


def load_sisters(demo: DemoBuilder) -> None:
    kind, site = demo.device_type("Razorbill (simulated)"), demo.site("Twin Banks (simulated)")
    first, second, spare = (demo.unit(kind, f"R-0{number}") for number in (1, 2, 3))
    both = simulate_trial(_PLAN)
    outage = {"kind": "outage", "start": _FAILED, "end": _SWAPPED, "reason": "Power failure"}
    north = demo.campaign(_settings("north", 1.9, outage), first, site, device=both.device.frame)
    south = demo.campaign(_settings("south", 2.1), second, site, device=both.reference.frame)
    swap = UnitPeriod(campaign=north, unit=spare, start=_SWAPPED, constant_pct=2.4, source=_SOURCE)
    save_period(swap, by=None, reason="R-01 was towed in for repair")
    link_sister(north, south, fill=True, by=demo.developer)


def _settings(place: str, constant_pct: float, *events: dict[str, object]) -> TrialSettings:
    known = {"constant_pct": constant_pct, "source": _SOURCE, "classification_pct": 0.5}
    return parse_settings(
        {
            "name": f"Twin Banks, {place} buoy",
            "simulated": True,
            "start": _PLAN.start,
            "end": _PLAN.end,
            "empty_rows": "unavailable",
            "hub_height_m": 150,
            "events": events,
            "uncertainty": {"reference": known},
        }
    )
