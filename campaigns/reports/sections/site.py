"""Where the instruments stood, and how that looks from above."""

from collections.abc import Iterator

from campaigns.analysis.diagnostics.position import Position, usual_position
from campaigns.presentation.blocks import Block, Facts, Picture, number
from campaigns.presentation.subject import Subject
from campaigns.reports.authored import Site
from campaigns.reports.site_plan import Spot, site_plan
from kpis.faults.bearings import bearing_and_distance


def positions(subject: Subject) -> tuple[Position | None, Position | None]:
    """The device's and the reference's, from the files or the settings."""
    if (found := subject.comparison) is None:
        return None, None
    return usual_position(found.device), usual_position(
        found.reference
    ) if found.reference else None


def coordinates(latitude_deg: float, longitude_deg: float) -> str:
    east_deg = (longitude_deg + 180) % 360 - 180
    north, east = "N" if latitude_deg >= 0 else "S", "E" if east_deg >= 0 else "W"
    return f"{abs(latitude_deg):.4f}° {north}, {abs(east_deg):.4f}° {east}"


def whereabouts(subject: Subject, site: Site) -> str:
    """The site's coordinates, or else an instrument's. Empty if none are known."""
    if site.latitude_deg is not None and site.longitude_deg is not None:
        return coordinates(site.latitude_deg, site.longitude_deg)
    return next((coordinates(*found) for found in positions(subject) if found), "")


def site_facts(subject: Subject, site: Site, name: str) -> Facts:
    depth_m, device = site.water_depth_m, _device(subject)
    rows = [
        ("Site", name),
        ("Coordinates", whereabouts(subject, site) or "Not stated"),
        ("Water depth", f"{number(depth_m)} m" if depth_m is not None and subject.floating else ""),
        (
            "Device from the reference",
            f"{number(device.distance_m, 0)} m, bearing {device.bearing_deg:.0f}°"
            if device
            else "",
        ),
    ]
    return Facts([row for row in rows if row[1]])


def _device(subject: Subject) -> Spot | None:
    """As the layout states it, or else from the two positions."""
    layout = subject.settings.filters.layout
    if layout.device_bearing_deg is not None and layout.device_distance_m:
        return Spot("Device", layout.device_bearing_deg, layout.device_distance_m)
    device, reference = positions(subject)
    if device is None or reference is None or device == reference:
        return None
    return Spot("Device", *bearing_and_distance(reference, device))


def plan(subject: Subject) -> Iterator[Block]:
    """Only where there is something to draw beside the reference."""
    by_height = {h.height_m: h.excluded_sectors_deg for h in subject.result.heights}
    if subject.result.reference is None or not by_height:
        return
    obstacles = [
        Spot(each.name or "Obstacle", each.bearing_deg, each.distance_m, each.diameter_m)
        for each in subject.settings.filters.layout.obstacles
    ]
    device, main_m = _device(subject), subject.main_of(by_height)
    if device or obstacles or by_height[main_m]:
        sectors = f", with the sectors excluded at {main_m:g} m" if by_height[main_m] else ""
        yield Picture(f"Plan of the site{sectors}", site_plan(device, obstacles, by_height[main_m]))
