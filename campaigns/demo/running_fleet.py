"""Five buoys at sea for the board: one is well, and the others have planted faults."""

from datetime import timedelta

from django.utils import timezone

from campaigns.analysis.settings.parse import parse_settings
from campaigns.demo.builder import DemoBuilder
from campaigns.simulation.buoy import Fault, FaultKind, simulate_buoy
from campaigns.trials.models import Alarm
from campaigns.trials.services.alarms import acknowledge

_DAYS = 16
_HEIGHTS_M = (40, 80, 120, 160, 200)
_FAULTS: dict[str, dict[FaultKind, float]] = {
    "T-01": {},
    "T-02": {"adrift": 0.4},
    "T-03": {"silent": 1.4, "housekeeping": 3},
    "T-04": {"compass": 6},
    "T-05": {"height_lost": 1.5},
}
"""Each buoy's faults, and how many days ago they began."""


def load_running_fleet(demo: DemoBuilder) -> None:
    """Their clocks are stopped at `as_of`. No more data will come, and all would fall silent."""
    model, site = demo.device_type("Turnstone (simulated)"), demo.site("Outer Shoal (simulated)")
    now = timezone.now().replace(minute=0, second=0, microsecond=0)
    start = now - timedelta(days=_DAYS, hours=2)
    for seed, (serial, planted) in enumerate(_FAULTS.items()):
        faults = [Fault(kind, now - timedelta(days=days)) for kind, days in planted.items()]
        records = simulate_buoy(start, _DAYS, seed=seed, faults=faults, heights_m=_HEIGHTS_M)
        settings = {
            "name": f"Turnstone {serial} at Outer Shoal",
            "simulated": True,
            "start": start,
            "end": start + timedelta(days=365),
            "as_of": now,
            "device": {"kind": "lidar", "datum": "MSL", "north": "true"},
            "alarms": {"housekeeping": [{"signal": "battery_voltage", "min": 11.8}]},
        }
        unit = demo.unit(model, serial)
        demo.campaign(parse_settings(settings), unit, site, device=records.frame)
    demo.run_jobs()
    for alarm in Alarm.objects.filter(campaign__site=site, code="compass"):
        acknowledge(alarm, "To be realigned at the next service visit", by=demo.oem)
