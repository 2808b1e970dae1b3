"""The uncertainty of a cup anemometer on a mast."""

import numpy as np

from kpis.arrays import FloatArray
from uncertainty.budget import Budget, of_speed


def cup_budget(
    speed_ms: FloatArray,
    *,
    calibration_ms: float,
    class_number: float,
    mounting_pct: float,
    mast_correction_pct: float,
    finial_pct: float = 0,
    acquisition_pct: float,
    acquisition_ms: float,
) -> Budget:
    """The budget of a cup anemometer: its standard uncertainties [m/s] at each speed [m/s].

    Percentages are of the speed, and the class adds (0.05 + 0.005 · speed) · class number / √3.
    A mast without a lightning finial has no such component.
    Source: TNO 2019 R11666, section 7.1.
    """
    finial = {"cup_finial": of_speed(finial_pct, speed_ms)} if finial_pct else {}
    return Budget(
        {
            "cup_calibration": np.full_like(speed_ms, calibration_ms),
            "cup_class": (0.05 + 0.005 * speed_ms) * class_number / np.sqrt(3),
            "cup_mounting": of_speed(mounting_pct, speed_ms),
            "mast_correction": of_speed(mast_correction_pct, speed_ms),
            **finial,
            "acquisition": of_speed(acquisition_pct, speed_ms) + acquisition_ms,
        }
    )
