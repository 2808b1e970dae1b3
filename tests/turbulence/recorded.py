"""A real buoy's motion in a simulated scenario."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import make_interp_spline


def with_attitude(scenario, record, **changes):
    """A changed copy whose track has a recorded roll, pitch and yaw, indexed by seconds like it."""
    scenario, angles = replace(scenario, **changes), ["roll", "pitch", "yaw"]
    track = scenario.track.table
    unwrapped = np.unwrap(record[angles].to_numpy(), period=360, axis=0)
    within = np.clip(track.index, record.index[0], record.index[-1])
    track[angles] = make_interp_spline(record.index, unwrapped)(within)
    return scenario
