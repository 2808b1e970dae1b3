"""The plan of a trial's site."""

from typing import Any

import numpy as np

from campaigns.analysis.settings.filters import Layout
from campaigns.presentation.plot import Axis, Plot
from campaigns.presentation.render.to_plotly import escaped
from kpis.directions import Sector
from kpis.wakes import east_and_north

_LEAST_REACH_M = 50


def plan_plot(layout: Layout, height_m: float, sectors: tuple[Sector, ...]) -> Plot | None:
    if not (layout.obstacles or layout.device_distance_m or sectors):
        return None
    plot = Plot(
        "plan",
        f"The site, and the winds excluded at {height_m:g} m",
        Axis("East of the reference", "m"),
        Axis("North of the reference", "m"),
        note="A shaded sector points to where the excluded wind comes from.",
        layout={"yaxis": {"scaleanchor": "x"}},
    )
    distances = [o.distance_m for o in layout.obstacles] + [layout.device_distance_m or 0]
    reach_m = 1.2 * max(*distances, _LEAST_REACH_M)
    for place, (start, end) in enumerate(sectors):
        bearings = np.linspace(start, end if start < end else end + 360, 30)
        rim = [east_and_north(bearing, reach_m) for bearing in bearings]
        east, north = zip((0, 0), *rim, (0, 0), strict=True)
        look: dict[str, Any] = {
            "fill": "toself",
            "legendgroup": "sectors",
            "showlegend": place == 0,
        }
        plot.line(
            "Excluded sector", east, north, colour="muted", width=0.5, hoverinfo="skip", **look
        )
    plot.points("Reference", [0], [0], colour="reference", symbol="triangle-up")
    if layout.device_bearing_deg is not None and layout.device_distance_m:
        device = east_and_north(layout.device_bearing_deg, layout.device_distance_m)
        plot.points("Device", [device[0]], [device[1]], colour="device")
    places = [east_and_north(o.bearing_deg, o.distance_m) for o in layout.obstacles]
    return plot.points(
        "Obstacles",
        [east for east, _ in places],
        [north for _, north in places],
        colour="limit",
        symbol="square",
        mode="markers+text",
        text=[escaped(obstacle.name) for obstacle in layout.obstacles],
        textposition="top center",
    )
