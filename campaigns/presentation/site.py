"""Where a trial's instruments and obstacles stood, and the plan of them."""

from typing import NamedTuple

import numpy as np

from campaigns.analysis.diagnostics.position import Position, usual_position
from campaigns.presentation.blocks import number, shortened
from campaigns.presentation.plot import Axis, Plot
from campaigns.presentation.subject import Subject
from kpis.arrays import FloatArray
from kpis.faults.bearings import bearing_and_distance
from kpis.wakes import east_and_north

_ABOUT_SECTORS = (
    "A shaded sector shows where the excluded wind comes from. Its length is arbitrary."
)
_LEAST_REACH_M = 50
_MOST_NAMED = 6
"""Of sectors, and of obstacles. With more names, the plan of a wind farm could not be read."""


class Spot(NamedTuple):
    """Where something stands, as seen from the reference."""

    bearing_deg: float
    distance_m: float

    def __str__(self) -> str:
        return f"{number(self.distance_m, 0)} m at {self.bearing_deg:.0f}°"


def positions(subject: Subject) -> tuple[Position | None, Position | None]:
    """The device's and the reference's, from the files or the settings."""
    if (found := subject.comparison) is None:
        return None, None
    reference = usual_position(found.reference) if found.reference else None
    return usual_position(found.device), reference


def device_spot(subject: Subject) -> Spot | None:
    """As the layout states it, or else from the two positions."""
    layout = subject.settings.filters.layout
    if layout.device_bearing_deg is not None and layout.device_distance_m:
        return Spot(layout.device_bearing_deg, layout.device_distance_m)
    device, reference = positions(subject)
    if device is None or reference is None or device == reference:
        return None
    return Spot(*bearing_and_distance(reference, device))


def plan_plot(subject: Subject) -> Plot | None:
    """With the sectors excluded at the main height. None if it would show only the reference."""
    by_height = {h.height_m: h.excluded_sectors_deg for h in subject.result.heights}
    if subject.result.reference is None or not by_height:
        return None
    device, height_m = device_spot(subject), subject.main_of(by_height)
    obstacles = subject.settings.filters.layout.obstacles
    if not ((sectors := by_height[height_m]) or device or obstacles):
        return None
    plot = Plot(
        "plan",
        "Plan of the site" + (f", with the sectors excluded at {height_m:g} m" if sectors else ""),
        Axis("East of the reference", "m"),
        Axis("North of the reference", "m"),
        note=_ABOUT_SECTORS if sectors else "",
        to_scale=True,
    )
    distances = [o.distance_m for o in obstacles] + [device.distance_m if device else 0]
    reach_m = 1.2 * max(*distances, _LEAST_REACH_M)
    for start, end in sectors:
        rim = _arc(start, end if start < end else end + 360, reach_m)
        name = f"Excluded: {start:.4g}° to {end:.4g}°" if len(sectors) <= _MOST_NAMED else ""
        plot.area("Excluded sector", *np.vstack([(0, 0), rim, (0, 0)]).T, legend_name=name)
    plot.points("Reference", [0], [0], colour="reference", symbol="triangle-up")
    if device:
        (x, y), name = east_and_north(*device), f"Device: {device}"
        plot.points("Device", [x], [y], colour="device", symbol="diamond", legend_name=name)
    nearest = sorted(obstacles, key=lambda o: o.distance_m)[:_MOST_NAMED]
    for obstacle in obstacles:
        spot = Spot(obstacle.bearing_deg, obstacle.distance_m)
        x, y = east_and_north(*spot)
        name, caption = "Other obstacles", ""
        if obstacle in nearest:
            caption = shortened(obstacle.name, 28)
            name = f"{caption or 'Obstacle'}: {spot}"
        plot.points(
            "Obstacles", [x], [y], colour="limit", symbol="cross", legend_name=name, caption=caption
        )
        outline = _arc(0, 360, obstacle.diameter_m / 2) + np.array([x, y])
        plot.area("Outline of an obstacle", *outline.T, colour="limit", legend=False)
    return plot


def _arc(from_deg: float, to_deg: float, radius_m: float) -> FloatArray:
    """Rows of east and north [m], clockwise around the origin."""
    return np.array([east_and_north(at, radius_m) for at in np.linspace(from_deg, to_deg, 30)])
