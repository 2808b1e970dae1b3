"""Two simulated hours to try motion compensation on, beside a fixed lidar in the same wind."""

from functools import cache

import pandas as pd

from campaigns.simulation.motion.buoy import FREEDOMS, Sea
from campaigns.simulation.motion.lidar import Scanner
from campaigns.simulation.motion.scenario import Scenario, as_csv
from campaigns.simulation.motion.wind import Wind

LAG_S = 4.2
GAP_S = (4400, 4460)
_SCENARIO = Scenario(
    Sea(2.8, 7),
    Wind(10.5, ti=0.08, rise_per_h=0.13),
    3,
    2 * 3600,
    LAG_S,
    Scanner(heights_m=(40, 60, 80, 100, 120, 160)),
)

_TRIAL_FILE = f"""\
# The motion sensor's clock runs {LAG_S:g} s ahead, and its record has a gap of a minute.
#   moorline compensate simulated-scans.csv --motion simulated-motion.csv \
--records simulated-buoy.csv --out simulated-buoy-compensated.csv
#   moorline verify trial.toml --out report
name = "Simulated buoy against a simulated fixed lidar"
simulated = true

[device]
files = ["simulated-buoy*.csv"]

[reference]
files = ["simulated-fixed-lidar.csv"]
kind = "lidar"
"""


@cache
def example_files() -> dict[str, str]:
    """The text of each file by its name. The default settings describe this buoy."""
    scans, motion = _SCENARIO.vectors(), _SCENARIO.motion()
    return {
        "simulated-scans.csv": as_csv(scans),
        "simulated-motion.csv": as_csv(motion.drop(motion.loc[GAP_S[0] : GAP_S[1]].index)),
        "simulated-gps.csv": as_csv(_SCENARIO.gps()),
        "simulated-buoy.csv": as_csv(_ten_minutes(scans)),
        "simulated-fixed-lidar.csv": as_csv(_ten_minutes(_SCENARIO.vectors(*FREEDOMS))),
        "trial.toml": _TRIAL_FILE,
    }


def _ten_minutes(scans: pd.DataFrame) -> pd.DataFrame:
    speeds = scans.filter(regex="^speed").groupby(scans.index // 600 * 600)
    spread = speeds.std().rename(columns=lambda name: name.replace("speed", "speed_std"))
    return speeds.mean().join(spread)
