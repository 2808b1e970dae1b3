"""A simulated trial with something on every tab of results, and what those tabs offer."""

from campaigns.readers.own_csv import to_csv
from campaigns.simulation.trial import Outage, Plan, simulate_trial
from campaigns.trials.services import campaigns
from tests.frontend.reader import Reader

TABS = (
    *("", "availability/", "coverage/", "speed/", "direction/", "data/", "diagnostics/"),
    *("uncertainty/", "uncertainty/heights/", "uncertainty/methods/", "uncertainty/chain/"),
    *("health/", "turbulence/", "wind/", "conditions/", "conditions/sensitivity/"),
)


def read_simulated_trial(cast, run_jobs):
    plan = Plan(days=35, heights_m=(60, 100), slope=1.025, outages=(Outage(5, 12),))
    simulated = simulate_trial(plan)
    stated = {"separation_m": 0, "reference": {"constant_pct": 3}}
    campaigns.update_settings(cast.trial, {"uncertainty": stated}, by=cast.owner)
    cast.upload("device", to_csv(simulated.device.frame).encode())
    cast.upload("reference", to_csv(simulated.reference.frame).encode())
    run_jobs()
    cast.trial.refresh_from_db()
    return Reader(cast.owner, cast.trial)


def csv_layout(reader, tab, key):
    """A plot's CSV columns, and the names of its series without a fit's figures."""
    columns, *rows = reader.csv(f"{tab}?csv={key}")
    return {"columns": columns, "series": sorted({row[0].partition(":")[0] for row in rows})}
