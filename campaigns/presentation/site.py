"""Where a trial's instruments and obstacles stood, and the plan of them that pages show."""

from typing import Any, NamedTuple

import numpy as np

from campaigns.analysis.diagnostics.position import Position, usual_position
from campaigns.presentation.plot import Axis, Plot
from campaigns.presentation.render.to_plotly import escaped
from campaigns.presentation.subject import Subject
from kpis.directions import Sector
from kpis.faults.bearings import bearing_and_distance
from kpis.wakes import east_and_north

_LEAST_REACH_M = 50


class Spot(NamedTuple):
    """Something on the site, as seen from the reference."""

    name: str
    bearing_deg: float
    distance_m: float
    diameter_m: float = 0


class Surroundings(NamedTuple):
    """What lies around the reference, with the sectors that are excluded at `height_m`."""

    device: Spot | None
    obstacles: list[Spot]
    sectors: tuple[Sector, ...]
    height_m: float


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
        return Spot("Device", layout.device_bearing_deg, layout.device_distance_m)
    device, reference = positions(subject)
    if device is None or reference is None or device == reference:
        return None
    return Spot("Device", *bearing_and_distance(reference, device))


def surroundings(subject: Subject) -> Surroundings | None:
    """At the main height. None where there is nothing to draw beside the reference."""
    by_height = {h.height_m: h.excluded_sectors_deg for h in subject.result.heights}
    if subject.result.reference is None or not by_height:
        return None
    obstacles = [
        Spot(each.name or "Obstacle", each.bearing_deg, each.distance_m, each.diameter_m)
        for each in subject.settings.filters.layout.obstacles
    ]
    device, main_m = device_spot(subject), subject.main_of(by_height)
    if not (device or obstacles or by_height[main_m]):
        return None
    return Surroundings(device, obstacles, by_height[main_m], main_m)


def plan_plot(subject: Subject) -> Plot | None:
    """For the screen. A report draws the same surroundings with a key."""
    if (found := surroundings(subject)) is None:
        return None
    device, obstacles, sectors, height_m = found
    plot = Plot(
        "plan",
        f"The site, and the winds excluded at {height_m:g} m" if sectors else "Plan of the site",
        Axis("East of the reference", "m"),
        Axis("North of the reference", "m"),
        note="A shaded sector points to where the excluded wind comes from." if sectors else "",
        printed=False,
        to_scale=True,
    )
    distances = [o.distance_m for o in obstacles] + [device.distance_m if device else 0]
    reach_m = 1.2 * max(*distances, _LEAST_REACH_M)
    area: dict[str, Any] = {"fill": "toself", "hoverinfo": "skip"}
    for start, end in sectors:
        bearings = np.linspace(start, end if start < end else end + 360, 30)
        rim = [east_and_north(bearing, reach_m) for bearing in bearings]
        east, north = zip((0, 0), *rim, (0, 0), strict=True)
        plot.line("Excluded sector", east, north, colour="muted", width=0.5, **area)
    plot.points("Reference", [0], [0], colour="reference", symbol="triangle-up")
    if device:
        x, y = east_and_north(device.bearing_deg, device.distance_m)
        plot.points("Device", [x], [y], colour="device")
    places = [east_and_north(o.bearing_deg, o.distance_m) for o in obstacles]
    return plot.points(
        "Obstacles",
        [east for east, _ in places],
        [north for _, north in places],
        colour="limit",
        symbol="square",
        mode="markers+text",
        text=[escaped(obstacle.name) for obstacle in obstacles],
        textposition="top center",
    )
