"""Wakes planted in a simulated reference, so that it reads as a mast's cups would."""

import numpy as np
import pandas as pd

from campaigns.simulation.weather import Values


def behind_obstacle(frame: pd.DataFrame, bearing_deg: float) -> pd.DataFrame:
    """Every speed drops by up to a quarter in winds from this bearing."""
    speeds = [name for name in frame.columns if name.startswith("speed@")]
    vanes = [name.replace("speed", "direction") for name in speeds]
    waked = frame.copy()
    waked[speeds] = (frame[speeds] * _left(frame[vanes].to_numpy(), bearing_deg, 0.25)).round(3)
    return waked


def on_booms(frame: pd.DataFrame, height_m: float, booms_deg: dict[str, float]) -> pd.DataFrame:
    """One height's speed as a labelled cup on each boom, slowed by up to 30 % behind the mast."""
    speed, spread = f"speed@{height_m:g}", f"speed_std@{height_m:g}"
    direction = frame[f"direction@{height_m:g}"].to_numpy()
    cups = frame.drop(columns=[speed, spread])
    for label, boom_deg in booms_deg.items():
        cups[f"{speed}:{label}"] = (frame[speed] * _left(direction, boom_deg + 180, 0.3)).round(3)
        cups[f"{spread}:{label}"] = frame[spread]
    return cups


def _left(direction_deg: Values, centre_deg: float, loss: float) -> Values:
    """The share of the speed that is left in a wake that fades out within 20° of its centre."""
    off = np.abs((direction_deg - centre_deg + 180) % 360 - 180)
    return np.asarray(1 - loss * np.cos(np.radians(90 * np.minimum(off / 20, 1))) ** 2)
