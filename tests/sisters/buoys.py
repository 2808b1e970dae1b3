"""Two buoys in one simulated weather."""

from campaigns.readers.own_csv import to_csv
from campaigns.simulation.trial import Plan, simulate_trial

PLAN = Plan(seed=3, days=10, heights_m=(100, 140), slope=0.98, dropout=0)
GAP = slice(288, 432)
"""The third day."""
SWAP = "2025-03-07T00:00:00Z"
"""After six days, of which one is the gap."""


def frames():
    """This buoy's records, with the gap, and its sister's, which read 2 % lower."""
    trial = simulate_trial(PLAN)
    wind = [name for name in trial.reference.frame if name.endswith(("@100", "@140"))]
    own = trial.reference.frame[wind]
    return own.drop(own.index[GAP]), trial.device.frame[wind]


def files():
    return [to_csv(frame).encode() for frame in frames()]
