"""A trial that passes, one that fails and one that is still running."""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from campaigns.demo.builder import DemoBuilder, day, event_for, settings_for
from campaigns.simulation.trial import Outage, Plan, simulate_trial
from campaigns.trials.models import Purpose

_HEIGHTS_M = (40, 80, 100, 120, 160)
_SETTINGS = {
    "device": {"kind": "lidar", "datum": "MSL", "north": "true"},
    "reference": {"datum": "MSL", "north": "true"},
    "uncertainty": {
        "separation_m": 400,
        "terrain": "offshore",
        "reference": {"cup": {"calibration_ms": 0.05, "class_number": 0.9}},
    },
}


def load_trials(demo: DemoBuilder) -> None:
    buoy = demo.device_type("Shearwater (simulated)")
    site = demo.site("North Bank (simulated)")
    mast = demo.reference("North Bank mast (simulated)", site)

    def add(serial: str, plan: Plan, **more: Any) -> None:
        settings = settings_for(f"Shearwater {serial} at North Bank", plan, **_SETTINGS, **more)
        trial = simulate_trial(plan)
        frames = (trial.device.frame, trial.reference.frame)
        demo.campaign(settings, demo.unit(buoy, serial), site, mast, [Purpose.UNIT], *frames)

    visit = Outage(day=41.375, hours=5)
    passing = Plan(1, day("2025-01-06"), 91, _HEIGHTS_M, 1.004, outages=(visit,))
    add("S-01", passing, events=[event_for(passing, visit, "maintenance", "Fuel cell service")])

    # Too fast for best practice everywhere, and a week without its top height.
    blind_spell = Outage(day=36, hours=8 * 24, heights_m=_HEIGHTS_M[-1:])
    add("S-02", Plan(2, day("2025-09-01"), 60, _HEIGHTS_M, 1.024, outages=(blind_spell,)))

    # Its clock is stopped at `as_of`. No more data will come, and silence would soon fail it.
    today = timezone.now().replace(hour=0, minute=0, second=0, microsecond=0)
    days, fault = 19, Outage(day=6.5, hours=7)
    running = Plan(3, today - timedelta(days=days), days, _HEIGHTS_M, 0.995, outages=(fault,))
    restart = event_for(running, fault, "outage", "Logger restarted remotely")
    add("S-03", running, end=running.start + timedelta(days=90), as_of=today, events=[restart])
